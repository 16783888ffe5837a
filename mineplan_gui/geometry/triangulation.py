"""Delaunay triangles over many points, a tile at a time so that the work can be cancelled.

A tile's triangle whose circumcircle stays inside the tile is a triangle of the whole. Every other
triangle of the whole joins corners of those that failed this test, or points on a tile's hull.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.progress import Progress

_POINTS_PER_TILE = 20_000
# Four corners on one circle, as on any lattice, slow Qhull down; a slight skew leaves none.
_SKEW = np.array([[1 + 3e-7, 0, 0], [1e-6, 1, 0], [0, 0, 1]])


def triangle_layers(points: Floats, progress: Progress) -> Iterator[Floats]:
    """Arrays of [triangle, corner, xyz]. Where two overlap in plan, the earlier one holds."""
    points = _one_in_each_place(points)
    rows = int(np.count_nonzero(points[:, 0] == points[0, 0]))
    if _is_lattice(points, rows):
        yield from _between_lines(points.reshape(-1, rows, 3), progress)
        return
    middle, unskew = points.mean(axis=0), np.linalg.inv(_SKEW)
    for triangles in _by_tiles((points - middle) @ _SKEW, progress):
        yield triangles @ unskew + middle


def _is_lattice(points: Floats, rows: int) -> bool:
    if len(points) % rows:
        return False
    x, y = points[:, 0].reshape(-1, rows), points[:, 1].reshape(-1, rows)
    return bool(min(x.shape) > 1 and (x == x[:, :1]).all() and (y == y[0]).all())


def _between_lines(lattice: Floats, progress: Progress) -> Iterator[Floats]:
    for done, (west, east) in enumerate(pairwise(lattice)):
        progress.report("Triangulating the topography", done / len(lattice))
        yield np.stack([west[:-1], east[:-1], east[1:]], axis=1)
        yield np.stack([west[:-1], east[1:], west[1:]], axis=1)


def _by_tiles(points: Floats, progress: Progress) -> Iterator[Floats]:
    tiles = list(_tiles(points))
    seams = points
    if len(tiles) > 1:
        unsettled = []
        with ThreadPool() as pool:
            for done, (triangles, rest) in enumerate(pool.map(_settled, tiles)):
                progress.report("Triangulating the topography", done / len(tiles))
                unsettled.append(rest)
                yield triangles
        seams = np.concatenate(unsettled)
    yield seams[_delaunay(seams)[0]]


def _one_in_each_place(points: Floats) -> Floats:
    """The highest, in order of x and then y."""
    points = points[np.lexsort((-points[:, 2], points[:, 1], points[:, 0]))]
    return points[np.r_[True, np.diff(points[:, :2], axis=0).any(axis=1)]]


def _tiles(points: Floats) -> Iterator[Floats]:
    if len(points) <= _POINTS_PER_TILE:
        yield points
        return
    half = len(points) // 2
    along = max(points[:, 0], points[:, 1], key=lambda axis: float(np.ptp(axis)))
    order = np.argpartition(along, half)
    yield from _tiles(points[order[:half]])
    yield from _tiles(points[order[half:]])


def _delaunay(points: Floats) -> tuple[Ints, Ints]:
    """Rows of corners, and the points on the hull. Points in a line have no triangles."""
    from scipy.spatial import Delaunay, QhullError  # slow to import

    try:
        mesh = Delaunay(points[:, :2] - points[:, :2].mean(axis=0))
    except QhullError:
        return np.empty((0, 3), int), np.arange(len(points))
    # Qhull can name its own point at infinity in a flat triangle.
    corners, hull = mesh.simplices, mesh.convex_hull.ravel()
    return corners[(corners < len(points)).all(axis=1)], hull[hull < len(points)]


def _settled(tile: Floats) -> tuple[Floats, Floats]:
    """The triangles that no point beyond the tile can change, and the points still in question."""
    corners, hull = _delaunay(tile)
    plan = tile[:, 0] + 1j * tile[:, 1]
    first = plan[corners[:, 0]]
    b, c = plan[corners[:, 1]] - first, plan[corners[:, 2]] - first
    with np.errstate(all="ignore"):
        to_centre = (abs(b) ** 2 * c - abs(c) ** 2 * b) / (b.conj() * c - b * c.conj())
        centre, radius = first + to_centre, abs(to_centre) * (1 + 1e-6)
        inside = np.ones(len(corners), bool)
        for at, axis in ((centre.real, tile[:, 0]), (centre.imag, tile[:, 1])):
            inside &= (at - radius > axis.min()) & (at + radius < axis.max())
    return tile[corners[inside]], tile[np.union1d(corners[~inside], hull)]
