"""A block model in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask, freeze
from mineplan_gui.model.drillholes import DISTANCE_COLUMN, Simulation
from mineplan_gui.model.grid import Grid

_LEAST_SOLID = 0.95


@dataclass(frozen=True)
class Tally:
    """Statistics of an element, or the values or weights, as in the files: for checking them.

    Counts are of numbers, over all realizations. The range and plain mean leave the missing out.
    `unit` is a weight's as it was read, or the one that an element's heading states.
    """

    name: str
    known: int
    missing: int
    low: float
    mean: float
    high: float
    unit: str = ""


@dataclass(frozen=True, eq=False)
class BlockModel:
    """Rock on a grid, with either grades or block values in every realization.

    `rock` and `tonnes` have an entry per cell; air has no tonnes. Only the rock blocks in
    `listed` (cell numbers, ascending) carry data, and the rest of the rock is barren waste.
    `grades[element]` and `values` are [realization, listed block], finite, and grades are never
    negative. `columns` holds the file's other columns per listed block, as numbers (NaN where
    missing) or as text. `arcs`, where the file brings its own precedence, has rows of a cell and
    a cell that it needs; they stand in place of the slopes. `ground`, where a survey gave it, is
    [y, x]: its mean height over each column, above the grid's floor and no higher than its top.
    """

    grid: Grid
    rock: Mask
    tonnes: Floats
    listed: Ints
    grades: Mapping[str, Floats] = field(default_factory=dict)
    values: Floats | None = None
    columns: Mapping[str, AnyArray] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    has_filled_values: bool = False  # absent blocks were valued as waste, at the mining cost
    tallies: tuple[Tally, ...] = ()
    arcs: Ints | None = None
    simulation: Simulation | None = None  # how its grades were made, if from drillholes
    ground: Floats | None = None

    def __post_init__(self) -> None:
        freeze(self.rock, self.tonnes, self.listed, self.values, self.arcs, self.ground)
        freeze(*self.grades.values(), *self.columns.values())

    def __getstate__(self) -> dict[str, Any]:
        """What is derived is not sent to a cluster."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @property
    def realizations(self) -> int:
        return len(self.values if self.values is not None else next(iter(self.grades.values())))

    @property
    def is_simulated(self) -> Mask:
        """In a model from drillholes: which listed blocks were near enough to be simulated."""
        return np.isfinite(self.columns[DISTANCE_COLUMN])

    @cached_property
    def etype_grades(self) -> dict[str, Floats]:
        """Each listed block's mean grade over the realizations."""
        return {name: grades.mean(axis=0, dtype=float) for name, grades in self.grades.items()}

    @cached_property
    def mean_values(self) -> Floats | None:
        return None if self.values is None else self.values.mean(axis=0, dtype=float)

    @cached_property
    def top_level(self) -> int:
        """The highest bench with rock."""
        return int(np.flatnonzero(self.rock.reshape(self.grid.count[2], -1).any(axis=1))[-1])

    @cached_property
    def has_one_surface(self) -> bool:
        """Whether nearly all is rock below the highest rock. With arcs it may be only a pit."""
        covered, below = np.zeros(self.grid.shape[1:], bool), 0
        for bench in self.rock.reshape(self.grid.shape)[::-1]:
            covered |= bench
            below += int(np.count_nonzero(covered))
        return self.arcs is None and bool(np.count_nonzero(self.rock) >= _LEAST_SOLID * below)

    @cached_property
    def _row_of_cell(self) -> Ints:
        return self.on_grid(np.arange(len(self.listed), dtype=np.int32), -1)

    def rows(self, cells: Ints) -> Ints:
        """Each cell's place among the listed blocks, or -1."""
        return self._row_of_cell[cells]

    def on_grid(self, per_listed: AnyArray, elsewhere: float = 0.0) -> AnyArray:
        """Spread a quantity of the listed blocks over all cells."""
        per_cell = np.full(self.grid.cell_count, elsewhere, dtype=per_listed.dtype)
        per_cell[self.listed] = per_listed
        return per_cell

    def rock_among(self, cells: Ints) -> Mask:
        """A flag per cell of the grid."""
        marked = np.zeros(self.grid.cell_count, bool)
        marked[cells] = True
        return marked & self.rock

    def numbered(self, cells: Ints, numbers: Ints) -> Ints:
        """A number per cell of the grid: `numbers` at the rock among `cells`, and 0 elsewhere."""
        per_cell = np.zeros(self.grid.cell_count, np.min_scalar_type(numbers.max(initial=0)))
        per_cell[cells] = numbers * self.rock[cells]
        return per_cell

    def summary(self) -> dict[str, Any]:
        return {
            "blocks": int(np.count_nonzero(self.rock)),
            "tonnes": float(self.tonnes.sum()),
            "realizations": self.realizations,
            "origin": list(self.grid.origin),
            "size": list(self.grid.size),
            "count": list(self.grid.count),
            "rotation": self.grid.rotation,
            "length_unit": self.grid.unit,
        }
