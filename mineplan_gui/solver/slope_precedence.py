"""Precedence by slopes. Every cell needs the one above it, so a floor has a level per column."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel
from mineplan_gui.solver.precedence import Precedence
from mineplan_gui.solver.slope_pattern import Pattern
from mineplan_gui.solver.zones import NO_GATES, Gates, corners_of, gates_of, is_barred

_Cell = tuple[int, int, int]


class _Arcs(NamedTuple):
    """Arcs by zone: zone k has `offsets[starts[k]:starts[k + 1]]`. No `zones` means one for all."""

    offsets: Ints
    starts: Ints
    zones: Ints
    gates: Gates


@dataclass(frozen=True, eq=False)
class SlopePrecedence(Precedence):
    """Precedence by slope cones. `zone_of_cell` is needed for a pattern of several zones."""

    pattern: Pattern
    zone_of_cell: Ints | None = None

    @property
    def arcs_per_cell(self) -> float:
        return len(self.pattern.offsets)

    def untouched(self) -> Ints:
        return np.full(self.shape[1:], self.shape[0], dtype=np.int64)

    def deepened(self, floor: Ints, cells: Ints) -> Ints:
        lowered = floor.copy()
        levels, columns = np.divmod(cells, floor.size)
        np.minimum.at(lowered.reshape(-1), columns, levels)
        _close(lowered, floor, self._arcs, self.shape[0], False)
        return lowered

    def clear_of(self, marked: Mask) -> Ints:
        # Turned upside down and end for end, "needs something marked" is a closure too.
        levels = self.shape[0]
        turned = np.ascontiguousarray(levels - _heights(marked.reshape(self.shape))[::-1, ::-1])
        _close(turned, self.untouched(), self._arcs, levels, True)
        return np.ascontiguousarray(levels - turned[::-1, ::-1])

    def cells_between(self, upper: Ints, lower: Ints) -> Ints:
        return _cells_between(upper, lower, self.shape[0])

    def inside(self, floor: Ints) -> Mask:
        return np.arange(self.shape[0])[:, None, None] >= floor

    def lay_out(self, cells: Ints) -> Lattice:
        """In the box around the cells, padded so that no offset wraps onto another of them."""
        arcs, (_, rows, columns) = self._arcs, self.shape
        bottom, top = int(cells[0]) // (rows * columns), int(cells[-1]) // (rows * columns)
        south, north, west, east = _bounds(cells, rows, columns)
        spans = np.abs(arcs.offsets)
        usable = np.flatnonzero((spans <= (top - bottom, north - south, east - west)).all(axis=1))
        _, reach_y, reach_x = spans[usable].max(axis=0, initial=0).tolist()
        row_step = east - west + 1 + reach_x
        level_step = (north - south + 1 + reach_y) * row_step
        # With the padding ahead of each level, no step south or west falls into the level below.
        margin = reach_y * row_step + reach_x
        past_top = (top - bottom + 1) * level_step + margin
        size = past_top + 2 * margin  # two offsets of one bench differ by no more
        if size >= 2**31:
            raise InputError(
                "The slope's cones span more cells than the solver can number.",
                "Use larger blocks, or shorten the pattern with slopes.benches.",
            )
        shift = margin - bottom * level_step - south * row_step - west
        lattice = Lattice(
            _positions(cells, rows, columns, level_step, row_step, shift),
            past_top,
            size,
            (arcs.offsets[usable] @ np.array([level_step, row_step, 1])).astype(np.int32),
            np.searchsorted(usable, arcs.starts).astype(np.uint32),
        )
        if not len(arcs.zones):
            return lattice
        return lattice._replace(
            kinds=arcs.zones[cells].astype(np.uint32),
            corners=corners_of(cells, rows, columns),
            gates=arcs.gates._replace(boxes=arcs.gates.boxes[usable]),
        )

    @cached_property
    def _arcs(self) -> _Arcs:
        offsets, barring = self.pattern
        if self.zone_of_cell is None or not barring.any():
            starts = np.array([0, len(offsets)])
            return _Arcs(offsets.copy(), starts, np.empty(0, np.uint8), NO_GATES)
        zones = self.zone_of_cell.astype(np.uint8).reshape(self.shape)
        lists = [np.flatnonzero(barring >> zone & 1 == 0) for zone in range(zones.max() + 1)]
        order, starts = np.concatenate(lists), np.cumsum([0, *map(len, lists)])
        gates = gates_of(zones, offsets, barring)
        return _Arcs(
            offsets[order], starts, zones.ravel(), gates._replace(boxes=gates.boxes[order])
        )


def _heights(marked: Mask) -> Ints:
    """Per column, the level just above its highest marked cell."""
    heights = np.zeros(marked.shape[1:], dtype=np.int64)
    for level in range(len(marked), 0, -1):
        np.copyto(heights, level, where=marked[level - 1] & (heights == 0))
        if heights.all():
            break
    return heights


@kernel
def _close(floor: Ints, closed: Ints, arcs: _Arcs, levels: int, turned: bool) -> None:
    """Lower `floor` until it is closed. Only cells below `closed` can need anything new.

    A cell needs no more than a lower one of its zone, but for the arcs that were barred there.
    Under a single slope, that leaves only the lowest cell of each column.
    """
    (rows, columns), highest = floor.shape, 0
    served_from = np.full((len(arcs.starts) - 1, rows, columns), levels, dtype=np.int32)
    for y in range(rows):
        for x in range(columns):
            highest = max(highest, floor[y, x])
    for level in range(highest - 1):
        for y in range(rows):
            for x in range(columns):
                if not floor[y, x] <= level < closed[y, x]:
                    continue
                place = (level * rows + y) * columns + x
                zone = arcs.zones[-1 - place if turned else place] if len(arcs.zones) else 0
                if level < served_from[zone, y, x]:
                    cell = level, y, x
                    served_from[zone, y, x] = _lower(
                        floor, arcs, zone, cell, highest, levels, turned
                    )


@inlined
def _lower(
    floor: Ints, arcs: _Arcs, zone: int, cell: _Cell, highest: int, levels: int, turned: bool
) -> int:
    """Take in what one cell needs directly. No column of the floor is above `highest`.

    Gives the level from which even the barred arcs lead inside the floor.
    """
    (rows, columns), served_from = floor.shape, 0
    for arc in range(arcs.starts[zone], arcs.starts[zone + 1]):
        z = cell[0] + arcs.offsets[arc, 0]
        y, x = cell[1] + arcs.offsets[arc, 1], cell[2] + arcs.offsets[arc, 2]
        if z >= highest:
            break
        if 0 <= y < rows and 0 <= x < columns and floor[y, x] > z:
            tail = (levels - 1 - z, rows - 1 - y, columns - 1 - x) if turned else cell
            corner = (tail[0] * (rows + 1) + tail[1]) * (columns + 1) + tail[2]
            if len(arcs.zones) and is_barred(arcs.gates, arc, corner):
                served_from = max(served_from, floor[y, x] - arcs.offsets[arc, 0])
            else:
                floor[y, x] = z
    return served_from


@kernel
def _cells_between(upper: Ints, lower: Ints, levels: int) -> Ints:
    tops, bottoms = upper.ravel(), lower.ravel()
    next_place = np.zeros(levels + 1, dtype=np.int64)  # for the cells of each level
    for column in range(len(tops)):
        for level in range(bottoms[column], tops[column]):
            next_place[level + 1] += 1
    for level in range(levels):
        next_place[level + 1] += next_place[level]
    cells = np.empty(next_place[levels], dtype=np.int64)
    for column in range(len(tops)):
        for level in range(bottoms[column], tops[column]):
            cells[next_place[level]] = level * len(tops) + column
            next_place[level] += 1
    return cells


@in_place_kernel
def _bounds(cells: Ints, rows: int, columns: int) -> tuple[int, int, int, int]:
    south, north, west, east = rows, 0, columns, 0
    row_start = -columns
    for cell in cells:
        if cell >= row_start + columns:  # dividing once a row is much quicker than once a cell
            row = cell // columns
            row_start = row * columns
            south, north = min(south, row % rows), max(north, row % rows)
        west, east = min(west, cell - row_start), max(east, cell - row_start)
    return south, north, west, east


@kernel
def _positions(
    cells: Ints, rows: int, columns: int, level_step: int, row_step: int, shift: int
) -> Ints:
    positions = np.empty(len(cells), dtype=np.uint32)
    row_start, row_position = -columns, 0
    for node, cell in enumerate(cells):
        if cell >= row_start + columns:
            row = cell // columns
            row_start = row * columns
            row_position = row // rows * level_step + row % rows * row_step + shift
        positions[node] = row_position + cell - row_start
    return positions
