"""The placeholders that a bare model begins with, in the units of its metal's trade."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mineplan_gui.model.units import METALS, GradeUnit, metal_named, usual_product_grade
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study


class _Trade(NamedTuple):
    """Round figures for an open pit, in US dollars. The selling cost is for each price unit."""

    mining_cost: float = 3.0
    process_cost: float = 15.0
    recovery: float = 0.9
    selling_cost: float = 0.0
    payable: float = 1.0


# The first of these that a model holds gives the costs of mining and processing.
_TRADES = {
    METALS["fe"]: _Trade(3.0, 12.0, 0.8, selling_cost=35.0),  # rail, port and sea freight
    METALS["ni"]: _Trade(3.0, 14.0, 0.7, selling_cost=800.0, payable=0.75),
    METALS["cu"]: _Trade(2.5, 10.0, 0.88, selling_cost=0.5),  # with the smelter's deduction
    METALS["au"]: _Trade(3.0, 15.0, 0.9, selling_cost=5.0),
}
_GANGUE = """
si sio sio2 silica al al2o3 alumina p phos phosphorus s sulphur sulfur as arsenic loi mg mgo ca cao
k2o na2o f cl hg cd bi c
"""


def sold_among(elements: Sequence[str]) -> list[str]:
    """Those that are taken to be sold. The others are read for penalties and feed limits.

    >>> sold_among(["fe", "si", "mn"]), sold_among(["ni", "fe"]), sold_among(["p", "mn"])
    (['fe'], ['ni'], ['mn'])
    """
    metals = [name for name in elements if metal_named(name)]
    # Beside other metals, iron is an impurity more often than a product.
    not_iron = [name for name in metals if metal_named(name) is not METALS["fe"]]
    others = [name for name in elements if not _is_gangue(name)]
    return not_iron or metals or others or list(elements[:1])


def starting_economics(grade_units: Mapping[str, GradeUnit]) -> dict[str, Any]:
    """The economics of a model with these elements, as a study file would give them."""
    if not (sold := sold_among(list(grade_units))):
        return {}
    held = [metal_named(name) for name in sold]
    main = next((trade for metal, trade in _TRADES.items() if metal in held), _Trade())
    elements, recoveries = {}, {}
    for name, known in zip(sold, held, strict=True):
        unit, trade = grade_units[name], _TRADES.get(known, _Trade()) if known else _Trade()
        metal = known or METALS["cu" if unit in ("%", "ppm") else "au"]
        is_product = metal.price_unit == PRODUCT
        elements[name] = {
            "grade_unit": unit,
            "price": 0.0 if _is_gangue(name) else metal.price,
            "price_unit": metal.price_unit,
            "product_grade": usual_product_grade(name, unit) if is_product else None,
            "payable": trade.payable,
            "selling_cost": trade.selling_cost,
        }
        recoveries[name] = trade.recovery
    mill = {"cost": main.process_cost, "recovery": recoveries}
    return {"mining_cost": main.mining_cost, "elements": elements, "processes": {"mill": mill}}


def placeholders_of(study: Study, *, has_slope: bool) -> frozenset[Key]:
    """The settings of a study just drafted that no file gave."""
    economics = study.economics
    keys: list[Key] = [("economics", "mining_cost")] if economics.elements else []
    for name, element in economics.elements.items():
        is_guessed = {
            "price": True,
            "selling_cost": True,
            "product_grade": element.product_grade is not None,
            "payable": element.payable < 1,
        }
        keys += [("economics", "elements", name, key) for key, yes in is_guessed.items() if yes]
    for name, process in economics.processes.items():
        at = ("economics", "processes", name)
        keys += [(*at, "cost"), *((*at, "recovery", element) for element in process.recovery)]
    return frozenset([*keys, ("slopes", "angle")] if has_slope else keys)


def _is_gangue(name: str) -> bool:
    return name.casefold() in _GANGUE.split()
