"""The table of collars, and the holes to which the rows of the other tables belong."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.drillholes.names import first_rows, match
from mineplan_gui.formats.drillholes.open_table import COLLARS_NAMED, LEFT_OUT, OpenTable
from mineplan_gui.formats.drillholes.positions import checked_positions

DEEPEST_M = 15_000.0


@dataclass(frozen=True, eq=False)
class Collars:
    """The holes that can be placed, each with its row of the `table`.

    `depths` are the stated ones, or NaN. `unplaced` names the holes whose collars were left out.
    """

    table: OpenTable
    rows: Ints
    points: Floats
    depths: Floats
    unplaced: AnyArray

    @property
    def names(self) -> AnyArray:
        return self.table.holes[self.rows]

    def holes_of(self, table: OpenTable, depths: Floats) -> Ints:
        """Each row's place among the collars, or −1; `depths` are the rows' own."""
        _fill_names_down(table, depths)
        found = match(table.holes, np.concatenate([self.names, self.unplaced]))
        nameless = table.is_row & (table.holes == "")
        table.find(nameless, "{n} [row names|rows name] no hole.", LEFT_OUT)
        strangers = np.flatnonzero(table.is_row & ~nameless & (found < 0))
        names, first = np.unique(table.holes[strangers], return_index=True)
        if len(names) and not (found >= 0).any():
            raise table.raw.error(
                f'None of its holes, such as "{names[0]}", is among the collars, such as '
                f'"{self.names[0]}".',
                "Give tables of the same holes, or name their column in "
                "model.drillholes.columns.hole.",
                table.setting,
                row=int(strangers[first[0]]),
            )
        rows = f"{len(strangers):,} row{'s were' if len(strangers) > 1 else ' was'}"
        what = f"{{n}} [hole|holes] of the {table.kind} [has|have] no collar."
        table.find(strangers[first], what, f"[Its|Their] {rows} left out.", COLLARS_NAMED)
        return np.where(found < len(self.rows), found, -1)


def read_collars(table: OpenTable, metres: float) -> Collars:
    """`metres` is the length of the unit."""
    named = table.is_row & (table.holes != "")
    table.find(
        table.is_row & ~named, "{n} [collar has|collars have] no name.", LEFT_OUT, COLLARS_NAMED
    )
    points = checked_positions(table, named, metres)
    placed = np.flatnonzero(np.isfinite(points[:, 0]))
    first = placed[first_rows(table.holes[placed])]
    is_moved = np.linalg.norm(points[placed] - points[first], axis=1) * metres > 0.01
    table.find(
        placed[is_moved],
        "{n} [collar repeats|collars repeat] a hole's name at another position.",
        "The first position was used.",
        COLLARS_NAMED,
    )
    # A table of intervals or surveys may give its collar on every row, and its depths are no ends.
    is_shared = table.has("depth_from", "depth_to")
    if not is_shared:
        repeats = placed[(first != placed) & ~is_moved]
        table.find(
            repeats,
            "{n} [collar is|collars are] listed again.",
            "Each hole was used once.",
            COLLARS_NAMED,
        )
    rows = np.unique(first)
    depths = np.full(table.raw.row_count, np.nan)
    if not is_shared:
        np.fmax.at(depths, first[~is_moved], table.depths("hole_depth")[placed[~is_moved]])
    depths = np.where((depths > 0) & (depths * metres <= DEEPEST_M), depths, np.nan)
    hole = first_rows(table.holes)
    unplaced = np.unique(hole[named & ~np.isin(hole, hole[rows])])
    return Collars(table, rows, points[rows], depths[rows], table.holes[unplaced])


def _fill_names_down(table: OpenTable, depths: Floats) -> None:
    """A spreadsheet may name a hole on its first row alone, or in merged cells."""
    known = np.flatnonzero(np.isfinite(depths))
    goes_on = (table.holes[known] == "") & (np.diff(depths[known], prepend=np.inf) > 0)
    if goes_on.any():
        above = np.maximum.accumulate(np.where(goes_on, 0, known))
        table.holes = table.holes.copy()
        table.holes[known] = table.holes[above]
        table.find(
            known[goes_on & (table.holes[known] != "")],
            "{n} [row names no hole, but goes|rows name no hole, but go] on down the one above.",
            "[It was|They were] taken as part of that hole.",
        )
