"""Which benches must be finished before another is touched: for the slopes, and for the leads."""

from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.plan import Benches
from mineplan_gui.progress import Progress
from mineplan_gui.settings.schedule import ScheduleSettings
from mineplan_gui.solver.precedence import Precedence

# Tracing a bench's cone costs a pass over the grid. This many cells take a second or two.
_MOST_CELLS_TRACED = 2e9


@dataclass(frozen=True, eq=False)
class BenchPrecedence:
    """What each bench needs of each phase: one number, as phases are mined from the top down.

    `counts[bench, phase]` counts the phase's benches that must be finished by the end of any period
    that touches the bench. `firsts` has each phase's first bench, and then the number of benches.
    """

    counts: Ints
    firsts: Ints

    @classmethod
    def of(cls, benches: Benches, slopes: Ints, settings: ScheduleSettings) -> BenchPrecedence:
        """With a maximum lead of no less than the minimum, these never run in a circle."""
        counts = slopes
        if settings.min_lead is not None:
            counts = np.maximum(counts, min_lead_needs(benches, settings.min_lead))
        if settings.max_lead is not None:
            counts = np.maximum(counts, max_lead_needs(benches, settings.max_lead))
        return cls(counts, phase_firsts(benches))

    @classmethod
    def in_sequence(cls, benches: Benches) -> BenchPrecedence:
        """Each bench needs all that come before it."""
        firsts = phase_firsts(benches)
        return cls(
            np.clip(np.arange(len(benches))[:, None] - firsts[:-1], 0, np.diff(firsts)), firsts
        )

    @cached_property
    def order(self) -> Ints:
        """The benches, each after all that it needs."""
        graph = {bench: self._last(row).tolist() for bench, row in enumerate(self.counts)}
        return np.array(list(TopologicalSorter(graph).static_order()))

    @cached_property
    def cones(self) -> Ints:
        """Like `counts`, with all that the needed benches need in turn."""
        cones = self.counts.copy()
        for bench in self.order:
            cones[bench] = cones[[bench, *self._last(self.counts[bench])]].max(axis=0)
        return cones

    @cached_property
    def arcs(self) -> Ints:
        """Rows of a bench and one that it needs, without those that others imply."""
        arcs = []
        for bench, row in enumerate(self.counts):
            implied = self.cones[self._last(row)].max(axis=0, initial=0)
            arcs += [(bench, needed) for needed in self._last(row * (row > implied))]
        return np.array(arcs, np.int64).reshape(-1, 2)

    def totals(self, amounts: Floats, counts: Ints) -> Floats:
        """The sum of `amounts` [bench, …] over the first `counts` […, phase] of each phase."""
        running = np.concatenate([np.zeros_like(amounts[:1]), amounts.cumsum(axis=0)])
        firsts = self.firsts[:-1]
        return np.asarray((running[firsts + counts] - running[firsts]).sum(axis=counts.ndim - 1))

    def _last(self, counts: Ints) -> Ints:
        return np.asarray(self.firsts[:-1] + counts - 1)[counts > 0]


def phase_firsts(benches: Benches) -> Ints:
    return np.searchsorted(benches.phase, np.arange(benches.phase[-1] + 2))


def slope_needs(benches: Benches, precedence: Precedence, progress: Progress) -> Ints:
    """What the blocks truly need: a phase on one side of the pit may pass one on the other."""
    firsts, cell_count = phase_firsts(benches), int(np.prod(precedence.shape))
    if cell_count * len(benches) > _MOST_CELLS_TRACED:
        counts = min_lead_needs(benches, 0)  # a block needs only blocks of lesser depth
    else:
        counts = np.zeros((len(benches), len(firsts) - 1), np.int64)
        bench_at = np.full(cell_count, -1, np.int32)
        bench_at[benches.cells] = benches.bench_of_cells()
        for phase in range(1, len(firsts) - 1):
            floor = precedence.untouched()
            for bench in range(firsts[phase], firsts[phase + 1]):
                progress.check()
                cells = benches.cells[benches.starts[bench] : benches.starts[bench + 1]]
                above, floor = floor, precedence.deepened(floor, cells)
                met = np.unique(bench_at[precedence.cells_between(above, floor)])
                met = met[(met >= 0) & (met < firsts[phase])]
                np.maximum.at(
                    counts[bench], benches.phase[met], met - firsts[benches.phase[met]] + 1
                )
    every = np.arange(len(counts))
    counts[every, benches.phase] = every - firsts[benches.phase]
    return counts


def min_lead_needs(benches: Benches, lead: int) -> Ints:
    above = _benches_above(benches, benches.depth + lead)
    return above * (np.arange(above.shape[1]) < benches.phase[:, None])


def max_lead_needs(benches: Benches, lead: int) -> Ints:
    above = _benches_above(benches, benches.depth - lead)
    return above * np.equal(np.arange(above.shape[1]), benches.phase[:, None] + 1)


def _benches_above(benches: Benches, depths: Ints) -> Ints:
    by_phase = np.split(benches.depth, phase_firsts(benches)[1:-1])
    return np.column_stack([np.searchsorted(own, depths) for own in by_phase])
