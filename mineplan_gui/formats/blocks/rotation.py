"""The bearing of a grid, from its block centres alone.

Points in plan are complex numbers, east + north·i; times exp(bearing·i) they are in the grid's
own axes.
"""

import math

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks.spacing import SAME_PLANE, Planes, roundest, rounding_of
from mineplan_gui.model.source import GridSettings

_FEWEST_POINTS = 9
_NEAR_POINTS = 400
_NEAR_ROWS = 20_000
_FAR_ROWS = 4000
_SAMPLE_ROWS = 100_000
_FITTING_SHARE = 0.9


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
