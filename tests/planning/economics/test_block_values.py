import numpy as np
import pytest

from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel
from mineplan_gui.progress import Progress
from tests.planning.building import model_of, study_of


def row(*realizations):
    return np.array(realizations, dtype=float)[:, None, None, :]


def valuation(model, **economics):
    cells = np.arange(model.grid.cell_count)
    return EconomicModel(model, study_of(model, economics=economics).economics).blocks(cells)


@pytest.mark.parametrize(
    ("grade_unit", "grams"), [("g/t", 2), ("ppm", 2), ("%", 20_000), ("oz/t", 62.2069536)]
)
@pytest.mark.parametrize(
    ("price_unit", "ten_dollars_a_gram"),
    [("g", 10), ("oz", 311.034768), ("lb", 4535.9237), ("kg", 10_000), ("t", 10_000_000)],
)
def test_units(grade_unit, grams, price_unit, ten_dollars_a_gram):
    element = {"grade_unit": grade_unit, "price_unit": price_unit, "price": ten_dollars_a_gram}
    blocks = valuation(model_of({"au": row([2])}), elements={"au": element})
    case = blocks.appraise(0)
    assert case.values == pytest.approx([1000 * (grams * 9 - 9 - 1)])
    metal = blocks.metal(case, case.ore(blocks.tonnes))["au"]
    assert metal * ten_dollars_a_gram == pytest.approx([1000 * grams * 9])


def test_each_block_goes_where_all_its_elements_pay_best():
    model = model_of({"au": row([2, 0.5, 0.1]), "cu": row([1, 0, 0.1])}, tonnes=100.0)
    blocks = valuation(
        model,
        mining_cost=2.0,
        elements={
            "au": {"price": 12.0, "selling_cost": 2.0},
            "cu": {"grade_unit": "%", "price": 2500.0, "price_unit": "t", "selling_cost": 500.0},
        },
        processes={
            "mill": {"cost": 10.0, "recovery": {"au": 0.9, "cu": 0.8}},
            "leach": {"cost": 2.0, "recovery": {"au": 0.6}},
        },
    )
    case = blocks.appraise(0)
    assert case.margins == pytest.approx(np.array([[24, -5.5, -7.5], [10, 1, -1.4]]))
    assert case.values == pytest.approx([2200, -100, -200])
    ore = case.ore(blocks.tonnes)
    assert ore.tolist() == [[100, 0, 0], [0, 100, 0]]
    assert blocks.metal(case, ore)["au"] == pytest.approx([180, 30, 0])
    assert blocks.metal(case, ore)["cu"] == pytest.approx([0.8, 0, 0])


def test_a_factor_scales_the_price_but_not_the_selling_cost():
    blocks = valuation(model_of({"au": row([5])}), elements={"au": {"selling_cost": 1.0}})
    values = [blocks.appraise(ETYPE, factor).values[0] for factor in (0.05, 0.5, 2.0)]
    assert values == pytest.approx([-1000, 8000, 75_500])


def test_a_block_can_be_ore_in_one_realization_and_waste_in_the_next():
    blocks = valuation(model_of({"au": row([0, 1], [2, 1])}))
    assert blocks.appraise(ETYPE).values == pytest.approx([-1000, -1000])
    expected = blocks.expectation(Progress())
    assert expected.values == pytest.approx([3500, -1000])
    assert expected.ore.tolist() == [[500, 0]]  # a margin of nothing is not ore


def test_a_factor_scales_only_positive_block_values():
    blocks = valuation(model_of(values=row([10, -4, 6], [30, -8, -10])))
    assert blocks.appraise(ETYPE, 0.5).values.tolist() == [10, -6, -2]
    assert blocks.expected_values(Progress()).tolist() == [20, -6, -2]
    assert blocks.expectation(Progress()).ore.tolist() == [[1000, 0, 500]]


@pytest.mark.parametrize("data", [{"grades": {"au": row([2, 2, 2])}}, {"values": row([8000] * 3)}])
def test_unlisted_rock_costs_its_mining_and_air_nothing(data):
    model = model_of(**data, rock=[[[True, True, False]]], listed=np.array([True, False, False]))
    assert valuation(model, mining_cost=1.0).appraise(0).values == pytest.approx([8000, -1000, 0])
