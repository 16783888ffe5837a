"""Units of grade, metal, length and mass, and those that are usual for the common metals."""

import re
from dataclasses import dataclass
from typing import Literal

Angles = tuple[tuple[float, float], ...]  # a slope, as pairs of azimuth and degrees
GradeUnit = Literal["g/t", "ppm", "ppb", "%", "oz/t", "oz/ton", "kg/t", "lb/ton"]
PriceUnit = Literal["g", "oz", "lb", "kg", "t", "dmtu", "t product"]
LengthUnit = Literal["m", "ft"]
TonnageUnit = Literal["t", "short ton"]
DensityUnit = Literal["t/m3", "kg/m3", "short ton/ft3", "lb/ft3", "ft3/short ton"]
METRES: dict[LengthUnit, float] = {"m": 1.0, "ft": 0.3048}
TONNES: dict[TonnageUnit, float] = {"t": 1.0, "short ton": 0.90718474}
_TROY_OUNCE_G = 31.1034768
# Of metal. What a tonne of product holds depends on its grade.
GRAMS: dict[PriceUnit, float] = {
    "g": 1.0,
    "oz": _TROY_OUNCE_G,
    "lb": 453.59237,
    "kg": 1e3,
    "t": 1e6,
    "dmtu": 1e4,  # a dry metric tonne unit is 1 % of a tonne
}
GRAMS_PER_TONNE: dict[GradeUnit, float] = {
    "g/t": 1.0,
    "ppm": 1.0,
    "ppb": 1e-3,
    "%": 1e4,
    "oz/t": _TROY_OUNCE_G,
    "oz/ton": _TROY_OUNCE_G / TONNES["short ton"],
    "kg/t": GRAMS["kg"],
    "lb/ton": GRAMS["lb"] / TONNES["short ton"],
}


def length_unit_named(words: str) -> LengthUnit | None:
    """The unit that a file's own words mean.

    >>> length_unit_named("US survey feet"), length_unit_named("Metres"), length_unit_named("km")
    ('ft', 'm', None)
    """
    if re.search(r"(?i)(?<![a-z])(ftus|usft|ft|f[eo]{2}t|pies|pés)(?![a-z\d³])", words):
        return "ft"
    return "m" if re.fullmatch(r"(?i)m|m[eè]t(er|re|ro)s?|м|米", words.strip()) else None


def metal_per_tonne(grade_unit: GradeUnit, price_unit: PriceUnit) -> float:
    """The metal, in the price's unit, that a tonne of rock holds at a grade of one.

    >>> metal_per_tonne("%", "kg")
    10.0
    """
    return GRAMS_PER_TONNE[grade_unit] / GRAMS[price_unit]


@dataclass(frozen=True)
class Metal:
    """A common metal's other names, usual units and usual grades."""

    words: str
    grade_unit: GradeUnit
    price: float  # a round placeholder
    price_unit: PriceUnit
    usual_ppm: tuple[float, float]  # spans the mean grades of real deposits


METALS = {
    "au": Metal("gold oro ouro", "g/t", 2000, "oz", (0.04, 60)),
    "ag": Metal("silver plata", "g/t", 25, "oz", (0.3, 3000)),
    "pt": Metal("platinum", "g/t", 1000, "oz", (0.02, 50)),
    "pd": Metal("palladium", "g/t", 1000, "oz", (0.02, 50)),
    "cu": Metal("copper cobre cut tcu", "%", 9000, "t", (200, 150_000)),
    "mo": Metal("molybdenum moly", "%", 40_000, "t", (5, 20_000)),
    "ni": Metal("nickel", "%", 15_000, "t", (300, 100_000)),
    "co": Metal("cobalt", "%", 30_000, "t", (20, 30_000)),
    "zn": Metal("zinc", "%", 2500, "t", (300, 400_000)),
    "pb": Metal("lead", "%", 2000, "t", (200, 300_000)),
    "sn": Metal("tin", "%", 30_000, "t", (100, 100_000)),
    "fe": Metal("iron fet", "%", 150, "t", (20_000, 730_000)),
}


def metal_named(name: str) -> Metal | None:
    word = name.casefold()
    return next((m for symbol, m in METALS.items() if word in (symbol, *m.words.split())), None)


_SYMBOLS = """
Ag Al As Au B Ba Be Bi C Ca Cd Ce Cl Co Cr Cs Cu Dy F Fe Ga Ge Hg In Ir K La Li Mg Mn Mo Na Nb Nd
Ni P Pb Pd Pr Pt Rb Re Rh Ru S Sb Sc Se Si Sn Sr Ta Te Th Ti U V W Y Zn Zr Al2O3 CaO Cr2O3 Fe2O3
Fe3O4 FeO K2O Li2O MgO MnO Na2O Nb2O5 P2O5 SiO2 Ta2O5 TiO2 U3O8 V2O5 WO3 ZrO2 LOI TREO AuEq CuEq
CuT FeT TCu
"""
_WRITTEN = {symbol.casefold(): symbol for symbol in _SYMBOLS.split()}


def element_label(name: str) -> str:
    """An element as a chemist writes it. Any other name stays as the study has it.

    >>> [element_label(name) for name in ("au", "FE", "sio2", "gold")]
    ['Au', 'Fe', 'SiO2', 'gold']
    """
    return _WRITTEN.get(name.casefold(), name)
