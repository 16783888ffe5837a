"""The best pit of each realization alone."""

from threading import Lock
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.economics.block_values import Valuation
from mineplan_gui.planning.pit.constraints import forbidden_cells, precedence_of
from mineplan_gui.progress import Progress
from mineplan_gui.settings.slopes import Slopes
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.precedence import Precedence


class OwnPits(NamedTuple):
    """How many of the pits hold each cell; and each one's value, as designs count it, and size."""

    counts: Ints
    values: Floats
    tonnes: Floats


class _Pit(NamedTuple):
    bits: AnyArray  # one for each cell of the grid
    value: float
    tonnes: float


class _Walls(NamedTuple):
    """What is the same in every realization."""

    slopes: Slopes
    precedence: Precedence
    forbidden: Mask | None


_WALLS: WeakKeyDictionary[BlockModel, _Walls] = WeakKeyDictionary()
_SETTING_UP = Lock()


def own_pits(model: BlockModel, study: Study, workers: Workers, progress: Progress) -> OwnPits:
    count, cells = model.realizations, model.grid.cell_count
    pits = OwnPits(np.zeros(cells, np.min_scalar_type(count)), np.zeros(count), np.zeros(count))
    items = [(study, realization) for realization in range(count)]
    stage = "Finding each realization's own pit"
    for place, pit in workers.each(_own_pit, model, items, stage, progress):
        np.add(pits.counts, np.unpackbits(pit.bits, count=cells), out=pits.counts)
        pits.values[place], pits.tonnes[place] = pit.value, pit.tonnes
    return pits


def best_mean_value(model: BlockModel, study: Study, progress: Progress) -> float:
    """The most that one pit for all realizations can earn, whatever shape the designs took."""
    return _own_pit(model, (study, None), progress).value


def _own_pit(model: BlockModel, item: tuple[Study, int | None], progress: Progress) -> _Pit:
    """With no realization, the pit of the expected values."""
    study, realization = item

    def values_of(blocks: Valuation) -> Floats:
        progress.check()
        if realization is None:
            return blocks.expected_values(progress)
        return blocks.appraise(realization).values

    _, precedence, forbidden = _walls(model, study)
    paying = model.on_grid(values_of(Valuation(model, study.economics, model.listed)) > 0, False)
    ring = Valuation(model, study.economics, precedence.candidates(paying, model.rock, forbidden))
    values = ring.for_design(values_of(ring))
    mined = Solver(precedence, "pseudoflow", progress).best(ring.cells, values)
    held = np.zeros(model.grid.cell_count, bool)
    held[ring.cells[mined]] = True
    bits = np.packbits(held & model.rock)
    return _Pit(bits, float(values[mined].sum()), float(ring.tonnes[mined].sum()))


def _walls(model: BlockModel, study: Study) -> _Walls:
    with _SETTING_UP:
        known = _WALLS.get(model)
        if known is None or known.slopes != study.slopes:
            precedence = precedence_of(model, study.slopes)
            known = _WALLS[model] = _Walls(study.slopes, precedence, forbidden_cells(model, study))
        return known
