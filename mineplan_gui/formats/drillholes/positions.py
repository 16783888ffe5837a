"""The positions of collars or samples: those that are missing, mistyped or far from the rest."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.formats.drillholes.open_table import COLLARS_NAMED, LEFT_OUT, OpenTable

_FEWEST_TO_JUDGE = 3
_TRIED_AS_MIDDLE = 100
_SAMPLED = 2000
# Each is a least distance in metres, and a multiple of the radius that holds half the points.
_SUSPECT = (1_000.0, 6.0)
_LONE = (5_000.0, 15.0)
_ELSEWHERE = (100_000.0, 15.0)
_MOST_RELIEF_M = 4_000.0
_HIGH_M = 200.0
_LOST_DECIMALS = range(2, 8)


def checked_positions(table: OpenTable, rows: Mask, metres: float) -> Floats:
    """Rows of x, y and z, mended where that is safe and NaN where they cannot be used.

    `metres` is the length of the unit. Rows other than `rows` are NaN too.
    """
    one, many = ("collar", "collars") if table.kind == "collars" else ("sample", "samples")
    find = partial(table.find, most=COLLARS_NAMED) if table.kind == "collars" else table.find
    z = table.numbers("z") if table.has("z") else np.zeros(len(rows))
    points = np.column_stack([table.numbers("x"), table.numbers("y"), z])
    known = rows & np.isfinite(points).all(axis=1)
    at_zero = (points[:, :2] == 0).all(axis=1)
    others = np.abs(points[known & ~at_zero, :2]).max(axis=1)
    if len(others) and others.min() * metres > _ELSEWHERE[0]:
        known &= ~at_zero  # A database's stand-in for a collar that is yet to be surveyed.
    heights = z[known & (z != 0)]
    if 2 * len(heights) > known.sum() and heights.min() > max(np.ptp(heights), _HIGH_M / metres):
        known &= z != 0  # So is sea level, far below all the others.
    with_holes = ", with [its hole|their holes]." if table.kind == "collars" else "."
    left_out = LEFT_OUT.removesuffix(".") + with_holes
    find(rows & ~known, f"{{n}} [{one} lacks|{many} lack] a coordinate.", left_out)
    points[~known] = np.nan
    if not known.any():
        cause = f"No {one} has all its coordinates."
        raise table.raw.error(cause, "Check the columns of x, y and z.", table.setting)
    if len(np.unique(points[known, :2][:: known.sum() // _SAMPLED + 1], axis=0)) < _FEWEST_TO_JUDGE:
        return points
    _refuse_degrees(table, points[known, :2] / table.scales.get("x", 1.0))

    middle, radius = _middle(points[known, :2])
    suspect, lone, elsewhere = (
        max(least / metres, times * radius) for least, times in (_SUSPECT, _LONE, _ELSEWHERE)
    )

    def away(level: Floats) -> Floats:
        return np.asarray(np.linalg.norm(level - middle, axis=1))

    level = points[:, :2]
    unpointed = np.zeros(len(rows), bool)
    for row in np.flatnonzero(away(level) > elsewhere)[:_SAMPLED]:
        if (mended := _with_decimal_points(level[row], middle, lone)) is not None:
            level[row], unpointed[row] = mended, True
    turned = away(level[:, ::-1])
    swapped = (away(level) > suspect) & (turned < np.minimum(away(level) / 5, lone))
    level[swapped] = level[swapped, ::-1]
    find(swapped, f"{{n}} [{one} has|{many} have] x and y swapped.", "They were swapped back.")
    find(
        unpointed,
        f"{{n}} [{one} has|{many} have] a coordinate that has lost its decimal point.",
        "It was put back, which brings [it|them] among the rest.",
    )

    far = away(level) > elsewhere
    if (outlying := (away(level) > lone) & ~far).any():
        # Three together are a prospect of their own.
        company, _ = KDTree(level[known]).query(level[outlying], k=[_FEWEST_TO_JUDGE])
        far[outlying] = np.ravel(company) > lone
    far |= np.abs(points[:, 2] - np.median(points[known, 2])) * metres > _MOST_RELIEF_M
    find(far, f"{{n}} [{one} lies|{many} lie] far from the rest.", left_out)
    points[far] = np.nan
    return points


def _middle(level: Floats) -> tuple[Floats, float]:
    """The point around which half of them lie most closely, and the radius that holds that half."""
    level = np.unique(level[:: len(level) // _SAMPLED + 1], axis=0)
    tried = level[:: len(level) // _TRIED_AS_MIDDLE + 1]
    distances = np.sort(np.linalg.norm(tried[:, None] - level, axis=2), axis=1)
    radii = distances[:, max((len(level) - 1) // 2, 1)]
    return tried[radii.argmin()], float(radii.min())


def _with_decimal_points(point: Floats, middle: Floats, reach: float) -> Floats | None:
    """641243913 for 641243.913, as a spreadsheet in another language makes it; in either order."""
    divisors = 10.0 ** np.array([0, *_LOST_DECIMALS])
    # Near the origin, any number would fit once it had been divided enough.
    if np.abs(middle).min() < 10 * reach:
        return None
    for target in (middle, middle[::-1]):
        tried = point[:, None] / divisors
        best = np.abs(tried - target[:, None]).argmin(axis=1)
        mended = tried[[0, 1], best]
        if best.any() and np.linalg.norm(mended - target) < reach:
            return np.asarray(mended)
    return None


def _refuse_degrees(table: OpenTable, level: Floats) -> None:
    if np.abs(level).max() <= 180 and np.abs(level).min() > 1 and np.ptp(level, axis=0).max() < 0.5:
        raise table.raw.error(
            "The x and y look like degrees of longitude and latitude.",
            "Export eastings and northings, in metres or feet.",
            table.setting,
        )
