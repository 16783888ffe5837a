"""Writing text and tables to the sheets of an Excel workbook."""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mineplan_gui.figures.tables.line_table import Style, row_styles
from mineplan_gui.figures.tables.table import Column, Table, Unit
from mineplan_gui.progress import Progress

HEADING: dict[str, Any] = {"bold": True, "bg_color": "#E1E4E8", "bottom": 1}
FAINT: dict[str, Any] = {"font_color": "#444B53"}
TITLE: dict[str, Any] = {"bold": True, "font_size": 13, "font_color": "#16395B"}
ROW_TRAITS: dict[Style, dict[str, Any]] = {
    "plain": {},
    "memo": {"italic": True, **FAINT},
    "subtotal": {"bold": True, "top": 1},
    "heading": {"bold": True, "bg_color": "#F1F4F8", "font_color": "#16395B"},
}
LINE_HEIGHT = 15  # in points
_TALLEST_ROW = 409  # that Excel allows
_LONGEST_HEADING = 240  # Excel's tables allow 255 characters


@dataclass(frozen=True)
class Placed:
    """A table and where it was written, for charts to refer to. Its headings are in row `top`."""

    sheet: str
    top: int
    table: Table

    def rows(self, labels: dict[str, str]) -> list[int]:
        """Those with these labels, as far as the table has columns for them."""
        columns = [column for column in self.table.columns if column.title in labels]
        rows = range(self.table.row_count)
        return [row for row in rows if all(c.cells[row] == labels[c.title] for c in columns)]

    def place(self, title: str, rows: Sequence[int]) -> int | None:
        """Of the column of this title that these rows fill, if they fill one."""
        for place, column in enumerate(self.table.columns):
            if column.title == title and any(column.cells[row] is not None for row in rows):
                return place
        return None

    def cells(self, place: int, rows: Sequence[int]) -> list[str | int]:
        """The range from the first of the rows to the last, as XlsxWriter takes it."""
        return [self.sheet, self.top + 1 + rows[0], place, self.top + 1 + rows[-1], place]


class Writer:
    """The writer of an XlsxWriter workbook's cells, which makes each cell format once."""

    def __init__(self, workbook: Any, progress: Progress) -> None:
        self.workbook, self.progress = workbook, progress
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def page(self, name: str) -> Any:
        page = self.workbook.add_worksheet(name)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_header("&L&A")
        return page

    def format(self, **traits: object) -> Any:
        key = tuple(traits.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(traits)
        return self._formats[key]

    def text(self, page: Any, row: int, place: int, text: str, **traits: object) -> None:
        """Never a formula or a link, whatever it holds."""
        text = text.encode(errors="replace").decode()
        # The quote prefix keeps "=1+1" as it is even when somebody edits the cell.
        style = self.format(**traits, quote_prefix=text.startswith(("=", "+", "-", "@")))
        if not text:
            page.write_blank(row, place, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes it for its XML.
            page.write_rich_string(row, place, text[:1], text[1:2], text[2:], style)
        else:
            page.write_string(row, place, text, style)

    def link(self, page: Any, row: int, place: int, text: str, target: str) -> None:
        page.write_url(row, place, f"internal:{target}")
        self.text(page, row, place, text, font_color="#0563C1", underline=1, valign="top")

    def sheet(self, table: Table, frozen: int, widest: int = 40) -> Placed:
        """A sheet of one table, with its headings and so many columns always in sight."""
        page, widths = self.page(table.title), column_widths([table], widest)
        set_widths(page, widths)
        page.autofilter(0, 0, table.row_count, len(widths) - 1)
        page.freeze_panes(1, frozen)
        page.repeat_rows(0)
        page.repeat_columns(0, max(frozen - 1, 0))
        page.fit_to_pages(math.ceil(sum(widths) / 220), 0)
        return self.table(page, 0, table, widths)

    def table(self, page: Any, top: int, table: Table, widths: Sequence[int]) -> Placed:
        titles, styles = headings(table), row_styles(table)
        lines = max(line_count(t, width - 2) for t, width in zip(titles, widths, strict=False))
        heights = {top: lines + 1}  # The filters' buttons go under the words.
        for place, (column, title) in enumerate(zip(table.columns, titles, strict=True)):
            self.progress.check()
            side: dict[str, Any] = (
                {"align": "left", "indent": 1} if column.is_text else {"align": "right"}
            )
            side["valign"] = "top"
            self.text(page, top, place, title, **HEADING, **side, text_wrap=True)
            if column.help:
                page.write_comment(top, place, column.help, {"x_scale": 1.6})
            for index, (cell, style) in enumerate(zip(column.cells, styles, strict=True)):
                traits = side | ROW_TRAITS[style]
                row, unit = top + 1 + index, column.unit_at(index)
                if cell is None or isinstance(cell, str) or not math.isfinite(cell):
                    text = unit.text(cell)
                    if is_long := len(text) > widths[place] - 2:
                        heights[row] = max(heights.get(row, 1), line_count(text, widths[place] - 2))
                    self.text(page, row, place, text, **traits, text_wrap=is_long)
                else:
                    look = self.format(**traits, num_format=number_format(unit))
                    page.write_number(row, place, cell / unit.divisor + 0.0, look)
        for row, lines in heights.items():  # Not every spreadsheet fits a row to its wrapped text.
            page.set_row(row, min(LINE_HEIGHT * lines + 2, _TALLEST_ROW))
        return Placed(page.name, top, table)


def headings(table: Table) -> list[str]:
    """As Excel's own tables must have them: on one line, and distinct."""
    legal = (re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", each.heading) for each in table.columns)
    return distinct(heading[:_LONGEST_HEADING] for heading in legal)


def distinct(wishes: Iterable[str], numbered: str = "{} ({})") -> list[str]:
    """Names that differ, whatever their letter case.

    >>> distinct(["Base", "base", "Steep"])
    ['Base', 'base (2)', 'Steep']
    """
    names: dict[str, str] = {}
    for wish in wishes:
        name, copy = wish, 1
        while name.casefold() in names:
            copy += 1
            name = numbered.format(wish, copy)
        names[name.casefold()] = name
    return list(names.values())


def column_widths(tables: Sequence[Table], widest: int) -> list[int]:
    """In characters, for tables that stand one under another. Longer text is wrapped."""
    widths: dict[int, int] = {}
    for table in tables:
        for place, column in enumerate(table.columns):
            widths[place] = max(widths.get(place, 0), _width(column, widest))
    return list(widths.values())


def _width(column: Column, widest: int) -> int:
    """A heading may take two lines."""
    words = max(map(len, column.heading.split()), default=0)
    heading = max(words, len(column.heading) // 2 + 2) + 1
    cells = max((len(column.text(row)) for row in range(len(column.cells))), default=0)
    return min(max(heading, cells), widest) + 3


def set_widths(page: Any, widths: Sequence[int]) -> None:
    for place, width in enumerate(widths):
        page.set_column(place, place, width)


def line_count(text: str, width: float) -> int:
    return max(len(textwrap.wrap(text, max(int(width), 1))), 1)


def number_format(unit: Unit) -> str:
    digits = "#,##0" + ("." + "0" * unit.decimals) * bool(unit.decimals)
    return f"+{digits};-{digits};{digits}" if unit.signed else digits


def address(row: int, column: int, *, fixed: bool = False) -> str:
    """Rows and columns count from 0."""
    from xlsxwriter.utility import xl_rowcol_to_cell  # type: ignore[import-untyped]

    return str(xl_rowcol_to_cell(row, column, fixed, fixed))
