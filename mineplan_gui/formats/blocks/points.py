"""The centres or indices of a table's rows, less the rows found to be stray."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.formats.blocks import limits
from mineplan_gui.formats.blocks.strays import Strays
from mineplan_gui.formats.blocks.wording import by, listed
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings


@dataclass
class Points:
    """`axes` (x, y, z) and `sizes` run over the `kept` rows, which are all if that is None."""

    strays: Strays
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
            if not -limits.FARTHEST < values.min() <= values.max() < limits.FARTHEST:
                fault = f"has no usable number in {table.label(column)}"
                self.drop(~(np.abs(values) < limits.FARTHEST), fault)
        for axis in range(len(self.sizes)):
            size = self.sizes[axis]
            usable = (size >= limits.SMALLEST_BLOCK) & (size < limits.FARTHEST)
            self.drop(~usable, "has no usable size")

    def drop_far(self, far: Mask) -> bool:
        hint = "If it is right, give the grid's origin, size and count."
        return self.drop(far, "is far from the rest of the model", hint)

    def drop_outside(self, outside: Mask, grid: Grid) -> bool:
        rows = self.rows(outside)
        fault = f"is outside the grid of {by(grid.count)} blocks from ({listed(grid.origin)})"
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
        limits.check_grid(self.strays.table, grid, remark)
