"""Which column of a drillhole table is which, and what kind of table that makes it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.data_columns import select_columns
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import (
    AXES,
    CENTRES,
    axis_hinted,
    find_axes,
    headings,
    plain,
    words,
)
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.settings.drillholes import HoleColumns

SETTING = "model.drillholes"
# By table, the columns that it cannot do without.
NEEDED = {
    "collars": ("hole", "x", "y", "z"),
    "surveys": ("hole", "depth", "azimuth", "dip"),
    "assays": ("hole", "depth_from", "depth_to"),
    "geology": ("hole", "depth_from", "depth_to"),
    "samples": ("x", "y"),
}
_ROWS = {
    "hole": "hole",
    "depth_from": "from",
    "depth_to": "to",
    "length": "length",
    "depth": "survey depth",
    "hole_depth": "hole depth",
    "azimuth": "azimuth",
    "dip": "dip",
}
_POSITIONS = tuple(
    (*headings("position", axis), *centres) for axis, centres in zip(AXES, CENTRES, strict=True)
)
_DATE = re.compile(r"\d+[-/.]\w+[-/.]\d+")
_UNIT = re.compile(r"(?i)[\s_,.-]+(in |en )?(m|м|met(er|re|ro)s?|ft|feet|pies|deg(rees)?|°)\W*$")


def find_columns(table: RawTable, kind: str, given: HoleColumns) -> dict[str, int]:
    """By role, the columns that the table has. A given heading counts where it is found."""
    names = [_UNIT.sub("", name) for name in table.names]
    # At (ppm) is no depth.
    keys = ["" if unit_in(name, GRADE_UNITS) else plain(name) for name in names]
    # Nor is the day on which a hole was started.
    keys = ["" if _holds_dates(table, column, key) else key for column, key in enumerate(keys)]
    found = {role: _best(keys, headings(row)) for role, row in _ROWS.items()}
    found |= dict(zip(AXES, _axes(names, kind), strict=True))
    if found["hole"] is None and kind != "samples":
        found["hole"] = _best(keys, headings("maybe hole"))
    if found["dip"] is None:
        found["dip"] = _best(keys, headings("zenith"))
    columns = {role: column for role, column in found.items() if column is not None}
    columns |= given_columns(table, given)
    if kind == "surveys" and "depth_from" in columns:
        columns.setdefault("depth", columns["depth_from"])
    return columns


def given_columns(table: RawTable, given: HoleColumns) -> dict[str, int]:
    columns = {}
    for role, heading in given.model_dump(exclude_none=True).items():
        with suppress(InputError):
            columns[role] = one_column(table, heading, f"{SETTING}.columns.{role}")
    return columns


def passed_over(table: RawTable, columns: Mapping[str, int]) -> dict[int, list[int]]:
    """For the columns of x and of azimuths, others like them, which may be on another grid."""
    rivals = {
        "x": [n for n, name in enumerate(table.names) if axis_hinted(name) == 0],
        "azimuth": [
            n for n, name in enumerate(table.names) if {*words(name)} & {*headings("azimuth")}
        ],
    }
    return {
        columns[role]: others
        for role, like in rivals.items()
        if role in columns and (others := [n for n in like if n not in columns.values()])
    }


def from_vertical(table: RawTable, column: int) -> bool:
    """Whether the column of dips is headed as zenith angles."""
    return plain(_UNIT.sub("", table.names[column])) in headings("zenith")


def _holds_dates(table: RawTable, column: int, key: str) -> bool:
    if column not in table.faults or key not in (*headings("from"), *headings("to")):
        return False
    fields = [field for field in table.columns[column][:100].tolist() if field]
    return 2 * sum(bool(_DATE.match(field)) for field in fields) > len(fields)


def _best(keys: Sequence[str], choices: Sequence[str]) -> int | None:
    return next((keys.index(choice) for choice in choices if choice in keys), None)


def _axes(names: Sequence[str], kind: str) -> list[int | None]:
    # Beside a sample's own position, that of its collar is the wrong one.
    choices = _POSITIONS
    if kind == "samples":
        choices = tuple((*own, *more) for own, more in zip(CENTRES, _POSITIONS, strict=True))
    # A depth down the hole is no elevation.
    not_depths = ["" if plain(name) in headings("hole depth") else name for name in names]
    found = find_axes(not_depths, choices)
    for axis in (axis for axis, column in enumerate(found) if column is None):
        hinted = [
            column
            for column, name in enumerate(not_depths)
            if axis_hinted(name) == axis and not {*words(name)} & {*headings("hole depth")}
        ]
        found[axis] = hinted[0] if len(hinted) == 1 else None
    return found


def lacking(columns: Mapping[str, int], kind: str) -> list[str]:
    """The roles that a table of that kind needs, and that are not among the columns."""
    if kind in ("assays", "geology") and "length" in columns:
        columns = {"depth_to": columns["length"], **columns}
    return [role for role in NEEDED[kind] if role not in columns]


def one_column(table: RawTable, wanted: str | int, setting: str) -> int:
    """The column of that heading or number; or the only one whose heading starts with that word."""
    try:
        columns = select_columns(table, wanted, setting)
    except InputError:
        first_words = [re.split(r"[\s,(\[]", name.casefold())[0] for name in table.names]
        if first_words.count(word := str(wanted).casefold()) != 1:
            raise
        return first_words.index(word)
    if len(columns) > 1:
        raise table.error(f"This fits the {table.labels(columns)}.", "Give one of them.", setting)
    return columns[0]


def has_column(table: RawTable, wanted: str | int) -> bool:
    try:
        one_column(table, wanted, SETTING)
    except InputError:
        return False
    return True


def is_called(name: str, kind: str) -> bool:
    """Whether the name of a file or a sheet says that it is that kind of table.

    >>> is_called("2024/DH_Collars.csv", "collars"), is_called("dhsurvey", "surveys")
    (True, True)
    """
    own = words(name.rpartition("/")[2])
    return any(word.endswith(known) for word in own for known in headings(kind))
