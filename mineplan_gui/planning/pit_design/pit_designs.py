"""The analysis that designs every phase of both designs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.phases.break_even_price import break_even_factor
from mineplan_gui.planning.phases.design import Design, design_from_phases
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.frames import ramp_frame, reconciliation_frame
from mineplan_gui.planning.pit_design.reconciliation import Reconciliation, dug_phases
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class DesignedPhase:
    """The designed pit at the end of a phase, with all the phases before it."""

    pit: DesignedPit
    reconciliation: Reconciliation


@dataclass(frozen=True, eq=False)
class DesignedSchedule:
    """What the designed phases give, when they are scheduled in place of the shells.

    `periods` is [period, (rock, ore fed, cash flow, discounted)], as means. `npvs` is by
    realization, and `break_even` is a factor on prices.
    """

    periods: Floats
    npvs: Floats
    break_even: float | None

    @classmethod
    def of(cls, design: Design, study: Study) -> DesignedSchedule:
        table = np.zeros((0, 4))
        if (each := design.periods) and each.discounted:
            table = np.column_stack(
                [each.tonnes, each.ore.mean, each.cash.mean, each.discounted.mean]
            )
        return cls(
            table, design.outcomes.realizations[:, 0].copy(), break_even_factor(design, study)
        )

    def fits(self, result: Result) -> bool:
        shapes = self.periods.shape[1:], self.npvs.shape
        is_finite = bool(np.isfinite(self.periods).all() and np.isfinite(self.npvs).all())
        return is_finite and shapes == ((4,), (result.model.realizations,))


@dataclass(frozen=True, eq=False)
class PitDesigns(Analysis):
    """A conceptual design for each phase of both designs. The last is the final pit.

    `schedules` has one for each design, or none where nothing is scheduled.
    """

    stochastic: tuple[DesignedPhase, ...]
    conventional: tuple[DesignedPhase, ...]
    warnings: tuple[str, ...] = ()
    schedules: tuple[DesignedSchedule, ...] = ()

    def phases(self, name: DesignName) -> tuple[DesignedPhase, ...]:
        return self.stochastic if name == "stochastic" else self.conventional

    def tables(self, result: Result) -> dict[str, Callable[[], DataFrame]]:
        pits = {name: [each.pit for each in self.phases(name)] for name in DESIGNS}
        figures = {name: [each.reconciliation for each in self.phases(name)] for name in DESIGNS}
        elements = result.study.economics.elements
        return {
            "ramps": lambda: ramp_frame(pits),
            "reconciliation": lambda: reconciliation_frame(figures, elements),
        }

    @staticmethod
    def inputs(study: Study) -> object:
        return study.pit_design and (study.design_settings, study.pit_design)

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        # These bring Shapely, which is slow to import.
        from mineplan_gui.planning.pit_design.design_warnings import (
            design_warnings,
            reconciliation_warnings,
        )
        from mineplan_gui.planning.pit_design.phase_designs import design_phases
        from mineplan_gui.planning.pit_design.site_of_mine import MineSite

        settings = mine.study.pit_design
        assert settings is not None
        place = MineSite(mine, settings)

        def designed(name: DesignName, progress: Progress) -> tuple[DesignedPhase, ...]:
            phase = result.designs[name].phase
            pits = design_phases(place, phase, name, progress)
            shells = ((phase > 0) & (phase <= number) for number in range(1, len(pits) + 1))
            return tuple(
                DesignedPhase(pit, Reconciliation.of(mine.orebody, shell, pit, progress))
                for pit, shell in zip(pits, shells, strict=True)
            )

        are_twins = _are_twins(result)
        # In turn: the work is in many small steps, which threads do not speed up.
        first = designed("stochastic", progress.part(0.0, 0.9 if are_twins else 0.45))
        second = first if are_twins else designed("conventional", progress.part(0.45, 0.9))
        both = dict(zip(DESIGNS, (first, second), strict=True))
        warnings = [*design_warnings(place, {n: [e.pit for e in own] for n, own in both.items()})]
        for name, phases in both.items():
            warnings += reconciliation_warnings(name, [each.reconciliation for each in phases])
        return cls(first, second, tuple(warnings))._scheduled(result, mine, progress.part(0.9, 1.0))

    def _scheduled(self, result: Result, mine: Mine, progress: Progress) -> Self:
        def scheduled(name: DesignName) -> DesignedSchedule:
            progress.report("Scheduling the designed pits", DESIGNS.index(name) / len(DESIGNS))
            phase = dug_phases(mine.model, [each.pit for each in self.phases(name)], progress)
            design = design_from_phases(mine, phase, name, progress.silent())
            return DesignedSchedule.of(design, mine.study)

        if not result.has_schedule:
            return replace(self, schedules=())
        first = scheduled("stochastic")
        second = first if _are_twins(result) else scheduled("conventional")
        return replace(self, schedules=(first, second))

    def schedule(self, name: DesignName) -> DesignedSchedule | None:
        """None where nothing is scheduled, or no pit could be drawn."""
        found = self.schedules[DESIGNS.index(name)] if self.schedules else None
        return found if found and len(found.periods) else None

    def may_be_kept(self, study: Study) -> bool:
        return True

    def carried_to(
        self, result: Result, earlier: Result, mine: Mine, progress: Progress
    ) -> Self | None:
        """A new schedule often leaves the phases as they were."""
        before, now = (
            (study.pit_design, study.slopes, value_settings(study.economics))
            for study in (earlier.study, result.study)
        )
        is_alike = before == now and all(
            np.array_equal(earlier.designs[name].phase, result.designs[name].phase)
            for name in DESIGNS
        )
        return self._scheduled(result, mine, progress) if is_alike else None

    def fits(self, result: Result) -> bool:
        rows, elements = (result.model.realizations + 1, 4), set(result.study.economics.elements)
        if len(self.schedules) not in (0, len(DESIGNS)):
            return False
        return all(each.fits(result) for each in self.schedules) and all(
            len(self.phases(name)) == len(design.phases)
            and all(
                each.pit.is_whole()
                and (own := each.reconciliation).tonnes.shape == rows[1:]
                and set(own.metal) == elements
                and all(e.shape == rows for e in (own.ore, own.value, *own.metal.values()))
                for each in self.phases(name)
            )
            for name, design in result.designs.items()
        )

    def summary(self, result: Result) -> dict[str, Any]:
        """By design, of its final pit."""
        return {name: _final_summary(self.phases(name)) for name in DESIGNS}


def _are_twins(result: Result) -> bool:
    is_same = np.array_equal(result.stochastic.phase, result.conventional.phase)
    return result.model.realizations == 1 and is_same


def _final_summary(phases: tuple[DesignedPhase, ...]) -> dict[str, Any]:
    if not phases:
        return dict.fromkeys(("tonnes", "ore_tonnes", "expected_value"), 0.0)
    return phases[-1].reconciliation.summary()
