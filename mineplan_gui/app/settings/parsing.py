"""From the text in a field to the value of its setting."""

import operator
import re
from typing import Any

from mineplan_gui.app.settings.numbers import parse_number
from mineplan_gui.errors import InputError
from mineplan_gui.model.describing import DecimalMark, Kind, Spec, range_text

_DECIMAL_COMMA = re.compile(r"(?<![\d.])\d+,\d+(?![\d.])")


def parse(spec: Spec, text: str, mark: DecimalMark) -> Any:
    """The value as a study file would hold it, or None for an optional field left empty."""
    text = text.strip()
    if not text and spec.optional:
        return None
    if spec.kind in (Kind.TEXT, Kind.COLUMN):
        return text
    if spec.kind in (Kind.NUMBERS, Kind.FACTORS):
        return _numbers(spec, text, mark)
    if spec.kind is Kind.LIMITS:
        return _one_or_all(_numbers(spec, text, mark))
    if spec.kind is Kind.PATHS:
        return _one_or_all([name for name, _ in _names(text, ";")])
    if spec.kind is Kind.COLUMNS:
        return _one_or_all([_column(name, quoted) for name, quoted in _names(text, ";,")])
    if spec.kind is Kind.AMOUNT_OR_COLUMN and not re.match(r"[\d.,+−-]", text):
        name, *others = _names(text, ";")
        if others:
            raise InputError("That is a list.", "Give one number or one column.")
        return name[0]
    return bounded(spec, text, mark)


def bounded(spec: Spec, text: str, mark: DecimalMark) -> float:
    """One number of a setting. The range is checked here so that it is told in the shown unit."""
    text = text.strip()
    if not text:
        raise InputError("A number is needed.", "Type one, or press Esc to go back.")
    number = parse_number(text, mark, spec.shown_unit)
    if spec.whole and not (number.is_integer() and abs(number) < 2**53):
        raise InputError(f"{text:.40} cannot be used as a count.", "Give a whole number.")
    for sign, bound in spec.bounds:
        if not getattr(operator, sign)(number, bound):
            if sign in ("le", "lt") and bound >= 1e12:
                raise InputError(f"{text:.40} is too large.", "Give a smaller number.")
            allowed = range_text(spec, mark) + " %" * spec.percent
            raise InputError(f"{text:.40} is out of range.", f"It must be {allowed}.")
    return int(number) if spec.whole else number


def _numbers(spec: Spec, text: str, mark: DecimalMark) -> list[float]:
    # Only tonnes are large enough for a space or a comma to group their digits.
    if spec.kind is Kind.LIMITS:
        separator = r"[;\t\n]|,\s"
    elif spec.whole or (mark == "." and not _DECIMAL_COMMA.search(text)):
        separator = r"[;,\s]"
    else:
        separator = r"[;\s]|,\s"
    items = [item for item in re.split(separator, text) if item.strip()] or [""]
    return [bounded(spec, item, mark) for item in items]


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
