"""The outlines of a phase's blocks on each bench."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.geometry.pit_surface import in_world
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress

# Anticlockwise round a block: the step along each side, and the corner that it starts from.
_STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))
_STARTS = ((0, 0), (1, 0), (1, 1), (0, 1))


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
