"""The coordinates of a table's rows, and the rows that fit no block: one message names them all."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks import size_limits
from mineplan_gui.formats.blocks.coordinate_columns import Triple
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import by, count_of, named_lines, number_list
from mineplan_gui.settings.block_model import GridSettings

SETTING = "model.reading.stray_rows"
# More than this share of the rows is a wrong grid, not slips of the hand.
_MOST_SHARE = 0.05


@dataclass
class StrayRows:
    """The rows of a table that fit no block, to be refused or dropped together."""

    table: RawTable
    axes: Triple
    may_drop: bool
    dropped: int = 0
    _found: list[tuple[Ints, str, str]] = field(default_factory=list)

    def are_few(self, rows: Ints) -> bool:
        total = self.table.row_count
        return len(rows) <= min(max(3, _MOST_SHARE * total), total / 2)

    def add(self, rows: Ints, fault: str, hint: str = "") -> None:
        """`rows` ascend, and `fault` is said of the first of them."""
        if len(rows):
            self._found.append((rows, fault, hint))

    def error(self, rows: Ints, fault: str, remedy: str, setting: str | None) -> InputError:
        place = number_list(self.table.columns[axis][rows[0]] for axis in self.axes)
        cause = f"The block at ({place.replace('nan', '?')}) {fault}."
        if len(rows) > 1:
            cause += f" See also {named_lines(self.table.lines[rows[1:]])}."
        return self.table.error(cause, remedy, setting, row=int(rows[0]))

    def settle(self, warnings: list[str]) -> None:
        """Refuse the rows found so far, or say that they were dropped."""
        if not self._found:
            return
        rows = np.unique(np.concatenate([found[0] for found in self._found]))
        _, fault, hint = min(self._found, key=lambda found: found[0][0])
        self._found.clear()
        if not self.may_drop:
            them = "the row" if len(rows) == 1 else "the rows"
            remedy = f"Correct {them}, or set {SETTING} to drop {them}. {hint}".strip()
            raise self.error(rows, fault, remedy, SETTING)
        self.dropped += len(rows)
        warnings.append(
            f"Dropped {count_of(len(rows), 'stray row')} of {self.table.file.name}: "
            f"{named_lines(self.table.lines[rows])}."
        )


@dataclass
class Points:
    """The x, y, z (`axes`) and `sizes` of a table's `kept` rows, which are all if that is None."""

    strays: StrayRows
    axes: list[Floats]
    sizes: list[Floats]
    kept: Ints | None = None

    def __len__(self) -> int:
        return len(self.axes[0])

    def rows(self, marked: Mask) -> Ints:
        return np.flatnonzero(marked) if self.kept is None else self.kept[marked]

    def drop(self, marked: Mask, fault: str, hint: str = "") -> bool:
        """Whether there was anything to drop."""
        if not marked.any():
            return False
        if marked.all():
            raise self.strays.error(self.rows(marked), fault, hint or "Correct the file.", None)
        self.strays.add(self.rows(marked), fault, hint)
        self.kept = self.rows(~marked)
        self.axes = [axis[~marked] for axis in self.axes]
        self.sizes = [size[~marked] for size in self.sizes]
        return True

    def drop_unusable(self) -> None:
        table = self.strays.table
        for axis, column in enumerate(self.strays.axes):
            values = self.axes[axis]
            if not -size_limits.FARTHEST < values.min() <= values.max() < size_limits.FARTHEST:
                fault = f"has no usable number in {table.label(column)}"
                self.drop(~(np.abs(values) < size_limits.FARTHEST), fault)
        for axis in range(len(self.sizes)):
            size = self.sizes[axis]
            usable = (size >= size_limits.SMALLEST_BLOCK) & (size < size_limits.FARTHEST)
            self.drop(~usable, "has no usable size")

    def drop_far(self, far: Mask) -> bool:
        hint = "If it is right, give the grid's origin, size and count."
        return self.drop(far, "is far from the rest of the model", hint)

    def drop_outside(self, outside: Mask, grid: Grid) -> bool:
        rows = self.rows(outside)
        fault = f"is outside the grid of {by(grid.count)} blocks from ({number_list(grid.origin)})"
        hint = "Check the grid's origin and count."
        if outside.all() or not (self.strays.are_few(rows) or self.strays.may_drop):
            raise self.strays.error(rows, fault, hint, "model.grid")
        return self.drop(outside, fault, hint)

    def check_grid(self, grid: Grid, given: GridSettings) -> None:
        """Refuse a grid that is too large, pointing at the row that stretches it most."""
        remark = ""
        if not given.count and grid.cell_count > 100 * len(self):
            axis = self.axes[int(np.argmax(grid.count))]
            distances = np.abs(axis - np.median(axis))
            line = self.strays.table.lines[self.rows(distances == distances.max())[0]]
            remark = f"The block farthest out is on line {line}."
        size_limits.check_grid(self.strays.table.file, grid, remark)
