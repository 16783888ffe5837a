"""Telling air from rock, and cutting blocks at the ground."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.ground import rock_tops, surveyed_tops
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid

_CLIFF_SLOPE = 1.5
_FEW = 0.01


def at_or_below(marked: Mask, grid: Grid) -> Mask:
    """Per cell: whether it or a cell above it is marked."""
    from_top = marked.reshape(grid.shape)[::-1]
    return np.logical_or.accumulate(from_top, axis=0)[::-1].ravel()


def below_ground(rock: Mask, air: Mask, grid: Grid) -> Mask:
    """Per cell, from those known to be rock or air.

    The ground is each column's highest rock, or else that of the nearest column with rock; but
    a borrowed ground never buries known air.
    """
    benches = rock_tops(rock, grid)
    levels = np.arange(grid.count[2])[:, None, None]
    bare = benches == 0
    if bare.any():
        from scipy.ndimage import distance_transform_edt  # Slow to import.

        spacing = [grid.size[1], grid.size[0]]
        nearest = distance_transform_edt(bare, spacing, return_distances=False, return_indices=True)
        known_air = air.reshape(grid.shape)
        lowest_air = np.where(known_air.any(axis=0), known_air.argmax(axis=0), grid.count[2])
        benches = np.where(bare, np.minimum(benches[nearest[0], nearest[1]], lowest_air), benches)
    below: Mask = (levels < benches).ravel()
    return below


def ground_doubts(rock: Mask, air: Mask, grid: Grid) -> str | None:
    """Why the highest rock is unlike a ground, as a clause. Listed air shows where that is."""
    benches = rock_tops(rock, grid)
    is_told = air.reshape(grid.shape).any(axis=0)
    tops = np.where((benches > 0) & ~is_told, benches, np.nan)
    steps = np.concatenate([np.abs(np.diff(tops, axis=axis)).ravel() for axis in (0, 1)])
    steps = steps[np.isfinite(steps)] * grid.size[2]
    cliffs = steps[steps > max(2 * grid.size[2], _CLIFF_SLOPE * max(grid.size[:2]))]
    bare, doubts = float(np.mean((benches == 0) & ~is_told)), []
    # A level top, at the top of the grid, is how a model with a flat ground is cut.
    if bare > _FEW and (np.nanmin(tops, initial=np.inf) < grid.count[2] or bare > 0.5):
        doubts.append(f"{bare:.0%} of the plan has no block")
    if len(cliffs) > _FEW * len(steps):
        doubts.append(f"it has cliffs of up to {cliffs.max():g} {grid.unit}")
    return " and ".join(doubts) or None


def seems_upside_down(cells: Ints, grid: Grid) -> bool:
    """Whether these cells fill the grid's top bench, and little of its lowest: ground does not."""
    plan = grid.count[0] * grid.count[1]
    lowest, below_top = np.searchsorted(cells, [plan, grid.cell_count - plan])
    is_large = plan >= 9 and grid.count[2] >= 3
    return is_large and bool(len(cells) - below_top >= 0.9 * plan and lowest <= 0.5 * plan)


def cut_at_ground(
    model: BlockModel, shares: Floats, waste_tonnes: float, *, fills: bool
) -> BlockModel:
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
        warnings=(*model.warnings, *_cut_warnings(model, shares, added, waste_tonnes)),
        ground=surveyed_tops(shares, model.grid),
    )


def _cut_warnings(model: BlockModel, shares: Floats, added: Mask, waste_tonnes: float) -> list[str]:
    partial = model.rock & (shares > 0) & (shares < 1)
    warnings = []
    if removed := float(model.tonnes @ (1 - shares)):
        warnings.append(
            f"The topography takes off {removed:,.0f} t. Blocks cut: "
            f"{np.count_nonzero(partial):,}; wholly above the ground, and now air: "
            f"{np.count_nonzero(model.rock & (shares == 0)):,}."
        )
    if added.any():
        warnings.append(
            f"{waste_tonnes * shares[added].sum():,.0f} t of waste was added between the "
            'top of the file\'s rock and the topography. With model.absent = "air" none is.'
        )
    halves = partial & (shares < 0.5)
    if halves.any() and np.median(model.tonnes[halves]) < 0.6 * waste_tonnes:
        warnings.append(
            "The blocks at the ground were light before the topography cut them. If the file's "
            "tonnes already allow for the ground, clear model.topography, or they are cut twice."
        )
    return warnings
