import re
from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.concerns.all_concerns import concerns
from mineplan_gui.figures.shown_designs import leading_design
from mineplan_gui.figures.summary import both_readings, headline
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.findings import comparison_table, findings
from mineplan_gui.figures.tables.results import STATISTICS, period_table, phase_table, shell_table
from tests.figures.statements import studied
from tests.figures.subjects import EDGE_CASES, result_of
from tests.project.making import full_project, project_of
from tests.reports.reading_workbooks import amounts, project_with, rows_of, texts_of, written

SHEETS = ["Summary", "Schedule", "Phases", "Cash flow", "Details", "Settings", "Notes"]
MEAN = STATISTICS["mean"]


@pytest.fixture(scope="module")
def results():
    """They differ in elements, stockpiles, currency, tax, realizations and life."""
    return {
        "Two": result_of("two elements"),
        "Stocked": result_of("stockpiles"),
        "Euros": studied("tax alone"),
        "One": result_of("one realization"),
    }


@pytest.fixture(scope="module")
def book(tmp_path_factory, results):
    return written(project_with(results), tmp_path_factory.mktemp("book"), data_only=True)


def assert_shows(rows, table, **renamed):
    """Whatever multiple of a unit the scenarios have come to share."""
    assert rows
    for column in table.columns:
        title = renamed.get(column.title, column.title)
        for index, row in enumerate(rows):
            ours, unit = column.cells[index], column.unit_at(index)
            found = [row[h] for h in row if h.partition(" (")[0] == title.partition(" (")[0]]
            found = [each for each in found if each is not None]
            if isinstance(ours, float) and np.isfinite(ours):
                scales = (1, 1e3, 1e6) if unit.divisor >= 1 and column.unit.name else [unit.divisor]
                assert pytest.approx(ours, rel=1e-12) in [n * s for n in found for s in scales]
            else:
                assert column.text(index) in (found or [""])


def cells_at(book, reference):
    sheet, _, cells = reference.replace("$", "").rpartition("!")
    return [cell.value for row in book[sheet.strip("'")][cells] for cell in row]


def test_four_scenarios_share_eight_sheets(book):
    assert book.sheetnames == [*SHEETS, "Cash flow data"]
    links = [row[0].hyperlink.location for row in book["Summary"] if row[0].hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]
    links = [cell for row in book["Details"] for cell in row if cell.hyperlink]
    assert len(links) == len(book["Details"].tables)
    assert all(cells_at(book, cell.hyperlink.location)[0] == cell.value for cell in links)


def test_the_summary_leads_with_the_answer(book, results):
    sheet, first = book["Summary"], results["Two"]
    assert [sheet[a].value for a in ("A1", "B1", "B2")] == [
        "Two",
        headline(first),
        both_readings(first),
    ]
    doubts = {each.text for result in results.values() for each in concerns(result)}
    assert doubts
    assert doubts < set(texts_of(sheet))
    for scenario in ("Two", "Euros"):
        rows, designs = (
            rows_of(book, "Summary", Scenario=scenario),
            results[scenario].summary()["designs"],
        )
        for title, key in (("Mean NPV after any tax", "mean"), ("P10 NPV", "p10")):
            assert amounts(rows, title) == pytest.approx([d["npv"][key] for d in designs.values()])
        assert amounts(rows, "Rock") == pytest.approx([d["tonnes"] for d in designs.values()])
    changes = [row["Against first (%)"] for row in rows_of(book, "Summary", Design="Stochastic")]
    gain = results["Stocked"].stochastic.worth / first.stochastic.worth - 1
    assert changes == [None, pytest.approx(100 * gain), None]


def test_the_charts_refer_to_the_cells(book, results):
    worth, cash, movement, shells = (
        [cells_at(book, series.val.numRef.f) for series in chart.series]
        for chart in book["Summary"]._charts
    )
    first = results["Two"]
    design = first.designs[leading_design(first)]

    def assert_in_scale(cells, ours):
        assert any(cells == pytest.approx(np.divide(ours, scale)) for scale in (1e3, 1e6))

    assert_in_scale(worth[0][:2], [each.worth for each in first.designs.values()])
    assert_in_scale(list(filter(None, cash[0]))[-1], first.stochastic.worth)
    assert_in_scale(movement[0], design.periods.ore.mean)
    assert_in_scale(movement[1], design.periods.waste.mean)
    assert_in_scale(shells[0], first.shells.tonnes)


@pytest.mark.parametrize("scenario", ["Two", "Stocked", "Euros"])
def test_it_has_the_tables_of_the_window(book, results, scenario):
    result = results[scenario]
    assert_shows(rows_of(book, "Comparison", Scenario=scenario), comparison_table(result))
    assert_shows(rows_of(book, "Shells", Scenario=scenario), shell_table(result))
    assert set(findings(result)) < {
        row["Note"] for row in rows_of(book, "Notes", Scenario=scenario)
    }
    for name, design in result.designs.items():
        for statistic in ("mean", "p10"):
            labels = {"Scenario": scenario, "Design": name.capitalize()}
            labels["Statistic"] = STATISTICS[statistic]
            phases, periods = (rows_of(book, each, **labels) for each in ("Phases", "Schedule"))
            assert (len(phases), len(periods)) == (len(design.phases), len(design.periods))
            assert_shows(phases, phase_table(result, name, statistic))
            assert_shows(periods, period_table(result, name, statistic), Ore="Ore mined")
            assert_shows(periods, feed_table(result, name, statistic))
            total = amounts(rows_of(book, "Totals of the schedule", **labels), "Discounted")
            assert total == pytest.approx(design.npv.statistics()[statistic])


def test_stockpiles_and_the_outcomes_of_each_design_are_among_the_details(book, results):
    assert_shows(rows_of(book, "Stockpiles"), stockpile_table(results["Stocked"]))
    whole = rows_of(book, "Outcomes", Scenario="Two", Design="Conventional", Phase="Whole")
    assert amounts(whole, "Mean NPV") == pytest.approx(results["Two"].conventional.worth)


def test_tonnes_share_a_column_and_currencies_do_not(book):
    headings = [cell.value for cell in book["Schedule"][1]]
    assert sum(each.startswith("Rock (") for each in headings) == 1
    assert [each[-2] for each in headings if each.startswith("Cash flow (")] == ["$", "€"]
    costs = rows_of(book, "Settings", Setting="Mining cost")
    assert [(row["Unit"], row["Two"], row["Euros"], row["Differs"]) for row in costs] == [
        ("$/t", 1, None, "yes"),
        ("€/t", None, 1, "yes"),
    ]


def test_a_note_says_which_rows_it_is_about(book, results):
    note = period_table(results["Stocked"], "stochastic", "p10").note
    rows = rows_of(book, "Notes", Scenario="Stocked", Note=note)
    assert "Schedule, P10 (low)" in [row["About"] for row in rows]


def test_benches_and_realizations_add_up_to_the_summary(book, results):
    for name, design in results["Two"].summary()["designs"].items():
        labels = {"Scenario": "Two", "Design": name.capitalize()}
        every = rows_of(book, "Benches", Statistic=MEAN, **labels)
        for phase, wanted in [("Whole pit", design), *enumerate(design["phases"], 1)]:
            benches = [row for row in every if row["Phase"] == phase]
            assert amounts(benches, "Rock").sum() == pytest.approx(wanted["tonnes"])
            assert amounts(benches, "Value").sum() == pytest.approx(wanted["expected_value"])
        rows = rows_of(book, "Realizations", **labels)
        assert amounts(rows, "Undiscounted value").mean() == pytest.approx(design["expected_value"])
        assert np.percentile(amounts(rows, "NPV"), 10) == pytest.approx(design["npv"]["p10"])


def test_numbers_have_formats_and_room_under_frozen_headings(book):
    for sheet in book:
        assert sheet.title in ("Summary", "Details") or sheet.sheet_view.pane.ySplit == 1
        widths = {
            place: each.width
            for each in sheet.column_dimensions.values()
            for place in range(each.min, each.max + 1)
        }
        for cell in (cell for row in sheet for cell in row):
            if isinstance(cell.value, int | float):
                assert re.search("#,##0|%|Period", cell.number_format)
                assert widths[cell.column] > len(f"{cell.value:,.0f}")


def test_one_realization_has_one_plan(tmp_path):
    book = written(project_of(result_of("one realization")), tmp_path)
    assert set(book.sheetnames) == set(SHEETS)
    assert {row["Design"] for row in rows_of(book, "Schedule")} == {"Plan"}
    said = [text for sheet in book if sheet.title != "Settings" for text in texts_of(sheet)]
    assert not [text for text in said if re.search("(?i)stochastic|conventional|P10|e-type", text)]


def test_a_name_stays_text(tmp_path):
    names = ["=1+1", "<b>", "<r><t></r>", "http://a/[b]:'c'", "Карьер"]
    result = replace(result_of("one block"), warnings=tuple(names))
    book = written(project_with(dict.fromkeys(["Details!A1", *names], result)), tmp_path)
    for sheet in book:
        found = [cell for row in sheet for cell in row if cell.value in names]
        assert {(c.value, c.data_type, c.hyperlink) for c in found} == {
            (n, "s", None) for n in names
        }
    assert set(names) < {row["Note"] for row in rows_of(book, "Notes")}
    assert all(chart.title.tx.strRef is None for chart in book["Summary"]._charts)


def test_several_scenarios_say_which_are_out_of_date(tmp_path):
    book = written(full_project(tmp_path), tmp_path)
    stale = ["Steep (out of date)", "Base (out of date)"]
    assert [row["Scenario"] for row in rows_of(book, "Summary", Design="Stochastic")] == [
        *("Base", *stale, "Без графика")
    ]
    assert {row["Scenario"] for row in rows_of(book, "Schedule")} == {"Base", *stale}
    assert sum(text.startswith("Out of date") for text in texts_of(book["Summary"])) == 2
    assert "no schedule" in str(rows_of(book, "Notes", Scenario="Без графика"))
    (capacity,) = rows_of(book, "Settings", Setting="Mining capacity")
    assert (capacity["Base"], capacity["Steep (not run)"]) == (40_000, "no limit")


def test_unusual_results(tmp_path):
    results = {case: result_of(case) for case in reversed(EDGE_CASES[1:])}
    book = written(project_with(results), tmp_path)
    for case, result in results.items():
        assert headline(result) in texts_of(book["Summary"])
        assert_shows(rows_of(book, "Shells", Scenario=case), shell_table(result))


def test_a_sheet_with_nothing_to_hold_is_left_out(tmp_path):
    project = project_of(result_of("no ore"))
    assert written(project, tmp_path).sheetnames == ["Summary", "Details", "Settings", "Notes"]
    unread = replace(project, results={}, sources=())
    assert written(unread, tmp_path).sheetnames == ["Summary", "Settings"]
