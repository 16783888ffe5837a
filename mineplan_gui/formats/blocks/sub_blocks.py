"""Sub-blocks: their parent grid, and regularising them onto it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.formats.blocks import grid_fitting
from mineplan_gui.formats.blocks.block_spacing import roundest
from mineplan_gui.formats.blocks.stray_rows import Points
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.geometry.reblocking import merge_column
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import named_lines, number_list
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.settings.block_model import GridSettings

# As shares of a parent: an edge this near a parent's is on it, and only rounding overfills so far.
_EDGE_TOLERANCE = 0.005
_OVERFULL = 1.05
_STEPS = 1024  # Centres are told apart to this part of a parent.
_SAMPLE_ROWS = 20_000
_BYTES_PER_PIECE = 100


@dataclass(frozen=True, eq=False)
class SubBlocks:
    """The sharing of sub-blocks among their parent blocks.

    `shares` is a sparse [parent, row] matrix whose columns sum to 1. `parents` are cells,
    ascending, and `volumes` are the rows', in parents.
    """

    parents: Ints
    shares: Any
    volumes: Floats


def parent_size(points: Points, frame: Grid, given: GridSettings) -> tuple[float, ...]:
    """The largest of the rows, unless that many from the origin would not reach them all."""
    largest = tuple(float(sizes.max()) for sizes in points.sizes)
    if not (given.origin and given.count):
        return largest
    lows, highs = _edges(
        points.axes, points.sizes, replace(frame, size=(1.0, 1.0, 1.0)), snap=False
    )
    return tuple(map(_uncut_size, lows, highs, largest, given.count, strict=True))


def _uncut_size(lows: Floats, highs: Floats, largest: float, count: int) -> float:
    """The smallest parent, `count` of which hold these faces, whose boundaries cut no row."""
    least = float(np.quantile(highs, 0.95, method="higher")) / count
    if least <= largest * (1 + _EDGE_TOLERANCE):
        return largest
    some = slice(None, None, len(lows) // _SAMPLE_ROWS + 1)
    lows, highs = lows[some], highs[some]
    # The last face is a boundary; and the model need not fill its grid.
    multiple = largest * math.ceil(least / largest - _EDGE_TOLERANCE)
    ends = float(highs.max()) / np.arange(min(count, _STEPS), 0, -1)
    for size in sorted({multiple, *ends[ends >= least * (1 - _EDGE_TOLERANCE)].tolist()}):
        if (np.floor(lows / size + _EDGE_TOLERANCE) + 1 + _EDGE_TOLERANCE >= highs / size).all():
            return roundest(size, size * 1e-4)
    return largest


def parent_grid(points: Points, frame: Grid, given: GridSettings) -> Grid:
    """For a `frame` that has the parents' size."""
    if not (given.origin and given.count):
        planes = grid_fitting.planes_of(points.axes, frame, frame.size)
        # Thin sub-blocks put planes close together, which must not make a parent seem far.
        reach = [replace(along, least_gap=s) for along, s in zip(planes, frame.size, strict=True)]
        points.drop_far(grid_fitting.far_off(points.axes, frame, reach))
    grid = frame
    if not given.origin:
        lows, highs = _edges(points.axes, points.sizes, frame, snap=False)
        corner = np.array(list(map(_first_boundary, lows, highs, strict=True))) * frame.size
        noise = [min(r, 0.01) for r in grid_fitting.roundings(points.axes, frame)]
        x, y, z = map(roundest, frame.to_world(corner).tolist(), noise, strict=True)
        grid = replace(frame, origin=(x, y, z))
    highs = _edges(points.axes, points.sizes, grid)[1]
    nx, ny, nz = (max(1, math.ceil(high.max())) for high in highs)
    return replace(grid, count=given.count or (nx, ny, nz))


def centre_keys(points: Points, grid: Grid, given: GridSettings) -> Ints:
    """For each of the points that are left, a number that only the same centre shares."""
    lows, highs = _edges(points.axes, points.sizes, grid)
    outside = [(lows[axis] < 0) | (highs[axis] > grid.count[axis]) for axis in range(3)]
    if points.drop_outside(np.logical_or.reduce(outside), grid):
        lows, highs = _edges(points.axes, points.sizes, grid)
    points.check_grid(grid, given)
    keys = np.zeros(len(points), np.int64)
    for axis in (2, 1, 0):
        steps = np.rint((lows[axis] + highs[axis]) * (_STEPS / 2)).astype(np.int64)
        keys = keys * (grid.count[axis] * _STEPS + 1) + steps
    return keys


def share_among_parents(
    table: RawTable, rows: Ints, centres: list[Floats], sizes: list[Floats], grid: Grid
) -> SubBlocks:
    """The table's `rows`, which have these centres and sizes, among the parents."""
    from scipy.sparse import csr_array  # Slow to import.

    lows, highs = _edges(centres, sizes, grid)
    firsts = [np.minimum(np.floor(lows[axis]), grid.count[axis] - 1) for axis in range(3)]
    spans = [np.maximum(np.ceil(highs[axis]) - firsts[axis], 1) for axis in range(3)]
    require_memory(
        _BYTES_PER_PIECE * float((spans[0] * spans[1] * spans[2]).sum()),
        "Sharing the sub-blocks among their parents",
        "Check the size columns and the grid's block size.",
        file=table.file,
        setting="model.sizes",
    )
    # Cut each piece where it crosses a boundary, along one axis after another.
    source: AnyArray
    cells: AnyArray
    shares: AnyArray
    source, cells, shares = np.arange(len(rows)), np.zeros(len(rows), np.int64), np.ones(len(rows))
    for axis in (2, 1, 0):
        span = spans[axis].astype(np.int64)[source]
        source, cells, shares = (np.repeat(array, span) for array in (source, cells, shares))
        index = (
            firsts[axis][source] + np.arange(len(source)) - np.repeat(span.cumsum() - span, span)
        )
        low, high = lows[axis][source], highs[axis][source]
        shares *= (np.minimum(high, index + 1) - np.maximum(low, index)) / (high - low)
        cells = cells * grid.count[axis] + index.astype(np.int64)
    parents, parent = np.unique(cells, return_inverse=True)
    matrix = csr_array((shares, (parent, source)), shape=(len(parents), len(rows)))
    volumes = sizes[0] * sizes[1] * sizes[2] / math.prod(grid.size)
    covered: Any = matrix @ volumes
    if covered.max() > _OVERFULL:
        worst = int(covered.argmax())
        inside = np.sort(rows[source[parent == worst]])
        raise table.error(
            f"Blocks overlap: those on {named_lines(table.lines[inside])} fill {covered[worst]:.0%}"
            f" of the parent at ({number_list(grid.centres(parents[[worst]])[0].round(3))}).",
            "Check their centres and sizes, and the grid's rotation.",
            "model.sizes",
            row=int(inside[0]),
        )
    return SubBlocks(parents, matrix, volumes)


def _edges(
    centres: list[Floats], sizes: list[Floats], grid: Grid, *, snap: bool = True
) -> tuple[list[Floats], list[Floats]]:
    """Each row's low and high faces along each axis, in parents from the origin."""
    lows: list[Floats] = []
    highs: list[Floats] = []
    origin, rounding = grid_fitting.turned_origin(grid), grid_fitting.roundings(centres, grid)
    for axis, positions in enumerate(grid_fitting.along_grid(centres, grid)):
        middle = (positions - origin[axis]) / grid.size[axis]
        half = sizes[axis] / (2 * grid.size[axis])
        leeway = max(_EDGE_TOLERANCE, _face_leeway(rounding[axis]) / grid.size[axis])
        tolerance = np.minimum(leeway, half / 2) if snap else 0.0
        for faces, face in ((lows, middle - half), (highs, middle + half)):
            faces.append(np.where(np.abs(face - np.rint(face)) <= tolerance, np.rint(face), face))
    return lows, highs


def _face_leeway(rounding: float) -> float:
    """Centres in whole units or tenths are exact more often than not; in single precision, not."""
    return rounding / 2 + 0.01 if rounding in (0.25, 0.5) else min(rounding, 0.15)


def _first_boundary(lows: Floats, highs: Floats) -> float:
    """The lowest of the boundaries, a parent apart, that cut the fewest blocks."""
    start = float(lows.min())
    some = slice(None, None, len(lows) // _SAMPLE_ROWS + 1)
    lows, highs = lows[some], highs[some]
    phases, first, times = np.unique(
        ((lows - start) % 1).round(2) % 1, return_index=True, return_counts=True
    )
    likely = np.argsort(-times, kind="stable")[:32]
    boundaries = [start, *lows[first[likely[phases[likely] > 0]]].tolist()]

    def cuts(boundary: float) -> int:
        beyond = np.floor(lows - boundary + 2 * _EDGE_TOLERANCE) + 1 + 2 * _EDGE_TOLERANCE
        return int(np.count_nonzero(highs - boundary > beyond))

    best = min(boundaries, key=cuts)
    return best - math.ceil(best - start - 2 * _EDGE_TOLERANCE)


@dataclass(frozen=True, eq=False)
class BlockArrays:
    """The tonnes, data and other columns of `cells`. Each of `data` is [realization, block]."""

    cells: Ints
    tonnes: Floats
    data: dict[str, Floats]
    columns: dict[str, AnyArray]

    def only(self, kept: Mask) -> BlockArrays:
        if kept.all():
            return self
        data = {key: array.compress(kept, axis=1) for key, array in self.data.items()}
        columns = {name: column[kept] for name, column in self.columns.items()}
        return BlockArrays(self.cells[kept], self.tonnes[kept], data, columns)


def regularise(
    blocks: BlockArrays, sub_blocks: SubBlocks, solid: Mask, *, summed: bool
) -> BlockArrays:
    """The parents of the `solid` sub-blocks, which `blocks` are.

    Data are `summed` (values, metal) or else, like the other columns of numbers, averaged by
    tonnes. Text is that of the most tonnes.
    """
    shares = sub_blocks.shares[:, np.flatnonzero(solid)].tocsr()
    has_rock = np.diff(shares.indptr) > 0
    shares = shares[np.flatnonzero(has_rock)]
    weights = shares.multiply(blocks.tonnes).tocsr()
    tonnes = shares @ blocks.tonnes
    data: dict[str, Floats] = {}
    for key, array in blocks.data.items():
        data[key] = np.empty((len(array), len(tonnes)))
        for parents, own in zip(data[key], array, strict=True):
            parents[:] = shares @ own if summed else per_tonne(weights @ own, tonnes)
    pieces = weights.tocoo()
    columns = {
        name: merge_column(column[pieces.col], pieces.data, pieces.row, len(tonnes))
        for name, column in blocks.columns.items()
    }
    return BlockArrays(sub_blocks.parents[has_rock], tonnes, data, columns)


def per_tonne(amounts: Floats, tonnes: Floats) -> Floats:
    return amounts / np.where(tonnes > 1e-9, tonnes, np.inf)
