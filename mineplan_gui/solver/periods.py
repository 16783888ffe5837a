"""Precedence through time, and between whole sets of cells. No arc is ever listed."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Ints, Mask
from mineplan_gui.solver.lattice import Lattice
from mineplan_gui.solver.numba_compilation import in_place_kernel
from mineplan_gui.solver.precedence import Graph
from mineplan_gui.solver.zones import is_barred

MOST_POSITIONS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class ThroughPeriods(Graph):
    """A ring once for each period. Cell `node * periods + period` is "mined by that period's end".

    It needs what its node needs, by the same period, and itself by the next.
    """

    ring: Lattice

    @classmethod
    def of(cls, ring: Lattice, periods: int) -> ThroughPeriods:
        if ring.size * (periods + 1) > MOST_POSITIONS:
            raise ValueError("There are more cells and periods than the solver can number.")
        return cls((len(ring.positions), 1, periods), ring)

    def lay_out(self, cells: Ints) -> Lattice:
        """A node's periods lie side by side, and then a gap, where the last one's next falls."""
        ring, step = self.ring, self.shape[2] + 1
        nodes, periods = np.divmod(cells, self.shape[2])
        firsts, gates = ring.starts[:-1].astype(np.intp), ring.gates
        if len(ring.corners):
            never_barred = np.zeros(1, gates.boxes.dtype)
            gates = gates._replace(boxes=np.insert(gates.boxes, firsts, never_barred))
        return Lattice(
            (ring.positions[nodes] * step + periods).astype(np.uint32),
            ring.top * step,
            ring.size * step,
            np.insert(ring.offsets * step, firsts, 1),
            (ring.starts + np.arange(len(ring.starts))).astype(np.uint32),
            ring.kinds[nodes] if len(ring.kinds) else ring.kinds,
            ring.corners[nodes] if len(ring.corners) else ring.corners,
            gates,
        )


def arcs_between(ring: Lattice, sets: Ints) -> Ints:
    """Rows of a set and another in which it needs a node. `sets` numbers each node's, from 0."""
    count = int(sets.max()) + 1
    set_at, needs = np.full(ring.size, -1, np.int32), np.eye(count, dtype=bool)
    set_at[ring.positions] = sets
    _mark_needs(ring, set_at, needs)
    np.fill_diagonal(needs, False)
    return np.argwhere(needs)


@in_place_kernel
def _mark_needs(ring: Lattice, set_at: Ints, needs: Mask) -> None:
    for node, position in enumerate(ring.positions):
        kind, own = ring.kinds[node] if len(ring.kinds) else 0, set_at[position]
        for arc in range(ring.starts[kind], ring.starts[kind + 1]):
            target = position + ring.offsets[arc]
            if target >= ring.top:
                break
            other = set_at[target]
            if other >= 0 and not needs[own, other]:
                needs[own, other] = not (
                    len(ring.corners) and is_barred(ring.gates, arc, np.int64(ring.corners[node]))
                )
