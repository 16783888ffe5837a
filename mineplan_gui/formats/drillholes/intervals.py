"""The rows of a table of assays or geology that can be used, and the faults among them."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.formats.drillholes.collars import DEEPEST_M, Collars
from mineplan_gui.formats.drillholes.open_table import COLLARS_NAMED, LEFT_OUT, OpenTable
from mineplan_gui.geostats.hole_tables import down_holes

_PAST_THE_END_M = 0.01


@dataclass(frozen=True, eq=False)
class Logged:
    """Intervals hole after hole and down each, with their `rows` of the table. Some may overlap."""

    table: OpenTable
    rows: Ints
    hole: Ints
    top: Floats
    bottom: Floats

    @property
    def tops(self) -> AnyArray:
        return down_holes(self.hole, self.top)

    @property
    def bottoms(self) -> AnyArray:
        return down_holes(self.hole, self.bottom)

    @property
    def used(self) -> Mask:
        """Of all the table's rows."""
        return np.isin(np.arange(self.table.raw.row_count), self.rows)


def read_intervals(table: OpenTable, collars: Collars, metres: float, unassayed: str) -> Logged:
    """`metres` is the length of the unit."""
    top, bottom = table.span()
    hole = collars.holes_of(table, top)
    is_placed = hole >= 0
    is_possible = (top >= 0) & (np.maximum(top, bottom) * metres <= DEEPEST_M)
    what = "{n} [interval lacks a|intervals lack a] possible from or to."
    table.find(is_placed & ~is_possible, what, LEFT_OUT)
    what = "{n} [interval ends at or above its|intervals end at or above their] start."
    table.find(is_placed & is_possible & (bottom <= top), what, LEFT_OUT)
    rows = np.flatnonzero(is_placed & is_possible & (bottom > top))
    if not len(rows):
        raise table.raw.error(
            "No interval has a collar that can be used, and a from that is less than its to.",
            "Check the collars, and the columns of from and to.",
            table.setting,
        )
    # Of two units that start together, the thinner is the detail, and so comes last.
    ties = -bottom[rows] if table.kind == "geology" else rows
    rows = rows[np.lexsort((ties, top[rows], hole[rows]))]
    logged = Logged(table, rows, hole[rows], top[rows], bottom[rows])

    reached = np.append(-1, np.maximum.accumulate(logged.bottoms)[:-1])
    follows = reached.real == logged.hole
    overlaps = follows & (logged.top < reached.imag)
    if table.kind == "geology":
        what = "{n} [interval of geology overlaps|intervals of geology overlap] one above."
        table.find(rows[overlaps], what, "The one that starts lower gives the domain there.")
        return logged
    once = "Each shared length counts once, with the mean of the assays that it has."
    meets_last = logged.top < np.roll(logged.bottom, 1)
    what = "{n} [interval overlaps|intervals overlap] the one before."
    table.find(rows[overlaps & meets_last], what, once)
    what = "{n} [interval starts|intervals start] within a longer one further up."
    table.find(rows[overlaps & ~meets_last], what, once)
    taken = "taken as barren" if unassayed == "zero" else "ignored"
    table.find(
        rows[follows & (logged.top > reached.imag)],
        "{n} [interval starts|intervals start] after a gap.",
        f"The [gap was|gaps were] {taken} (model.drillholes.unassayed).",
    )
    table.find(
        rows[logged.bottom > collars.depths[logged.hole] + _PAST_THE_END_M / metres],
        "{n} [interval goes|intervals go] past the depth that the collar states.",
        "[It was|They were] used, and the hole was taken to be that much deeper.",
        COLLARS_NAMED,
    )
    collars.table.find(
        np.delete(collars.rows, logged.hole),
        "{n} [collar has|collars have] no assays.",
        "Such a hole counts as barren if its depth is stated or logged, and otherwise gives no "
        "grades."
        if unassayed == "zero"
        else "[It gives|They give] no grades.",
        COLLARS_NAMED,
    )
    return logged
