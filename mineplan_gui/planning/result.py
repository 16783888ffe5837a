"""What a study gives. Nothing here changes once it is made."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import round_coordinates
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.economics.payback_and_irr import payback, rate_of_return
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.mining_width import (
    NO_WIDTH,
    narrow_tonnes,
    square_of,
    suggested_width,
)
from mineplan_gui.planning.phases.pit_by_pit import ShellSet, phase_of_shells
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.tables import (
    as_frame,
    cash_flow_frame,
    contents_frame,
    flow_frame,
    period_frame,
    phase_frame,
    shell_frame,
    timetable_frame,
)
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame

SUMMARY_FORMAT = 1
_SLIVER_SHARE, MANY_PIECES = 0.1, 10
_SQUARES_FOR_A_PHASE = 20  # with fewer, no width would mend it


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """All that one run of a study gives. `phase_shells` holds the shells that end the phases.

    Where the conventional phases are the planner's own `surfaces`, no shell ends one.
    """

    study: Study
    model: BlockModel
    shells: ShellSet
    phase_shells: tuple[int, ...]
    stochastic: Design
    conventional: Design
    warnings: tuple[str, ...]
    analyses: Mapping[str, Analysis] = field(default_factory=dict)
    surfaces: PhaseSurfaces | None = None

    def __repr__(self) -> str:
        return f"<Result of {self.study.name!r}: see its summary() and table(name)>"

    def analysis[A: Analysis](self, kind: type[A]) -> A | None:
        return next((each for each in self.analyses.values() if isinstance(each, kind)), None)

    def with_analyses(self, analyses: Mapping[str, Analysis]) -> Self:
        """With these in place of its own, and so with their warnings."""
        gone = {warning for each in self.analyses.values() for warning in each.warnings}
        own = (warning for warning in self.warnings if warning not in gone)
        added = (warning for each in analyses.values() for warning in each.warnings)
        return replace(self, analyses=analyses, warnings=(*own, *added))

    @property
    def designs(self) -> dict[DesignName, Design]:
        return {"stochastic": self.stochastic, "conventional": self.conventional}

    def is_own(self, name: DesignName) -> bool:
        """Whether this design is the planner's own."""
        return name == "conventional" and self.surfaces is not None

    @property
    def has_pit(self) -> bool:
        """Whether either design mines anything."""
        return any(len(design.phases) for design in self.designs.values())

    @property
    def has_schedule(self) -> bool:
        """An empty pit beside a scheduled one counts as a schedule that earns nothing."""
        return any(design.schedule for design in self.designs.values())

    @property
    def is_widened(self) -> bool:
        """Whether the mining width spans more than a block, and so may have moved walls."""
        return square_of(self.model.grid, self.study.phases.min_width) != NO_WIDTH

    @cached_property
    def narrow_shares(self) -> dict[DesignName, float]:
        """Of each design's rock, at the suggested width; empty if the study has its own.

        The planner's own phases are left out, as no width would move them.
        """
        grid = self.model.grid
        if self.study.phases.min_width is not None or not (width := suggested_width(grid)):
            return {}
        square = square_of(grid, width)
        return {
            name: float(narrow_tonnes(self.model, each.phase, square).sum() / tonnes)
            for name, each in self.designs.items()
            if not self.is_own(name)
            and (tonnes := each.phases.tonnes.sum())
            and each.phase_blocks.mean() >= _SQUARES_FOR_A_PHASE * np.prod(square)
        }

    def is_in_slivers(self, name: DesignName) -> bool:
        """Whether a design with no mining width came out narrow, or in many pieces."""
        share, quality = self.narrow_shares.get(name), self.designs[name].quality
        if share is None:
            return False
        return bool(share > _SLIVER_SHARE or (quality and quality.pieces.max() >= MANY_PIECES))

    @property
    def phases_are_shells(self) -> bool:
        """Whether the conventional phases are still the groups of shells that they began as."""
        if self.surfaces or not self.study.phases.moves_walls:
            return not self.surfaces
        grouped = phase_of_shells(self.shells.shell, self.phase_shells)
        return np.array_equal(grouped, self.conventional.phase)

    @cached_property
    def middle(self) -> tuple[int, int, int]:
        """The (ix, iy, iz) of a telling place to cut: the first phase's widest, at half depth."""
        inside = (self.stochastic.phase == 1).reshape(self.model.grid.shape)
        plan, levels = inside.sum(axis=0, dtype=np.int32), np.flatnonzero(inside.any(axis=(1, 2)))
        x, y = (int(plan.sum(axis=axis).argmax()) for axis in (0, 1))
        return x, y, int(np.median(levels))

    def returns(self, name: DesignName) -> dict[str, RiskProfile]:
        """The "payback" in periods and the "irr"; neither, where nothing is scheduled."""
        design, calendar = self.designs[name], Calendar.of(self.study)
        if not design.periods or calendar is None:
            return {}
        cash, capital = design.periods.cash.rows, design.capital
        return {
            "payback": RiskProfile(payback(cash, capital)[:, None]),
            "irr": RiskProfile(rate_of_return(cash, capital, calendar.times)[:, None]),
        }

    def table(self, name: str) -> DataFrame:
        """The DataFrame behind a result file; a new one each time.

        The names are "blocks", "phases", "periods", "shells", "timetable", "flows", "cash_flow"
        and "reserves", and with a pit design "ramps" and "reconciliation". A number that is blank
        in the file is NaN.
        """
        makers: dict[str, Callable[[], DataFrame]] = {
            "blocks": lambda: self.block_frame(np.flatnonzero(self.model.rock)),
            "phases": lambda: phase_frame(self.designs),
            "periods": lambda: period_frame(self.designs),
            "shells": lambda: shell_frame(self.shells, self.phase_shells),
            "timetable": lambda: timetable_frame(self.designs, self.model.grid),
            "flows": lambda: flow_frame(self.designs, self.study.economics, self.model.grades),
            "cash_flow": lambda: cash_flow_frame(self.designs, self.study),
            "reserves": lambda: contents_frame(self.designs, self.study.economics),
        }
        for analysis in self.analyses.values():
            makers |= analysis.tables(self)
        if name not in makers:
            remedy = suggest(str(name), makers)
            if name in ("ramps", "reconciliation"):
                remedy = "Add [pit_design] to the study, and run it again."
            raise InputError(f'There is no table "{name}".', remedy)
        return makers[name]().replace(np.inf, np.nan)

    def block_frame(self, cells: Ints) -> DataFrame:
        """Some of the rock's rows of the table "blocks"."""
        numbers = {f"{name}_phase": design.phase for name, design in self.designs.items()}
        numbers["shell"] = self.shells.shell
        x, y, z = round_coordinates(self.model.grid.centres(cells)).T
        columns = {"x": x, "y": y, "z": z, "tonnes": np.round(self.model.tonnes[cells], 9)}
        columns |= {name: each[cells].astype(np.int64) for name, each in numbers.items()}
        for analysis in self.analyses.values():
            columns |= analysis.block_columns(cells)
        return as_frame(columns)

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        analyses = {name: each.summary(self) for name, each in self.analyses.items()}
        bound, designed = analyses.pop("bound", {}), analyses.pop("pit_design", {})
        designs: dict[str, Any] = {name: self._design_summary(name) for name in DESIGNS}
        for name, figures in designed.items():
            designs[name]["pit_design"] = figures
        return {
            "format": SUMMARY_FORMAT,
            "name": self.study.name,
            "currency": self.study.economics.currency,
            "warnings": list(self.warnings),
            "model": self.model.summary(),
            "shells": {"engine": self.shells.engine, "count": len(self.shells)},
            "designs": designs,
            "npv_bound": bound.get("npv"),
            "risk": analyses,
        }

    def _design_summary(self, name: DesignName) -> dict[str, Any]:
        summary = self.designs[name].summary() | {"payback": None, "irr": None}
        for figure, profile in self.returns(name).items():
            values = {key: float(value[0]) for key, value in profile.statistics().items()}
            summary[figure] = {k: v if np.isfinite(v) else None for k, v in values.items()}
        return summary


class Analysis(ABC):
    """The answer to a further question: a frozen dataclass of arrays, numbers and texts."""

    warnings: tuple[str, ...] = ()  # why there is no answer, for the result's own

    @staticmethod
    @abstractmethod
    def inputs(study: Study) -> object:
        """The settings that it depends on, or None if the study does not ask for it.

        An earlier one of the same model is kept while they are equal.
        """

    @staticmethod  # noqa: B027
    def check(study: Study) -> None:
        """Refuse settings that it cannot use, before any time is spent on the designs."""

    @classmethod
    @abstractmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self: ...

    def may_be_kept(self, study: Study) -> bool:
        """Whether it still serves. What stopped it, such as a lack of memory, may have passed."""
        return not self.warnings

    def carried_to(
        self, result: Result, earlier: Result, mine: Mine, progress: Progress
    ) -> Self | None:
        """Its answer for a result that was designed anew, if the earlier one's work still holds."""
        return None

    def block_columns(self, cells: Ints) -> dict[str, Floats]:
        """What it adds to the table of blocks."""
        return {}

    def tables(self, result: Result) -> dict[str, Callable[[], DataFrame]]:
        """What makes each table that it adds to the result's, by name."""
        return {}

    @abstractmethod
    def fits(self, result: Result) -> bool:
        """Whether its arrays have the shapes and ranges that its figures take for granted."""

    @abstractmethod
    def summary(self, result: Result) -> dict[str, Any]:
        """Its part of summary.json: plain, finite numbers."""
