"""The text of `--vary`: KEY=V1,V2,… or KEY=START:STOP:STEP."""

import math
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.model.describing import Kind, Spec
from mineplan_gui.model.study import Study
from mineplan_gui.model.variations import Variation, setting_named, stepped

_FORMS = "Write KEY=V1,V2,V3 or KEY=START:STOP:STEP."
# A leading zero is what is left of a thousands separator, as in 16,000,000.
_NUMBER = re.compile(r"[-+]?(?!0\d)(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_OF_NUMBERS = (Kind.NUMBER, Kind.LIMITS, Kind.ANGLE)
_OF_LISTS = (Kind.NUMBERS, Kind.FACTORS)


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
        except (ValueError, RecursionError):
            cause = f"{item:.60} cannot be read."
            raise InputError(cause, "Write it as in a study file.") from None
    if spec.kind in _OF_LISTS:
        raise InputError("Each value of this is a list.", "Use brackets: [5,10,20],[8,20].")
    if spec.kind not in _OF_NUMBERS:
        return [item]
    numbers = [_number(part.strip()) for part in item.split(":")]
    if len(numbers) not in (1, 3):
        raise InputError(f"{item:.60} is not a range.", _FORMS)
    numbers = stepped(*numbers) if numbers[1:] else numbers
    return [int(number) if spec.whole and number.is_integer() else number for number in numbers]


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            f'"{text:.40}" is not a number.',
            "Use no unit and no thousands separator: write 16 Mt as 16e6, and 10 % as 0.10.",
        )
    return float(text)
