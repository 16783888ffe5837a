"""Random small models, and their pits by definition."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.networkx_reference import cone_arcs, reference_closure
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence

ENGINES = ("pseudoflow", "lg")


class Slope(NamedTuple):
    block_size: tuple = (10.0, 10.0, 10.0)
    angles_by_azimuth: tuple = ((0.0, 45.0),)
    benches: int | None = None
    rotation: float = 0.0


_angles = st.sampled_from([45.0, 30.0, 20.0, 37.5, 60.0, 75.0, 90.0, 5.0])
slopes = st.builds(
    Slope,
    st.tuples(*[st.sampled_from([10.0, 5.0, 15.0, 7.62])] * 3),
    st.dictionaries(
        st.sampled_from([0.0, 10.0, 90.0, 135.0, 200.0, 270.0, 350.0]), _angles, min_size=1
    ).map(lambda angles: tuple(sorted(angles.items()))),
    st.none() | st.integers(1, 4),
    st.sampled_from([0.0, 30.0, 90.0, -115.0]),
)


def shapes(levels, side):
    return st.tuples(st.integers(1, levels), st.integers(1, side), st.integers(1, side))


@st.composite
def models(draw, shape_strategy, realizations=1):
    """Whole values [realization, z, y, x] with many ties, and rock with hills and overhangs."""
    shape = draw(shape_strategy)
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = (draw(st.integers(1, realizations)), *shape)
    paying = random.random(size) < draw(st.sampled_from([0.3, 0.1, 0.6]))
    richest = draw(st.sampled_from([4, 2, 12, 60]))
    values = np.where(paying, random.integers(0, richest, size), random.integers(-3, 1, size))
    rock = random.random(shape) >= draw(st.sampled_from([0.0, 0.2]))
    if draw(st.booleans()):
        rock &= np.arange(shape[0])[:, None, None] < random.integers(0, shape[0] + 1, shape[1:])
    return values * rock, rock


def _angle_towards(azimuth, angles_by_azimuth):
    before = min(angles_by_azimuth, key=lambda pair: (azimuth - pair[0]) % 360)
    after = min(angles_by_azimuth, key=lambda pair: (pair[0] - azimuth) % 360)
    share = (azimuth - before[0]) % 360 / ((after[0] - before[0]) % 360 or 360)
    return before[1] + share * (after[1] - before[1])


def cone_matrix(shape, slope):
    """[a, b]: whether cell b's centre is in cell a's cone."""
    levels, rows, columns = shape
    inside = np.zeros((2 * levels, 2 * rows, 2 * columns), dtype=bool)
    size_x, size_y, size_z = slope.block_size
    for dy, dx in product(range(1 - rows, rows), range(1 - columns, columns)):
        azimuth = 90 - math.degrees(math.atan2(dy * size_y, dx * size_x)) + slope.rotation
        least = _angle_towards(azimuth, slope.angles_by_azimuth)
        for dz in range(1, min(levels - 1, slope.benches or levels) + 1):
            seen_at = math.atan2(dz * size_z, math.hypot(dx * size_x, dy * size_y))
            inside[dz, dy, dx] = math.degrees(seen_at) >= least - 1e-9
    cells = np.indices(shape).reshape(3, -1)
    return inside[tuple(cells[:, None, :] - cells[:, :, None])]


def chained(needs):
    """[a, b]: whether b is a, or is reached from it."""
    reached = (needs | np.eye(len(needs), dtype=bool)).astype(np.float32)
    for _ in range(3):
        reached = np.sign(reached @ reached)
    return reached > 0


def brute_force_pit(values, slope):
    """Try every set of cells."""
    sets = (np.arange(2**values.size)[:, None] >> np.arange(values.size)) & 1
    needed = sets @ cone_matrix(values.shape, slope) > 0
    closed = sets[~(needed & (sets == 0)).any(axis=1)]
    best = np.lexsort((closed.sum(axis=1), -(closed @ values.ravel())))[0]
    return closed[best].astype(bool).reshape(values.shape)


def precedence_of(shape, slope):
    return SlopePrecedence(
        shape, slope_pattern(shape, slope.block_size, (slope.angles_by_azimuth,), *slope[2:])
    )


def solved_pit(values, slope, engine, rock=None):
    """With `rock`, the solver is spared the open air, and the pit may lack it."""
    precedence = precedence_of(values.shape, slope)
    ring = np.arange(values.size) if rock is None else precedence.candidates(values > 0, rock)
    pit = np.zeros(values.size, dtype=bool)
    pit[ring] = Solver(precedence, engine, Progress()).best(ring, values.ravel()[ring])
    return pit.reshape(values.shape)


def random_arcs(cell_count, seed):
    """Rows of (cell, needed cell) that go up, down and sideways, with repeats and no cycle."""
    random = np.random.default_rng(seed)
    pairs = np.sort(random.integers(0, cell_count, (random.integers(3 * cell_count), 2)))
    return random.permutation(cell_count)[pairs[pairs[:, 0] < pairs[:, 1]]]


def reference_pit(values, block_size, angles, benches=None, rotation=0.0, progress=None):
    """By NetworkX, under one slope. `values` is [realization, z, y, x]."""
    one_zone = np.zeros(values.shape[1:], np.uint8)
    arcs = cone_arcs(one_zone, block_size, [angles], benches, rotation)
    return reference_closure(values, arcs, progress)
