"""Which columns of a table say where its rows are."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.data_columns import select_columns
from mineplan_gui.formats.blocks.lattice_columns import lattice_of, lattice_triple, runs_x_fastest
from mineplan_gui.formats.blocks.size_columns import Sizes, find_sizes, names_sizes
from mineplan_gui.formats.tables import known_headings
from mineplan_gui.formats.tables.heading_units import GRADE_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import (
    AXES,
    axis_hinted,
    find_axes,
    headings,
    keys_of,
    names_amount,
    plain,
    roles_in,
)
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.phrases import listed
from mineplan_gui.settings.block_model import ModelSettings

Triple = tuple[int, int, int]
_SAMPLE_ROWS = 5000
_HIGHEST_LIKELY_INDEX = 5000


@dataclass(frozen=True)
class CoordinateColumns:
    """The columns that locate a table's rows, as x, y, z. Centres are preferred to indices.

    They may have been found `by_content`. Those that are `unclear` locate the rows, but nothing
    says along which axes.
    """

    centres: Triple | None = None
    indices: Triple | None = None
    sizes: Sizes | None = None
    realization: int | None = None
    by_content: bool = False
    unclear: Triple | None = None

    @property
    def axes(self) -> Triple | None:
        return self.centres or self.indices

    @property
    def columns(self) -> set[int]:
        axes = (*(self.centres or ()), *(self.indices or ()), *(self.sizes or ()))
        return {column for column in (*axes, self.realization) if column is not None}

    @property
    def size_columns(self) -> list[int]:
        return [column for column in self.sizes or () if column is not None]

    def check_not_among(self, table: RawTable, chosen: dict[str, list[int]]) -> None:
        """Refuse a column of grades, values or weights that also locates the rows."""
        axes = self.axes or ()
        for key, columns in chosen.items():
            for column in columns:
                if column in axes or column == self.realization:
                    role = "is a coordinate" if column in axes else "numbers the realizations"
                    cause = f"The {table.label(column)} {role}."
                    raise table.error(cause, "Give another column.", key)


def find_coordinates(table: RawTable, taken: Collection[int] = ()) -> CoordinateColumns:
    """What the headings say, or else the content. `taken` are the columns of grades and weights."""
    centres, indices = _named(table, known_headings.CENTRES), _named(table, known_headings.INDICES)
    by_content = not centres and not indices
    if by_content:
        centres, is_clear = _by_content(table, taken)
        if not is_clear:
            return CoordinateColumns(unclear=centres)
    is_bare = centres and all(plain(table.names[column]) in tuple(AXES) for column in centres)
    if centres and (is_bare or by_content) and not indices and _are_indices(table, centres):
        centres, indices = None, centres
    sizes = centres and find_sizes(table, centres, taken)
    realization = _realization(table, centres or indices)
    return CoordinateColumns(centres, indices, sizes, realization, by_content)


def choose_coordinates(
    table: RawTable, settings: ModelSettings, taken: Collection[int], warnings: list[str]
) -> CoordinateColumns:
    """As the settings say, and else as found."""
    if settings.centres is not None:
        centres = _given(table, settings.centres, "model.centres")
        found = CoordinateColumns(centres, sizes=find_sizes(table, centres, taken))
    elif settings.indices is not None:
        found = CoordinateColumns(indices=_given(table, settings.indices, "model.indices"))
    elif not (found := find_coordinates(table, taken)).axes:
        _check_order_of_rows(table, found.unclear, settings, taken, warnings)
    elif found.by_content:
        warnings.append(_guess_warning(table, found, z_down=settings.grid.z_down))
    warnings += _doubts(table, found, settings)
    if settings.sizes is not None:
        if not found.centres:
            cause, remedy = "Block sizes need block centres.", "Give model.centres, or no sizes."
            raise table.error(cause, remedy, "model.sizes")
        *plan, height = select_columns(table, settings.sizes, "model.sizes")
        sizes = _given(table, settings.sizes, "model.sizes") if plan else (None, None, height)
        found = replace(found, sizes=sizes)
    if settings.realization is not None:
        column, *others = select_columns(table, settings.realization, "model.realization")
        if others:
            raise table.error("That is several columns.", "Give one.", "model.realization")
        return replace(found, realization=column)
    realization = _realization(table, found.axes)
    return replace(found, realization=None if realization in taken else realization)


def _doubts(table: RawTable, found: CoordinateColumns, settings: ModelSettings) -> Iterator[str]:
    """Where the headings do not bear out how their columns are read."""
    corners = [
        c
        for c in found.centres or ()
        if "corner" in roles_in(table.names[c], "corner", "axis", *AXES)
    ]
    if corners:
        yield (
            f"The {table.labels(corners)} gave the blocks' centres, though named for an edge. If "
            "so, the model lies half a block off: export the centres."
        )
    is_bench = found.indices and plain(table.names[found.indices[2]]) in headings("bench")
    if found.indices and is_bench and settings.indices and not settings.grid.z_down:
        yield (
            f"The {table.label(found.indices[2])} was taken to count up from the bottom. If it "
            "counts down, set model.grid.z_down."
        )
    if found.sizes and settings.sizes is None and not names_sizes(table, found.size_columns):
        yield (
            f"The {table.labels(found.size_columns)} fit the gaps between the centres, and gave "
            "each row's size (model.sizes)."
        )


def _named(table: RawTable, choices: Sequence[Sequence[str]]) -> Triple | None:
    x, y, z = find_axes(table.headings, choices)
    return None if x is None or y is None or z is None else (x, y, z)


def _given(table: RawTable, wanted: str | int | tuple[str | int, ...], setting: str) -> Triple:
    columns = select_columns(table, wanted, setting)
    if len(columns) != 3:
        raise table.error(f"That is {len(columns)} columns.", "List x, y and z.", setting)
    return columns[0], columns[1], columns[2]


def _by_content(table: RawTable, taken: Collection[int]) -> tuple[Triple | None, bool]:
    """Three columns that locate the rows, and whether they are known to be x, y and z."""
    if _begins_with_coordinates(table) and not {0, 1, 2} & set(taken):
        return (0, 1, 2), True
    free = _could_be_coordinates(table, taken)
    hinted = [[c for c in free if axis_hinted(table.names[c]) == axis] for axis in range(3)]
    if lattices := lattice_triple(table, free):
        columns = [lattice.column for lattice in lattices]
        hinted = [[column for column in own if column in columns] for own in hinted]
        unhinted = [column for column in columns if not any(column in own for own in hinted)]
        if len(unhinted) > 1 or any(len(own) > 1 for own in hinted):
            return (columns[0], columns[1], columns[2]), not any(table.names)
        hinted = [own or unhinted for own in hinted]
    # The centres of a rotated grid, or of sub-blocks, show no lattice.
    if any(len(own) != 1 for own in hinted):
        return None, True
    return (hinted[0][0], hinted[1][0], hinted[2][0]), True


def _could_be_coordinates(table: RawTable, taken: Collection[int]) -> list[int]:
    others = {heading for axis in known_headings.SIZES for heading in axis}
    others.update(headings("realization"))
    return [
        column
        for column, (key, name) in enumerate(zip(keys_of(table.names), table.headings, strict=True))
        if column not in taken and column not in table.faults
        if key not in others and not unit_in(name, GRADE_UNITS) and not names_amount(name)
    ]


def _guess_warning(table: RawTable, found: CoordinateColumns, *, z_down: bool) -> str:
    assert found.axes
    kind = "x, y, z" if found.centres else "block indices along x, y, z"
    if found.indices and not z_down:
        kind += ", with z counting up (set model.grid.z_down if it counts down)"
    if any(table.names):
        setting = "model.centres" if found.centres else "model.indices"
        return f"The {table.labels(found.axes)} were taken as {kind}. If not, give {setting}."
    which = "first three columns" if found.axes == (0, 1, 2) else table.labels(found.axes)
    return f"The file has no header: its {which} were taken as {kind}."


def _check_order_of_rows(
    table: RawTable,
    unclear: Triple | None,
    settings: ModelSettings,
    taken: Collection[int],
    warnings: list[str],
) -> None:
    """Rows without coordinates are placed by their order, which scrambles any that have some."""
    count = settings.grid.count or table.grid.count
    if unclear and not (count and runs_x_fastest(table, unclear, count)):
        kind = "indices" if _are_indices(table, unclear) else "centres"
        raise table.error(
            f"The {table.labels(unclear)} place the blocks, but their headings do not say which "
            "is x, y and z.",
            f"Give them as the {kind}: east, north, then up.",
            f"model.{kind}",
        )
    order = "{} fastest, then {}, then {}".format(*table.order)
    if table.order != AXES:
        warnings.append(f"The rows were placed as the file's notes say: {order}.")
    if table.grid.count is None:
        _check_no_axis_lacks(table, taken)
    unknown = unclear or [
        column
        for column in _could_be_coordinates(table, taken)
        # Further realizations are numbered; and even a rotated grid has level benches.
        if not re.search(r"\d", table.names[column]) or lattice_of(table, column)
    ]
    if len(unknown) < 3 or table.grid.count:
        return
    if not count:
        raise table.error(
            "No columns could be told to be the blocks' coordinates.",
            "Give the three columns of the centres, or of the indices. Only if there are none, and "
            "the rows list every cell (x fastest, then y, then z upward), give model.grid.count "
            "and model.grid.size.",
            "model.centres",
        )
    warnings.append(
        f"The rows were placed by their order: {order}. If any of the "
        f"{table.labels(unknown)} are coordinates, give model.centres."
    )


def _check_no_axis_lacks(table: RawTable, taken: Collection[int]) -> None:
    found = find_axes(table.headings, known_headings.CENTRES)
    columns = [column for column in found if column is not None]
    if set(columns) - set(taken):
        lacking = listed((axis for axis, c in zip(AXES, found, strict=True) if c is None), "or")
        raise table.error(
            f"The file has a {table.label(columns[0])}, but none for {lacking}.",
            "Give the three columns of the block centres.",
            "model.centres",
        )


def _begins_with_coordinates(table: RawTable) -> bool:
    if any(table.names) or len(table.columns) < 4 or {0, 1, 2} & set(table.faults):
        return False
    points = np.stack([column[:_SAMPLE_ROWS] for column in table.columns[:3]], axis=1)
    if (np.diff(points[:, 0]) == 1).all() and lattice_triple(table, range(1, 4)):
        return False  # The first column numbers the rows.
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


def _realization(table: RawTable, axes: Triple | None) -> int | None:
    (column,) = find_axes(table.names, [headings("realization")])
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
