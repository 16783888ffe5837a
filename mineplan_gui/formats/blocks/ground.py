"""Telling air from rock."""

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.model.grid import Grid


def at_or_below(marked: Mask, grid: Grid) -> Mask:
    """Per cell: whether it or a cell above it is marked."""
    from_top = marked.reshape(grid.shape)[::-1]
    return np.logical_or.accumulate(from_top, axis=0)[::-1].ravel()


def below_ground(rock: Mask, air: Mask, grid: Grid) -> Mask:
    """Per cell, from those known to be rock or air.

    The ground is each column's highest rock, or else that of the nearest column with rock; but
    a borrowed ground never buries known air.
    """
    benches = at_or_below(rock, grid).reshape(grid.shape).sum(axis=0)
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


def seems_upside_down(cells: Ints, grid: Grid) -> bool:
    """Whether these cells fill the grid's top bench, and little of its lowest: ground does not."""
    plan = grid.count[0] * grid.count[1]
    lowest, below_top = np.searchsorted(cells, [plan, grid.cell_count - plan])
    is_large = plan >= 9 and grid.count[2] >= 3
    return is_large and bool(len(cells) - below_top >= 0.9 * plan and lowest <= 0.5 * plan)
