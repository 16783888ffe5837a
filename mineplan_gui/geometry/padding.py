"""Waste around a model, for a pit that would reach past its edge."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.air_and_rock import at_or_below
from mineplan_gui.geometry.ground import surveyed_tops
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid


def padded_grid(grid: Grid, margin: tuple[int, int]) -> Grid:
    """`margin` is the blocks added at each end of x and of y."""
    x, y, z = grid.to_world(-np.multiply((*margin, 0), grid.size)).tolist()
    count = (grid.count[0] + 2 * margin[0], grid.count[1] + 2 * margin[1], grid.count[2])
    return replace(grid, origin=(x, y, z), count=count)


def within(margin: tuple[int, int]) -> tuple[slice, slice, slice]:
    """The model's own cells in an array over the padded grid."""
    x, y = margin
    return slice(None), slice(y, -y or None), slice(x, -x or None)


def pad(
    model: BlockModel, margin: tuple[int, int], waste_tonnes: float, shares: Floats | None
) -> BlockModel:
    """Up to the ground that `shares` gives over the padded grid, or else to that of the edge."""
    old, grid = model.grid, padded_grid(model.grid, margin)
    if shares is None:
        widths = ((0, 0), (margin[1],) * 2, (margin[0],) * 2)
        shares = np.pad(at_or_below(model.rock, old).reshape(old.shape), widths, "edge") * 1.0
        ground = None if model.ground is None else np.pad(model.ground, widths[1:], "edge")
    else:
        ground = surveyed_tops(shares, grid)
    rock, tonnes = shares > 0, shares * waste_tonnes
    rock[within(margin)] = model.rock.reshape(old.shape)
    tonnes[within(margin)] = model.tonnes.reshape(old.shape)
    x, y, z = (old.indices(model.listed) + np.array((*margin, 0))).T
    said = f"Padding adds {tonnes.sum() - model.tonnes.sum():,.0f} t of waste around the model."
    return replace(
        model,
        grid=grid,
        rock=rock.ravel(),
        tonnes=tonnes.ravel(),
        listed=np.ravel_multi_index((z, y, x), grid.shape),
        warnings=(*model.warnings, said),
        ground=ground,
    )
