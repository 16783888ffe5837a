"""Numbers that are possible, but more likely in another unit than the one given."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import GRAMS_PER_TONNE, GradeUnit, Metal, element_label, metal_named
from mineplan_gui.settings.sales import Element
from mineplan_gui.settings.study import Study

_SAMPLE = 200_000
_WHOLE_ROCK_PPM = 1e6
# The units of grade and of price are at least 14 times apart; gold has cost 8 to 140 $/g.
_PRICE_LEEWAY = (1 / 12, 12)
# Worth about a US dollar. In any other currency, a price says nothing about its unit.
_LIKE_DOLLARS = "$ US$ USD U$S A$ AU$ AUD C$ CA$ CAD NZ$ NZD € EUR £ GBP CHF"
# Past the upper end the reader itself warns.
_LIGHTEST, _HEAVIEST, _IMPOSSIBLE = 0.5, 7.0, 25.0
_HIGHEST_MINE_M = 6000


def unit_warnings(model: BlockModel, study: Study) -> Iterator[str]:
    step, currency = len(model.listed) // _SAMPLE + 1, study.economics.currency
    stated = {tally.name: tally.unit for tally in model.tallies}
    for name, element in study.economics.elements.items():
        if study.model.grades_as == "grades":
            yield from _of_heading(name, element.grade_unit, stated.get(name, ""))
        grades = model.grades[name][0, ::step]
        if (grades > 0).any():
            yield from _of_grades(
                name, element, float(grades[grades > 0].mean()), float(grades.max())
            )
        if (metal := metal_named(name)) and currency.upper() in _LIKE_DOLLARS.split():
            yield from _of_price(name, element, metal, currency)
    tonnes = model.tonnes[model.listed[::step]]
    if model.grades and tonnes.any():
        density = float(np.median(tonnes[tonnes > 0])) / model.grid.cell_volume
        if density < _LIGHTEST or _HEAVIEST < density <= _IMPOSSIBLE:
            yield (
                f"The blocks weigh {density:.3g} t/m³, where rock weighs 1.5 to 5. Check the "
                "block size, and the units of length, density and tonnage (model.units)."
            )
    top = model.grid.elevation(model.grid.count[2])
    if model.grid.unit == "m" and model.grid.origin[2] > 0 and _HIGHEST_MINE_M < top < 20_000:
        yield (
            f"The model reaches {top:,.0f} m, higher than any mine. Unless that is a mine grid's "
            "datum, the lengths may be in feet (model.units.length)."
        )


def _of_heading(name: str, unit: GradeUnit, stated: str) -> Iterator[str]:
    sizes = {str(each): size for each, size in GRAMS_PER_TONNE.items()}
    # Americans write oz/t for the short ton too.
    if sizes.get(stated, sizes[unit]) != sizes[unit] and (stated, unit) != ("oz/t", "oz/ton"):
        yield (
            f"The file gives {name} in {stated}, but it is valued as {unit}. Check "
            f"economics.elements.{name}.grade_unit."
        )


def _of_grades(name: str, element: Element, mean: float, highest: float) -> Iterator[str]:
    unit, metal = element.grade_unit, metal_named(name)
    ppm, rough = GRAMS_PER_TONNE[unit], float(f"{mean:.1g}")
    low, high = metal.usual_ppm if metal else (0.0, _WHOLE_ROCK_PPM)
    remedy = (
        "Check the grade unit, or whether the columns hold each block's metal (model.grades_as)."
    )
    grade = f"The {element_label(name)} grade"
    if highest * ppm > _WHOLE_ROCK_PPM:
        yield f"{grade} reaches {highest:,.6g} {unit}, more than the whole rock. {remedy}"
    elif mean * ppm > high:
        yield f"{grade} is about {rough:,.10g} {unit}, far above that of any mine. {remedy}"
    elif mean * ppm < low:
        remedy = "Check the grade unit."
        yield f"{grade} is about {rough:g} {unit}, far below that of any mine. {remedy}"


def _of_price(name: str, element: Element, metal: Metal, currency: str) -> Iterator[str]:
    usual = metal.price_per_gram * element.grams_priced
    if element.price and not _PRICE_LEEWAY[0] < element.price / usual < _PRICE_LEEWAY[1]:
        yield (
            f"The {element_label(name)} price of {element.price:,.6g} {currency}/"
            f"{element.price_unit} is far from the metal's usual price. Check the price unit."
        )
