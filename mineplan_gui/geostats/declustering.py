"""Cell declustering: weights that undo the crowding of holes in the rich parts."""

import numpy as np

from mineplan_gui.arrays import Floats

_ORIGINS = 5
_EQUAL_SHARE = 0.05  # so that a cell beside the blocks, and nearest to none, still counts a little


def cell_weights(
    points: Floats, lengths: Floats, size: float, rock: Floats | None = None
) -> Floats:
    """Weights with a mean of 1. Each cube with data has a share, split by its samples' lengths.

    The shares are equal, as in GSLIB's declus, or else follow the `rock` that is nearest to the
    cube's samples. That allows for empty cubes and for those at the edge, so the size matters
    little. The weights are averaged over five origins along the cubes' diagonal.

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
        shares = np.full(len(cells), 1 / len(cells))
        if rock is not None and rock.any():
            shares += (1 - _EQUAL_SHARE) * (np.bincount(cell, rock) / rock.sum() - shares)
        weights += lengths * (shares / np.bincount(cell, lengths))[cell]
    scaled: Floats = weights / weights.mean()
    return scaled
