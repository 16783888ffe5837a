"""Precedence that a file lists arc by arc. A floor has 0 for each cell inside it, and 1 outside."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.numba_compilation import kernel
from mineplan_gui.solver.precedence import Precedence


class _Lists(NamedTuple):
    """Arcs by cell: cell c leads to `heads[starts[c]:starts[c + 1]]`."""

    starts: Ints
    heads: Ints


@dataclass(frozen=True, eq=False)
class ListedPrecedence(Precedence):
    """Precedence by `arcs`: rows of a cell and a cell that it needs, with no cycle."""

    arcs: Ints

    def __post_init__(self) -> None:
        if not 0 <= self.arcs.min(initial=0) <= self.arcs.max(initial=0) < math.prod(self.shape):
            raise ValueError("The arcs must join cells of the grid.")

    @property
    def arcs_per_cell(self) -> float:
        return len(self.arcs) / max(int(np.count_nonzero(np.diff(self._needs.starts))), 1)

    def untouched(self) -> Ints:
        return np.ones(self.shape, np.int8)

    def deepened(self, floor: Ints, cells: Ints) -> Ints:
        lowered = floor.copy()
        _spread(lowered.reshape(-1), self._needs, np.asarray(cells, np.int64))
        return lowered

    def clear_of(self, marked: Mask) -> Ints:
        clear = self.untouched()
        _spread(clear.reshape(-1), self._needed_by, np.flatnonzero(marked))
        return 1 - clear

    def cells_between(self, upper: Ints, lower: Ints) -> Ints:
        return np.flatnonzero(lower < upper)

    def inside(self, floor: Ints) -> Mask:
        return np.equal(floor, 0)

    def lay_out(self, cells: Ints) -> Lattice:
        """Every node is a kind of its own."""
        nodes = np.arange(len(cells), dtype=np.uint32)
        return Lattice(nodes, len(cells), len(cells), *_among(self._needs, cells), kinds=nodes)

    def depths(self, cells: Ints) -> Ints:
        """A cell that needs one on its own bench, or below, counts as deeper than that one."""
        return self._depths[cells]

    @cached_property
    def _depths(self) -> Ints:
        depths = super().depths(np.arange(math.prod(self.shape)))
        _sink(depths, self._needed_by, np.diff(self._needs.starts))
        return depths

    @cached_property
    def _needs(self) -> _Lists:
        return _Lists(*_grouped(self.arcs[:, 0], self.arcs[:, 1], math.prod(self.shape)))

    @cached_property
    def _needed_by(self) -> _Lists:
        return _Lists(*_grouped(self.arcs[:, 1], self.arcs[:, 0], math.prod(self.shape)))


@kernel
def _grouped(tails: Ints, heads: Ints, cell_count: int) -> tuple[Ints, Ints]:
    starts, grouped = np.zeros(cell_count + 2, np.int64), np.empty(len(heads), np.int32)
    for tail in tails:
        starts[tail + 2] += 1
    for cell in range(cell_count):
        starts[cell + 2] += starts[cell + 1]
    for arc, tail in enumerate(tails):
        grouped[starts[tail + 1]] = heads[arc]
        starts[tail + 1] += 1
    return starts[:-1], grouped


@kernel
def _spread(unreached: Ints, lists: _Lists, seeds: Ints) -> None:
    """Clear the flag of every cell that the seeds lead to, by way of flagged cells."""
    waiting = np.empty(len(unreached), np.int32)
    for seed in seeds:
        waiting[0] = seed
        count = 1 if unreached[seed] else 0
        unreached[seed] = 0
        while count:
            count -= 1
            cell = waiting[count]
            for arc in range(lists.starts[cell], lists.starts[cell + 1]):
                head = lists.heads[arc]
                if unreached[head]:
                    waiting[count], unreached[head] = head, 0
                    count += 1


@kernel
def _sink(depths: Ints, needed_by: _Lists, unmet: Ints) -> None:
    """Put every cell deeper than those it needs, taking each when all of those are placed."""
    ready, count = np.empty(len(depths), np.int32), 0
    for cell in range(len(depths)):
        ready[count] = cell
        count += int(unmet[cell] == 0)
    while count:
        count -= 1
        cell = ready[count]
        for arc in range(needed_by.starts[cell], needed_by.starts[cell + 1]):
            tail = needed_by.heads[arc]
            depths[tail] = max(depths[tail], depths[cell] + 1)
            unmet[tail] -= 1
            if not unmet[tail]:
                ready[count] = tail
                count += 1


@kernel
def _among(needs: _Lists, cells: Ints) -> tuple[Ints, Ints]:
    """The offsets from node to node of the arcs among `cells`, and where each node's begin."""
    node_at, most = np.full(cells[-1] - cells[0] + 1, -1, np.int32), 0
    for node, cell in enumerate(cells):
        node_at[cell - cells[0]] = node
        most += needs.starts[cell + 1] - needs.starts[cell]
    offsets, starts, count = np.empty(most, np.int32), np.zeros(len(cells) + 1, np.uint32), 0
    for node, cell in enumerate(cells):
        for arc in range(needs.starts[cell], needs.starts[cell + 1]):
            place = needs.heads[arc] - cells[0]
            if 0 <= place < len(node_at) and node_at[place] not in (-1, node):
                offsets[count] = node_at[place] - node
                count += 1
        starts[node + 1] = count
    return offsets[:count], starts
