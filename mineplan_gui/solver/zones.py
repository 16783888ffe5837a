"""Slope zones: an arc holds only if it lies in the cone of every zone in the box that it spans.

Running totals of each zone's cells tell in eight look-ups whether a box holds any of them. The
totals stand at the corners of cells, on a grid one larger along each axis.
"""

from typing import NamedTuple

import numpy as np
import psutil

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.solver.numba_compilation import in_place_kernel

_BOX = np.dtype([(name, np.int64) for name in ("barring", "low", "up", "across", "along")])


class Gates(NamedTuple):
    """What tells whether a slope zone bars an arc.

    `totals` is [corner, zone]. Each arc's box has a bit for each of these zones that bars it, the
    step from the low corner of the arc's tail to its own, and the steps along its sides.
    """

    totals: Ints
    boxes: AnyArray


NO_GATES = Gates(np.empty((0, 0), np.uint32), np.empty(0, _BOX))


def gates_of(zone_of_cell: Ints, offsets: Ints, barring: Ints) -> Gates:
    """`zone_of_cell` is [z, y, x]; `barring` has for each offset a bit per zone that bars it."""
    zones = [zone for zone in range(int(barring.max()).bit_length()) if (barring >> zone & 1).any()]
    levels, rows, columns = (count + 1 for count in zone_of_cell.shape)
    needed, free = 4 * levels * rows * columns * len(zones), psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"The slope zones would need {needed / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:,.1f} GB is free.",
            "Give like zones the same angles, or use larger blocks.",
            setting="slopes.zones",
        )
    totals = np.zeros((levels, rows, columns, len(zones)), np.uint32)
    for level, bench in enumerate(zone_of_cell):
        on_bench = (bench[..., None] == np.array(zones, bench.dtype)).cumsum(0, dtype=np.uint32)
        totals[level + 1, 1:, 1:] = totals[level, 1:, 1:] + on_bench.cumsum(1, dtype=np.uint32)
    strides = np.array([rows * columns, columns, 1])
    boxes = np.zeros(len(offsets), _BOX)
    for bit, zone in enumerate(zones):
        boxes["barring"] |= (barring >> zone & 1) << bit
    boxes["low"] = np.minimum(offsets, 0) @ strides
    boxes["up"], boxes["across"], boxes["along"] = ((np.abs(offsets) + 1) * strides).T
    return Gates(totals.reshape(-1, len(zones)), boxes)


def corners_of(cells: Ints, rows: int, columns: int) -> Ints:
    """Each cell's low corner."""
    return (cells + cells // columns + cells // (rows * columns) * (columns + 1)).astype(np.uint32)


@in_place_kernel
def is_barred(gates: Gates, arc: int | np.int64, corner: int | np.int64) -> bool:
    """Whether a zone too steep for the arc has a cell in its box. Both ends are in the grid."""
    box, totals = gates.boxes[arc], gates.totals
    for zone in range(totals.shape[1]):
        if box.barring >> zone & 1:
            count, south = 0, corner + box.low
            for _ in range(2):  # the top face, less the bottom one
                north = south + box.across
                in_north = np.int64(totals[north + box.along, zone]) - np.int64(totals[north, zone])
                in_south = np.int64(totals[south + box.along, zone]) - np.int64(totals[south, zone])
                count, south = int(in_north - in_south) - count, south + box.up
            if count:
                return True
    return False
