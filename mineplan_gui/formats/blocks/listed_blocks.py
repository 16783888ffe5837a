"""The blocks that a model's files list, before the rest of the grid is filled in."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks import (
    cell_mapping,
    coordinate_columns,
    data_columns,
    missing_values,
    realizations,
    size_limits,
)
from mineplan_gui.formats.blocks.cell_mapping import Frame
from mineplan_gui.formats.blocks.coordinate_columns import CoordinateColumns
from mineplan_gui.formats.blocks.data_columns import VALUE, grade_setting, weight_setting
from mineplan_gui.formats.blocks.missing_values import ColumnReader, Mean
from mineplan_gui.formats.blocks.realizations import Reference, RowOrder
from mineplan_gui.formats.blocks.stray_rows import StrayRows
from mineplan_gui.formats.blocks.sub_blocks import SubBlocks, share_among_parents
from mineplan_gui.formats.tables.known_headings import DEPTHS, plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.block_model import Tally
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings


@dataclass(frozen=True, eq=False)
class ListedBlocks:
    """Arrays run over `cells`, which ascend, and have NaN where the file has nothing.

    `data` is [realization, block] for each setting that names grades or values; it may be the
    table's own memory if nothing in it needs mending. `weights` holds the density or tonnage
    column, if there is one. With `sub_blocks`, the arrays run over those, and `cells` only tell
    them apart.
    """

    file: Path
    grid: Grid
    places: CoordinateColumns
    z_down: bool
    cells: Ints
    columns: dict[str, AnyArray]
    sub_blocks: SubBlocks | None
    arcs: Ints | None
    data: dict[str, Floats]
    weights: Floats | None = None
    tallies: tuple[Tally, ...] = ()

    @property
    def is_flat(self) -> bool:
        return not (self.places.centres or self.places.indices)


class BlockCollector:
    """Takes in one file's table after another, and keeps none of them."""

    def __init__(self, settings: ModelSettings, file_count: int, warnings: list[str]) -> None:
        self._settings, self._files_left, self._warnings = settings, file_count, warnings
        self._frame: Frame | None = None
        self._first: tuple[ListedBlocks, Reference] | None = None
        self._data: dict[str, Floats] = {}
        self._filled = 0
        self._weights: Mean | None = None
        self._measures = _measures(settings)

    def add(self, table: RawTable, progress: Progress) -> None:
        self._warnings += table.warnings
        chosen = data_columns.grade_or_value_columns(table, self._settings, self._warnings)
        weighing = data_columns.weight_columns(table, self._settings)
        weight_key = weight_setting(self._settings)[0]
        taken = {*weighing, *(column for columns in chosen.values() for column in columns)}
        places = coordinate_columns.choose_coordinates(table, self._settings, taken, self._warnings)
        coordinate_columns.check_not_coordinates(table, chosen | {weight_key: weighing}, places)
        progress.report("Placing the blocks")
        orders, block_count = self._orders(table, places, taken)

        width = max(map(len, chosen.values()))
        if self._files_left == 1 and not self._filled and self._settings.grades_as == "grades":
            size_limits.check_realizations(table, len(orders) * width, next(iter(chosen)))
            chosen = {
                key: columns
                for key, columns in chosen.items()
                if len(columns) < width or not self._borrow(table, key, columns, orders)
            }
        if chosen:
            self._make_room(table, list(chosen), len(orders) * width, block_count)
        for done, rows in enumerate(orders):
            for position in range(width):
                progress.report("Placing the blocks", (done + position / width) / len(orders))
                for key, columns in chosen.items():
                    into = self._data[key][self._filled]
                    if position < len(columns):
                        self._measures[key].take(table, columns[position], rows, into)
                    else:
                        into[:] = self._data[key][self._filled - 1]
                self._filled += 1
            for column in weighing:
                weights = np.empty(block_count)
                self._measures[weight_key].take(table, column, rows, weights)
                if self._weights is None:
                    self._weights = Mean(weights)
                else:
                    self._weights.add(weights)
        self._files_left -= 1

    def rows(self) -> ListedBlocks:
        assert self._first
        if self._weights and self._weights.differs:
            key = weight_setting(self._settings)[0]
            self._warnings.append(
                f"{key} differs between realizations: each block's mean was used."
            )
        return replace(
            self._first[0],
            data={key: array[: self._filled] for key, array in self._data.items()},
            weights=self._weights.result() if self._weights else None,
            tallies=tuple(measure.tally() for measure in self._measures.values()),
        )

    def _orders(
        self, table: RawTable, places: CoordinateColumns, taken: set[int]
    ) -> tuple[list[RowOrder], int]:
        """For each listing of the blocks in the table, its rows; and the number of blocks."""
        settings, warnings = self._settings, self._warnings
        axes = places.centres or places.indices
        strays = StrayRows(table, axes or (0, 0, 0), settings.reading.stray_rows == "drop")
        keys = None
        if axes:
            frame, keys = cell_mapping.place_rows(strays, places, settings, self._frame, warnings)
            found = realizations.placed_listings(strays, keys, places.realization, warnings)
            strays.settle(warnings)
        else:
            frame = cell_mapping.flat_frame(table, settings)
            z_down = frame.given.z_down
            found = realizations.flat_listings(table, frame.grid, places.realization, z_down=z_down)
        if self._first is None:
            self._frame, start = frame, found[0]
            rows = _first_rows(table, places, frame, start, keys, taken, settings)
            self._first = rows, Reference(start.name, start.keys, table.lines[start.rows])
            if axes and plain(table.names[axes[2]]) in DEPTHS and not frame.given.z_down:
                warnings.append(
                    f"The {table.label(axes[2])} was taken as an elevation. If it grows downward, "
                    "set model.grid.z_down."
                )
        first, reference = self._first
        if frame.grid != first.grid or bool(axes) == first.is_flat:
            cause = f"The file's grid or columns are not those of {first.file.name}."
            raise table.error(cause, "Export all realizations in the same way.", "model.path")
        orders = [
            realizations.match_rows(listing, reference, strays, warnings) for listing in found
        ]
        return orders, len(reference.keys)

    def _borrow(
        self, table: RawTable, key: str, columns: list[int], orders: list[RowOrder]
    ) -> bool:
        array = missing_values.in_place([table.numbers(column, key) for column in columns], orders)
        lowest = -np.inf if key == VALUE else 0.0
        if array is None or not self._measures[key].take_whole(array, lowest):
            return False
        self._data[key] = array
        return True

    def _make_room(self, table: RawTable, keys: list[str], count: int, block_count: int) -> None:
        """For this file's realizations, and as many again from each file to come."""
        if keys[0] in self._data and self._filled + count <= len(self._data[keys[0]]):
            return
        total = self._filled + count * self._files_left
        size_limits.check_realizations(
            table, total, "model.path" if self._files_left > 1 else keys[0]
        )
        require_memory(
            8 * total * block_count * len(keys),
            f"{total:,} realizations of {block_count:,} blocks",
            "Close other programs, or use fewer realizations.",
            file=table.file,
        )
        for key in keys:
            larger = np.empty((total, block_count))
            if self._filled:
                larger[: self._filled] = self._data[key][: self._filled]
            self._data[key] = larger


def _measures(settings: ModelSettings) -> dict[str, ColumnReader]:
    given = settings.reading.missing
    codes = missing_values.MISSING_CODES if given is None else given
    found = [
        ColumnReader(name, grade_setting(name), codes, is_signed=True) for name in settings.grades
    ]
    if settings.value is not None:
        # -99 is as good a sum of money as any.
        found.append(ColumnReader("value", VALUE, given or (), is_signed=True))
    key, weight = weight_setting(settings)
    if isinstance(weight, str):
        found.append(ColumnReader(key.removeprefix("model."), key, codes, is_signed=False))
    return {measure.setting: measure for measure in found}


def _first_rows(
    table: RawTable,
    places: CoordinateColumns,
    frame: Frame,
    listing: realizations.Listing,
    keys: Ints | None,
    taken: set[int],
    settings: ModelSettings,
) -> ListedBlocks:
    """All but the numbers that differ between realizations."""
    rows, z_down = listing.rows, frame.given.z_down
    if not len(listing.keys):
        cause = f"No row of {listing.name} is on the grid."
        raise table.error(cause, "Correct or delete its rows.", "model.realization")
    sub_blocks = arcs = None
    if frame.has_sub_blocks and places.centres and places.sizes:
        centres = [a[rows] for a in cell_mapping.signed_axes(table, places.centres, z_down=z_down)]
        sizes = [table.columns[column][rows] for column in places.sizes]
        sub_blocks = share_among_parents(
            table, np.arange(table.row_count)[rows], centres, sizes, frame.grid
        )
    if table.arcs is not None and keys is not None:
        arcs = keys[table.arcs]
        if keys.min() < 0:
            arcs = arcs[(arcs >= 0).all(axis=1)]
    columns = _other_columns(table, taken | places.columns, rows, settings.reading.missing)
    return ListedBlocks(
        table.file, frame.grid, places, z_down, listing.keys, columns, sub_blocks, arcs, {}
    )


def _other_columns(
    table: RawTable, used: set[int], rows: RowOrder, codes: tuple[float, ...] | None
) -> dict[str, AnyArray]:
    others: dict[str, AnyArray] = {}
    for position, name in enumerate(table.names):
        if position in used:
            continue
        column = table.columns[position][rows]
        if position not in table.faults:
            column = missing_values.without_missing_codes(column, codes)
            if not name and np.isnan(column).all():
                continue
        if isinstance(rows, slice) and len(column) < table.row_count:
            column = column.copy()  # A view would keep every realization's rows in memory.
        unique = name if name and name not in others else f"{name or 'column'} {position + 1}"
        others[unique] = column
    return others
