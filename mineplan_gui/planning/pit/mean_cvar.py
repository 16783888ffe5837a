"""The pit of best mean-CVaR, which suits a study's appetite for risk, by cutting planes.

A pit's score is the least of its weighted means, so for any allowed weights the best closure of
the weighted block values bounds every pit's score from above. A small linear programme finds the
weights that hold down the pits seen so far, and their closure is the next pit. Where the two meet,
the bound is that of a mixture of pits. What gap that leaves is narrowed by branching on a block
that the mixture holds only in part.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.planning.economics.block_values import (
    EconomicModel,
    ValuedBlocks,
    outcome_chances,
)
from mineplan_gui.planning.economics.risk_measures import MeanCvar
from mineplan_gui.planning.pit.constraints import PitConstraints
from mineplan_gui.progress import Progress
from mineplan_gui.settings.risk import RiskSettings
from mineplan_gui.solver.closures import CarriedFlow, Solver

_CLOSE_ENOUGH = 1e-7  # of the bound
# Effort is counted in closures and never by the clock, so that a study always gives one pit.
_MOST_CUTS = 200
_MOST_BRANCHING_CUTS, _BRANCHING_CELLS = 400, 400_000
_STAGE = "Weighing mean value against the worst outcomes"
_VALUES_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Undecided:
    """The ring of cells left to decide. Most are worth the same in every outcome: that is `sure`.

    `varying` [outcome, block] values the others, at `places`. `decided` is what the cells that are
    mined in any case bring in each outcome.
    """

    cells: Ints
    sure: Floats
    places: Ints
    varying: Floats
    decided: Floats

    def weighted(self, weights: Floats) -> Floats:
        values = self.sure.copy()
        values[self.places] = weights @ self.varying
        return values

    def outcomes(self, mined: Mask) -> Floats:
        return np.asarray(self.decided + self.sure @ mined + self.varying @ mined[self.places])


class CvarSolution(NamedTuple):
    """The best pit found, and a `bound` on any. Unbranched, `weights` gave `closure_bound`."""

    mined: Mask
    score: float
    bound: float
    weights: Floats
    closure_bound: float
    closures: int


class _Cut(NamedTuple):
    """A pit that has been tried, as packed bits, and its value in each outcome."""

    bits: AnyArray
    outcomes: Floats


class _Branch(NamedTuple):
    """The pits that hold the closure `least` and lie within the closure `most`."""

    least: Mask
    most: Mask
    bound: float
    weights: Floats
    cuts: list[_Cut]


class CvarSearch:
    """The search: cutting planes over the weights, and branching on blocks."""

    def __init__(
        self, ring: Undecided, objective: MeanCvar, solver: Solver, progress: Progress
    ) -> None:
        self._ring, self._objective, self._solver, self._progress = (
            ring,
            objective,
            solver,
            progress,
        )
        self._flow = CarriedFlow(solver, ring.cells)
        self._best = np.zeros(len(ring.cells), bool)
        self._best_score = float(objective.of(ring.decided))
        self._closures, self._allowed = 0, _MOST_CUTS

    def run(self) -> CvarSolution:
        nothing = self._best
        root = self._bounded(_Branch(nothing, ~nothing, np.inf, self._objective.chances, []))
        extra = min(_MOST_BRANCHING_CUTS, _BRANCHING_CELLS // max(len(nothing), 1))
        self._allowed = self._closures + extra
        order = count()
        waiting = [(-root.bound, next(order), root)]
        while waiting and self._is_promising(-waiting[0][0]) and self._closures < self._allowed:
            for half in self._halves(heapq.heappop(waiting)[2]):
                branch = self._bounded(half)
                heapq.heappush(waiting, (-branch.bound, next(order), branch))
        bound = max(-waiting[0][0] if waiting else -np.inf, self._best_score)
        return CvarSolution(
            self._best, self._best_score, bound, root.weights, root.bound, self._closures
        )

    def _is_promising(self, bound: float) -> bool:
        return bound - self._best_score > _CLOSE_ENOUGH * abs(bound)

    def _bounded(self, branch: _Branch) -> _Branch:
        free, weights = np.flatnonzero(branch.most & ~branch.least), branch.weights
        while True:
            self._closures += 1
            self._progress.report(_STAGE, self._closures / (self._closures + 20))
            mined, values = branch.least.copy(), self._ring.weighted(weights)
            mined[free] = self._flow.best(free, values[free])
            cut = _Cut(np.packbits(mined), self._tried(mined))
            if (bound := float(weights @ cut.outcomes)) < branch.bound:
                branch = branch._replace(bound=bound, weights=weights)
            branch.cuts.append(cut)
            if not self._is_promising(branch.bound):
                return branch
            weights, reached, shares = self._harshest(branch.cuts)
            has_met = branch.bound - reached <= _CLOSE_ENOUGH * abs(branch.bound)
            if has_met or self._closures >= self._allowed:
                # The blocks that a mixture of closures holds to any given degree are a closure.
                mixture = self._mixed(branch.cuts, shares)
                for degree in np.unique(mixture[mixture > 0]):
                    self._tried(mixture >= degree)
                return branch

    def _tried(self, mined: Mask) -> Floats:
        self._progress.check()
        outcomes = self._ring.outcomes(mined)
        score = float(self._objective.of(outcomes))
        if (score, -int(mined.sum())) > (self._best_score, -int(self._best.sum())):
            self._best, self._best_score = mined, score
        return outcomes

    def _harshest(self, cuts: list[_Cut]) -> tuple[Floats, float, Floats]:
        """The weights at which the best of these pits is worth least, what it is then worth, and
        each pit's share in the mixture that has that score.
        """
        from scipy.optimize import linprog  # slow to import

        outcomes = np.array([cut.outcomes for cut in cuts])
        scale, size = np.abs(outcomes).max() or 1.0, outcomes.shape[1]
        floors, ceilings = self._objective.floors, self._objective.ceilings
        solved = linprog(
            np.append(np.zeros(size), 1.0),
            np.column_stack([outcomes / scale, -np.ones(len(cuts))]),
            np.zeros(len(cuts)),
            [np.append(np.ones(size), 0.0)],
            [1.0],
            [*zip(floors, ceilings, strict=True), (None, None)],
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
        )
        assert solved.x is not None, "the chances themselves are always allowed weights"
        assert solved.fun is not None
        weights = np.clip(solved.x[:-1], floors, ceilings)
        return weights / weights.sum(), solved.fun * scale, -solved.ineqlin.marginals

    def _unpacked(self, cut: _Cut) -> Mask:
        return np.unpackbits(cut.bits, count=len(self._best)).view(bool)

    def _mixed(self, cuts: list[_Cut], shares: Floats) -> Floats:
        mixture = np.zeros(len(self._best))
        for place in np.flatnonzero(shares > 0):
            mixture += shares[place] * self._unpacked(cuts[place])
        return mixture

    def _halves(self, branch: _Branch) -> list[_Branch]:
        """The pits with the most doubtful block, and those without it."""
        ring, free = self._ring, np.flatnonzero(branch.most & ~branch.least)
        if not len(free):
            return []
        mixture = self._mixed(branch.cuts, self._harshest(branch.cuts)[2])
        stakes = np.full(len(mixture), 1e-9)
        stakes[ring.places] += np.ptp(ring.varying, axis=0)
        is_it = np.arange(len(free)) == np.argmax((mixture * (1 - mixture) * stakes)[free])
        toward = np.where(is_it, len(free) + 1.0, -1.0)
        least, most = branch.least.copy(), branch.most.copy()
        least[free] = self._solver.best(ring.cells[free], toward)
        most[free] = self._solver.best(ring.cells[free], -toward)
        has_it = [self._unpacked(cut)[free[is_it][0]] for cut in branch.cuts]
        marked = list(zip(branch.cuts, has_it, strict=True))
        return [
            branch._replace(least=least, cuts=[cut for cut, has in marked if has]),
            branch._replace(most=most, cuts=[cut for cut, has in marked if not has]),
        ]


class MeanCvarPit(NamedTuple):
    """The pit chosen for risk: its cells, air included, and how good it is known to be."""

    cells: Ints
    solution: CvarSolution


def objective_of(orebody: EconomicModel, risk: RiskSettings) -> MeanCvar:
    chances = outcome_chances(orebody.model, orebody.economics)
    return MeanCvar(chances, risk.cvar_weight, risk.cvar_tail)


def pit_outcomes(blocks: ValuedBlocks, progress: Progress, for_design: bool = False) -> Floats:
    """What the blocks bring together in each outcome."""
    totals = np.zeros(len(outcome_chances(blocks.model, blocks.economics)))
    for _, part in _parts(blocks):
        values = part.outcomes(progress)
        totals += (part.for_design(values) if for_design else values).sum(axis=1)
    return totals


def weigh_outcomes(blocks: ValuedBlocks, weights: Floats, progress: Progress) -> Floats:
    """Each block's value, with these weights on the outcomes."""
    return np.hstack([weights @ part.outcomes(progress) for _, part in _parts(blocks)])


def solve_mean_cvar(
    orebody: EconomicModel, constraints: PitConstraints, risk: RiskSettings, progress: Progress
) -> MeanCvarPit:
    """No weights value a block below its own score, or above the mirror of that. So the best pit
    holds the closure of those lowest values, and lies within the closure of the highest.
    """
    objective = objective_of(orebody, risk)
    solver = Solver(constraints.precedence, "pseudoflow", progress)
    lowest, highest = _extremes(orebody.listed_blocks(), objective, progress.part(0.0, 0.2))

    def best(cells: Ints, per_listed: Floats) -> Ints:
        blocks = orebody.blocks(cells)
        return cells[solver.best(cells, blocks.for_design(blocks.with_barren(per_listed)))]

    progress.report("Finding the blocks that risk decides", 0.2)
    most = best(constraints.paying_candidates(highest), highest)
    least = best(most, lowest)
    decided = pit_outcomes(orebody.blocks(least), progress, for_design=True)
    between = orebody.blocks(np.setdiff1d(most, least, assume_unique=True))
    ring = _undecided(between, decided, progress)
    solution = CvarSearch(ring, objective, solver, progress.part(0.3, 1.0)).run()
    return MeanCvarPit(np.union1d(least, ring.cells[solution.mined]), solution)


def _parts(blocks: ValuedBlocks) -> Iterator[tuple[int, ValuedBlocks]]:
    size = max(_VALUES_AT_ONCE // len(outcome_chances(blocks.model, blocks.economics)), 1000)
    for start in range(0, max(len(blocks.cells), 1), size):
        yield start, blocks.part(slice(start, start + size))


def _extremes(
    blocks: ValuedBlocks, objective: MeanCvar, progress: Progress
) -> tuple[Floats, Floats]:
    lowest, highest = np.empty((2, len(blocks.cells)))
    for start, part in _parts(blocks):
        progress.report("Valuing the blocks in every outcome", start / max(len(lowest), 1))
        values = part.outcomes(progress)
        some = slice(start, start + values.shape[1])
        lowest[some] = highest[some] = values[0]
        varies = np.flatnonzero(np.ptp(values, axis=0))
        lowest[start + varies] = objective.of(values.T[varies])
        highest[start + varies] = -objective.of(-values.T[varies])
    return lowest, highest


def _undecided(blocks: ValuedBlocks, decided: Floats, progress: Progress) -> Undecided:
    sure, places, varying = [], [], []
    for start, part in _parts(blocks):
        values = part.for_design(part.outcomes(progress))
        varies = np.ptp(values, axis=0) > 0
        sure.append(np.where(varies, 0.0, values[0]))
        places.append(start + np.flatnonzero(varies))
        varying.append(values[:, varies])
    return Undecided(blocks.cells, np.hstack(sure), np.hstack(places), np.hstack(varying), decided)
