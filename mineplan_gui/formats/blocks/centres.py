"""Placing whole blocks by their centres."""

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks import fitting, limits
from mineplan_gui.formats.blocks.fitting import Axes
from mineplan_gui.formats.blocks.points import Points
from mineplan_gui.formats.blocks.spacing import tolerance_m
from mineplan_gui.formats.blocks.wording import by
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings

_ROWS_AT_ONCE = 1 << 15  # The working arrays stay in the processor's cache.
_SUB_BLOCKS = (
    "If these are sub-blocks, export each one's size too (XINC, YINC, ZINC) or give model.sizes."
)


def place_centres(
    points: Points, frame: Grid, given: GridSettings, warnings: list[str]
) -> tuple[Grid, Ints]:
    """The grid, and the cell of each of the points that are left."""
    table = points.strays.table
    planes = fitting.planes_of(points.axes, frame, given.size)
    if not (given.origin and given.count) and points.drop_far(
        fitting.far_off(points.axes, frame, planes)
    ):
        planes = fitting.planes_of(points.axes, frame, given.size)
    said: list[str] = []
    grid = fitting.fitted_grid(table, planes, frame, given, said)
    count = len(points)
    cells = cells_on(points, grid, given)
    if len(points) < count:
        # A row that is off in x may be all that stretches the grid in y.
        said.clear()
        planes = fitting.planes_of(points.axes, frame, given.size)
        grid = fitting.fitted_grid(table, planes, frame, given, said)
        cells = cells_on(points, grid, given)
    if not given.size and fitting.hides_larger_blocks(cells, grid):
        raise table.error(
            None,
            f"The blocks seem to differ in size: their centres need a grid of {by(grid.size)} "
            f"{grid.unit}, on which many stand evenly apart.",
            f"{_SUB_BLOCKS} If all have one size, give model.grid.size.",
            "model.sizes",
        )
    warnings += said
    return grid, cells


def cells_on(points: Points, grid: Grid, given: GridSettings) -> Ints:
    """The cell of each point that is left, once those off the grid or outside it are dropped."""
    cells, off, outside = _located(points.axes, grid)
    if off.any():
        rows = points.rows(off)
        fault = f"is off the grid of {by(grid.size)} {grid.unit} blocks"
        if not points.strays.are_few(rows):
            raise _wrong_grid(points, rows, fault, given)
        points.drop(off, fault, _SUB_BLOCKS if len(rows) > 3 else "")
        cells, outside = cells[~off], outside[~off]
    if points.drop_outside(outside, grid):
        cells = cells[~outside]
    points.check_grid(grid, given)
    return cells


def _located(world: Axes, grid: Grid) -> tuple[Ints, Mask, Mask]:
    count = len(world[0])
    cells, (off, outside) = np.empty(count, np.int64), np.zeros((2, count), bool)
    first_centre = fitting.turned_origin(grid) + np.array(grid.size) / 2
    tolerances = list(map(tolerance_m, grid.size, fitting.roundings(world, grid)))
    for start in range(0, count, _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        local = fitting.turned([axis[part] for axis in world], grid)
        numbers = np.zeros(len(local[0]))
        for axis in (2, 1, 0):
            steps = (local[axis] - first_centre[axis]) / grid.size[axis]
            index = np.rint(steps)
            off[part] |= np.abs(steps - index) > tolerances[axis] / grid.size[axis]
            outside[part] |= (index < 0) | (index >= grid.count[axis])
            numbers = numbers * grid.count[axis] + index
        cells[part] = numbers.clip(0, limits.MOST_CELLS)
    return cells, off, outside


def _wrong_grid(points: Points, rows: Ints, fault: str, given: GridSettings) -> InputError:
    remedy = "Give the grid's size, and its rotation if it has one."
    if given.origin:
        remedy = (
            "Check the grid's size and rotation, and that its origin is the low corner, not a "
            "block's centre."
        )
    elif given.size:
        remedy = "Check the grid's size and rotation."
    return points.strays.error(rows, fault, f"{remedy} {_SUB_BLOCKS}", "model.grid")
