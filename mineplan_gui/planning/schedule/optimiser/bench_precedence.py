"""Which benches must be finished before another is touched: for the slopes, and for the leads."""

from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.sequential import Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.schedule import ScheduleSettings
from mineplan_gui.solver.precedence import Precedence

# Tracing a unit's cone costs a pass over the grid. This many cells take a second or two.
_MOST_CELLS_TRACED = 2e9


@dataclass(frozen=True, eq=False)
class Needs:
    """A phase is mined from the top down, so one number says how much of it a unit needs.

    `benches[unit, phase]` counts the phase's units that must be finished by the end of any period
    that touches the unit. `firsts` has each phase's first unit, and then the number of units.
    """

    benches: Ints
    firsts: Ints

    @classmethod
    def of(cls, units: Units, slopes: Ints, settings: ScheduleSettings) -> "Needs":
        """With a maximum lead of no less than the minimum, these never run in a circle."""
        benches = slopes
        if settings.min_lead is not None:
            benches = np.maximum(benches, min_lead_needs(units, settings.min_lead))
        if settings.max_lead is not None:
            benches = np.maximum(benches, max_lead_needs(units, settings.max_lead))
        return cls(benches, phase_firsts(units))

    @cached_property
    def order(self) -> Ints:
        """The units, each after all that it needs."""
        graph = {unit: self._last(row).tolist() for unit, row in enumerate(self.benches)}
        return np.array(list(TopologicalSorter(graph).static_order()))

    @cached_property
    def cones(self) -> Ints:
        """Like `benches`, with all that the needed units need in turn."""
        cones = self.benches.copy()
        for unit in self.order:
            cones[unit] = cones[[unit, *self._last(self.benches[unit])]].max(axis=0)
        return cones

    @cached_property
    def arcs(self) -> Ints:
        """Rows of a unit and one that it needs, without those that others imply."""
        arcs = []
        for unit, row in enumerate(self.benches):
            implied = self.cones[self._last(row)].max(axis=0, initial=0)
            arcs += [(unit, needed) for needed in self._last(row * (row > implied))]
        return np.array(arcs, np.int64).reshape(-1, 2)

    def totals(self, amounts: Floats, benches: Ints) -> Floats:
        """The sum of `amounts` [unit, …] over the first `benches` […, phase] of each phase."""
        running = np.concatenate([np.zeros_like(amounts[:1]), amounts.cumsum(axis=0)])
        firsts = self.firsts[:-1]
        return np.asarray((running[firsts + benches] - running[firsts]).sum(axis=benches.ndim - 1))

    def _last(self, benches: Ints) -> Ints:
        return np.asarray(self.firsts[:-1] + benches - 1)[benches > 0]


def phase_firsts(units: Units) -> Ints:
    return np.searchsorted(units.phase, np.arange(units.phase[-1] + 2))


def slope_needs(units: Units, precedence: Precedence, progress: Progress) -> Ints:
    """What the blocks truly need: a phase on one side of the pit may pass one on the other."""
    firsts, cell_count = phase_firsts(units), int(np.prod(precedence.shape))
    if cell_count * len(units.phase) > _MOST_CELLS_TRACED:
        benches = min_lead_needs(units, 0)  # a block needs only blocks of lesser depth
    else:
        benches = np.zeros((len(units.phase), len(firsts) - 1), np.int64)
        unit_at = np.full(cell_count, -1, np.int32)
        unit_at[units.cells] = np.repeat(np.arange(len(benches)), np.diff(units.starts))
        for phase in range(1, len(firsts) - 1):
            floor = precedence.untouched()
            for unit in range(firsts[phase], firsts[phase + 1]):
                progress.check()
                cells = units.cells[units.starts[unit] : units.starts[unit + 1]]
                above, floor = floor, precedence.deepened(floor, cells)
                met = np.unique(unit_at[precedence.cells_between(above, floor)])
                met = met[(met >= 0) & (met < firsts[phase])]
                np.maximum.at(benches[unit], units.phase[met], met - firsts[units.phase[met]] + 1)
    every = np.arange(len(benches))
    benches[every, units.phase] = every - firsts[units.phase]
    return benches


def min_lead_needs(units: Units, lead: int) -> Ints:
    above = _benches_above(units, units.depth + lead)
    return above * (np.arange(above.shape[1]) < units.phase[:, None])


def max_lead_needs(units: Units, lead: int) -> Ints:
    above = _benches_above(units, units.depth - lead)
    return above * np.equal(np.arange(above.shape[1]), units.phase[:, None] + 1)


def _benches_above(units: Units, depths: Ints) -> Ints:
    by_phase = np.split(units.depth, phase_firsts(units)[1:-1])
    return np.column_stack([np.searchsorted(own, depths) for own in by_phase])
