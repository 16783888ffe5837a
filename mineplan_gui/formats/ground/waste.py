"""The waste that reshaping adds to a model."""

from dataclasses import replace

import numpy as np

from mineplan_gui.formats.blocks.waste import Waste
from mineplan_gui.formats.blocks.wording import counted
from mineplan_gui.model.block_model import BlockModel


def waste_block_tonnes(model: BlockModel) -> float:
    """What the reader makes a whole absent block weigh."""
    barren = model.rock & ~model.on_grid(np.ones(len(model.listed), bool), False)
    weights = model.tonnes[barren if barren.any() else model.listed]
    return float(np.median(weights[weights > 0])) if weights.any() else 0.0


def with_waste_valued(
    model: BlockModel, as_read: BlockModel, mining_cost: float | None
) -> BlockModel:
    """In a model of values, every rock block has one."""
    added = int(np.count_nonzero(model.rock)) - len(model.listed)
    if model.values is None or as_read.values is None or not added:
        return model
    listed, warnings = np.flatnonzero(model.rock), list(model.warnings)
    places = np.searchsorted(listed, model.listed)
    waste = Waste(mining_cost, as_read.values, as_read.tonnes[as_read.listed], warnings)
    costs = waste.value(model.tonnes[listed], f"{counted(added, 'added block')} valued")
    values = np.tile(costs, (model.realizations, 1))
    values[:, places] = model.values
    columns = {}
    for name, column in model.columns.items():
        blank = "" if column.dtype.kind == "U" else np.nan
        columns[name] = np.full(len(listed), blank, column.dtype)
        columns[name][places] = column
    said = tuple(warnings)
    return replace(
        model, listed=listed, values=values, columns=columns, warnings=said, has_filled_values=True
    )
