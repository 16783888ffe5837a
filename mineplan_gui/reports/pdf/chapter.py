"""What the sections about one scenario draw on."""

from dataclasses import dataclass
from functools import cached_property

from mineplan_gui.figures.drillholes.verdict import Verdict, verdict
from mineplan_gui.figures.notes import notes_on
from mineplan_gui.figures.shown_designs import leading_design, shown_designs
from mineplan_gui.figures.view_settings import Subject, design_subjects
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, with_name
from mineplan_gui.settings.schema import specs
from mineplan_gui.settings.setting_text import value_text

STALE = (
    "This result is out of date: the settings or the model have changed since it was run. "
    "It is reported with the settings that it was made with."
)


@dataclass(frozen=True, eq=False)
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

    @cached_property
    def warnings(self) -> list[str]:
        """Without a pointer to the window, which means nothing on paper."""
        on_screen = "The Drillholes page and the workbook list"
        return [note.replace(on_screen, "The workbook lists") for note in notes_on(self.result)]

    @property
    def prices(self) -> list[str]:
        """Such as "Cu at 4 $/lb"."""
        study, said = self.result.study, []
        amounts = {spec.key: spec for spec in specs(study)}
        for name, sold in study.economics.elements.items():
            price = amounts["economics", "elements", name, "price"]
            less = f" less {sold.selling_cost:,g} to sell" * sold.is_costly_to_sell
            said.append(f"{element_label(name)} at {value_text(price)} {price.unit}{less}")
        return said

    @cached_property
    def verdict(self) -> Verdict | None:
        """On its realizations, if they were simulated from drillholes."""
        model, units = self.result.model, self.result.study.economics.grade_units
        return verdict(model, units) if model.simulation else None

    @property
    def shown(self) -> list[DesignName]:
        return list(shown_designs(self.result))

    @property
    def has_two_designs(self) -> bool:
        return len(self.shown) > 1

    @property
    def leader(self) -> DesignName:
        """The design that is put forward, and reported in most detail."""
        return leading_design(self.result)

    @property
    def design(self) -> Design:
        """The leader."""
        return self.result.designs[self.leader]

    def subject(self, name: DesignName) -> Subject:
        return self.subjects[self.shown.index(name)]

    @property
    def subjects(self) -> list[Subject]:
        return design_subjects(self.result)
