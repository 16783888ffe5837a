"""A table of results, set to the page's width."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle

from mineplan_gui.figures.fonts import lacking
from mineplan_gui.figures.tables.line_table import Style, row_styles
from mineplan_gui.figures.tables.table import Column, Table
from mineplan_gui.reports.pdf import page_layout
from mineplan_gui.reports.pdf.lettering import BOLD, REGULAR, printable, text_width
from mineplan_gui.reports.pdf.page_layout import WIDTH, paragraph

_PADDING = 4
_LONGEST_HEADING = 80
_LONGEST_CELL = 400
_MOST_LINES = 20  # a row cannot run over a page
_WIDEST_WORD = 100
_WRAPPED_WIDTH = 70
_IN_BOLD: tuple[Style, ...] = ("subtotal", "heading")


@dataclass(frozen=True)
class _SizedColumn:
    """A column's texts, with its least width and the width at which nothing wraps."""

    heading: str
    texts: list[str]
    is_left: bool
    least: float
    unwrapped: float

    @classmethod
    def of(cls, column: Column, styles: Sequence[Style], is_first: bool) -> _SizedColumn:
        def widest(texts: Sequence[str], font: str) -> float:
            return max(
                (text_width(text, font, page_layout.CELL.fontSize) for text in texts), default=0
            )

        title = printable(column.title, _LONGEST_HEADING)
        heading = f"{title}\n({column.unit.name})" if column.unit.name else title
        texts = [printable(column.text(row), _LONGEST_CELL) for row in range(len(column.cells))]
        bold = [text for text, style in zip(texts, styles, strict=True) if style in _IN_BOLD]
        cells = max(widest(texts, REGULAR), widest(bold, BOLD))
        words = widest([*heading.split(), *" ".join(texts).split()], BOLD)
        unwrapped = max(cells, widest(heading.split("\n"), BOLD))
        least = max(min(words, _WIDEST_WORD), min(unwrapped, 2 * _WRAPPED_WIDTH) * is_first)
        least = max(least, min(unwrapped / 4, _WRAPPED_WIDTH), unwrapped / _MOST_LINES)
        is_left = is_first or (column.is_text and any(map(str.isalpha, "".join(texts))))
        is_left &= not column.row_units
        room = 2 * _PADDING + 1
        return cls(heading, texts, is_left, least + room, max(least, unwrapped) + room)


def table_parts(table: Table) -> Iterator[platypus.Table]:
    """Columns that do not fit go in a further part, which repeats the first column.

    A heading that recurs, such as a change in percent, belongs with the column before it. So does
    a P90 with its P10.
    """
    styles = row_styles(table)
    first, *others = (_SizedColumn.of(each, styles, not n) for n, each in enumerate(table.columns))
    headings = Counter(column.heading for column in others)
    groups: list[list[_SizedColumn]] = []
    for before, column in pairwise([first, *others]):
        recurs = headings[column.heading] > 1 and headings[before.heading] == 1
        if groups and (recurs or _is_p90_of(column, before)):
            groups[-1].append(column)
        else:
            groups.append([column])
    # The least room that needs no more parts shares the columns out evenly.
    ways = (_split(first, groups, room) for room in np.linspace(WIDTH / 2, WIDTH, 16))
    for part in min(ways, key=len):
        yield _part(table, part)


def _is_p90_of(column: _SizedColumn, p10: _SizedColumn) -> bool:
    return column.heading.replace("P90", "P10") == p10.heading != column.heading


def _split(
    first: _SizedColumn, groups: list[list[_SizedColumn]], room: float
) -> list[list[_SizedColumn]]:
    parts = [[first]]
    for group in groups:
        if len(parts[-1]) > 1 and sum(each.least for each in parts[-1] + group) > room:
            parts.append([first])
        parts[-1] += group
    return parts


def _widths(columns: Sequence[_SizedColumn]) -> list[float]:
    least = np.array([column.least for column in columns])
    wanted = np.minimum([column.unwrapped for column in columns], WIDTH) - least
    spare = WIDTH - least.sum()
    if wanted.sum() > spare:
        return [float(width) for width in least + wanted * spare / wanted.sum()]
    return [float(width) for width in least + wanted + (spare - wanted.sum()) / len(columns)]


def _part(table: Table, columns: Sequence[_SizedColumn]) -> platypus.Table:
    widths = _widths(columns)
    cells: list[list[Any]] = []
    for column, width in zip(columns, widths, strict=True):
        style = page_layout.CELL if column.is_left else page_layout.CELL_RIGHT
        bold = ParagraphStyle("", style, fontName=BOLD)
        heading = paragraph(
            column.heading, page_layout.COLUMN if column.is_left else page_layout.COLUMN_RIGHT
        )
        wraps = column.unwrapped > width + 0.01  # a plain string is quicker, and is never markup
        room = width - 2 * _PADDING
        cells.append(
            [heading]
            + [
                paragraph(text, bold if row_style in _IN_BOLD else style)
                if lacking(text) or (wraps and text_width(text, BOLD, style.fontSize) > room)
                else text
                for text, row_style in zip(column.texts, row_styles(table), strict=True)
            ]
        )
    return platypus.Table(
        [list(row) for row in zip(*cells, strict=True)],
        widths,
        style=list(_rules(table, columns)),
        repeatRows=1,
        rowSplitRange=(3, -2) if table.row_count > 6 else None,
    )


def _rules(table: Table, columns: Sequence[_SizedColumn]) -> Iterator[Any]:
    everywhere = (0, 0), (-1, -1)
    yield page_layout.font_rule(page_layout.CELL)
    yield "TEXTCOLOR", *everywhere, page_layout.INK
    yield "VALIGN", *everywhere, "TOP"
    for side in ("LEFT", "RIGHT", "TOP", "BOTTOM"):
        yield f"{side}PADDING", *everywhere, _PADDING if side in ("LEFT", "RIGHT") else 1.8
    yield "BACKGROUND", (0, 0), (-1, 0), page_layout.NAVY
    yield "LINEBELOW", (0, 1), (-1, -1), 0.4, page_layout.RULE
    for place, column in enumerate(columns):
        yield "ALIGN", (place, 0), (place, -1), "LEFT" if column.is_left else "RIGHT"
    for row, colour in enumerate(table.colours, 1):
        if colour:
            yield "LINEBEFORE", (0, row), (0, row), 3, HexColor(colour), "butt"
    for row, style in enumerate(row_styles(table), 1):
        whole = (0, row), (-1, row)
        if style in _IN_BOLD:
            yield "FONTNAME", *whole, BOLD
            yield "BACKGROUND", *whole, page_layout.RULE if style == "heading" else page_layout.WASH
        elif style == "memo":
            yield "TEXTCOLOR", *whole, page_layout.FAINT
