from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from mineplan_gui.errors import Cancelled
from mineplan_gui.planning.economics.risk_measures import MeanCvar, cvar
from mineplan_gui.planning.pit import mean_cvar
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarBound, MeanCvarFrontier
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, model_of, planned, study_of
from tests.planning.plainly import breaches, needs


def exact_blend(values, chances, arcs, weight, tail, whole=True):
    """Rockafellar and Uryasev's programme: blocks, each outcome's shortfall, and a threshold."""
    outcomes, cells = values.shape
    gain = np.r_[(1 - weight) * chances @ values, -weight / tail * chances, weight]
    shortfalls = np.hstack([values, np.eye(outcomes), -np.ones((outcomes, 1))])
    rows = np.repeat(np.arange(len(arcs)), 2)
    order = sparse.coo_array(([-1, 1] * len(arcs), (rows, arcs.ravel())), (len(arcs), len(gain)))
    solved = milp(
        -gain,
        constraints=[LinearConstraint(shortfalls, 0), LinearConstraint(order, 0)],
        integrality=(np.arange(len(gain)) < cells) * whole,
        bounds=Bounds(
            np.r_[np.zeros(cells + outcomes), -np.inf],
            np.r_[np.ones(cells), np.full(outcomes + 1, np.inf)],
        ),
        options={"mip_rel_gap": 0},
    )
    return -solved.fun


def rough_values(seed):
    return np.random.default_rng(seed).normal(0.8, 6, (5, 3, 1, 8)).round(1)


def hedged(**sections):
    """Three blocks side by side: a gamble, a hedge that costs 1 on average, and a sure 2."""
    values = np.array([[30.0, -7.0, 2.0], [-10.0, 5.0, 2.0]]).reshape(2, 1, 1, 3)
    return planned(model_of(values=values), **sections)


@pytest.mark.parametrize(
    ("weight", "mined", "blend"),
    [(0.1, [1, 0, 1], 10.0), (0.4, [1, 1, 1], 5.4), (0.9, [0, 0, 1], 2.0)],
)
def test_by_hand_the_pits_do_not_nest(weight, mined, blend):
    # Mean and worst: 12 and -8 without the hedge, 11 and -3 with it, 2 and 2 for the sure block.
    result = hedged(risk={"cvar_weight": weight, "cvar_tail": 0.5})
    assert (result.stochastic.phase > 0).tolist() == mined
    stated = result.summary()["risk"]["appetite"]
    assert (stated["blend"], stated["bound"], stated["gap"]) == pytest.approx((blend, blend, 0))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([0.3, 0.7, 1.0]), st.sampled_from([0.1, 0.3, 0.5]))
def test_the_pit_and_its_bounds_are_those_of_an_exact_programme(seed, weight, tail):
    model = model_of(values=rough_values(seed))
    study = study_of(model, risk={"cvar_weight": weight, "cvar_tail": tail})
    cells, found = Mine.of(model, study).mean_cvar_pit(Progress())
    problem = model.values, np.full(5, 0.2), needs(model.grid, study.slopes), weight, tail
    totals = model.values[:, cells].sum(axis=1)
    assert (1 - weight) * totals.mean() + weight * cvar(totals, tail) == pytest.approx(found.score)
    assert [found.score, found.bound] == pytest.approx([exact_blend(*problem)] * 2, abs=1e-4)
    assert found.closure_bound == pytest.approx(exact_blend(*problem, whole=False), abs=1e-4)
    assert breaches(model, study.slopes, np.bincount(cells, minlength=24)) == 0


def test_a_search_cut_short_states_its_gap(monkeypatch):
    monkeypatch.setattr(mean_cvar, "_MOST_BRANCHING_CUTS", 0)
    gaps = []
    for seed in range(6):
        model = model_of(values=rough_values(seed))
        study = study_of(model, risk={"cvar_weight": 1.0})
        found = Mine.of(model, study).mean_cvar_pit(Progress()).solution
        best = exact_blend(model.values, np.full(5, 0.2), needs(model.grid, study.slopes), 1.0, 0.2)
        assert found.score - 1e-4 <= best <= found.bound + 1e-4
        gaps.append(found.bound - found.score)
    assert max(gaps) > 0.1


def test_price_scenarios_are_among_the_outcomes():
    grades = np.random.default_rng(4).lognormal(0.0, 0.5, (3, 3, 2, 6))
    model = model_of({"au": grades}, tonnes=1.0)
    prices = {"price_factors": [0.7, 1.5], "price_weights": [1, 3]}
    study = study_of(model, economics=prices, risk={"cvar_weight": 0.6, "cvar_tail": 0.3})
    values = np.vstack([np.maximum(9 * f * grades.reshape(3, -1) - 9, 0) - 1 for f in (0.7, 1.5)])
    chances = np.repeat([0.25, 0.75], 3) / 3
    best = exact_blend(values, chances, needs(model.grid, study.slopes), 0.6, 0.3)
    assert best > 0
    assert Mine.of(model, study).mean_cvar_pit(Progress()).solution.score == pytest.approx(best)


def test_an_unlikely_outcome_fills_only_its_part_of_the_tail():
    blend = MeanCvar(np.array([0.1, 0.6, 0.3]), 1.0, 0.2)
    assert blend.of(np.array([-10.0, 50.0, 20.0])) == pytest.approx(5.0)


@pytest.mark.parametrize(
    "sections",
    [
        {"phases": {"ore_tonnes": 40e3}},
        {"phases": {"final_pit": "npv"}, "schedule": {"mining_capacity": 1e5}},
        {"economics": {"bench_discount": 0.05, "price_factors": [0.8, 1.3], "dilution": 0.1}},
        {"slopes": {"no_mining": {"polygons": [[[0, 0], [30, 0], [30, 30], [0, 30]]]}}},
    ],
)
def test_a_cautious_design_passes_its_checks_and_keeps_its_bound(sections):
    result = planned(deposit(shape=(3, 6, 7)), risk={"cvar_weight": 0.8}, **sections)
    assert result.stochastic.phase.any()
    assert {check.outcome for check in check_result(result, Progress())} == {"passed"}
    design = result.stochastic
    assert (design.phases.cash.mean.cumsum() <= design.quality.bound * (1 + 1e-9)).all()


def test_the_check_notices_a_false_bound_or_another_pit():
    result = hedged(risk={"cvar_weight": 0.4, "cvar_tail": 0.5})
    false = replace(result.analysis(MeanCvarBound), closure_bound=4.0)
    for forged in (
        replace(result, analyses={"appetite": false}),
        replace(result, stochastic=hedged().stochastic),
    ):
        assert [check.outcome for check in check_result(forged, Progress())[-2:]] == ["failed"] * 2


def test_an_earlier_pit_is_not_kept_for_another_appetite():
    result = hedged()
    for weight, tail, blocks in ((0.4, 0.5, 3), (0.9, 0.5, 1), (0.9, 1.0, 2), (0.0, 0.5, 2)):
        study = study_of(result.model, risk={"cvar_weight": weight, "cvar_tail": tail})
        result = run_scenario(result.model, study, Progress(), result)
        assert result.stochastic.phase_blocks.sum() == blocks


def test_the_frontier_by_hand():
    frontier = hedged(risk={"frontier": True, "cvar_tail": 0.5}).analysis(MeanCvarFrontier)
    assert frontier.outcomes[[0, 4, 10]].tolist() == [[32, -8], [25, -3], [2, 2]]


def test_the_search_can_be_cancelled():
    model = model_of(values=rough_values(1))
    progress = Progress(lambda stage, _: stage.startswith("Weighing") and progress.cancel())
    with pytest.raises(Cancelled):
        Mine.of(model, study_of(model, risk={"cvar_weight": 1.0})).mean_cvar_pit(progress)
