"""Placing blocks by their indices."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.formats.blocks import fitting
from mineplan_gui.formats.blocks.points import Points
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings


def place_indices(points: Points, frame: Grid, given: GridSettings) -> tuple[Grid, Ints, int]:
    """The grid, the cell of each of the points that are left, and the first index."""
    table = points.strays.table
    if given.size is None:
        raise table.error(
            None,
            "The file has block indices and no coordinates, so it does not say how large a "
            "block is.",
            "Give the block size. If these columns are coordinates, give them as model.centres.",
            "model.grid.size",
        )
    odd = np.logical_or.reduce([(axis != np.rint(axis)) | (axis < 0) for axis in points.axes])
    fault = "has an index that is not a whole number from 0 up"
    if not points.strays.are_few(points.rows(odd)):
        remedy = "If these columns are coordinates, give them as model.centres."
        raise points.strays.error(points.rows(odd), fault, remedy, "model.indices")
    points.drop(odd, fault)
    if not given.count and table.arcs is None:
        plain = Grid((0.0, 0.0, 0.0), given.size, (1, 1, 1))
        planes = fitting.planes_of(points.axes, plain, None)
        points.drop_far(fitting.far_off(points.axes, plain, planes))

    first = given.first_index
    if first is None:
        first = int(table.arcs is None and all(axis.min() > 0 for axis in points.axes))
    x, y, z = (max(1, int(axis.max()) + 1 - first) for axis in points.axes)
    grid = replace(frame, size=given.size, count=given.count or (x, y, z))
    outside = [
        (axis < first) | (axis >= first + count)
        for axis, count in zip(points.axes, grid.count, strict=True)
    ]
    points.drop_outside(np.logical_or.reduce(outside), grid)
    points.check_grid(grid, given)
    ix, iy, iz = (axis.astype(np.int64) - first for axis in points.axes)
    if given.z_down:
        iz = grid.count[2] - 1 - iz
    return grid, ix + grid.count[0] * (iy + grid.count[1] * iz), first
