"""Laying tables out on the sheets of an Excel workbook."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from mineplan_gui.figures.tables.line_table import Style, row_styles
from mineplan_gui.figures.tables.table import PLAIN, Cell, Column, Table, Unit
from mineplan_gui.progress import Progress

HEADING_ROW = 2
HEADING: dict[str, Any] = {"bold": True, "bg_color": "#E1E4E8", "bottom": 1}
FAINT: dict[str, Any] = {"font_color": "#444B53"}
ROW_TRAITS: dict[Style, dict[str, Any]] = {
    "plain": {},
    "memo": {"italic": True, **FAINT},
    "subtotal": {"bold": True, "top": 1},
    "heading": {"bold": True, "bg_color": "#F1F4F8", "font_color": "#16395B"},
}
_LONGEST_NAME = 31
_WIDEST_COLUMN = 70
_NOTE_WIDTH = 100


class Sheets(Protocol):
    """Worksheets that are written together, under the legal forms of the names they ask for."""

    @property
    def names(self) -> list[str]: ...

    @property
    def subject(self) -> str: ...

    def write(self, writer: SheetWriter, names: Sequence[str], progress: Progress) -> None: ...


@dataclass(frozen=True)
class Sheet:
    """One worksheet: tables of the same columns, under the first one's headings and units."""

    name: str
    subject: str
    tables: Sequence[Table]

    @property
    def names(self) -> list[str]:
        return [self.name]

    def write(self, writer: SheetWriter, names: Sequence[str], progress: Progress) -> None:
        writer.add(names[0], self, progress)


def workbook_bytes(parts: Sequence[Sheets], credit: str, progress: Progress) -> bytes:
    """A sheet of contents comes first."""
    import xlsxwriter  # type: ignore[import-untyped]

    content = io.BytesIO()
    writer = SheetWriter(xlsxwriter.Workbook(content, {"in_memory": True}))
    first, *names = sheet_names(["Contents", *(name for part in parts for name in part.names)])
    subjects = [part.subject for part in parts for _ in part.names]
    listing = [Column("Sheet", PLAIN, names), Column("Scenario", PLAIN, subjects)]
    contents = writer.add(first, Sheet(first, "", [Table("Contents", listing, credit)]), progress)
    for row, name in enumerate(names, HEADING_ROW + 1):
        contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
    unused = iter(names)
    for done, part in enumerate(parts):
        progress.report("Writing the workbook", done / len(parts))
        part.write(writer, [next(unused) for _ in part.names], progress)
    writer.workbook.close()
    return content.getvalue()


def sheet_names(wishes: Sequence[str]) -> list[str]:
    """Names that Excel allows, distinct whatever their letter case.

    >>> sheet_names(["Au/Cu", "au?cu", ""])
    ['Au Cu', 'au cu (2)', 'Sheet']
    """
    names: dict[str, str] = {}
    for wish in wishes:
        legal = " ".join(re.sub(r"[][:*?/\\'\x00-\x1f]", " ", wish).split()) or "Sheet"
        name, copy = legal[:_LONGEST_NAME], 1
        while name.casefold() in names:
            copy += 1
            name = f"{legal[: _LONGEST_NAME - len(f' ({copy})')]} ({copy})"
        names[name.casefold()] = name
    return list(names.values())


class SheetWriter:
    """The writer of sheets into an XlsxWriter workbook, which makes each cell format once."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def add(self, name: str, sheet: Sheet, progress: Progress) -> Any:
        page, first = self.page(name), sheet.tables[0]
        self.title(page, first.title, sheet.subject)
        widths = [self._add_column(page, sheet, n, progress) for n in range(len(first.columns))]
        last_row = HEADING_ROW + sum(table.row_count for table in sheet.tables)
        if first.columns:
            page.freeze_panes(HEADING_ROW + 1, 0)
            page.repeat_rows(HEADING_ROW)
        if len(sheet.tables) > 1 and first.columns:
            page.autofilter(HEADING_ROW, 0, last_row, len(widths) - 1)
        # Notes go under the table, where they take no room from the frozen headings.
        notes = "\n".join(dict.fromkeys(table.note for table in sheet.tables if table.note))
        width = max(_NOTE_WIDTH, sum(widths))
        lines = [line for note in notes.splitlines() for line in textwrap.wrap(note, width)]
        for row, line in enumerate(lines, last_row + 2 * bool(first.columns)):
            self.text(page, row, 0, line, **FAINT)
        return page

    def page(self, name: str) -> Any:
        page = self.workbook.add_worksheet(name)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        return page

    def title(self, page: Any, title: str, subject: str) -> None:
        self.text(page, 0, 0, f"{title}: {subject}" if subject else title, bold=True, font_size=13)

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

    def format(self, **traits: object) -> Any:
        key = tuple(traits.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(traits)
        return self._formats[key]

    def _add_column(self, page: Any, sheet: Sheet, place: int, progress: Progress) -> int:
        """Returns its width, in characters."""
        head = sheet.tables[0].columns[place]
        is_text = all(table.columns[place].is_text for table in sheet.tables)
        align = "left" if is_text else "right"
        is_filtered = len(sheet.tables) > 1  # The filter's button takes the heading's right end.
        indent = 2 * (is_filtered and not is_text)
        self.text(page, HEADING_ROW, place, head.heading, **HEADING, align=align, indent=indent)
        if head.help:
            page.write_comment(HEADING_ROW, place, head.help, {"x_scale": 1.6})
        row, width = HEADING_ROW, len(head.heading) + 3 * is_filtered
        for table in sheet.tables:
            progress.check()
            column = table.columns[place]
            for index, (cell, style) in enumerate(
                zip(column.cells, row_styles(table), strict=True)
            ):
                row += 1
                unit = column.row_units[index] if column.row_units else head.unit
                self._add_cell(page, row, place, cell, unit, align, style)
                width = max(width, len(unit.text(cell)))
        width = min(width, _WIDEST_COLUMN) + 3
        page.set_column(place, place, width)
        return width

    def _add_cell(
        self, page: Any, row: int, place: int, cell: Cell, unit: Unit, align: str, style: Style
    ) -> None:
        traits = {"align": align, "valign": "top", **ROW_TRAITS[style]}
        if cell is None or isinstance(cell, str) or not math.isfinite(cell):
            text = unit.text(cell)
            self.text(page, row, place, text, **traits, text_wrap=len(text) > _WIDEST_COLUMN)
        else:
            look = self.format(**traits, num_format=number_format(unit))
            page.write_number(row, place, cell / unit.divisor + 0.0, look)


def number_format(unit: Unit) -> str:
    digits = "#,##0" + ("." + "0" * unit.decimals) * bool(unit.decimals)
    return f"+{digits};-{digits};{digits}" if unit.signed else digits
