"""The blocks that a model's files list, before the rest of the grid is filled in."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks import placement
from mineplan_gui.formats.blocks.selection import select_columns
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import ModelSettings

VALUE = "model.value"
MISSING_CODES = (-99.0, -999.0)
# Programs write -1e30 or -1e21 for missing, and nothing real comes near.
_BEYOND_REAL = 1e20


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays run over `cells`, which ascend, and have NaN where the file has nothing.

    `data` is [realization, block] for each setting that names grades or values. `weights` holds
    the density or tonnage column, if there is one, in the same way.
    """

    file: Path
    grid: Grid
    has_coordinates: bool
    cells: Ints
    data: dict[str, Floats]
    weights: Floats | None
    columns: dict[str, AnyArray]


def grade_setting(element: str) -> str:
    return f"model.grades.{element}"


def rows_of(table: Table, settings: ModelSettings, first: Rows | None, warnings: list[str]) -> Rows:
    """One file's blocks, which must be those of the `first` file if this is a later one."""
    wanted = {grade_setting(element): names for element, names in settings.grades.items()}
    if settings.value is not None:
        wanted[VALUE] = settings.value
    chosen = {key: select_columns(table, names, key) for key, names in wanted.items()}
    realizations = _realization_count(table, chosen, warnings)
    weight_key, weight_name = "model.density", settings.density
    if settings.tonnage is not None:
        weight_key, weight_name = "model.tonnage", settings.tonnage
    if isinstance(weight_name, str):
        chosen[weight_key] = select_columns(table, weight_name, weight_key)
    taken = {column for columns in chosen.values() for column in columns}
    centres = placement.centre_columns(table, taken, warnings)
    _check_not_coordinates(table, chosen, centres or [])

    order: Ints | slice
    if centres:
        grid = first.grid if first else placement.fit_grid(table, centres, settings.grid, warnings)
        cells = placement.locate(table, centres, grid, settings.grid)
        order = placement.rows_by_cell(table, cells, grid)
        cells = cells[order]
    else:
        grid = placement.flat_grid(table, settings.grid)
        cells, order = np.arange(grid.cell_count), slice(None)
    if first:
        _check_same_blocks(table, cells, table.lines[order], first)
    require_memory(
        8 * table.row_count * realizations * len(wanted),
        f"{realizations:,} realizations",
        "Close other programs, or use fewer realizations.",
        file=table.file,
    )

    def gathered(key: str, count: int) -> Floats:
        stacks = np.empty((table.row_count // len(cells), count, len(cells)))
        for position, column in enumerate(chosen[key]):
            values = _measured(table, column, key, signed=key != weight_key)[order]
            places = slice(None) if len(chosen[key]) == 1 else slice(position, position + 1)
            stacks[:, places] = values.reshape(-1, 1, len(cells))
        return stacks.reshape(-1, len(cells))

    data = {key: gathered(key, realizations) for key in wanted}
    weights = gathered(weight_key, len(chosen[weight_key])) if weight_key in chosen else None
    others = {} if first else _other_columns(table, taken | set(centres or ()))
    columns = {name: column[order][: len(cells)] for name, column in others.items()}
    return Rows(table.file, grid, bool(centres), cells, data, weights, columns)


def joined(files: list[Rows]) -> Rows:
    """The realizations of several files, in the files' order."""
    first = files[0]
    if len(files) == 1:
        return first
    require_memory(
        sum(array.nbytes for rows in files for array in rows.data.values()),
        f"The realizations of {len(files):,} files",
        "Close other programs, or use fewer realizations.",
        file=first.file,
    )
    weights = [rows.weights for rows in files if rows.weights is not None]
    return replace(
        first,
        data={key: np.concatenate([rows.data[key] for rows in files]) for key in first.data},
        weights=np.concatenate(weights) if weights else None,
    )


def _realization_count(table: Table, chosen: dict[str, list[int]], warnings: list[str]) -> int:
    most = max(chosen, key=lambda key: len(chosen[key]))
    for key, columns in chosen.items():
        if len(columns) not in (1, len(chosen[most])):
            raise table.error(
                None,
                f"This gives {len(columns)} columns, but {most} gives {len(chosen[most])}.",
                "Give every element a column for each realization, or one column for all of them.",
                key,
            )
        odd = [c for c in columns if table.names[c] and not re.search(r"\d", table.names[c])]
        if 0 < len(odd) < len(columns) - 1:
            warnings.append(
                f"The {table.label(odd[0])} counts as a realization beside numbered ones. "
                f"If it is not one, narrow {key}."
            )
    return len(chosen[most])


def _check_not_coordinates(table: Table, chosen: dict[str, list[int]], centres: list[int]) -> None:
    for key, columns in chosen.items():
        for column in sorted(set(columns) & set(centres)):
            cause = f"The {table.label(column)} is a coordinate."
            raise table.error(None, cause, "Give another column.", key)


def _check_same_blocks(table: Table, cells: Ints, lines: Ints, first: Rows) -> None:
    if np.array_equal(cells, first.cells):
        return
    remedy = "Every realization's file must list the same blocks."
    extra = np.flatnonzero(~np.isin(cells, first.cells))
    if len(extra):
        centre = placement.centre_text(first.grid, int(cells[extra[0]]))
        cause = f"The block at ({centre}) is not in {first.file.name}."
        raise InputError(cause, remedy, file=table.file, line=int(lines[extra[0]]))
    lacking = np.setdiff1d(first.cells, cells)
    raise table.error(
        None,
        f"The file lacks {len(lacking):,} of the blocks in {first.file.name}, such as the one at "
        f"({placement.centre_text(first.grid, int(lacking[0]))}).",
        f"{remedy} If this one was cut short, export it again.",
    )


def _measured(table: Table, column: int, setting: str, *, signed: bool) -> Floats:
    """A column of grades, values or weights, with NaN for the codes that mean missing."""
    values = table.numbers(column, setting)
    if values.min() >= 0 and values.max() < _BEYOND_REAL:
        return values
    missing = values <= -_BEYOND_REAL
    if setting != VALUE:
        missing |= np.isin(values, MISSING_CODES)
    impossible = np.isinf(values) | (values >= _BEYOND_REAL)
    if not signed:
        impossible |= (values < 0) & ~missing
    if impossible.any():
        row = int(impossible.argmax())
        cause = f"In {table.label(column)}, {values[row]:g} is not possible."
        raise table.error(row, cause, "Correct it, or leave it empty if it is missing.", setting)
    return np.where(missing, np.nan, values) if missing.any() else values


def _other_columns(table: Table, used: set[int]) -> dict[str, AnyArray]:
    others: dict[str, AnyArray] = {}
    for position, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        if position in used:
            continue
        if position not in table.faults:
            column = without_missing_codes(column)
            if not name and np.isnan(column).all():
                continue
        unique = name if name and name not in others else f"{name or 'column'} {position + 1}"
        others[unique] = column
    return others


def without_missing_codes(values: Floats) -> Floats:
    """For a column of unknown meaning, where -99 is real if other numbers are negative too."""
    values = np.where(np.abs(values) < _BEYOND_REAL, values, np.nan)
    coded = np.isin(values, MISSING_CODES)
    return values if (values[~coded] < 0).any() else np.where(coded, np.nan, values)
