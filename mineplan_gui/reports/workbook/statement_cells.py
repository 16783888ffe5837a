"""What the sheet of cash-flow statements and the sheet of their data have in common."""

import math
from collections.abc import Sequence
from typing import Any

from mineplan_gui.figures.tables.statement_lines import Indicator, Line
from mineplan_gui.figures.tables.table import PERCENT, Cell, Unit
from mineplan_gui.planning.schedule.statement import Statement
from mineplan_gui.reports.workbook.stacking import DESIGN, SCENARIO
from mineplan_gui.reports.workbook.writer import (
    HEADING,
    LINE_HEIGHT,
    Writer,
    number_format,
    set_widths,
)

Amount = Line | Indicator
LINE, TOTAL, FIRST_PERIOD = 2, 3, 4  # columns, from 0; the data has the case in place of the total
DASH = "–"


def period_page(
    writer: Writer, name: str, fourth: str, periods: range, widths: Sequence[int]
) -> Any:
    """A sheet with periods across. Its headings hold their numbers, which formulas use."""
    page = writer.page(name)
    for place, heading in enumerate((SCENARIO, DESIGN, "Line", fourth)):
        writer.text(
            page,
            0,
            place,
            heading,
            **HEADING,
            valign="top",
            align="right" if heading == "Total" else "left",
        )
    style = writer.format(**HEADING, valign="top", num_format='"Period "0', align="right")
    page.write_row(0, FIRST_PERIOD, periods, style)
    page.set_row(0, 2 * LINE_HEIGHT + 2)  # The filters' buttons go under the words.
    set_widths(page, [*widths, *[13] * len(periods)])
    page.freeze_panes(1, TOTAL)
    page.repeat_rows(0)
    page.repeat_columns(0, LINE)
    page.fit_to_pages(math.ceil(len(periods) / 14), 0)
    return page


def divisor(unit: Unit) -> float:
    """A percentage is held as a fraction, as a spreadsheet's own are."""
    return 1.0 if unit is PERCENT else unit.divisor


def stored(cell: Cell, unit: Unit) -> Cell:
    if cell is None or isinstance(cell, str):
        return cell
    return cell / divisor(unit) + 0.0 if math.isfinite(cell) else DASH


def number_traits(unit: Unit) -> dict[str, Any]:
    return {"num_format": "0.0%" if unit is PERCENT else number_format(unit), "align": "right"}


def first_guess(irr: Indicator, statement: Statement) -> float:
    return round(float(irr.cell(statement)), 2)
