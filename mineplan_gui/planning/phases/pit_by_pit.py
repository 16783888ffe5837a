"""The conventional design's nested shells, on the e-type model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import ETYPE, Valuation
from mineplan_gui.planning.pit.constraints import (
    candidate_cells,
    mining_depths,
    numbered_cells,
    precedence_of,
)
from mineplan_gui.planning.result import ENGINE_NAMES, ShellSet
from mineplan_gui.planning.schedule.sequential import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import Solver, quick_engine


def solve_shells(model: BlockModel, study: Study, progress: Progress) -> tuple[Ints, str]:
    """Each cell's shell, and the engine that found them."""
    factors = study.shells.revenue_factors
    precedence = precedence_of(model, study.slopes)
    richest = Valuation(model, study.economics, model.listed).appraise(ETYPE, factors[-1]).values
    ring = Valuation(model, study.economics, candidate_cells(model, study, precedence, richest))
    engine = study.shells.engine
    if engine == "auto":
        engine = quick_engine(precedence, len(ring.cells))

    def values_at(step: int, places: Ints) -> Floats:
        part = ring.part(places)
        return part.for_design(part.appraise(ETYPE, factors[step - 1]).values)

    shell = Solver(precedence, engine, progress).nested(
        ring.cells,
        len(factors),
        values_at,
        f"Finding {len(factors)} nested shells by {ENGINE_NAMES[engine]}",
    )
    return numbered_cells(model, ring.cells, shell), engine


@dataclass(frozen=True, eq=False)
class ShellBenches:
    """What each whole shell holds on each bench. Row 0 is the empty pit; benches run downward."""

    model: BlockModel
    study: Study
    shell: Ints

    @cached_property
    def calendar(self) -> Calendar | None:
        return Calendar.of(self.study)

    @cached_property
    def loads(self) -> Floats:
        """[shell, bench, load]: rock, then each process's ore."""
        ore = self._blocks.appraise(ETYPE).ore(self._blocks.tonnes)
        return np.stack([self._summed(load) for load in (self._blocks.tonnes, *ore)], axis=-1)

    @cached_property
    def values(self) -> Floats:
        return self._summed(self._blocks.appraise(ETYPE).values)

    @cached_property
    def blocks(self) -> Ints:
        return np.asarray(self._summed(np.ones(len(self._blocks.cells))).sum(axis=1), np.int64)

    @property
    def tonnes(self) -> Floats:
        return np.asarray(self.loads[..., 0].sum(axis=1))

    @property
    def ore(self) -> Floats:
        return np.asarray(self.loads[..., 1:].sum(axis=(1, 2)))

    def shell_set(self, engine: str, phase_shells: tuple[int, ...], progress: Progress) -> ShellSet:
        blocks = self._blocks
        etype = blocks.appraise(ETYPE)
        metal = blocks.metal(etype, etype.ore(blocks.tonnes))
        return ShellSet(
            shell=self.shell,
            factors=np.array(self.study.shells.revenue_factors),
            engine=engine,
            blocks=self.blocks[1:],
            tonnes=self.tonnes[1:],
            ore=self.ore[1:],
            metal={name: self._summed(amounts).sum(axis=1)[1:] for name, amounts in metal.items()},
            etype_value=self.values.sum(axis=1)[1:],
            expected_value=self._summed(blocks.expected_values(progress)).sum(axis=1)[1:],
            npvs=self._pit_by_pit(phase_shells),
        )

    def _pit_by_pit(self, phase_shells: tuple[int, ...]) -> dict[str, Floats]:
        if self.calendar is None:
            return {}
        shells = np.arange(1, len(self.values))
        final = shells[:, None]
        groupings = {
            "best": np.minimum(shells, final),
            "specified": np.minimum([*phase_shells[:-1], shells[-1]], final),
            "worst": final,
        }
        return {
            case: self.calendar.npvs(self.loads, self.values, np.ascontiguousarray(grouping))
            for case, grouping in groupings.items()
        }

    @cached_property
    def _blocks(self) -> Valuation:
        return Valuation(self.model, self.study.economics, np.flatnonzero(self.shell))

    @cached_property
    def _depths(self) -> Ints:
        return mining_depths(self.model, self._blocks.cells)

    @cached_property
    def _bench_count(self) -> int:
        return max(self.model.grid.count[2], int(self._depths.max(initial=0)) + 1)

    @cached_property
    def _entries(self) -> Ints:
        return self.shell[self._blocks.cells].astype(np.intp) * self._bench_count + self._depths

    def _summed(self, amounts: Floats) -> Floats:
        shape = len(self.study.shells.revenue_factors) + 1, self._bench_count
        totals = np.bincount(self._entries, amounts, shape[0] * shape[1])
        return totals.reshape(shape).cumsum(axis=0, dtype=float)
