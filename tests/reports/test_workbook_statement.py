"""The formulas and their stored results. `tests/benchmarks/workbook.py` has them calculated."""

import re
from dataclasses import replace

import pytest

from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.contents import contents_table
from mineplan_gui.figures.tables.statement import statement_table
from tests.figures.statements import HOSTILE_NAMES, studied
from tests.project.making import project_of
from tests.reports.reading_statements import cells_by_line, compare
from tests.reports.reading_workbooks import amounts, project_with, rows_of, texts_of, written


def lines_of(book, scenario, design="Stochastic"):
    lines = cells_by_line(book, scenario, design).items()
    return {title.partition(" (")[0]: cells for title, cells in lines}


def data_at(book, formula):
    return book["Cash flow data"][re.search(r"!([\w$:]+)", formula)[1].replace("$", "")]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Only the second has a period 0."""
    project = project_with({"Simple": studied("simple"), "Full": studied("from the middle")})
    return written(project, tmp_path_factory.mktemp("book"))


def test_our_figures_are_stored_with_the_formulas(tmp_path):
    studies = ["in full", "one realization", "values", "dmtu"]
    project = project_with({study: studied(study) for study in studies})
    book = written(project, tmp_path, data_only=True)
    for result in project.results.values():
        for name in shown_designs(result):
            assert len(compare(book, result, name, "mean")) > 70


def test_all_that_follows_from_other_lines_is_a_formula(book):
    lines = lines_of(book, "Full")
    rate = lines["Discount rate per period"]["Total"].row
    assert re.fullmatch(r"=SUM\(F\d+:F\d+\)", lines["Operating costs"][1].value)
    assert re.fullmatch(r"=SUM\(E(\d+):[A-Z]\1\)", lines["Royalty"]["Total"].value)
    factors = [lines["Discount factor"][period].value for period in (0, 1)]
    assert factors == [f"=1/(1+$D${rate})^E1", f"=1/(1+$D${rate})^(F1-0.5)"]
    assert lines["NPV after tax"]["Total"].value.startswith("=SUMPRODUCT(")
    assert "IRR(" in lines["IRR before tax"]["Total"].value
    assert lines["All-in cost of Au"]["Total"].data_type == "f"


def test_a_scenario_has_one_cell_for_its_rate_and_one_for_its_case(book):
    first, second = (lines_of(book, "Full", design) for design in ("Stochastic", "Conventional"))
    for title, value in (("Discount rate per period", 0.1), ("Case", "Mean of the realizations")):
        cell = first[title]["Total"]
        assert (cell.value, second[title]["Total"].value) == (value, f"={cell.coordinate}")
    rules = book["Cash flow"].data_validations.dataValidation
    (choice,) = (each for each in rules if first["Case"]["Total"].coordinate in each.sqref)
    assert [cell.value for (cell,) in data_at(book, choice.formula1)][1:] == [
        *("E-type model", *(f"Realization {number}" for number in range(1, 5)))
    ]


@pytest.mark.parametrize(("scenario", "study"), [("Simple", "simple"), ("Full", "from the middle")])
def test_a_line_picks_its_case_from_the_data(book, scenario, study):
    table = statement_table(studied(study), "conventional", 3)
    row = next(
        n for n, title in enumerate(table.columns[0].cells) if title.startswith("Processing")
    )
    block = data_at(book, lines_of(book, scenario, "Conventional")["Processing"][2].value)
    column = next(each for each in table.columns if each.title == "Period 2")
    assert block[4][0].value * column.unit_at(row).divisor == pytest.approx(column.cells[row])


def test_the_contents_are_stacked_in_one_table(book):
    table = contents_table(studied("from the middle"), "conventional", ("phase", "class"))
    rows = rows_of(book, "Pit contents", Design="Conventional", **{"Listed by": "Phase and class"})
    assert [row["Part"] for row in rows] == table.columns[0].cells
    assert amounts(rows, "Ore") == pytest.approx(table.columns[1].cells)


def test_no_name_reaches_a_formula_or_a_number_format(tmp_path):
    book = written(project_of(studied("hostile names")), tmp_path)
    cells = [cell for sheet in book for row in sheet for cell in row]
    own = r"""'Cash flow data'!|"–"|"never"|[A-Z$]+|[\d.()+*/^:,<>=-]"""
    for cell in cells:
        assert re.fullmatch(r'General|("Period ")?[#,0.%;+-]+', cell.number_format)
        if cell.data_type == "f":
            assert cell.parent.title == "Cash flow"
            assert cell.column > 3
            assert not re.sub(own, "", cell.value)
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert {"=1+1 head grade (g/t)", "Fed to +SUM(A1) (kt)", *HOSTILE_NAMES[3:]} < texts
    details = book["Details"]
    for table in details.tables.values():  # Excel takes any difference for damage.
        assert table.column_names == [cell.value for cell in details[table.ref][0]]


def test_placeholders_lead_the_notes_and_are_in_the_summary(tmp_path):
    project = project_of(studied("one realization"))
    marked = replace(project.current, placeholders=frozenset({("economics", "mining_cost")}))
    book = written(replace(project, scenarios=(marked,)), tmp_path)
    note = rows_of(book, "Notes")[0]["Note"]
    assert "still holds a placeholder" in note
    assert note in texts_of(book["Summary"])
