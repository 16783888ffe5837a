"""The open project, its file, and the history of its edits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.planning.result import Result
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint, with_name
from mineplan_gui.settings.editing import AMOUNTS, with_values
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study
from mineplan_gui.settings.study_edits import on_simulated_model, remove_element, rename_element

_UNDO_DEPTH = 500
_SPARE_SOURCES = 1
_SPARE_RESULTS = 8


class Event:
    """A signal without Qt: listeners that are called in turn."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[], object]] = []

    def connect(self, listener: Callable[[], object]) -> None:
        self._listeners.append(listener)

    def disconnect_all(self) -> None:
        self._listeners.clear()

    def emit(self) -> None:
        for listener in tuple(self._listeners):
            listener()


@dataclass(frozen=True)
class _Step:
    """An undo step: what an edit replaced. Results are not edits, and are not in it."""

    description: str
    scenarios: tuple[Scenario, ...]
    viewpoints: tuple[Viewpoint, ...]
    current_id: int


class Workspace:
    """The open project, with its file and its undo history."""

    def __init__(self) -> None:
        self.changed = Event()
        self.project: Project | None = None
        self.path: Path | None = None
        self.title = ""
        # Counts the projects opened, so that work begun on an earlier one can be dropped.
        self.generation = 0
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []
        self._spare_results: list[Result] = []  # those that reruns displaced, the latest last
        self._saved: Project | None = None
        self._ids = count(1)

    def open(
        self, project: Project, title: str, path: Path | None, *, is_saved: bool = True
    ) -> None:
        self.project, self.title, self.path = project, title, path
        self.generation += 1
        self._undo, self._redo, self._spare_results = [], [], []
        self._saved = project if is_saved else None
        self._ids = count(max(scenario.id for scenario in project.scenarios) + 1)
        self.changed.emit()

    @property
    def is_modified(self) -> bool:
        """Just running a study file is no work to lose: the file still gives the same result."""
        now, saved = self.project, self._saved
        if now is None or saved is None:
            return now is not None
        edited = (now.scenarios, now.viewpoints) != (saved.scenarios, saved.viewpoints)
        rerun = any(now.results.get(s.id) is not saved.results.get(s.id) for s in now.scenarios)
        return edited or (rerun and self.path is not None)

    def mark_saved(self, project: Project, path: Path) -> None:
        self._saved, self.path, self.title = project, path, path.stem
        self.changed.emit()

    @property
    def undo_text(self) -> str:
        return self._undo[-1].description if self._undo else ""

    @property
    def redo_text(self) -> str:
        return self._redo[-1].description if self._redo else ""

    def undo(self) -> None:
        self._travel(self._undo, self._redo)

    def redo(self) -> None:
        self._travel(self._redo, self._undo)

    def select(self, scenario_id: int) -> None:
        if scenario_id != self._open.current_id:
            self._set(replace(self._open, current_id=scenario_id))

    def edit(
        self, study: Study, description: str, placeholders: frozenset[Key] | None = None
    ) -> None:
        """Give the current scenario these settings. The model's go to all scenarios.

        Without `placeholders`, it keeps those that the edit leaves as they were.
        """
        current = self._open.current
        scenarios = []
        for each in self._open.scenarios:
            new = (
                with_name(study, each.name) if each is current else _on_model_of(study, each.study)
            )
            new = _asking_once(new, each.study, self._open.results.get(each.id))
            is_kept = new == each.study  # `amend` knows a study by its identity
            edited = each if is_kept else each.with_study(new.edited_from(each.study))
            if each is current and placeholders is not None:
                edited = replace(edited, placeholders=placeholders)
            scenarios.append(edited)
        self._record(description, scenarios=tuple(scenarios))

    def edit_holes(self, source: Source, starting: Study, grade_units: Mapping[str, str]) -> None:
        """Put all scenarios on a model simulated anew, on which `starting` is a new study."""
        scenarios = []
        for each in self._open.scenarios:
            study = on_simulated_model(each.study, source.settings, starting)
            priced = study.economics.elements
            units: dict[Key, str] = {
                ("economics", "elements", name, "grade_unit"): unit
                for name, unit in grade_units.items()
                if name in priced
            }
            study = _asking_once(
                with_values(study, units), each.study, self._open.results.get(each.id)
            )
            edited = each.with_study(study.edited_from(each.study))
            guesses = {
                ("economics", "elements", name, amount)
                for name in priced.keys() - each.study.economics.elements.keys()
                for amount in AMOUNTS
                if priced[name] == starting.economics.elements.get(name)
            }
            edited = replace(edited, placeholders=edited.placeholders | guesses)
            scenarios.append(each if edited == each else edited)
        self.add_source(source)  # first, or the edit would have it simulated again
        self._record("Edit the simulation", scenarios=tuple(scenarios))

    def amend(self, study: Study, completed: Study) -> None:
        """Put in what has been read from a file that `study` names. Undo sees no step in it."""
        scenarios = tuple(
            replace(each, study=completed) if each.study is study else each
            for each in self._open.scenarios
        )
        if completed is not study:
            self._set(replace(self._open, scenarios=scenarios))

    def add_scenario(
        self, study: Study, name: str, description: str, base: Scenario | None = None
    ) -> None:
        """The study comes from `base`, or else the current scenario, with its placeholders.

        It does not inherit the analyses that design everything many times over.
        """
        named = with_name(_without_redesigns(study), self._unused(name))
        scenario = replace((base or self._open.current).with_study(named), id=next(self._ids))
        results = dict(self._open.results)
        if (result := results.get(self._open.current_id)) and study == self._open.current.study:
            results[scenario.id] = _result_without_redesigns(result)
        scenarios = (*self._open.scenarios, scenario)
        self._record(description, scenarios=scenarios, current_id=scenario.id, results=results)

    def new_scenario(self) -> None:
        """One with the first scenario's settings, which are the base case."""
        name, first = f"Scenario {len(self._open.scenarios) + 1}", self._open.scenarios[0]
        self.add_scenario(first.study, name, "New scenario", first)

    def duplicate_scenario(self) -> None:
        current = self._open.current
        self.add_scenario(current.study, f"{current.name} copy", "Duplicate scenario")

    def rename_scenario(self, scenario_id: int, name: str) -> None:
        name, scenario = " ".join(name.split()), self._open.find(scenario_id)
        if scenario and name and name != scenario.name:
            named = replace(scenario, study=with_name(scenario.study, self._unused(name, scenario)))
            scenarios = tuple(named if each is scenario else each for each in self._open.scenarios)
            self._record("Rename scenario", scenarios=scenarios)

    def delete_scenario(self) -> None:
        place = self._open.scenarios.index(self._open.current)
        if rest := self._open.scenarios[:place] + self._open.scenarios[place + 1 :]:
            current_id = rest[min(place, len(rest) - 1)].id
            self._record("Delete scenario", scenarios=rest, current_id=current_id)

    def set_viewpoint(self, name: str, camera: Camera | None) -> None:
        """Save a viewpoint under a name, or with no camera forget it."""
        others = tuple(each for each in self._open.viewpoints if each.name != name)
        viewpoints = (*others, Viewpoint(name, camera)) if camera else others
        self._record(f"{'Save' if camera else 'Delete'} viewpoint", viewpoints=viewpoints)

    def add_source(self, source: Source) -> None:
        """Models are large, so of those that no scenario needs only the latest is kept."""
        sources = (*self._open.sources, source)
        project = replace(self._open, sources=sources)
        needed = [project.source_for(scenario.study) for scenario in project.scenarios]
        # Models read from files that have changed since must not come back with an undo.
        spare = [
            each for each in sources if each not in needed and each.checksum == source.checksum
        ]
        kept = (*needed, *spare[-_SPARE_SOURCES:])
        self._set(replace(project, sources=tuple(each for each in sources if each in kept)))

    def set_result(self, scenario_id: int, result: Result) -> None:
        """The one that it displaces is kept for a while, in case its settings come back."""
        models = [source.model for source in self._open.sources]
        self._spare_results = [
            each
            for each in (*self._spare_results, self._open.results.get(scenario_id))
            if each and any(each.model is model for model in models)
            # Files of surfaces may have changed, though the settings that name them have not.
            if each.surfaces is None or each.surfaces is result.surfaces
        ][-_SPARE_RESULTS:]
        self._set(replace(self._open, results={**self._open.results, scenario_id: result}))

    @property
    def _open(self) -> Project:
        assert self.project is not None
        return self.project

    def _unused(self, name: str, renaming: Scenario | None = None) -> str:
        taken = {each.name for each in self._open.scenarios if each is not renaming}
        numbered = (f"{name} {number}" for number in count(2))
        return name if name not in taken else next(n for n in numbered if n not in taken)

    def _step(self, description: str) -> _Step:
        return _Step(
            description, self._open.scenarios, self._open.viewpoints, self._open.current_id
        )

    def _record(self, description: str, **changes: Any) -> None:
        project = replace(self._open, **changes)
        if (project.scenarios, project.viewpoints) != (self._open.scenarios, self._open.viewpoints):
            self._undo = [*self._undo[-_UNDO_DEPTH:], self._step(description)]
            self._redo = []
            self._set(project)

    def _travel(self, source: list[_Step], destination: list[_Step]) -> None:
        if source:
            step = source.pop()
            back = self._step(step.description)
            # Either way, show the scenario that the edit was made in.
            same_list = [s.id for s in step.scenarios] == [s.id for s in back.scenarios]
            destination.append(replace(back, current_id=step.current_id) if same_list else back)
            self._set(
                replace(
                    self._open,
                    scenarios=step.scenarios,
                    viewpoints=step.viewpoints,
                    current_id=step.current_id,
                )
            )

    def _set(self, project: Project) -> None:
        """A stale result changes places with a spare one that fits, so Undo need not solve."""
        spare, results = self._spare_results, dict(project.results)
        for each in project.scenarios if spare else ():
            fitting = [result for result in spare if project.is_current(result, each)]
            if fitting and project.status(each) == "stale":
                spare[spare.index(fitting[-1])], results[each.id] = results[each.id], fitting[-1]
        self.project = project if results == project.results else replace(project, results=results)
        self.changed.emit()


def _without_redesigns(study: Study) -> Study:
    """Without the analyses that design both pits again and again."""
    off: dict[str, object] = {"cross_validation": False}
    if study.risk.sensitivity == "redesign":
        off["sensitivity"] = "off"
    return study.model_copy(update={"risk": study.risk.model_copy(update=off)})


def _result_without_redesigns(result: Result) -> Result:
    if (study := _without_redesigns(result.study)) == result.study:
        return result
    asked = {name: each for name, each in result.analyses.items() if each.inputs(study) is not None}
    return replace(result.with_analyses(asked), study=study)


def _asking_once(edited: Study, before: Study, result: Result | None) -> Study:
    """Once they have been answered, an edit that would have them run again turns them off."""
    is_answered = (
        result and result.study.risk == before.risk and _same_designs(result.study, before)
    )
    return (
        _without_redesigns(edited) if is_answered and not _same_designs(edited, before) else edited
    )


def _same_designs(one: Study, other: Study) -> bool:
    return (one.model, one.design_settings) == (other.model, other.design_settings)


def _on_model_of(edited: Study, other: Study) -> Study:
    """`other` on the edited model. Its own economics are kept wherever they still fit."""
    if other.model == edited.model:
        return other
    gone = [name for name in other.model.elements if name not in edited.model.elements]
    new = [name for name in edited.model.elements if name not in other.model.elements]
    try:
        if len(gone) == len(new) == 1:
            other = rename_element(other, gone[0], new[0])
        else:
            for name in gone:
                other = remove_element(other, name)
        return validate(Study, as_data(other) | {"model": as_data(edited.model)})
    except InputError:
        return other.model_copy(update={"model": edited.model, "economics": edited.economics})
