"""Desurveying: where a depth down a hole lies, by minimum curvature.

Between two surveys a hole is the circular arc that has both their directions. Above its first
survey and below its last, it is straight.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.geostats.hole_tables import HoleTables, down_holes, has_assay
from mineplan_gui.model.drillholes import Samples


def directions(azimuth: Floats, dip: Floats) -> Floats:
    """Unit rows of (east, north, up), from degrees clockwise from north and below the horizontal.

    >>> directions(np.array([90.0]), np.array([30.0])).round(2)
    array([[ 0.87,  0.  , -0.5 ]])
    """
    bearing, level = np.radians(azimuth), np.sin(np.radians(90 - np.abs(dip)))
    return np.column_stack(
        [np.sin(bearing) * level, np.cos(bearing) * level, -np.sin(np.radians(dip))]
    )


def angles_between(one: Floats, other: Floats) -> Floats:
    """In radians, between rows of unit vectors. Unlike an arc cosine, it is exact when small."""
    apart, together = (np.linalg.norm(each, axis=1) for each in (one - other, one + other))
    return np.asarray(2 * np.arctan2(apart, together))


@dataclass(frozen=True, eq=False)
class Traces:
    """The paths of holes: an arc from each station, the first of which is a hole's collar.

    An arc sets out along its `tangent` and bends towards its `normal`, by `curvature` radians for
    each unit of length.
    """

    stations: AnyArray
    points: Floats
    tangents: Floats
    normals: Floats
    curvatures: Floats

    @classmethod
    def of(cls, holes: HoleTables) -> Self:
        stations, tangents = _stations(holes)
        hole = stations.real.astype(np.intp)
        goes_on = np.append(hole[1:] == hole[:-1], False)
        lengths = np.where(goes_on, np.diff(stations.imag, append=0), 0)
        following = np.where(goes_on[:, None], np.roll(tangents, -1, axis=0), tangents)
        normals = following - tangents * (following * tangents).sum(axis=1, keepdims=True)
        sizes = np.linalg.norm(normals, axis=1)
        # A hole that keeps its direction, or quite reverses it, has no plane to bend in.
        bends = sizes > 1e-12
        normals /= np.where(bends, sizes, 1)[:, None]
        curvatures = bends * angles_between(tangents, following) / np.where(bends, lengths, 1)
        steps = _along_arcs(tangents, normals, curvatures, lengths)
        walked = np.cumsum(steps, axis=0) - steps
        collars = holes.collars[["x", "y", "z"]].to_numpy(float)
        points = collars[hole] + (walked - walked[np.searchsorted(hole, hole)])
        return cls(stations, points, tangents, normals, curvatures)

    def at(self, hole: Ints, depth: Floats) -> Floats:
        """Rows of world x, y and z. `hole` is a row of the collars, and no depth is negative."""
        arc = np.searchsorted(self.stations, down_holes(hole, depth), side="right") - 1
        beyond = depth - self.stations.imag[arc]
        steps = _along_arcs(self.tangents[arc], self.normals[arc], self.curvatures[arc], beyond)
        return self.points[arc] + steps


def _stations(holes: HoleTables) -> tuple[AnyArray, Floats]:
    """The surveys in order, with one at every collar, and their directions."""
    surveys = holes.surveys
    depth, azimuth, dip = (surveys[name].to_numpy(float) for name in ("depth", "azimuth", "dip"))
    surveyed, rows = np.unique(down_holes(holes.hole_numbers(surveys), depth), return_index=True)
    tangents = directions(azimuth[rows], dip[rows])
    at_collars = np.tile([0.0, 0.0, -1.0], (len(holes.collars), 1))
    with_surveys, first = np.unique(surveyed.real.astype(np.intp), return_index=True)
    at_collars[with_surveys] = tangents[first]
    stations, rows = np.unique(np.append(np.arange(len(at_collars)), surveyed), return_index=True)
    return stations, np.vstack([at_collars, tangents])[rows]


def _along_arcs(tangents: Floats, normals: Floats, curvatures: Floats, lengths: Floats) -> Floats:
    # The chord is turned by half the arc's angle, and sinc spares a straight hole a division by 0.
    half = (curvatures * lengths / 2)[:, None]
    chords = lengths[:, None] * np.sinc(half / np.pi)
    return np.asarray(chords * (tangents * np.cos(half) + normals * np.sin(half)))


def place_intervals(holes: HoleTables) -> Samples:
    """The intervals that have an assay, in space."""
    placed = place_samples(holes) if holes.are_samples else _desurveyed(holes)
    return placed.only(has_assay(placed.grades))


def _desurveyed(holes: HoleTables) -> Samples:
    table = holes.intervals
    hole = holes.hole_numbers(table)
    top, bottom = table["depth_from"].to_numpy(float), table["depth_to"].to_numpy(float)
    traces = Traces.of(holes)
    starts, centres, ends = (traces.at(hole, at) for at in (top, (top + bottom) / 2, bottom))
    domains = table["domain"].to_numpy(str)
    placed = Samples(holes.names, hole, starts, centres, ends, bottom - top, domains, holes.grades)
    return placed.only(np.lexsort((top, hole)))


def place_samples(holes: HoleTables) -> Samples:
    """Every row of a table of samples, as a point. One without a name is a hole of its own."""
    table = holes.intervals
    codes, _ = table["hole"].factorize()
    written = table["hole"].to_numpy(str)
    own = np.where(written == "", len(table) + np.arange(len(table)), codes)
    _, first, inverse = np.unique(own, return_index=True, return_inverse=True)
    first, hole = np.unique(first[inverse], return_inverse=True)
    points = table[["x", "y", "z"]].to_numpy(float)
    lengths, domains = table["length"].to_numpy(float), table["domain"].to_numpy(str)
    placed = Samples(written[first], hole, points, points, points, lengths, domains, holes.grades)
    depths = table["depth_from"].to_numpy(float)
    has_no_depths = np.isin(hole, hole[np.isnan(depths)])
    depths = np.where(has_no_depths, _distances_down(hole, points, first), depths)
    return placed.only(np.lexsort((depths, hole)))


def _distances_down(hole: Ints, points: Floats, first: Ints) -> Floats:
    """From each hole's first row; or from its highest, where its rows are in no order."""
    from_first = np.linalg.norm(points - points[first[hole]], axis=1)
    listed = np.argsort(hole, kind="stable")
    goes_back = (np.diff(from_first[listed]) < 0) & (np.diff(hole[listed]) == 0)
    by_height = np.lexsort((*points.T[:2], -points[:, 2], hole))
    highest = by_height[np.searchsorted(hole[by_height], hole)]
    from_highest = np.linalg.norm(points - points[highest], axis=1)
    in_no_order = np.isin(hole, hole[listed[1:][goes_back]])
    return np.asarray(np.where(in_no_order, from_highest, from_first))
