"""A result's warnings as a planner reads them: of the designs shown, with settings by label."""

import re
from collections.abc import Iterable

from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.warnings import in_brief
from mineplan_gui.project.scenarios import Project, Scenario, placeholder_note
from mineplan_gui.settings.block_model import DEFAULT_DENSITY

_ASSUMED_DENSITY = f"{DEFAULT_DENSITY} t/m³ was assumed."  # both the import and the reader say so
_NAMED = re.compile(rf"\b(?P<name>{'|'.join(DESIGNS)}) (?P<what>design|plan|pit|phases?|schedule)")


def notes_on(result: Result) -> list[str]:
    """The warnings are worded for summary.json, which names keys and holds both designs."""
    notes = in_brief(result.warnings, result.model)
    plan = one_plan(result)
    notes = for_one_plan(notes, plan) if plan else notes
    return list(dict.fromkeys(with_labels(note, result.study) for note in notes))


def scenario_notes(project: Project, scenario: Scenario) -> list[str]:
    """All that a scenario is warned of. Until it is run, its model's warnings stand in."""
    if result := project.results.get(scenario.id):
        found = notes_on(result)
    else:
        source = project.source_for(scenario.study)
        found = in_brief(source.model.warnings, source.model) if source else []
    guesses, model = project.notes, scenario.study.model
    is_weighed = model.tonnage is not None or model.density not in (None, DEFAULT_DENSITY)
    if is_weighed or any(note.endswith(_ASSUMED_DENSITY) for note in found):
        guesses = tuple(note for note in guesses if not note.endswith(_ASSUMED_DENSITY))
    notes = placeholder_note(scenario), *scenario.study.warnings, *found, *guesses
    return list(dict.fromkeys(map(with_labels, filter(None, notes))))


def for_one_plan(notes: Iterable[str], plan: DesignName) -> list[str]:
    """Without those on the other design, and without this one's name."""
    return [of_the_plan(note) for note in notes if _is_about(note, plan)]


def _is_about(note: str, plan: DesignName) -> bool:
    names = {found["name"] for found in _NAMED.finditer(note)}
    return not names or plan in names


def of_the_plan(note: str) -> str:
    """Without the name of any design."""
    return _NAMED.sub(lambda found: found["what"].replace("design", "plan"), note)
