"""Comparing a workbook's cash-flow sheets, as openpyxl reads their values, with our own tables."""

import math

import pytest

from mineplan_gui.figures.tables.statement import statement_table


def cells_by_line(sheet):
    """Each line's total and periods, by its title."""
    return {row[0].value: row[1:] for row in sheet.iter_rows(min_row=6) if row[0].value}


def compare(sheet, result, name, case):
    """Gives the addresses of the cells that it compared."""
    titles, *columns = statement_table(result, name, case).columns
    found, compared = cells_by_line(sheet), set()
    for row, title in enumerate(titles.cells):
        for column, cell in zip(columns, found[title], strict=False):
            if (ours := column.cells[row]) is None:
                continue
            if isinstance(ours, str) or not math.isfinite(ours):
                wanted = column.text(row)
            else:
                divisor = 1 if cell.number_format.endswith("%") else column.unit_at(row).divisor
                wanted = pytest.approx(ours / divisor, rel=1e-7, abs=1e-9)
            assert cell.value == wanted, (name, case, title, column.title, cell.value, wanted)
            compared.add(cell.coordinate)
    return compared
