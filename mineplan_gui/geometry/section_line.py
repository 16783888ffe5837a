"""A line drawn in plan, and what the upright section along it passes through."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.grid import Grid

Place = tuple[float, float]
_HAIR = 1e-6  # of a block's width: a line through a corner does not enter the blocks beside it


@dataclass(frozen=True)
class SectionLine:
    """Two or more places in world coordinates, joined by straight legs of some length.

    >>> line = SectionLine(((0, 0), (30, 40), (30, 60)))
    >>> line.length, line.at(np.array([25.0, 60.0])).tolist()
    (70.0, [[15.0, 20.0], [30.0, 50.0]])
    """

    places: tuple[Place, ...]

    @cached_property
    def points(self) -> Floats:
        return np.array(self.places, float)

    @cached_property
    def distances(self) -> Floats:
        """Along the line to each of its places."""
        return np.cumsum([0.0, *(math.dist(*leg) for leg in pairwise(self.places))])

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    @property
    def bearing(self) -> float:
        """From its first place to its last, in degrees clockwise from north."""
        east, north = self.points[-1] - self.points[0]
        return math.degrees(math.atan2(east, north)) % 360

    @property
    def ahead(self) -> Floats:
        """The way that one looks who sees the first place on the left."""
        bearing = math.radians(self.bearing)
        return np.array([-math.cos(bearing), math.sin(bearing)])

    def moved_ahead(self, distance: float) -> SectionLine:
        return SectionLine(tuple(map(tuple, (self.points + distance * self.ahead).tolist())))

    def at(self, distances: Floats) -> Floats:
        return np.stack([np.interp(distances, self.distances, each) for each in self.points.T], -1)

    def columns_crossed(self, grid: Grid) -> tuple[Floats, Ints]:
        """The distances that bound its stretches, and each one's column; -1 is off the grid.

        A column's number is that of its lowest cell.
        """

        def in_blocks(plan: Floats) -> Floats:
            return (grid.to_local(np.pad(plan, ((0, 0), (0, 1)))) / grid.size)[:, :2]

        found, hair = [self.distances], _HAIR * min(grid.size[:2])
        for leg, (start, end) in enumerate(pairwise(in_blocks(self.points))):
            for axis in np.flatnonzero(np.abs(end - start) > _HAIR):
                shares = (np.arange(grid.count[axis] + 1) - start[axis]) / (end - start)[axis]
                shares = shares[(shares > 0) & (shares < 1)]
                found.append(np.interp(shares, [0, 1], self.distances[leg : leg + 2]))
        edges = np.sort(np.concatenate(found))
        edges = edges[np.diff(edges, prepend=-np.inf) > hair]
        # The nudge keeps a line that runs between two rows of blocks to one of them.
        x, y = np.floor(in_blocks(self.at((edges[1:] + edges[:-1]) / 2)) + _HAIR / 100).T
        is_inside = (x >= 0) & (x < grid.count[0]) & (y >= 0) & (y < grid.count[1])
        return edges, np.where(is_inside, y * grid.count[0] + x, -1).astype(np.int64)

    def nearest_legs(self, world: Floats) -> tuple[Ints, Floats]:
        """For rows of world (x, y, …): the leg nearest to each, and how far off it is in plan."""
        gaps = []
        for leg, length in enumerate(np.diff(self.distances)):
            along, aside = self._against(leg, world)
            gaps.append(np.hypot(along - along.clip(0, length), aside))
        return np.argmin(gaps, axis=0), np.min(gaps, axis=0)

    def along(self, world: Floats, legs: Ints) -> Floats:
        """The distance at which each point is seen, square to its own leg."""
        each = np.array([self._against(leg, world)[0] for leg in range(len(self.places) - 1)])
        distances: Floats = self.distances[legs] + each[legs, np.arange(len(world))]
        return distances

    def profile(self, points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
        """A surface on the section, as [segment, end, (distance, z)], and each one's triangle."""
        pieces, owners = [], []
        for leg, length in enumerate(np.diff(self.distances)):
            along, aside = self._against(leg, points)
            segments, cut = crossings(np.stack([along, points[:, 2]], axis=1), triangles, aside)
            run = segments[..., 0]
            is_seen = (run.max(axis=1) > 0) & (run.min(axis=1) < length)
            start, step = segments[is_seen, :1], np.diff(segments[is_seen], axis=1)
            wanted = run[is_seen, :, None].clip(0, length) - start[..., :1]
            shares = np.zeros_like(wanted) + np.array([[0], [1]])
            np.divide(wanted, step[..., :1], out=shares, where=step[..., :1] != 0)
            pieces.append(start + shares * step + [self.distances[leg], 0])
            owners.append(cut[is_seen])
        return np.concatenate(pieces), np.concatenate(owners)

    def _against(self, leg: int, world: Floats) -> tuple[Floats, Floats]:
        """How far along a leg each point is, and how far to its left."""
        start, end = self.points[leg : leg + 2]
        east, north = (end - start) / math.dist(start, end)
        offsets = world[:, :2] - start
        return offsets @ [east, north], offsets @ [-north, east]


def crossings(points: Floats, triangles: Ints, heights: Floats) -> tuple[Floats, Ints]:
    """Where a plane cuts triangles, as [segment, end, coordinate], and each segment's triangle.

    `heights` are the points' signed distances from the plane.
    """
    is_over = (heights > 0)[triangles]
    cut, side = np.nonzero(is_over != np.roll(is_over, -1, axis=1))  # two sides each, or none
    first, second = triangles[cut, side], triangles[cut, (side + 1) % 3]
    shares = heights[first] / (heights[first] - heights[second])
    ends = points[first] + shares[:, None] * (points[second] - points[first])
    return ends.reshape(-1, 2, points.shape[1]), cut[::2]
