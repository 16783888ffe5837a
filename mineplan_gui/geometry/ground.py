"""The ground's elevation over a model."""

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.block_model import BlockModel


def column_tops(model: BlockModel) -> Floats:
    """[y, x]: the ground's height above the grid's floor, as a mean over each column."""
    rock = model.rock.reshape(model.grid.shape)
    levels = np.where(rock.any(axis=0), len(rock) - rock[::-1].argmax(axis=0), 0)
    return levels * float(model.grid.size[2])
