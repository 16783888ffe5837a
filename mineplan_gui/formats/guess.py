"""A first study for a block model that comes without one."""

import re
from collections import defaultdict
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.placement import NAME_THE_AXES, centre_columns
from mineplan_gui.formats.blocks.rows import without_missing_codes
from mineplan_gui.formats.blocks.selection import natural_key
from mineplan_gui.formats.tables.delimited import read_delimited
from mineplan_gui.formats.tables.headings import CENTRES, INDICES, SIZES, plain
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.source import DEFAULT_DENSITY
from mineplan_gui.model.study import Study
from mineplan_gui.model.units import GradeUnit, PriceUnit
from mineplan_gui.model.validation import validated
from mineplan_gui.progress import Progress


@dataclass(frozen=True)
class _Metal:
    words: str
    grade_unit: GradeUnit
    price: float
    price_unit: PriceUnit


_METALS = {
    "au": _Metal("gold oro ouro", "g/t", 2000, "oz"),
    "ag": _Metal("silver plata", "g/t", 25, "oz"),
    "pt": _Metal("platinum", "g/t", 1000, "oz"),
    "pd": _Metal("palladium", "g/t", 1000, "oz"),
    "cu": _Metal("copper cobre cut tcu", "%", 9000, "t"),
    "mo": _Metal("molybdenum moly", "%", 40_000, "t"),
    "ni": _Metal("nickel", "%", 15_000, "t"),
    "co": _Metal("cobalt", "%", 30_000, "t"),
    "zn": _Metal("zinc", "%", 2500, "t"),
    "pb": _Metal("lead", "%", 2000, "t"),
    "sn": _Metal("tin", "%", 30_000, "t"),
    "fe": _Metal("iron fet", "%", 150, "t"),
}
_UNITS: dict[str, GradeUnit] = {
    r"oz ?[/_]? ?t|\bopt\b": "oz/t",
    r"g ?/ ?t|\bgp?t\b|\bg t\b": "g/t",
    r"ppm": "ppm",
    r"%|pct|\bper ?cent|\bpc\b": "%",
}
_DENSITY = re.compile(r"(bulk|dry|insitu)?(dens(ity|idad|idade|ite)?|sg|bd|rho)(tm3)?")
_TONNAGE = re.compile(r"(block|rock|total)?(ton(ne)?s?|tonnage|tonelaje|toneladas|mass|weight)t?")
_VALUE_WORDS = {"value", "val", "valor", "profit", "ebv", "bev", "econ", "blockvalue", "net"}
_GRADE_WORDS = {"grade", "ley", "teor", "real", "realization", "realisation", "sim"}
# Beside an element's name these mean something other than its grade.
_NOT_A_GRADE = {
    *("var", "kvar", "variance", "sd", "std", "stdev", "lagrange", "rec", "recovery", "price"),
    *("metal", "eq", "dist", "samples", "ns", "pass", "class", "domain", "flag", "prob", "ppb"),
    *_VALUE_WORDS,
}
_PLACES = {heading for kind in (CENTRES, INDICES, SIZES) for axis in kind for heading in axis}
_MINING_COST, _PROCESS_COST, _RECOVERY = 3.0, 15.0, 0.9


def guess_study(path: Path, progress: Progress) -> tuple[Study, tuple[str, ...]]:
    """A study for the file's own folder, and notes that say what was guessed."""
    table = read_delimited(path, progress)
    if not any(table.names) or centre_columns(table, (), []) is None:
        raise table.error(
            None,
            "The file has no named coordinates, so its grid and its columns cannot be guessed.",
            "Open it through a study file that gives model.grid (count and size) and "
            f"model.value or model.grades. {NAME_THE_AXES}",
        )
    model: dict[str, Any] = {"path": path.name}
    notes: list[str] = []
    free = [c for c, name in enumerate(table.names) if name and plain(name) not in _PLACES]
    weight = _guess_weight(table, free, model, notes)
    groups = _groups(table, [c for c in free if c != weight and _is_mostly_numbers(table, c)])
    economics: dict[str, Any] = {}
    if grades := _grade_groups(table, groups):
        economics = _guess_grades(table, grades, model, notes)
    elif value := _value_group(table, groups):
        model["value"] = _setting_for(table, value)
        notes.append(f"Block values were taken from {_described(table, value)}.")
    elif unknown := _unnamed_grade_group(table, groups):
        notes.append("The file does not say what metal it holds: gold was assumed.")
        economics = _guess_grades(table, {"au": unknown}, model, notes)
    else:
        raise table.error(
            None,
            "No column is named like a grade or a block value.",
            "Name the column after its element (au, cu, …) or value, or open the file through a "
            "study file that gives model.grades or model.value.",
        )
    notes.append("The slope angle is a placeholder: enter your own.")
    name = Path(path.name.removesuffix(".gz")).stem
    return validated(Study, {"name": name, "model": model, "economics": economics}), tuple(notes)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())


def _is_mostly_numbers(table: Table, column: int) -> bool:
    """A stray word must not hide a grade column: reading the model will name its line."""
    if column not in table.faults:
        return bool(np.isfinite(table.columns[column]).any())
    sample = table.columns[column][:100].tolist()
    return 2 * sum(bool(re.match(r"[-+]?[.,]?\d", field)) for field in sample) > len(sample)


def _known(table: Table, group: list[int]) -> Floats:
    if group[0] in table.faults:
        return np.empty(0)
    values = without_missing_codes(table.columns[group[0]])
    return values[np.isfinite(values)]


def _guess_weight(
    table: Table, free: list[int], model: dict[str, Any], notes: list[str]
) -> int | None:
    for key, form in (("tonnage", _TONNAGE), ("density", _DENSITY)):
        for column in free:
            if form.fullmatch(plain(table.names[column])) and _is_mostly_numbers(table, column):
                model[key] = table.names[column]
                notes.append(f"The {key} was taken from {table.label(column)}.")
                return column
    model["density"] = DEFAULT_DENSITY
    notes.append(f"No column gives density or tonnage: {DEFAULT_DENSITY} t/m³ is a placeholder.")
    return None


def _groups(table: Table, columns: list[int]) -> list[list[int]]:
    """Columns whose names differ only in a number, as realizations do; largest group first."""
    by_form = defaultdict(list)
    for column in columns:
        by_form[re.sub(r"\d+", "#", table.names[column].casefold())].append(column)
    groups: list[list[int]] = []
    for form, members in by_form.items():
        # Au_ID2 and Au_ID3 are two estimates, by inverse distance.
        groups += [[c] for c in members] if re.search(r"i(d|dw|pd)#", form) else [members]
    for group in groups:
        group.sort(key=lambda column: natural_key(table.names[column]))
    return sorted(groups, key=len, reverse=True)


def _grade_groups(table: Table, groups: list[list[int]]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for group in groups:
        words = _words(table.names[group[0]])
        for symbol, metal in _METALS.items():
            spellings = rf"({'|'.join([symbol, *metal.words.split()])})(ppm|pct|gpt|gt|sim|ok)?"
            if any(re.fullmatch(spellings, w) for w in words) and not _NOT_A_GRADE & set(words):
                found.setdefault(symbol, group)
                break
    # Beside other metals, iron is an impurity more often than a product.
    if len(found) > 1 and "fe" in found:
        del found["fe"]
    most = max(map(len, found.values()), default=0)
    return {symbol: group for symbol, group in found.items() if len(group) in (1, most)}


def _value_group(table: Table, groups: list[list[int]]) -> list[int] | None:
    named = [group for group in groups if _VALUE_WORDS & set(_words(table.names[group[0]]))]
    likely = [group for group in groups if len(group) > 1 or len(groups) == 1]
    return next(iter(named or [g for g in likely if (_known(table, g) < 0).any()]), None)


def _unnamed_grade_group(table: Table, groups: list[list[int]]) -> list[int] | None:
    return next((g for g in groups if _GRADE_WORDS & set(_words(table.names[g[0]]))), None)


def _guess_grades(
    table: Table, grades: dict[str, list[int]], model: dict[str, Any], notes: list[str]
) -> dict[str, Any]:
    model["grades"] = {symbol: _setting_for(table, group) for symbol, group in grades.items()}
    elements = {}
    for symbol, group in grades.items():
        metal, unit = _METALS[symbol], _grade_unit(table, group, _METALS[symbol])
        elements[symbol] = {
            "grade_unit": unit,
            "price": metal.price,
            "price_unit": metal.price_unit,
        }
        notes.append(
            f"{symbol.title()} grades were taken from {_described(table, group)}, in {unit}."
        )
    notes.append(
        "Prices, costs and recoveries are placeholders: enter your own before trusting any result."
    )
    mill = {"cost": _PROCESS_COST, "recovery": dict.fromkeys(grades, _RECOVERY)}
    return {"mining_cost": _MINING_COST, "elements": elements, "processes": {"mill": mill}}


def _grade_unit(table: Table, group: list[int], metal: _Metal) -> GradeUnit:
    name = re.sub(r"[_\d]", " ", table.names[group[0]].casefold())
    for form, unit in _UNITS.items():
        if re.search(form, name):
            return unit
    beyond_percent = metal.grade_unit == "%" and _known(table, group).max(initial=0) > 100
    return "ppm" if beyond_percent else metal.grade_unit


def _setting_for(table: Table, group: list[int]) -> str | list[str]:
    """A name, or a pattern if one matches just these columns, or else the list."""
    names = [table.names[column] for column in group]
    if len(names) == 1:
        return names[0]
    pattern = re.sub(r"\d+", "*", names[0])
    matches = {name for name in table.names if fnmatchcase(name.casefold(), pattern.casefold())}
    return pattern if matches == set(names) else names


def _described(table: Table, group: list[int]) -> str:
    if len(group) == 1:
        return table.label(group[0])
    first, last = table.names[group[0]], table.names[group[-1]]
    return f'columns "{first}" to "{last}", as {len(group)} realizations'
