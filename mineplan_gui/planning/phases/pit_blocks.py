"""A pit's blocks as one design's own planner sees them, and what phases of them would earn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.sequential import estimate_npvs
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import STOCHASTIC_PITS
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.precedence import Precedence


@dataclass(frozen=True, eq=False)
class PitBlocks:
    """A pit's cells, air included, with the values and loads that one design's planner expects.

    `loads` is [cell, capacity]. `weighted` are the values over the price scenarios, for the design
    that heeds them.
    """

    mine: Mine
    cells: Ints
    values: Floats
    loads: Floats
    weighted: Floats | None = None

    @classmethod
    def of(cls, mine: Mine, name: DesignName, cells: Ints, progress: Progress) -> PitBlocks:
        blocks = mine.orebody.blocks(cells)
        values, ore = blocks.forecast(name, progress)
        is_weighted = name == "stochastic" and mine.study.economics.price_factors
        weighted = blocks.weighted_values(progress) if is_weighted else None
        return cls(mine, cells, values, np.column_stack([blocks.tonnes, *ore]), weighted)

    @property
    def precedence(self) -> Precedence:
        return self.mine.constraints.precedence

    @cached_property
    def depths(self) -> Ints:
        depths = self.mine.constraints.depths(self.cells)
        return np.asarray(depths - depths.min(), np.int64)

    @property
    def tonnes(self) -> Floats:
        return self.loads[:, 0]

    @property
    def design_values(self) -> Floats:
        values = self.values if self.weighted is None else self.weighted
        return self.mine.orebody.blocks(self.cells).for_design(values)

    def labels(self, phase: Ints) -> Ints:
        """Each cell's phase, or one past the last. Air goes with the first phase that needs it."""
        own, count = phase[self.cells], int(phase.max())
        labels = np.full(len(own), count + 1)
        floor = self.precedence.untouched()
        for number in range(1, count + 1):
            floor = self.precedence.deepened(floor, self.cells[own == number])
            inside = self.precedence.inside(floor).ravel()[self.cells]
            labels[inside & (labels > count)] = number
        return labels

    def phase(self, labels: Ints, count: int) -> Ints:
        """The reverse of `labels`, for `count` phases, of which those with no rock are dropped."""
        mined = (labels <= count) & self.mine.model.rock[self.cells]
        numbers = np.cumsum(np.bincount(labels[mined]) > 0, dtype=np.int64)[labels[mined]]
        return self.mine.model.numbered(self.cells[mined], numbers)

    def usage(self, labels: Ints, count: int) -> Floats:
        """[phase, (rock, ore)]"""
        loads = self.tonnes, self.loads[:, 1:].sum(axis=1)
        return np.column_stack(
            [np.bincount(labels, load, count + 1)[1 : count + 1] for load in loads]
        )

    def part(self, closed: Mask) -> PitBlocks:
        cells, values, loads = self.cells[closed], self.values[closed], self.loads[closed]
        weighted = None if self.weighted is None else self.weighted[closed]
        return PitBlocks(self.mine, cells, values, loads, weighted)

    def shells(self, progress: Progress) -> Ints:
        """Nested pits, from 1, as the gains are scaled up to their full size; the last is all."""
        values = self.design_values

        def values_at(step: int, places: Ints) -> Floats:
            return np.minimum(values[places], values[places] * step / STOCHASTIC_PITS)

        solver = Solver(self.precedence, "pseudoflow", progress)
        shell = solver.nested(self.cells, STOCHASTIC_PITS, values_at, "Finding pits to choose from")
        return np.where(shell == 0, STOCHASTIC_PITS, shell)

    def by_bench(self, labels: Ints, count: int) -> tuple[Floats, Floats]:
        """The loads and values of nested pits, as `estimate_npvs` takes them."""
        benches = int(self.depths.max()) + 1
        entries, size = np.minimum(labels, count + 1) * benches + self.depths, (count + 2) * benches
        sums = [np.bincount(entries, each, size) for each in (self.values, *self.loads.T)]
        whole = np.stack(sums, axis=-1).reshape(count + 2, benches, -1)[:-1].cumsum(axis=0)
        return np.ascontiguousarray(whole[..., 1:]), np.ascontiguousarray(whole[..., 0])

    def estimate_npv(self, calendar: Calendar, labels: Ints, count: int) -> float:
        in_order = np.arange(1, count + 1)[None]
        return float(estimate_npvs(calendar, *self.by_bench(labels, count), in_order)[0])
