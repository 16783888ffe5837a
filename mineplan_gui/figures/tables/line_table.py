"""A table whose rows are titled lines in a fixed order, with headings and subtotals among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from mineplan_gui.figures.tables.table import Table

# A memo explains another line, and is in no sum.
Style = Literal["plain", "memo", "subtotal", "heading"]


@dataclass(frozen=True)
class LineTable(Table):
    """A table that is never sorted. Its first column has the titles of its lines."""

    styles: Sequence[Style] = ()
    helps: Sequence[str] = ()


def row_styles(table: Table) -> Sequence[Style]:
    """Of any table. A total is set as a subtotal is."""
    if isinstance(table, LineTable):
        return table.styles
    total = table.row_count - table.has_total
    return ["subtotal" if row == total else "plain" for row in range(table.row_count)]
