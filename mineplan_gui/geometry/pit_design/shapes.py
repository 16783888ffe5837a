"""Areas and lines in plan. A point is a complex number, x + iy, in the grid's own coordinates."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from numpy.typing import NDArray

from mineplan_gui.arrays import Floats, Ints, Mask

type Area = Any  # a Shapely polygon or several, perhaps none
type Points = NDArray[np.complexfloating[Any, Any]]

NOTHING: Area = shapely.Polygon()
# The most that simplifying moves a string, in the grid's unit.
TOLERANCE = 0.15
_SPECK = 1e-3


def as_xy(points: Points) -> Floats:
    return np.stack([points.real, points.imag], axis=-1)


def points_of(geometry: Any) -> Points:
    xy = shapely.get_coordinates(geometry)
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def spot(point: complex) -> Any:
    return shapely.Point(point.real, point.imag)


def polygon(*sides: Points) -> Area:
    return shapely.polygons(as_xy(np.concatenate(sides)))


def line(points: Points) -> Any:
    return shapely.linestrings(as_xy(points))


def pieces(area: Area) -> list[Area]:
    """Its polygons, without the lines and specks that an overlay may leave."""
    parts = [area] if area.geom_type == "Polygon" else shapely.get_parts(area)
    return [each for each in parts if each.area > _SPECK]


def together(polygons: list[Area]) -> Area:
    """Polygons that are known to be apart, as one area."""
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def union(areas: Iterable[Area]) -> Area:
    present = [each for each in areas if not each.is_empty]
    return present[0] if len(present) == 1 else shapely.union_all(present) if present else NOTHING


def overlap(one: Area, other: Area) -> bool:
    """Whether they share more than an edge."""
    return bool(one.intersects(other) and one.intersection(other).area > _SPECK)


def grown(area: Area, distance: float) -> Area:
    """Offset outward, or inward if the distance is negative."""
    return shapely.buffer(area, distance, quad_segs=8)


def thinned(area: Area, tolerance: float) -> Area:
    """With fewer corners: quicker than a simplification that minds the topology."""
    return shapely.simplify(area, tolerance, preserve_topology=False)


def without_noses(area: Area, radius: float) -> Area:
    """With the rock taken that juts into it more sharply than this radius."""
    wider = grown(thinned(area, TOLERANCE / 4), radius)
    return grown(thinned(wider, TOLERANCE / 4), -radius).simplify(TOLERANCE)


def without_islands(area: Area, smallest: float) -> Area:
    """With the holes filled that have less than this area."""
    parts = pieces(area)
    if not shapely.get_num_interior_rings(parts).any():
        return together(parts)
    holes = (shapely.Polygon(ring) for each in parts for ring in each.interiors)
    return union([*parts, *(hole for hole in holes if hole.area < smallest)])


def evenly(ring: Any, spacing: float) -> Points:
    """Points anticlockwise round a ring, about this far apart."""
    corners = points_of(ring)[:: 1 if ring.is_ccw else -1]
    along = np.r_[0.0, np.abs(np.diff(corners)).cumsum()]
    count = max(round(along[-1] / spacing), 8)
    return np.asarray(np.interp(np.arange(count) * along[-1] / count, along, corners))


def headings(ring: Points) -> Points:
    """Unit vectors along a closed ring of points."""
    steps = np.roll(ring, -1) - np.roll(ring, 1)
    return np.asarray(steps / np.maximum(np.abs(steps), 1e-9))


def columns_area(marked: Mask, cell: complex) -> Area:
    """The columns that are marked in [y, x]."""
    padded = np.pad(marked, ((0, 0), (1, 1)))
    rows, edges = np.nonzero(padded[:, 1:] != padded[:, :-1])
    x, y = edges * cell.real, rows[::2] * cell.imag
    return union(shapely.box(x[::2], y, x[1::2], y + cell.imag)).simplify(0)


def nearest_among(known: Points, places: Points) -> tuple[Floats, Ints]:
    """How far each place is from the nearest of those known, and which that is."""
    from scipy.spatial import KDTree  # slow to import

    distances, numbers = KDTree(as_xy(known), 32).query(as_xy(places))
    return np.asarray(distances), np.asarray(numbers)


def areas_below(
    values: Floats, levels: Iterable[float], corner: complex, cell: complex
) -> list[Area]:
    """For each level, where values [y, x] at the centres of cells from `corner` are below it."""
    rows, columns = values.shape
    x = corner.real + (np.arange(columns) + 0.5) * cell.real
    y = corner.imag + (np.arange(rows) + 0.5) * cell.imag
    contours, lowest = (
        contour_generator(x, y, values, fill_type="OuterOffset"),
        float(values.min()) - 1,
    )

    def area(level: float) -> Area:
        filled: Any = contours.filled(lowest, max(float(level), lowest + 0.5))
        outlines = (np.split(points, starts[1:-1]) for points, starts in zip(*filled, strict=True))
        return union(shapely.Polygon(outer, holes).buffer(0) for outer, *holes in outlines)

    return [area(level) for level in levels]
