"""The bound on NPV. `test_combinations.py` holds it against the designs under every feature."""

import re

import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui import run_study
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.planning.bound import npv_bound, rounds
from mineplan_gui.planning.bound.npv_bound import NpvBound
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.running import case_key
from mineplan_gui.project.sweeps.variations import setting_named
from tests.planning.bound.whole_programme import best_npv
from tests.planning.building import deposit, merged, model_of, planned, study_of
from tests.planning.strategies import studies
from tests.shared_data import case_study

LIMITS = {
    "schedule": {"mining_capacity": 6e3},
    "economics": {"discount_rate": 0.2, "processes": {"mill": {"capacity": 3e3}}},
}
LEACH = {"cost": 3.0, "recovery": {"au": 0.4}, "capacity": 1500}
PILE = {"rehandling_cost": 0.4}
# For these the bound is the value of the linear programme.
AS_LINEAR = {
    "plain": {},
    "two processes": {"economics": {"processes": {"leach": LEACH}}},
    "by period": {
        "schedule": {"mining_capacity": [4e3, 0, 9e3], "discounting": "middle"},
        "economics": {"processes": {"mill": {"capacity": [0, 1e3, 4e3]}}},
    },
    "no mining limit": {"schedule": {"mining_capacity": None, "discounting": "start"}},
    "no mill limit": {"economics": {"processes": {"mill": {"capacity": None}}}},
    "stock": {"economics": {"stockpiles": {"low": PILE}, "processes": {"leach": LEACH}}},
    "small stock": {
        "schedule": {"mining_capacity": 2e4},
        "economics": {"stockpiles": {"low": PILE | {"capacity": 800}}},
    },
    "capital": {"economics": {"initial_capital": 2e4, "sustaining_capital": [3e3, 1e3]}},
}
# And for these a little more, since it may mix lives, and has losses refunded.
WITH_OVERHEADS = {
    "fixed cost": {"economics": {"fixed_cost": 4e3, "closure_cost": 6e3}},
    "no discounting": {"economics": {"discount_rate": 0.0, "sustaining_capital": 3e3}},
    "tax": {
        "economics": {
            "initial_capital": 3e4,
            "sustaining_capital": 1e3,
            "closure_cost": 2e3,
            "tax": {"rate": 0.3, "depreciation_periods": 3},
        }
    },
}
ASKED = merged(LIMITS, {"schedule": {"bound": True}})


def tiny(seed=0):
    grades = np.random.default_rng(seed).lognormal(0.4, 0.8, (3, 3, 1, 6))
    return model_of({"au": grades * np.array([1.5, 1.0, 0.5])[:, None, None]})


def small():
    return deposit(shape=(4, 7, 8))


def bound_of(model, study, progress=None):
    return NpvBound.on(Mine.of(model, study), progress or Progress())


@pytest.mark.parametrize(("seed", "case"), list(enumerate(AS_LINEAR)))
def test_it_is_the_linear_programmes_value_and_not_below_the_best_plan(seed, case):
    model = tiny(seed)
    study = study_of(model, **merged(LIMITS, AS_LINEAR[case]))
    found, linear = bound_of(model, study), best_npv(model, study, 9, is_whole=False)
    assert found.settled
    assert 0 < best_npv(model, study, 3, is_whole=True) <= linear <= found.npv < 1.002 * linear


@pytest.mark.parametrize(("seed", "case"), list(enumerate(WITH_OVERHEADS)))
def test_it_holds_for_every_life_with_overheads_and_tax(seed, case):
    model = tiny(seed)
    study = study_of(model, **merged(LIMITS, WITH_OVERHEADS[case]))
    found = bound_of(model, study)
    linear = max(best_npv(model, study, life, is_whole=False) for life in range(1, 8))
    assert 0 < best_npv(model, study, 3, is_whole=True) <= linear <= found.npv < 1.03 * linear


@pytest.mark.parametrize("stock", [{}, {"low": PILE}])
def test_it_holds_and_stays_near_where_periods_share_a_few_spans(stock, monkeypatch):
    monkeypatch.setattr(npv_bound, "_MOST_SPANS", 6)
    economics = {"discount_rate": 0.08, "stockpiles": stock}
    slow = {"processes": {"mill": {"capacity": [0, 700]}}}
    model = tiny()
    study = study_of(model, schedule={"mining_capacity": 1500}, economics=economics | slow)
    linear = best_npv(model, study, 18, is_whole=False)
    assert linear <= bound_of(model, study).npv < 1.04 * linear


def test_a_pit_that_fits_in_one_period_is_its_own_bound():
    economics = {"initial_capital": 500.0, "fixed_cost": 300.0, "tax": {"rate": 0.3}}
    result = planned(small(), schedule={"mining_capacity": 1e9, "bound": True}, economics=economics)
    summary = result.summary()
    assert summary["npv_bound"] == pytest.approx(summary["designs"]["stochastic"]["npv"]["mean"])
    assert summary["risk"] == {}


@settings(max_examples=10)
@given(studies())
def test_neither_design_passes_it(case):
    model, sections = case
    result = planned(model, **merged(sections, {"schedule": {"bound": True}}))
    npvs = [design.npv.mean[0] for design in result.designs.values() if design.npv]
    assert result.summary()["npv_bound"] >= max([0, *npvs])


def test_marvin_meets_the_published_bound():
    result = run_study(case_study("marvin"))
    assert 911_704_665 <= bound_of(result.model, result.study).npv <= 1.001 * 911_704_665


def test_the_findings_give_it_with_each_designs_gap_and_what_it_ignores():
    result = planned(small(), **merged(ASKED, {"schedule": {"max_benches": 2}}))
    words, bound = " ".join(findings(result)), result.summary()["npv_bound"]
    gaps = re.search(r"stochastic design is within (\S+) %.* conventional one within (\S+)", words)
    for gap, design in zip(gaps.groups(), result.designs.values(), strict=True):
        assert 0 <= float(gap) - 100 * (1 - design.npv.mean[0] / bound) < 0.1
    assert "optimises the cut-off and ignores phases, mining width and the limits on" in words
    unasked = planned(small(), **LIMITS)
    assert unasked.summary()["npv_bound"] is None
    assert "No plan" not in " ".join(findings(unasked))


def test_it_says_when_no_plan_pays():
    result = planned(small(), **merged(ASKED, {"economics": {"initial_capital": 1e8}}))
    assert result.summary()["npv_bound"] == 0
    assert "No plan has a positive mean NPV" in " ".join(findings(result))


def test_a_search_that_is_cut_short_gives_a_higher_bound_and_says_so(monkeypatch):
    full = planned(small(), **ASKED)
    monkeypatch.setattr(rounds, "_MOST_ROUNDS", 1)
    short = planned(small(), **ASKED)
    assert short.summary()["npv_bound"] > full.summary()["npv_bound"]
    assert ["cut short" in " ".join(findings(each)) for each in (short, full)] == [True, False]


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"schedule": {"bound": True}}, "Give a mining or process capacity"),
        (
            merged(
                ASKED,
                {"economics": {"stockpiles": {"low": PILE}, "penalties": {"au": {"cost": 0.1}}}},
            ),
            "mixing ore in a stockpile",
        ),
    ],
)
def test_where_there_is_none_a_warning_says_why_until_it_is_not_asked_for(sections, cause):
    model = small()
    result = planned(model, **sections)
    again = run_scenario(model, result.study, Progress(), result)
    for each in (result, again):
        assert each.summary()["npv_bound"] is None
        assert sum(cause in warning for warning in each.summary()["warnings"]) == 1
    unasked = study_of(model, **merged(sections, {"schedule": {"bound": False}}))
    assert run_scenario(model, unasked, Progress(), again).warnings == result.warnings[:-1]


def test_too_little_memory_is_told_before_any_is_taken_and_is_tried_again(monkeypatch):
    model = small()
    with monkeypatch.context() as patch:
        patch.setattr(npv_bound, "free_bytes", lambda: 1000)
        patch.setattr(npv_bound.Rock, "of", lambda *_: pytest.fail("The ore was listed."))
        result = planned(model, **ASKED)
    assert "GB of memory" in result.warnings[-1]
    again = run_scenario(model, result.study, Progress(), result)
    assert again.summary()["npv_bound"] > 0
    assert again.warnings == result.warnings[:-1]


def test_asking_keeps_the_designs_and_other_phases_keep_the_bound():
    model = small()
    unasked = planned(model, **LIMITS)
    asked = run_scenario(model, study_of(model, **ASKED), Progress(), unasked)
    assert asked.stochastic is unasked.stochastic
    rephased = run_scenario(model, study_of(model, **ASKED, phases={"count": 2}), Progress(), asked)
    assert rephased.analysis(NpvBound) is asked.analysis(NpvBound)
    faster = study_of(model, **merged(ASKED, {"schedule": {"mining_capacity": 9e3}}))
    bounds = (
        each.summary()["npv_bound"]
        for each in (asked, run_scenario(model, faster, Progress(), asked))
    )
    assert next(bounds) < next(bounds)


@pytest.mark.parametrize("cut_off", ["break-even", "optimised"])
def test_a_sweep_takes_no_notice_of_it(cut_off):
    on, off = (
        study_of(tiny(), **merged(LIMITS, {"schedule": {"bound": bound, "cut_off": cut_off}}))
        for bound in (True, False)
    )
    assert case_key("sum", on) == case_key("sum", off)
    with pytest.raises(InputError, match="finds no bound"):
        setting_named(on, "schedule.bound")


def test_progress_only_rises_and_cancel_stops_it():
    model, fractions = small(), []
    study = study_of(model, **LIMITS)
    first = bound_of(model, study, Progress(lambda _, fraction: fractions.append(fraction)))
    assert fractions == sorted(fractions)
    assert 0.5 <= fractions[-1] <= 1
    assert bound_of(model, study).npv == first.npv
    progress = Progress(lambda _, fraction: fraction and progress.cancel())
    with pytest.raises(Cancelled):
        bound_of(model, study, progress)
