"""Setting the solver up for a model."""

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.slopes import Slopes
from mineplan_gui.solver.pattern import slope_pattern
from mineplan_gui.solver.precedence import Precedence


def precedence_of(model: BlockModel, slopes: Slopes) -> Precedence:
    grid = model.grid
    pattern = slope_pattern(grid.shape, grid.size, slopes.by_azimuth, slopes.benches, grid.rotation)
    return Precedence(grid.shape, pattern)


def candidate_cells(model: BlockModel, precedence: Precedence, listed_values: Floats) -> Ints:
    """The cells, air among them, that a pit for these values or any lower ones may hold."""
    return precedence.candidates(model.on_grid(listed_values > 0, False), model.rock)


def numbered_cells(model: BlockModel, cells: Ints, numbers: Ints) -> Ints:
    """A number per cell of the grid: `numbers` at the rock among `cells`, and 0 elsewhere."""
    per_cell = np.zeros(model.grid.cell_count, np.min_scalar_type(numbers.max(initial=0)))
    per_cell[cells] = numbers * model.rock[cells]
    return per_cell
