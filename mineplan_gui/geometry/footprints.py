"""The ground that rings, lines and triangles cover in plan. Shapely's shapes, then plain rings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.progress import Progress

Shape = Any  # one of Shapely's
GAP = 0.01  # ends that are this near meet
_PRECISION = 0.001


def merged(shapes: Sequence[Shape]) -> Shape:
    return shapely.union_all(list(shapes))


def inside_ring(ring: Floats, progress: Progress) -> Shape:
    """Where a ring crosses itself or goes round twice, the overlap is inside it too."""
    progress.check()
    if len(ring) > 2 and (polygon := shapely.Polygon(ring[:, :2])).is_valid:
        return polygon
    return inside_sides(np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)[..., :2], progress)


def inside_loops(loops: Sequence[Floats], progress: Progress) -> tuple[Shape, Shape, int]:
    """What a hatch fills, its holes, and how many islands lie in those.

    A loop within an odd number of others is a hole. Loops that only overlap, or that repeat each
    other, do not cancel.
    """
    shapes = [inside_ring(loop, progress) for loop in loops]
    depths, filled = depths_of(shapes, progress), merged([])
    for depth in np.unique(depths):
        level = merged([shapes[n] for n in np.flatnonzero(depths == depth)])
        filled = filled.difference(level) if depth % 2 else filled.union(level)
    return filled, merged(shapes).difference(filled), int(np.count_nonzero(depths == 2))


def depths_of(shapes: Sequence[Shape], progress: Progress) -> Ints:
    """How many others each shape lies within, one inside the next."""
    tree, depths = shapely.STRtree(shapes), np.zeros(len(shapes), int)
    areas = np.array([shape.area for shape in shapes])
    for place in np.argsort(-areas):
        progress.check()
        near = tree.query(shapes[place])
        near = near[areas[near] > 1.001 * areas[place]]
        for other in near[np.argsort(-depths[near])]:
            if shapes[place].difference(shapes[other]).area < 0.001 * areas[place]:
                depths[place] = depths[other] + 1
                break
    return depths


def rim_of(triangles: Floats) -> Floats:
    """[side, end, xy]: the sides that go anticlockwise round the triangles, seen from above.

    A side between two triangles is gone along both ways and cancels, so few are left.
    """
    turns = np.sign(_doubled_areas(triangles))
    points = (triangles[..., 0] + 1j * triangles[..., 1]).ravel()
    corners, numbers = np.unique(points, return_inverse=True)
    starts = numbers.reshape(-1, 3)
    ends = np.roll(starts, -1, axis=1)
    keys = np.minimum(starts, ends) * len(corners) + np.maximum(starts, ends)
    sides, side_of = np.unique(keys.ravel(), return_inverse=True)
    times = np.bincount(side_of, (np.sign(ends - starts) * turns[:, None]).ravel()).astype(int)
    pairs = np.column_stack(np.divmod(sides, len(corners)))
    pairs[times < 0] = pairs[times < 0, ::-1]
    rim = corners[np.repeat(pairs, np.abs(times), axis=0)]
    return np.stack([rim.real, rim.imag], axis=-1)


def walls_of(triangles: Floats) -> Floats:
    """[side, end, xy]: the lines in plan of the triangles that stand upright."""
    sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2)[..., :2]
    lengths = np.linalg.norm(sides[:, :, 1] - sides[:, :, 0], axis=2)
    is_upright = np.abs(_doubled_areas(triangles)) < GAP * lengths.max(axis=1)
    return np.unique(sides[is_upright, lengths[is_upright].argmax(axis=1)], axis=0)


def _doubled_areas(triangles: Floats) -> Floats:
    (x1, y1), (x2, y2) = (triangles[:, 1:, :2] - triangles[:, :1, :2]).transpose(1, 2, 0)
    return np.asarray(x1 * y2 - x2 * y1)


def inside_sides(sides: Floats, progress: Progress) -> Shape:
    """The ground that directed sides, [side, end, xy], wind round."""
    lines = shapely.linestrings(sides)
    tree, inside = shapely.STRtree(lines), []
    for face in _faces(lines):
        progress.check()
        x, y = face.representative_point().coords[0]
        level = sides[tree.query(shapely.LineString([(x, y), (sides[..., 0].max(), y)]))]
        (x0, y0), (x1, y1) = (level - (x, y)).transpose(1, 2, 0)
        rising = (y1 > 0).astype(int) - (y0 > 0)
        if rising[rising * (x0 * y1 - x1 * y0) > 0].sum():  # those that pass east of the point
            inside.append(face)
    return merged(inside)


def inside_lines(lines: Sequence[Floats]) -> list[Shape]:
    """The ground inside each loop that lines make where they meet."""
    from scipy.spatial import KDTree  # Slow to import.

    ends = np.unique([line[end, :2] for line in lines for end in (0, -1)], axis=0).reshape(-1, 2)
    bridges = ends[KDTree(ends).query_pairs(GAP, output_type="ndarray")]
    faces = _faces([shapely.LineString(line[:, :2]) for line in (*lines, *bridges)])
    return [shapely.Polygon(face.exterior) for face in faces]


def _faces(lines: Sequence[Shape]) -> list[Shape]:
    cut = shapely.union_all(shapely.multilinestrings(lines), grid_size=_PRECISION)
    return list(shapely.get_parts(shapely.polygonize([cut]))) if len(lines) else []


def beyond(ground: Shape, lines: Sequence[Floats]) -> list[Floats]:
    """The lines that leave the ground."""
    if not len(lines):
        return []
    shapely.prepare(reach := ground.buffer(2 * GAP, quad_segs=2))
    return [line for line in lines if not reach.covers(shapely.LineString(line[:, :2]))]


def plain_rings(ground: Shape, progress: Progress) -> Iterator[Floats]:
    """Rings that together cover the ground. A piece with holes is cut through them."""
    for piece in shapely.get_parts(ground):
        progress.check()
        if not piece.area:
            continue
        # A sliver that rounding has left is no hole.
        holes = [h for h in map(shapely.Polygon, piece.interiors) if h.area > GAP * h.length]
        if not holes:
            ring = shapely.Polygon(piece.exterior).simplify(_PRECISION).exterior
            yield shapely.get_coordinates(ring)[:-1]
            continue
        west, south, east, north = piece.bounds
        x, y = np.sort([hole.representative_point().coords[0] for hole in holes], axis=0)[
            len(holes) // 2
        ]
        halves = (west, south, x, north), (x, south, east, north)
        if east - west < north - south:
            halves = (west, south, east, y), (west, y, east, north)
        for half in halves:
            yield from plain_rings(piece.intersection(shapely.box(*half)), progress)
