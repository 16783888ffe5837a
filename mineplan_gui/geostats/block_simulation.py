"""Direct block simulation (Godoy; Boucher and Dimitrakopoulos 2009) of one domain.

The random path is cut into stretches of fixed length, each with random numbers of its own, so the
realizations do not depend on which thread draws which.
"""

import itertools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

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
_WIDEST_SHARE_OF_RANGE = 0.2  # of the rock that one point stands for


class Element(NamedTuple):
    """An element's normal score as a sum of the factors, and the way back to its grade."""

    loadings: Floats
    back: BackTransform


def internal_points(grid: Grid, factors: Sequence[Conditioning], cores: Floats) -> Floats:
    """World offsets from a block's centre: more along the sides where the grades change fast.

    `cores` are the composites from end to end. A point stands for one, which has already averaged
    that much of the block. The points are spread to have the moment of inertia of the rest: at the
    centres of equal parts, so few would vary too much alike, and the block too much.
    """
    averaged = np.square(cores @ grid.axes.T).mean(axis=0)
    sides = grid.axes * np.sqrt((np.square(grid.size) - averaged).clip(0))[:, None]
    change = np.max(
        [np.linalg.norm(sides @ f.variogram.axes.T * f.stretch, axis=1) for f in factors], axis=0
    )
    counts = np.where(averaged < _AVERAGED_ENOUGH * np.square(grid.size), 2, 1)
    while (change / counts).max() > _WIDEST_SHARE_OF_RANGE:
        more = counts + (np.arange(3) == (change / counts).argmax())
        if more.prod() > MOST_POINTS:
            break
        counts = more
    shares = [(np.arange(n) - (n - 1) / 2) / np.sqrt(max(n * n - 1, 1)) for n in counts]
    points: Floats = np.array(list(itertools.product(*shares))) @ sides
    return points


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
        variogram, sides = factor.variogram, grid.axes * np.array(grid.size)[:, None]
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
        self, elements: Sequence[Element], progress: Progress
    ) -> Iterator[tuple[Ints, list[Floats]]]:
        """Stretch by stretch: places among the cells, and each element's [block, realization]."""
        nuggets = np.array([factor.variogram.nugget for factor in self.factors])
        tables = [each.back.table(float(each.loadings**2 @ nuggets)) for each in elements]
        starts = range(0, len(self.path), STRETCH)
        for first, drawn in zip(starts, _in_order(self._draw, starts), strict=True):
            progress.report("Simulating the blocks", first / len(self.path))
            for each, means in zip(drawn, self.means, strict=True):
                block_kernels.add_earlier_blocks(*each, first, means)
            grades: list[Floats] = []
            for element, table in zip(elements, tables, strict=True):
                scores = np.zeros_like(drawn[0].scores)
                for loading, each in zip(element.loadings.tolist(), drawn, strict=True):
                    scores += loading * each.scores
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
        shape = self.means[number].shape[1], len(centres), len(self.points)
        # Realization by realization, so that more of them leave the first as they were.
        noise = np.random.default_rng([*self._seed, number + 1, first]).standard_normal(
            shape, np.float32
        )
        noise = np.ascontiguousarray(noise.transpose(1, 2, 0))
        weights = np.empty((len(centres), BLOCKS_USED, len(self.points)), np.float32)
        drawn = _Drawn(np.empty_like(noise), weights, found)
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
