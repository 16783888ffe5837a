"""A pit's blocks as one design's own planner sees them, and what phases of them would earn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import Valuation
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.pit.constraints import mining_depths, numbered_cells, precedence_of
from mineplan_gui.planning.result import DesignName
from mineplan_gui.planning.schedule.sequential import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.precedence import Precedence

SHELL_COUNT = 40


@dataclass(frozen=True, eq=False)
class Outlook:
    """`cells` are closed under the slope, air included. `loads` is [cell, capacity].

    `weighted` are the values over the price scenarios, for the design that heeds them.
    """

    model: BlockModel
    study: Study
    cells: Ints
    values: Floats
    loads: Floats
    weighted: Floats | None = None

    @classmethod
    def of(
        cls, model: BlockModel, study: Study, name: DesignName, cells: Ints, progress: Progress
    ) -> "Outlook":
        blocks = Valuation(model, study.economics, cells)
        values, ore = blocks.believed(name, progress)
        is_weighted = name == "stochastic" and study.economics.price_factors
        weighted = blocks.weighted_values(progress) if is_weighted else None
        return cls(model, study, cells, values, np.column_stack([blocks.tonnes, *ore]), weighted)

    @cached_property
    def precedence(self) -> Precedence:
        return precedence_of(self.model, self.study.slopes)

    @cached_property
    def depths(self) -> Ints:
        depths = mining_depths(self.model, self.cells)
        return np.asarray(depths - depths.min(), np.int64)

    @property
    def tonnes(self) -> Floats:
        return self.loads[:, 0]

    @property
    def design_values(self) -> Floats:
        values = self.values if self.weighted is None else self.weighted
        return Valuation(self.model, self.study.economics, self.cells).for_design(values)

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
        mined = (labels <= count) & self.model.rock[self.cells]
        numbers = np.cumsum(np.bincount(labels[mined]) > 0, dtype=np.int64)[labels[mined]]
        return numbered_cells(self.model, self.cells[mined], numbers)

    def part(self, closed: Mask) -> "Outlook":
        cells, values, loads = self.cells[closed], self.values[closed], self.loads[closed]
        weighted = None if self.weighted is None else self.weighted[closed]
        return Outlook(self.model, self.study, cells, values, loads, weighted)

    def shells(self, progress: Progress) -> Ints:
        """Nested pits, from 1, as the gains are scaled up to their full size; the last is all."""
        values = self.design_values

        def values_at(step: int, places: Ints) -> Floats:
            return np.minimum(values[places], values[places] * step / SHELL_COUNT)

        solver = Solver(self.precedence, "pseudoflow", progress)
        shell = solver.nested(self.cells, SHELL_COUNT, values_at, "Finding pits to choose from")
        return np.where(shell == 0, SHELL_COUNT, shell)

    def by_bench(self, labels: Ints, count: int) -> tuple[Floats, Floats]:
        """The loads and values of nested pits, as `Calendar.npvs` takes them."""
        benches = int(self.depths.max()) + 1
        entries, size = np.minimum(labels, count + 1) * benches + self.depths, (count + 2) * benches
        sums = [np.bincount(entries, each, size) for each in (self.values, *self.loads.T)]
        whole = np.stack(sums, axis=-1).reshape(count + 2, benches, -1)[:-1].cumsum(axis=0)
        return np.ascontiguousarray(whole[..., 1:]), np.ascontiguousarray(whole[..., 0])

    def npv(self, calendar: Calendar, labels: Ints, count: int) -> float:
        in_order = np.arange(1, count + 1)[None]
        return float(calendar.npvs(*self.by_bench(labels, count), in_order)[0])


def plain_npv(
    model: BlockModel, study: Study, name: DesignName, phase: Ints, progress: Progress
) -> float:
    """What the design's own planner would read from the plain schedule, overflow and all."""
    schedule = study.schedule.model_copy(update={"method": "sequential"})
    plain = study.model_copy(update={"schedule": schedule})
    npv = design_from_phases(model, plain, phase, name, progress).npv
    return float((npv.etype if name == "conventional" else npv.mean)[0]) if npv else 0.0
