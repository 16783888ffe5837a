"""Where to draw the start of mining, or the direction in which it advances."""

import math
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.figures.view_settings import Subject

_ARROW_SHARE = 0.25  # of the grid's shorter side


@dataclass(frozen=True, eq=False)
class Steering:
    """A line in world coordinates, from `tail` to `head`: the start's flagpole, or an arrow."""

    tail: Floats
    head: Floats
    is_start: bool

    @property
    def label(self) -> str:
        return "Start" if self.is_start else "Advance"

    @classmethod
    def of(cls, subject: Subject, dug: Mask | None = None) -> Steering | None:
        """The pole stands on what is left of the rock, and reaches the top of the grid."""
        phases, grid = subject.study.phases, subject.model.grid
        top = grid.elevation(grid.count[2])
        if phases.start is not None:
            head = np.array([*phases.start, top])
            x, y, _ = np.clip(grid.to_local(head) / grid.size, 0, np.subtract(grid.count, 1))
            column = np.arange(grid.cell_count, step=grid.count[0] * grid.count[1])
            column += int(y) * grid.count[0] + int(x)
            left = subject.model.rock[column] & (True if dug is None else ~dug[column])
            ground = grid.elevation(int(np.flatnonzero(left).max(initial=-1)) + 1)
            return cls(np.array([*phases.start, ground]), head, is_start=True)
        if phases.direction is None:
            return None
        bearing, middle = math.radians(phases.direction), grid.to_world(grid.extent * [0.5, 0.5, 1])
        reach = _ARROW_SHARE * grid.extent[:2].min() / 2
        half = reach * np.array([math.sin(bearing), math.cos(bearing), 0.0])
        return cls(middle - half, middle + half, is_start=False)
