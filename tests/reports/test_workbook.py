import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.findings import comparison_table, findings
from mineplan_gui.figures.tables.results import STATISTICS, period_table, phase_table, shell_table
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from mineplan_gui.reports.workbook_layout import sheet_names
from tests.figures.subjects import EDGE_CASES, result_of
from tests.planning.building import deposit, planned
from tests.project.making import full_project, project_of

SCALES = {"k": 1e3, "M": 1e6}


def written(project, folder):
    write_workbook(project, project.scenarios, folder / "book.xlsx", Progress())
    return openpyxl.load_workbook(folder / "book.xlsx")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(project_of(result_of("two elements")), tmp_path_factory.mktemp("book"))


def rows_of(sheet, **wanted):
    headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
    rows = rows[: next((n for n, row in enumerate(rows) if set(row) == {None}), None)]
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    return [row for row in records if all(row[key] == value for key, value in wanted.items())]


def amounts(rows, title):
    """In tonnes or dollars, by the unit that the heading states."""
    (heading,) = (each for each in rows[0] if each.startswith(f"{title} ("))
    return np.array([row[heading] for row in rows]) * SCALES.get(heading[len(title) + 2], 1)


def texts_of(sheet):
    return [cell.value for row in sheet for cell in row if isinstance(cell.value, str)]


def assert_shows(rows, table):
    assert len(rows) == table.row_count
    for column in table.columns:
        for index, row in enumerate(rows):
            found, unit = row[column.heading], column.unit_at(index)
            if isinstance(column.cells[index], float) and np.isfinite(column.cells[index]):
                assert found * unit.divisor == pytest.approx(column.cells[index], rel=1e-14)
            else:
                assert (found or "") == column.text(index)


def test_it_has_the_tables_of_the_window(book):
    result = result_of("two elements")
    assert_shows(rows_of(book["Comparison"]), comparison_table(result))
    assert " ".join(findings(result)) in " ".join(texts_of(book["Comparison"]))
    assert_shows(rows_of(book["Shells"]), shell_table(result))
    for name in result.designs:
        for statistic, title in STATISTICS.items():
            for make in (phase_table, period_table):
                table = make(result, name, statistic)
                assert_shows(rows_of(book[table.title], Statistic=title), table)


def test_stockpiles_add_one_sheet(tmp_path, book):
    result = result_of("stockpiles")
    stocked = written(project_of(result), tmp_path)
    assert set(stocked.sheetnames) - set(book.sheetnames) == {"Stockpiles"}
    assert_shows(rows_of(stocked["Stockpiles"]), stockpile_table(result))
    for statistic, title in STATISTICS.items():
        table = feed_table(result, "stochastic", statistic)
        assert_shows(rows_of(stocked[table.title], Statistic=title), table)


def test_a_note_under_stacked_rows_names_its_statistic(tmp_path):
    small_mill = {"economics": {"processes": {"mill": {"capacity": 1e4}}}}
    result = planned(deposit(), **small_mill)
    words = " ".join(texts_of(written(project_of(result), tmp_path)["Stochastic schedule"]))
    notes = {s: period_table(result, "stochastic", s).note for s in STATISTICS}
    assert "turns away" in notes["mean"]
    assert all(f"{STATISTICS[s]}: {note}" in words for s, note in notes.items() if note)


def test_benches_and_realizations_add_up_to_the_summary(book):
    for name, design in result_of("two elements").summary()["designs"].items():
        sheet, mean = book[f"{name.capitalize()} benches"], STATISTICS["mean"]
        for phase, wanted in [("Whole pit", design), *enumerate(design["phases"], 1)]:
            benches = rows_of(sheet, Statistic=mean, Phase=phase)[:-1]
            assert amounts(benches, "Rock").sum() == pytest.approx(wanted["tonnes"])
            assert amounts(benches, "Value").sum() == pytest.approx(wanted["expected_value"])
        rows = rows_of(book["Realizations"], Design=name.capitalize())
        assert amounts(rows, "Undiscounted value").mean() == pytest.approx(design["expected_value"])
        assert np.percentile(amounts(rows, "NPV"), 10) == pytest.approx(design["npv"]["p10"])


def test_numbers_have_formats_and_room_under_frozen_headings(book):
    assert rows_of(book["Settings"], Setting="Mining capacity")[0]["Value"] == 50_000
    for sheet in book:
        is_by_period = "cash flow" in sheet.title.lower()
        frozen = ("C6", "D4") if is_by_period else ("A4",)
        assert sheet.freeze_panes in frozen or sheet.title == "Notes"
        widths = {
            place: each.width
            for each in sheet.column_dimensions.values()
            for place in range(each.min, each.max + 1)
        }
        for cell in (cell for row in sheet for cell in row):
            if isinstance(cell.value, int | float):
                assert re.search("#,##0|%|Period", cell.number_format)
                assert widths[cell.column] > len(f"{cell.value:,.0f}")


@pytest.mark.parametrize("name", ["=1+1", "<b>", "<r><t></r>", "http://a/[b]:'c'", "Карьер"])
def test_a_name_stays_text(tmp_path, name):
    result = result_of("one block")
    result = replace(result, study=result.study.model_copy(update={"name": name}), warnings=(name,))
    book = written(project_of(result), tmp_path)
    for cell in (book["Scenarios"]["B3"], book["Notes"]["A4"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_several_scenarios_say_which_are_out_of_date(tmp_path):
    project = full_project(tmp_path)
    book = written(project, tmp_path)
    listed = rows_of(book["Contents"])
    assert [row["Sheet"] for row in listed] == book.sheetnames[1:]
    assert book["2 Comparison"]["A1"].value == "Comparison: Без графика"
    assert "no schedule" in " ".join(texts_of(book["2 Stochastic schedule"]))
    assert "out of date" in book["3 Comparison"]["A1"].value
    assert [name for name in book.sheetnames if name[0] == "5"] == [
        "5 Settings",
        "5 Model totals",
        "5 Notes",
    ]
    assert 40_000 in [cell.value for cell in book["Scenarios"]["B"]]


@pytest.mark.parametrize("case", EDGE_CASES[1:])
def test_unusual_results(tmp_path, case):
    book = written(project_of(result_of(case)), tmp_path)
    assert_shows(rows_of(book["Comparison"]), comparison_table(result_of(case)))


def test_sheet_names_are_legal_and_distinct():
    names = sheet_names(["x" * 40, "X" * 40, "'a[1]'"])
    assert names == ["x" * 31, "X" * 27 + " (2)", "a 1"]
