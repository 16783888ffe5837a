"""Settings' values and ranges, in the words and numbers that a planner reads."""

import re
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from mineplan_gui.model.units import element_label
from mineplan_gui.settings.fields import is_list, is_number
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.schema import Kind, Spec, section_title, specs
from mineplan_gui.settings.study import MOST_FACTORS, Study

DecimalMark = Literal[".", ","]
_BOUND_WORDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_ONLY_A_GUARD = 1e12
_CHOICE_WORDS = {
    "auto": "Automatic",
    "lg": "Lerchs-Grossmann",
    "end": "Period's end",
    "middle": "Period's middle",
    "start": "Period's start",
    "npv": "Best NPV",
}
_UNIT_WORDS = {"t": "t of metal", "dmtu": "dmtu (10 kg)", PRODUCT: "t of product"}


class Setting(NamedTuple):
    """A setting and its value as text, for a table or a report."""

    key: str
    section: str
    label: str
    unit: str
    text: str


def describe_settings(study: Study, mark: DecimalMark = ".") -> list[Setting]:
    """Each of `specs`, in the panel's order. An empty one reads as what it means."""
    return [
        Setting(
            ".".join(spec.key),
            section_title(spec.key),
            spec.label,
            spec.shown_unit,
            value_text(spec, mark) or spec.when_empty,
        )
        for spec in specs(study)
    ]


def number_text(number: float, mark: DecimalMark = ".", percent: bool = False) -> str:
    """Every digit, in groups of three.

    >>> number_text(16e6), number_text(1234.5, ","), number_text(0.07, percent=True)
    ('16,000,000', '1 234,5', '7')
    """
    exact = Decimal(str(number)).scaleb(2 * percent).normalize()
    text = f"{exact:,f}" if -7 < exact.adjusted() < 15 else f"{exact:e}".replace("+", "")
    return text if mark == "." else text.replace(",", " ").replace(".", ",")


def choice_text(spec: Spec, choice: Any) -> str:
    text = str(choice)
    if spec.key[-1] == "price_unit":
        return _UNIT_WORDS.get(text, text)
    if spec.key[-1] == "product":
        return f"{element_label(text)} product"
    is_unit = spec.key[-1].endswith("unit") or "units" in spec.key
    return text if is_unit else _CHOICE_WORDS.get(text, text.replace("_", " ").capitalize())


def value_text(spec: Spec, mark: DecimalMark = ".") -> str:
    def number(value: float) -> str:
        return number_text(value, mark, spec.percent)

    def item(value: Any) -> str:
        if isinstance(value, str):
            return name_text(value, spec.kind)
        is_amount = is_number(value) and spec.kind not in (Kind.COLUMNS, Kind.CODES)
        return number(value) if is_amount else str(value)

    # A sweep's values are lists as they were typed, and those of a failed case may be anything.
    match spec.kind, tuple(spec.value) if isinstance(spec.value, list) else spec.value:
        case _, None:
            return ""
        case Kind.CHOICE, choice:
            return choice_text(spec, choice)
        case Kind.SWITCH, on:
            return "yes" if on else "no"
        case Kind.TEXT | Kind.COLUMN | Kind.CODE, text:
            return str(text)
        case Kind.OUTLINES, tuple(outlines):
            vertices = sum(map(len, outlines))
            return f"{len(outlines)} outline{'s' * (len(outlines) > 1)}, {vertices} vertices"
        case Kind.SERIES, tuple(paths):
            periods = max(map(len, paths))
            return (
                f"{len(paths)} path{'s' * (len(paths) > 1)}, {periods} period{'s' * (periods > 1)}"
            )
        case Kind.OUTLINES | Kind.SERIES, name:
            return str(name)
        case Kind.ANGLE, tuple(pairs) if _are_pairs(pairs):
            return "; ".join(f"{number(angle)} at {number(azimuth)}" for azimuth, angle in pairs)
        case Kind.SHARE, tuple(pairs) if _are_pairs(pairs):
            return "; ".join(f"{number(share)} at {number_text(g, mark)}" for g, share in pairs)
        case Kind.INTERVAL, (lowest, highest):
            return f"{item(lowest)} to {item(highest)}"
        case Kind.FACTORS, {"start": start, "stop": stop, "step": step}:
            return f"{number(start)} to {number(stop)} by {number(step)}"
        case _, tuple(items):
            return "; ".join(map(item, items))
    return item(spec.value)


def _are_pairs(rows: tuple[Any, ...]) -> bool:
    return all(is_list(row) and len(row) == 2 and all(map(is_number, row)) for row in rows)


def name_text(name: str, kind: Kind) -> str:
    """A file's or column's name, in quotes where it would be read as a list or a number."""
    misread = r'[;"]|^\s|\s$' if kind is Kind.PATHS else r'[;,"]|^[\s\d.+−-]|\s$'
    return '"{}"'.format(name.replace('"', '""')) if re.search(misread, name) else name


def range_text(spec: Spec, mark: DecimalMark = ".", *, in_file: bool = False) -> str:
    """The numbers allowed, such as "from 0 to 100"; as the study file has them, or the panel."""
    limits = {
        sign: number_text(bound, mark, spec.percent and not in_file)
        for sign, bound in spec.bounds
        if in_file or bound < _ONLY_A_GUARD
    }
    if set(limits) == {"ge", "le"}:
        return f"from {limits['ge']} to {limits['le']}"
    text = " and ".join(f"{_BOUND_WORDS[sign]} {limit}" for sign, limit in limits.items())
    return f"{text}, up to {MOST_FACTORS} of them" if spec.kind is Kind.FACTORS else text
