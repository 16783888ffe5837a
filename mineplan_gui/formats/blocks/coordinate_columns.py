"""Which columns of a table say where its rows are."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.data_columns import select_columns
from mineplan_gui.formats.tables import known_headings
from mineplan_gui.formats.tables.known_headings import AXES, find_axes, plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.settings.block_model import ModelSettings

Triple = tuple[int, int, int]
_SAMPLE_ROWS = 5000
_HIGHEST_LIKELY_INDEX = 5000


@dataclass(frozen=True)
class CoordinateColumns:
    """The columns that locate a table's rows, as x, y, z. Centres are preferred to indices."""

    centres: Triple | None = None
    indices: Triple | None = None
    sizes: Triple | None = None
    realization: int | None = None

    @property
    def axes(self) -> Triple | None:
        return self.centres or self.indices

    @property
    def columns(self) -> set[int]:
        axes = {*(self.centres or ()), *(self.indices or ()), *(self.sizes or ())}
        return axes if self.realization is None else axes | {self.realization}

    def check_not_among(self, table: RawTable, chosen: dict[str, list[int]]) -> None:
        """Refuse a column of grades, values or weights that also locates the rows."""
        axes = self.axes or ()
        for key, columns in chosen.items():
            for column in columns:
                if column in axes or column == self.realization:
                    role = "is a coordinate" if column in axes else "numbers the realizations"
                    cause = f"The {table.label(column)} {role}."
                    raise table.error(cause, "Give another column.", key)


def find_coordinates(table: RawTable) -> CoordinateColumns:
    """What the headings say or, without a header, what the first three columns look like."""
    centres, indices = _named(table, known_headings.CENTRES), _named(table, known_headings.INDICES)
    if _begins_with_coordinates(table):
        centres = (0, 1, 2)
    is_bare = centres and all(plain(table.names[column]) in ("", *AXES) for column in centres)
    if centres and is_bare and not indices and _are_indices(table, centres):
        centres, indices = None, centres
    sizes = _sizes(table) if centres else None
    return CoordinateColumns(centres, indices, sizes, _realization(table, centres or indices))


def choose_coordinates(
    table: RawTable, settings: ModelSettings, taken: Collection[int], warnings: list[str]
) -> CoordinateColumns:
    """As the settings say, and else as found; `taken` are the columns of grades and weights."""
    found, has_header = find_coordinates(table), any(table.names)
    if settings.centres is not None:
        found = CoordinateColumns(
            _given(table, settings.centres, "model.centres"), sizes=_sizes(table)
        )
    elif settings.indices is not None:
        found = CoordinateColumns(indices=_given(table, settings.indices, "model.indices"))
    elif not has_header and found.columns & set(taken):
        found = CoordinateColumns()
    elif not has_header and found.columns:
        kind = "x, y, z" if found.centres else "block indices along x, y, z"
        if found.indices and not settings.grid.z_down:
            kind += ", with z counting up (set model.grid.z_down if it counts down)"
        warnings.append(f"The file has no header: its first three columns were taken as {kind}.")
    elif not found.columns and table.grid.count is None:
        _check_no_axis_lacks(table, taken)
    if settings.sizes is not None:
        if not found.centres:
            cause, remedy = "Block sizes need block centres.", "Give model.centres, or no sizes."
            raise table.error(cause, remedy, "model.sizes")
        found = replace(found, sizes=_given(table, settings.sizes, "model.sizes"))
    if settings.realization is not None:
        column, *others = select_columns(table, settings.realization, "model.realization")
        if others:
            raise table.error("That is several columns.", "Give one.", "model.realization")
        return replace(found, realization=column)
    realization = _realization(table, found.axes)
    return replace(found, realization=None if realization in taken else realization)


def _named(table: RawTable, headings: Sequence[Sequence[str]]) -> Triple | None:
    x, y, z = find_axes(table.names, headings)
    return None if x is None or y is None or z is None else (x, y, z)


def _given(table: RawTable, wanted: str | int | tuple[str | int, ...], setting: str) -> Triple:
    columns = select_columns(table, wanted, setting)
    if len(columns) != 3:
        raise table.error(f"That is {len(columns)} columns.", "List x, y and z.", setting)
    return columns[0], columns[1], columns[2]


def _check_no_axis_lacks(table: RawTable, taken: Collection[int]) -> None:
    found = find_axes(table.names, known_headings.CENTRES)
    columns = [column for column in found if column is not None]
    if set(columns) - set(taken):
        lacking = " or ".join(axis for axis, c in zip(AXES, found, strict=True) if c is None)
        raise table.error(
            f"The file has a {table.label(columns[0])}, but none for {lacking}.",
            "Give the three columns of the block centres.",
            "model.centres",
        )


def _begins_with_coordinates(table: RawTable) -> bool:
    if any(table.names) or len(table.columns) < 4 or {0, 1, 2} & set(table.faults):
        return False
    points = np.stack([column[:_SAMPLE_ROWS] for column in table.columns[:3]], axis=1)
    # Three columns of grades or values would span far more combinations than they use.
    spanned = math.prod(len(np.unique(axis)) for axis in points.T)
    if spanned > 100 * len(points):
        return False
    # Each realization may list every block again, but then all blocks come about as often.
    times = np.unique(points, axis=0, return_counts=True)[1]
    as_often = np.ptp(times) <= 1 and len(times) >= 8
    return bool(as_often or len(times) > 0.9 * len(points))


def _are_indices(table: RawTable, columns: Triple) -> bool:
    if set(columns) & set(table.faults):
        return False
    axes = [table.columns[column] for column in columns]
    if not all(_are_whole(axis[:_SAMPLE_ROWS]) for axis in axes):
        return False
    steps = []
    for axis in axes:
        planes = np.unique(axis[np.random.default_rng(0).integers(0, len(axis), _SAMPLE_ROWS)])
        planes = planes[np.isfinite(planes)]
        if not len(planes) or not 0 <= np.median(planes) < _HIGHEST_LIKELY_INDEX:
            return False
        if len(planes) > 1:
            steps.append(np.mean(np.diff(planes) == 1) >= 0.5)
        if not all(steps):
            return False
    return bool(steps)


def _are_whole(values: Floats) -> bool:
    """But for a few that are mistyped."""
    return bool(np.mean(values == values.round()) > 0.9)


def _sizes(table: RawTable) -> Triple | None:
    columns = _named(table, known_headings.SIZES)
    if columns is None or set(columns) & set(table.faults):
        return None
    # DX may as well be a displacement.
    return columns if all(np.mean(table.columns[c] > 0) > 0.9 for c in columns) else None


def _realization(table: RawTable, axes: Triple | None) -> int | None:
    (column,) = find_axes(table.names, [known_headings.REALIZATIONS])
    if column is None or axes is None:
        return None
    labels = table.columns[column]
    if column not in table.faults and not _are_whole(labels[:_SAMPLE_ROWS]):
        return None
    # A column "sim" may hold grades, and "scenario" a domain; those do not repeat the blocks.
    for row in (0, table.row_count // 2):
        same = [table.columns[axis] == table.columns[axis][row] for axis in axes]
        if len(np.unique(labels[same[0] & same[1] & same[2]])) > 1:
            return column
    return None
