"""Telling strings of spot heights from lines, which a Surpac file does not mark.

Lines between spot heights would cut through hills. A contour is level, so only strings that slope
are in question; of those, a crest or a toe does none of the things that are looked for here.
"""

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.progress import Progress

_SHARP_TURN = -0.5  # the cosine of 120°
_TELLING_SHARE = 0.2  # of a string's length
_WINDING = 1.1  # a string's length over that of the box round it
_BESIDE = 1.2  # steps; on a square lattice the next row is 1.12 from a step's middle
_NEIGHBOURS = 6
_LONGEST_STEPS = 10
_CLASH = 1.0  # between the elevations of two lines where they cross


def are_spot_heights(points: Floats, counts: Ints, are_known: Mask, progress: Progress) -> Mask:
    """By string. `points` are those of all, end to end, and `counts` how many each has."""
    starts, owner = counts.cumsum() - counts, np.repeat(np.arange(len(counts)), counts)
    steps = np.diff(points, axis=0, append=points[-1:])
    steps[starts + counts - 1] = 0
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    totals, slopes = np.bincount(owner, lengths), np.bincount(owner, steps[:, 2] != 0) > 0

    # Rows of points, and scattered ones, double back at both ends of a step.
    turns = (steps[:-1, :2] * steps[1:, :2]).sum(axis=1)
    is_sharp = turns < _SHARP_TURN * lengths[:-1] * lengths[1:]
    zigzag = np.bincount(owner, lengths * (np.r_[False, is_sharp] & np.r_[is_sharp, False]))
    found: Mask = are_known | (slopes & (zigzag > _TELLING_SHARE * totals))

    box = np.maximum.reduceat(points[:, :2], starts) - np.minimum.reduceat(points[:, :2], starts)
    for string in np.flatnonzero(slopes & ~found & (totals > _WINDING * 2 * box.sum(axis=1))):
        progress.check()
        found[string] = _fills_an_area(points[starts[string] : starts[string] + counts[string], :2])

    if (slopes & ~found).any():
        lengths[found[owner]] = 0
        # The harm is in a string's longest steps, so only those are tried.
        order = np.lexsort((-lengths, owner))
        tried = order[np.arange(len(order)) - starts[owner] < _LONGEST_STEPS]
        tried = tried[slopes[owner[tried]] & (lengths[tried] > 0)]
        clashes = _clash(points, steps, lengths, tried, progress)
        length, clashing = (
            np.bincount(owner[each], lengths[each], len(counts)) for each in (tried, tried[clashes])
        )
        found |= clashing > _TELLING_SHARE * length
    return found


def _fills_an_area(plan: Floats) -> bool:
    """Whether it comes back beside itself, as a surveyor does who walks up and down."""
    from scipy.spatial import KDTree  # Slow to import.

    lengths = np.linalg.norm(np.diff(plan, axis=0), axis=1)
    along, total = np.r_[0, lengths.cumsum()], lengths.sum()
    away, near = KDTree(plan).query((plan[:-1] + plan[1:]) / 2, min(_NEIGHBOURS, len(plan)))
    walk = np.abs(along[near] - (along[:-1] + lengths / 2)[:, None])
    if (plan[0] == plan[-1]).all():
        walk = np.minimum(walk, total - walk)
    is_beside = ((away < _BESIDE * lengths[:, None]) & (walk > 2 * away)).any(axis=1)
    # A jump past other points, as back to the start, tells though it is one step of many.
    is_jump = np.min(away, axis=1) < lengths / 4
    return bool(
        lengths[is_beside].sum() > total / 2
        or lengths[is_jump].sum() > np.ptp(plan, axis=0).max() / 2
    )


def _clash(points: Floats, steps: Floats, lengths: Floats, tried: Ints, progress: Progress) -> Mask:
    """Whether each step that is `tried` crosses one no longer, at another elevation."""
    import shapely  # Slow to import.

    drawn = np.flatnonzero(lengths)
    lines = shapely.linestrings(np.stack([points, points + steps], axis=1)[drawn, :, :2])
    tree, clashes = shapely.STRtree(lines), np.zeros(len(tried), bool)
    at_once = max(2_000_000 // len(drawn), 16)  # Each may meet all the others.
    for first in range(0, len(tried), at_once):
        progress.check()
        place, other = tree.query(lines[np.searchsorted(drawn, tried[first : first + at_once])])
        a, b = tried[first + place], drawn[other]
        apart = points[b] - points[a]
        with np.errstate(all="ignore"):
            on_a, on_b = (_cross(apart, steps[n]) / _cross(steps[a], steps[b]) for n in (b, a))
            rise = apart[:, 2] + on_b * steps[b, 2] - on_a * steps[a, 2]
        # A line may end on another, or pass through a vertex of it.
        crosses = (np.abs(on_a - 0.5) < 0.49) & (np.abs(on_b - 0.5) <= 0.5)
        clashes[first + place[crosses & (np.abs(rise) > _CLASH) & (lengths[b] <= lengths[a])]] = (
            True
        )
    return clashes


def _cross(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])
