"""A first guess at what each column of a block model is."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.tables.known_headings import CENTRES, INDICES, SIZES, plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.units import METALS, GradeUnit
from mineplan_gui.project.importing.draft_settings import (
    Draft,
    Role,
    RoleKind,
    coordinate_roles,
    in_natural_order,
)

_UNITS: dict[str, GradeUnit] = {
    r"oz ?/? ?(ton\b|st\b)|\bopt\b": "oz/ton",
    r"oz ?/? ?t": "oz/t",
    r"g ?/ ?t|\bgp?t\b|\bg t\b": "g/t",
    r"ppm": "ppm",
    r"%|pct|\bper ?cent|\bpc\b": "%",
}
_DENSITY = re.compile(r"(bulk|dry|insitu)?(dens(ity|idad|idade|ite)?|sg|bd|rho)(tm3)?")
_TONNAGE = re.compile(r"(block|rock|total)?(ton(ne)?s?|tonnage|tonelaje|toneladas|mass|weight)t?")
_VALUE_WORDS = {
    "value",
    "val",
    "valor",
    "profit",
    "ebv",
    "bev",
    "econ",
    "blockvalue",
    "net",
    "upit",
}
_GRADE_WORDS = {"grade", "ley", "teor", "real", "realization", "realisation", "sim"}
# Beside an element's name these mean something other than its grade.
_NOT_A_GRADE = {
    *("var", "kvar", "variance", "sd", "std", "stdev", "lagrange", "rec", "recovery", "price"),
    *("metal", "eq", "dist", "samples", "ns", "pass", "class", "domain", "flag", "prob", "ppb"),
    *_VALUE_WORDS,
}
_COORDINATE_HEADINGS = {heading for axis in (*CENTRES, *INDICES, *SIZES) for heading in axis}
_SAMPLE_ROWS = 200_000
_LEAST_MONEY = 100


def guess_roles(draft: Draft, table: RawTable) -> Draft:
    """The draft with a role for each column, and a unit for each element."""
    draft = replace(draft, roles=coordinate_roles(table), grade_units={})
    free = [
        column
        for column, role in enumerate(draft.roles)
        if role == Role() and plain(table.names[column]) not in _COORDINATE_HEADINGS
        if _is_mostly_numbers(table, column)
    ]
    if weight := _weight(table, free):
        free.remove(weight[1])
        draft = draft.with_role([weight[1]], Role(weight[0]))
    groups = realization_groups(table, free)
    if table.arcs is not None:
        return draft.with_role([table.names.index("value")], Role("value"))
    if grades := _grade_groups(table, groups):
        return _with_grades(draft, table, grades)
    if value := _value_group(table, groups):
        return draft.with_role(value, Role("value"))
    if not groups:
        return draft
    remark = "The file does not say what metal it holds: gold was assumed."
    if not (unknown := _unnamed_grade_group(table, groups)):
        unknown = groups[0]
        remark = "No column is named like a grade or a block value, so this is only a guess."
    return replace(_with_grades(draft, table, {"au": unknown}), remarks=(remark,))


def realization_groups(table: RawTable, columns: list[int]) -> list[list[int]]:
    """Columns whose names differ only in a number, as realizations do; largest group first."""
    by_form = defaultdict(list)
    for column in columns:
        by_form[re.sub(r"\d+", "#", table.names[column].casefold())].append(column)
    groups: list[list[int]] = []
    for form, members in by_form.items():
        # Au_ID2 and Au_ID3 are two estimates, by inverse distance.
        are_apart = re.search(r"i(d|dw|pd)#", form) or not (form or _are_alike(table, members))
        groups += [[c] for c in members] if are_apart else [in_natural_order(table, members)]
    return sorted(groups, key=len, reverse=True)


def element_in(heading: str) -> str:
    """A name for the element whose grades a column holds."""
    words = _words(heading)
    known = (s for s, metal in METALS.items() if {s, *metal.words.split()} & set(words))
    return next(known, words[0] if words else "grade")


def _are_alike(table: RawTable, columns: list[int]) -> bool:
    """With no names to go by, several columns of much the same mean are realizations."""
    samples = (_known(table, [column]) for column in columns)
    means = [float(np.abs(sample).sum()) / max(len(sample), 1) for sample in samples]
    return len(columns) > 2 and max(means) < 1.5 * min(means)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())


def _is_mostly_numbers(table: RawTable, column: int) -> bool:
    """A stray word must not hide a grade column: reading the model will name its line."""
    if column not in table.faults:
        return bool(np.isfinite(table.columns[column]).any())
    sample = table.columns[column][:100].tolist()
    return 2 * sum(bool(re.match(r"[-+]?[.,]?\d", field)) for field in sample) > len(sample)


def _known(table: RawTable, group: list[int]) -> Floats:
    if group[0] in table.faults:
        return np.empty(0)
    values = without_missing_codes(table.columns[group[0]][:: table.row_count // _SAMPLE_ROWS + 1])
    return values[np.isfinite(values)]


def _weight(table: RawTable, free: list[int]) -> tuple[RoleKind, int] | None:
    forms: dict[RoleKind, re.Pattern[str]] = {"tonnage": _TONNAGE, "density": _DENSITY}
    for kind, form in forms.items():
        for column in free:
            if form.fullmatch(plain(table.names[column])):
                return kind, column
    for column in free if len(free) > 1 and not any(table.names) else ():
        known = _known(table, [column])
        if len(known) and known.min() > 0 and known.std() < 0.15 * known.mean():
            if 1.5 < known.mean() < 5:
                return "density", column
            if known.mean() > 100:
                return "tonnage", column
    return None


def _grade_groups(table: RawTable, groups: list[list[int]]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for group in groups:
        words = _words(table.names[group[0]])
        for symbol, metal in METALS.items():
            spellings = rf"({'|'.join([symbol, *metal.words.split()])})(ppm|pct|gpt|gt|sim|ok)?"
            if any(re.fullmatch(spellings, w) for w in words) and not _NOT_A_GRADE & set(words):
                found.setdefault(symbol, group)
                break
    # Beside other metals, iron is an impurity more often than a product.
    if len(found) > 1 and "fe" in found:
        del found["fe"]
    most = max(map(len, found.values()), default=0)
    return {symbol: group for symbol, group in found.items() if len(group) in (1, most)}


def _value_group(table: RawTable, groups: list[list[int]]) -> list[int] | None:
    named = [group for group in groups if _VALUE_WORDS & set(_words(table.names[group[0]]))]
    likely = [group for group in groups if len(group) > 1 or len(groups) == 1]
    found = named or [g for g in likely if (_known(table, g) < 0).any()]
    return next((group for group in found if not _is_simulated(table, group)), None)


def _is_simulated(table: RawTable, group: list[int]) -> bool:
    """GSLIB calls whatever it simulates "value", but money comes in larger numbers."""
    known = _known(table, group)
    is_small = 0 < np.abs(known).max(initial=0) < _LEAST_MONEY and (known != known.round()).any()
    return bool(table.names == ("value",) and is_small)


def _unnamed_grade_group(table: RawTable, groups: list[list[int]]) -> list[int] | None:
    words = _GRADE_WORDS | {"value"}
    return next((g for g in groups if words & set(_words(table.names[g[0]]))), None)


def _with_grades(draft: Draft, table: RawTable, grades: dict[str, list[int]]) -> Draft:
    for symbol, group in grades.items():
        draft = draft.with_role(group, Role("grade", symbol))
        draft = draft.with_grade_unit(symbol, _grade_unit(table, group, METALS[symbol].grade_unit))
    return draft


def _grade_unit(table: RawTable, group: list[int], usual: GradeUnit) -> GradeUnit:
    heading = f"{table.names[group[0]]} {table.units.get(group[0], '')}"
    name = re.sub(r"[_\d]", " ", heading.casefold())
    for form, unit in _UNITS.items():
        if re.search(form, name):
            return unit
    return "ppm" if usual == "%" and _known(table, group).max(initial=0) > 100 else usual
