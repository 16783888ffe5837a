"""The analysis that designs every phase of both designs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.pit_design.frames import ramp_frame, reconciliation_frame
from mineplan_gui.planning.pit_design.reconciliation import Reconciliation
from mineplan_gui.planning.result import Analysis, Result

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class DesignedPhase:
    """The designed pit at the end of a phase, with all the phases before it."""

    pit: DesignedPit
    reconciliation: Reconciliation


@dataclass(frozen=True, eq=False)
class PitDesigns(Analysis):
    """A conceptual design for each phase of both designs. The last is the final pit."""

    stochastic: tuple[DesignedPhase, ...]
    conventional: tuple[DesignedPhase, ...]
    warnings: tuple[str, ...] = ()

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
