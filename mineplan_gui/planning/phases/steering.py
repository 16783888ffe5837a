"""The planner's starting point or direction of advance, as an order of the pit's blocks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.settings.phases import Phases

_RANKS = np.linspace(0, 1, 101)
_NEAR_BLOCKS = 3
_START_SHARE = 0.03  # of the pit's tonnes: what it counts for to miss the start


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
    def of(cls, pit: PitBlocks) -> Steering | None:
        phases, cells = pit.mine.study.phases, pit.cells[pit.mine.model.rock[pit.cells]]
        if not phases.is_steered:
            return None
        along = advances(pit.mine.grid, phases, cells)
        first = int(cells[np.lexsort((-cells, along.round(6)))[0]]) if phases.start else None
        return cls(np.quantile(along, _RANKS), first, float(pit.tonnes.sum()))

    def ranked_tonnes(self, blocks: PitBlocks) -> Floats:
        """The start itself ranks far below 0, so the first phase takes it."""
        along = advances(blocks.mine.grid, blocks.mine.study.phases, blocks.cells)
        at_start = (blocks.cells == self.first_cell) * _START_SHARE * self.tonnes
        return np.asarray(np.interp(along, self.marks, _RANKS) * blocks.tonnes - at_start)


def steering_warnings(
    model: BlockModel, phases: Phases, designs: Mapping[DesignName, Design]
) -> Iterator[str]:
    """Where the phases do not start or advance as they were asked to."""
    grid, key = model.grid, "phases.start" if phases.start else "phases.direction"
    for name, design in designs.items():
        cells = np.flatnonzero(design.phase if phases.is_steered else [])
        if not len(cells) or (name == "conventional" and (phases.shells or phases.surfaces)):
            continue
        along, number = advances(grid, phases, cells), design.phase[cells]
        if phases.start and (apart := along[number == 1].min()) > _NEAR_BLOCKS * max(grid.size[:2]):
            yield (
                f"The first {name} phase lies {apart:,.0f} {grid.unit} from the starting point. "
                f"Mining starts at the nearest part of the pit: check the coordinates in {key}."
            )
        sums = (
            np.bincount(number, each)[1:]
            for each in (along * model.tonnes[cells], model.tonnes[cells])
        )
        moments, tonnes = sums
        if (np.diff(moments / np.maximum(tonnes, 1e-9)) <= 0).any():
            yield (
                f"Not every {name} phase lies farther on than the last, as {key} asks: the slopes, "
                "the sizes and the width leave no room for it. Try fewer phases."
            )
