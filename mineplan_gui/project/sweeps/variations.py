"""The settings that a sweep varies and their values, from the window or from `--vary`."""

import math
import re
import tomllib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.settings.editing import rivals, with_values
from mineplan_gui.settings.schema import DESIGN_SWITCH, Key, Kind, Spec, editable_specs
from mineplan_gui.settings.study import Study

MOST_CASES = 10_000
_RISK_THAT_DESIGNS = ("cvar_weight", "cvar_tail")
Values = dict[Key, Any]
_FORMS = "Write KEY=V1,V2,V3 or KEY=START:STOP:STEP."
# A leading zero is what is left of a thousands separator, as in 16,000,000.
_NUMBER = re.compile(r"[-+]?(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_OF_NUMBERS = (Kind.NUMBER, Kind.LIMITS, Kind.ANGLE, Kind.SHARE)
_OF_LISTS = (Kind.NUMBERS, Kind.FACTORS)


class Variation(NamedTuple):
    """A setting and its values, as a study file holds them; None leaves the setting out."""

    spec: Spec
    values: tuple[Any, ...]

    @property
    def name(self) -> str:
        return ".".join(self.spec.key)


def variable_settings(study: Study) -> list[Spec]:
    return [spec for spec in _settings(study) if not _refusal(spec.key)]


def _settings(study: Study) -> list[Spec]:
    """To vary a setting of the pit design asks for designs, so those are always offered."""
    return editable_specs(with_values(study, {DESIGN_SWITCH.key: True}))


def varies_pit_design(variations: Sequence[Variation]) -> bool:
    return any(variation.spec.key[0] == "pit_design" for variation in variations)


def setting_named(study: Study, name: str) -> Spec:
    known = {".".join(spec.key): spec for spec in _settings(study)}
    name = name.strip() if name.strip() in known else name.strip().replace('"', "")
    key = known[name].key if name in known else tuple(name.split("."))
    if (name in known or key[0] == "model") and (refusal := _refusal(key)):
        raise InputError(*refusal, setting=name)
    if name in known:
        return known[name]
    names = [".".join(spec.key) for spec in variable_settings(study)]
    akin = [each for each in names if f".{name.casefold()}." in f".{each.casefold()}."]
    remedy = suggest(name, akin or names)
    raise InputError("The study has no such setting to vary.", remedy, setting=name)


def _refusal(key: Key) -> tuple[str, str] | None:
    if key[0] == "model":
        return (
            "A sweep is of one block model, so the model's own settings cannot be varied.",
            "Make a study for each value, and sweep each.",
        )
    if key[0] == "risk" and key[1] not in _RISK_THAT_DESIGNS:
        return "This changes no design, and a sweep runs no analysis of risk.", "Leave it out."
    if key == ("phases", "surfaces"):
        return "A sweep reads one set of surfaces.", "Make a study or a scenario for each set."
    if key == DESIGN_SWITCH.key:
        return "This changes no shell or schedule.", "Vary a setting such as pit_design.ramp_width."
    if key == ("schedule", "bound"):
        return "This changes no design, and a sweep finds no bound.", "Leave it out."
    return None


def value_range(start: float, stop: float, step: float) -> list[float]:
    """Up or down, with the stop where a step lands on it.

    >>> value_range(0.1, 0.3, 0.1), value_range(50, 39, 5)
    ([0.1, 0.2, 0.3], [50.0, 45.0, 40.0])
    """
    if not step:
        raise InputError("The step is 0.", "Give a step above 0.")
    first, span = Decimal(str(start)), Decimal(str(stop)) - Decimal(str(start))
    stride = Decimal(str(step)).copy_sign(span)
    count = int(span / stride) + 1
    _check_count(count)
    return [float(first + stride * number) for number in range(count)]


def case_count(variations: Sequence[Variation]) -> int:
    """Raises `InputError` for variations that make no sweep."""
    keys = [variation.spec.key for variation in variations]
    for key in keys:
        name = ".".join(key)
        if keys.count(key) > 1:
            raise InputError("This is varied twice.", "Give all its values once.", setting=name)
        for rival in rivals(key):
            if rival in keys:
                cause = f"This stands in place of {'.'.join(rival)}, which is varied too."
                raise InputError(cause, "Vary each in a sweep of its own.", setting=name)
    count = math.prod(len(variation.values) for variation in variations)
    _check_count(count)
    return count


def combinations(variations: Sequence[Variation]) -> list[Values]:
    """Every one, the last setting changing fastest."""
    case_count(variations)
    keys = [variation.spec.key for variation in variations]
    chosen = product(*(variation.values for variation in variations))
    return [dict(zip(keys, values, strict=True)) for values in chosen]


def _check_count(count: int) -> None:
    if count > MOST_CASES:
        raise InputError(
            f"That makes more than {MOST_CASES:,} cases.", "Use fewer values, or larger steps."
        )


def read_variation(text: str, study: Study) -> Variation:
    name, _, listed = text.partition("=")
    spec = setting_named(study, name)
    try:
        values = [value for item in _items(listed) for value in _values(spec, item)]
    except InputError as error:
        error.setting = f"--vary {name.strip()}"
        raise
    return Variation(spec, tuple(values))


def _items(text: str) -> Iterator[str]:
    """Parted at the commas that are in no bracket or quote."""
    depth = start = 0
    for found in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", text):
        depth += (found[0] in "[{") - (found[0] in "]}")
        if found[0] == "," and not depth:
            yield text[start : found.start()].strip()
            start = found.end()
    yield text[start:].strip()


def _values(spec: Spec, item: str) -> list[Any]:
    if not item:
        raise InputError("A value is missing.", _FORMS)
    if item.casefold() == "none" and spec.optional:
        return [None]
    if item[0] in "[{\"'" or spec.kind is Kind.SWITCH:
        try:
            return [tomllib.loads(f"value = {item}")["value"]]
        except ValueError, RecursionError:
            cause = f"{item:.60} cannot be read."
            raise InputError(cause, "Write it as in a study file.") from None
    if spec.kind is Kind.INTERVAL:
        raise InputError("Each value of this is a pair.", "Use brackets: [0,0.5],[0,0.7].")
    if spec.kind is Kind.POINT:
        raise InputError("Each value of this is x and y.", "Use brackets: [500,200],[800,200].")
    if spec.kind in _OF_LISTS:
        raise InputError("Each value of this is a list.", "Use brackets: [5,10,20],[8,20].")
    if spec.kind not in _OF_NUMBERS:
        return [item]
    numbers = [_number(part.strip()) for part in item.split(":")]
    if len(numbers) not in (1, 3):
        raise InputError(f"{item:.60} is not a range.", _FORMS)
    numbers = value_range(*numbers) if numbers[1:] else numbers
    return [int(number) if spec.whole and number.is_integer() else number for number in numbers]


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            f'"{text:.40}" is not a number.',
            "Use no unit and no thousands separator: write 16 Mt as 16e6, and 10 % as 0.10.",
        )
    return float(text)
