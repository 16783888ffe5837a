"""What is sold, and what its buyer takes off, worked by hand on the blocks of `by_hand`."""

import numpy as np
import pytest

from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel
from tests.planning.building import merged
from tests.planning.by_hand import figures, mill, rows, statement, value, worked

CURVE = [[2.0, 0.6], [6.0, 0.9]]  # 7.5 % more for each g/t between the two


def assert_lines(result, **wanted):
    """Of a life of one period, whose cash flow is also the pit's value."""
    lines = statement(result)
    assert {name: lines[name][0] for name in wanted} == pytest.approx(wanted)
    assert [value(result)] == pytest.approx(lines["cash_flow"])


def iron(grades, process, element=None, **economics):
    """Ore of 62 % Fe sells for $100 a tonne. The plant costs $9 a tonne of feed."""
    sold = {"grade_unit": "%", "price": 100.0, "price_unit": "t product", "product_grade": 62.0}
    elements = {"au": None, "fe": merged(sold, element or {})}
    processes = mill(**{"recovery": None, **process})
    if "recovery" in process:
        processes["mill"]["recovery"] = {"au": None, **process["recovery"]}
    return worked(grades, elements=elements, processes=processes, **economics)


def test_only_payable_metal_earns_and_bears_selling_cost_and_royalty():
    gold = {"payable": 0.8, "selling_cost": 0.5}
    assert_lines(
        worked({"au": [5]}, elements={"au": gold}, royalty=0.05),
        metal_au=4500,  # 1,000 t × 5 g/t × 90 %
        payable_au=3600,  # 80 % of it
        revenue=36_000,
        selling_cost=1800,  # 3,600 g × $0.50
        royalty=1800,  # 5 % of $36,000
        processing_cost=9000,
        mining_cost=1000,
        cash_flow=36_000 - 1800 - 1800 - 9000 - 1000,
    )


@pytest.mark.parametrize(
    ("grade", "recovery"),
    [(1.9, 0.6), (2, 0.6), (4, 0.75), (5, 0.825), (6, 0.9), (20, 0.9)],
)
def test_a_recovery_curve_is_straight_between_its_points_and_level_beyond(grade, recovery):
    result = worked({"au": [grade]}, processes=mill(recovery={"au": CURVE}))
    grams = 1000 * grade * recovery
    assert_lines(result, metal_au=grams, cash_flow=10 * grams - 9000 - 1000)


def test_a_curve_applies_to_each_block_and_not_to_the_periods_blend():
    result = worked({"au": [2, 6]}, processes=mill(recovery={"au": CURVE}))
    # The blend, 4 g/t at 75 %, would give only 6,000 g.
    assert_lines(result, grade_au=4, metal_au=2000 * 0.6 + 6000 * 0.9)


def test_a_curve_applies_to_each_realization_and_to_the_etypes_mean_grade():
    found = figures(worked({"au": [[2], [6]]}, processes=mill(recovery={"au": CURVE})))
    assert found["etype_value"] == pytest.approx(4000 * 0.75 * 10 - 10_000)
    assert found["expected_value"] == pytest.approx((12_000 + 54_000) / 2 - 10_000)


def test_a_curve_goes_by_the_diluted_grade():
    result = worked({"au": [0, 5]}, processes=mill(recovery={"au": CURVE}), dilution=0.25)
    # 5,000 g in 1,250 t is 4 g/t, of which 75 % is recovered.
    assert_lines(result, grade_au=4, metal_au=3750, cash_flow=37_500 - 1250 * 9 - 2000)


def test_a_rock_type_has_a_curve_of_its_own():
    own = {"oxide": {"processes": mill(recovery={"au": [[0, 0.5], [8, 0.7]]})}}
    result = worked(
        {"au": [4, 4], "rock": ["oxide", "fresh"]},
        processes=mill(recovery={"au": CURVE}),
        rock_column="rock",
        rocks=own,
    )
    assert_lines(result, metal_au=4000 * 0.6 + 4000 * 0.75)


def test_a_block_goes_to_the_process_whose_curve_pays_best_at_its_grade():
    leach = {"cost": 3.0, "recovery": {"au": 0.5}}
    result = worked({"au": [2, 6]}, processes=mill(recovery={"au": CURVE}) | {"leach": leach})
    # At 2 g/t the mill makes 12 − 9 and the leach 10 − 3; at 6 g/t, 54 − 9 and 30 − 3.
    assert_lines(result, metal_au=1000 + 5400, processing_cost=3000 + 9000, cash_flow=50_000)


@pytest.mark.parametrize(
    ("settings", "grade"),
    [
        ({"processes": mill(cost=30.0)}, 4.0),  # 4 g/t × 75 % × $10
        ({"processes": mill(cost=9.0)}, 1.5),  # below the curve, at 60 %
        ({"processes": mill(cost=90.0)}, 10.0),  # above it, at 90 %
        ({"processes": mill(cost=30.0), "dilution": 0.25}, 5.0),  # which is fed at 4 g/t
        ({"processes": mill(cost=15.0), "elements": {"au": {"payable": 0.5}}}, 4.0),
    ],
)
def test_the_cut_off_on_a_curve_parts_ore_from_waste(settings, grade):
    settings = merged({"processes": mill(recovery={"au": CURVE})}, settings)
    result = worked({"au": [0, 0.999 * grade, 1.001 * grade, 50]}, **settings)
    assert result.study.economics.cut_off("mill", "au") == pytest.approx(grade)
    assert_lines(result, ore_fed_tonnes=2000 * (1 + settings.get("dilution", 0)))


def test_a_penalty_on_the_feed_is_charged_block_by_block_above_its_threshold():
    result = worked(
        {"au": [5, 5], "arsenic": [0.1, 0.5]}, penalties={"arsenic": {"above": 0.3, "cost": 20.0}}
    )
    # The blend is at the threshold, but the lower block is 0.2 above it: $4 on 1,000 t.
    assert_lines(result, grade_arsenic=0.3, penalties=4000, cash_flow=2 * 35_000 - 4000)


def test_a_penalty_goes_by_the_diluted_grade_and_tonnes():
    penalties = {"arsenic": {"above": 0.3, "cost": 20.0}}
    result = worked({"au": [0, 5], "arsenic": [0, 0.5]}, penalties=penalties, dilution=0.25)
    assert_lines(result, penalties=1250 * (0.4 - 0.3) * 20)


def test_a_penalty_can_turn_ore_into_waste():
    result = worked({"au": [5, 5], "arsenic": [2, 0]}, penalties={"arsenic": {"cost": 20.0}})
    # $40 of penalty is more than the upper block's margin of $36.
    assert_lines(result, ore_fed_tonnes=1000, penalties=0, cash_flow=35_000 - 1000)


def test_a_penalty_on_a_concentrate():
    copper = {"grade_unit": "%", "price": 5000.0, "price_unit": "t", "product_grade": 25.0}
    result = worked(
        {"cu": [1.25], "arsenic": [0.04]},
        elements={"au": None, "cu": copper},
        processes=mill(recovery={"au": None, "cu": 0.8}),
        penalties={"arsenic": {"product": "cu", "recovery": 0.5, "above": 0.2, "cost": 30.0}},
    )
    # 10 t of copper make 40 t of concentrate. Half of the 0.4 t of arsenic follows: 0.5 %.
    assert_lines(result, metal_cu=10, revenue=50_000, penalties=40 * (0.5 - 0.2) * 30)


def test_a_revenue_factor_scales_the_price_and_not_the_penalty():
    penalties = {"arsenic": {"cost": 17.0}}
    result = worked({"au": [5], "arsenic": [1]}, factors=[0.59, 0.61], penalties=penalties)
    # $45 × 0.6 just pays for 9 + 17 + 1. A scaled penalty would be paid for from 0.36.
    assert result.table("shells")["blocks"].tolist() == [0, 1, 1]


def test_a_product_is_the_recovered_metal_over_its_grade():
    result = iron({"fe": [31]}, {"recovery": {"fe": 0.8}}, {"selling_cost": 15.0}, royalty=0.05)
    # 310 t of iron × 80 % = 248 t, which make 400 t at 62 %.
    assert_lines(result, revenue=40_000, selling_cost=6000, royalty=2000, cash_flow=22_000)


@pytest.mark.parametrize(
    ("grade", "mass_yield", "product"),
    [
        (50, 0.7, 700),
        (60, 0.7, 700),
        (31, 0.7, 500),  # 700 t would hold 434 t of iron, and the feed has 310 t
        (45, [[30, 0.3], [60, 0.9]], 600),
    ],
)
def test_a_mass_yield_gives_the_product_up_to_all_of_the_metal(grade, mass_yield, product):
    result = iron({"fe": [grade]}, {"mass_yield": {"fe": mass_yield}})
    assert_lines(result, revenue=100 * product, cash_flow=100 * product - 10_000)


@pytest.mark.parametrize(("grade", "is_warned"), [(62, False), (66, True)])
def test_more_product_than_feed_is_warned_of(grade, is_warned):
    result = iron({"fe": [grade]}, {"recovery": {"fe": 1.0}})
    assert_lines(result, product_fe=1000 * grade / 62)
    assert any("product_grade" in each for each in result.warnings) == is_warned


def test_a_mass_yield_is_of_the_diluted_feed():
    result = iron({"fe": [0, 60]}, {"mass_yield": {"fe": 0.6}}, dilution=0.25)
    assert_lines(result, grade_fe=48, revenue=1250 * 0.6 * 100)


def test_a_penalty_on_a_product_with_a_mass_yield():
    penalty = {"product": "fe", "recovery": 0.35, "above": 4.0, "cost": 1.5}
    result = iron(
        {"fe": [50], "silica": [12]}, {"mass_yield": {"fe": 0.7}}, penalties={"silica": penalty}
    )
    # 35 % of 120 t of silica is 42 t, or 6 % of the 700 t shipped.
    assert_lines(result, penalties=700 * (6 - 4) * 1.5)


def test_a_dmtu_is_ten_kilograms_of_metal():
    sold = {"price": 1.5, "price_unit": "dmtu", "product_grade": None}
    result = iron({"fe": [50]}, {"recovery": {"fe": 0.8}}, sold)
    assert_lines(result, revenue=400_000 / 10 * 1.5)


def test_a_products_price_taken_for_the_metals_loses_38_percent():
    product, metal = (
        statement(iron({"fe": [62]}, {"recovery": {"fe": 1.0}}, {"price_unit": unit}))["revenue"]
        for unit in ("t product", "t")
    )
    assert product == pytest.approx([100_000])
    assert metal == pytest.approx([100_000 * (1 - 0.38)])


def test_the_net_smelter_return_and_its_cut_off():
    copper = {"grade_unit": "%", "price": 5000.0, "price_unit": "t", "selling_cost": 500.0}
    result = worked(
        {"au": [[0.1, 1], [0.1, 3]], "cu": [[0, 1]] * 2, "arsenic": [[0, 0.5]] * 2},
        elements={"cu": copper | {"payable": 0.95}},
        processes=mill(recovery={"cu": 0.8}),
        penalties={"arsenic": {"above": 0.3, "cost": 20.0}},
        royalty=0.02,
    )
    blocks = EconomicModel(result.model, result.study.economics).blocks(np.arange(2))
    gold = 0.9 * 9.8  # a tonne at 1 g/t, after royalty
    others = 0.01 * 0.8 * 0.95 * (4900 - 500) - 0.2 * 20  # copper less the penalty
    for realization, grade in ((0, 1), (1, 3), (ETYPE, 2)):
        returns, cut_offs = blocks.smelter_returns(realization)
        assert returns == pytest.approx([grade * gold + others, 0.1 * gold])  # from the bottom up
        assert cut_offs == pytest.approx([9, 9])


def test_the_net_smelter_return_is_at_its_cut_off_where_a_diluted_block_breaks_even():
    result = worked({"au": [1.25, 5]}, dilution=0.25, ore_loss=0.1)
    blocks = EconomicModel(result.model, result.study.economics).blocks(np.arange(2))
    returns, cut_offs = blocks.smelter_returns(0)
    assert returns / cut_offs == pytest.approx([4, 1])


@pytest.mark.parametrize(
    ("classes", "values"),
    [
        (["Inferred", "Measured"], "inferred"),
        (["INF", "MEAS"], ["Inf", "inf"]),
        ([3, 1], 3),
        ([3.0, 1.0], ["3"]),
        ([2.5, np.nan], 2.5),
    ],
)
def test_a_block_that_is_never_ore_is_mined_as_waste(classes, values):
    result = worked({"au": [50, 5], "cat": classes}, as_waste={"column": "CAT", "values": values})
    assert_lines(result, ore_fed_tonnes=1000, waste_tonnes=1000, cash_flow=35_000 - 1000)
    assert not [each for each in result.warnings if "as_waste" in each]


def test_a_block_that_is_never_ore_does_not_deepen_the_pit():
    result = worked({"au": [5, 50], "cat": [1, 3]}, as_waste={"column": "cat", "values": 3})
    assert figures(result)["blocks"] == figures(result, "conventional")["blocks"] == 1


def test_a_mistyped_class_is_warned_of():
    never = {"column": "cat", "values": "Infered"}
    result = worked({"au": [50, 5], "cat": ["Inferred", "Measured"]}, as_waste=never)
    assert_lines(result, ore_fed_tonnes=2000)
    (warning,) = (each for each in result.warnings if "Infered" in each)
    assert "inferred" in warning.lower()


@pytest.mark.parametrize(
    ("values", "worth"), [((9000, 7000), -2000), ((9000, -500), -2000), ((9000, -3000), -3000)]
)
def test_in_a_model_of_values_it_costs_its_mining_or_its_lowest_value(values, worth):
    columns = {"value": [[each, 20_000] for each in values], "cat": [3, 1]}
    result = worked(columns, mining_cost=2.0, as_waste={"column": "cat", "values": 3})
    assert_lines(result, ore_fed_tonnes=1000, cash_flow=20_000 + worth)
    assert figures(result)["etype_value"] == pytest.approx(20_000 + worth)


def stocked(columns, **economics):
    """No block reaches the mill's cut-off by hand, so both wait in stock for period 2."""
    plant = {"processes": mill(cut_off={"au": 99.0}), "stockpiles": {"pile": {}}}
    result = worked(columns, **merged(plant, economics))
    assert statement(result)["reclaimed_tonnes"] == pytest.approx([0, 2000])
    return result


def test_stock_is_recovered_and_penalised_at_its_mean_grades():
    result = stocked(
        {"au": [2, 6], "arsenic": [0.1, 0.7]},
        processes=mill(recovery={"au": CURVE}),
        penalties={"arsenic": {"above": 0.3, "cost": 20.0}},
        stockpiles={"pile": {"rehandling_cost": 0.5}},
    )
    lines = statement(result)
    assert lines["metal_au"] == pytest.approx([0, 8000 * 0.75])  # at 4 g/t
    assert lines["penalties"] == pytest.approx([0, 2000 * (0.4 - 0.3) * 20])
    assert lines["rehandling_cost"] == pytest.approx([0, 1000])
    assert lines["cash_flow"] == pytest.approx([-2000, 60_000 - 4000 - 1000 - 18_000])
    assert lines["waste_tonnes"] == pytest.approx([0, 0])
    assert rows(result, "periods")["grade_au_mean"].iloc[-1] == pytest.approx(4)


def test_each_rock_type_in_stock_keeps_its_own_curve_and_cost():
    oxide = mill(cost=5.0, recovery={"au": [[0, 0.5], [8, 0.7]]})
    result = stocked(
        {"au": [2, 6], "rock": ["oxide", "fresh"]},
        processes=mill(recovery={"au": CURVE}),
        rock_column="rock",
        rocks={"oxide": {"processes": oxide}},
    )
    lines = statement(result)
    # At the mean 4 g/t, oxide recovers 60 % of its 2,000 g and fresh rock 75 % of its 6,000 g.
    assert lines["metal_au"][-1] == pytest.approx(1200 + 4500)
    assert lines["processing_cost"][-1] == pytest.approx(5000 + 9000)
