"""Giving some of a study's settings other values."""

from collections.abc import Mapping
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.model.units import GRAMS, GRAMS_PER_TONNE
from mineplan_gui.settings.economics import BY_ELEMENT
from mineplan_gui.settings.fields import as_data, is_number, validate
from mineplan_gui.settings.sales import PRODUCT, Element
from mineplan_gui.settings.schema import DESIGN_SWITCH, OF_A_BLOCK_FILE, Key
from mineplan_gui.settings.study import Study

AMOUNTS = ("price", "selling_cost")  # of an element, for each of its price units
_PICKED_SHELLS = ("shells", "conventional_pit")
_OF_HOLES_BY_ELEMENT = (("model", "simulation", "cap"), ("model", "grades"))
_DISPLACES: dict[Key, tuple[str, ...]] = {
    ("phases", "count"): ("tonnes", "ore_tonnes"),
    ("phases", "tonnes"): ("count",),
    ("phases", "ore_tonnes"): ("count",),
    ("phases", "shells"): ("conventional_pit",),
    ("phases", "conventional_pit"): ("shells",),
    ("phases", "surfaces"): _PICKED_SHELLS,
    ("phases", "start"): ("direction",),
    ("phases", "direction"): ("start",),
    ("model", "density"): ("tonnage",),
    ("model", "tonnage"): ("density",),
    ("model", "centres"): ("indices",),
    ("model", "indices"): ("centres",),
}


def rivals(key: Key) -> list[Key]:
    """The settings that this one stands in place of."""
    match key:
        case ("economics", *_, "processes", _, "recovery" | "mass_yield" as name, element):
            return [(*key[:-2], "mass_yield" if name == "recovery" else "recovery", element)]
    return [(*key[:-1], name) for name in _DISPLACES.get(key, ())]


def with_values(study: Study, values: Mapping[Key, Any]) -> Study:
    """Set each key, or clear it with None, and clear the settings that it stands in place of.

    Prices and product grades keep their worth in a new unit, and shells picked by hand keep their
    factors. `pit_design` is switched by True and False, and on by any value within it.
    """
    data = as_data(study)
    for name, element in study.economics.elements.items():
        changes = {k[3]: v for k, v in values.items() if k[:-1] == ("economics", "elements", name)}
        _convert(data, name, element, changes)
    for key, value in values.items():
        if key[0] == "model" and study.model.drillholes:
            drop_dependants(data["model"], key[1:], value)
        if key == DESIGN_SWITCH.key and isinstance(value, bool):
            value = (data.get("pit_design") or {}) if value else None
        if value is None and key[0] not in data:
            continue
        table = _table_of(key, data)
        if value is not None:
            table[key[-1]] = value
            for rival in rivals(key):
                _table_of(rival, data).pop(rival[-1], None)
        elif (len(key) > 4 and key[-2] in BY_ELEMENT) or key[:-1] in _OF_HOLES_BY_ELEMENT:
            table.pop(key[-1], None)
        else:
            table[key[-1]] = None
    for key in values:
        if key[:2] == ("economics", "processes") and len(key) == 5 and rivals(key):
            process = data["economics"]["processes"][key[2]]
            if not (process.get("recovery") or process.get("mass_yield")):
                raise InputError("A process must recover something.", "Give a recovery, even 0.")
    if ("shells", "factors") in values and study.phases.pit_by_hand("conventional"):
        _keep_factors_picked(data, study, values)
    return validate(Study, data)


def drop_dependants(model: dict[str, Any], key: Key, value: Any) -> None:
    """Take from a model of drillholes what would make no sense once `key` has this value."""
    simulation = model.setdefault("simulation", {})
    if key == ("path",) and value is None:
        for table in (model, model.get("grid", {}), model.get("reading", {})):
            for name in OF_A_BLOCK_FILE:
                table.pop(name, None)
        for name in ("density", "tonnage"):
            if isinstance(model.get(name), str):
                del model[name]
        model["grades"] = {}
        simulation.pop("block_domain", None)
    elif key == ("simulation", "domain") and value != simulation.get("domain"):
        simulation["variogram"] = {}  # they were of other composites
        simulation.pop("block_domain", None)


def rename_simulated(model: dict[str, Any], old: str, new: str | None) -> None:
    """Rename an element throughout a model of drillholes, or with None remove it."""
    simulation = model.setdefault("simulation", {})
    for parent, table in ((model, "grades"), (model["drillholes"], "grades"), (simulation, "cap")):
        entries = ((new if n == old else n, each) for n, each in parent.get(table, {}).items())
        parent[table] = {name: each for name, each in entries if name is not None}
    variograms = {}
    for name, each in simulation.get("variogram", {}).items():
        if not f"{fold_name(name)} in ".startswith(f"{fold_name(old)} in "):
            variograms[name] = each
        elif new is not None:
            variograms[new + name.strip()[len(old) :]] = each
    simulation["variogram"] = variograms


def _table_of(key: Key, data: dict[str, Any]) -> dict[str, Any]:
    for part in key[:-1]:
        if data.get(part) is None:
            data[part] = {}
        data = data[part]
    return data


def _convert(data: dict[str, Any], sold: str, before: Element, changes: dict[str, Any]) -> None:
    """Put an element's numbers in its new units. A unit that is wrong is left to the checks."""
    element, paths = data["economics"]["elements"][sold], data["risk"]["price_paths"]
    grade_unit, unit = changes.get("grade_unit", before.grade_unit), changes.get("price_unit")
    if not isinstance(grade_unit, str) or grade_unit not in GRAMS_PER_TONNE:
        return
    ppm = GRAMS_PER_TONNE[grade_unit]
    if before.product_grade and grade_unit != before.grade_unit:
        ratio = GRAMS_PER_TONNE[before.grade_unit] / ppm
        element["product_grade"] = _rounded(before.product_grade * ratio)
    grade = changes.get("product_grade", element.get("product_grade"))
    grams = GRAMS | ({PRODUCT: grade * ppm} if is_number(grade) and grade > 0 else {})
    if isinstance(unit, str) and unit in grams and unit != before.price_unit:
        ratio = grams[unit] / before.grams_priced
        for name in AMOUNTS:
            element[name] = _rounded(element[name] * ratio)
        are_its_prices = paths["given_as"] == "prices" and paths.get("element", sold) == sold
        if are_its_prices and isinstance(table := paths.get("table"), list):
            paths["table"] = [[_rounded(price * ratio) for price in path] for path in table]


def _rounded(number: float) -> float:
    return float(f"{number:.9g}")


def _keep_factors_picked(data: dict[str, Any], before: Study, values: Mapping[Key, Any]) -> None:
    """Move picked shells to the nearest new factors. Those that come to one shell become one."""
    phases = data["phases"]
    kept = [n for n in _PICKED_SHELLS if phases.get(n) and ("phases", n) not in values]
    phases |= dict.fromkeys(kept)
    old, new = before.shells.revenue_factors, validate(Study, data).shells.revenue_factors

    def nearest(shell: int) -> int:
        return new.index(min(new, key=lambda factor: abs(factor - old[shell - 1]))) + 1

    if "shells" in kept:
        phases["shells"] = sorted(set(map(nearest, before.phases.shells or ())))
    if "conventional_pit" in kept and before.phases.conventional_pit:
        phases["conventional_pit"] = nearest(before.phases.conventional_pit)
