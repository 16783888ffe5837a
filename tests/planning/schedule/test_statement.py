"""Capital, closure, tax and returns, worked by hand on the blocks of `by_hand`.

A block is mined in each period. One of 5 g/t brings $45,000 and costs $10,000; waste costs $1,000.
"""

import numpy as np
import pytest

from tests.planning.building import deposit, planned
from tests.planning.by_hand import A_BLOCK_A_PERIOD, figures, mill, rows, statement, value, worked


def life(*grades, **economics):
    return worked({"au": grades}, A_BLOCK_A_PERIOD, **economics)


def npv(result):
    return figures(result)["npv"]["mean"]


@pytest.mark.parametrize(
    ("given", "spent"),
    [
        (500.0, [500, 500, 500]),
        ([500.0], [500, 0, 0]),
        ([0.0, 700.0], [0, 700, 0]),
        ([100.0, 200.0, 300.0, 9000.0], [100, 200, 300]),
    ],
)
def test_sustaining_capital_is_spent_as_listed_while_the_mine_runs(given, spent):
    result = life(5, 5, 5, sustaining_capital=given)
    cash = 35_000 - np.array(spent)
    assert statement(result)["sustaining_capital"] == pytest.approx(spent)
    assert statement(result)["cash_flow"] == pytest.approx(cash)
    assert npv(result) == pytest.approx(cash[0] / 1.1 + cash[1] / 1.21 + cash[2] / 1.331)
    assert value(result) == pytest.approx(105_000)


def test_the_last_period_pays_for_closure():
    result = life(5, 5, closure_cost=12_000.0)
    assert statement(result)["closure_cost"] == pytest.approx([0, 12_000])
    assert npv(result) == pytest.approx(35_000 / 1.1 + 23_000 / 1.21)
    assert value(result) == pytest.approx(70_000)


@pytest.mark.parametrize("seed", [4, 6, 8])
def test_sizing_for_npv_leaves_no_crumb_of_a_period_to_put_off_closure(seed):
    result = planned(
        deposit(seed, (5, 9, 10), 3),
        economics={"closure_cost": 3e5, "processes": mill(capacity=8e3)},
        shells={"factors": [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]},
        phases={"count": 3, "sizing": "npv", "final_pit": "npv"},
        schedule={"mining_capacity": 25e3},
    )
    assert result.stochastic.periods.tonnes[-1] > 0.02 * 25e3


def test_a_rate_of_return_that_hides_a_loss_is_warned_of():
    result = life(5, 5, initial_capital=10_000.0, closure_cost=62_000.0)
    # −10,000, 35,000 and −27,000 have two rates, 15 % and 135 %, and lose money at 10 %.
    assert npv(result) == pytest.approx(-10_000 + 35_000 / 1.1 - 27_000 / 1.21)
    assert any("IRR" in each for each in result.warnings)


def test_where_no_pit_pays_nothing_is_spent():
    result = life(0.5, initial_capital=1e4, closure_cost=1e4, sustaining_capital=1e3)
    assert not rows(result, "cash_flow")["cash_flow"].any()


def test_initial_capital_is_depreciated_from_period_one():
    result = life(5, 5, 5, initial_capital=40_000.0, tax={"rate": 0.3, "depreciation_periods": 2})
    lines = statement(result)
    assert lines["depreciation"] == pytest.approx([20_000, 20_000, 0])
    assert lines["tax"] == pytest.approx([4500, 4500, 10_500])  # 30 % of 15,000, 15,000 and 35,000
    assert npv(result) == pytest.approx(-40_000 + 30_500 / 1.1 + 30_500 / 1.21 + 24_500 / 1.331)
    assert value(result) == pytest.approx(105_000)


def test_sustaining_capital_is_depreciated_from_the_next_period_and_the_rest_written_off():
    result = life(
        *(5, 5, 5),
        initial_capital=20_000.0,
        sustaining_capital=[4000.0, 8000.0, 1000.0],
        closure_cost=2000.0,
        tax={"rate": 0.5, "depreciation_periods": 4},
    )
    lines = statement(result)
    # The last period takes what is left of 20,000, 4,000, 8,000 and 1,000.
    assert lines["depreciation"] == pytest.approx([5000, 5000 + 1000, 10_000 + 3000 + 8000 + 1000])
    assert lines["tax"] == pytest.approx([30_000 / 2, 29_000 / 2, (35_000 - 22_000 - 2000) / 2])
    assert lines["cash_flow_before_tax"] == pytest.approx([31_000, 27_000, 32_000])
    assert lines["cash_flow"] == pytest.approx([16_000, 12_500, 26_500])


def test_losses_are_carried_forward_and_never_back():
    result = life(
        *(0, 0, 5, 5, 5),
        fixed_cost=14_000.0,
        closure_cost=30_000.0,
        tax={"rate": 0.25},
    )
    lines = statement(result)
    # Before tax: −15,000, −15,000, 21,000, 21,000 and, with closure, −9,000.
    assert lines["losses_carried_forward"] == pytest.approx([15_000, 30_000, 9000, 0, 9000])
    assert lines["tax"] == pytest.approx([0, 0, 0, 12_000 / 4, 0])


def test_royalty_and_penalties_are_deducted_before_tax():
    result = worked(
        {"au": [5], "arsenic": [1]},
        royalty=0.1,
        penalties={"arsenic": {"cost": 2.5}},
        tax={"rate": 0.5},
    )
    assert statement(result)["tax"] == pytest.approx([(35_000 - 4500 - 2500) / 2])


def test_each_realization_pays_its_own_tax():
    result = worked({"au": [[9], [1]]}, fixed_cost=9000.0, tax={"rate": 0.5})
    # The profits are 62,000 and −10,000, and the e-type's 26,000.
    assert [statement(result, case)["tax"][0] for case in (0, 1, 2)] == pytest.approx(
        [13_000, 31_000, 0]
    )
    assert result.stochastic.statement(result.study, "mean").tax.sum() == pytest.approx(15_500)
    assert npv(result) == pytest.approx((31_000 - 10_000) / 2 / 1.1)


def test_a_model_of_values_is_taxed_on_them():
    result = worked(
        {"value": [-1000, 9000]}, A_BLOCK_A_PERIOD, closure_cost=2000.0, tax={"rate": 0.5}
    )
    assert statement(result)["cash_flow"] == pytest.approx([-1000, 7000 - (7000 - 1000) / 2])


@pytest.mark.parametrize(("discounting", "wait"), [("end", 1), ("middle", 0.5), ("start", 0)])
def test_period_zero_holds_the_initial_capital_undiscounted(discounting, wait):
    schedule = A_BLOCK_A_PERIOD | {"discounting": discounting}
    result = worked({"au": [5, 5]}, schedule, initial_capital=10_000.0, discount_rate=0.21)
    lines = rows(result, "cash_flow").query("realization == 1")
    factors = [1, 1.21**-wait, 1.21 ** -(wait + 1)]
    assert lines["discount_factor"].tolist() == pytest.approx(factors)
    assert lines["cumulative_cash_flow"].tolist() == pytest.approx([-10_000, 25_000, 60_000])
    assert npv(result) == pytest.approx(np.dot([-10_000, 35_000, 35_000], factors))
    assert lines["cumulative_discounted_cash_flow"].iloc[-1] == pytest.approx(npv(result))


def test_payback_and_rate_of_return_are_after_tax():
    tax = {"rate": 0.5, "depreciation_periods": 2}
    result = life(5, 5, initial_capital=30_000.0, closure_cost=2000.0, tax=tax)
    # 35,000 − 20,000 / 2, then 33,000 − 18,000 / 2. At 40.338 % they are worth 30,000.
    assert statement(result)["cash_flow"] == pytest.approx([25_000, 24_000])
    own = result.stochastic.statement(result.study, 1)
    assert [figures(result)["irr"]["mean"], own.irr()] == pytest.approx([0.40338] * 2, abs=1e-5)
    assert [figures(result)["payback"]["mean"], own.payback()] == pytest.approx([1 + 5 / 24] * 2)


def test_the_cost_of_a_unit_of_metal_is_net_of_by_products():
    copper = {"grade_unit": "%", "price": 500.0, "price_unit": "t"}
    result = worked(
        {"au": [0, 5], "cu": [0, 1]},
        A_BLOCK_A_PERIOD,
        elements={"au": {"payable": 0.8, "selling_cost": 0.5}, "cu": copper},
        processes=mill(recovery={"cu": 0.8}),
        royalty=0.05,
        fixed_cost=1500.0,
        initial_capital=5000.0,
        sustaining_capital=400.0,
        closure_cost=1000.0,
        tax={"rate": 0.3},
    )
    own = result.stochastic.statement(result.study, 1)
    # Mining, milling, fixed cost, selling, and 5 % of 36,000 + 4,000; less 8 t of copper.
    costs = 2000 + 9000 + 3000 + 1800 + 2000 - 4000
    assert own.unit_cost("au") == pytest.approx(costs / 3600)
    assert own.unit_cost("au", all_in=True) == pytest.approx((costs + 800 + 1000) / 3600)
