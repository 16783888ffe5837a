"""The grid that block centres lie on: any origin, size, count or rotation left out is inferred."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.formats.blocks.block_spacing import SAME_PLANE, Planes, roundest, rounding_of
from mineplan_gui.formats.blocks.size_limits import SMALLEST_BLOCK
from mineplan_gui.formats.tables.known_headings import AXES
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings.block_model import GridSettings

Axes = Sequence[Floats]  # x, y and z, each for all rows
_SAMPLE_BLOCKS = 3000
_REACH_CELLS = 16
_CLOSE_CELLS = 5
_FEWEST_POINTS = 9
_NEAR_POINTS = 400
_NEAR_ROWS = 20_000
_FAR_ROWS = 4000
_SAMPLE_ROWS = 100_000
_FITTING_SHARE = 0.9


def along_grid(world: Axes, grid: Grid) -> Axes:
    """Along the grid's axes, but from the world's zero, so that most need no copy."""
    if not grid.rotation:
        return world
    (cos, minus_sin, _), (sin, _, _), _ = grid.axes
    return [cos * world[0] + minus_sin * world[1], sin * world[0] + cos * world[1], world[2]]


def turned_origin(grid: Grid) -> Floats:
    origin: Floats = grid.axes @ np.array(grid.origin)
    return origin


def roundings(world: Axes, grid: Grid) -> list[float]:
    return [*plan_rounding(world[0], world[1], grid.rotation), rounding_of(world[2])]


def planes_of(world: Axes, frame: Grid, size: Sequence[float] | None) -> list[Planes]:
    """Positions are from the frame's origin."""
    found = []
    origin, rounding = turned_origin(frame), roundings(world, frame)
    for axis, positions in enumerate(along_grid(world, frame)):
        slanted = axis < 2 and bool(frame.rotation % 90)
        planes = Planes.of(positions, rounding[axis], size[axis] if size else None, slanted=slanted)
        found.append(replace(planes, positions=planes.positions - origin[axis]))
    return found


def far_off(world: Axes, frame: Grid, planes: list[Planes]) -> Mask:
    """The few rows that lie further from the model than it is long."""
    far = np.zeros(len(world[0]), bool)
    for axis, along in enumerate(planes):
        if bounds := along.far_off():
            positions = along_grid(world, frame)[axis] - turned_origin(frame)[axis]
            far |= (positions < bounds[0]) | (positions > bounds[1])
    return far


def fitted_grid(
    table: RawTable, planes: list[Planes], frame: Grid, given: GridSettings, warnings: list[str]
) -> Grid:
    size = given.size or _inferred_size(table, planes, given, frame.unit, warnings)
    corner, count, noise = [], [], []
    for axis, along in enumerate(planes):
        centre = size[axis] / 2 if given.origin else along.centre(size[axis])
        steps = np.round((along.positions - centre) / size[axis])
        misfits = np.abs(along.positions - centre - steps * size[axis])
        fitting = along.fitting(size[axis], centre)
        low = 0 if given.origin else steps.min()
        corner.append(0.0 if given.origin else centre + (low - 0.5) * size[axis])
        count.append(max(1, int(steps.max() - low) + 1))
        noise.append(float(misfits[fitting].max(initial=0)))
        if given.size and fitting.all() and len(steps) > 3 and np.diff(steps).min() > 1:
            warnings.append(
                f"No two blocks touch along {AXES[axis]} at a block size of {size[axis]:g} "
                f"{frame.unit}. Check model.grid.size."
            )
    if frame.rotation:
        noise[0] = noise[1] = max(*noise[:2], min(planes[0].rounding_m, 0.01))
    x, y, z = map(roundest, frame.to_world(np.array(corner)).tolist(), noise, strict=True)
    grid = replace(frame, origin=given.origin or (x, y, z), size=size)
    return replace(grid, count=given.count or (count[0], count[1], count[2]))


def hides_larger_blocks(cells: Ints, grid: Grid) -> bool:
    """Whether many blocks stand evenly apart, as parents do on the grid of their sub-blocks."""
    gaps = _gaps_around(cells, grid)
    by_chance = max(12, 0.005 * gaps.shape[-1])
    # In a model that is merely sparse, a wider gap is never much commoner than a narrower,
    for ahead, behind in gaps:
        even = np.bincount(ahead[ahead == behind], minlength=_REACH_CELLS + 1)
        common = 2 + np.flatnonzero(even[2:] > 3 * even[1:-1] + by_chance)
        if np.count_nonzero(ahead == 1) > by_chance:
            # Where sub-blocks fill the cells, a parent centred on one is an odd number wide.
            common = common[common % 2 == 1]
        if len(common):
            return True
    # and of blocks with others close all round, some touch just one of them.
    in_plan = gaps[:2].reshape(4, -1)
    is_ringed = ((in_plan > 0) & (in_plan <= _CLOSE_CELLS)).all(axis=0)
    touching = np.bincount((in_plan[:, is_ringed] == 1).sum(axis=0), minlength=2)
    return bool(touching[0] > 10 * touching[1] + by_chance)


def _gaps_around(cells: Ints, grid: Grid) -> Ints:
    """[axis, direction, block], for a sample: the cells to the next block, or 0 if none is near."""
    occupied = np.zeros(grid.cell_count, bool)
    occupied[cells] = True
    sample = np.unique(cells[np.random.default_rng(0).integers(0, len(cells), _SAMPLE_BLOCKS)])
    reach = np.arange(1, _REACH_CELLS + 1)
    gaps, stride = np.empty((3, 2, len(sample)), np.int64), 1
    for axis, count in enumerate(grid.count):
        for direction, steps in enumerate((reach, -reach)):
            index = (sample // stride % count)[:, None] + steps
            found = occupied.take(sample[:, None] + steps * stride, mode="clip")
            found &= (index >= 0) & (index < count)
            gaps[axis, direction] = np.where(found.any(axis=1), found.argmax(axis=1) + 1, 0)
        stride *= count
    return gaps


def _inferred_size(
    table: RawTable, planes: list[Planes], given: GridSettings, unit: str, warnings: list[str]
) -> tuple[float, float, float]:
    sizes = [along.size() for along in planes]
    # Northings lose more to single precision than eastings, and most blocks are square in plan.
    fine, coarse = sorted((0, 1), key=lambda axis: planes[axis].rounding_m)
    if (width := sizes[fine]) and sizes[coarse] and planes[coarse].is_rounded_from(width):
        sizes[coarse] = width
    for axis, along in enumerate(planes):
        size = sizes[axis]
        if given.origin and size and len(along.positions) <= 3:
            # So few planes need not be neighbours, and the origin can tell.
            parts = (size / n for n in range(1, 6) if along.fitting(size / n, size / n / 2).all())
            sizes[axis] = next(parts, size)
    known = [size for size in sizes if size]
    for axis, along in enumerate(planes):
        if sizes[axis] is not None:
            continue
        if given.origin and along.positions[0] > SMALLEST_BLOCK:
            sizes[axis] = roundest(2 * float(along.positions[0]), 0)
        elif known:
            sizes[axis] = known[0]
        else:
            raise table.error(
                "The centres do not show the block size.", "Give it.", "model.grid.size"
            )
        warnings.append(
            f"All blocks have the same {AXES[axis]}, so their size along it is unknown: "
            f"{sizes[axis]:g} {unit} was assumed. Give model.grid.size."
        )
    if known and set(known) == {1.0}:
        warnings.append(
            f"The blocks are 1 {unit} apart. If x, y and z are indices, give them as model.indices."
        )
    x, y, z = (size for size in sizes if size)
    return x, y, z


def plan_rounding(east: Floats, north: Floats, rotation: float) -> tuple[float, float]:
    """The rounding along the grid's x and y: on a slant, each gets some of both coordinates'."""
    x, y = rounding_of(east), rounding_of(north)
    if rotation % 90:
        return (1.3 * max(x, y),) * 2
    return (y, x) if rotation % 180 else (x, y)


def inferred_rotation(east: Floats, north: Floats, given: GridSettings) -> float:
    """Degrees; 0 unless the centres lie on a turned grid. Of what is `given`, all must fit it."""
    if len(east) > _SAMPLE_ROWS:
        # At random, as every nth row of a straight grid is a slanted one.
        rows = np.sort(np.random.default_rng(0).integers(0, len(east), _SAMPLE_ROWS))
        east, north = east[rows], north[rows]
    points = _outward(east + 1j * north)
    if len(points) < _FEWEST_POINTS:
        return 0.0
    offsets = points - points[0]
    bearing, step = _neighbours_bearing(offsets[:_NEAR_POINTS])
    count, leeway = 25, 0.0
    while count < 4 * len(points):
        bearing, leeway = _refined(offsets[:count], bearing, step)
        count *= 4
    rotation = roundest(math.degrees(bearing), math.degrees(leeway))
    if not rotation or (given.size and _fits(points, 0.0, given.size)):
        return 0.0
    # The centres cannot tell a grid from itself a quarter turn on, but its other settings can.
    turns = [(rotation + turn + 180) % 360 - 180 for turn in (0, 90, -90, 180)]
    turns = sorted((round(turn, 9) for turn in turns), key=lambda turn: (abs(turn), -turn))
    fitting = [turn for turn in turns if _fits(points, turn, given.size)]
    return next((turn for turn in fitting if _lies_within(points, turn, given)), 0.0)


def _outward(points: AnyArray) -> AnyArray:
    """Distinct points by their distance from a middle one: all near it, and some of the rest."""
    middle = complex(np.median(points.real[::7]), np.median(points.imag[::7]))
    distances = np.abs(points - points[np.abs(points - middle).argmin()])
    if len(points) > _NEAR_ROWS + _FAR_ROWS:
        far = np.random.default_rng(0).integers(0, len(points), _FAR_ROWS)
        rows = np.concatenate([np.argpartition(distances, _NEAR_ROWS)[:_NEAR_ROWS], far])
        points, distances = points[rows], distances[rows]
    distinct = np.unique((points / SAME_PLANE).round(), return_index=True)[1]
    # A mistyped coordinate would have great leverage.
    distinct = distinct[distances[distinct] <= 3 * np.quantile(distances[distinct], 0.9)]
    return np.asarray(points[distinct[np.argsort(distances[distinct])]])


def _neighbours_bearing(points: AnyArray) -> tuple[float, float]:
    """Roughly, in radians, from the closest pairs; and how far apart those are."""
    between = points[:, None] - points
    lengths = np.abs(between)
    lengths[lengths < 2 * SAME_PLANE] = np.inf
    steps = between[np.arange(len(points)), lengths.argmin(axis=1)]
    step = float(np.quantile(np.abs(steps), 0.25, method="higher"))
    if not step:
        return 0.0, 1.0
    closest = steps[(np.abs(steps) > 0.8 * step) & (np.abs(steps) < 1.2 * step)]
    return -float(np.angle(((closest / np.abs(closest)) ** 4).sum())) / 4, step


def _refined(offsets: AnyArray, bearing: float, step: float) -> tuple[float, float]:
    """The bearing that best straightens the lines of blocks, and by how much it may be off."""
    local = offsets * np.exp(1j * bearing)
    lines = _lines(local.real, step), _lines(local.imag, step)
    lines = lines[0], lines[1] + lines[0].max() + 1
    line = np.concatenate(lines)
    across = np.concatenate([local.real, local.imag])
    along = np.concatenate([local.imag, -local.real])
    kept, turn, noise = np.ones(len(line)), 0.0, 0.0
    for _ in range(3):
        members = np.maximum(np.bincount(line, kept), 1)
        across = across - (np.bincount(line, kept * across) / members)[line]
        along = along - (np.bincount(line, kept * along) / members)[line]
        turn = float((kept * across * along).sum() / max((kept * along**2).sum(), 1e-9))
        misfits = np.abs(across - turn * along)
        noise = float(np.quantile(misfits, 0.8))
        kept = (misfits <= 3 * noise + 1e-7).astype(float)
    return bearing + turn, noise / max(float(np.abs(along * kept).max()), step)


def _lines(positions: Floats, step: float) -> Ints:
    order = np.argsort(positions)
    line = np.empty(len(order), np.int64)
    line[order] = np.cumsum(np.diff(positions[order], prepend=positions.min()) > 0.3 * step)
    return line


def _fits(points: AnyArray, rotation: float, size: tuple[float, float, float] | None) -> bool:
    local = points * np.exp(1j * math.radians(rotation))
    rounding = plan_rounding(points.real, points.imag, rotation)
    for axis, positions in enumerate((local.real, local.imag)):
        stated = size[axis] if size else None
        planes = Planes.of(positions, rounding[axis], stated, slanted=bool(rotation))
        spacing = stated or planes.size()
        if not spacing:
            return False
        misfits = (positions - planes.centre(spacing) + spacing / 2) % spacing - spacing / 2
        if np.mean(np.abs(misfits) <= planes.tolerance(spacing)) < _FITTING_SHARE:
            return False
    return True


def _lies_within(points: AnyArray, rotation: float, given: GridSettings) -> bool:
    start = complex(*given.origin[:2]) if given.origin else 0
    local = (points - start) * np.exp(1j * math.radians(rotation))
    for axis, positions in enumerate((local.real, local.imag)):
        low, high = np.quantile(positions, [0.02, 0.98])
        if given.origin and low < 0:
            return False
        length = high if given.origin else high - low
        if given.size and given.count and length > given.size[axis] * given.count[axis]:
            return False
    return True
