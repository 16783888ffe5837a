"""The scenarios as the workbook lists them."""

from collections.abc import Sequence
from dataclasses import dataclass

from mineplan_gui.figures.shown_designs import design_title, shown_designs
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.reports.workbook.writer import distinct
from mineplan_gui.settings.study import Study

_CAUTIONS = {"current": "", "stale": " (out of date)", "not run": " (not run)"}


@dataclass(frozen=True)
class ReportedScenario:
    """A scenario. An out-of-date result comes with the settings and the model that gave it."""

    label: str  # in every Scenario column
    scenario: Scenario
    is_stale: bool
    result: Result | None
    study: Study
    model: BlockModel | None

    @property
    def designs(self) -> dict[DesignName, str]:
        """Those that are shown, each with its label in the Design column."""
        if (result := self.result) is None:
            return {}
        return {name: design_title(result, name) for name in shown_designs(result)}


def subjects_of(project: Project, scenarios: Sequence[Scenario]) -> list[ReportedScenario]:
    subjects = []
    labels = distinct(each.name + _CAUTIONS[project.status(each)] for each in scenarios)
    for scenario, label in zip(scenarios, labels, strict=True):
        result, source = project.results.get(scenario.id), project.source_for(scenario.study)
        study = result.study if result else scenario.study
        model = result.model if result else source.model if source else None
        is_stale = project.status(scenario) == "stale"
        subjects.append(ReportedScenario(label, scenario, is_stale, result, study, model))
    return subjects
