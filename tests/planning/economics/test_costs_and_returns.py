"""Each of the further economics, worked by hand. Gold sells for $10 a gram; the mill costs $9 a
tonne and recovers 90 %; mining costs $1; a block weighs 1,000 t.
"""

import dataclasses
import math

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from tests.planning.building import deposit, model_of, planned, study_of


def column(*grades, **columns):
    """From the top down."""
    model = model_of({"au": np.reshape(grades[::-1], (1, -1, 1, 1)).astype(float)})
    return dataclasses.replace(model, columns={k: np.array(v[::-1]) for k, v in columns.items()})


def worth(model, **economics):
    designs = planned(model, economics=economics).summary()["designs"]
    assert designs["conventional"]["etype_value"] == pytest.approx(
        designs["stochastic"]["expected_value"]
    )
    return designs["stochastic"]["expected_value"]


def test_royalty_is_on_the_price_and_not_on_the_selling_cost():
    elements = {"au": {"selling_cost": 1.0}}
    assert worth(column(5), royalty=0.1, elements=elements) == pytest.approx(1000 * (4.5 * 8 - 10))


def test_dilution_and_ore_loss():
    economics = {"dilution": 0.25, "ore_loss": 0.1}
    result = planned(column(5), economics=economics)
    phases = result.stochastic.phases
    # 900 t of ore and 225 t of barren rock are milled; they hold 4,500 g.
    assert phases.ore.mean == pytest.approx([1125])
    assert phases.metal["au"].mean == pytest.approx([4050])
    assert phases.feed_grade("au").mean == pytest.approx([4.0])
    assert phases.cash.mean == pytest.approx([40_500 - 1125 * 9 - 1000])
    assert result.study.economics.cut_off("mill", "au") == pytest.approx(1.25)
    assert worth(column(1.24, 5), **economics) == pytest.approx(29_375 - 1000)


def test_mining_costs_more_with_depth():
    assert worth(column(0, 0, 5), depth_cost=0.5) == pytest.approx(36_000 - 1000 - 1500 - 2000)
    assert worth(column(0, 0, 5), depth_cost=0.5, depth_from=20.0) == pytest.approx(32_500)
    assert worth(column(0, 0, 5), depth_cost=12.0) == 0


def test_barren_rock_that_the_file_leaves_out_costs_more_with_depth_too():
    grades = np.reshape([5.0, 0, 0], (1, 3, 1, 1))
    model = model_of({"au": grades}, listed=grades[0] > 0)
    assert worth(model, depth_cost=0.5) == pytest.approx(31_500)


def test_a_column_of_mining_costs_goes_before_the_rock_types():
    model = column(0, 0, 5, Cost=[3.0, np.nan, np.nan], rock=["clay", "clay", "ore"])
    rocks = {"rock_column": "rock", "rocks": {"Clay": {"mining_cost": 2.0}}}
    assert worth(model, mining_cost_column="cost", **rocks) == pytest.approx(36_000 - 6000)


@pytest.mark.parametrize(("codes", "name"), [(["oxide", "fresh"], "OXIDE"), ([2.0, 1.0], "2")])
def test_cost_and_recovery_by_rock_type(codes, name):
    rocks = {name: {"processes": {"mill": {"cost": 4.0, "recovery": {"au": 0.6}}}}}
    result = planned(column(5, 5, rock=codes), economics={"rock_column": "rock", "rocks": rocks})
    total = result.stochastic.phases.total()
    assert total.cash.mean == pytest.approx([25_000 + 35_000])
    assert total.metal["au"].mean == pytest.approx([3000 + 4500])


def test_a_rock_type_that_no_block_has_is_warned_of():
    economics = {"rock_column": "rock", "rocks": {"oxyde": {"mining_cost": 2.0}}}
    assert any(
        "oxyde" in w for w in planned(column(5, rock=["oxide"]), economics=economics).warnings
    )
    with pytest.raises(InputError, match='Did you mean "rocks"'):
        planned(column(5, rocks=["oxide"]), economics=economics)


def test_capital_fixed_cost_payback_and_rate_of_return():
    result = planned(
        column(0, 5, 5),
        economics={"initial_capital": 20_000.0, "fixed_cost": 2000.0, "discount_rate": 0.1},
        schedule={"mining_capacity": 1000.0},
        phases={"count": 1},
    )
    design, cash = result.stochastic, np.array([-3000, 33_000, 33_000])
    assert design.periods.cash.mean == pytest.approx(cash)
    npv = -20_000 - 3000 / 1.1 + 33_000 / 1.21 + 33_000 / 1.331
    assert design.npv.mean == pytest.approx([npv])
    assert result.shells.npvs["specified"][-1] == pytest.approx(npv)
    assert design.summary()["expected_value"] == pytest.approx(69_000)
    assert result.returns("stochastic")["payback"].mean == pytest.approx([1 + 23 / 33])
    (root,) = [r.real for r in np.roots([-20_000, *cash]) if r.real > 0 and not r.imag]
    assert result.returns("stochastic")["irr"].mean == pytest.approx([root - 1])


@pytest.mark.parametrize(
    ("capital", "periods", "rate"), [(0.0, 0, math.inf), (70e3, math.inf, -0.5)]
)
def test_returns_with_no_outlay_or_too_much(capital, periods, rate):
    result = planned(
        column(5), economics={"initial_capital": capital}, schedule={"mining_capacity": 1e3}
    )
    assert result.returns("stochastic")["payback"].mean == [periods]
    assert result.returns("stochastic")["irr"].mean == pytest.approx([rate])


def test_the_bench_discount_shapes_the_pit_but_not_its_value():
    model = column(0, 0, 0, 1.5)  # 3,500 under 3,000 of waste
    assert worth(model, bench_discount=0.05) == pytest.approx(500)
    assert worth(model, bench_discount=0.1) == 0  # 3500 / 1.331 < 1000 + 909 + 826


def test_capacities_by_period_and_a_mill_that_opens_late():
    result = planned(
        column(0, 5, 5, 5),
        economics={"processes": {"mill": {"capacity": [0.0, 0.0, 500.0, 2000.0]}}},
        schedule={"mining_capacity": [600.0, 5000.0]},
        phases={"count": 1},
    )
    assert result.stochastic.periods.tonnes == pytest.approx([600, 400, 500, 2000, 500])


def test_block_values_take_no_costs_but_do_take_capital():
    model = model_of(values=np.full((1, 1, 1, 1), 5.0))
    with pytest.raises(InputError) as caught:
        study_of(model, economics={"royalty": 0.02})
    assert caught.value.setting == "economics.royalty"
    schedule = {"mining_capacity": 1e3, "discounting": "start"}
    assert planned(
        model, economics={"initial_capital": 2.0}, schedule=schedule
    ).stochastic.npv.mean == [3]


def test_all_of_them_together_pass_the_check():
    from mineplan_gui.planning.verification import check_result
    from mineplan_gui.progress import Progress

    economics = {"royalty": 0.05, "dilution": 0.1, "depth_cost": 0.2, "bench_discount": 0.03}
    result = planned(deposit(shape=(4, 7, 7), realizations=2), economics=economics)
    assert {check.outcome for check in check_result(result, Progress())} == {"passed"}
