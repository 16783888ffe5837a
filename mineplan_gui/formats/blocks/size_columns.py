"""Which columns give each row's size."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.formats.tables.known_headings import SIZES, SIZES_OR_HEIGHT, find_axes
from mineplan_gui.formats.tables.raw_table import RawTable

Sizes = tuple[int | None, int | None, int | None]
_SAMPLE_LINES = 12
_LEEWAY = 0.03
_SMALL = 0.8
_MOST_SIZES = 32
_MOST_TRIED = 12
_FIRST_LOOK = 500
_SAMPLE_ROWS = 20_000


class _Lines(NamedTuple):
    """A sample of rows in order along an axis, and which of them share a line with the next."""

    rows: Ints
    gaps: Floats
    are_next: Mask

    def spare(self, sizes: Floats) -> Floats:
        """The room between neighbours of these sizes, as a share of them."""
        with np.errstate(all="ignore"):
            return np.asarray((self.gaps / (sizes[:-1] + sizes[1:]) * 2 - 1)[self.are_next])


def find_sizes(
    table: RawTable, centres: tuple[int, int, int], taken: Collection[int] = ()
) -> Sizes | None:
    """By their headings, or else their content.

    Fewer than three named ones must also fit the centres, as ZINC may be a metal.
    """
    named = _named(table)
    # DX may as well be a displacement.
    x, y, z = (
        column
        if column is not None
        and column not in (*table.faults, *centres)
        and np.mean(table.columns[column] > 0) > 0.9
        else None
        for column in named
    )
    is_full_set = None not in (x, y, z) and z == find_axes(table.headings, SIZES)[2]
    if not is_full_set:
        x, y, z = (
            None if column is None or column in taken or not _tiles(table, centres, axis, column)
            else column
            for axis, column in enumerate((x, y, z))
        )  # fmt: skip
    if x is y is z is None:
        x, y, z = _by_content(table, centres, taken)
    return None if x is y is z is None else (x, y, z)


def names_sizes(table: RawTable, columns: Collection[int]) -> bool:
    return set(columns) <= set(_named(table))


def _named(table: RawTable) -> list[int | None]:
    return find_axes(table.headings, SIZES_OR_HEIGHT)


def _by_content(
    table: RawTable, centres: tuple[int, int, int], taken: Collection[int]
) -> list[int | None]:
    """Columns of a few different lengths that fit the centres. Of equals, x comes first."""
    free = [
        position
        for position, column in enumerate(table.columns)
        if position not in (*table.faults, *centres) and position not in taken
        if len(np.unique(column[:_FIRST_LOOK])) <= _MOST_SIZES
        and 1 < len(lengths := np.unique(column[:: len(column) // _SAMPLE_ROWS + 1])) <= _MOST_SIZES
        and (lengths > 0).all()
    ][:_MOST_TRIED]
    if not free or set(centres) & set(table.faults):
        return [None] * 3
    found: list[int | None] = []
    for axis in range(3):
        lines = _lines(table, centres, axis)
        fitting = [column for column in free if _fit_in_several_sizes(lines, table.columns[column])]
        found.append(min(fitting, key=found.__contains__, default=None))
    return found


def _tiles(table: RawTable, centres: tuple[int, int, int], axis: int, column: int) -> bool:
    """Whether, at these sizes, the blocks in a line along the axis touch and do not overlap."""
    if set(centres) & set(table.faults):
        return False
    lines = _lines(table, centres, axis)
    along, sizes = table.columns[centres[axis]], table.columns[column][lines.rows]
    if not lines.are_next.any():
        return bool((along == along[0]).all() and (sizes == sizes[0]).all())
    return _touch(lines.spare(sizes))


def _fit_in_several_sizes(lines: _Lines, column: Floats) -> bool:
    """Those well below the largest size must touch too, or a code could pass for a size."""
    sizes = column[lines.rows]
    spare, smaller = lines.spare(sizes), np.minimum(sizes[:-1], sizes[1:])[lines.are_next]
    of_small = spare[smaller < _SMALL * np.nanmax(sizes, initial=0)]
    return bool(len(of_small) and np.mean(abs(of_small) < _LEEWAY) >= 0.5) and _touch(spare)


def _touch(spare: Floats) -> bool:
    return bool(np.mean(abs(spare) < _LEEWAY) >= 0.5 and np.mean(spare < -_LEEWAY) <= 0.01)


def _lines(table: RawTable, centres: tuple[int, int, int], axis: int) -> _Lines:
    along = table.columns[centres[axis]]
    one, other = (table.columns[centre] for centre in centres if centre != centres[axis])
    rows = np.flatnonzero(np.isin(one, one[:: len(one) // _SAMPLE_LINES + 1]))
    rows = rows[np.lexsort((along[rows], other[rows], one[rows]))]
    with np.errstate(all="ignore"):
        gaps = np.diff(along[rows])
        are_next = (np.diff(one[rows]) == 0) & (np.diff(other[rows]) == 0) & (gaps > 0)
    return _Lines(rows, gaps, are_next)
