"""The blocks that a model's files list, before the rest of the grid is filled in."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.blocks import (
    cell_mapping,
    data_columns,
    missing_values,
    realizations,
    size_limits,
)
from mineplan_gui.formats.blocks.cell_mapping import GridMapping
from mineplan_gui.formats.blocks.column_reader import ColumnReader, RunningMean, in_place
from mineplan_gui.formats.blocks.coordinate_columns import CoordinateColumns, choose_coordinates
from mineplan_gui.formats.blocks.data_columns import VALUE, grade_setting
from mineplan_gui.formats.blocks.destination_values import with_best_values
from mineplan_gui.formats.blocks.partial_geometry import with_elevations, with_every_size
from mineplan_gui.formats.blocks.realization_likeness import likeness_warning
from mineplan_gui.formats.blocks.realizations import FirstListing, RowOrder
from mineplan_gui.formats.blocks.stated_units import units_to_read
from mineplan_gui.formats.blocks.stray_rows import StrayRows
from mineplan_gui.formats.blocks.sub_blocks import SubBlocks, share_among_parents
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, VOLUME_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import DEPTHS, plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.block_model import Tally
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings, UnitSettings

ColumnsByKey = dict[str, list[int]]


@dataclass(frozen=True, eq=False)
class ListedBlocks:
    """The blocks that a model's files list, with their grades or values.

    Arrays run over `cells`, which ascend, and have NaN where the file has nothing.

    `data` is [realization, block] for each setting that names grades or values; it may be the
    table's own memory if nothing in it needs mending. `amounts` has the columns of density,
    tonnage, volume and shares, by setting, and `units` are those to read them in. With
    `sub_blocks`, the arrays run over those, and `cells` only tell them apart.
    """

    file: Path
    grid: Grid
    coordinates: CoordinateColumns
    z_down: bool
    cells: Ints
    columns: dict[str, AnyArray]
    sub_blocks: SubBlocks | None
    arcs: Ints | None
    data: dict[str, Floats]
    units: UnitSettings
    amounts: dict[str, Floats] = field(default_factory=dict)
    tallies: tuple[Tally, ...] = ()

    @property
    def is_flat(self) -> bool:
        return not self.coordinates.axes


class BlockCollector:
    """A collector of blocks from one file's table after another, which keeps none of the tables."""

    def __init__(self, settings: ModelSettings, file_count: int, warnings: list[str]) -> None:
        self._settings, self._files_left, self._warnings = settings, file_count, warnings
        self._mapping: GridMapping | None = None
        self._first: tuple[ListedBlocks, FirstListing] | None = None
        self._data: dict[str, Floats] = {}
        self._filled = 0
        self._amounts: dict[str, RunningMean] = {}
        self._readers = _column_readers(settings)

    def add(self, table: RawTable, progress: Progress) -> None:
        self._warnings += table.warnings
        table, coordinates, chosen, amounts, taken = self._understand(table)
        settings = self._settings
        progress.report("Placing the blocks")
        orders, block_count = self._orders(table, coordinates, taken)

        width = max(map(len, chosen.values()))
        if self._files_left == 1 and not self._filled and settings.grades_as == "grades":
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
                        self._readers[key].take(table, columns[position], rows, into)
                    else:
                        into[:] = self._data[key][self._filled - 1]
                self._filled += 1
            for key, columns in amounts.items():
                for column in columns:
                    self._readers[key].take(table, column, rows, numbers := np.empty(block_count))
                    if key in self._amounts:
                        self._amounts[key].add(numbers)
                    else:
                        self._amounts[key] = RunningMean(numbers)
        self._files_left -= 1

    def listed_blocks(self) -> ListedBlocks:
        assert self._first
        self._warnings += [
            f"{key} differs between realizations: each block's mean was used."
            for key, mean in self._amounts.items()
            if mean.differs
        ]
        return replace(
            self._first[0],
            data={key: array[: self._filled] for key, array in self._data.items()},
            amounts={key: mean.result() for key, mean in self._amounts.items()},
            tallies=tuple(reader.tally() for reader in self._readers.values()),
        )

    def _understand(
        self, table: RawTable
    ) -> tuple[RawTable, CoordinateColumns, ColumnsByKey, ColumnsByKey, set[int]]:
        """The table, completed; its coordinates, grades or values, amounts; and all it has used."""
        settings, warnings = self._settings, self._warnings
        chosen = data_columns.grade_or_value_columns(table, settings)
        amounts = {
            key: data_columns.select_columns(table, column, key)
            for key, column in data_columns.amount_settings(settings).items()
        }
        taken = {column for columns in (chosen | amounts).values() for column in columns}
        coordinates = choose_coordinates(table, settings, taken, warnings)
        coordinates.check_not_among(table, chosen | amounts)
        if coordinates.axes:  # without them, a blank row is a cell
            table = table.without_blank_rows()
        if self._first is None:
            self._note_units(table, coordinates, chosen | amounts)
        if VALUE in chosen:
            table, chosen[VALUE] = with_best_values(table, chosen[VALUE], settings, warnings)
            taken.update(chosen[VALUE])
        for key, columns in chosen.items():
            warnings += filter(None, [likeness_warning(table, columns, key)])
        given = cell_mapping.given_grid(table, settings)
        table = with_elevations(table, coordinates, given, warnings)
        table, coordinates = with_every_size(table, coordinates, given, warnings)
        return table, coordinates, chosen, amounts, taken

    def _note_units(
        self, table: RawTable, coordinates: CoordinateColumns, columns: ColumnsByKey
    ) -> None:
        weights = {name: columns.get(f"model.{name}", []) for name in ("density", "tonnage")}
        centres = coordinates.centres or ()
        units = units_to_read(table, self._settings.units, centres, weights, self._warnings)
        self._settings = self._settings.model_copy(update={"units": units})
        for name, found in weights.items():
            if found:
                self._readers[f"model.{name}"].unit = getattr(units, name)
        for column in columns.get("model.volume", ()):
            if length := unit_in(table.headings[column], VOLUME_UNITS):
                self._readers["model.volume"].unit = f"{length}³"
        for key in map(grade_setting, self._settings.grades):
            self._readers[key].unit = unit_in(table.headings[columns[key][0]], GRADE_UNITS) or ""

    def _orders(
        self, table: RawTable, coordinates: CoordinateColumns, taken: set[int]
    ) -> tuple[list[RowOrder], int]:
        """For each listing of the blocks in the table, its rows; and the number of blocks."""
        settings, warnings = self._settings, self._warnings
        axes = coordinates.axes
        strays = StrayRows(table, axes or (0, 0, 0), settings.reading.stray_rows == "drop")
        keys = None
        if axes:
            mapping, keys = cell_mapping.place_rows(
                strays, coordinates, settings, self._mapping, warnings
            )
            found = realizations.placed_listings(strays, keys, coordinates.realization, warnings)
            strays.settle(warnings)
        else:
            mapping = cell_mapping.flat_mapping(table, settings)
            z_down = mapping.given.z_down
            found = realizations.flat_listings(
                table, mapping.grid, coordinates.realization, z_down=z_down
            )
        if self._first is None:
            self._mapping, start = mapping, found[0]
            blocks = _first_blocks(table, coordinates, mapping, start, keys, taken, settings)
            self._first = blocks, FirstListing(start.name, start.keys, table.lines[start.rows])
            if axes and plain(table.names[axes[2]]) in DEPTHS and not mapping.given.z_down:
                warnings.append(
                    f"The {table.label(axes[2])} was taken as an elevation. If it grows downward, "
                    "set model.grid.z_down."
                )
        first, reference = self._first
        if mapping.grid != first.grid or bool(axes) == first.is_flat:
            cause = f"The file's grid or columns are not those of {first.file.name}."
            raise table.error(cause, "Export all realizations in the same way.", "model.path")
        orders = [
            realizations.match_rows(listing, reference, strays, warnings) for listing in found
        ]
        return orders, len(reference.keys)

    def _borrow(
        self, table: RawTable, key: str, columns: list[int], orders: list[RowOrder]
    ) -> bool:
        array = in_place([table.numbers(column, key) for column in columns], orders)
        lowest = -np.inf if key == VALUE else 0.0
        if array is None or not self._readers[key].take_whole(array, lowest):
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


def _column_readers(settings: ModelSettings) -> dict[str, ColumnReader]:
    given = settings.reading.missing
    codes = missing_values.MISSING_CODES if given is None else given
    found = [
        ColumnReader(name, grade_setting(name), codes, is_signed=True) for name in settings.grades
    ]
    if settings.value is not None:
        # -99 is as good a sum of money as any.
        found.append(ColumnReader("value", VALUE, given or (), is_signed=True))
    for key in data_columns.amount_settings(settings):
        found.append(ColumnReader(key.removeprefix("model."), key, codes, is_signed=False))
    return {reader.setting: reader for reader in found}


def _first_blocks(
    table: RawTable,
    coordinates: CoordinateColumns,
    mapping: GridMapping,
    listing: realizations.Listing,
    keys: Ints | None,
    taken: set[int],
    settings: ModelSettings,
) -> ListedBlocks:
    """All but the numbers that differ between realizations."""
    rows, z_down = listing.rows, mapping.given.z_down
    if not len(listing.keys):
        cause = f"No row of {listing.name} is on the grid."
        raise table.error(cause, "Correct or delete its rows.", "model.realization")
    sub_blocks = arcs = None
    if mapping.has_sub_blocks and coordinates.centres and coordinates.sizes:
        axes = cell_mapping.signed_axes(table, coordinates.centres, z_down=z_down)
        centres = [axis[rows] for axis in axes]
        sizes = [table.columns[column][rows] for column in coordinates.size_columns]
        sub_blocks = share_among_parents(
            table, np.arange(table.row_count)[rows], centres, sizes, mapping.grid
        )
    if table.arcs is not None and keys is not None:
        arcs = keys[table.arcs]
        if keys.min() < 0:
            arcs = arcs[(arcs >= 0).all(axis=1)]
    columns = _other_columns(table, taken | coordinates.columns, rows, settings.reading.missing)
    return ListedBlocks(
        *(table.file, mapping.grid, coordinates, z_down, listing.keys, columns, sub_blocks, arcs),
        data={},
        units=settings.units,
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
