"""What kind of table of holes a table is, going by its columns and its name."""

import re
from collections.abc import Mapping

import numpy as np

from mineplan_gui.formats.drillholes.columns import find_columns, is_called, lacking
from mineplan_gui.formats.drillholes.names import texts_of
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import headings, words
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.units import metal_named, symbol_in
from mineplan_gui.settings.drillholes import HoleColumns

_ROWS_JUDGED = 5000
_JOINED_UNIT = re.compile(r"(?i)(?<=[a-z\d])(pp[mb]|pct|gpt|(?<!w)gt)\b")  # Wgt is a weight.


def kinds_of(table: RawTable, given: HoleColumns) -> tuple[str, ...]:
    """The tables that this one could serve as, the likeliest first."""
    columns = find_columns(table, "assays", given)
    others = [n for column, n in enumerate(table.headings) if column not in columns.values()]
    has_grades = any(map(names_grade, others))
    is_surveyed = not lacking(find_columns(table, "surveys", given), "surveys")
    is_logged = not lacking(columns, "assays")
    own = find_columns(table, "samples", given)
    kinds = []
    if not lacking(own, "samples") and not _keeps_to_collars(table, own):
        kinds.append("samples")
    if is_surveyed and not has_grades and (not is_logged or "x" not in columns):
        kinds.insert(0, "surveys")
    if is_logged:
        kinds += ["assays", "geology"] if has_grades else ["geology", "assays"]
    if not lacking(columns, "collars") and _keeps_to_collars(table, columns):
        if rows_a_hole(table, columns) < 2 and not (is_logged and has_grades):
            return ("collars", *(["assays"] * is_logged), *(["samples"] * bool(others)))
        kinds.append("collars")
    name = table.part if table.parts and table.part else table.file.name
    return tuple(sorted(kinds, key=lambda kind: not is_called(name, kind)))


def spaced(heading: str) -> str:
    """A heading with its unit as a word of its own.

    >>> spaced("AUPPM")
    'AU PPM'
    """
    return _JOINED_UNIT.sub(r" \1", heading)


def names_grade(heading: str) -> bool:
    """Whether a heading names an element, or states a unit of grade."""
    own = words(heading := spaced(heading))
    if {*own} & {*headings("no assay")}:
        return False
    is_named = symbol_in(heading) or any(metal_named(w) or w in headings("grade") for w in own)
    return bool(is_named or unit_in(heading, GRADE_UNITS))


def rows_a_hole(table: RawTable, columns: Mapping[str, int]) -> float:
    """How many rows name each hole, on average."""
    names = texts_of(table, columns["hole"])
    return len(names) / max(len(np.unique(names)), 1)


def _keeps_to_collars(table: RawTable, columns: Mapping[str, int]) -> bool:
    """Whether a hole's rows mostly give one position, which is then that of its collar."""
    if "hole" not in columns or "z" not in columns:
        return False
    names = texts_of(table, columns["hole"])[:_ROWS_JUDGED]
    order = np.argsort(names, kind="stable")
    goes_on = names[order][1:] == names[order][:-1]
    positions = (texts_of(table, columns[axis])[order] for axis in "xyz")
    moves = np.any([each[1:] != each[:-1] for each in positions], axis=0)
    return bool((goes_on & moves).sum() <= len(names) / 4)
