"""What the readers of meshes and grids share: their limits, and triangles from numbered corners."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

HUGE = 1e12  # No real coordinate comes near.
EXPORT_AGAIN = "Copy or export the file again."
_BYTES_PER_TRIANGLE = 150


class ElementNeeded(InputError):
    """The error of a file with several `parts` that could be meant."""

    def __init__(self, cause: str, parts: Sequence[str], file: Path) -> None:
        self.parts = tuple(parts)
        super().__init__(cause, "Export the one that is wanted to a file of its own.", file=file)


def require_room(triangles: float, path: Path) -> None:
    remedy = "Clip it to the model's area, or export it with fewer triangles or larger cells."
    require_memory(_BYTES_PER_TRIANGLE * triangles, "The surface", remedy, file=path)


def check_coordinates(coordinates: Floats, path: Path) -> None:
    if coordinates.size and not -HUGE < coordinates.min() <= coordinates.max() < HUGE:
        raise InputError("A coordinate is huge or is not a number.", EXPORT_AGAIN, file=path)


def corners_at(points: Floats, corners: Ints, path: Path) -> Floats:
    """The points that `corners` count from 0."""
    if corners.size and not 0 <= corners.min() <= corners.max() < len(points):
        cause = f"The file refers to a point that is not among its {len(points):,}."
        raise InputError(cause, EXPORT_AGAIN, file=path)
    require_room(corners.size / 3, path)
    return points[corners]


def grid_triangles(nodes: Floats, progress: Progress, more: Sequence[Floats] = ()) -> Floats:
    """Two for each cell of [row, column, xyz] whose corners all have an elevation, and `more`."""
    has = ~np.isnan(nodes[..., 2])
    is_whole = has[:-1, :-1] & has[:-1, 1:] & has[1:, :-1] & has[1:, 1:]
    ends = np.r_[0, 2 * is_whole.sum(axis=1).cumsum()]
    triangles = np.empty((ends[-1] + sum(map(len, more)), 3, 3))
    step = max(100_000 // nodes.shape[1], 1)
    for first in range(0, len(is_whole), step):
        progress.report("Triangulating the grid", first / len(is_whole))
        rows, whole = nodes[first : first + step + 1], is_whole[first : first + step]
        a, b, c, d = rows[:-1, :-1], rows[:-1, 1:], rows[1:, 1:], rows[1:, :-1]
        pairs = np.stack([a, b, c, a, c, d], axis=2)[whole].reshape(-1, 3, 3)
        triangles[ends[first] : ends[first] + len(pairs)] = pairs
    triangles[ends[-1] :] = np.concatenate([np.empty((0, 3, 3)), *more])
    return triangles


def gap_rims(nodes: Floats) -> Floats:
    """The nodes of [row, column, xyz] that have an elevation, and a neighbour without."""
    lacks = np.isnan(nodes[..., 2])
    near = np.pad(lacks, 1)
    near = near[:-2] | near[1:-1] | near[2:]
    rims: Floats = nodes[(near[:, :-2] | near[:, 1:-1] | near[:, 2:]) & ~lacks]
    return rims
