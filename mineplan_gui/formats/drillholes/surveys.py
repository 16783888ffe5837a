"""The directions of holes: from a table of surveys, from the intervals, or from the collars."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.formats.drillholes.collars import DEEPEST_M, Collars
from mineplan_gui.formats.drillholes.columns import SETTING, from_vertical
from mineplan_gui.formats.drillholes.dips import downward
from mineplan_gui.formats.drillholes.intervals import Logged
from mineplan_gui.formats.drillholes.open_table import COLLARS_NAMED, LEFT_OUT, OpenTable
from mineplan_gui.geostats.desurvey import angles_between, directions
from mineplan_gui.geostats.hole_tables import down_holes

# In degrees. A rod turns a few in ten metres, even at a wedge.
_SHARP_TURN = 30.0
_SHARP_TURN_PER_M = 1.0
_REVERSAL = 100.0
_NEARLY_LEVEL = 15.0
_PASSES = 5
_PAST_THE_END_M = 0.1


@dataclass(frozen=True, eq=False)
class Stations:
    """Directions in order down each hole, with dips positive downward, and their table's rows."""

    rows: Ints
    hole: Ints
    depth: Floats
    azimuth: Floats
    dip: Floats

    def only(self, rows: Ints | Mask) -> Stations:
        return Stations(*(values[rows] for values in vars(self).values()))

    def merged(self, other: Stations) -> Stations:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        both = Stations(*(np.concatenate(pair) for pair in pairs))
        return both.only(np.lexsort((both.depth, both.hole)))


def read_surveys(
    table: OpenTable | None, assays: Logged, collars: Collars, rule: str, metres: float
) -> pd.DataFrame:
    """`rule` is the setting of the dips, and `metres` the length of the unit."""
    every, remarks = np.arange(len(collars.rows)), collars.table.notes.remarks

    def stations(of: OpenTable, rows: Ints, hole: Ints, depth: Floats) -> Stations:
        return _checked(of, rows, hole, depth, collars, rule, metres)

    found = at_collars = Stations(every[:0], every[:0], *np.empty((3, 0)))
    if table is not None:
        depth = table.depths("depth")
        hole = collars.holes_of(table, depth)
        rows = np.flatnonzero(hole >= 0)
        found = stations(table, rows, hole[rows], depth[rows])
        _find_past_the_end(table, found, assays, collars, metres)
    elif assays.table.has("azimuth") and np.isfinite(assays.table.numbers("dip")).any():
        remarks.append("There is no table of surveys: each interval's direction is at its middle.")
        middles = (assays.top + assays.bottom) / 2
        found = stations(assays.table, assays.rows, assays.hole, middles)

    needy = every[~np.isin(every, found.hole[(found.depth == 0) | (table is None)])]
    if collars.table.has("dip") and not collars.table.has("depth_from") and len(needy):
        needy = needy[np.isfinite(collars.table.numbers("dip")[collars.rows[needy]])]
        at_collars = stations(collars.table, collars.rows[needy], needy, np.zeros(len(needy)))
    both = found.merged(at_collars)
    directed = np.isin(every, both.hole)
    if table is not None:
        _find_unsurveyed_collars(table, found, at_collars.hole, collars)
    elif not len(found.rows) and directed.any():
        remarks.append("There is no table of surveys: holes run straight on from their collars.")
    if table is None and not directed.any():
        remarks.append("No table gives azimuths and dips, so every hole was taken as vertical.")
    else:
        what = "{n} [hole has|holes have] no survey."
        collars.table.find(collars.rows[~directed], what, "[It was|They were] taken as vertical.")
    columns = {"depth": both.depth, "azimuth": both.azimuth, "dip": both.dip}
    return pd.DataFrame({"hole": collars.names[both.hole], **columns})


def _checked(
    table: OpenTable,
    rows: Ints,
    hole: Ints,
    depth: Floats,
    collars: Collars,
    rule: str,
    metres: float,
) -> Stations:
    azimuth, dip = table.numbers("azimuth")[rows], table.numbers("dip")[rows]
    is_zenith = from_vertical(table.raw, table.columns["dip"])
    dip = 90 - dip if is_zenith else dip
    azimuth[np.isnan(azimuth) & (np.abs(dip) == 90)] = 0
    is_whole = np.isfinite(depth + azimuth + dip)
    is_possible = (np.abs(dip) <= 90) & (np.abs(azimuth) <= 360)
    is_possible &= (depth >= 0) & (depth * metres <= DEEPEST_M)
    if (steep := np.abs(dip) > 90).sum() > max(len(rows) / 2, 2):
        raise table.raw.error(
            f"Most dips, such as {dip[steep][0]:g}, are beyond 90°.",
            "Give degrees from the horizontal, and check that azimuth and dip are not swapped.",
            f"{SETTING}.columns.dip",
            row=int(rows[steep][0]),
        )
    passed_over = "The [direction was|directions were] not used."
    what = "{n} [row lacks|rows lack] a depth, an azimuth or a dip."
    table.find(rows[~is_whole], what, passed_over)
    what = "{n} [row has|rows have] an impossible dip, azimuth or depth."
    table.find(rows[is_whole & ~is_possible], what, passed_over)
    found = Stations(rows, hole, depth, azimuth % 360, dip).only(is_possible)
    if not len(found.rows):
        return found
    remark = f"The angles in {table.name} are zenith angles, from the vertical."
    if not is_zenith:
        dip, remark = downward(found.dip, found.hole, collars.points * metres, rule, table.name)
        found = replace(found, dip=dip)
    table.notes.remarks.append(remark)
    if (is_level := np.abs(found.dip) < _NEARLY_LEVEL).mean() > 0.5:
        table.find(
            found.rows[is_level],
            "Most dips are nearly level, as if they were measured from the vertical.",
            'They were taken as from the horizontal. If they are not, head them "zenith".',
        )
    _, first = np.unique(down_holes(found.hole, found.depth), return_index=True)
    if table.kind == "surveys" and not table.has("depth_to"):
        what = "{n} [survey repeats|surveys repeat] a depth of [its hole|their holes]."
        table.find(np.delete(found.rows, first), what, "The first at each depth was used.")
    return _without_doglegs(table, found.only(first), metres)


def _without_doglegs(table: OpenTable, found: Stations, metres: float) -> Stations:
    listed = found.rows
    for _ in range(_PASSES):
        if not (wrong := _wrong_stations(found)).any():
            break
        found = found.only(~wrong)
    table.find(
        np.setdiff1d(listed, found.rows),
        "{n} [survey points|surveys point] in a direction that the rest of the hole rules out.",
        LEFT_OUT,
    )
    turns, lengths = _turns(found, 1), np.diff(found.depth, prepend=0) * metres
    table.find(
        found.rows[(turns > _SHARP_TURN) & (turns > _SHARP_TURN_PER_M * lengths)],
        f"{{n}} [survey turns|surveys turn] the hole by over {_SHARP_TURN:g}°, more sharply than "
        "rods bend.",
        "[It was|They were] used, since either side of the dogleg may be the right one.",
    )
    return found


def _turns(found: Stations, back: int) -> Floats:
    """In degrees, from the station that many before in the same hole; or 0."""
    along = directions(found.azimuth, found.dip)
    turns = np.degrees(angles_between(along, np.roll(along, back, axis=0)))
    has_one = (found.hole == np.roll(found.hole, back)) & (np.arange(len(turns)) >= back)
    return np.where(has_one, turns, 0.0)


def _wrong_stations(found: Stations) -> Mask:
    """Those that swerve between two that agree; or else, of two that reverse, the odd one."""
    into = _turns(found, 1)
    least = np.minimum(into, np.roll(into, -1))
    swerves = (least > _SHARP_TURN) & (np.roll(_turns(found, 2), -1) < least / 2)
    # Between two wrong ones, a right one seems to swerve too.
    swerves &= ~np.roll(swerves, 1)
    if swerves.any():
        return np.asarray(swerves)
    along = directions(found.azimuth, found.dip)
    usual = np.column_stack([np.bincount(found.hole, axis) for axis in along.T])[found.hole]
    # Of only two, the one that points further down is believed.
    agreement = (along * usual).sum(axis=1) - 1e-6 * along[:, 2]
    reverses, is_odder = into > _REVERSAL, agreement <= np.roll(agreement, 1)
    return np.asarray((reverses & is_odder) | np.roll(reverses & ~is_odder, -1))


def _find_past_the_end(
    table: OpenTable, found: Stations, assays: Logged, collars: Collars, metres: float
) -> None:
    last = np.full(len(collars.rows), np.nan)
    np.fmax.at(last, assays.hole, assays.bottom)
    is_past = found.depth > np.fmax(last, collars.depths)[found.hole] + _PAST_THE_END_M / metres
    is_stated = np.isfinite(collars.depths)[found.hole]
    for rows, end in ((is_stated, "stated depth"), (~is_stated, "last interval")):
        table.find(
            found.rows[is_past & rows],
            f"{{n}} [survey lies|surveys lie] past the end of the hole, going by its {end}.",
            "[It was|They were] used only to bend the hole above that end.",
        )


def _find_unsurveyed_collars(
    table: OpenTable, found: Stations, by_collar: Ints, collars: Collars
) -> None:
    """`by_collar` are the holes whose direction at depth 0 the collars give."""
    holes, first = np.unique(found.hole, return_index=True)
    table.find(
        found.rows[first[(found.depth[first] > 0) & ~np.isin(holes, by_collar)]],
        "{n} [hole has|holes have] no survey at depth 0.",
        "The first survey's direction was used from the collar down.",
    )
    collars.table.find(
        collars.rows[np.setdiff1d(by_collar, holes)],
        "{n} [hole has|holes have] no survey but the direction of [its collar|their collars].",
        "[It was|They were] taken as straight.",
        COLLARS_NAMED,
    )
