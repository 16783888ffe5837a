"""Reading a number as a planner types it, and refusing what could be read in two ways."""

import math
import re
from decimal import Decimal

from mineplan_gui.errors import InputError
from mineplan_gui.model.describing import DecimalMark, number_text

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]))*)"
    r"(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))? ?(?P<suffix>.*)"
)
_POWERS = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{3}})+"


def parse_number(text: str, mark: DecimalMark = ".", unit: str = "") -> float:
    """`mark` is the user's decimal mark. With the unit "%" the result is a fraction.

    >>> parse_number("16 Mt", unit="t/period"), parse_number("7,5", ",", "%")
    (16000000.0, 0.075)
    """
    text = " ".join(text.replace("−", "-").split())
    found = _NUMBER.fullmatch(text.removeprefix("$").lstrip() if unit.startswith("$") else text)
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
