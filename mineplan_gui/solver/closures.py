"""Best closures, alone and nested, by either algorithm."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.progress import Progress
from mineplan_gui.solver import lerchs_grossmann, pseudoflow
from mineplan_gui.solver.lattice import lay_out
from mineplan_gui.solver.precedence import Precedence
from mineplan_gui.solver.scaling import Scale

Engine = Literal["pseudoflow", "lg"]
_KERNELS = {"pseudoflow": pseudoflow.solve, "lg": lerchs_grossmann.solve}


def quick_engine(precedence: Precedence, cell_count: int) -> Engine:
    """Lerchs-Grossmann, unless nested pits among this many candidate cells would take long."""
    return "lg" if cell_count <= 45_000 else "pseudoflow"


@dataclass(frozen=True)
class Solver:
    """Works on a ring: the ascending cells of one closure that are not in a smaller one.

    What a ring's cells need outside it is taken as mined. No state is kept between calls, so
    threads may share a solver.
    """

    precedence: Precedence
    engine: Engine
    progress: Progress

    def best(self, ring: Ints, values: Floats) -> Mask:
        """Which of the ring's cells are in its smallest closure of greatest value."""
        return self._best(ring, Scale.fitting(values[values > 0]).weights(values))

    def nested(
        self, ring: Ints, steps: int, values_at: Callable[[int, Ints], Floats], stage: str
    ) -> Ints:
        """For each of the ring's cells, the first step (from 1) whose best closure has it, or 0.

        `values_at(step, places)` values `ring[places]`, and no value may fall from a step to the
        next. Each solve then divides the cells between the earlier and the later steps, so a
        cell takes part in only about log2(steps) of them.
        """
        first_step = np.zeros(len(ring), dtype=np.int32)
        everywhere = np.arange(len(ring))
        last_values = values_at(steps, everywhere)
        scale = Scale.fitting(last_values[last_values > 0])
        self.progress.report(stage)
        inside = np.flatnonzero(self._best(ring, scale.weights(last_values)))
        pending, settled = [(inside, 1, steps)], len(ring) - len(inside)
        while pending:
            places, low, high = pending.pop()
            if low == high or not len(places):
                first_step[places] = low
                settled += len(places)
                self.progress.report(stage, settled / max(len(ring), 1))
                continue
            middle = (low + high) // 2
            mined = self._best(ring[places], scale.weights(values_at(middle, places)))
            pending += [(places[~mined], middle + 1, high), (places[mined], low, middle)]
        return first_step

    def _best(self, ring: Ints, weights: Ints) -> Mask:
        self.progress.check()
        if not (weights > 0).any():
            return np.zeros(len(ring), dtype=bool)
        return _KERNELS[self.engine](lay_out(self.precedence, ring), weights, self.progress.check)
