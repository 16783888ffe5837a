"""Scenarios over one block model, with their results. Every change makes a new project."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import GradeUnit
from mineplan_gui.planning.result import Result
from mineplan_gui.project.camera import Camera
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.placeholders import placeholders_left
from mineplan_gui.settings.schema import Key, editable_specs
from mineplan_gui.settings.study import Study, metal_units

Status = Literal["not run", "stale", "current"]


@dataclass(frozen=True, eq=False)
class Source:
    """A model, how it was read, and the SHA-256 of its files at the time."""

    settings: ModelSettings
    mining_cost: float | None
    checksum: str
    model: BlockModel
    metal_units: Mapping[str, GradeUnit] = field(default_factory=dict)

    def serves(self, study: Study) -> bool:
        """Whether reading the same files for `study` would give this model again."""
        cost_matters = self.model.has_filled_values
        same_cost = self.mining_cost == study.economics.mining_cost
        same_reading = (self.settings, self.metal_units) == (study.model, metal_units(study))
        return same_reading and (same_cost or not cost_matters)


@dataclass(frozen=True)
class Scenario:
    """A study in a project, under an `id` that never changes.

    `placeholders` are the settings that still hold the guess that a bare model began with.
    """

    id: int
    study: Study
    placeholders: frozenset[Key] = frozenset()

    @property
    def name(self) -> str:
        return self.study.name

    def with_study(self, study: Study) -> Scenario:
        """The settings that it changes are placeholders no longer."""
        return Scenario(self.id, study, placeholders_left(self.placeholders, self.study, study))


@dataclass(frozen=True)
class Viewpoint:
    """A saved camera."""

    name: str
    camera: Camera


@dataclass(frozen=True, eq=False)
class Project:
    """Scenarios with their results. All read one model, whose paths are relative to `folder`.

    `sources` run from oldest to newest. A stale result may be of a model that is not among them.
    `notes` say what was guessed when the project began from a bare block model.
    """

    folder: Path
    scenarios: tuple[Scenario, ...]
    current_id: int
    sources: tuple[Source, ...] = ()
    results: Mapping[int, Result] = field(default_factory=dict)
    viewpoints: tuple[Viewpoint, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def current(self) -> Scenario:
        return self.find(self.current_id) or self.scenarios[0]

    def find(self, scenario_id: int | None) -> Scenario | None:
        return next((each for each in self.scenarios if each.id == scenario_id), None)

    def source_for(self, study: Study) -> Source | None:
        return next((source for source in reversed(self.sources) if source.serves(study)), None)

    def results_from(self, scenario: Scenario) -> list[Result]:
        """All of them, the scenario's own first."""
        own = self.results.get(scenario.id)
        return sorted(self.results.values(), key=lambda result: result is not own)

    def status(self, scenario: Scenario) -> Status:
        if (result := self.results.get(scenario.id)) is None:
            return "not run"
        return "current" if self.is_current(result, scenario) else "stale"

    def is_current(self, result: Result, scenario: Scenario) -> bool:
        """Whether running the scenario now would give this result."""
        source = self.source_for(scenario.study)
        same_settings = with_name(result.study, scenario.name) == scenario.study
        return same_settings and source is not None and source.model is result.model


def with_name(study: Study, name: str) -> Study:
    return study.model_copy(update={"name": name})


def placeholder_note(scenario: Scenario) -> str:
    """One sentence that names the settings which still hold placeholders; empty if none does."""
    specs = editable_specs(scenario.study) if scenario.placeholders else []
    if not (labels := [spec.label for spec in specs if spec.key in scenario.placeholders]):
        return ""
    if len(labels) == 1:
        return f"1 setting still holds a placeholder, not this mine's own figure: {labels[0]}."
    return (
        f"{len(labels)} settings still hold placeholders, not this mine's own figures: "
        f"{'; '.join(labels)}."
    )
