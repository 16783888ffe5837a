"""Bienstock and Zuckerberg's method on blocks and spans of periods.

A round prices the capacities on a few groups of blocks, finds the best closure at those prices, and
parts the groups by it. Blocks that are in the same group in every span are kept as one set, so
that only the closure works on all blocks and spans, and their arcs are never listed.
"""

import math
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.bound.pricing import Pricing
from mineplan_gui.planning.bound.spans import Spans
from mineplan_gui.planning.bound.worth import Prices, Rock, Stock, block_worths
from mineplan_gui.planning.schedule.optimiser.relaxation import numbered
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.periods import ThroughPeriods, arcs_between

STAGE = "Finding the most that any plan could be worth"
_NEAR_ENOUGH, _FAR = 5e-4, 0.05
_MOST_ROUNDS = 30
_CLOSURES_KEPT = 3
_MOST_POOLS, _MOST_CLASSES, _CLASSES_OF_ALL_POOLS = 24, 64, 480
_ROUNDING = 1e-10  # of all the money that is added up


class Lowest(NamedTuple):
    """The lowest bound found, and whether more rounds would leave it nearly as it is."""

    npv: float
    is_settled: bool


class Rounds:
    """The search for prices. `shells` numbers nested pits of the rock, which are the first sets."""

    def __init__(
        self, rock: Rock, lattice: Lattice, shells: Ints, spans: Spans, stock: Stock | None
    ) -> None:
        self._rock, self._lattice, self._spans, self._stock = rock, lattice, spans, stock
        periods, limits = spans.capacities.shape[1:]
        self._sets = numbered(shells)
        self._groups = np.arange((self._sets.max() + 1) * periods).reshape(-1, periods)
        self._firsts: list[Ints] = []  # of the latest closures: the span that mines each block
        of_feed = np.zeros((len(rock.ore), periods, limits - 1))
        self._prices = Prices(np.zeros(periods), of_feed, np.zeros(of_feed.shape[:2]))

    def lowest(self, by_realization: bool, progress: Progress) -> Lowest:
        """All realizations first share their prices, as that is quick and comes near.

        Then they get their own, if `by_realization`.
        """
        rock, spans, stock = self._rock, self._spans, self._stock
        graph = ThroughPeriods.of(self._lattice, len(spans.discounts))
        best = Solver(graph, "pseudoflow", progress).repeated(np.arange(math.prod(graph.shape)))
        worths = block_worths(rock, spans.discounts, stock, self._prices, progress)
        crumb = _ROUNDING * (np.abs(worths).sum() + spans.overheads.max())
        bound = float(np.maximum(worths[:, 0], 0.0).sum()) + spans.worth(self._prices.mean())
        stages = sorted({1, min(len(rock.ore), _MOST_POOLS) if by_realization else 1})
        for stage, pools in enumerate(stages):
            classes = min(_CLASSES_OF_ALL_POOLS // pools, _MOST_CLASSES)
            pricing, is_settled, done = Pricing(rock, spans, stock, pools, classes), False, 0.0
            for count in range(_MOST_ROUNDS):
                done = max(done, count / _MOST_ROUNDS)
                progress.report(STAGE, (stage + done) / len(stages))
                priced = pricing.solve(
                    self._sets, self._groups, self._arcs(), self._prices, worths, progress
                )
                if priced is None:
                    break
                self._prices, mined = priced.prices, priced.mined[self._groups]
                worths = block_worths(rock, spans.discounts, stock, self._prices, progress)
                weights = -np.diff(worths, append=0.0)  # of being mined by a span's end
                closure = best(weights.ravel()).reshape(weights.shape)
                of_capacities = self._worth_of_capacities()
                bound = min(bound, float(weights[closure].sum()) + of_capacities)
                gap = bound - float((weights * mined[self._sets]).sum()) - of_capacities
                self._regroup(mined, np.count_nonzero(~closure, axis=1))
                if is_settled := bool(bound <= 0 or gap <= _NEAR_ENOUGH * bound + crumb):
                    break
                done = max(done, math.log(_FAR * bound / gap, _FAR / _NEAR_ENOUGH))
        # To mine nothing is a plan too.
        return Lowest(max(float(bound + crumb), 0.0), is_settled)

    def _worth_of_capacities(self) -> float:
        worth, stock = self._spans.worth(self._prices.mean()), self._stock
        if stock and stock.capacity < math.inf:
            worth += stock.capacity * float(self._prices.stock.mean(axis=0).sum())
        return worth

    def _arcs(self) -> Ints:
        """Rows of a group and one that it needs."""
        groups, count = self._groups, int(self._groups.max()) + 1
        lower, upper = arcs_between(self._lattice, self._sets).T
        in_space = groups[lower] * count + groups[upper]
        in_time = groups[:, :-1] * count + groups[:, 1:]
        arcs = np.column_stack(np.divmod(np.unique(np.append(in_space, in_time)), count))
        return np.asarray(arcs[arcs[:, 0] != arcs[:, 1]])

    def _regroup(self, mined: Floats, first: Ints) -> None:
        """The fewest groups in each span that tell the latest closures and `mined` [set, span]."""
        self._firsts = [*self._firsts, first][-_CLOSURES_KEPT:]
        shares, spans = mined.round(7), np.arange(mined.shape[1])
        sets = numbered(numbered(*shares.T)[self._sets], *self._firsts)
        examples = np.unique(sets, return_index=True)[1]
        inside = ((each[examples, None] <= spans).ravel() for each in self._firsts)
        groups = numbered(
            np.tile(spans, len(examples)), shares[self._sets[examples]].ravel(), *inside
        )
        self._sets, self._groups = sets, groups.reshape(len(examples), -1)
