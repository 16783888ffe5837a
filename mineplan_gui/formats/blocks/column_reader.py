"""Taking grades, values and weights from their columns, with a tally of each."""

import math
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.blocks.missing_values import BEYOND_REAL, codes_as_stored, is_missing_code
from mineplan_gui.formats.blocks.realizations import RowOrder
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.block_model import Tally

_ROWS_AT_ONCE = 1 << 16  # A stretch is tallied while it is still in the processor's cache.


@dataclass
class ColumnReader:
    """A reader of one setting's columns, which gives NaN for what is missing and keeps a tally."""

    name: str
    setting: str
    codes: tuple[float, ...]
    is_signed: bool
    known: int = 0
    missing: int = 0
    low: float = math.inf
    high: float = -math.inf
    total: float = 0.0
    unit: str = ""

    def take(self, table: RawTable, column: int, rows: RowOrder, into: Floats) -> None:
        values = table.numbers(column, self.setting)
        has_holes = not isinstance(rows, slice) and rows.min() < 0
        for start in range(0, len(into), _ROWS_AT_ONCE):
            stretch = slice(start, start + _ROWS_AT_ONCE)
            part = into[stretch]
            if isinstance(rows, slice):
                part[:] = values[rows][stretch]
            else:
                part[:] = values[rows[stretch]]
                if has_holes:
                    part[rows[stretch] < 0] = np.nan
            if (place := self._count(part)) is not None:
                row = int(np.arange(table.row_count)[rows][start + place])
                cause = f"In {table.label(column)}, {values[row]:g} is not possible."
                remedy = "Correct it or, if it means missing, add it to model.reading.missing."
                raise table.error(cause, remedy, self.setting, row=row)

    def take_whole(self, array: Floats, lowest: float) -> bool:
        """Tally an array that can be used as it is: nothing missing, nothing below `lowest`."""
        low, high, total = math.inf, -math.inf, 0.0
        for numbers in array:
            for start in range(0, len(numbers), _ROWS_AT_ONCE):
                part = numbers[start : start + _ROWS_AT_ONCE]
                least, most = float(part.min()), float(part.max())
                if least < lowest or not self._is_plain(least, most):
                    return False
                low, high, total = min(low, least), max(high, most), total + float(part.sum())
        self.known, self.low, self.high, self.total = array.size, low, high, total
        return True

    def tally(self) -> Tally:
        if not self.known:
            return Tally(self.name, 0, self.missing, 0.0, 0.0, 0.0, self.unit)
        mean = self.total / self.known
        return Tally(self.name, self.known, self.missing, self.low, mean, self.high, self.unit)

    def _is_plain(self, low: float, high: float) -> bool:
        is_possible = low > -BEYOND_REAL and high < BEYOND_REAL and (self.is_signed or low >= 0)
        return is_possible and not any(low <= code <= high for code in codes_as_stored(self.codes))

    def _count(self, part: Floats) -> int | None:
        """Blank the missing and tally the rest; or else give the place of an impossible number."""
        low, high, known = float(part.min()), float(part.max()), part
        if not self._is_plain(low, high):
            missing = np.isnan(part) | is_missing_code(part, self.codes)
            part[missing] = np.nan
            impossible = np.abs(part) >= BEYOND_REAL
            if not self.is_signed:
                impossible |= part < 0
            if impossible.any():
                return int(impossible.argmax())
            known = part[~missing]
            low, high = float(known.min(initial=math.inf)), float(known.max(initial=-math.inf))
        self.known += len(known)
        self.missing += len(part) - len(known)
        self.low, self.high = min(self.low, low), max(self.high, high)
        self.total += float(known.sum())
        return None


def in_place(columns: list[Floats], orders: list[RowOrder]) -> Floats | None:
    """[realization, block] without a copy, if the table's memory happens to lie that way."""
    slices = [rows for rows in orders if isinstance(rows, slice)]
    if len(slices) < len(orders):
        return None
    parts = [column[rows] for rows in slices for column in columns]
    first, steps = parts[0], set(np.diff([part.ctypes.data for part in parts]).tolist())
    if len(steps) > 1 or min(steps, default=1) <= 0:
        return None
    if any(part.base is not first.base or part.strides != (8,) for part in parts):
        return None
    shape, strides = (len(parts), len(first)), (min(steps, default=first.nbytes), 8)
    return np.lib.stride_tricks.as_strided(first, shape, strides, writeable=False)


class RunningMean:
    """Each block's mean over the realizations that know it, without keeping them all."""

    def __init__(self, first: Floats) -> None:
        self.differs = False
        self._some = first
        self._total = np.nan_to_num(first)
        self._count = np.isfinite(first).astype(np.int32)

    def add(self, values: Floats) -> None:
        self.differs |= bool(((values < self._some) | (values > self._some)).any())
        self._some = np.fmax(self._some, values)
        self._total += np.nan_to_num(values)
        self._count += np.isfinite(values)

    def result(self) -> Floats:
        if not self.differs:
            return self._some
        return np.where(self._count > 0, self._total / np.maximum(self._count, 1), np.nan)
