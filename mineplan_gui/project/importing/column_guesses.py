"""A first guess at what each column of a block model is."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.coordinate_columns import CoordinateColumns, find_coordinates
from mineplan_gui.formats.blocks.destination_values import destinations, names_value, places_in
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.blocks.realization_likeness import (
    COMPOUND,
    are_percentiles,
    form_of,
    says_realization,
    spread_of_means,
    why_unalike,
)
from mineplan_gui.formats.blocks.stated_units import units_to_read
from mineplan_gui.formats.blocks.unused_columns import already_weighed, rises_upward, share_kind
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import (
    CENTRES,
    INDICES,
    SIZES,
    headings,
    is_named,
    keys_of,
    plain,
    spelling,
    words,
)
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.units import METALS, GradeUnit, symbol_in
from mineplan_gui.project.importing.draft_settings import (
    Draft,
    Role,
    RoleKind,
    coordinate_roles,
    in_natural_order,
)

_VALUE_WORDS = set(headings("value"))
_GRADE_WORDS = {*headings("grade"), *headings("realization")}
# Beside an element's name these mean something other than its grade.
_NOT_A_GRADE = {*headings("no grade"), *_VALUE_WORDS}
_ESTIMATES = {*headings("estimate"), *headings("other estimate")}
_COORDINATE_HEADINGS = {heading for axis in (*CENTRES, *INDICES, *SIZES) for heading in axis} - {
    "zinc"
}
_SAMPLE_ROWS = 200_000
_LEAST_MONEY = 100


def guess_roles(draft: Draft, table: RawTable) -> Draft:
    """The draft with a role for each column, and a unit for each element."""
    found = find_coordinates(table)
    draft = replace(draft, roles=coordinate_roles(table), grade_units={}, remarks=())
    free = [
        column
        for column, (role, key) in enumerate(zip(draft.roles, keys_of(table.names), strict=True))
        if role == Role() and key not in _COORDINATE_HEADINGS
        if column not in (found.unclear or ()) and _is_mostly_numbers(table, column)
    ]
    free = [column for column in free if not _counts_rows(table, column)] or free
    for kind, column in _weights(table, free, found).items():
        free.remove(column)
        draft = draft.with_role([column], Role(kind))
    weights: dict[str, list[int]] = {kind: draft.columns(kind) for kind in ("density", "tonnage")}
    remarks: list[str] = []
    units = units_to_read(table, draft.options.units, found.centres or (), weights, remarks)
    if units == draft.options.units:
        return _with_grades_or_values(draft, table, free)
    # Once they are settings, reading the model no longer says where they came from.
    draft = _with_grades_or_values(draft.with_option(("units",), units.model_dump()), table, free)
    return replace(draft, remarks=(*draft.remarks, *remarks))


def _with_grades_or_values(draft: Draft, table: RawTable, free: list[int]) -> Draft:
    groups = realization_groups(table, [c for c in free if not share_kind(table.names[c])])
    if table.arcs is not None:
        return draft.with_role([table.names.index("value")], Role("value"))
    if grades := _grade_groups(table, groups):
        chosen = {symbol: rivals[0] for symbol, rivals in grades.items()}
        remarks = [text for each in grades.items() for text in _grade_remarks(table, *each)]
        return replace(_with_grades(draft, table, chosen), remarks=tuple(remarks))
    if value := _value_group(table, groups):
        every = [column for group in destinations(table, value, "auto") for column in group]
        return draft.with_role(every or value, Role("value"))
    if not groups:
        return draft
    remark = "The file does not say what metal it holds: gold was assumed."
    if not (unknown := _unnamed_grade_group(table, groups)):
        unknown = groups[0]
        remark = "No column is named like a grade or a block value, so this is only a guess."
    return replace(_with_grades(draft, table, {"au": unknown}), remarks=(remark,))


def realization_groups(table: RawTable, columns: list[int]) -> list[list[int]]:
    """Columns that look alike, as realizations do; largest group first."""
    by_form = defaultdict(list)
    for column in columns:
        by_form[form_of(table.names[column])].append(column)
    groups: list[list[int]] = []
    for members in (in_natural_order(table, each) for each in by_form.values()):
        groups += [members] if _are_alike(table, members) else [[column] for column in members]
    return sorted(groups, key=len, reverse=True)


def element_in(heading: str) -> str:
    """A name for the element whose grades a column holds."""
    own = words(heading)
    known = (s for s, metal in METALS.items() if {s, *metal.words.split()} & set(own))
    return next(known, symbol_in(heading) or (own[0] if own else "grade"))


def _are_alike(table: RawTable, columns: list[int]) -> bool:
    if name := table.names[columns[0]]:
        if says_realization(name):
            return not are_percentiles([table.names[column] for column in columns])
        return not why_unalike(table, columns)
    # With no names to go by, several columns of much the same mean are realizations.
    if len(columns) <= 2 or set(columns) & set(table.faults):
        return False
    return spread_of_means(table, columns, table.row_count // _SAMPLE_ROWS + 1) < 1.5


def _is_mostly_numbers(table: RawTable, column: int) -> bool:
    """A stray word must not hide a grade column: reading the model will name its line."""
    if column not in table.faults:
        return bool(np.isfinite(table.columns[column]).any())
    sample = table.columns[column][:100].tolist()
    return 2 * sum(bool(re.match(r"[-+]?[.,]?\d", field)) for field in sample) > len(sample)


def _counts_rows(table: RawTable, column: int) -> bool:
    if table.names[column] or column in table.faults or table.row_count < 3:
        return False
    return bool((np.diff(table.columns[column][:_SAMPLE_ROWS]) == 1).all())


def _known(table: RawTable, group: list[int]) -> Floats:
    if group[0] in table.faults:
        return np.empty(0)
    values = without_missing_codes(table.columns[group[0]][:: table.row_count // _SAMPLE_ROWS + 1])
    return values[np.isfinite(values)]


def _weights(table: RawTable, free: list[int], axes: CoordinateColumns) -> dict[RoleKind, int]:
    """The tonnage or the density; and beside a density, what says that blocks are part blocks."""
    weight = _weight(table, free)
    found = dict([weight] if weight else [])
    if "tonnage" in found:
        return found
    for column in (column for column in free if column not in table.faults):
        name, known = table.names[column], _known(table, [column])
        if not len(known) or known.min() < 0 or known.min() == known.max():
            continue
        is_share = share_kind(name) == "rock_share" and known.max() in (1, 100)
        if is_share and axes.centres and axes.centres[2] not in table.faults:
            is_share = not rises_upward(table.columns[column], table.columns[axes.centres[2]])
        if not (is_share or (not axes.sizes and _is_volume(table, column, axes))):
            continue
        densities = table.columns[weight[1]] if weight and weight[1] not in table.faults else None
        if densities is None or not already_weighed(table.columns[column], densities):
            return found | {"rock_share" if is_share else "volume": column}
    return found


def _is_volume(table: RawTable, column: int, axes: CoordinateColumns) -> bool:
    """By its heading, unless it holds fractions or percentages of blocks of another volume."""
    name = table.names[column]
    if share_kind(name) or not is_named(name, "volume"):
        return False
    largest = _known(table, [column]).max()
    if largest > 101 or not axes.centres or set(axes.centres) & set(table.faults):
        return bool(largest > 101)
    gaps = [np.diff(np.unique(table.columns[axis][:_SAMPLE_ROWS])) for axis in axes.centres]
    cell = np.prod([np.nanmin(each, initial=np.inf) for each in gaps])
    return bool(np.isclose(largest, cell, rtol=0.01))


def _weight(table: RawTable, free: list[int]) -> tuple[RoleKind, int] | None:
    for kind in ("tonnage", "density"):
        named = [column for column in free if is_named(table.names[column], kind)]
        forms = [form_of(table.names[column]) for column in named]
        # One of several simulated densities would not speak for the rest.
        if lone := [c for c, form in zip(named, forms, strict=True) if forms.count(form) == 1]:
            return kind, min(lone, key=lambda c: plain(table.names[c]) not in headings(kind))
    for column in free if len(free) > 1 and not any(table.names) else ():
        known = _known(table, [column])
        if len(known) and known.min() > 0 and known.std() < 0.15 * known.mean():
            if 1.5 < known.mean() < 5:
                return "density", column
            if known.mean() > 100:
                return "tonnage", column
    return None


def _grade_groups(table: RawTable, groups: list[list[int]]) -> dict[str, list[list[int]]]:
    """For each metal, the groups that could be its grades, likeliest first."""
    found = defaultdict(list)
    for group in groups:
        own = words(table.names[group[0]])
        symbols = (symbol for symbol in METALS if any(_names_metal(word, symbol) for word in own))
        parts = (spelling(word, "estimate", "other estimate", "no grade") for word in own)
        telling = {*own, *(part for each in parts for part in each if len(part) > 2)}
        if not _NOT_A_GRADE & telling and (symbol := next(symbols, None)):
            found[symbol].append(group)
    # Beside other metals, iron is an impurity more often than a product.
    if len(found) > 1 and "fe" in found:
        del found["fe"]
    for symbol, rivals in found.items():
        rivals.sort(key=partial(_unlikeness_to_a_grade, table, symbol))
    most = max((len(rivals[0]) for rivals in found.values()), default=0)
    return {symbol: rivals for symbol, rivals in found.items() if len(rivals[0]) in (1, most)}


def _names_metal(word: str, symbol: str) -> bool:
    spellings = "|".join([symbol, *METALS[symbol].words.split()])
    return bool(re.fullmatch(rf"({spellings})(pp[mb]|pct|gpt|gt|sim|ok)?", word))


def _unlikeness_to_a_grade(table: RawTable, symbol: str, group: list[int]) -> tuple[int, ...]:
    name = table.names[group[0]]
    others = {
        word for word in words(re.sub(r"[(\[].*", "", name)) if not _names_metal(word, symbol)
    }
    others = {word for word in others - _GRADE_WORDS if not unit_in(word, GRADE_UNITS)} - {"g", "t"}
    known = _known(table, group)
    are_counts = bool(len(known)) and (known % 1 == 0).all() and bool(others - _ESTIMATES)
    is_median = bool(re.search(r"(?i)(?<![a-z])[pq]_?0?50(?!\d)", name))
    lesser = others - set(headings("estimate"))
    return int(are_counts), -len(group), len(lesser - _ESTIMATES) - is_median, len(lesser)


def _grade_remarks(table: RawTable, symbol: str, rivals: list[list[int]]) -> Iterator[str]:
    (first, *more), others = rivals[0], sorted(group[0] for group in rivals[1:])
    if others and not more:
        yield (
            f"{symbol.capitalize()} grades were taken from {table.label(first)} alone. The "
            f"{table.labels(others)} did not look like realizations of it: check the choice."
        )
    if COMPOUND.search(table.names[first]) and not more:
        yield (
            f"The {table.label(first)} is named as a compound, so its price must be that of the "
            "compound, not of the metal in it."
        )


def _value_group(table: RawTable, groups: list[list[int]]) -> list[int] | None:
    named = [group for group in groups if names_value(table.names[group[0]])]
    likely = [g for g in groups if len(g) > 1 or len(groups) == 1 or places_in(table.names[g[0]])]
    found = named or [g for g in likely if (_known(table, g) < 0).any()]
    return next((group for group in found if not _is_simulated(table, group)), None)


def _is_simulated(table: RawTable, group: list[int]) -> bool:
    """GSLIB calls whatever it simulates "value", but money comes in larger numbers."""
    known = _known(table, group)
    is_small = 0 < np.abs(known).max(initial=0) < _LEAST_MONEY and (known != known.round()).any()
    return bool(table.names == ("value",) and is_small)


def _unnamed_grade_group(table: RawTable, groups: list[list[int]]) -> list[int] | None:
    known = _GRADE_WORDS | {"value"}
    return next((g for g in groups if known & set(words(table.names[g[0]]))), None)


def _with_grades(draft: Draft, table: RawTable, grades: dict[str, list[int]]) -> Draft:
    for symbol, group in grades.items():
        draft = draft.with_role(group, Role("grade", symbol))
        stated = unit_in(table.headings[group[0]], GRADE_UNITS)
        unit = stated or likely_unit(METALS[symbol].grade_unit, _known(table, group))
        draft = draft.with_grade_unit(symbol, unit)
    return draft


def likely_unit(usual: GradeUnit, grades: Floats) -> GradeUnit:
    """For grades whose heading states none. No percentage is over 100."""
    return "ppm" if usual == "%" and grades.max(initial=0) > 100 else usual
