"""Setting the solver up for a model."""

from weakref import WeakKeyDictionary

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.slopes import Slopes
from mineplan_gui.model.study import Study
from mineplan_gui.planning.footprints import covered_columns
from mineplan_gui.planning.zoning import marked_cells, slope_zones
from mineplan_gui.solver.cones import Cones
from mineplan_gui.solver.listed import Listed
from mineplan_gui.solver.pattern import slope_pattern
from mineplan_gui.solver.precedence import Precedence

# Sorting a file's arcs takes as long as a solve, and every step of a study asks for them.
_LISTED: WeakKeyDictionary[BlockModel, Listed] = WeakKeyDictionary()


def precedence_of(model: BlockModel, slopes: Slopes) -> Precedence:
    """The model's own arcs, where it has them, or else the slopes."""
    grid = model.grid
    if model.arcs is not None:
        if model not in _LISTED:
            _LISTED[model] = Listed(grid.shape, model.arcs)
        return _LISTED[model]
    zone_of_cell, angles = slope_zones(model, slopes)
    pattern = slope_pattern(grid.shape, grid.size, angles, slopes.benches, grid.rotation)
    return Cones(grid.shape, pattern, zone_of_cell)


def mining_depths(model: BlockModel, cells: Ints) -> Ints:
    """Benches from the top, from 0. Mining in this order keeps the model's own arcs too."""
    if model.arcs is not None:
        return precedence_of(model, Slopes()).depths(cells)
    return model.grid.count[2] - 1 - model.grid.levels(cells)


def forbidden_cells(model: BlockModel, study: Study) -> Mask | None:
    """A flag per cell for the rock that may not be mined; None where all may be."""
    area = study.slopes.no_mining
    marked = None if area.column is None else marked_cells(model, area, "slopes.no_mining")
    if area.polygons is None:
        return marked
    assert not isinstance(area.polygons, str), "formats.named_files reads the file first"
    under = np.tile(covered_columns(model.grid, area.polygons).ravel(), model.grid.count[2])
    return under & model.rock if marked is None else under & model.rock | marked


def candidate_cells(
    model: BlockModel, study: Study, precedence: Precedence, listed_values: Floats
) -> Ints:
    """The cells, air among them, that a pit for these values or any lower ones may hold."""
    paying = model.on_grid(listed_values > 0, False)
    return precedence.candidates(paying, model.rock, forbidden_cells(model, study))


def numbered_cells(model: BlockModel, cells: Ints, numbers: Ints) -> Ints:
    """A number per cell of the grid: `numbers` at the rock among `cells`, and 0 elsewhere."""
    per_cell = np.zeros(model.grid.cell_count, np.min_scalar_type(numbers.max(initial=0)))
    per_cell[cells] = numbers * model.rock[cells]
    return per_cell
