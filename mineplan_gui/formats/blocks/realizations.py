"""The rows of each realization in a table, in the order of their blocks."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.formats.blocks import size_limits
from mineplan_gui.formats.blocks.stray_rows import StrayRows
from mineplan_gui.formats.file_patterns import natural_key
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import count_of, named_lines

# Rows already in order are a slice, which takes them without a copy.
RowOrder = Ints | slice
_SAME_BLOCKS = "Every realization must list the same blocks."


@dataclass(frozen=True, eq=False)
class Listing:
    """One listing of all blocks: `keys` ascend, and `rows` has the row of each."""

    name: str
    keys: Ints
    rows: RowOrder


@dataclass(frozen=True, eq=False)
class FirstListing:
    """The first listing, which all others must match, with each block's line in its file."""

    name: str
    keys: Ints
    lines: Ints


def flat_listings(
    table: RawTable, grid: Grid, realization: int | None, *, z_down: bool
) -> list[Listing]:
    count = grid.cell_count
    size_limits.check_realizations(table, table.row_count // count, "model.grid.count")
    parts = _stacked(table, count) if realization is None else _numbered(table, realization)
    cells, listings = np.arange(count), []
    for name, rows in parts:
        if (length := len(table.lines[rows])) != count:
            cause = f"There are {length:,} rows for {name}, but the grid needs {count:,}."
            raise table.error(cause, "Correct the count or the file.", "model.grid.count")
        order = rows
        if z_down or table.order != "xyz":
            slowest = table.order[::-1]
            listed = _numbers(rows).reshape([grid.shape["zyx".index(axis)] for axis in slowest])
            benches = listed.transpose([slowest.index(axis) for axis in "zyx"])
            order = (benches[::-1] if z_down else benches).ravel()
        listings.append(Listing(name, cells, order))
    return listings


def placed_listings(
    strays: StrayRows, keys: Ints, realization: int | None, warnings: list[str]
) -> list[Listing]:
    """`keys` has each row's block, or -1."""
    table = strays.table
    if realization is not None:
        parts = _numbered(table, realization)
    elif _ascend(keys):
        return [Listing(table.file.name, keys, slice(0, len(keys)))]
    elif count := _stack_height(keys):
        size_limits.check_realizations(table, -(-len(keys) // count), "model.path")
        parts = _stacked(table, count)
        warnings.append(
            f"The same blocks are listed {len(parts):,} times over: each listing was taken as a "
            "realization."
        )
    else:
        parts = [(table.file.name, slice(0, len(keys)))]
    listings: list[Listing] = []
    before, order = keys[:0], None
    for name, rows in parts:
        own = keys[rows]
        if listings and np.array_equal(own, before) and len(own) == len(listings[-1].keys):
            ordered = listings[-1].keys
        else:
            order = None if _ascend(own) else _without_repeats(strays, own, _numbers(rows))
            before, ordered = own, own if order is None else own[order]
        listings.append(Listing(name, ordered, rows if order is None else _numbers(rows)[order]))
    return listings


def match_rows(
    listing: Listing, first: FirstListing, strays: StrayRows, warnings: list[str]
) -> RowOrder:
    """The listing's row for each block of the first; -1 where that row was dropped as a stray."""
    if listing.keys is first.keys or np.array_equal(listing.keys, first.keys):
        return listing.rows
    table, rows = strays.table, _numbers(listing.rows)
    shared = np.isin(listing.keys, first.keys, assume_unique=True)
    extra, fault = np.sort(rows[~shared]), f"is not in {first.name}"
    if not strays.are_few(extra):
        remedy = f"{_SAME_BLOCKS} If {first.name} was cut short, export it again."
        raise strays.error(extra, fault, remedy, None)
    strays.add(extra, fault, _SAME_BLOCKS)
    strays.settle(warnings)
    order = np.full(len(first.keys), -1)
    order[np.searchsorted(first.keys, listing.keys[shared])] = rows[shared]
    lacking = np.sort(first.lines[order < 0])
    if len(lacking) > strays.dropped:
        subject = "The file" if listing.name == table.file.name else f"Here {listing.name}"
        raise table.error(
            f"{subject} ends, and lacks {count_of(len(lacking), 'block')} that {first.name} has on "
            f"{named_lines(lacking)}.",
            f"{_SAME_BLOCKS} If this one was cut short, export it again.",
            row=int(rows.max()) if len(rows) else None,
        )
    return order


def _numbers(rows: RowOrder) -> Ints:
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows


def _ascend(keys: Ints) -> bool:
    return bool(keys[0] >= 0 and (keys[1:] > keys[:-1]).all())


def _stacked(table: RawTable, count: int) -> list[tuple[str, RowOrder]]:
    if count == table.row_count:
        return [(table.file.name, slice(0, count))]
    return [
        (f"realization {start // count + 1}", slice(start, min(start + count, table.row_count)))
        for start in range(0, table.row_count, count)
    ]


def _stack_height(keys: Ints) -> int | None:
    """The rows in each listing, if the file goes through its blocks more than once."""
    occupied = np.sort(keys[keys >= 0])
    count = 1 + int(np.count_nonzero(occupied[1:] != occupied[:-1]))
    if len(occupied) < 1.2 * count + 3:
        return None
    # The first listing ends where a block first comes again, in the same order or another.
    order = np.argsort(keys[: 2 * count + 1], kind="stable")
    again = order[1:][(keys[order[1:]] == keys[order[:-1]]) & (keys[order[1:]] >= 0)]
    height = int(again.min()) if len(again) else 0
    return height if height > 1 and height >= 0.95 * count else None


def _numbered(table: RawTable, column: int) -> list[tuple[str, RowOrder]]:
    labels = table.columns[column]
    is_text = column in table.faults
    if (unnumbered := labels == "" if is_text else ~np.isfinite(labels)).any():
        cause = f"The realization's number is missing in {table.label(column)}."
        remedy = "Correct or delete the row."
        raise table.error(cause, remedy, "model.realization", row=int(unnumbered.argmax()))
    order = None if (labels[1:] >= labels[:-1]).all() else np.argsort(labels, kind="stable")
    ordered = labels if order is None else labels[order]
    starts = [0, *(np.flatnonzero(ordered[1:] != ordered[:-1]) + 1).tolist()]
    size_limits.check_realizations(table, len(starts), "model.realization")
    parts: list[tuple[str, RowOrder]] = []
    for start, end in zip(starts, [*starts[1:], len(labels)], strict=True):
        name = f"realization {ordered[start]:{'.40' if is_text else 'g'}}"
        parts.append((name, slice(start, end) if order is None else order[start:end]))
    return sorted(parts, key=lambda part: natural_key(part[0])) if is_text else parts


def _without_repeats(strays: StrayRows, keys: Ints, rows: Ints) -> Ints:
    """The order that sorts the keys, less the strays and all but the first row of a block."""
    order = np.argsort(keys)
    ordered = keys[order]
    if ordered[0] >= 0 and (ordered[1:] > ordered[:-1]).all():
        return order
    order = np.argsort(keys, kind="stable")[np.searchsorted(ordered, 0) :]
    ordered = keys[order]
    is_repeat = np.diff(ordered, prepend=-1) == 0
    if is_repeat.any():
        repeats = np.sort(order[is_repeat])
        earlier = order[np.searchsorted(ordered, keys[repeats[0]])]
        fault = f"is already on line {strays.table.lines[rows[earlier]]}"
        if not strays.are_few(repeats):
            remedy = (
                "Keep one row for each block. If the rows are realizations, give the column that "
                "numbers them; if they are sub-blocks, give their centres and sizes."
            )
            raise strays.error(rows[repeats], fault, remedy, "model.realization")
        strays.add(rows[repeats], fault)
    return np.asarray(order[~is_repeat])
