"""Laying tables out on the sheets of an Excel workbook."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mineplan_gui.figures.tables.table import PLAIN, Cell, Column, Table, Unit
from mineplan_gui.progress import Progress

_HEADING_ROW = 2
_LONGEST_NAME = 31
_WIDEST_COLUMN = 70
_NOTE_WIDTH = 100


@dataclass(frozen=True)
class Sheet:
    """One worksheet: tables of the same columns, under the first one's headings and units."""

    name: str
    subject: str
    tables: Sequence[Table]


def workbook_bytes(sheets: Sequence[Sheet], credit: str, progress: Progress) -> bytes:
    """A sheet of contents comes first."""
    import xlsxwriter  # type: ignore[import-untyped]

    content = io.BytesIO()
    writer = _SheetWriter(xlsxwriter.Workbook(content, {"in_memory": True}))
    first, *names = sheet_names(["Contents", *(sheet.name for sheet in sheets)])
    subjects = [sheet.subject for sheet in sheets]
    listing = [Column("Sheet", PLAIN, names), Column("Scenario", PLAIN, subjects)]
    contents = writer.add(first, Sheet(first, "", [Table("Contents", listing, credit)]), progress)
    for done, (name, sheet) in enumerate(zip(names, sheets, strict=True)):
        progress.report("Writing the workbook", done / len(sheets))
        writer.add(name, sheet, progress)
        contents.write_url(_HEADING_ROW + 1 + done, 0, f"internal:'{name}'!A1", string=name)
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


class _SheetWriter:
    """The writer of sheets into an XlsxWriter workbook, which makes each cell format once."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def add(self, name: str, sheet: Sheet, progress: Progress) -> Any:
        page, first = self.workbook.add_worksheet(name), sheet.tables[0]
        title = f"{first.title}: {sheet.subject}" if sheet.subject else first.title
        _write_text(page, 0, 0, title, self._format(bold=True, font_size=13))
        widths = [self._add_column(page, sheet, n, progress) for n in range(len(first.columns))]
        last_row = _HEADING_ROW + sum(table.row_count for table in sheet.tables)
        if first.columns:
            page.freeze_panes(_HEADING_ROW + 1, 0)
            page.repeat_rows(_HEADING_ROW)
        if len(sheet.tables) > 1 and first.columns:
            page.autofilter(_HEADING_ROW, 0, last_row, len(widths) - 1)
        # Notes go under the table, where they take no room from the frozen headings.
        notes = "\n".join(dict.fromkeys(table.note for table in sheet.tables if table.note))
        width = max(_NOTE_WIDTH, sum(widths))
        lines = [line for note in notes.splitlines() for line in textwrap.wrap(note, width)]
        for row, line in enumerate(lines, last_row + 2 * bool(first.columns)):
            _write_text(page, row, 0, line, self._format(font_color="#444B53"))
        page.set_landscape()
        page.fit_to_pages(1, 0)
        return page

    def _format(self, **traits: object) -> Any:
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
        style = self._format(bold=True, bg_color="#E1E4E8", bottom=1, align=align, indent=indent)
        _write_text(page, _HEADING_ROW, place, head.heading, style)
        if head.help:
            page.write_comment(_HEADING_ROW, place, head.help, {"x_scale": 1.6})
        row, width = _HEADING_ROW, len(head.heading) + 3 * is_filtered
        for table in sheet.tables:
            progress.check()
            column = table.columns[place]
            for index, cell in enumerate(column.cells):
                row += 1
                unit = column.row_units[index] if column.row_units else head.unit
                is_total = table.has_total and index == table.row_count - 1
                self._add_cell(page, row, place, cell, unit, align, is_total)
                width = max(width, len(unit.text(cell)))
        width = min(width, _WIDEST_COLUMN) + 3
        page.set_column(place, place, width)
        return width

    def _add_cell(
        self, page: Any, row: int, place: int, cell: Cell, unit: Unit, align: str, is_total: bool
    ) -> None:
        traits = {"align": align, "valign": "top", "bold": is_total, "top": int(is_total)}
        if cell is None or isinstance(cell, str) or not math.isfinite(cell):
            text = unit.text(cell)
            # The quote prefix keeps "=1+1" as it is even when somebody edits the cell.
            traits |= {"quote_prefix": text.startswith(("=", "+", "-", "@"))}
            style = self._format(**traits, text_wrap=len(text) > _WIDEST_COLUMN)
            _write_text(page, row, place, text, style)
        else:
            style = self._format(**traits, num_format=_number_format(unit))
            page.write_number(row, place, cell / unit.divisor + 0.0, style)


def _number_format(unit: Unit) -> str:
    digits = "#,##0" + ("." + "0" * unit.decimals) * bool(unit.decimals)
    return f"+{digits};-{digits};{digits}" if unit.signed else digits


def _write_text(page: Any, row: int, place: int, text: str, style: Any) -> None:
    text = text.encode(errors="replace").decode()
    if not text:
        page.write_blank(row, place, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes this for its own XML.
        page.write_rich_string(row, place, text[:1], text[1:2], text[2:], style)
    else:
        page.write_string(row, place, text, style)
