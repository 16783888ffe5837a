"""Giving some of a study's settings other values."""

from collections.abc import Mapping
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.model.units import GRAMS
from mineplan_gui.settings.economics import BY_ELEMENT
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study

DISPLACES: dict[Key, tuple[str, ...]] = {
    ("phases", "count"): ("tonnes", "ore_tonnes"),
    ("phases", "tonnes"): ("count",),
    ("phases", "ore_tonnes"): ("count",),
    ("model", "density"): ("tonnage",),
    ("model", "tonnage"): ("density",),
    ("model", "centres"): ("indices",),
    ("model", "indices"): ("centres",),
}


def with_values(study: Study, values: Mapping[Key, Any]) -> Study:
    """Set each key, or clear it with None, and clear the settings that it stands in place of.

    Prices keep their worth in a new price unit, and shells picked by hand keep their factors.
    """
    data = as_data(study)
    for key, value in values.items():
        if key[:2] == ("economics", "elements") and key[3:] == ("price_unit",):
            _convert_prices(data, key[2], value)
    for key, value in values.items():
        table = data
        for part in key[:-1]:
            table = table.setdefault(part, {})
        if value is not None:
            table[key[-1]] = value
            for rival in DISPLACES.get(key, ()):
                table.pop(rival, None)
        elif len(key) > 4 and key[-2] in BY_ELEMENT:
            table.pop(key[-1], None)
            if not table and (key[1], key[-2]) == ("processes", "recovery"):
                raise InputError("A process must recover something.", "Give a recovery, even 0.")
        else:
            table[key[-1]] = None
    if (
        study.phases.shells
        and ("shells", "factors") in values
        and ("phases", "shells") not in values
    ):
        data["phases"]["shells"] = None
        data["phases"]["shells"] = _nearest_shells(study, validate(Study, data))
    return validate(Study, data)


def _convert_prices(data: dict[str, Any], sold: str, unit: Any) -> None:
    element, paths = data["economics"]["elements"][sold], data["risk"]["price_paths"]
    if unit in GRAMS:
        ratio = GRAMS[unit] / GRAMS[element["price_unit"]]
        for name in element.keys() & {"price", "selling_cost"}:
            element[name] = float(f"{element[name] * ratio:.9g}")
        are_its_prices = paths["given_as"] == "prices" and paths.get("element", sold) == sold
        if are_its_prices and isinstance(table := paths.get("table"), list):
            paths["table"] = [[float(f"{p * ratio:.9g}") for p in path] for path in table]


def _nearest_shells(before: Study, after: Study) -> list[int]:
    """Picks that come to the same shell become one."""
    old, new = before.shells.revenue_factors, after.shells.revenue_factors
    picked = [old[shell - 1] for shell in before.phases.shells or ()]
    return sorted({new.index(min(new, key=lambda f: abs(f - factor))) + 1 for factor in picked})
