"""The ground with a pit dug in it, smooth or as designed: shapes and light, without colours."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.figures.scene import daylight
from mineplan_gui.figures.view_settings import Subject
from mineplan_gui.geometry.ground import rock_tops
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Part, Strings
from mineplan_gui.geometry.sheets import Lattice, Sheet, around, profile
from mineplan_gui.geometry.smooth_pits import lowest_dug, smooth_ground, smooth_walls
from mineplan_gui.model.grid import Grid

X, Y, Z, BRIGHTNESS = range(4)  # the values of every sheet here
_AT_THE_SIDE = 2e-3  # of the way from there to the middle
_LEAST_DEPTH = 0.01  # of a block
_THINNEST_PHASE = 0.25  # of a block; smoothing alone parts two pits' common wall by less


@dataclass(frozen=True, eq=False)
class Excavation:
    """A pit and the ground around it, in the grid's own coordinates.

    `rim` is [segment, end, xyz]. `lowest` is each column's lowest bench that is dug, or -1.
    A designed pit has its `design`'s triangles in their order, each with its own points.
    """

    ground: Sheet
    pit: Sheet
    rim: Floats
    lowest: Ints
    design: DesignedPit | None = None

    def profile(self, axis: int, at: float) -> Floats:
        return profile([self.ground, self.pit], axis, at)

    def at_sides(self, grid: Grid) -> list[Sheet]:
        """The few triangles that reach the grid's sides."""
        parts, middle = [], (grid.extent[:2] / 2).tolist()
        for sheet in (self.ground, self.pit):
            x, y = (np.abs(sheet.values[:, axis] / middle[axis] - 1) for axis in (X, Y))
            parts.append(sheet.touching(np.maximum(x, y) > 1 - _AT_THE_SIDE))
        return parts


class Landform:
    """A subject's ground, in which pits are dug. It keeps those of the phases."""

    def __init__(self, subject: Subject) -> None:
        self.model, self.grid = subject.model, subject.model.grid
        self._phase, self._designs = subject.numbers("phase"), subject.designed_pits
        self._heights = smooth_ground(self.model)
        self.is_level = bool(np.ptp(self._heights) < _LEAST_DEPTH * self.grid.size[2])
        self._relief = daylight.relief(self._heights, self.grid)
        lowest = lowest_dug(subject.dug_by_all("phase"), self.grid)
        depths = (self._heights - lowest * self.grid.size[2])[lowest >= 0]
        self._deepest = float(depths.max(initial=self.grid.size[2]))
        self._lattice = Lattice.over(self.grid, lowest >= 0)
        self._phases: dict[tuple[int, bool], Excavation] = {}

    @cached_property
    def top_rock(self) -> Ints:
        """[y, x]: each column's highest bench of rock."""
        return np.maximum(rock_tops(self.model.rock, self.grid) - 1, 0)

    def dug(self, cells: Mask, within: Mask | None = None) -> Excavation:
        """With `within`, a larger pit, the rock between the two stands in that one's outline."""
        lowest = lowest_dug(cells, self.grid)
        walls = smooth_walls(lowest, self._heights, self.grid)
        outline = walls
        if within is not None:
            lowest = lowest_dug(within, self.grid)
            outline = smooth_walls(lowest, self._heights, self.grid)
        depth = self._heights - outline - _LEAST_DEPTH * self.grid.size[2]
        light = self._lit(walls if within is None else np.minimum(walls, self._heights))
        sheet = self._lattice.sheet(self._heights, self._relief, walls, light, depth)
        inside, ground = sheet.values[:, -1], sheet.with_columns(X, Y, Z, BRIGHTNESS)
        pit = sheet.with_columns(X, Y, 4, 5, Z).where(inside)
        pit.values[:, Z] = np.minimum(pit.values[:, Z], pit.values[:, -1]).clip(0)
        pit = pit.with_columns(X, Y, Z, BRIGHTNESS)
        return Excavation(ground.where(-inside), pit, self._lattice.outline(ground, inside), lowest)

    def after_phase(self, number: int, *, as_designed: bool) -> Excavation:
        as_designed &= number > 0
        if (key := (number, as_designed)) not in self._phases:
            self._phases[key] = (
                self._designed(self._designs[number - 1])
                if as_designed
                else self.dug(self._dug_by(number))
            )
        return self._phases[key]

    def phase(self, number: int) -> tuple[Sheet, Sheet]:
        """What a phase uncovers, and its top: the ground and the earlier walls that it takes."""
        before, after = self._walls_of(number)
        sheet = self._lattice.sheet(
            self._heights, self._relief, before, self._lit(before), after, self._lit(after)
        )
        ground, earlier, own, height = Z, 4, 6, self.grid.size[2]

        def below(part: Sheet, low: int, high: int, by: float) -> Floats:
            return part.values[:, high] - part.values[:, low] - by * height

        sheet = sheet.where(below(sheet, own, ground, _LEAST_DEPTH))
        thick = sheet.where(below(sheet, own, earlier, _THINNEST_PHASE))
        tops = [
            sheet.where(-below(sheet, earlier, ground, _LEAST_DEPTH)).with_columns(X, Y, Z, 3),
            thick.where(below(thick, earlier, ground, _LEAST_DEPTH)).with_columns(X, Y, earlier, 5),
        ]
        return thick.with_columns(X, Y, own, 7), Sheet.joined(tops)

    def phase_at(self, number: int, height: float) -> Sheet:
        """Where a level plane passes through a phase."""
        before, after = self._walls_of(number)
        level = np.full_like(after, height)
        within = np.minimum(np.minimum(before, self._heights) - height, height - after)
        sheet = self._lattice.sheet(level, np.ones_like(level), within)
        return sheet.where(sheet.values[:, -1]).with_columns(X, Y, Z, BRIGHTNESS)

    def _dug_by(self, number: int) -> Mask:
        if self._phase is None:
            return np.zeros(self.grid.cell_count, bool)
        return (self._phase > 0) & (self._phase <= number)

    def _walls_of(self, number: int) -> list[Floats]:
        """Before a phase and after it."""
        lowest = (lowest_dug(self._dug_by(n), self.grid) for n in (number - 1, number))
        return [smooth_walls(each, self._heights, self.grid) for each in lowest]

    def _lit(self, walls: Floats) -> Floats:
        depths = self._heights - walls
        deepest = max(float(depths.max()), self._deepest / 2)
        return daylight.relief(walls, self.grid) * daylight.at_depth(depths, deepest)

    def _designed(self, design: DesignedPit) -> Excavation:
        from mineplan_gui.geometry.triangle_heights import lay_triangles  # loads Numba

        grid, ground = self.grid, self._lattice.sheet(self._heights, self._relief)
        points = grid.to_local(design.points)
        corners = points[design.triangles]
        if len(corners):
            ground = around(self._lattice, ground, Sheet(points, design.triangles))
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        # Benches show the depth already, and the ramp is to stand out at any.
        depths = (points[:, Z].max(initial=0) - corners[..., Z]) * (design.parts != Part.RAMP)[
            :, None
        ]
        dimming = daylight.at_depth(depths / 2.5, self._deepest)
        light = daylight.lit(normals, grid)[:, None] * dimming
        pit = Sheet.loose(np.dstack([corners, light]).astype(np.float32))

        floors = np.full(grid.shape[1:], np.nan)
        lay_triangles(np.ascontiguousarray(corners / grid.size - (0.5, 0.5, 0)), floors, False)
        lowest = np.where(
            np.isnan(floors), -1, np.nan_to_num(floors).round().clip(0, self.top_rock)
        )
        rim = segments(design.rim, grid)
        return Excavation(ground, pit, rim, lowest.astype(int), design)


def segments(strings: Strings, grid: Grid) -> Floats:
    """[segment, end, xyz], in the grid's own coordinates."""
    starts = np.setdiff1d(np.arange(len(strings.points)), strings.starts[1:] - 1)
    ends: Floats = grid.to_local(strings.points)[np.column_stack([starts, starts + 1])]
    return ends
