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
    """A common metal's other names, and the units, price and grades that are usual in its trade."""

    words: str
    grade_unit: GradeUnit
    price: float  # a round placeholder, in US dollars
    price_unit: PriceUnit
    usual_ppm: tuple[float, float]  # spans the mean grades of real deposits
    product_grade: float  # of the ore or concentrate that is shipped, in `grade_unit`

    @property
    def product_ppm(self) -> float:
        return self.product_grade * GRAMS_PER_TONNE[self.grade_unit]

    @property
    def price_per_gram(self) -> float:
        return self.price / GRAMS.get(self.price_unit, self.product_ppm)


METALS = {
    "au": Metal("gold oro ouro", "g/t", 2000, "oz", (0.04, 60), 50),
    "ag": Metal("silver plata", "g/t", 25, "oz", (0.3, 3000), 5000),
    "pt": Metal("platinum", "g/t", 1000, "oz", (0.02, 50), 100),
    "pd": Metal("palladium", "g/t", 1000, "oz", (0.02, 50), 100),
    "cu": Metal("copper cobre cut tcu", "%", 4, "lb", (200, 150_000), 25),
    "mo": Metal("molybdenum moly", "%", 18, "lb", (5, 20_000), 50),
    "ni": Metal("nickel", "%", 16_000, "t", (300, 100_000), 12),
    "co": Metal("cobalt", "%", 30_000, "t", (20, 30_000), 8),
    "zn": Metal("zinc", "%", 2500, "t", (300, 400_000), 50),
    "pb": Metal("lead", "%", 2000, "t", (200, 300_000), 60),
    "sn": Metal("tin", "%", 30_000, "t", (100, 100_000), 60),
    "fe": Metal("iron fet", "%", 100, "t product", (20_000, 730_000), 62),
}
_OTHER_PRODUCT_PPM = 400_000


def metal_named(name: str) -> Metal | None:
    word = name.casefold()
    return next((m for symbol, m in METALS.items() if word in (symbol, *m.words.split())), None)


def usual_grade_unit(name: str) -> GradeUnit:
    metal = metal_named(name)
    return metal.grade_unit if metal else "%"


def usual_product_grade(name: str, unit: GradeUnit) -> float:
    """The grade at which an element is usually shipped, as a placeholder.

    >>> usual_product_grade("Fe", "%"), usual_product_grade("copper", "ppm")
    (62.0, 250000.0)
    """
    metal = metal_named(name)
    ppm = metal.product_ppm if metal else _OTHER_PRODUCT_PPM
    return float(f"{ppm / GRAMS_PER_TONNE[unit]:.3g}")


_SYMBOLS = """
Ag Al As Au B Ba Be Bi C Ca Cd Ce Cl Co Cr Cs Cu Dy F Fe Ga Ge Hg In Ir K La Li Mg Mn Mo Na Nb Nd
Ni P Pb Pd Pr Pt Rb Re Rh Ru S Sb Sc Se Si Sn Sr Ta Te Th Ti U V W Y Zn Zr Al2O3 CaO Cr2O3 Fe2O3
Fe3O4 FeO K2O Li2O MgO MnO Na2O Nb2O5 P2O5 SiO2 Ta2O5 TiO2 U3O8 V2O5 WO3 ZrO2 LOI TREO AuEq CuEq
CuT FeT TCu
"""
_WRITTEN = {symbol.casefold(): symbol for symbol in _SYMBOLS.split()}


def symbol_in(heading: str) -> str | None:
    """The element or oxide that a column's heading names by its symbol, in small letters.

    >>> symbol_in("SiO2_pct"), symbol_in("P (%)"), symbol_in("hardness")
    ('sio2', 'p', None)
    """
    first = re.split(r"[\W_]+", heading.strip().casefold())[0]
    return first if first in _WRITTEN else None


def element_label(name: str) -> str:
    """An element as a chemist writes it. Any other name stays as the study has it.

    >>> [element_label(name) for name in ("au", "FE", "sio2", "gold")]
    ['Au', 'Fe', 'SiO2', 'gold']
    """
    return _WRITTEN.get(name.casefold(), name)
