"""The sheet of all the smaller tables: one under another, each with its own name and filter."""

import re
import textwrap
from collections.abc import Mapping, Sequence

from mineplan_gui.reports.workbook.stacking import Part, notes_of, stacked
from mineplan_gui.reports.workbook.writer import (
    FAINT,
    TITLE,
    Placed,
    Writer,
    column_widths,
    distinct,
    headings,
    set_widths,
)

DETAILS = "Details"
_WIDEST_COLUMN = 36
_NOTE_WIDTH = 150
_GAP = 2  # rows between tables


def write_details(
    writer: Writer, groups: Mapping[str, Mapping[str, Sequence[Part]]]
) -> dict[str, Placed]:
    """Links to the tables come first, in a column for each group. Gives the tables by title."""
    found = [
        (group, table, parts)
        for group, titled in groups.items()
        for title, parts in titled.items()
        if (table := stacked(title, parts)).row_count
    ]
    if not found:
        return {}
    page, placed = writer.page(DETAILS), {}
    listed = [group for group, _, _ in found]
    places = {group: place for place, group in enumerate(dict.fromkeys(listed))}
    widths = column_widths([table for _, table, _ in found], _WIDEST_COLUMN)
    widths += [0] * (len(places) - len(widths))
    names = distinct((_name(table.title) for _, table, _ in found), "{}_{}")
    for group, table, _ in found:
        writer.text(page, 0, places[group], group, bold=True, bottom=1)
        widths[places[group]] = max(widths[places[group]], len(table.title) + 1)
    set_widths(page, widths)
    row = 1 + max(map(listed.count, places)) + _GAP
    for number, (group, table, parts) in enumerate(found):
        last = row + 1 + table.row_count
        target = f"{DETAILS}!A{row + 1}:A{min(last, row + 20) + 1}"  # scrolls its rows into sight
        writer.link(page, 1 + listed[:number].count(group), places[group], table.title, target)
        writer.text(page, row, 0, table.title, **TITLE)
        columns = [{"header": heading} for heading in headings(table)]
        options = {"name": names[number], "columns": columns, "style": None}
        page.add_table(row + 1, 0, last, len(columns) - 1, options)
        placed[table.title] = writer.table(page, row + 1, table, widths)
        lines = _note_lines(parts)
        for row, line in enumerate(lines, last + 2):  # A blank row keeps them out of the table.
            writer.text(page, row, 0, line, **FAINT)
        row = last + 1 + bool(lines) + len(lines) + _GAP
    return placed


def _name(title: str) -> str:
    """For formulas and pivot tables.

    >>> _name("Price of Au by period")
    'Price_of_Au_by_period'
    """
    return re.sub(r"[^A-Za-z0-9]+", "_", title).strip("_")[:100]


def _note_lines(parts: Sequence[Part]) -> list[str]:
    lines = []
    for labels, note in notes_of(parts):
        where = (f"phase {each}" if isinstance(each, int) else each for each in labels.values())
        lines += textwrap.wrap(f"{', '.join(where)}: {note}" if labels else note, _NOTE_WIDTH)
    return lines
