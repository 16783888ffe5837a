"""What the sections about one scenario draw on."""

from dataclasses import dataclass
from functools import cached_property

from mineplan_gui.figures.drillholes.verdict import Verdict, verdict
from mineplan_gui.figures.view_settings import Subject, design_subjects
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.warnings import in_brief
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, with_name

# In the order of the comparison's columns.
SIDE_BY_SIDE: tuple[DesignName, ...] = ("conventional", "stochastic")


@dataclass(frozen=True)
class Chapter:
    """One scenario's part of the report: its result, and what its sections need."""

    project: Project
    scenario: Scenario
    result: Result  # settings come from `result.study`: the scenario's may have moved on
    progress: Progress

    @property
    def name(self) -> str:
        return self.scenario.name.strip() or "Unnamed study"

    @property
    def as_run(self) -> Scenario:
        return Scenario(self.scenario.id, with_name(self.result.study, self.scenario.name))

    @property
    def is_stale(self) -> bool:
        return self.project.status(self.scenario) == "stale"

    @property
    def has_risk(self) -> bool:
        return self.result.model.realizations > 1

    @property
    def is_taxed(self) -> bool:
        """Whether it has NPVs, and they are after tax."""
        return self.result.has_schedule and bool(self.result.study.economics.tax.rate)

    @property
    def currency(self) -> str:
        return self.result.study.economics.currency

    @property
    def warnings(self) -> list[str]:
        return in_brief(self.result.warnings, self.result.model)

    @cached_property
    def verdict(self) -> Verdict | None:
        """On its realizations, if they were simulated from drillholes."""
        model, units = self.result.model, self.result.study.economics.grade_units
        return verdict(model, units) if model.simulation else None

    @property
    def subjects(self) -> list[Subject]:
        return design_subjects(self.result)
