"""Units of grade and of metal."""

from typing import Literal

GradeUnit = Literal["g/t", "ppm", "%", "oz/t"]
PriceUnit = Literal["g", "oz", "lb", "kg", "t"]

_TROY_OUNCE_G = 31.1034768
GRAMS: dict[PriceUnit, float] = {
    "g": 1.0,
    "oz": _TROY_OUNCE_G,
    "lb": 453.59237,
    "kg": 1e3,
    "t": 1e6,
}
GRAMS_PER_TONNE: dict[GradeUnit, float] = {"g/t": 1.0, "ppm": 1.0, "%": 1e4, "oz/t": _TROY_OUNCE_G}


def metal_per_tonne(grade_unit: GradeUnit, price_unit: PriceUnit) -> float:
    """The metal, in the price's unit, that a tonne of rock holds at a grade of one.

    >>> metal_per_tonne("%", "kg")
    10.0
    """
    return GRAMS_PER_TONNE[grade_unit] / GRAMS[price_unit]
