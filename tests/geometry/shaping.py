"""Reshaping small synthetic models."""

import numpy as np

from mineplan_gui.formats.blocks.cut_pad_reblock import cut_pad_reblock
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import validate
from tests.planning.building import model_of


def shaped(model, folder, mining_cost=None, progress=None, **asked):
    settings = validate(ModelSettings, {"path": "blocks.csv", "value": "v", **asked})
    return cut_pad_reblock(model, settings, folder, mining_cost, progress or Progress())


def box(shape=(4, 3, 5), **layout):
    """Blocks of 10 m, 1,000 t and 1 g/t."""
    return model_of({"au": np.ones((2, *shape))}, **layout)


def write_points(folder, points):
    np.savetxt(folder / "ground.xyz", points, fmt="%.10f", header="x y z", comments="")
    return "ground.xyz"


def plane(height, low=(-100, -100), high=(200, 200)):
    return [(x, y, height(x, y)) for x in (low[0], high[0]) for y in (low[1], high[1])]


def tonnes_of(model):
    return model.tonnes.reshape(model.grid.shape)


def said(model):
    return " ".join(model.warnings)
