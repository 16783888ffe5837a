"""A study's settings, ground and zones, in the terms that the geometry of a design works in."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.geometry.pit_design.bounds import Bounds
from mineplan_gui.geometry.pit_design.shapes import columns_area, grown
from mineplan_gui.geometry.pit_design.site import Profile, Site
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.units import METRES, Angles
from mineplan_gui.planning.pit.constraints import named_zones
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.settings.pit_design import PitDesign, ZoneBenches

_LOWEST_BENCH, _HIGHEST_BENCH = 5.0, 15.0  # m, where the study gives none
_ROOM_FOR_RAMP = 5.0  # degrees
_NARROWEST_BERM = 0.2  # bench heights, where the study gives none


@dataclass(frozen=True)
class ZoneWall:
    """The benches and the slope in one zone, in the grid's unit. Outside all, `name` is None."""

    name: str | None
    bench_height: float
    face_angle: float
    berm: float
    slope: Angles

    @property
    def inter_ramp(self) -> float:
        run = self.bench_height / math.tan(math.radians(self.face_angle)) + self.berm
        return math.degrees(math.atan2(self.bench_height, run))


@dataclass(frozen=True, eq=False)
class MineSite:
    """The `Site` of a mine's designs, with the zones and the bounds that go with it."""

    mine: Mine
    settings: PitDesign

    @cached_property
    def metre(self) -> float:
        return 1 / METRES[self.mine.grid.unit]

    @cached_property
    def bench_height(self) -> float:
        return bench_height_on(self.mine.grid, self.settings)

    @cached_property
    def site(self) -> Site:
        tops = column_tops(self.mine.model)
        count = math.ceil(tops.max() / self.bench_height - 1e-9)
        profiles = [list(self._profiles(level)) for level in range(count)]
        width, gradient = self.settings.ramp_width * self.metre, self.settings.ramp_gradient
        steepest = max(angle for zone in self.zones for _, angle in zone.slope)
        run = self.bench_height / math.tan(math.radians(steepest))
        return Site(self.bench_height, width, gradient, profiles, self._cell, tops, run)

    @cached_property
    def bounds(self) -> Bounds | None:
        """What protected ground leaves."""
        if (forbidden := self.mine.constraints.forbidden) is None:
            return None
        marked, site = forbidden.reshape(self.mine.grid.shape), self.site
        areas = [
            columns_area(np.asarray(marked[self.overlaps(level) > 0].any(axis=0)), self._cell)
            for level in range(site.levels)
        ]
        return Bounds.beside(site, areas)

    @cached_property
    def exit(self) -> complex | None:
        if self.settings.exit is None:
            return None
        return complex(*self.mine.grid.to_local(np.array([*self.settings.exit, 0.0]))[:2])

    @cached_property
    def zones(self) -> list[ZoneWall]:
        """In the order of `named_zones`, which numbers each cell's."""
        return [self._wall(name) for name in self._named_zones[1]]

    def overlaps(self, level: int) -> Floats:
        """The share of each layer of blocks that lies in a bench."""
        grid = self.mine.grid
        low, high = np.array([level, level + 1]) * self.bench_height / grid.size[2]
        floors = np.arange(grid.count[2])
        return np.asarray((np.minimum(high, floors + 1) - np.maximum(low, floors)).round(9).clip(0))

    def slope_at(self, place: complex, height: float, azimuth: float) -> float:
        grid = self.mine.grid
        at = np.array([place.real, place.imag, height]) // grid.size
        x, y, z = at.clip(0, np.subtract(grid.count, 1)).astype(int)
        azimuths, angles = zip(*self.zones[self._named_zones[0][z, y, x]].slope, strict=True)
        return float(np.interp(azimuth, azimuths, angles, period=360))

    @property
    def _cell(self) -> complex:
        return complex(*self.mine.grid.size[:2])

    @cached_property
    def _named_zones(self) -> tuple[Ints, list[str | None]]:
        return named_zones(self.mine.model, self.mine.study.slopes)

    def _wall(self, name: str | None) -> ZoneWall:
        settings, slopes, height = self.settings, self.mine.study.slopes, self.bench_height
        own = settings.zones.get(name or "", ZoneBenches())
        slope = (slopes if name is None else slopes.zones[name]).by_azimuth
        face = own.face_angle or settings.face_angle
        berm = settings.berm_width if own.berm_width is None else own.berm_width
        if berm is not None:
            return ZoneWall(name, height, face, berm * self.metre, slope)
        inter_ramp = min(max(angle for _, angle in slope) + _ROOM_FOR_RAMP, face)
        share = 1 / math.tan(math.radians(inter_ramp)) - 1 / math.tan(math.radians(face))
        return ZoneWall(name, height, face, height * max(share, _NARROWEST_BERM), slope)

    def _profiles(self, level: int) -> Iterator[Profile]:
        profiles = [Profile.of(self.bench_height, e.face_angle, e.berm) for e in self.zones]
        if len(set(profiles)) == 1:
            yield profiles[0]
            return
        layers = self._named_zones[0][self.overlaps(level) > 0]
        present = np.unique(layers).tolist()
        for number in present:
            profile = profiles[number]
            columns: Mask = np.asarray((layers == number).any(axis=0))
            # A face that reaches into a zone is the zone's, though its toe is outside.
            region = grown(columns_area(columns, self._cell), profile.toe_to_toe)
            yield profile._replace(region=region)


def bench_height_on(grid: Grid, settings: PitDesign) -> float:
    """In the grid's unit: as given, or else a part or a multiple of a block's height."""
    metre, block = 1 / METRES[grid.unit], grid.size[2]
    if settings.bench_height is not None:
        return settings.bench_height * metre
    parts = math.ceil(block / (_HIGHEST_BENCH * metre) - 0.02)
    return block / max(parts, 1) * math.ceil(_LOWEST_BENCH * metre / block - 1e-6)
