"""Which cells need which, on a grid.

Every cell needs the one above it, so a closed set of cells is a floor: per column, the lowest
level inside it, or the number of levels where the column is untouched.
"""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.solver.compiling import kernel


@dataclass(frozen=True, eq=False)
class Precedence:
    """A grid's shape [z, y, x] and the (dz, dy, dx) offsets that each of its cells needs."""

    shape: tuple[int, int, int]
    pattern: Ints

    def untouched(self) -> Ints:
        return np.full(self.shape[1:], self.shape[0], dtype=np.int64)

    def deepened(self, floor: Ints, cells: Ints) -> Ints:
        """A closed floor, lowered to hold `cells` and all that they need."""
        lowered = floor.copy()
        levels, columns = np.divmod(cells, floor.size)
        np.minimum.at(lowered.reshape(-1), columns, levels)
        _close(lowered, floor, self.pattern, self.shape[0])
        return lowered

    def cells_between(self, upper: Ints, lower: Ints) -> Ints:
        """The cells inside the floor `lower` and not inside `upper`, ascending."""
        return _cells_between(upper, lower, self.shape[0])

    def candidates(self, paying: Mask, solid: Mask) -> Ints:
        """The cells that a best pit may hold, ascending, given a flag of each kind per cell.

        These are the cones of the paying cells, less the air that has only air in its cone.
        """
        levels = self.shape[0]
        deepest = self.deepened(self.untouched(), np.flatnonzero(paying))
        # Turned upside down and end for end, "needs something solid" is a closure too.
        heights = _heights(solid.reshape(self.shape))
        turned = np.ascontiguousarray(levels - heights[::-1, ::-1])
        _close(turned, self.untouched(), self.pattern, levels)
        return self.cells_between(np.ascontiguousarray(levels - turned[::-1, ::-1]), deepest)


def _heights(solid: Mask) -> Ints:
    """Per column, the level just above its highest solid cell."""
    heights = np.zeros(solid.shape[1:], dtype=np.int64)
    for level in range(len(solid), 0, -1):
        np.copyto(heights, level, where=solid[level - 1] & (heights == 0))
        if heights.all():
            break
    return heights


@kernel
def _close(floor: Ints, closed: Ints, pattern: Ints, levels: int) -> None:
    """Lower `floor` until it is closed. Only columns below `closed` can need anything new."""
    rows, columns = floor.shape
    for level in range(levels - 1):
        for y in range(rows):
            for x in range(columns):
                if floor[y, x] != level or closed[y, x] <= level:
                    continue
                for arc in range(len(pattern)):
                    z, row, column = (
                        level + pattern[arc, 0],
                        y + pattern[arc, 1],
                        x + pattern[arc, 2],
                    )
                    if z >= levels:
                        break
                    if 0 <= row < rows and 0 <= column < columns and floor[row, column] > z:
                        floor[row, column] = z


@kernel
def _cells_between(upper: Ints, lower: Ints, levels: int) -> Ints:
    tops, bottoms = upper.ravel(), lower.ravel()
    total = 0
    for column in range(len(tops)):
        total += max(tops[column] - bottoms[column], 0)
    cells = np.empty(total, dtype=np.int64)
    count = 0
    for level in range(levels):
        for column in range(len(tops)):
            if bottoms[column] <= level < tops[column]:
                cells[count] = level * len(tops) + column
                count += 1
    return cells
