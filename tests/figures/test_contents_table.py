import pytest

from mineplan_gui.figures.tables.contents import contents_table, grouping_hint, groupings
from tests.figures.statements import studied
from tests.figures.subjects import result_of


def columns_of(study, *by):
    table = contents_table(studied(study), "stochastic", by)
    return {column.title: column.cells for column in table.columns}


def test_class_and_rock_type_are_offered_only_with_their_columns():
    assert list(groupings(studied("simple")).values()) == [
        *("phase", "destination", "phase and destination")
    ]
    assert "economics.class_column" in grouping_hint(studied("simple"))
    assert "rock" not in grouping_hint(studied("values"))
    assert {("phase", "class"), ("rock",)} < set(groupings(studied("in full")))
    assert not grouping_hint(studied("in full"))


def test_every_grouping_adds_up_to_the_pit():
    result = studied("in full")
    for by in groupings(result):
        table = contents_table(result, "stochastic", by)
        assert "not an Ore Reserve or Mineral Reserve" in table.note
        cells = {column.title: column.cells for column in table.columns}
        parts = [row for row, style in enumerate(table.styles) if style == "plain"]
        for title in ("Ore", "Contained Au", "Waste"):
            assert sum(cells[title][row] for row in parts) == pytest.approx(cells[title][-1])
        rock = result.stochastic.phases.tonnes.sum()
        assert cells["Ore"][-1] + cells["Waste"][-1] == pytest.approx(rock)


def test_a_crossing_has_the_subtotals_of_its_first_heading():
    crossed, phases = columns_of("in full", "phase", "class"), columns_of("in full", "phase")
    classes = ("Measured", "Indicated", "Inferred", "Unclassified", "total")
    assert crossed["Phase and class"][:5] == [f"Phase 1, {each}" for each in classes]
    assert crossed["Ore"][2] == 0
    assert crossed["Ore P10"][4] == pytest.approx(phases["Ore P10"][0])
    assert crossed["Ore P10"][4] < crossed["Ore"][4] < crossed["Ore P90"][4]
    ounces = crossed["Ore"][4] * crossed["Au grade"][4] / 31.1034768
    assert crossed["Contained Au"][4] == pytest.approx(ounces)
    assert "As grade" in crossed
    assert "Contained As" not in crossed


def test_what_is_turned_away_makes_up_the_phases_ore():
    cells = columns_of("small mill", "phase")
    ore = [fed + away for fed, away in zip(cells["Ore"], cells["Turned away"], strict=True)]
    assert ore[:-1] == pytest.approx(studied("small mill").stochastic.phases.ore.mean)
    assert "Turned away" not in columns_of("simple", "phase")


def test_one_realization_has_no_percentiles():
    assert list(columns_of("one realization", "destination")) == [
        *("Destination", "Ore", "Au grade", "Contained Au", "Waste", "Strip ratio")
    ]


def test_an_empty_pit_says_so():
    assert "no pit" in contents_table(result_of("no ore"), "stochastic", ("phase",)).note
