"""Finding coordinates by their content: three columns that give each row its place on a lattice."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.formats.blocks.block_spacing import Planes, rounding_of
from mineplan_gui.formats.blocks.size_limits import FARTHEST, MOST_CELLS
from mineplan_gui.formats.tables.known_headings import axis_hinted
from mineplan_gui.formats.tables.raw_table import RawTable

_FEWEST_ROWS = 8
_SAMPLE_ROWS = 20_000
_MOST_PLANES = 5000
_MOST_COLUMNS = 12
_MOST_TRIED = 12
_MOST_CELLS_A_ROW = 1000
_NEARLY_ALL = 0.95


@dataclass(frozen=True, order=True)
class ColumnLattice:
    """The evenly spaced values of a column."""

    column: int
    low: float
    step: float
    count: int

    def places(self, values: Floats) -> Ints:
        steps = np.nan_to_num(np.rint((values - self.low) / self.step))
        return np.asarray(steps.clip(0, self.count - 1).astype(np.int64))


def lattice_of(table: RawTable, column: int) -> ColumnLattice | None:
    """None unless a few evenly spaced values come again and again."""
    if column in table.faults:
        return None
    values = table.columns[column][_sample_rows(table.row_count)]
    known = values[np.abs(values) < FARTHEST]
    distinct = len(np.unique(known))
    if len(known) < _NEARLY_ALL * len(values) or distinct > min(len(known) / 2, _MOST_PLANES):
        return None
    planes = Planes.of(known, rounding_of(known), None)
    if len(planes.positions) < distinct / 2 or not (step := planes.size()):
        return None
    fitting = planes.fitting(step, planes.centre(step))
    positions = planes.positions[fitting]
    if planes.rows[fitting].sum() < _NEARLY_ALL * len(known):
        return None
    count = round(float(np.ptp(positions)) / step) + 1
    return (
        ColumnLattice(column, float(positions[0]), step, count)
        if count <= 3 * len(positions)
        else None
    )


def lattice_triple(table: RawTable, columns: Iterable[int]) -> list[ColumnLattice] | None:
    """Those that fill their lattice best, in the file's order."""
    columns = sorted(columns, key=lambda column: axis_hinted(table.names[column]) is None)
    if table.row_count < _FEWEST_ROWS or len(columns) < 3:
        return None
    found = filter(None, (lattice_of(table, column) for column in columns))
    lattices = sorted(itertools.islice(found, _MOST_COLUMNS))

    def cells(triple: Iterable[ColumnLattice]) -> int:
        return math.prod(lattice.count for lattice in triple)

    def merit(triple: tuple[ColumnLattice, ...]) -> tuple[int, int, int]:
        hints = {axis_hinted(table.names[lattice.column]) for lattice in triple} - {None}
        # Of centres and indices that say the same, the centres say more.
        return -len(hints), cells(triple), sum(lattice.step == 1 for lattice in triple)

    # Each realization may list every block again, but a column of codes could then pass for z.
    may_repeat = len(lattices) == 3
    fewest = _FEWEST_ROWS if may_repeat else _NEARLY_ALL * table.row_count
    most = min(_MOST_CELLS_A_ROW * table.row_count, MOST_CELLS)
    triples = [t for t in itertools.combinations(lattices, 3) if fewest <= cells(t) <= most]
    sample = _sample_rows(table.row_count)
    likely = (t for t in sorted(triples, key=merit) if may_repeat or _are_apart(table, t, sample))
    for triple in itertools.islice(likely, _MOST_TRIED):
        if _are_apart(table, triple, slice(None), may_repeat=may_repeat):
            return list(triple)
    return None


def runs_x_fastest(table: RawTable, columns: Iterable[int], count: tuple[int, int, int]) -> bool:
    """Whether three of these columns show the rows to be in the order of a file without any."""
    columns, stride = list(columns), 1
    for length in count:
        places = np.arange(table.row_count) // stride % length
        lattices = filter(None, (lattice_of(table, column) for column in columns))
        if not any((each.places(table.columns[each.column]) == places).all() for each in lattices):
            return False
        stride *= length
    return True


def _sample_rows(count: int) -> Ints | slice:
    if count <= _SAMPLE_ROWS:
        return slice(None)
    return np.unique(np.random.default_rng(0).integers(0, count, _SAMPLE_ROWS))


def _are_apart(
    table: RawTable,
    triple: Iterable[ColumnLattice],
    rows: Ints | slice,
    *,
    may_repeat: bool = False,
) -> bool:
    keys: Ints = np.zeros(1, np.int64)
    for lattice in triple:
        keys = keys * lattice.count + lattice.places(table.columns[lattice.column][rows])
    times = np.unique(keys, return_counts=True)[1]
    as_often = may_repeat and np.ptp(times) == 0 and len(times) >= _FEWEST_ROWS
    return bool(as_often or len(times) >= _NEARLY_ALL * len(keys))
