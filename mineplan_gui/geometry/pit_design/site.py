"""Where a pit is designed: the benches' dimensions, the ground, and what the rock is worth."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geometry.pit_design.shapes import (
    TOLERANCE,
    Area,
    Points,
    as_xy,
    columns_area,
    evenly,
    grown,
    pieces,
    points_of,
    union,
)

# The chords of a rounded corner lie a little inside its arc, and must not steepen the face.
CHORD_ALLOWANCE = 1.012
# A hollow is no basin if this share of its edge is ground that a road can cross: rise over run.
_OPEN_EDGE, _GENTLE_GROUND = 0.25, 0.25


class Profile(NamedTuple):
    """A bench in section, and the part of its level where it holds: everywhere, if None."""

    face_run: float
    berm: float
    region: Area | None = None

    @classmethod
    def of(cls, height: float, face_angle: float, berm: float) -> Profile:
        run = CHORD_ALLOWANCE * height / math.tan(math.radians(face_angle))
        return cls(run, berm + TOLERANCE)

    @property
    def toe_to_toe(self) -> float:
        """How far the wall steps back in plan with each bench."""
        return self.face_run + self.berm


@dataclass(frozen=True, eq=False)
class Site:
    """The rules and the ground of a design, in the grid's own coordinates and unit.

    Level n has its toe n bench heights above the grid's floor, and an entry in `profiles`.
    `tops` is the ground's height [y, x] at the centres of columns whose sides are `cell`.
    `slope_run` is how far the study's steepest slope runs in the height of a bench.
    """

    bench_height: float
    ramp_width: float
    ramp_gradient: float
    profiles: Sequence[Sequence[Profile]]
    cell: complex
    tops: Floats
    slope_run: float

    @property
    def levels(self) -> int:
        return len(self.profiles)

    @property
    def leg_length(self) -> float:
        """Of straight ramp that climbs one bench."""
        return self.bench_height / self.ramp_gradient

    @cached_property
    def steepest_ground(self) -> float:
        """As rise over run."""
        north, east = (np.abs(np.diff(self.tops, axis=axis)).max(initial=0) for axis in (0, 1))
        return math.hypot(north / self.cell.imag, east / self.cell.real)

    def ground(self, points: Points) -> Floats:
        """Its height, which stays level beyond the grid's sides."""
        from scipy.ndimage import map_coordinates  # slow to import

        at = [points.imag / self.cell.imag - 0.5, points.real / self.cell.real - 0.5]
        return np.asarray(map_coordinates(self.tops, at, order=1, mode="nearest"))

    @cached_property
    def basins(self) -> list[Area]:
        """On each level, the air in deep, steep, closed hollows of the ground, such as an old pit.

        A ramp can neither cross that nor end there. It may end in a broad dip, of which ground
        that is drawn through collars has many.
        """
        from scipy.ndimage import binary_erosion, label, minimum  # slow to import

        is_gentle = self._slopes() <= _GENTLE_GROUND
        found, inside = [], np.zeros(self.tops.shape, bool)
        for level in reversed(range(self.levels)):
            top = (level + 1) * self.bench_height - 1e-6
            hollows, count = label(self.tops < top, np.ones((3, 3)))
            numbers = np.arange(count + 1)
            is_basin = (
                np.asarray(minimum(self.tops, hollows, numbers)) < top - 2 * self.bench_height
            )
            edge = (hollows > 0) & ~binary_erosion(hollows)
            is_basin &= np.bincount(hollows[edge], is_gentle[edge] - _OPEN_EDGE, count + 1) < 0
            is_basin[hollows[inside]] = True
            is_basin[np.r_[0, hollows[[0, -1]].ravel(), hollows[:, [0, -1]].ravel()]] = False
            inside = is_basin[hollows]
            found.append(grown(columns_area(inside, self.cell), abs(self.cell) / 2))
        return found[::-1]

    def _slopes(self) -> Floats:
        """The ground's rise over run [y, x], blurred so that the steps of blocks do not count."""
        from scipy.ndimage import gaussian_filter  # slow to import

        sides = np.array([self.cell.imag, self.cell.real])
        blurred = gaussian_filter(self.tops, 2 * self.bench_height / sides, mode="nearest")
        north, east = np.gradient(np.pad(blurred, 1, mode="edge"), *sides)
        return np.asarray(np.hypot(north, east)[1:-1, 1:-1])

    def outer_ground(self, points: Points, level: int) -> Floats:
        """The ground's height, but infinite in a basin, from which no truck could drive away."""
        is_caught = shapely.contains_xy(self.basins[level], points.real, points.imag)
        return np.where(is_caught, np.inf, self.ground(points))

    def cover(self, area: Area, level: int) -> Floats:
        """How far the ground is above a level, all along the outline of an area on it."""
        rings = shapely.get_rings(pieces(area))
        edge = np.concatenate([evenly(ring, abs(self.cell) / 2) for ring in rings])
        return (self.ground(edge) - level * self.bench_height).round(6)

    def crest(self, toe: Area, level: int) -> Area:
        return self._offset(toe, level, lambda profile: profile.face_run)

    def behind_berm(self, crest: Area, level: int) -> Area:
        """The least that this level's toe holds, given the crest of the level below."""
        return self._offset(crest, level, lambda profile: profile.berm)

    def widest(self, level: int, near: Area | None = None) -> Profile:
        """The flattest face and the widest berm on a level, or on that part of it."""
        profiles = [
            each
            for each in self.profiles[level]
            if near is None or each.region is None or each.region.intersects(near)
        ] or self.profiles[level]
        return Profile(max(p.face_run for p in profiles), max(p.berm for p in profiles))

    def _offset(self, area: Area, level: int, distance: Callable[[Profile], float]) -> Area:
        least = min(map(distance, self.profiles[level]))
        wider = (
            grown(area.intersection(each.region), distance(each))
            for each in self.profiles[level]
            if distance(each) > least
        )
        return union([grown(area, least), *wider])


@dataclass(frozen=True, eq=False)
class Worth:
    """What digging pays per unit of area: [level, y, x], in cells from `corner`."""

    density: Floats
    corner: complex
    cell: complex

    @cached_property
    def at_stake(self) -> float:
        """More than any two pits here could differ by."""
        return float(np.abs(self.density).sum()) * self.cell.real * self.cell.imag

    def at(self, points: Points, level: int) -> Floats:
        return np.asarray(self.density[level][self._places(points)])

    def within(self, area: Area, level: int) -> float:
        """By Green's theorem, from the sums along each row."""
        if area.is_empty:
            return 0.0
        dense = shapely.segmentize(shapely.orient_polygons(area), self.cell.imag / 2)
        total = 0.0
        for ring in map(points_of, shapely.get_rings(shapely.get_parts(dense))):
            middles = (ring[1:] + ring[:-1]) / 2
            row, column = self._places(middles)
            into = (middles - self.corner).real - column * self.cell.real
            west = self._to_the_west[level, row, column] + into * self.density[level, row, column]
            total += float(west @ np.diff(ring.imag))
        return total

    @cached_property
    def _to_the_west(self) -> Floats:
        return (self.density.cumsum(axis=2) - self.density) * self.cell.real

    def _places(self, points: Points) -> tuple[Ints, Ints]:
        cells = (as_xy(points - self.corner) // (self.cell.real, self.cell.imag)).astype(np.intp)
        _, rows, columns = self.density.shape
        return cells[..., 1].clip(0, rows - 1), cells[..., 0].clip(0, columns - 1)
