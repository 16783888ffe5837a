"""The waste that reshaping adds to a model."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.model.block_model import BlockModel


@dataclass(frozen=True)
class Waste:
    """A whole block's tonnes and, in a model of values, its cost a tonne and the reason for it."""

    block_tonnes: float
    cost: float = 0.0
    basis: str = ""


def waste_of(model: BlockModel, mining_cost: float | None) -> Waste:
    """What the reader makes of an absent block."""
    barren = model.rock & (model.rows(np.arange(model.grid.cell_count)) < 0)
    weights = model.tonnes[barren if barren.any() else model.listed]
    tonnes = float(np.median(weights[weights > 0])) if weights.any() else 0.0
    if model.values is None:
        return Waste(tonnes)
    if mining_cost is not None:
        return Waste(tonnes, mining_cost, f"the mining cost of {mining_cost:g} $/t")
    weights = np.broadcast_to(model.tonnes[model.listed], model.values.shape)
    losing = (model.values < 0) & (weights > 1e-9)
    cost, basis = 0.0, "no cost, as the file has no negative value to go by"
    if losing.any():
        cost = -float(np.median(model.values[losing] / weights[losing]))
        basis = f"the file's median negative value, {-cost:.4g} $/t"
    return Waste(tonnes, cost, f"{basis}; give economics.mining_cost to set it")


def with_waste_valued(model: BlockModel, waste: Waste) -> BlockModel:
    """In a model of values, every rock block has one."""
    if model.values is None or np.count_nonzero(model.rock) == len(model.listed):
        return model
    listed = np.flatnonzero(model.rock)
    places = np.searchsorted(listed, model.listed)
    values = np.tile(-waste.cost * model.tonnes[listed], (model.realizations, 1))
    values[:, places] = model.values
    columns = {}
    for name, column in model.columns.items():
        columns[name] = np.full(
            len(listed), "" if column.dtype.kind == "U" else np.nan, column.dtype
        )
        columns[name][places] = column
    said = (*model.warnings, f"The waste that was added is valued at {waste.basis}.")
    return replace(
        model, listed=listed, values=values, columns=columns, warnings=said, has_filled_values=True
    )
