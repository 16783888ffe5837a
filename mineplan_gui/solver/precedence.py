"""Which cells need which: what every kind of precedence can tell."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.solver.lattice import Lattice


@dataclass(frozen=True, eq=False)
class Graph(ABC):
    """All that a solver asks of a precedence: the arcs among some cells of a grid of `shape`."""

    shape: tuple[int, int, int]

    @abstractmethod
    def lay_out(self, cells: Ints) -> Lattice:
        """The arcs among `cells`, which are ascending. There is at least one."""


@dataclass(frozen=True, eq=False)
class Precedence(Graph):
    """Which cells need which, on a grid of `shape` [z, y, x].

    A set of cells that holds all it needs is closed, and is passed around as a floor: an array that
    falls as the set grows. Under slopes it has each column's lowest level in the set.
    """

    @property
    @abstractmethod
    def arcs_per_cell(self) -> float: ...

    @abstractmethod
    def untouched(self) -> Ints:
        """The floor of no cells."""

    @abstractmethod
    def deepened(self, floor: Ints, cells: Ints) -> Ints:
        """A floor, lowered to hold `cells` and all that they need."""

    @abstractmethod
    def clear_of(self, marked: Mask) -> Ints:
        """The lowest floor that holds no marked cell."""

    @abstractmethod
    def cells_between(self, upper: Ints, lower: Ints) -> Ints:
        """The cells inside the floor `lower` and not inside `upper`, ascending."""

    @abstractmethod
    def inside(self, floor: Ints) -> Mask:
        """A flag per cell, [z, y, x]."""

    def depths(self, cells: Ints) -> Ints:
        """Benches from the top, or the like: a cell needs only cells of lesser depth."""
        return self.shape[0] - 1 - cells // (self.shape[1] * self.shape[2])

    def candidates(self, paying: Mask, solid: Mask, forbidden: Mask | None = None) -> Ints:
        """The cells that a best pit may hold, ascending, given a flag of each kind per cell.

        These are the paying cells that need nothing forbidden, with all that they need, less the
        air that needs only air.
        """
        if forbidden is not None:
            paying = paying.ravel() & self.inside(self.clear_of(forbidden)).ravel()
        deepest = self.deepened(self.untouched(), np.flatnonzero(paying))
        return self.cells_between(self.clear_of(solid), deepest)
