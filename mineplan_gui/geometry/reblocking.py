"""Merging blocks into larger ones, with tonnes, metal and value conserved."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress

_MOST_CODES = 100


def reblock(model: BlockModel, factors: tuple[int, int, int], progress: Progress) -> BlockModel:
    """The origin stays. In a model of values, every rock block must be listed."""
    grid = _coarser(model.grid, factors)
    x, y, z = (np.arange(n) // factor for n, factor in zip(model.grid.count, factors, strict=True))
    parents = ((z[:, None, None] * grid.count[1] + y[:, None]) * grid.count[0] + x).ravel()
    tonnes = np.bincount(parents, model.tonnes, grid.cell_count).astype(float)
    rock = np.bincount(parents[model.rock], minlength=grid.cell_count) > 0
    listed, owners = np.unique(parents[model.listed], return_inverse=True)
    weights, totals = model.tonnes[model.listed], tonnes[listed][owners]
    portions = np.divide(weights, totals, out=np.zeros(len(weights)), where=totals > 0)

    def summed(data: Floats, scale: Floats | float) -> Floats:
        merged = np.empty((len(data), len(listed)))
        for realization, row in enumerate(data):
            progress.report("Reblocking", realization / len(data))
            merged[realization] = np.bincount(owners, row * scale, len(listed))
        return merged

    columns = {}
    for name, column in model.columns.items():
        progress.check()
        columns[name] = merge_column(column, weights, owners, len(listed))
    return replace(
        model,
        grid=grid,
        rock=rock,
        tonnes=tonnes,
        listed=listed,
        grades={name: summed(grades, portions) for name, grades in model.grades.items()},
        values=None if model.values is None else summed(model.values, 1.0),
        columns=columns,
        warnings=(*model.warnings, *_remainders(model.grid, factors)),
        ground=None if model.ground is None else _mean_ground(model.ground, x, y),
    )


def _mean_ground(ground: Floats, x: Ints, y: Ints) -> Floats:
    """`x` and `y` give each column's and each row's place in the coarser grid."""
    owners = (y[:, None] * (x[-1] + 1) + x).ravel()
    means: Floats = np.bincount(owners, ground.ravel()) / np.bincount(owners)
    return means.reshape(y[-1] + 1, x[-1] + 1)


def merge_column(column: AnyArray, tonnes: Floats, owners: Ints, count: int) -> AnyArray:
    """For each of `count` owners of the blocks: the code of most tonnes, or the mean by tonnes."""
    return (_heaviest if _holds_codes(column) else _mean)(column, tonnes, owners, count)


def _coarser(grid: Grid, factors: tuple[int, int, int]) -> Grid:
    dx, dy, dz = (size * factor for size, factor in zip(grid.size, factors, strict=True))
    nx, ny, nz = (-(-count // factor) for count, factor in zip(grid.count, factors, strict=True))
    return replace(grid, size=(dx, dy, dz), count=(nx, ny, nz))


def _remainders(grid: Grid, factors: tuple[int, int, int]) -> list[str]:
    uneven = [
        f"{count % factor} of {factor} along {axis}"
        for axis, count, factor in zip("xyz", grid.count, factors, strict=True)
        if count % factor
    ]
    said = (
        "The grid does not divide evenly by model.reblock, so its last blocks hold the rock of "
        f"fewer: {', '.join(uneven)}."
    )
    return [said] if uneven else []


def _holds_codes(column: AnyArray) -> bool:
    """Text, or a few whole numbers, as rock types and zones are."""
    if is_text(column):
        return True
    known = column[np.isfinite(column)]
    return bool((known == known.round()).all()) and len(np.unique(known)) <= _MOST_CODES


def _heaviest(column: AnyArray, tonnes: Floats, owners: Ints, count: int) -> AnyArray:
    """For each owner the code of most tonnes, or of equals the first. A missing one never wins."""
    merged = np.full(count, "", column.dtype) if is_text(column) else np.full(count, np.nan)
    known = column != "" if is_text(column) else np.isfinite(column)
    if known.any():
        codes, code = np.unique(column[known], return_inverse=True)
        keys = owners[known].astype(np.int64) * len(codes) + code
        pairs, places = np.unique(keys, return_inverse=True)
        ranked = pairs[np.argsort(-np.bincount(places, tonnes[known]), kind="stable")]
        blocks, first = np.unique(ranked // len(codes), return_index=True)
        merged[blocks] = codes[ranked[first] % len(codes)]
    return merged


def _mean(numbers: Floats, weights: Floats, owners: Ints, count: int) -> Floats:
    known = np.isfinite(numbers)
    totals = np.bincount(owners[known], weights[known], count)
    sums = np.bincount(owners[known], numbers[known] * weights[known], count)
    means: Floats = np.divide(sums, totals, out=np.full(count, np.nan), where=totals > 0)
    return means
