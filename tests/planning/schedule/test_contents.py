"""The pit's contents and its head grades, worked by hand on the blocks of `by_hand`."""

import numpy as np
import pandas as pd
import pytest

from mineplan_gui import run_study
from tests.planning.by_hand import A_BLOCK_A_PERIOD, AT_ONCE, mill, rows, worked

BLOCKS = {
    "au": [[0, 8, 2, 0.5, 4], [0, 8, 4, 3.5, 6]],
    "cat": ["Measured", "Inferred", "Measured", "Indicated", "Indicated"],
    "rock": ["oxide", "oxide", "fresh", "fresh", "fresh"],
}
NAMED = {"as_waste": {"column": "cat", "values": "Inferred"}, "rock_column": "rock"}


def listed(result, column, by=("class", "rock", "destination")):
    """The rows that hold any of it."""
    totals = rows(result, "reserves").groupby(list(by))[column].sum()
    return totals[totals > 0].to_dict()


@pytest.mark.parametrize("schedule", [AT_ONCE, {}], ids=["scheduled", "no schedule"])
def test_ore_and_waste_by_class_and_rock_type(schedule):
    result = worked(BLOCKS, schedule, **NAMED)
    measured, indicated = ("Measured", "fresh", "mill"), ("Indicated", "fresh", "mill")
    # The block of 0.5 or 3.5 g/t is ore in the e-type model and in the second realization.
    assert listed(result, "ore_tonnes_etype") == pytest.approx({measured: 1000, indicated: 2000})
    assert listed(result, "ore_tonnes_mean") == pytest.approx({measured: 1000, indicated: 1500})
    assert listed(result, "ore_tonnes_p10") == pytest.approx({measured: 1000, indicated: 1100})
    assert listed(result, "contained_au_mean") == pytest.approx({measured: 3000, indicated: 6750})
    assert listed(result, "contained_au_p90") == pytest.approx({measured: 3800, indicated: 8950})
    assert listed(result, "grade_au_etype") == pytest.approx({measured: 3, indicated: 3.5})
    assert listed(result, "grade_au_mean") == pytest.approx({measured: 3, indicated: 6750 / 1500})
    assert listed(result, "waste_tonnes_mean") == pytest.approx(
        {
            ("Measured", "oxide", "dump"): 1000,
            ("Inferred", "oxide", "dump"): 1000,
            ("Indicated", "fresh", "dump"): 500,
        }
    )
    assert listed(result, "turned_away_tonnes_mean") == {}


def test_a_class_column_of_numbers_lists_without_keeping_anything_out():
    result = worked({"au": [2, 4, 6], "cat": [3, 1, 1]}, class_column="cat")
    assert listed(result, "contained_au_mean", ["class"]) == pytest.approx({"1": 10_000, "3": 2000})


def test_ore_is_listed_as_delivered_and_its_dilution_comes_out_of_the_waste_evenly():
    columns = {"au": [0, 0, 0, 5], "cat": ["a", "a", "b", "c"]}
    result = worked(columns, class_column="cat", dilution=0.3)
    assert listed(result, "ore_tonnes_mean", ["class"]) == pytest.approx({"c": 1300})
    assert listed(result, "grade_au_mean", ["class"]) == pytest.approx({"c": 5 / 1.3})
    assert listed(result, "waste_tonnes_mean", ["class"]) == pytest.approx({"a": 1800, "b": 900})


def test_lost_ore_is_listed_with_the_waste():
    result = worked({"au": [0, 5]}, ore_loss=0.1)
    assert listed(result, "contained_au_mean", ["destination"]) == pytest.approx({"mill": 4500})
    assert listed(result, "waste_tonnes_mean", ["destination"]) == pytest.approx({"dump": 1100})


def test_ore_below_a_cut_off_by_hand_is_turned_away_or_stocked():
    columns, plant = {"au": [0.5, 1.5, 2.5, 5]}, mill(cut_off={"au": 3.0})
    result = worked(columns, processes=plant, stockpiles={"pile": {"min_grade": {"au": 2.0}}})
    by = ["destination"]
    assert listed(result, "contained_au_mean", by) == pytest.approx({"mill": 5000, "pile": 2500})
    assert listed(result, "waste_tonnes_mean", by) == pytest.approx({"dump": 2000})
    assert listed(result, "turned_away_tonnes_mean", by) == pytest.approx({"dump": 1000})


def test_head_grades_of_phases_periods_and_shells():
    columns = {"au": [0, 10, 0.5, 2], "arsenic": [9, 1, 9, 3]}
    result = worked(columns, A_BLOCK_A_PERIOD, phases=2, factors=[0.5], dilution=0.25)
    # The ore is fed at 10 / 1.25 and 2 / 1.25 g/t; the waste's grades do not count.
    for design in ("stochastic", "conventional"):
        assert rows(result, "phases", design)["grade_au_mean"].tolist() == pytest.approx([8, 1.6])
        by_period = rows(result, "periods", design)["grade_au_mean"].tolist()
        assert by_period == pytest.approx([np.nan, 8, np.nan, 1.6], nan_ok=True)
    assert result.table("shells")["grade_au"].tolist() == pytest.approx([8, 4.8])


@pytest.mark.parametrize("table", ["phases", "periods"])
def test_a_mean_head_grade_is_weighted_by_each_realizations_ore(table):
    (row,) = rows(worked({"au": [[0, 8], [2, 2]]}), table).itertuples()
    # 1,000 t at 8 g/t, or 2,000 t at 2 g/t.
    assert row.grade_au_mean == pytest.approx(12_000 / 3000)
    assert [row.grade_au_p10, row.grade_au_p90] == pytest.approx([2.6, 7.4])


def test_ore_turned_away_is_listed_as_delivered_even_where_dilution_leaves_no_waste():
    result = worked({"au": [1.5, 5, 5, 5, 5]}, processes=mill(cut_off={"au": 3.0}), dilution=0.25)
    by = ["destination"]
    assert listed(result, "waste_tonnes_mean", by) == {}
    assert listed(result, "turned_away_tonnes_mean", by) == pytest.approx({"dump": 1250})


@pytest.mark.parametrize("merging", ["none", "reblocking", "sub-blocks"])
def test_never_ore_blocks_that_are_merged_with_others_bring_a_warning(merging):
    rows = [(x, y, 5, 10, "Measured") for x in (5, 15, 25, 35) for y in (5, 15)]
    rows[0] = (5, 5, 5, 10, "Inferred")
    if merging == "sub-blocks":
        rows[:1] = [(2.5, 5, 5, 5, "Inferred"), (7.5, 5, 5, 5, "Measured")]
    blocks = pd.DataFrame(rows, columns=["x", "y", "z", "xinc", "class"])
    model = {"grades": {"au": "au"}, "reblock": [2, 2, 1] if merging == "reblocking" else None}
    economics = {
        "mining_cost": 1.0,
        "elements": {"au": {"grade_unit": "g/t", "price": 10.0, "price_unit": "g"}},
        "processes": {"mill": {"cost": 9.0, "recovery": {"au": 0.9}}},
        "as_waste": {"column": "class", "values": "Inferred"},
    }
    study = {"model": model, "economics": economics}
    warnings = run_study(study, blocks.assign(yinc=10, zinc=10, au=5.0)).warnings
    assert any("A merged block takes" in each for each in warnings) == (merging != "none")
