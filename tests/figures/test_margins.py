"""The break-even price, and a last phase that adds little."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.figures.tables.findings import findings, money_unit
from mineplan_gui.figures.tables.margins import break_even_price, lean_last_phase
from mineplan_gui.planning.phases.break_even_price import break_even_factor
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from tests.figures.subjects import SCHEDULED
from tests.planning.building import deposit, merged, model_of, planned

PRICE = ("economics", "elements", "au", "price")


def two_blocks(capital):
    """The first gives 9,000 g at $10 for $10,000, and the second 1,080 g for the same."""
    model = model_of({"au": np.array([10.0, 1.2]).reshape(1, 2, 1, 1)[:, ::-1]})
    economics = {"discount_rate": 0.0, "initial_capital": capital}
    return planned(
        model, schedule={"mining_capacity": 1e3}, economics=economics, phases={"count": 2}
    )


@pytest.mark.parametrize(
    ("capital", "words"),
    [
        (30_400, "Au at 5 $/g, which is 50 % lower."),
        (100_960, "Au at 12 $/g, which is 20 % higher."),
    ],
)
def test_the_break_even_price_agrees_with_a_sum_by_hand(capital, words):
    result = two_blocks(capital)
    assert f"The plan breaks even with {words}" in findings(result)


@settings(max_examples=10)
@given(st.floats(0, 0.4), st.floats(0, 0.1), st.floats(0.7, 1), st.floats(2e6, 2e7))
def test_the_plan_valued_at_its_break_even_price_is_worth_nothing(tax, royalty, payable, capital):
    # Ore or barren, so that no cut-off moves with the price.
    rich = np.random.default_rng(0).random((3, 3, 4, 5)) < 0.4
    terms = {
        "tax": {"rate": tax, "depreciation_periods": 2},
        "royalty": royalty,
        "initial_capital": capital,
        "closure_cost": 1e5,
        "elements": {"au": {"payable": payable, "selling_cost": 0.5}},
    }
    changes = {"economics": terms, "schedule": {"mining_capacity": 1e4}}
    result = planned(model_of({"au": 60.0 * rich}), **merged(SCHEDULED, changes))
    factor = break_even_factor(result.stochastic, result.study)
    mine = Mine.of(result.model, with_values(result.study, {PRICE: 10 * factor}))
    npvs = [each.npv for each in value_in_realizations(result.stochastic.plan(mine), Progress())]
    assert np.mean(npvs) == pytest.approx(0, abs=1e-6 * capital)


def test_there_is_no_break_even_price_without_a_schedule_or_within_reach():
    assert not break_even_price(planned(deposit()), "stochastic")
    assert not break_even_price(two_blocks(1e9), "stochastic")


def test_a_last_phase_is_pointed_out_only_if_it_adds_little():
    result = two_blocks(0)
    said = lean_last_phase(result, "stochastic", money_unit(result))
    assert said.startswith("Phase 2, the last, moves 1,000.0 t (50 % of the rock)")
    assert "earns only $0.80 k" in said
    rich = planned(model_of({"au": np.full((1, 2, 1, 1), 10.0)}), schedule={"mining_capacity": 1e3})
    assert not lean_last_phase(rich, "stochastic", money_unit(rich))
