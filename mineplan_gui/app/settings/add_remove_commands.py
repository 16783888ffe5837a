"""Edits that change a study's shape, each with the questions that it needs answered first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from mineplan_gui.app.settings import study_edits
from mineplan_gui.errors import InputError
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.fields import Section
from mineplan_gui.settings.processes import Process, Stockpile
from mineplan_gui.settings.sales import Element
from mineplan_gui.settings.schema import Key, Kind, Spec, field_spec
from mineplan_gui.settings.slopes import Zone
from mineplan_gui.settings.study import Study

Answers = Mapping[Key, Any]
_NAME = ("name",)
_OPTIMISE = Spec(
    ("optimise",),
    "Optimise the cut-off",
    Kind.SWITCH,
    value=True,
    help="With an optimised cut-off the mine may dig ahead, feed its best ore first and stock the "
    "rest. With a break-even cut-off little is stocked.",
)


@dataclass(frozen=True)
class StudyCommand:
    """An edit of a study, with the questions that it needs answered first."""

    description: str  # for Undo
    apply: Callable[[Study, Answers], Study]  # takes the answers by their questions' keys
    questions: tuple[Spec, ...] = ()
    note: str = ""


def add_element(study: Study, unpriced: str = "") -> StudyCommand:
    """With `unpriced`, put a price on grades that the model already reads."""

    def apply(study: Study, answers: Answers) -> Study:
        name = unpriced or answers[_NAME]
        if not unpriced and name in study.model.grades:
            raise InputError(f'"{name}" is in use.', "Choose another name.", setting="name")
        element, recoveries = _element(answers), _by_owner(answers, "recovery")
        return study_edits.add_element(study, name, answers["grades",], element, recoveries)

    questions = (
        *([] if unpriced else [_name()]),
        *_element_questions(study.model.grades.get(unpriced)),
        *(_recovery(process) for process in study.economics.processes),
    )
    return StudyCommand(f"Price {unpriced}" if unpriced else "Add element", apply, questions)


def rename_element(name: str) -> StudyCommand:
    return StudyCommand(
        f"Rename element {name}",
        lambda study, answers: study_edits.rename_element(study, name, answers[_NAME]),
        (_name(name),),
    )


def remove_element(name: str, *, keep_grades: bool = False) -> StudyCommand:
    return StudyCommand(
        f"Stop pricing {name}" if keep_grades else f"Remove element {name}",
        lambda study, _: study_edits.remove_element(study, name, keep_grades=keep_grades),
    )


def add_process(study: Study) -> StudyCommand:
    def apply(study: Study, answers: Answers) -> Study:
        process = {
            "cost": answers.get(("cost",)),
            "recovery": _by_owner(answers, "recovery"),
            "capacity": answers["capacity",],
        }
        return study_edits.add_process(study, answers[_NAME], process)

    questions = (
        _name("" if study.economics.processes else "mill"),
        *([_needed(Process, "cost")] if study.model.grades else []),
        *(_recovery(element) for element in study.economics.elements),
        field_spec(Process, "capacity"),
    )
    return StudyCommand("Add process", apply, questions)


def rename_process(name: str) -> StudyCommand:
    return StudyCommand(
        f"Rename process {name}",
        lambda study, answers: study_edits.rename_process(study, name, answers[_NAME]),
        (_name(name),),
    )


def remove_process(name: str) -> StudyCommand:
    return StudyCommand(
        f"Remove process {name}", lambda study, _: study_edits.remove_process(study, name)
    )


def add_stockpile(study: Study) -> StudyCommand:
    def apply(study: Study, answers: Answers) -> Study:
        stockpile = {name: answers[name,] for name in ("rehandling_cost", "capacity")}
        stockpile["min_grade"] = _by_owner(answers, "min_grade")
        optimise = answers.get(_OPTIMISE.key, False)
        return study_edits.add_stockpile(study, answers[_NAME], stockpile, optimise=optimise)

    names = (f"SP{number}" for number in count(1))
    is_idle = study.schedule.cut_off == "break-even"
    questions = (
        _name(next(name for name in names if name not in study.economics.stockpiles)),
        _needed(Stockpile, "rehandling_cost", value=0.0),
        field_spec(Stockpile, "capacity"),
        *(
            _entry(Stockpile, "min_grade", name, when_empty="best for NPV", unit=element.grade_unit)
            for name, element in study.economics.elements.items()
        ),
        *[_OPTIMISE] * is_idle,
    )
    return StudyCommand("Add stockpile", apply, questions, _OPTIMISE.help * is_idle)


def rename_stockpile(name: str) -> StudyCommand:
    return StudyCommand(
        f"Rename stockpile {name}",
        lambda study, answers: study_edits.rename_stockpile(study, name, answers[_NAME]),
        (_name(name),),
    )


def add_rock(study: Study) -> StudyCommand:
    column = study.economics.rock_column
    questions = (
        replace(_needed(Economics, "rock_column", value=column), kind=Kind.COLUMN),
        replace(_name(), help="The name or number that the column holds for this rock type."),
    )
    return StudyCommand(
        "Add rock type",
        lambda study, answers: study_edits.add_rock(study, answers["rock_column",], answers[_NAME]),
        questions,
    )


def add_zone(study: Study) -> StudyCommand:
    def apply(study: Study, answers: Answers) -> Study:
        zone = {key[0]: answer for key, answer in answers.items() if key != _NAME}
        return study_edits.add_zone(study, answers[_NAME], zone)

    length = study.model.units.length
    questions = (
        _name(f"Zone {len(study.slopes.zones) + 1}"),
        _needed(Zone, "angle", value=study.slopes.angle),
        *(replace(field_spec(Zone, side), unit=length) for side in ("above", "below")),
        replace(field_spec(Zone, "column"), kind=Kind.COLUMN),
        field_spec(Zone, "values"),
    )
    note = "Give a range of elevations, a column of the model, or both."
    return StudyCommand("Add slope zone", apply, questions, note)


def remove_entry(key: Key, kind: str) -> StudyCommand:
    return StudyCommand(
        f"Remove {kind} {key[-1]}", lambda study, _: study_edits.without(study, key)
    )


def use_values() -> StudyCommand:
    return StudyCommand(
        "Use block values",
        lambda study, answers: study_edits.use_values(study, answers["value",]),
        (_needed(ModelSettings, "value"),),
        "Block values already hold prices, costs and recoveries, so those settings are removed. "
        "The first process keeps its capacity and minimum feed, and stockpiles lose their grades.",
    )


def use_grades(study: Study) -> StudyCommand:
    def apply(study: Study, answers: Answers) -> Study:
        name, columns = answers[_NAME], answers["grades",]
        costs, recovery = (answers["mining_cost",], answers["cost",]), answers["recovery",]
        return study_edits.use_grades(study, name, columns, _element(answers), costs, recovery)

    questions = (
        replace(_name(), title="Element"),
        *_element_questions(None),
        _needed(Economics, "mining_cost", value=study.economics.mining_cost),
        _needed(Process, "cost", title="Processing cost"),
        _needed(Process, "recovery"),
    )
    note = "Grades need a price and costs. More elements and processes can be added afterwards."
    return StudyCommand("Use grades", apply, questions, note)


def _name(value: str = "") -> Spec:
    return Spec(_NAME, "Name", Kind.TEXT, value, help="The name used in tables and charts.")


def _needed(kind: type[Section], name: str, **changes: Any) -> Spec:
    return replace(field_spec(kind, name), optional=False, when_empty="", **changes)


def _element_questions(columns: Any) -> tuple[Spec, ...]:
    return (
        _needed(ModelSettings, "grades", value=columns),
        _needed(Element, "grade_unit", value="g/t"),
        _needed(Element, "price_unit", value="oz"),
        _needed(Element, "price", unit="$/price unit"),
    )


def _element(answers: Answers) -> dict[str, Any]:
    return {name: answers[name,] for name in ("grade_unit", "price_unit", "price")}


def _recovery(owner: str) -> Spec:
    return _entry(Process, "recovery", owner, when_empty="not recovered")


def _entry(kind: type[Section], name: str, owner: str, **changes: Any) -> Spec:
    """The question for one entry of a named table."""
    spec = field_spec(kind, name)
    title = f"{spec.title} ({owner})"
    return replace(spec, key=(name, owner), title=title, optional=True, **changes)


def _by_owner(answers: Answers, name: str) -> dict[str, float]:
    return {key[1]: each for key, each in answers.items() if key[0] == name and each is not None}
