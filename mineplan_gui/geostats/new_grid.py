"""A block model without grades, around drillholes: a grid with room for the pit, and its ground."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geometry.topography import Survey
from mineplan_gui.model.drillholes import Samples, Triple
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.units import METRES, LengthUnit
from mineplan_gui.settings.block_model import GridSettings

_WALL_DEGREES = 40
_DEEPEST_PIT_M = 700
_RICHEST_SHARE = 0.1
_CELLS_WANTED = 4_500_000
_BLOCKS_BETWEEN_HOLES = 3
_WIDTHS = {"m": (5, 10, 15, 20, 25, 30, 40, 50, 100), "ft": (20, 25, 30, 40, 50, 75, 100, 150, 300)}
_BENCHES = {"m": (10, 15), "ft": (30, 50)}
_NEAREST_COLLARS = 6


def grid_around(
    samples: Samples,
    collars: Floats,
    given: GridSettings,
    unit: LengthUnit,
    spacing: float,
    margin: float,
) -> Grid:
    """What `given` leaves out is chosen: blocks of a third of the holes' `spacing`, or larger if
    they would be very many, out to `margin` beyond the samples and to a wall above the richest.
    """
    turned = Grid((0.0, 0.0, 0.0), (1.0, 1.0, 1.0), (1, 1, 1), given.rotation, unit)
    low, high = _bounds(turned.to_local(samples.centres), samples, collars, margin, unit)
    size = given.size or _block_size(high - low, spacing, unit)
    if high[2] == low[2]:  # samples in one plane lie in the middle of one bench
        low[2] -= size[2] / 2
        corner = np.append(np.floor(low[:2] / size[:2]) * size[:2], low[2])
    else:
        corner = np.floor(low / size) * size
    if given.origin:
        corner = turned.to_local(np.array(given.origin))
    x, y, z = given.origin or turned.to_world(corner).round(6).tolist()
    columns, rows, benches = (max(math.ceil(n - 1e-6), 1) for n in (high - corner) / size)
    return replace(
        turned, origin=(x, y, z), size=size, count=given.count or (columns, rows, benches)
    )


def _bounds(
    points: Floats, samples: Samples, collars: Floats, margin: float, unit: LengthUnit
) -> tuple[Floats, Floats]:
    tops = (
        collars[:, 2]
        if len(collars)
        else np.append(samples.starts[:, 2], samples.ends[:, 2]).max(keepdims=True)
    )
    ground, lowest = np.median(tops), points[:, 2].min()
    # A pit may go as deep as the samples, and must not then lie on the grid's floor.
    floor = max(lowest - margin * (lowest < tops.max()), ground - _DEEPEST_PIT_M / METRES[unit])
    inside = points[:, 2] >= floor
    inside |= not inside.any()
    grades = np.nan_to_num(next(iter(samples.grades.values())))[inside]
    is_rich = grades >= np.quantile(grades, 1 - _RICHEST_SHARE)
    walls = (ground - points[inside, 2]).clip(0) / math.tan(math.radians(_WALL_DEGREES))
    reach = (margin + walls * is_rich)[:, None]
    low, high = (points[inside, :2] - reach).min(axis=0), (points[inside, :2] + reach).max(axis=0)
    return np.append(low, floor), np.append(high, tops.max())


def _block_size(extent: Floats, spacing: float, unit: LengthUnit) -> Triple:
    widths, (low_bench, high_bench) = _WIDTHS[unit], _BENCHES[unit]
    nearest = min(widths, key=lambda width: abs(width - spacing / _BLOCKS_BETWEEN_HOLES))
    for width in widths[widths.index(nearest) :]:
        height = min(width, low_bench if width <= 2 * low_bench else high_bench)
        if extent[0] * extent[1] * max(extent[2], height) <= _CELLS_WANTED * width**2 * height:
            break
    return float(width), float(width), float(height)


def ground_from_collars(collars: Floats, grid: Grid) -> tuple[Survey, int]:
    """Points of a ground through the collars and over the grid, and how many were left out.

    A collar at the foot of a cliff among its neighbours was drilled from underground.
    """
    gaps, near = _nearest(collars, collars[:, :2])
    drops = collars[near, 2] - collars[:, 2:]
    is_buried = (drops > gaps + 2 * grid.size[2]).any(axis=1)
    if len(collars) > _NEAREST_COLLARS:  # unless it is the neighbour that stands alone, too high
        is_buried &= collars[:, 2] < np.median(collars[:, 2]) - 2 * grid.size[2]
    collars, spacing = collars[~is_buried], max(np.median(gaps[:, -1]), grid.extent[:2].max() / 20)
    # Away from the collars, the ground is the mean of the nearest, and so has no steps.
    lattice = np.stack(np.meshgrid(*[np.linspace(-0.01, 1.01, 30)] * 2, [0.0]), -1).reshape(-1, 3)
    around = grid.to_world(lattice * grid.extent)
    gaps, near = _nearest(collars, around[:, :2])
    weights = 1 / np.square(gaps + 1e-6)
    around[:, 2] = (collars[near, 2] * weights).sum(axis=1) / weights.sum(axis=1)
    is_edge = (np.abs(lattice[:, :2] - 0.5) > 0.5).any(axis=1)
    points = np.vstack([collars, around[is_edge | (gaps[:, 0] > spacing)]])
    return Survey.of_points(Path("collars"), points), int(is_buried.sum())


def _nearest(collars: Floats, plan: Floats) -> tuple[Floats, Ints]:
    wanted = np.arange(min(_NEAREST_COLLARS + 1, len(collars))) + 1
    gaps, near = KDTree(collars[:, :2]).query(plan, wanted)
    return np.asarray(gaps), np.asarray(near)
