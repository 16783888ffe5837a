"""Features turned on together. Set MINEPLAN_COMBINATIONS=1000 to try that many cases in full."""

import os

import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.findings import findings
from tests.planning import combinations
from tests.planning.building import deposit, planned

IN_FULL = int(os.environ.get("MINEPLAN_COMBINATIONS", 0))
SLOW = (*combinations.SEARCHES, "sensitivity")
CASES = [(seed, ()) for seed in range(IN_FULL)] or [
    *((seed, SLOW) for seed in range(18)),
    *((seed, ("sensitivity", "folds")) for seed in range(18, 23)),
]
SMALL = {"shape": (4, 7, 8)}


@pytest.mark.parametrize(("seed", "without"), CASES, ids=[seed for seed, _ in CASES])
def test_any_combination_gives_a_sound_result_and_the_same_rerun(seed, without, tmp_path):
    model, settings, changed = combinations.random_case(seed, without)
    result = planned(model, **settings)
    combinations.assert_sound(result, tmp_path)
    combinations.assert_rerun_is_fresh(result, changed)


@pytest.mark.parametrize(
    ("phases", "reason"),
    [
        ({"final_pit": "npv"}, "NPV"),
        ({"min_width": 20}, "the mining width"),
        ({"min_width": 5}, ""),
    ],
)
def test_the_findings_say_when_a_pit_chosen_for_risk_or_price_was_moved(phases, reason):
    result = planned(
        deposit(**SMALL),
        phases={"count": 2, **phases},
        schedule={"mining_capacity": 1e4},
        economics={"price_factors": [0.8, 1.4]},
        risk={"cvar_weight": 0.3},
    )
    words = " ".join(findings(result))
    assert (f"may since have moved for {reason}" in words) == bool(reason)
    assert (f"were then placed for {reason}" in words) == bool(reason)


def test_prices_are_not_blamed_alone_when_the_ore_may_not_be_mined():
    everywhere = [[[0, 0], [999, 0], [0, 999]]]
    assert planned(deposit(**SMALL)).has_pit
    result = planned(deposit(**SMALL), slopes={"no_mining": {"polygons": everywhere}})
    assert result.warnings[-1].endswith("held back by: slopes.no_mining.")


def test_price_paths_that_cannot_be_used_are_refused_before_the_pits_are_solved(monkeypatch):
    monkeypatch.setattr(
        "mineplan_gui.planning.run.design_both",
        lambda *_: pytest.fail("The pits were solved first."),
    )
    with pytest.raises(InputError, match="several elements"):
        planned(deposit(elements=("au", "cu"), **SMALL), risk={"price_paths": {"table": [[9]]}})
