"""The columns of a grid that outlines in plan cover."""

from collections.abc import Sequence

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.model.grid import Grid

_HAIR = 1e-4  # of a block: an outline along a block's side does not cover it


def covered_columns(grid: Grid, outlines: Sequence[Sequence[Sequence[float]]]) -> Mask:
    """[y, x]: those of which any part is inside an outline."""
    covered = np.zeros(grid.shape[1:], bool)
    for outline in outlines:
        world = np.column_stack([np.array(outline), np.zeros(len(outline))])
        starts = (grid.to_local(world) / grid.size)[:, :2]
        ends = np.roll(starts, -1, axis=0)
        covered |= _centres_inside(starts, ends, covered.shape)
        for start, end in zip(starts, ends, strict=True):
            _mark_crossed(covered, start, end)
    return covered


def _centres_inside(starts: Floats, ends: Floats, shape: tuple[int, ...]) -> Mask:
    """A centre is inside if an odd number of sides pass west of it."""
    inside, centres = np.zeros(shape, bool), np.arange(shape[1]) + 0.5
    for row in range(max(int(starts[:, 1].min()), 0), min(int(starts[:, 1].max()) + 1, shape[0])):
        passes = (starts[:, 1] <= row + 0.5) != (ends[:, 1] <= row + 0.5)
        (x0, y0), (x1, y1) = starts[passes].T, ends[passes].T
        crossings = np.sort(x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0))
        inside[row] = np.searchsorted(crossings, centres) % 2
    return inside


def _mark_crossed(covered: Mask, start: Floats, end: Floats) -> None:
    """Cut the side at every grid line; the middle of each piece is in a column that it crosses."""
    counts, cuts = np.array(covered.shape[::-1]), [np.array([0.0, 1.0])]
    for first, last, count in zip(start, end, counts, strict=True):
        low, high = max(np.ceil(min(first, last)), 0), min(max(first, last), count + 1)
        cuts.append((np.arange(low, high) - first) / ((last - first) or 1.0))
    shares = np.unique(np.concatenate(cuts))
    middles = start + np.outer((shares[1:] + shares[:-1]) / 2, end - start)
    is_within = (np.abs(middles - middles.round()) > _HAIR) & (middles > 0) & (middles < counts)
    x, y = middles[is_within.all(axis=1)].astype(np.intp).T
    covered[y, x] = True
