"""Units of grade, metal, length and mass."""

from typing import Literal

Angles = tuple[tuple[float, float], ...]  # a slope, as pairs of azimuth and degrees
GradeUnit = Literal["g/t", "ppm", "%", "oz/t", "oz/ton"]
PriceUnit = Literal["g", "oz", "lb", "kg", "t"]

LengthUnit = Literal["m", "ft"]
TonnageUnit = Literal["t", "short ton"]
DensityUnit = Literal["t/m3", "kg/m3", "short ton/ft3", "lb/ft3", "ft3/short ton"]

METRES: dict[LengthUnit, float] = {"m": 1.0, "ft": 0.3048}
TONNES: dict[TonnageUnit, float] = {"t": 1.0, "short ton": 0.90718474}
_TROY_OUNCE_G = 31.1034768
GRAMS: dict[PriceUnit, float] = {
    "g": 1.0,
    "oz": _TROY_OUNCE_G,
    "lb": 453.59237,
    "kg": 1e3,
    "t": 1e6,
}
GRAMS_PER_TONNE: dict[GradeUnit, float] = {
    "g/t": 1.0,
    "ppm": 1.0,
    "%": 1e4,
    "oz/t": _TROY_OUNCE_G,
    "oz/ton": _TROY_OUNCE_G / TONNES["short ton"],
}


def metal_per_tonne(grade_unit: GradeUnit, price_unit: PriceUnit) -> float:
    """The metal, in the price's unit, that a tonne of rock holds at a grade of one.

    >>> metal_per_tonne("%", "kg")
    10.0
    """
    return GRAMS_PER_TONNE[grade_unit] / GRAMS[price_unit]
