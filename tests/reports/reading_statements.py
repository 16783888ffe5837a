"""Comparing a workbook's cash-flow statements, as openpyxl reads their values, with our tables."""

import math

import pytest

from mineplan_gui.figures.shown_designs import design_title
from mineplan_gui.figures.tables.statement import statement_table


def cells_by_line(book, scenario, design):
    """One statement's cells, by the title of their line and then "Total" or the period."""
    headings, *rows = book["Cash flow"].iter_rows()
    return {
        row[2].value: {head.value: cell for head, cell in zip(headings, row, strict=True)}
        for row in rows
        if (row[0].value, row[1].value) == (scenario, design)
    }


def compare(book, result, name, case):
    """Gives the addresses of the cells that it compared."""
    titles, *columns = statement_table(result, name, case).columns
    found, compared = cells_by_line(book, result.study.name, design_title(result, name)), set()
    for row, title in enumerate(titles.cells):
        for column in columns:
            if (ours := column.cells[row]) is None:
                continue
            cell = found[title]["Total" if column is columns[0] else int(column.title.split()[1])]
            if isinstance(ours, str) or not math.isfinite(ours):
                wanted = column.text(row)
            else:
                divisor = 1 if cell.number_format.endswith("%") else column.unit_at(row).divisor
                wanted = pytest.approx(ours / divisor, rel=1e-7, abs=1e-9)
            assert cell.value == wanted, (name, case, title, column.title, cell.value, wanted)
            compared.add(cell.coordinate)
    return compared
