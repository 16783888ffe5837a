"""Which columns give each row's size."""

from collections.abc import Collection

import numpy as np

from mineplan_gui.formats.tables.known_headings import SIZES, find_axes, headings
from mineplan_gui.formats.tables.raw_table import RawTable

Sizes = tuple[int | None, int | None, int | None]
_SAMPLE_LINES = 12
_LEEWAY = 0.03


def find_sizes(
    table: RawTable, centres: tuple[int, int, int], taken: Collection[int] = ()
) -> Sizes | None:
    """By their headings. Fewer than three must also fit the centres, as ZINC may be a metal."""
    named = find_axes(table.headings, [*SIZES[:2], SIZES[2] + headings("height")])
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
    return None if x is y is z is None else (x, y, z)


def _tiles(table: RawTable, centres: tuple[int, int, int], axis: int, column: int) -> bool:
    """Whether, at these sizes, the blocks in a line along the axis touch and do not overlap."""
    if set(centres) & set(table.faults):
        return False
    along = table.columns[centres[axis]]
    one, other = (table.columns[centre] for centre in centres if centre != centres[axis])
    rows = np.flatnonzero(np.isin(one, one[:: len(one) // _SAMPLE_LINES + 1]))
    rows = rows[np.lexsort((along[rows], other[rows], one[rows]))]
    sizes = table.columns[column][rows]
    with np.errstate(all="ignore"):
        gaps = np.diff(along[rows])
        are_next = (np.diff(one[rows]) == 0) & (np.diff(other[rows]) == 0) & (gaps > 0)
        spare = (gaps / (sizes[:-1] + sizes[1:]) * 2 - 1)[are_next]
    if not len(spare):
        return bool((along == along[0]).all() and (sizes == sizes[0]).all())
    return bool(np.mean(abs(spare) < _LEEWAY) >= 0.5 and np.mean(spare < -_LEEWAY) <= 0.01)
