"""Finding the columns that the settings name for grades, values and weights."""

import re
from collections import Counter
from fnmatch import fnmatchcase

from mineplan_gui.errors import suggest
from mineplan_gui.formats.file_patterns import natural_key
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.settings.block_model import ModelSettings

VALUE = "model.value"


def grade_setting(element: str) -> str:
    return f"model.grades.{element}"


def weight_setting(settings: ModelSettings) -> tuple[str, float | str | None]:
    if settings.tonnage is not None:
        return "model.tonnage", settings.tonnage
    return "model.density", settings.density


def amount_settings(settings: ModelSettings) -> dict[str, str]:
    """Those of the density, tonnage, volume and shares that name a column."""
    names = ("density", "tonnage", "volume", "rock_share", "ore_share")
    given = {f"model.{name}": getattr(settings, name) for name in names}
    return {key: column for key, column in given.items() if isinstance(column, str)}


def grade_or_value_columns(table: RawTable, settings: ModelSettings) -> dict[str, list[int]]:
    """By setting: a column for each realization, or one for all of them."""
    wanted = {grade_setting(element): names for element, names in settings.grades.items()}
    if settings.value is not None:
        wanted[VALUE] = settings.value
    chosen = {key: select_columns(table, names, key) for key, names in wanted.items()}
    most = max(chosen, key=lambda key: len(chosen[key]))
    for key, columns in chosen.items():
        if len(columns) not in (1, len(chosen[most])):
            raise table.error(
                f"This gives {len(columns)} columns, but {most} gives {len(chosen[most])}.",
                "Give every element a column for each realization, or one column for all of them.",
                key,
            )
    return chosen


def select_columns(
    table: RawTable, wanted: str | int | tuple[str | int, ...], setting: str
) -> list[int]:
    """A list keeps its own order, and a pattern's matches are in natural order."""
    entries = wanted if isinstance(wanted, tuple) else (wanted,)
    columns = [column for entry in entries for column in _columns(table, entry, setting)]
    column, times = Counter(columns).most_common(1)[0]
    if times > 1:
        raise table.error(
            f"The {table.label(column)} is given more than once.", "Give it once.", setting
        )
    return columns


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _columns(table: RawTable, entry: str | int, setting: str) -> list[int]:
    names = [_folded(name) for name in table.names]
    if isinstance(entry, int):
        if entry > len(names):
            remedy = f"Give a number from 1 to {len(names)}."
            raise table.error(f"There is no column {entry}.", remedy, setting)
        return [entry - 1]
    if table.names.count(entry) == 1:
        return [table.names.index(entry)]
    pattern = _folded(entry)
    found = [column for column, name in enumerate(names) if name == pattern]
    found = found or [n for n, name in enumerate(names) if name and fnmatchcase(name, pattern)]
    if not found and (numbered := re.fullmatch(r"column ([1-9][0-9]{0,5})", pattern)):
        # Where a bare number is an amount, as for the tonnage, this still names a column.
        return _columns(table, int(numbered[1]), setting)
    if not found:
        remedy = suggest(entry, filter(None, table.names)) or (
            'The file has no header: add one, or name the column by its place, as "column 4".'
        )
        raise table.error(f'There is no column "{entry}".', remedy, setting)
    name, times = Counter(names[column] for column in found).most_common(1)[0]
    if times > 1:
        remedy = "Rename all but one of them, or give the column's number from 1."
        raise table.error(f'{times} columns are named "{name}".', remedy, setting)
    return sorted(found, key=lambda column: natural_key(names[column]))
