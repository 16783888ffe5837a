"""The units that headings state."""

import re
from collections.abc import Mapping

from mineplan_gui.model.units import DensityUnit, GradeUnit, LengthUnit, TonnageUnit

# The first that fits is meant. Underscores and brackets count as spaces.
GRADE_UNITS: dict[GradeUnit, str] = {
    "oz/ton": r"oz ?/? ?((short )?tons?|st)\b|\bopt\b",
    "oz/t": r"oz ?/? ?t",
    "kg/t": r"\bkg ?/ ?t|\bkg ?p?t\b",
    "lb/ton": r"\blbs? ?/? ?((short )?tons?|st|t)\b",
    "ppb": r"ppb|\b(mg ?/ ?t|[uμ]g ?/ ?kg)\b",
    "ppm": r"ppm|\b(mg ?/ ?kg|[uμ]g ?/? ?g)\b",
    "g/t": r"g ?/ ?t|gpt\b|\bg ?t\b|\u0433/\u0442",
    "%": r"%|pct|\bper ?cent|\bpc\b",
}
DENSITY_UNITS: dict[DensityUnit, str] = {
    "kg/m3": r"kg ?/? ?m\^?3",
    "lb/ft3": r"lbs? ?/? ?(ft\^?3|cu\.? ?ft|cf\b)|\bpcf\b",
    "ft3/short ton": r"(ft\^?3|cu\.? ?ft|\bcf) ?/ ?(short |s)?t",
    "short ton/ft3": r"(\bst|\bt|tons?) ?/ ?(ft\^?3|cu\.? ?ft|cf\b)",
    "t/m3": r"t(onnes?)? ?/? ?m\^?3|g ?/ ?(cm\^?3|cc)",
}
TONNAGE_UNITS: dict[TonnageUnit, str] = {
    "short ton": r"short|\bst(ons?)?\b|\bus ?tons?",
    "t": r"tonnes|metric|\bt\b",
}
VOLUME_UNITS: dict[LengthUnit, str] = {
    "ft": r"ft\^?3|cu\.? ?ft|cubic f[eo]{2}t",
    "m": r"m\^?3|bcm|cubic met",
}
LENGTH_UNITS: dict[LengthUnit, str] = {
    "ft": r"(ft|ftus|feet|foot|pies)\b",
    "m": r"\b(m|met(er|re|ro)s?)\b",
}


def unit_in[Unit: str](heading: str, units: Mapping[Unit, str]) -> Unit | None:
    """Which of these units the heading states.

    >>> unit_in("Au_ppb", GRADE_UNITS), unit_in("SG [kg/m³]", DENSITY_UNITS)
    ('ppb', 'kg/m3')
    """
    text = re.sub(r"[_()\[\]]", " ", heading.casefold().replace("³", "3"))
    if units is GRADE_UNITS:  # A realization's number may stand against the unit.
        text = re.sub(r"\d", " ", text)
    return next((unit for unit, form in units.items() if re.search(form, text)), None)
