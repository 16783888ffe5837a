"""Cutting a model's blocks at the ground."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.formats.blocks.ground import at_or_below
from mineplan_gui.model.block_model import BlockModel


def cut(model: BlockModel, shares: Floats, waste_tonnes: float, *, fills: bool) -> BlockModel:
    """Each cell keeps its share. With `fills`, waste makes up each column to the ground."""
    below = shares > 0
    # Air beneath rock is a void that the file states, not a cell that it left out.
    added = below & ~at_or_below(model.rock, model.grid) & fills
    tonnes = np.where(added, waste_tonnes, model.tonnes) * shares
    kept = below[model.listed]
    listed = model.listed[kept]
    return replace(
        model,
        rock=(model.rock & below) | added,
        tonnes=tonnes,
        listed=listed,
        grades={name: grades.compress(kept, axis=1) for name, grades in model.grades.items()},
        values=None if model.values is None else model.values.compress(kept, 1) * shares[listed],
        columns={name: column[kept] for name, column in model.columns.items()},
        warnings=(*model.warnings, *_account(model, shares, added, waste_tonnes)),
    )


def _account(model: BlockModel, shares: Floats, added: Mask, waste_tonnes: float) -> list[str]:
    partial = model.rock & (shares > 0) & (shares < 1)
    said = []
    if removed := float(model.tonnes @ (1 - shares)):
        said.append(
            f"The topography takes off {removed:,.0f} t. Blocks cut: "
            f"{np.count_nonzero(partial):,}; wholly above the ground, and now air: "
            f"{np.count_nonzero(model.rock & (shares == 0)):,}."
        )
    if added.any():
        said.append(
            f"{waste_tonnes * shares[added].sum():,.0f} t of waste was added between the "
            'top of the file\'s rock and the topography. With model.absent = "air" none is.'
        )
    halves = partial & (shares < 0.5)
    if halves.any() and np.median(model.tonnes[halves]) < 0.6 * waste_tonnes:
        said.append(
            "The blocks at the ground were light before the topography cut them. If the file's "
            "tonnes already allow for the ground, clear model.topography, or they are cut twice."
        )
    return said
