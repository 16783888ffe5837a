"""The panel's sentences: help on a setting, the model's facts, a cut-off."""

import re
from dataclasses import replace

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import element_label
from mineplan_gui.settings import setting_text
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import DecimalMark, number_text

# The fields' help is written for the study file, where these are fractions.
_AS_FRACTION = re.compile(r", as a fraction: [\d.]+ is \d+ %|, from 0 to 1\b")
_LISTS = (Kind.NUMBERS, Kind.LIMITS, Kind.COLUMNS, Kind.CODES, Kind.PATHS)
_BESIDE_PICKED_SHELLS = " It does not govern shells that are picked by hand."
_ON_THE_GRAPH = " It can be picked on the Pit by pit page."
# By a key's first and last parts.
_REMARKS = {
    ("phases", "count"): _BESIDE_PICKED_SHELLS,
    ("phases", "tonnes"): _BESIDE_PICKED_SHELLS,
    ("phases", "ore_tonnes"): _BESIDE_PICKED_SHELLS,
    ("phases", "conventional_pit"): _ON_THE_GRAPH,
    ("phases", "stochastic_pit"): _ON_THE_GRAPH,
    ("phases", "start"): ' Or click a block in 3D or on a plan, and press "Start mining here".',
    ("pit_design", "exit"): " To leave it to the search again, empty both boxes.",
    ("phases", "surfaces"): " Double-click an entry to edit it.",
    ("shells", "factors"): " Shells picked by hand move to the nearest of the new factors.",
    (
        "economics",
        "price_unit",
    ): " Changing it converts the price and the selling cost, unless they were just typed.",
}
# Under their headings. By a key's first part after any "economics", and its last.
_SHORT_TITLES = {
    ("as_waste", "column"): "Column",
    ("as_waste", "values"): "Values",
    ("class_column", "class_column"): "Class column",
    ("model", "block_domain"): "Blocks' domain",
    ("penalties", "recovery"): "Share to product",
    ("phases", "direction"): "Advance toward",
}


def for_one_plan(spec: Spec) -> Spec:
    """Without the name of the design whose shells are picked."""
    titles = {"shells": spec.title, "conventional_pit": "Final shell"}
    if spec.key[0] != "phases" or not (title := titles.get(spec.key[-1])):
        return spec
    return replace(spec, title=title, help=re.sub(r"(conventional|e-type) ", "", spec.help))


def row_title(spec: Spec) -> str:
    """The label, less the name that the heading above the row already gives."""
    if spec.axes:
        # A northing needs the whole box, so the unit goes here.
        return f"{spec.title}: {', '.join(spec.axes)}" + f" ({spec.unit})" * (not spec.whole)
    if short := _SHORT_TITLES.get((spec.key[spec.key[0] == "economics"], spec.key[-1])):
        return short
    if spec.key[-1] in ("conventional_pit", "stochastic_pit"):
        return spec.title.replace(" final", "")
    if spec.key[1:2] == ("rocks",) and spec.key[-2] == "mass_yield":
        return f"Yield ({', '.join(spec.owners[1:])})"
    if spec.key[0] == "model" and spec.owners:
        titles = {"Grade columns": "Grades", "Assay column": "Assays", "Own estimate": "Estimate"}
        return f"{titles.get(spec.title, spec.title)} ({spec.owners[0]})"
    return f"{spec.title} ({', '.join(spec.owners[1:])})" if len(spec.owners) > 1 else spec.title


def help_title(spec: Spec) -> str:
    unit = "degrees" if spec.unit == "°" else spec.shown_unit
    return f"{spec.label}, {unit}" if unit and not spec.whole else spec.label


def help_text(spec: Spec, mark: DecimalMark) -> str:
    text = _AS_FRACTION.sub("", spec.help) if spec.percent else spec.help
    text = text.replace("left out", "left empty") if spec.optional else text
    text = text.replace("Left out", "Left empty")
    text += _REMARKS.get((spec.key[0], spec.key[-1]), "")
    text = text.replace("t product", "t of product")
    for choice in spec.choices * (
        spec.kind is Kind.CHOICE
    ):  # the help is written with the study file's words
        shown = setting_text.choice_text(spec, choice)
        text = re.sub(rf"(?<!\w){re.escape(str(choice))}:", shown.replace("\\", r"\\") + ":", text)
    if spec.kind is Kind.SHARE:
        text += " For pairs, press the curve beside the box, or type them as 70 at 1; 92 at 3."
    is_single = spec.is_of_holes or spec.key[:2] in (
        ("model", "drillholes"),
        ("phases", "surfaces"),
    )
    if spec.kind in _LISTS and not is_single:
        text += " Separate a list with semicolons."
    # The slope's own help gives its range.
    if spec.kind is not Kind.ANGLE and (allowed := setting_text.range_text(spec, mark)):
        text += f" Allowed: {allowed}{' %' * spec.percent}."
    if spec.default is not None and spec.value != spec.default:
        default = setting_text.value_text(replace(spec, value=spec.default), mark)
        text += f" Default: {default}{' %' * spec.percent}."
    return text


def model_facts(model: BlockModel | None, blocks: int, mark: DecimalMark) -> str:
    if model is None:
        return "No model is loaded."
    count = " × ".join(str(cells) for cells in model.grid.count)
    size = " × ".join(number_text(round(side, 3), mark) for side in model.grid.size)
    realizations = f"{model.realizations} realization{'s' * (model.realizations != 1)}"
    counted = f"{number_text(blocks, mark)} block{'s' * (blocks != 1)}"
    return f"{counted}, {realizations}\nGrid: {count} cells\nBlock: {size} {model.grid.unit}"


def grade_range(model: BlockModel | None, element: str, mark: DecimalMark) -> str:
    """An element's grades as the model has them, to tell their unit by."""
    for tally in model.tallies if model else ():
        if tally.name == element and tally.known:
            high, mean = (number_text(float(f"{n:.3g}"), mark) for n in (tally.high, tally.mean))
            unit = f" {tally.unit}".rstrip()
            return (
                f"The model's {element_label(element)} averages {mean}{unit}, up to {high}{unit}."
            )
    return "The threshold is in the unit of the model's grades."


def cut_off_text(economics: Economics | None, process: str, element: str, mark: DecimalMark) -> str:
    """A dash while an entry that the cut-off depends on cannot be read."""
    if economics is None:
        return "–"
    grade = economics.cut_off(process, element)
    if grade is None:
        return "never pays"
    number, unit = number_text(float(f"{grade:.3g}"), mark), economics.elements[element].grade_unit
    return f"{number} {unit}" + ", unpenalised" * bool(economics.penalties)
