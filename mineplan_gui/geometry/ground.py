"""The ground's elevation over a model."""

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid


def rock_tops(rock: Mask, grid: Grid) -> Ints:
    """[y, x]: the benches from the grid's floor to the top of each column's highest rock, or 0."""
    cells = rock.reshape(grid.shape)
    return np.where(cells.any(axis=0), len(cells) - cells[::-1].argmax(axis=0), 0)


def surveyed_tops(shares: Floats, grid: Grid) -> Floats:
    """[y, x]: a model's `ground`, from the share of each cell that lies below the survey."""
    tops: Floats = shares.reshape(grid.shape).sum(axis=0) * grid.size[2]
    return tops


def column_tops(model: BlockModel) -> Floats:
    """[y, x]: the ground's height above the grid's floor, as a mean over each column.

    It is the surveyed ground where the model has one, or else the top of the highest rock.
    """
    if model.ground is not None:
        return model.ground.copy()
    return rock_tops(model.rock, model.grid) * float(model.grid.size[2])


def on_the_ground(model: BlockModel, x: float, y: float) -> Floats:
    """The world point at the top of the column that holds x and y, or of the nearest."""
    grid = model.grid
    column = grid.cells_at(grid.to_local(np.array([[x, y, grid.origin[2]]])))[0]
    return np.array([x, y, grid.origin[2] + column_tops(model).flat[column]])
