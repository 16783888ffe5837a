"""Edits that change a study's shape, each with the questions that it needs answered first."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from itertools import count
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import fold_name, is_text
from mineplan_gui.model.units import METALS, element_label, metal_named, symbol_in
from mineplan_gui.settings import study_edits
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.drillholes import DrillholeSettings
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.fields import Section
from mineplan_gui.settings.processes import Process, Stockpile
from mineplan_gui.settings.sales import PRODUCT, Element, Penalty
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
        if not unpriced and name in study.model.elements:
            raise InputError(f'"{name}" is in use.', "Choose another name.", setting="name")
        if answers["price",] is None:
            if _by_owner(answers, "recovery"):
                remedy = "Give one, or clear the recovery for an element that is not sold."
                raise InputError("What is recovered needs a price.", remedy, setting="price")
            return study_edits.add_grades(study, name, answers["grades",])
        element, recoveries = _element(answers), _by_owner(answers, "recovery")
        return study_edits.add_element(study, name, answers["grades",], element, recoveries)

    *others, price = _element_questions(unpriced)
    holes = study.model.drillholes
    columns = _needed(DrillholeSettings, "grades", is_of_holes=True) if holes else others[0]
    others[0] = replace(columns, value=(holes or study.model).grades.get(unpriced))
    questions = (
        *([] if unpriced else [_name()]),
        *others,
        price if unpriced else replace(price, optional=True, when_empty="not sold"),
        *(_recovery(process, process) for process in study.economics.processes),
    )
    if unpriced:
        return StudyCommand(f"Price {element_label(unpriced)}", apply, questions)
    note = "Leave the price empty for an element that is only penalised or limited in the feed."
    return StudyCommand("Add element", apply, questions, note)


def add_penalty(study: Study, model: BlockModel | None) -> StudyCommand:
    """On an element, or on a column of the model, which becomes an element that is not sold."""

    if study.model.drillholes:
        model = None  # a new element's grades come from the holes, and not from the blocks

    def apply(study: Study, answers: Answers) -> Study:
        chosen, penalty = answers["element",], {k[0]: a for k, a in answers.items()}
        del penalty["element"]
        grades = {fold_name(name): name for name in study.model.elements}
        if (name := grades.get(fold_name(chosen))) is None:
            name = _name_for_column(chosen, study, model)
            study = study_edits.add_grades(study, name, chosen)
        elif name in study.economics.penalties:
            cause = f"{element_label(name)} has a penalty."
            raise InputError(cause, "Change that one, or choose another.", setting="element")
        return study_edits.add_penalty(study, name, penalty)

    sold, free = study.economics.elements, {*study.model.elements} - {*study.economics.penalties}
    columns = [name for name, held in model.columns.items() if not is_text(held)] if model else []
    offered = [
        *(
            element_label(name)
            for name in study.model.elements
            if name in free and name not in sold
        ),
        *sorted(
            columns, key=lambda name: (len(name) == 1 and name.islower()) or not symbol_in(name)
        ),
        *(element_label(name) for name in sold if name in free),
    ]
    product = next((name for name, e in sold.items() if e.price_unit in (PRODUCT, "dmtu")), None)
    about = "An element, or the column of its grades; for realizations, a pattern such as as_*."
    if study.model.drillholes:
        about = "An element, or the column of its assays, which are then simulated too."
    questions = (
        Spec(
            ("element",),
            "Element or column",
            Kind.COLUMN,
            help=about,
            choices=tuple(offered),
            is_of_holes=bool(study.model.drillholes),
        ),
        replace(field_spec(Penalty, "product"), kind=Kind.CHOICE, choices=(*sold,), value=product),
        _needed(Penalty, "above", unit="", value=0.0),
        _needed(Penalty, "cost", unit="$/t per unit"),
    )
    note = (
        "Each tonne is charged for each unit of grade above the threshold. Grades are in the unit "
        "that the model has them in, such as %."
    )
    return StudyCommand("Add penalty", apply, questions, note)


def _name_for_column(columns: str, study: Study, model: BlockModel | None) -> str:
    if not columns:
        raise InputError("An element is needed.", "Choose one.", setting="element")
    if model is not None:
        pattern = fold_name(columns)
        found = (
            n for n in model.columns if pattern == fold_name(n) or fnmatch(fold_name(n), pattern)
        )
        if not any(not is_text(model.columns[name]) for name in found):
            cause = f'The model has no element or column of numbers "{columns}".'
            raise InputError(cause, "Choose one from the list.", setting="element")
    name = symbol_in(columns) or fold_name(columns).strip("*_ ")
    return fold_name(columns) if name in map(fold_name, study.model.elements) or not name else name


def rename_element(name: str) -> StudyCommand:
    return _renaming(f"element {element_label(name)}", study_edits.rename_element, name)


def remove_element(name: str, *, keep_grades: bool = False) -> StudyCommand:
    return StudyCommand(
        f"{'Stop pricing' if keep_grades else 'Remove element'} {element_label(name)}",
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
        *([_needed(Process, "cost")] if study.model.elements else []),
        *(_recovery(name, element_label(name)) for name in study.economics.elements),
        field_spec(Process, "capacity"),
    )
    return StudyCommand("Add process", apply, questions)


def rename_process(name: str) -> StudyCommand:
    return _renaming(f"process {name}", study_edits.rename_process, name)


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
            _entry(
                Stockpile,
                "min_grade",
                name,
                element_label(name),
                when_empty="best for NPV",
                unit=element.grade_unit,
            )
            for name, element in study.economics.elements.items()
        ),
        *[_OPTIMISE] * is_idle,
    )
    return StudyCommand("Add stockpile", apply, questions, _OPTIMISE.help * is_idle)


def rename_stockpile(name: str) -> StudyCommand:
    return _renaming(f"stockpile {name}", study_edits.rename_stockpile, name)


def add_rock(study: Study) -> StudyCommand:
    column = study.economics.rock_column
    about = "The name or number that the column holds for this rock type."
    questions = (
        replace(_needed(Economics, "rock_column", value=column), kind=Kind.COLUMN),
        replace(_name(), kind=Kind.CODE, column=column or "", help=about),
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


def rename_zone(name: str) -> StudyCommand:
    return _renaming(f"slope zone {name}", study_edits.rename_zone, name)


def remove_zone(name: str) -> StudyCommand:
    return StudyCommand(
        f"Remove slope zone {name}", lambda study, _: study_edits.remove_zone(study, name)
    )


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
        *_element_questions(),
        _needed(Economics, "mining_cost", value=study.economics.mining_cost),
        _needed(Process, "cost", title="Processing cost"),
        _needed(Process, "recovery", kind=Kind.NUMBER),
    )
    note = "Grades need a price and costs. More elements and processes can be added afterwards."
    return StudyCommand("Use grades", apply, questions, note)


def _renaming(what: str, rename: Callable[[Study, str, str], Study], name: str) -> StudyCommand:
    return StudyCommand(
        f"Rename {what}", lambda study, answers: rename(study, name, answers[_NAME]), (_name(name),)
    )


def _name(value: str = "") -> Spec:
    return Spec(_NAME, "Name", Kind.TEXT, value, help="The name used in tables and charts.")


def _needed(section: type[Section], name: str, **changes: Any) -> Spec:
    return replace(field_spec(section, name), optional=False, when_empty="", **changes)


def _element_questions(name: str = "") -> tuple[Spec, ...]:
    metal = metal_named(name) or METALS["au"]
    return (
        _needed(ModelSettings, "grades"),
        _needed(Element, "grade_unit", value=metal.grade_unit),
        _needed(Element, "price_unit", value=metal.price_unit),
        _needed(Element, "price", unit="$/price unit"),
    )


def _element(answers: Answers) -> dict[str, Any]:
    return {name: answers[name,] for name in ("grade_unit", "price_unit", "price")}


def _recovery(owner: str, label: str) -> Spec:
    return _entry(Process, "recovery", owner, label, kind=Kind.NUMBER, when_empty="not recovered")


def _entry(section: type[Section], name: str, owner: str, label: str, **changes: Any) -> Spec:
    """The question for one entry of a named table."""
    spec = field_spec(section, name)
    title = f"{spec.title} ({label})"
    return replace(spec, key=(name, owner), title=title, optional=True, **changes)


def _by_owner(answers: Answers, name: str) -> dict[str, float]:
    return {key[1]: each for key, each in answers.items() if key[0] == name and each is not None}
