"""Direct block simulation (Godoy; Boucher and Dimitrakopoulos 2009) of one domain.

The random path is cut into stretches of fixed length, each with random numbers of its own, so the
realizations do not depend on which thread draws which.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geostats import block_kernels
from mineplan_gui.geostats.kriging import Conditioning, structures_of
from mineplan_gui.geostats.normal_scores import TABLE_REACH, BackTransform
from mineplan_gui.model.drillholes import Variogram
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.progress import Progress

COMPOSITES_USED, BLOCKS_USED = 16, 12
MOST_POINTS = 18
STRETCH = 1024
_MOST_STEPS, _FARTHEST_STEP = 6000, 24
_AVERAGED_ENOUGH = 0.7
# A fitted nugget is partly structure too short to see, so a block does not average all of it away.
_NUGGET_LEFT = 1 / 8
_WIDEST_SHARE_OF_RANGE = 0.2  # of the rock that one point stands for


class ElementScore(NamedTuple):
    """An element's normal score as a sum of the factors, and the way back to its grade."""

    loadings: Floats
    back: BackTransform


def internal_points(sides: Floats, factors: Sequence[Conditioning], cores: Floats) -> Floats:
    """World offsets from a block's centre: more along the sides where the grades change fast.

    `sides` are the block's edges, and `cores` the composites from end to end. A point stands for a
    composite, which has already averaged part of what varies within a block. So, by Krige's
    relation, the points are as far apart on average as the block's rock, less a composite's.
    """
    metric = np.hstack([each.variogram.axes.T * each.stretch for each in factors])
    metric /= np.sqrt(len(factors))
    squares = np.square(sides).sum(axis=1)
    is_averaged = np.square(cores @ sides.T).mean(axis=0) >= _AVERAGED_ENOUGH * squares**2
    counts = np.where(is_averaged, 1, 2)
    change = np.linalg.norm(sides @ metric, axis=1) * ~is_averaged
    while (change / counts).max() > _WIDEST_SHARE_OF_RANGE:
        more = counts + (np.arange(3) == (change / counts).argmax())
        if more.prod() > MOST_POINTS:
            break
        counts = more
    points = _lattice(counts) @ sides
    # Between two places along a line, the mean distance is a third of its length.
    within_core = float(np.linalg.norm(cores @ metric, axis=1).mean()) / 3
    wanted = max(_mean_distance(_lattice(np.full(3, 7)) @ sides @ metric) - within_core, 0.0)
    spread: Floats = points * wanted / (_mean_distance(points @ metric) or 1.0)
    return spread


def _lattice(counts: Ints) -> Floats:
    """The centres of equal parts of a unit cube about the origin."""
    return np.array(list(itertools.product(*((np.arange(n) + 0.5) / n - 0.5 for n in counts))))


def _mean_distance(points: Floats) -> float:
    return 2 * float(pdist(points).sum()) / len(points) ** 2


def block_covariance(
    variogram: Variogram, points: Floats, offsets: Floats, others: Floats | None = None
) -> Floats:
    """Between a block's points at these world offsets and `others`, or else its own points.

    A block holds so many samples that it has no nugget.
    """
    gaps = ((points if others is None else others)[:, None] - points).reshape(-1, 3)
    _, distinct, times = np.unique(gaps.round(6), return_index=True, return_counts=True, axis=0)
    places = np.zeros((3, offsets.size // 3 + 1))
    places[:, :-1] = variogram.axes @ offsets.reshape(-1, 3).T
    total = np.zeros(offsets.size // 3)
    block_kernels.add_covariances(
        *(structures_of(variogram), gaps[distinct] @ variogram.axes.T, times / len(gaps)),
        *(places, np.empty_like(total), total),
    )
    return total.reshape(offsets.shape[:-1])


class _Search(NamedTuple):
    """The steps from a block to those around it, nearest first, and their covariances."""

    steps: Ints
    offsets: Floats
    points: Floats
    to_points: Floats
    between: Floats

    @classmethod
    def of(cls, factor: Conditioning, grid: Grid, span: Ints, points: Floats) -> _Search:
        variogram, sides = factor.variogram, grid.sides
        steps = _box(np.minimum(span - 1, _FARTHEST_STEP)).reshape(-1, 3)
        distances = np.linalg.norm(steps @ sides @ variogram.axes.T * factor.stretch, axis=1)
        steps = steps[np.argsort(distances, kind="stable")[: min(_MOST_STEPS, 4 * span.prod())]]
        reach = np.minimum(2 * np.abs(steps).max(axis=0), span - 1)
        to_points = [
            block_covariance(variogram, points, steps @ sides, one[None]) for one in points
        ]
        return cls(
            steps,
            steps @ sides @ variogram.axes.T,
            points @ variogram.axes.T,
            np.column_stack(to_points),
            block_covariance(variogram, points, _box(reach) @ sides),
        )


def _box(reach: Ints) -> Ints:
    """[z, y, x, axis]: every step of up to `reach` along x, y and z."""
    z, y, x = np.meshgrid(*(np.arange(-n, n + 1) for n in reach[::-1]), indexing="ij")
    return np.stack([x, y, z], axis=-1).astype(np.int64)


class _Drawn(NamedTuple):
    """A stretch of one factor, before the earlier blocks' part is added."""

    scores: Floats
    weights: Floats
    found: Ints
    nugget: Floats  # [block, 1, realization]: what is left of it in a whole block


class BlockSimulation:
    """Realizations of some cells of a grid, drawn from uncorrelated factors.

    `path` is the order in which the `cells` are visited. Once it has run, `means` has each factor's
    mean score as [turn on the path, realization].
    """

    def __init__(
        self,
        grid: Grid,
        cells: Ints,
        factors: Sequence[Conditioning],
        points: Floats,
        realizations: int,
        seed: Sequence[int],
    ) -> None:
        self.grid, self.factors, self.points, self._seed = grid, factors, points, seed
        self.path = np.random.default_rng([*seed, 0]).permutation(len(cells))
        self._cells = cells[self.path]
        self.indices = grid.indices(self._cells).astype(np.int64)
        self.indices -= self.indices.min(axis=0)
        span = self.indices.max(axis=0) + 1
        self.turn = np.full(span[::-1], len(cells), np.int32)
        self.turn[*self.indices.T[::-1]] = np.arange(len(cells))
        self._searches = [_Search.of(factor, grid, span, points) for factor in factors]
        self.means = [np.empty((len(cells), realizations), np.float32) for _ in factors]

    def run(
        self, elements: Sequence[ElementScore], progress: Progress
    ) -> Iterator[tuple[Ints, list[Floats]]]:
        """Stretch by stretch: places among the cells, and each element's [block, realization]."""
        nuggets = np.array([factor.variogram.nugget for factor in self.factors])
        averaged = nuggets * (1 - _NUGGET_LEFT)
        tables = [each.back.table(float(each.loadings**2 @ averaged)) for each in elements]
        starts = range(0, len(self.path), STRETCH)
        for first, drawn in zip(starts, _in_order(self._draw, starts), strict=True):
            progress.report("Simulating the blocks", first / len(self.path))
            for each, means in zip(drawn, self.means, strict=True):
                block_kernels.add_earlier_blocks(
                    each.scores, each.weights, each.found, first, means
                )
            grades: list[Floats] = []
            for element, table in zip(elements, tables, strict=True):
                scores = np.zeros_like(drawn[0].scores)
                for loading, each in zip(element.loadings.tolist(), drawn, strict=True):
                    scores += loading * (each.scores + each.nugget)
                grades.append(np.empty((len(scores), scores.shape[2])))
                block_kernels.mean_grades(scores, table, TABLE_REACH, grades[-1])
            yield self.path[first : first + STRETCH], grades

    def _draw(self, first: int) -> list[_Drawn]:
        return [self._draw_factor(first, number) for number in range(len(self.factors))]

    def _draw_factor(self, first: int, number: int) -> _Drawn:
        factor, search, blocks = (
            self.factors[number],
            self._searches[number],
            slice(first, first + STRETCH),
        )
        centres = self.grid.centres(self._cells[blocks]) @ factor.variogram.axes.T
        found, found_steps = np.empty((2, len(centres), BLOCKS_USED), np.int64)
        block_kernels.find_earlier_blocks(
            self.turn, self.indices[blocks], first, search.steps, found, found_steps
        )
        shape = self.means[number].shape[1], len(centres), len(self.points) + 1
        # Realization by realization, so that more of them leave the first as they were.
        noise = np.random.default_rng([*self._seed, number + 1, first]).standard_normal(
            shape, np.float32
        )
        noise = noise.transpose(1, 2, 0)
        nugget = noise[:, -1:] * math.sqrt(_NUGGET_LEFT * factor.variogram.nugget)
        noise = np.ascontiguousarray(noise[:, :-1])
        weights = np.empty((len(centres), BLOCKS_USED, len(self.points)), np.float32)
        drawn = _Drawn(np.empty_like(noise), weights, found, nugget)
        size = COMPOSITES_USED + BLOCKS_USED + len(self.points)
        block_kernels.draw_points(
            *(factor.points, factor.values, structures_of(factor.variogram)),
            float(factor.variogram.nugget),
            *(centres, factor.nearest(centres, COMPOSITES_USED), found_steps),
            search.steps,
            search.offsets,
            search.points,
            search.to_points,
            search.between,
            np.empty((4, COMPOSITES_USED + (BLOCKS_USED + 1) * len(self.points))),
            *(np.empty((size, size)), noise, weights, drawn.scores),
        )
        return drawn


def _in_order[T](work: Callable[[int], T], items: Sequence[int]) -> Iterator[T]:
    """As a pool's `map`, but only a few ahead of the reader, to keep the memory small."""
    with ThreadPool() as pool:
        ahead: deque[Future[T]] = deque()
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > 2 * pool.size:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
