"""The planner's starting point or direction of advance, as an order of the pit's blocks."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.settings.phases import Phases

_RANKS = np.linspace(0, 1, 101)
_START_SHARE = 0.1  # of the pit's tonnes: what it counts for to miss the start


def advances(grid: Grid, phases: Phases, cells: Ints) -> Floats:
    """How far along each cell lies in plan: from the starting point, or in the direction."""
    plan = grid.centres(cells)[:, :2]
    if phases.start is not None:
        return np.asarray(np.hypot(*(plan - phases.start).T))
    bearing = np.radians(phases.direction or 0.0)
    return np.asarray((plan - grid.origin[:2]) @ np.array([np.sin(bearing), np.cos(bearing)]))


@dataclass(frozen=True, eq=False)
class Steering:
    """The advances that part a pit into even shares, and its top block nearest to the start."""

    marks: Floats
    first_cell: int | None
    tonnes: float

    @classmethod
    def of(cls, pit: PitBlocks) -> "Steering | None":
        phases, cells = pit.mine.study.phases, pit.cells[pit.mine.model.rock[pit.cells]]
        if not phases.is_steered:
            return None
        along = advances(pit.mine.grid, phases, cells)
        first = int(cells[np.lexsort((-cells, along.round(6)))[0]]) if phases.start else None
        return cls(np.quantile(along, _RANKS), first, float(pit.tonnes.sum()))

    def amounts(self, blocks: PitBlocks) -> Floats:
        along = advances(blocks.mine.grid, blocks.mine.study.phases, blocks.cells)
        at_start = (blocks.cells == self.first_cell) * _START_SHARE * self.tonnes
        return np.column_stack([np.interp(along, self.marks, _RANKS) * blocks.tonnes, at_start])
