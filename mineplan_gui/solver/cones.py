"""Precedence by slopes. Every cell needs the one above it, so a floor has a level per column."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.solver.compiling import kernel
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.precedence import Precedence


@dataclass(frozen=True, eq=False)
class Cones(Precedence):
    """`pattern` has the (dz, dy, dx) offsets that each cell needs."""

    pattern: Ints

    @property
    def arcs_per_cell(self) -> float:
        return len(self.pattern)

    def untouched(self) -> Ints:
        return np.full(self.shape[1:], self.shape[0], dtype=np.int64)

    def deepened(self, floor: Ints, cells: Ints) -> Ints:
        lowered = floor.copy()
        levels, columns = np.divmod(cells, floor.size)
        np.minimum.at(lowered.reshape(-1), columns, levels)
        _close(lowered, floor, self.pattern, self.shape[0])
        return lowered

    def clear_of(self, marked: Mask) -> Ints:
        # Turned upside down and end for end, "needs something marked" is a closure too.
        levels = self.shape[0]
        turned = np.ascontiguousarray(levels - _heights(marked.reshape(self.shape))[::-1, ::-1])
        _close(turned, self.untouched(), self.pattern, levels)
        return np.ascontiguousarray(levels - turned[::-1, ::-1])

    def cells_between(self, upper: Ints, lower: Ints) -> Ints:
        return _cells_between(upper, lower, self.shape[0])

    def inside(self, floor: Ints) -> Mask:
        return np.arange(self.shape[0])[:, None, None] >= floor

    def lay_out(self, cells: Ints) -> Lattice:
        positions, offsets, level_step, size = _lay_out(cells, *self.shape[1:], self.pattern)
        if size >= 2**31:
            raise InputError(
                "The slope's cones span more cells than the solver can number.",
                "Use larger blocks, or shorten the pattern with slopes.benches.",
            )
        starts = np.array([0, len(offsets)], np.uint32)
        return Lattice(positions, offsets, starts, np.empty(0, np.uint32), level_step, size)


def _heights(solid: Mask) -> Ints:
    """Per column, the level just above its highest solid cell."""
    heights = np.zeros(solid.shape[1:], dtype=np.int64)
    for level in range(len(solid), 0, -1):
        np.copyto(heights, level, where=solid[level - 1] & (heights == 0))
        if heights.all():
            break
    return heights


@kernel
def _close(floor: Ints, closed: Ints, pattern: Ints, levels: int) -> None:
    """Lower `floor` until it is closed. Only columns below `closed` can need anything new."""
    rows, columns = floor.shape
    for level in range(levels - 1):
        for y in range(rows):
            for x in range(columns):
                if floor[y, x] != level or closed[y, x] <= level:
                    continue
                for arc in range(len(pattern)):
                    z, row, column = (
                        level + pattern[arc, 0],
                        y + pattern[arc, 1],
                        x + pattern[arc, 2],
                    )
                    if z >= levels:
                        break
                    if 0 <= row < rows and 0 <= column < columns and floor[row, column] > z:
                        floor[row, column] = z


@kernel
def _cells_between(upper: Ints, lower: Ints, levels: int) -> Ints:
    tops, bottoms = upper.ravel(), lower.ravel()
    total = 0
    for column in range(len(tops)):
        total += max(tops[column] - bottoms[column], 0)
    cells = np.empty(total, dtype=np.int64)
    count = 0
    for level in range(levels):
        for column in range(len(tops)):
            if bottoms[column] <= level < tops[column]:
                cells[count] = level * len(tops) + column
                count += 1
    return cells


@kernel
def _lay_out(cells: Ints, rows: int, columns: int, pattern: Ints) -> tuple[Ints, Ints, int, int]:
    west, east, south, north = columns, 0, rows, 0
    row_start = -columns
    for cell in cells:
        if cell >= row_start + columns:  # dividing once a row is much quicker than once a cell
            row = cell // columns
            row_start = row * columns
            south, north = min(south, row % rows), max(north, row % rows)
        west, east = min(west, cell - row_start), max(east, cell - row_start)
    bottom = cells[0] // (rows * columns)
    levels = cells[-1] // (rows * columns) - bottom + 1

    usable = np.empty(len(pattern), dtype=np.int64)
    count = reach_y = reach_x = 0
    for arc in range(len(pattern)):
        across, along = abs(pattern[arc, 1]), abs(pattern[arc, 2])
        if pattern[arc, 0] < levels and across <= north - south and along <= east - west:
            reach_y, reach_x = max(reach_y, across), max(reach_x, along)
            usable[count] = arc
            count += 1
    row_step = east - west + 1 + reach_x
    level_step = (north - south + 1 + reach_y) * row_step
    offsets = np.empty(count, dtype=np.int32)
    for slot in range(count):
        arc = usable[slot]
        offsets[slot] = pattern[arc, 0] * level_step + pattern[arc, 1] * row_step + pattern[arc, 2]

    # With the padding ahead of each level, no step south or west falls back into the level below.
    margin = reach_y * row_step + reach_x
    positions = np.empty(len(cells), dtype=np.uint32)
    row_start, shift = -columns, 0
    for node, cell in enumerate(cells):
        if cell >= row_start + columns:
            row = cell // columns
            row_start = row * columns
            shift = (row // rows - bottom) * level_step + (row % rows - south) * row_step
            shift += margin - west - row_start
        positions[node] = cell + shift
    return positions, offsets, level_step, levels * level_step + margin
