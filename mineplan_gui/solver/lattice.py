"""Implicit arcs: cells laid out so that an arc is a position plus an offset."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.errors import InputError
from mineplan_gui.solver.compiling import kernel
from mineplan_gui.solver.precedence import Precedence


class Lattice(NamedTuple):
    """The box around some cells, padded so that no offset wraps onto another of them.

    Node n is at `positions[n]`, and needs whichever nodes are at `positions[n] + offsets`.
    Offsets rise bench by bench, so once one leads to `size` or beyond, the rest lead off the top.
    """

    positions: Ints
    offsets: Ints
    level_step: int
    size: int


def lay_out(precedence: Precedence, cells: Ints) -> Lattice:
    """`cells` are ascending, and there is at least one."""
    _, rows, columns = precedence.shape
    positions, offsets, level_step, size = _lay_out(cells, rows, columns, precedence.pattern)
    if size >= 2**31:
        raise InputError(
            "The slope's cones span more cells than the solver can number.",
            "Use larger blocks, or shorten the pattern with slopes.benches.",
        )
    return Lattice(positions, offsets, level_step, size)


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
    offsets = np.empty(count, dtype=np.uint32)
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
