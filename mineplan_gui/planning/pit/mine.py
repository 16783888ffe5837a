"""A block model under one study: the object that every step of planning is handed."""

from dataclasses import dataclass, field
from typing import Any

from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.economics.block_values import EconomicModel
from mineplan_gui.planning.pit.constraints import PitConstraints
from mineplan_gui.planning.pit.mean_cvar import MeanCvarPit, solve_mean_cvar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


@dataclass(eq=False)
class Mine:
    """A study, with its model's block values and constraints, each worked out once when needed.

    `surfaces` are the planner's own phases. To design a study that names some, they are needed.
    """

    study: Study
    orebody: EconomicModel
    constraints: PitConstraints
    surfaces: PhaseSurfaces | None = None
    _mean_cvar_pit: MeanCvarPit | None = field(default=None, init=False)

    @classmethod
    def of(cls, model: BlockModel, study: Study, surfaces: PhaseSurfaces | None = None) -> Mine:
        orebody = EconomicModel(model, study.economics)
        return cls(study, orebody, PitConstraints(model, study.slopes), surfaces)

    def __reduce__(self) -> tuple[Any, ...]:
        """What is derived is not sent to a cluster."""
        return Mine.of, (self.model, self.study, self.surfaces)

    @property
    def model(self) -> BlockModel:
        return self.orebody.model

    @property
    def grid(self) -> Grid:
        return self.model.grid

    def under(self, study: Study) -> Mine:
        """The same model under another study, with whatever still holds."""
        constraints = self.constraints
        if study.slopes != self.study.slopes:
            constraints = PitConstraints(self.model, study.slopes)
        surfaces = self.surfaces if study.phases.surfaces == self.study.phases.surfaces else None
        return Mine(study, self.orebody.under(study.economics), constraints, surfaces)

    def mean_cvar_pit(self, progress: Progress) -> MeanCvarPit:
        """The design asks for it, and the account of its bound then asks again."""
        if self._mean_cvar_pit is None:
            risk = self.study.risk
            self._mean_cvar_pit = solve_mean_cvar(self.orebody, self.constraints, risk, progress)
        return self._mean_cvar_pit
