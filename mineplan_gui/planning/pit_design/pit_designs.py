"""The analysis that designs every phase of both designs."""

from dataclasses import dataclass

from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.reconciliation import Reconciliation
from mineplan_gui.planning.result import Analysis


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
