"""The stepped surface of a pit, as triangles that meet edge to edge, and its benches' outlines.

Points are corners of blocks, counted (x, y, z) from the grid's origin, until the very end.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.ground import rock_tops
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid, round_coordinates
from mineplan_gui.progress import Progress

_Point = tuple[int, int, int]
_Rectangle = tuple[_Point, _Point, _Point, _Point]  # anticlockwise, seen from the open side
# Anticlockwise round a block: the step along each side, and the corner that it starts from.
_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_STARTS = ((0, 0), (1, 0), (1, 1), (0, 1))


class Surface(NamedTuple):
    """A pit's triangulated surface, in world coordinates. `phase` is None for the ultimate pit."""

    name: str
    phase: int | None
    points: Floats
    triangles: Ints


def design_surfaces(model: BlockModel, phase: Ints, name: str, progress: Progress) -> list[Surface]:
    """The pit at the end of each phase, then the ultimate pit; none if nothing is mined."""
    grid, count = model.grid, int(phase.max())
    phase, ground = phase.reshape(grid.shape), rock_tops(model.rock, grid)
    surfaces = []
    for number in range(1, count + 1):
        progress.report("Tracing the pit's surfaces", (number - 1) / count)
        corners, triangles = stepped_surface((phase > 0) & (phase <= number), ground, progress)
        title = phase_name(name, number, count)
        surfaces.append(Surface(title, number, in_world(grid, corners), triangles))
    if surfaces:
        surfaces.append(surfaces[-1]._replace(name=f"{name}_ultimate_pit", phase=None))
    return surfaces


def phase_name(design: str, number: int, count: int) -> str:
    """For a layer or an object. Such names sort in the phases' order.

    >>> phase_name("stochastic", 3, 5)
    'stochastic_phase_03'
    """
    return f"{design}_phase_{number:0{max(2, len(str(count)))}}"


def in_world(grid: Grid, corners: Ints) -> Floats:
    return round_coordinates(grid.to_world(corners * np.array(grid.size, float)))


def stepped_surface(mined: Mask, ground: Ints, progress: Progress) -> tuple[Ints, Ints]:
    """Corners and triangles. `mined` is [z, y, x]; `ground` is each column's height in benches."""
    is_dug = np.asarray(mined.any(axis=0))
    floor = np.where(is_dug, mined.argmax(axis=0), ground)
    rectangles = [*_floors(np.where(is_dug, floor + 1, 0)), *_walls(floor, ground, is_dug)]
    for a, b, c, d in _walls(floor.T, ground.T, is_dug.T):
        rectangles.append((_mirrored(d), _mirrored(c), _mirrored(b), _mirrored(a)))
    numbers = {p: n for n, p in enumerate(dict.fromkeys(p for each in rectangles for p in each))}
    triangles: list[tuple[int, int, int]] = []
    for rectangle in rectangles:
        progress.check()
        triangles += _triangles(rectangle, numbers)
    return np.array(list(numbers), int).reshape(-1, 3), np.array(triangles, int).reshape(-1, 3)


def _mirrored(point: _Point) -> _Point:
    return point[1], point[0], point[2]


def _runs(keys: Ints) -> Iterator[tuple[int, int, int, int]]:
    """Row, start, stop and key of each stretch of a row that has one key other than 0."""
    padded = np.pad(keys, ((0, 0), (1, 1)))
    rows, edges = np.nonzero(padded[:, 1:] != padded[:, :-1])
    following = padded[rows, edges + 1]
    at = np.flatnonzero(following)
    found = rows[at], edges[at], edges[at + 1], following[at]
    return zip(*(each.tolist() for each in found), strict=True)


def _floors(levels_from_one: Ints) -> Iterator[_Rectangle]:
    """Runs along x, joined with the same runs in the rows that follow."""
    first_rows: dict[tuple[int, int, int, int], int] = {}
    for row, start, stop, level in _runs(levels_from_one):
        first_rows[row + 1, start, stop, level] = first_rows.pop((row, start, stop, level), row)
    for (north, west, east, level), south in first_rows.items():
        z = level - 1
        yield (west, south, z), (east, south, z), (east, north, z), (west, north, z)


def _walls(floor: Ints, ground: Ints, is_dug: Mask) -> Iterator[_Rectangle]:
    """The walls that run along x. At the pit's rim they stop where the mined rock did."""
    span = int(ground.max()) + 1
    floors = np.pad(floor, ((1, 1), (0, 0)), constant_values=span)
    dug = np.pad(is_dug, ((1, 1), (0, 0)))
    for side, beside in ((0, slice(None, -2)), (1, slice(2, None))):
        top = np.where(dug[beside], floors[beside], np.minimum(floors[beside], ground))
        for row, west, east, key in _runs(np.where(is_dug & (top > floor), top * span + floor, 0)):
            y, (high, low) = row + side, divmod(key, span)
            a, b, c, d = (west, y, low), (east, y, low), (east, y, high), (west, y, high)
            yield (a, b, c, d) if side else (d, c, b, a)


def _triangles(rectangle: _Rectangle, numbers: dict[_Point, int]) -> list[tuple[int, int, int]]:
    """Other rectangles' corners on this one's sides are used too, so that no crack is left.

    The two ways round from corner a to corner c are laced together. Only a and c lie on both,
    so no triangle is flat.
    """
    a, b, c, d = rectangle
    right = [*_between(a, b, numbers), numbers[b], *_between(b, c, numbers)]
    left = [*_between(a, d, numbers), numbers[d], *_between(d, c, numbers)]
    triangles = [(numbers[a], right[0], left[0]), (right[-1], numbers[c], left[-1])]
    r = k = 0
    for _ in range(len(right) + len(left) - 2):
        if (r + 1) * len(left) <= (k + 1) * len(right) and r + 1 < len(right):
            triangles.append((right[r], right[r + 1], left[k]))
            r += 1
        else:
            triangles.append((right[r], left[k + 1], left[k]))
            k += 1
    return triangles


def _between(start: _Point, end: _Point, numbers: dict[_Point, int]) -> list[int]:
    x, y, z = start
    dx, dy, dz = end[0] - x, end[1] - y, end[2] - z
    length = abs(dx + dy + dz)
    points = (
        (x + dx // length * step, y + dy // length * step, z + dz // length * step)
        for step in range(1, length)
    )
    return [numbers[point] for point in points if point in numbers]


def bench_outlines(mined: Mask, grid: Grid, progress: Progress) -> Iterator[Floats]:
    """Rings of world points on each bench's floor, from the top. `mined` has an entry per cell."""
    for level, bench in reversed(list(enumerate(mined.reshape(grid.shape)))):
        progress.check()
        for ring in rings(bench) if bench.any() else ():
            yield in_world(grid, np.array([(x, y, level) for x, y in ring]))


def rings(marked: Mask) -> Iterator[list[tuple[int, int]]]:
    """The (x, y) corners of each outline: anticlockwise round blocks, clockwise round holes.

    >>> list(rings(np.array([[True, True]])))
    [[(2, 0), (2, 1), (0, 1), (0, 0)]]
    """
    padded = np.pad(marked, 1)
    sides: set[tuple[int, int, int]] = set()
    for heading, ((dx, dy), (x0, y0)) in enumerate(zip(_STEPS, _STARTS, strict=True)):
        on_the_right = np.roll(padded, (dx, -dy), axis=(0, 1))[1:-1, 1:-1]
        bare = np.argwhere(marked & ~on_the_right).tolist()
        sides.update((x + x0, y + y0, heading) for y, x in bare)
    unwalked = set(sides)
    for side in sorted(sides):
        ring = []
        while side in unwalked:
            unwalked.remove(side)
            x, y, heading = side
            x, y = x + _STEPS[heading][0], y + _STEPS[heading][1]
            # Turning left first parts blocks that touch only at a corner.
            onward = ((x, y, (heading + turn) % 4) for turn in (1, 0, -1))
            side = next(each for each in onward if each in sides)
            if side[2] != heading:
                ring.append((x, y))
        if ring:
            yield ring
