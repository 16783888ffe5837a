"""From the text in a field to its setting's value, refusing what could be read in two ways."""

import math
import operator
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QLocale

from mineplan_gui.errors import InputError
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import DecimalMark, number_text, range_text

_DECIMAL_COMMA = re.compile(r"(?<![\d.])\d+,\d+(?![\d.])")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]))*)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))? ?(?P<suffix>.*)"
)
_POWERS = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"


def decimal_mark(locale: QLocale) -> DecimalMark:
    return "," if locale.decimalPoint() == "," else "."


def parse(spec: Spec, text: str, mark: DecimalMark) -> Any:
    """The value as a study file would hold it, or None for an optional field left empty."""
    text = text.strip()
    if not text and spec.optional:
        return None
    if spec.kind in (Kind.TEXT, Kind.COLUMN, Kind.CODE):
        return text
    if spec.kind in (Kind.NUMBERS, Kind.FACTORS):
        return _numbers(spec, text, mark)
    if spec.kind is Kind.LIMITS:
        return _one_or_all(_numbers(spec, text, mark))
    if spec.kind is Kind.PATHS:
        return _one_or_all([name for name, _ in _names(text, ";")])
    if spec.kind is Kind.SHARE and " at " in text:
        return _curve(spec, text, mark)
    if spec.kind in (Kind.COLUMNS, Kind.CODES):
        return _one_or_all([_column(name, quoted) for name, quoted in _names(text, ";,")])
    if spec.kind is Kind.AMOUNT_OR_COLUMN and not re.match(r"[\d.,+−-]", text):
        name, *others = _names(text, ";")
        if others:
            raise InputError("That is a list.", "Give one number or one column.")
        return name[0]
    return check_bounds(spec, text, mark)


def check_bounds(spec: Spec, text: str, mark: DecimalMark) -> float:
    """One number of a setting. The range is checked here so that it is told in the shown unit."""
    text = text.strip()
    if not text:
        raise InputError("A number is needed.", "Type one, or press Esc to go back.")
    number = number_in(spec, text, mark)
    if spec.whole and not (number.is_integer() and abs(number) < 2**53):
        raise InputError(f"{text:.40} cannot be used as a count.", "Give a whole number.")
    for sign, bound in spec.bounds:
        if not getattr(operator, sign)(number, bound):
            if sign in ("le", "lt") and bound >= 1e12:
                raise InputError(f"{text:.40} is too large.", "Give a smaller number.")
            allowed = range_text(spec, mark) + " %" * spec.percent
            raise InputError(f"{text:.40} is out of range.", f"It must be {allowed}.")
    return int(number) if spec.whole else number


def feed_grade(spec: Spec) -> Spec:
    """The grades of a share's curve, as a setting of their own."""
    return replace(spec, title="Feed grade", unit=spec.grade_unit, bounds=(("ge", 0),))


def _curve(spec: Spec, text: str, mark: DecimalMark) -> list[list[float]]:
    points = [item.partition(" at ") for item in text.split(";") if item.strip()]
    if not all(grade for _, _, grade in points):
        raise InputError("A point has no grade.", "Type a curve as 70 at 1; 92 at 3.")
    return [
        [check_bounds(feed_grade(spec), grade, mark), check_bounds(spec, share, mark)]
        for share, _, grade in points
    ]


def _numbers(spec: Spec, text: str, mark: DecimalMark) -> list[float]:
    # Only tonnes are large enough for a space or a comma to group their digits.
    if spec.kind is Kind.LIMITS:
        separator = r"[;\t\n]|,\s"
    elif spec.whole or (mark == "." and not _DECIMAL_COMMA.search(text)):
        separator = r"[;,\s]"
    else:
        separator = r"[;\s]|,\s"
    items = [item for item in re.split(separator, text) if item.strip()] or [""]
    return [check_bounds(spec, item, mark) for item in items]


def _names(text: str, separators: str) -> list[tuple[str, bool]]:
    """Each name of a list, and whether it was in quotes."""
    entry = re.compile(rf'\s*(?:"((?:[^"]|"")*)"\s*|([^"{separators}]*))(?:[{separators}]|\Z)')
    names, position = [], 0
    while position < len(text):
        found = entry.match(text, position)
        if not found:
            raise InputError("The quotes do not match.", "Put them around a whole name.")
        if name := (found[1] or "").replace('""', '"') or (found[2] or "").strip():
            names.append((name, found[1] is not None))
        position = found.end()
    if not names:
        raise InputError("A name is needed.", "Type one, or press Esc to go back.")
    return names


def _column(name: str, quoted: bool) -> str | int:
    return int(name) if not quoted and re.fullmatch("-?[0-9]{1,9}", name) else name


def _one_or_all(items: list[Any]) -> Any:
    return items[0] if len(items) == 1 else items


def number_in(spec: Spec, text: str, mark: DecimalMark) -> float:
    """In the setting's unit. A grade in % is no fraction: 0.5 is 0.5 %."""
    if spec.currency:
        return parse_number(_without_currency(spec, text.strip()), mark, spec.unit.lstrip("%"))
    if spec.unit == "%":
        return parse_number(text.strip().removesuffix("%"), mark)
    return parse_number(text, mark, "%" if spec.percent else spec.unit)


def _without_currency(spec: Spec, text: str) -> str:
    """Less the field's currency, before or after the number."""
    signs = [spec.currency, *["$"] * spec.currency.endswith("$")]
    for sign in signs:
        if not any(map(str.isdigit, sign)):
            text = text.removeprefix(sign).removesuffix(sign)
    return text


def parse_number(text: str, mark: DecimalMark = ".", unit: str = "") -> float:
    """`mark` is the user's decimal mark. With the unit "%" the result is a fraction.

    >>> parse_number("16 Mt", unit="t/period"), parse_number("7,5", ",", "%")
    (16000000.0, 0.075)
    """
    text = " ".join(text.replace("−", "-").split())
    found = _NUMBER.fullmatch(text)
    if not found:
        example = number_text(12.5, mark)
        raise InputError(f'"{text:.40}" is not a number.', f"Type one such as {example}.")
    power = int(found["exponent"] or 0) + _power(found["suffix"], unit)
    plain = found["sign"] + _plain(found["digits"], mark)
    if unit == "%":
        if not found["suffix"] and 0 < Decimal(f"{plain}e{power}") < 1:
            hundredfold = number_text(float(f"{plain}e{power + 2}"), mark)
            raise InputError(
                f"{text} could mean {text} % or {hundredfold} %.",
                f"Type {hundredfold}, or {text} % with its sign.",
            )
        power -= 2
    # Scaling in the text, not by multiplying, keeps 7 % at exactly 0.07.
    number = float(f"{plain}e{power}")
    if not math.isfinite(number):
        raise InputError("That number is too large.", "Type a smaller one.")
    return number + 0.0


def _power(suffix: str, unit: str) -> int:
    """The power of ten in what follows the digits: "M", "Mt", or just the field's own unit."""
    units = {"", unit, unit.partition("/")[0]}
    if suffix in units:
        return 0
    if unit != "%" and suffix[0] in _POWERS and suffix[1:].strip() in units:
        return _POWERS[suffix[0]]
    remedy = f"Type one number, in {unit}." if unit else "Type one number."
    if unit.partition("/")[0] == "t":
        remedy = "Type tonnes, or use kt for thousands and Mt for millions."
    raise InputError(f'"{suffix:.20}" is not understood here.', remedy)


def _plain(digits: str, mark: DecimalMark) -> str:
    """The digits without grouping and with a decimal point."""
    marks = re.findall("[.,]", digits)
    point = marks[-1] if marks and marks.count(marks[-1]) == 1 else ""
    if len(marks) == 1 and point != mark:
        could_group = re.fullmatch(_GROUPED.format(re.escape(point)), digits)
        if could_group and mark == ".":
            point = ""
        elif could_group or mark == ".":
            readings = f"{digits.replace(point, mark)} or {digits.replace(point, '')}"
            raise InputError(f"{digits:.30} can be read in two ways.", f"Type {readings:.64}.")
    whole, _, decimals = digits.partition(point) if point else (digits, "", "")
    separators = set(re.findall("[^0-9]", whole))
    grouped = len(separators) == 1 and re.fullmatch(_GROUPED.format("[^0-9]"), whole)
    if (separators and not grouped) or re.search("[^0-9]", decimals):
        raise InputError(
            f"{digits:.30} is not one number.", "Group its digits in threes, or not at all."
        )
    return f"{re.sub('[^0-9]', '', whole) or 0}.{decimals or 0}"
