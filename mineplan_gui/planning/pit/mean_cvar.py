"""From a study to the pit that suits its appetite for risk."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import Valuation, outcome_chances, value_settings
from mineplan_gui.planning.economics.risk_measures import Blend
from mineplan_gui.planning.pit.constraints import candidate_cells, precedence_of
from mineplan_gui.planning.pit.mean_cvar_search import Found, Search, Undecided
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver

_VALUES_AT_ONCE = 1_000_000


class CautiousPit(NamedTuple):
    """Its cells, with the air between them, and how good it is known to be."""

    cells: Ints
    found: Found


# The design asks for the pit, and the account of its bound then asks again.
_LATEST: WeakKeyDictionary[BlockModel, tuple[object, CautiousPit]] = WeakKeyDictionary()


def blend_of(model: BlockModel, study: Study) -> Blend:
    chances = outcome_chances(model, study.economics)
    return Blend(chances, study.risk.cvar_weight, study.risk.cvar_tail)


def cautious_pit(model: BlockModel, study: Study, progress: Progress) -> CautiousPit:
    settings = value_settings(study.economics), study.slopes, study.risk.appetite
    known = _LATEST.get(model)
    if known is None or known[0] != settings:
        known = _LATEST[model] = settings, _solved(model, study, progress)
    return known[1]


def pit_outcomes(blocks: Valuation, progress: Progress, for_design: bool = False) -> Floats:
    """What the blocks bring together in each outcome."""
    totals = np.zeros(len(outcome_chances(blocks.model, blocks.economics)))
    for _, part in _parts(blocks):
        values = part.outcomes(progress)
        totals += (part.for_design(values) if for_design else values).sum(axis=1)
    return totals


def weighted_by(blocks: Valuation, weights: Floats, progress: Progress) -> Floats:
    """Each block's value, with these weights on the outcomes."""
    return np.hstack([weights @ part.outcomes(progress) for _, part in _parts(blocks)])


def _solved(model: BlockModel, study: Study, progress: Progress) -> CautiousPit:
    """No weights value a block below its own blend, or above the mirror of that. So the best pit
    holds the closure of those lowest values, and lies within the closure of the highest.
    """
    blend, precedence = blend_of(model, study), precedence_of(model, study.slopes)
    solver, economics = Solver(precedence, "pseudoflow", progress), study.economics
    listed = Valuation(model, economics, model.listed)
    lowest, highest = _extremes(listed, blend, progress.part(0.0, 0.2))

    def best(cells: Ints, per_listed: Floats) -> Ints:
        blocks = Valuation(model, economics, cells)
        return cells[solver.best(cells, blocks.for_design(blocks.with_barren(per_listed)))]

    progress.report("Finding the blocks that risk decides", 0.2)
    most = best(candidate_cells(model, study, precedence, highest), highest)
    least = best(most, lowest)
    decided = pit_outcomes(Valuation(model, economics, least), progress, for_design=True)
    between = Valuation(model, economics, np.setdiff1d(most, least, assume_unique=True))
    ring = _undecided(between, decided, progress)
    found = Search(ring, blend, solver, progress.part(0.3, 1.0)).run()
    return CautiousPit(np.union1d(least, ring.cells[found.mined]), found)


def _parts(blocks: Valuation) -> Iterator[tuple[int, Valuation]]:
    size = max(_VALUES_AT_ONCE // len(outcome_chances(blocks.model, blocks.economics)), 1000)
    for start in range(0, max(len(blocks.cells), 1), size):
        yield start, blocks.part(slice(start, start + size))


def _extremes(blocks: Valuation, blend: Blend, progress: Progress) -> tuple[Floats, Floats]:
    lowest, highest = np.empty((2, len(blocks.cells)))
    for start, part in _parts(blocks):
        progress.report("Valuing the blocks in every outcome", start / max(len(lowest), 1))
        values = part.outcomes(progress)
        some = slice(start, start + values.shape[1])
        lowest[some] = highest[some] = values[0]
        varies = np.flatnonzero(np.ptp(values, axis=0))
        lowest[start + varies] = blend.of(values.T[varies])
        highest[start + varies] = -blend.of(-values.T[varies])
    return lowest, highest


def _undecided(blocks: Valuation, decided: Floats, progress: Progress) -> Undecided:
    sure, places, varying = [], [], []
    for start, part in _parts(blocks):
        values = part.for_design(part.outcomes(progress))
        varies = np.ptp(values, axis=0) > 0
        sure.append(np.where(varies, 0.0, values[0]))
        places.append(start + np.flatnonzero(varies))
        varying.append(values[:, varies])
    return Undecided(blocks.cells, np.hstack(sure), np.hstack(places), np.hstack(varying), decided)
