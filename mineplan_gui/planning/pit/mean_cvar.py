"""The pit of best mean-CVaR: the one that suits a study's appetite for risk."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.economics.block_values import (
    EconomicModel,
    ValuedBlocks,
    outcome_chances,
)
from mineplan_gui.planning.economics.risk_measures import MeanCvar
from mineplan_gui.planning.pit.constraints import PitConstraints
from mineplan_gui.planning.pit.mean_cvar_search import CvarSearch, CvarSolution, Undecided
from mineplan_gui.progress import Progress
from mineplan_gui.settings.risk import RiskSettings
from mineplan_gui.solver.closures import Solver

_VALUES_AT_ONCE = 1_000_000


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
