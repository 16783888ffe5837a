"""Changes to a study. Each gives a valid study or raises `InputError`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from mineplan_gui.errors import InputError
from mineplan_gui.model.units import usual_product_grade
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.economics import BY_ELEMENT, DUMP, MINE, ONLY_FOR_GRADES
from mineplan_gui.settings.editing import rename_simulated, with_values
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study

Data = dict[str, Any]


def with_entries(study: Study, entries: Mapping[Key, Any]) -> Study:
    """As `with_values`, with what must change beside an entry for it to be made in one step."""
    values: dict[Key, Any] = {}
    for key, value in entries.items():
        match key:
            case ("economics", "elements", name, "price_unit") if value == PRODUCT:
                values |= _product_grade(study, name)
            case ("economics", "penalties", _, "product") if value is not None:
                values |= _product_grade(study, value)
            case ("economics", "as_waste", "column") if value != study.economics.as_waste.column:
                values[(*key[:-1], "values")] = None
    return with_values(study, {**values, **entries})


def _product_grade(study: Study, name: str) -> dict[Key, float]:
    element = study.economics.elements[name]
    grade = element.product_grade or usual_product_grade(name, element.grade_unit)
    return {("economics", "elements", name, "product_grade"): grade}


def add_grades(study: Study, name: str, columns: Any) -> Study:
    """An element that is not sold."""
    _check_new(name, study.model.elements)
    return with_values(study, {(*_grades_key(study), name): columns})


def _grades_key(study: Study) -> Key:
    return ("model", "drillholes", "grades") if study.model.drillholes else ("model", "grades")


def add_penalty(study: Study, element: str, penalty: Data) -> Study:
    key = ("economics", "penalties", element)
    return with_entries(study, {(*key, name): value for name, value in penalty.items()})


def add_element(
    study: Study, name: str, columns: Any, element: Data, recoveries: Mapping[str, Any]
) -> Study:
    """Also prices an element whose grades the model already reads."""
    data = as_data(study)
    others = study.economics.elements if name in study.model.elements else study.model.elements
    _check_new(name, others)
    data["model"].get("drillholes", data["model"])["grades"][name] = columns
    data["economics"]["elements"][name] = _sellable(name, element)
    for process, recovery in recoveries.items():
        if recovery is not None:
            data["economics"]["processes"][process]["recovery"][name] = recovery
    return validate(Study, data)


def rename_element(study: Study, old: str, new: str) -> Study:
    _check_new(new, set(study.model.elements) - {old})
    data = as_data(study)
    if study.model.drillholes:
        rename_simulated(data["model"], old, new)
    else:
        _rename(data["model"], "grades", old, new)
    for table in ("elements", "penalties"):
        _rename(data["economics"], table, old, new)
    for penalty in data["economics"]["penalties"].values():
        if penalty.get("product") == old:
            penalty["product"] = new
    for parent, table in _tables_by_element(data):
        _rename(parent, table, old, new)
    if study.risk.price_paths.element == old:
        data["risk"]["price_paths"]["element"] = new
    return validate(Study, data)


def remove_element(study: Study, name: str, *, keep_grades: bool = False) -> Study:
    data = as_data(study)
    elements = data["economics"]["elements"]
    elements.pop(name, None)
    if not elements:
        raise InputError("A model of grades needs a priced element.", "Add another first.")
    if not keep_grades and study.model.drillholes:
        rename_simulated(data["model"], name, None)
    elif not keep_grades:
        del data["model"]["grades"][name]
    for parent, table in _tables_by_element(data):
        if table in ("recovery", "mass_yield") or not keep_grades:
            parent[table].pop(name, None)
    if study.risk.price_paths.element == name:
        data["risk"]["price_paths"] = {}
    for element, penalty in study.economics.penalties.items():
        if penalty.product == name or (element == name and not keep_grades):
            del data["economics"]["penalties"][element]
    for process in data["economics"]["processes"].values():
        if not (process["recovery"] or process["mass_yield"]):
            process["recovery"] = {next(iter(elements)): 0.0}
    return validate(Study, data)


def on_simulated_model(study: Study, model: ModelSettings, starting: Study) -> Study:
    """The study on another model of drillholes. `starting` is a new study on that model.

    Its economics stay. An element of the same assays is the same element.
    A new one has no price, unless no priced one is left: then the starting prices are taken.
    """
    assert study.model.drillholes
    assert model.drillholes
    names = {column: name for name, column in model.drillholes.grades.items()}
    for old, column in study.model.drillholes.grades.items():
        if old not in model.elements and names.get(column, old) not in study.model.elements:
            study = rename_element(study, old, names[column])
    if not set(model.elements) & set(study.economics.elements):
        for name, element in starting.economics.elements.items():
            recovery = starting.economics.processes["mill"].recovery[name]
            recoveries = dict.fromkeys(study.economics.processes, recovery)
            study = add_element(study, name, 1, as_data(element), recoveries)
    for name in set(study.model.elements) - set(model.elements):
        study = remove_element(study, name)
    return validate(Study, as_data(study) | {"model": as_data(model)})


def add_process(study: Study, name: str, process: Data) -> Study:
    _check_new(name, _places(study))
    if study.model.elements and not process.get("recovery"):
        raise InputError("A process must recover something.", "Give a recovery.")
    return with_values(study, {("economics", "processes", name): process})


def rename_process(study: Study, old: str, new: str) -> Study:
    _check_new(new, _places(study) - {old})
    data = as_data(study)
    for parent in (data["economics"], *data["economics"]["rocks"].values()):
        _rename(parent, "processes", old, new)
    return validate(Study, data)


def remove_process(study: Study, name: str) -> Study:
    data = as_data(study)
    for parent in (data["economics"], *data["economics"]["rocks"].values()):
        parent["processes"].pop(name, None)
    return validate(Study, data)


def add_stockpile(study: Study, name: str, stockpile: Data, *, optimise: bool = False) -> Study:
    _check_new(name, _places(study))
    cut_off = "optimised" if optimise else study.schedule.cut_off
    return with_values(
        study, {("economics", "stockpiles", name): stockpile, ("schedule", "cut_off"): cut_off}
    )


def rename_stockpile(study: Study, old: str, new: str) -> Study:
    _check_new(new, _places(study) - {old})
    data = as_data(study)
    _rename(data["economics"], "stockpiles", old, new)
    return validate(Study, data)


def add_rock(study: Study, column: str, name: str) -> Study:
    _check_new(name, study.economics.rocks)
    return with_values(
        study, {("economics", "rock_column"): column, ("economics", "rocks", name): {}}
    )


def add_zone(study: Study, name: str, zone: Data) -> Study:
    _check_new(name, study.slopes.zones)
    return with_values(study, {("slopes", "zones", name): zone})


def rename_zone(study: Study, old: str, new: str) -> Study:
    _check_new(new, study.slopes.zones.keys() - {old})
    data = as_data(study)
    for parent in _tables_of_zones(data):
        _rename(parent, "zones", old, new)
    return validate(Study, data)


def remove_zone(study: Study, name: str) -> Study:
    data = as_data(study)
    for parent in _tables_of_zones(data):
        parent["zones"].pop(name, None)
    return validate(Study, data)


def _tables_of_zones(data: Data) -> list[Data]:
    return [data[name] for name in ("slopes", "pit_design") if name in data]


def without(study: Study, key: Key) -> Study:
    """Less one entry of a named table."""
    table = data = as_data(study)
    for part in key[:-1]:
        table = table[part]
    del table[key[-1]]
    return validate(Study, data)


def use_values(study: Study, columns: Any) -> Study:
    """Block values hold the prices and the choice of process, so only one's tonnes are kept."""
    data = as_data(study)
    first = list(study.economics.processes.items())[:1]
    data["model"] |= {"grades": {}, "value": columns, "grades_as": "grades"}
    for name in ONLY_FOR_GRADES:
        data["economics"].pop(name, None)
    data["economics"] |= {
        "elements": {},
        "processes": {name: {"capacity": p.capacity, "min_feed": p.min_feed} for name, p in first},
    }
    for stockpile in data["economics"]["stockpiles"].values():
        stockpile["min_grade"] = {}
    return validate(Study, data)


def use_grades(
    study: Study,
    name: str,
    columns: Any,
    element: Data,
    costs: tuple[float, float],
    recovery: float,
) -> Study:
    """`costs` are those of mining and of processing a tonne."""
    _check_new(name, {})
    data = as_data(study)
    data["model"] |= {"grades": {name: columns}, "value": None}
    processes = data["economics"]["processes"] or {"mill": {}}
    for process in processes.values():
        process |= {"cost": costs[1], "recovery": {name: recovery}}
    data["economics"] |= {
        "mining_cost": costs[0],
        "elements": {name: _sellable(name, element)},
        "processes": processes,
    }
    return validate(Study, data)


def _sellable(name: str, element: Data) -> Data:
    if element["price_unit"] != PRODUCT:
        return element
    return {"product_grade": usual_product_grade(name, element["grade_unit"]), **element}


def _tables_by_element(data: Data) -> Iterator[tuple[Data, str]]:
    """Each as the table that holds it, and its name there."""
    economics = data["economics"]
    treatments = (rock["processes"] for rock in economics["rocks"].values())
    for parents in (economics["processes"], economics["stockpiles"], *treatments):
        for parent in parents.values():
            yield from ((parent, table) for table in BY_ELEMENT if table in parent)


def _places(study: Study) -> set[str]:
    """Ore comes from and goes to these, so no two may share a name."""
    return {MINE, DUMP, *study.economics.processes, *study.economics.stockpiles}


def _check_new(name: str, taken: Iterable[str]) -> None:
    if not name.strip():
        raise InputError("A name is needed.", "Type one.", setting="name")
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f'"{name}" is in use.', "Choose another name.", setting="name")


def _rename(parent: Data, table: str, old: str, new: str) -> None:
    parent[table] = {new if name == old else name: entry for name, entry in parent[table].items()}
