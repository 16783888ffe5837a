"""Which blocks a planner's own phase surfaces mine.

A block is mined if its centre lies above the surface. By that rule, unlike that of the greater
share of its volume, a wall that keeps a slope gives blocks that keep it too.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask, freeze
from mineplan_gui.geometry.ground import column_tops, rock_tops
from mineplan_gui.geometry.topography import Survey, lay_on_grid, survey_points
from mineplan_gui.geometry.triangulation import triangle_layers
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

_A_SIDE = 5  # samples along a block: odd, so that one is at its centre
_ROUNDING, _NEAR_GROUND = 1e-4, 0.1  # benches
_LEAST_GROUND = 0.2  # of its area, for a surface that is merged with the topography
_OFF_CENTRE = 0.382  # of a block: a place that no two parts of a surface are likely to meet at


@dataclass(frozen=True, eq=False)
class PhaseSurfaces:
    """The planner's own phases in a model, and all that is kept of their surfaces.

    `phase` has an entry per cell, from 1; air and the unmined have 0. `names` has each phase's
    surface. `part_tonnes` is all the rock above them, by part blocks. `checksum` is of their files.
    """

    phase: Ints
    names: tuple[str, ...]
    part_tonnes: float
    checksum: str
    warnings: tuple[str, ...]

    def __post_init__(self) -> None:
        freeze(self.phase)


class SurfaceCut(NamedTuple):
    """The pit that one surface makes in a model.

    `floors` [y, x] is each column's lowest mined bench, or the number of benches. `heights` is
    [y, x, sample], in benches above the grid's floor, and infinite outside the pit. `skin` counts
    the blocks that lie above the surface only where it stands for the ground.
    """

    floors: Ints
    heights: Floats
    skin: int


def cut_by(survey: Survey, model: BlockModel, progress: Progress) -> SurfaceCut | None:
    """None if the surface lies over no part of the model."""
    grid, benches = model.grid, model.grid.count[2]
    heights = _lowest_heights(survey, grid, progress)
    if not (covered := ~np.isnan(heights).all(axis=-1)).any():
        return None
    centres = np.nan_to_num(heights[..., _A_SIDE**2 // 2], nan=benches)
    floors = np.floor(centres + 0.5 + _ROUNDING).clip(0, benches).astype(np.int32)
    in_pit, is_lower = _pit_columns(heights, covered, model)
    skin = np.count_nonzero(blocks_above(np.where(is_lower & ~in_pit, floors, benches), model))
    heights[np.isnan(heights) | ~in_pit[..., None]] = np.inf
    return SurfaceCut(np.where(in_pit, floors, benches), heights, int(skin))


def blocks_above(floors: Ints, model: BlockModel) -> Mask:
    """A flag per cell."""
    return (np.arange(model.grid.count[2])[:, None, None] >= floors).ravel() & model.rock


def tonnes_above(heights: Floats, model: BlockModel) -> float:
    """By part blocks. `heights` are those of a `SurfaceCut`."""
    benches = model.grid.count[2]
    tonnes = np.moveaxis(model.tonnes.reshape(model.grid.shape), 0, -1)
    inside = np.isfinite(heights).any(axis=-1)
    heights, tonnes = heights[inside].clip(0, benches), tonnes[inside]
    levels = heights.astype(np.intp).clip(max=benches - 1)
    from_floor = tonnes[:, ::-1].cumsum(axis=1)[:, ::-1]
    whole, cut = (np.take_along_axis(each, levels, 1) for each in (from_floor, tonnes))
    return float((whole - cut * (heights - levels)).sum() / heights.shape[1])


def columns_under(triangles: Floats, grid: Grid, progress: Progress) -> Mask:
    """[y, x]: roughly where the triangles lie in plan."""
    heights = np.full(grid.shape[1:], np.nan)
    lay_on_grid(triangles, grid, np.array(grid.size), heights, progress, offset=_OFF_CENTRE)
    return ~np.isnan(heights)


def _lowest_heights(survey: Survey, grid: Grid, progress: Progress) -> Floats:
    """[y, x, sample], NaN where it does not reach. The lowest faces of a solid are its pit."""
    columns, rows, _ = grid.count
    remedy = "Use a smaller grid."
    require_memory(50 * _A_SIDE**2 * rows * columns, "The surface", remedy, file=survey.file)
    depths = np.full((rows * _A_SIDE, columns * _A_SIDE), np.nan)
    upside_down = np.divide(grid.size, (_A_SIDE, _A_SIDE, -1))
    if len(survey.triangles):
        lay_on_grid(survey.triangles, grid, upside_down, depths, progress, highest_holds=True)
    else:
        points = survey_points(survey, min(grid.size[:2]) / _A_SIDE)
        for triangles in triangle_layers(points, progress.silent()):
            lay_on_grid(triangles, grid, upside_down, depths, progress)
    by_column = depths.reshape(rows, _A_SIDE, columns, _A_SIDE).swapaxes(1, 2)
    return -by_column.reshape(rows, columns, -1)


def _pit_columns(heights: Floats, covered: Mask, model: BlockModel) -> tuple[Mask, Mask]:
    """Where the surface is a pit and not the ground around it; and where it is below the ground.

    The ground passes through a model's top blocks, often under their centres. So where much of a
    surface is ground, only what lies a whole block down is surely pit, and the rim beside that.
    """
    from scipy.ndimage import binary_dilation  # slow to import

    grid, tops = model.grid, rock_tops(model.rock, model.grid)
    top_floors = np.where(tops > 0, tops - 1, -np.inf)
    highest, lowest = np.fmax.reduce(heights, axis=-1), np.fmin.reduce(heights, axis=-1)
    # On a slope, a column's corner is higher than any of its samples.
    is_deep = highest + (highest - lowest) / 2 <= top_floors + _ROUNDING
    is_lower = (highest + lowest) / 2 < _ground(model) - _NEAR_GROUND
    reach, around = math.ceil(grid.size[2] / min(grid.size[:2])) + 1, np.ones((3, 3), bool)
    beyond = covered & ~binary_dilation(is_deep, around, reach)
    is_only_shallow = not is_deep.any() and covered.mean() < 0.5
    if is_only_shallow or beyond.sum() <= _LEAST_GROUND * covered.sum():
        return covered, is_lower
    return binary_dilation(is_deep, around, reach, mask=is_lower), is_lower


def _ground(model: BlockModel) -> Floats:
    """[y, x], in benches. With no survey, a light top block is taken to be partly air."""
    tops = column_tops(model) / model.grid.size[2]
    if model.ground is not None:
        return tops
    levels = np.maximum(tops.round().astype(np.intp) - [[[1]], [[2]]], 0)
    top, under = np.take_along_axis(model.tonnes.reshape(model.grid.shape), levels, 0)
    return np.asarray(tops - 1 + np.divide(top, under, np.ones_like(tops), where=top < under))
