"""Sheets of triangles over a grid's plan, which can be trimmed and sliced along any contour."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.model.grid import Grid

_NODES_OVER_PIT, _NODES_ELSEWHERE, _FINEST = 14_000, 6_000, 4
_MARGIN = 2  # columns


@dataclass(frozen=True, eq=False)
class Sheet:
    """Triangles, anticlockwise from above. A row of `values` is a point's x, y, z and any more."""

    values: Floats
    triangles: Ints

    @classmethod
    def loose(cls, corners: Floats) -> Sheet:
        """From [triangle, corner, value]."""
        values = corners.reshape(-1, corners.shape[-1])
        return cls(values, np.arange(len(values), dtype=np.int32).reshape(-1, 3))

    @classmethod
    def joined(cls, sheets: Sequence[Sheet]) -> Sheet:
        starts = np.cumsum([0, *(len(each.values) for each in sheets)]).tolist()
        return cls(
            np.concatenate([each.values for each in sheets]),
            np.concatenate([each.triangles + n for each, n in zip(sheets, starts, strict=False)]),
        )

    def with_columns(self, *columns: int) -> Sheet:
        return Sheet(self.values.take(columns, axis=1), self.triangles)

    def only(self, chosen: Mask) -> Sheet:
        """The chosen triangles, without the points that they do not use."""
        triangles = self.triangles.compress(chosen, axis=0)
        is_used = np.zeros(len(self.values), bool)
        is_used[triangles] = True
        places = is_used.cumsum(dtype=np.int32) - 1
        return Sheet(self.values.compress(is_used, axis=0), places.take(triangles))

    def touching(self, points: Mask) -> Sheet:
        return self.only(self._corners_inside(points) > 0)

    def where(self, field: Floats) -> Sheet:
        """The part where a field, given at the points, is above zero."""
        inside = self._corners_inside(field)
        corners, crossings, is_tip_inside = self._crossed(field, inside)
        _, b, c, ab, ac = both = np.concatenate([corners, crossings], axis=1).swapaxes(0, 1)
        tips = np.stack([both[0], ab, ac], axis=1)[is_tip_inside]
        bases = (np.stack(each, axis=1)[~is_tip_inside] for each in ((ab, b, c), (ab, c, ac)))
        return Sheet.joined([self.only(inside == 3), Sheet.loose(np.concatenate([tips, *bases]))])

    def contour(self, field: Floats) -> Floats:
        """[segment, end, value]: where a field, given at the points, is zero."""
        return self._crossed(field, self._corners_inside(field))[1]

    def _corners_inside(self, field: Floats | Mask) -> AnyArray:
        a, b, c = (field > 0).view(np.uint8).take(self.triangles).T
        count: AnyArray = a + b + c
        return count

    def _crossed(self, field: Floats, inside: AnyArray) -> tuple[Floats, Floats, Mask]:
        """Of the triangles that the contour crosses, each turned to start at its lone corner:
        the corners, the two crossings, and whether that corner is inside.
        """
        crossed = np.flatnonzero((inside == 1) | (inside == 2))
        triangles, is_tip_inside = self.triangles[crossed], inside[crossed] == 1
        tip = ((field[triangles] > 0) == is_tip_inside[:, None]).argmax(axis=1)
        triangles = np.take_along_axis(triangles, (tip[:, None] + np.arange(3)) % 3, axis=1)
        corners, at = self.values[triangles], field[triangles]
        shares = (at[:, :1] / (at[:, :1] - at[:, 1:]))[..., None].astype(corners.dtype)
        return corners, corners[:, :1] + shares * (corners[:, 1:] - corners[:, :1]), is_tip_inside


@dataclass(frozen=True, eq=False)
class Lattice:
    """Nodes in rows over a grid's plan, out to its sides, in the grid's own coordinates."""

    grid: Grid
    x: Floats
    y: Floats

    @classmethod
    def over(cls, grid: Grid, pit: Mask) -> Lattice:
        """Closest around the pit's columns [y, x]. There are about as many nodes in any model."""
        spans = _spans(pit)
        columns = max(math.prod(map(len, spans)), 1)
        parts = math.sqrt(_NODES_OVER_PIT / columns)
        close = 1 / min(int(parts), _FINEST) if parts >= 1 else 1 / parts
        apart = max(round(math.sqrt(pit.size / _NODES_ELSEWHERE)), 1)
        nodes = []
        for count, size, span in zip(grid.count, grid.size, spans, strict=False):
            around = range(0, span.start, apart), range(span.stop, count, apart)
            centres = np.concatenate([*around, np.arange(span.start, span.stop - 0.9, close)])
            nodes.append(np.unique([0, *centres + 0.5, count]) * size)
        return cls(grid, *nodes)

    def sheet(self, *fields: Floats) -> Sheet:
        """Each field is given at the columns' centres, as [y, x]. The first is the height."""
        values = np.empty((len(self.y), len(self.x), 2 + len(fields)), np.float32)
        values[..., 0], values[..., 1] = self.x, self.y[:, None]
        for place, field in enumerate(fields, 2):
            values[..., place] = _between(
                _between(field.astype(np.float32), self.y / self.grid.size[1]).T,
                self.x / self.grid.size[0],
            ).T
        return Sheet(values.reshape(-1, values.shape[-1]), self._triangles)

    def outline(self, sheet: Sheet, field: Floats) -> Floats:
        """[segment, end, xyz]: where a field on one of its whole sheets is zero.

        Segments are about a block long, since many short ones would draw as a dotted line.
        """
        from contourpy import contour_generator  # these are slow to import
        from scipy.ndimage import map_coordinates

        shape, ends = (len(self.y), len(self.x)), [np.empty((0, 2, 2))]
        for each in contour_generator(self.x, self.y, field.reshape(shape)).lines(0.0):
            line = np.asarray(each)
            along = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
            stops = np.linspace(0, along[-1], int(1.5 * along[-1] / min(self.grid.size[:2])) + 6)
            points = np.column_stack([np.interp(stops, along, axis) for axis in line.T])
            ends.append(np.stack([points[:-1], points[1:]], axis=1))
        plan = np.concatenate(ends)
        row = np.interp(plan[..., 1], self.y, np.arange(shape[0]))
        column = np.interp(plan[..., 0], self.x, np.arange(shape[1]))
        heights = map_coordinates(sheet.values[:, 2].reshape(shape), [row, column], order=1)
        return np.dstack([plan, heights])

    @cached_property
    def _triangles(self) -> Ints:
        wide = len(self.x)
        first = np.arange(wide * len(self.y), dtype=np.int32).reshape(-1, wide)[:-1, :-1]
        steps = np.array([0, 1, wide + 1, 0, wide + 1, wide], np.int32)
        return (first.reshape(-1, 1) + steps).reshape(-1, 3)


def _spans(columns: Mask) -> list[range]:
    """Along x and then y."""
    found = (columns.any(axis=0), columns.any(axis=1))
    return [
        range(max(at[0] - _MARGIN, 0), min(at[-1] + _MARGIN + 1, len(each)))
        if len(at := np.flatnonzero(each))
        else range(0)
        for each in found
    ]


def _between(rows: Floats, at: Floats) -> Floats:
    """A Catmull-Rom curve through the rows, of which the first stands at 0.5."""
    before = np.floor(at - 0.5).astype(int)
    t = (at - 0.5 - before).astype(np.float32)[:, None]
    a, b, c, d = (rows.take(before + step, axis=0, mode="clip") for step in (-1, 0, 1, 2))
    curve: Floats = b + t / 2 * (
        c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))
    )
    return curve


def profile(sheets: Sequence[Sheet], axis: int, at: float) -> Floats:
    """Rows of distance and height, in order, where sheets cross an upright plane on x or y."""
    ends = np.concatenate([each.contour(each.values[:, axis] - at)[..., :3] for each in sheets])
    points = ends.reshape(-1, 3)[:, [1 - axis, 2]]
    return points[np.unique(points[:, 0].round(3), return_index=True)[1]]


def around(lattice: Lattice, ground: Sheet, pit: Sheet) -> Sheet:
    """A lattice's sheet of ground, with a hole for a pit whose outer edges it meets exactly.

    The ground's triangles beside the rim are taken out, and the gap is filled with new ones.
    """
    import shapely  # these are slow to import
    from scipy.ndimage import binary_dilation
    from scipy.spatial import KDTree

    edges = np.sort(pit.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.int64)
    _, first, uses = np.unique(edges @ [len(pit.values), 1], return_index=True, return_counts=True)
    rim = pit.values[edges[first[uses == 1]], :3].astype(float)
    hole = shapely.build_area(shapely.node(shapely.multilinestrings(rim[..., :2])))
    if hole.is_empty:
        return ground
    shapely.prepare(hole)

    step = min(lattice.grid.size[:2]) / _FINEST
    x, y = shapely.get_coordinates(shapely.segmentize(hole.boundary, step)).T
    on_rim = np.zeros((len(lattice.y) - 1, len(lattice.x) - 1), bool)
    on_rim[np.searchsorted(lattice.y[1:-1], y), np.searchsorted(lattice.x[1:-1], x)] = True
    is_near = binary_dilation(on_rim, np.ones((3, 3))).ravel().repeat(2)
    plan = ground.values[:, :2].astype(float)
    is_inside = shapely.contains_xy(hole, *plan.T)[ground.triangles[:, 0]]
    kept, near = ground.only(~is_inside & ~is_near), ground.only(is_near)

    taken = shapely.coverage_union_all(shapely.polygons(plan[ground.triangles[is_near]]))
    filling = shapely.get_parts(shapely.constrained_delaunay_triangles(taken.difference(hole)))
    corners = shapely.get_coordinates(shapely.orient_polygons(filling)).reshape(-1, 4, 2)[:, :3]
    values = near.values[KDTree(near.values[:, :2]).query(corners)[1]]
    known = np.concatenate([near.values[:, :3], rim.reshape(-1, 3)])
    values[..., :2], values[..., 2] = corners, known[KDTree(known[:, :2]).query(corners)[1], 2]
    return Sheet.joined([kept, Sheet.loose(values)])
