"""Finding the files and the columns that the settings name."""

import os
import re
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.formats.text import no_such_file

_WILDCARD = re.compile(r"[*?\[]")


def natural_key(name: str) -> list[tuple[int, str]]:
    """Sorts au_2 before au_10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if position % 2 else (0, part)
        for position, part in enumerate(parts)
    ]


def select_files(paths: str | tuple[str, ...], folder: Path) -> list[Path]:
    """A list keeps its own order, and a pattern's matches are in natural order."""
    entries = (paths,) if isinstance(paths, str) else paths
    files = [file for entry in entries for file in _files(entry, folder)]
    file, times = Counter(files).most_common(1)[0]
    if times > 1:
        raise InputError(
            "The file is given more than once.",
            "Give each realization once.",
            file=file,
            setting="model.path",
        )
    return files


def _files(entry: str, folder: Path) -> list[Path]:
    # A study written on Windows should open anywhere.
    portable = Path(os.path.expanduser(entry.strip().replace("\\", "/")))  # noqa: PTH111
    for literal in (folder / entry, folder / portable):
        if os.path.exists(literal):  # noqa: PTH110 (Path.exists raises on an overlong name)
            return [literal]
    if not _WILDCARD.search(entry):
        raise no_such_file(folder / portable, "model.path")
    root = Path(portable.anchor) if portable.anchor else folder
    try:
        found = root.glob(str(portable.relative_to(portable.anchor)))
        # Hidden files and a spreadsheet's lock files are not realizations.
        matches = [f for f in found if f.is_file() and not f.name.startswith((".", "~$"))]
    except (OSError, ValueError):
        matches = []
    if not matches:
        raise InputError(
            "No file matches this pattern.",
            "Check it against the files' names; it is relative to the study's folder.",
            file=folder / portable,
            setting="model.path",
        )
    return sorted(matches, key=lambda file: natural_key(str(file)))


def select_columns(
    table: Table, wanted: str | int | tuple[str | int, ...], setting: str
) -> list[int]:
    """A list keeps its own order, and a pattern's matches are in natural order."""
    entries = wanted if isinstance(wanted, tuple) else (wanted,)
    columns = [column for entry in entries for column in _columns(table, entry, setting)]
    column, times = Counter(columns).most_common(1)[0]
    if times > 1:
        raise table.error(
            None, f"The {table.label(column)} is given more than once.", "Give it once.", setting
        )
    return columns


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _columns(table: Table, entry: str | int, setting: str) -> list[int]:
    names = [_folded(name) for name in table.names]
    if isinstance(entry, int):
        if entry > len(names):
            remedy = f"Give a number from 1 to {len(names)}."
            raise table.error(None, f"There is no column {entry}.", remedy, setting)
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
        raise table.error(None, f'There is no column "{entry}".', remedy, setting)
    name, times = Counter(names[column] for column in found).most_common(1)[0]
    if times > 1:
        remedy = "Rename all but one of them, or give the column's number from 1."
        raise table.error(None, f'{times} columns are named "{name}".', remedy, setting)
    return sorted(found, key=lambda column: natural_key(names[column]))
