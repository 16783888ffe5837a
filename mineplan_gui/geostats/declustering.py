"""Cell declustering: weights that undo the crowding of holes in the rich parts."""

import numpy as np

from mineplan_gui.arrays import Floats

_ORIGINS = 5
_SIZES_TRIED = 14


def cell_weights(points: Floats, lengths: Floats, size: float) -> Floats:
    """Weights with a mean of 1. Each cube with data has one share, split by its samples' lengths.

    They are averaged over five origins along the cubes' diagonal, placed as in GSLIB's declus.

    >>> points = np.array([[0, 0, 0], [0.1, 0, 0], [50, 0, 0]])
    >>> cell_weights(points, np.ones(3), 10.0)
    array([0.75, 0.75, 1.5 ])
    """
    from_corner = points - points.min(axis=0) + 0.01
    step = np.minimum(size / _ORIGINS, np.ptp(points, axis=0) / 2)
    weights = np.zeros(len(points))
    for origin in range(_ORIGINS):
        x, y, z = ((from_corner + origin * step) // size).astype(np.int64).T
        cells, cell = np.unique((z * (y.max() + 1) + y) * (x.max() + 1) + x, return_inverse=True)
        weights += lengths / np.bincount(cell, lengths)[cell] / len(cells)
    scaled: Floats = weights / weights.mean()
    return scaled


def decluster(points: Floats, lengths: Floats, influence: Floats) -> tuple[Floats, float]:
    """The cell weights that best follow `influence`, the rock nearest each sample, and their size.

    The grades have no say, so a size is not picked for the lowest mean that noise can give.
    """
    span = float(np.ptp(points, axis=0).max())
    if not span:
        return lengths / lengths.mean(), 0.0
    wanted = influence / influence.mean()
    sizes = [float(f"{size:.2g}") for size in np.geomspace(span / 150, span / 3, _SIZES_TRIED)]
    tried = ((cell_weights(points, lengths, size), size) for size in sizes)
    return min(tried, key=lambda each: float(np.square(each[0] - wanted).sum()))
