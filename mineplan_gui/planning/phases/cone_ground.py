"""A pit as the cone kernels see it, and their cones as blocks of the model again."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.units import Angles
from mineplan_gui.planning.phases.aim import Aim
from mineplan_gui.planning.phases.cone_kernels import (
    APEX,
    DEEPEST,
    FLOOR,
    PHASE,
    POD,
    SHELL,
    Ground,
    X,
    Y,
)
from mineplan_gui.planning.phases.pods import find_pods, shells_of_pods
from mineplan_gui.planning.phases.score import ROCK
from mineplan_gui.planning.pit.constraints import slope_zones
from mineplan_gui.solver.slope_pattern import cone_rise

# Past these, blocks are merged.
_MOST_COLUMNS, _MOST_LEVELS, _BLOCKS_TO_A_WIDTH = 20_000, 120, 3
_ROW_STEP = 32  # columns that a processor takes at once
_SPOTS = 4000


@dataclass(frozen=True, eq=False)
class ConeGround:
    """The aim's pit, whose cells lie in these nested `shells` (from 1), in a box of its own.

    Triples are (depth, y, x). Cones have the slope that most of the pit has.
    """

    aim: Aim
    shells: Ints
    square: tuple[int, int]

    @cached_property
    def ground(self) -> Ground:
        pit, (levels, rows, stride), shells = self.aim.pit, self._shape, self._surfaces()
        depth, y, x = self._in_box
        top, floor, column = shells[0].astype(np.int64), shells[-1].astype(np.int64), y * stride + x
        tops, size = (floor - top).cumsum() - floor, int((floor - top).sum())
        # Merged blocks that stick out of the pit count with the nearest of their column.
        counts = (floor > top)[column]
        cell = (tops[column] + depth.clip(top[column], floor[column] - 1))[counts]
        amounts = np.column_stack(
            [np.bincount(cell, a[counts], size) for a in self.aim.amounts(pit).T]
        )
        rises = self._rises((rows, stride), self._merged, self._merged_square, DEEPEST)
        lowest = rises.min(axis=1)
        pods = find_pods(shells, stride, self._merged_square)
        pointed = self._rises((rows, stride), self._merged, (1, 1), DEEPEST)
        pod_shells = shells_of_pods(shells, pods, pointed.astype(np.uint8))
        in_rows = (pod_shells > shells[0]).reshape(-1, len(shells), rows, stride).any(axis=3)
        gains = np.maximum(pit.values, 0.0).cumsum()
        spots = np.searchsorted(gains, np.linspace(0, gains[-1], _SPOTS + 2)[1:-1])
        return Ground(
            stride,
            levels,
            shells,
            pod_shells,
            np.stack([in_rows.argmax(axis=2), rows - in_rows[..., ::-1].argmax(axis=2)], axis=2),
            rises.astype(np.uint8),
            np.searchsorted(np.minimum(lowest[rows:], lowest[rows::-1]), np.arange(DEEPEST)),
            tops,
            amounts.astype(np.float32),
            np.column_stack([x, y, depth + 1, pods[column]])[spots],
            self._merged_square,
            float(amounts[:, ROCK].sum()) / max(size, 1),
            not self.aim.is_wall_free,
        )

    @cached_property
    def whole_pit(self) -> Floats:
        """[depth, amount]"""
        ground = self.ground
        heights = ground.shells[-1].astype(np.int64) - ground.shells[0]
        depths = np.arange(len(ground.amounts)) - np.repeat(ground.tops, heights)
        return np.column_stack([np.bincount(depths, a, ground.levels) for a in ground.amounts.T])

    def cone_around(self, shell: int) -> tuple[int, int, int, int, int]:
        """The x, y, apex, floor and shell of the least cone at a shell's middle that holds it."""
        ground = self.ground
        depths = ground.shells[shell].astype(np.int64)
        if not len(dug := np.flatnonzero(depths > ground.shells[0])):
            return 0, 0, 1, 1, shell
        y, x = np.divmod(dug, ground.stride)
        east, north = int(x.mean()), int(y.mean())
        rises = ground.rises[self._shape[1] + y - north, ground.stride + x - east]
        apex = min(int((depths[dug] + rises).max()), DEEPEST - 1)
        return east, north, apex, int(depths[dug].max()), shell

    def labels(self, cones: Ints) -> Ints:
        """Each cell's, with the cones drawn on the model's own blocks."""
        labels = np.full(len(self.shells), self.aim.count + self.aim.is_wall_free)
        (depth, y, x), merged = self._places, self._merged
        _, rows, columns = (merged * self._shape).tolist()
        rises = self._rises((rows, columns), np.ones(3, int), self.square, DEEPEST * int(merged[0]))
        column = np.ravel_multi_index(tuple(self._in_box[1:]), self._shape[1:])
        ground = self.ground.shells[0, column]
        for cone in cones[cones[:, PHASE] > 0]:
            north, east = (cone[[Y, X]] - self._margins[1:]) * merged[1:] + (merged[1:] - 1) // 2
            floor = cone[APEX] * merged[0] - rises[rows + y - north, columns + x - east]
            inside = (depth < floor.clip(max=cone[FLOOR] * merged[0])) & (
                self.shells <= cone[SHELL]
            )
            if cone[POD]:
                whole, part = self.ground.pod_shells[[0, cone[POD]], cone[SHELL]][:, column]
                inside &= ((part == whole) & (part > ground)) | (depth // merged[0] < part)
            labels[inside & (labels > cone[PHASE])] = cone[PHASE]
        return labels

    @cached_property
    def _indices(self) -> Ints:
        return self.aim.pit.mine.grid.indices(self.aim.pit.cells).T

    @cached_property
    def _places(self) -> Ints:
        """[triple, cell], from the pit's own corner."""
        x, y, z = self._indices
        return np.array([z.max() - z, y - y.min(), x - x.min()])

    @cached_property
    def _in_box(self) -> Ints:
        return self._places // self._merged[:, None] + self._margins[:, None]

    @cached_property
    def _merged(self) -> Ints:
        """The model's blocks to one of the box."""
        levels, rows, columns = (self._places.max(axis=1) + 1).tolist()
        least = math.ceil(math.sqrt(rows * columns / _MOST_COLUMNS))
        across = (max(least, side // _BLOCKS_TO_A_WIDTH) for side in self.square)
        return np.array([math.ceil(levels / _MOST_LEVELS), *across])

    @cached_property
    def _merged_square(self) -> tuple[int, int]:
        along_y, along_x = np.maximum(self.square / self._merged[1:] + 0.5, 1).astype(int).tolist()
        return along_y, along_x

    @cached_property
    def _margins(self) -> Ints:
        """Room for a square beyond a square beyond the pit, so no loop needs a test of bounds."""
        return np.array([0, 2 * self._merged_square[0], self._merged_square[1]])

    @cached_property
    def _shape(self) -> tuple[int, int, int]:
        last = self._places.max(axis=1) // self._merged + 2 * self._margins
        levels, rows, columns = (last + 1).tolist()
        return levels, rows, math.ceil(columns / _ROW_STEP) * _ROW_STEP

    @cached_property
    def _angles(self) -> Angles:
        mine = self.aim.pit.mine
        zones, angles = slope_zones(mine.model, mine.study.slopes)
        return angles[int(np.bincount(zones[tuple(self._indices[::-1])]).argmax())]

    def _rises(
        self, reach: tuple[int, int], merged: Ints, square: tuple[int, int], most: int
    ) -> Ints:
        """[dy, dx] from the middle, around a floor of one square."""
        grid = self.aim.pit.mine.grid
        height, *sides = grid.size[::-1] * merged
        runs = [
            (steps - steps.clip(-((width - 1) // 2), width // 2)) * side / height
            for count, width, side in zip(reach, square, sides, strict=True)
            for steps in [np.arange(-count, count + 1)]
        ]
        y, x = np.ix_(*runs)
        distance, bearing = np.hypot(x, y), np.degrees(np.arctan2(x, y)) + grid.rotation
        return np.where(distance > 0, cone_rise(distance, bearing, self._angles, most - 1), 0)

    def _surfaces(self) -> Ints:
        """The ground and then each shell: the mean depth over the columns that are merged."""
        model, (x, y, z), merged = self.aim.pit.mine.model, self._indices, self._merged
        rock = model.rock.reshape(model.grid.shape)[z.min() : z.max() + 1][::-1]
        air = np.where(rock.any(axis=0), rock.argmax(axis=0), len(rock))
        (levels, rows, stride), before = self._shape, self._margins * merged
        padded = np.pad(air, np.column_stack([before, self._shape * merged])[1:])
        in_box = padded[y.min() :, x.min() :][: rows * merged[1], : stride * merged[2]]
        surface = in_box.reshape(rows, merged[1], stride, merged[2]).mean(axis=(1, 3)).ravel()
        _, row, column = self._in_box
        count, entries = int(self.shells.max()) + 1, (self.shells * rows + row) * stride + column
        dug = np.bincount(entries, self._places[0] >= air[y, x], count * len(surface))
        depths = surface + dug.reshape(count, -1).cumsum(axis=0) / merged[1:].prod()
        return np.asarray(np.rint(depths / merged[0]).clip(0, levels), np.uint8)
