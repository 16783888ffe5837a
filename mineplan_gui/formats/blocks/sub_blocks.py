"""The parent grid of blocks that differ in size, and how each is shared among its parents."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks import fitting
from mineplan_gui.formats.blocks.points import Points
from mineplan_gui.formats.blocks.spacing import roundest
from mineplan_gui.formats.blocks.wording import listed, named_lines
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings

# As shares of a parent: an edge this near a parent's is on it, and only rounding overfills so far.
_EDGE_TOLERANCE = 0.005
_OVERFULL = 1.05
_STEPS = 1024  # Centres are told apart to this part of a parent.
_SAMPLE_ROWS = 20_000
_BYTES_PER_PIECE = 100


@dataclass(frozen=True, eq=False)
class SubBlocks:
    """`shares` is a sparse [parent, row] matrix whose columns sum to 1.

    `parents` are cells, ascending, and `volumes` are the rows', in parents.
    """

    parents: Ints
    shares: Any
    volumes: Floats


def parent_grid(points: Points, frame: Grid, given: GridSettings) -> Grid:
    """For a `frame` that has the parents' size."""
    if not (given.origin and given.count):
        planes = fitting.planes_of(points.axes, frame, frame.size)
        # Thin sub-blocks put planes close together, which must not make a parent seem far.
        reach = [replace(along, least_gap=s) for along, s in zip(planes, frame.size, strict=True)]
        points.drop_far(fitting.far_off(points.axes, frame, reach))
    grid = frame
    if not given.origin:
        lows, highs = _edges(points.axes, points.sizes, frame, snap=False)
        corner = np.array(list(map(_first_boundary, lows, highs))) * frame.size
        noise = [min(r, 0.01) for r in fitting.roundings(points.axes, frame)]
        x, y, z = map(roundest, frame.to_world(corner).tolist(), noise)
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


def shared_out(
    table: Table, rows: Ints, centres: list[Floats], sizes: list[Floats], grid: Grid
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
            int(inside[0]),
            f"Blocks overlap: those on {named_lines(table.lines[inside])} fill {covered[worst]:.0%}"
            f" of the parent at ({listed(grid.centres(parents[[worst]])[0].round(3))}).",
            "Check their centres and sizes, and the grid's rotation.",
            "model.sizes",
        )
    return SubBlocks(parents, matrix, volumes)


def _edges(
    centres: list[Floats], sizes: list[Floats], grid: Grid, *, snap: bool = True
) -> tuple[list[Floats], list[Floats]]:
    """Each row's low and high faces along each axis, in parents from the origin."""
    lows: list[Floats] = []
    highs: list[Floats] = []
    origin, rounding = fitting.turned_origin(grid), fitting.roundings(centres, grid)
    for axis, positions in enumerate(fitting.turned(centres, grid)):
        middle = (positions - origin[axis]) / grid.size[axis]
        half = sizes[axis] / (2 * grid.size[axis])
        leeway = max(_EDGE_TOLERANCE, min(rounding[axis], 0.15) / grid.size[axis])
        tolerance = np.minimum(leeway, half / 2) if snap else 0.0
        for faces, face in ((lows, middle - half), (highs, middle + half)):
            faces.append(np.where(np.abs(face - np.rint(face)) <= tolerance, np.rint(face), face))
    return lows, highs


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
