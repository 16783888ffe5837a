"""The formulas and their stored results. `tests/benchmarks/workbook.py` has them calculated."""

import re
from dataclasses import replace

import openpyxl
import pytest

from mineplan_gui.figures.tables.contents import contents_table
from mineplan_gui.figures.tables.statement import statement_table, statement_title
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from tests.figures.statements import HOSTILE_NAMES, studied
from tests.figures.subjects import result_of
from tests.project.making import project_of
from tests.reports.reading_statements import cells_by_line, compare
from tests.reports.test_workbook import rows_of, texts_of, written

FIRST = "Stochastic cash flow"


def stored(project, folder):
    write_workbook(project, project.scenarios, folder / "book.xlsx", Progress())
    return openpyxl.load_workbook(folder / "book.xlsx", data_only=True)


def formulas_of(sheet):
    lines = cells_by_line(sheet).items()
    return {title.partition(" (")[0]: [cell.value for cell in cells] for title, cells in lines}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(project_of(studied("from the middle")), tmp_path_factory.mktemp("book"))


@pytest.mark.parametrize("study", ["in full", "one realization", "values", "dmtu"])
def test_our_figures_are_stored_with_the_formulas(tmp_path, study):
    result = studied(study)
    book = stored(project_of(result), tmp_path)
    for name in result.designs:
        assert len(compare(book[statement_title(name)], result, name, "mean")) > 70


def test_all_that_follows_from_other_lines_is_a_formula(book):
    lines = formulas_of(book[FIRST])
    assert re.fullmatch(r"=SUM\(D\d+:D\d+\)", lines["Operating costs"][2])
    assert re.fullmatch(r"=SUM\(C(\d+):[A-Z]\1\)", lines["Royalty"][0])
    assert lines["Discount factor"][1:3] == ["=1/(1+$B$2)^C5", "=1/(1+$B$2)^(D5-0.5)"]
    assert lines["NPV after tax"][0].startswith("=SUMPRODUCT(")
    assert "IRR(" in lines["IRR before tax"][0]
    assert lines["Mining"][2].startswith("=INDEX('Cash flow data'!")
    assert not [n for n in lines["All-in cost of Au"] + lines["Tax"] if isinstance(n, int | float)]


def test_one_cell_has_the_rate_and_one_the_case(book):
    first, second = book[FIRST], book["Conventional cash flow"]
    assert (first["B2"].value, first["B3"].value) == (0.1, "Mean of the realizations")
    assert [second[each].value for each in ("B2", "B3")] == [f"='{FIRST}'!$B${n}" for n in (2, 3)]
    (choice,) = (each for each in first.data_validations.dataValidation if each.type == "list")
    listed = book["Cash flow data"][choice.formula1.partition("!")[2].replace("$", "")]
    assert [cell.value for (cell,) in listed][1:] == [
        *("E-type model", *(f"Realization {number}" for number in range(1, 5)))
    ]


def test_a_line_picks_its_case_from_the_data(book):
    table = statement_table(studied("from the middle"), "conventional", 3)
    row = next(n for n, title in enumerate(table.columns[0].cells) if title.startswith("Tax ("))
    formula = formulas_of(book["Conventional cash flow"])["Tax"][3]
    block = book["Cash flow data"][re.search(r"!(.*),", formula)[1].replace("$", "")]
    column = next(each for each in table.columns if each.title == "Period 2")
    assert block[4][0].value * column.unit_at(row).divisor == pytest.approx(column.cells[row])


def test_only_the_sheets_that_a_study_needs(tmp_path):
    def new_sheets(result):
        names = written(project_of(result), tmp_path).sheetnames
        return [name for name in names if "cash flow" in name.lower() or name == "Pit contents"]

    assert new_sheets(studied("one realization")) == [
        FIRST,
        "Conventional cash flow",
        "Pit contents",
    ]
    assert new_sheets(result_of("no capacity")) == ["Pit contents"]


def test_the_contents_are_stacked_on_one_sheet(book):
    table = contents_table(studied("from the middle"), "conventional", ("phase", "class"))
    rows = rows_of(
        book["Pit contents"], **{"Design": "Conventional", "Listed by": "Phase and class"}
    )
    assert [row["Part of the pit"] for row in rows] == table.columns[0].cells
    ore = table.columns[1]
    assert [row[ore.heading] * ore.unit.divisor for row in rows] == pytest.approx(ore.cells)


def test_no_name_reaches_a_formula_or_a_number_format(tmp_path):
    book = written(project_of(studied("hostile names")), tmp_path)
    cells = [cell for sheet in book for row in sheet for cell in row]
    own = r"""'(Cash flow data|Stochastic cash flow)'!|"–"|"never"|[A-Z$]+|[\d.()+*/^:,<>=-]"""
    for cell in cells:
        assert re.fullmatch(r'General|("Period ")?[#,0.%;+-]+', cell.number_format)
        if cell.data_type == "f":
            assert cell.parent.title.endswith("cash flow")
            assert cell.column > 1
            assert not re.sub(own, "", cell.value)
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert {"=1+1 head grade (g/t)", "Fed to +SUM(A1) (kt)", *HOSTILE_NAMES[3:]} < texts


def test_placeholders_lead_the_notes(tmp_path):
    project = project_of(studied("simple"))
    marked = replace(project.current, placeholders=frozenset({("economics", "mining_cost")}))
    notes = texts_of(written(replace(project, scenarios=(marked,)), tmp_path)["Notes"])
    assert "still holds a placeholder" in notes[2]
