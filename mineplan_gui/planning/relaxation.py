"""Lagrangian relaxation of capacity: the nested pits that a charge per tonne gives."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.solver.closures import Solver


@dataclass(frozen=True, eq=False)
class Pit:
    """The cells to divide, ascending. `usage` is [limit, cell]: tonnes of rock, then of ore.

    Parts of the pit are passed around as places: ascending indices into these arrays.
    """

    solver: Solver
    cells: Ints
    values: Floats
    usage: Floats
    positions: Floats  # rows of (x, y, z) in metres

    def used(self, places: Ints) -> Floats:
        return np.asarray(self.usage[:, places].sum(axis=1))


@dataclass(eq=False)
class _Ring:
    places: Ints
    values: Floats
    charged: Floats
    used: Floats
    is_jump: bool = False


@dataclass(eq=False)
class Chain:
    """The best closures of `values − λ·charged` as λ falls, found only where they are asked for.

    Between two known closures, try the λ at which they are worth the same. Either a better one
    lies between them, or none does: then the pit jumps from one to the other (the gap problem).
    """

    pit: Pit
    _rings: list[_Ring] = field(default_factory=list)

    @classmethod
    def over(cls, pit: Pit, places: Ints, values: Floats, charged: Floats) -> "Chain":
        """`values` and `charged` (the amount that λ is paid on) are given for `places`."""
        return cls(pit, [_Ring(places, values, charged, pit.used(places))])

    def bracket(self, room: Floats) -> tuple[Ints, Ints]:
        """The largest closure of the chain that fits, and the jump that comes next."""
        index, room = 0, room.copy()
        while index < len(self._rings):
            ring = self._rings[index]
            if (ring.used <= room).all():
                room -= ring.used
                index += 1
            elif ring.is_jump:
                break
            else:
                self._rings[index : index + 1] = self._divided(ring)
        return self._places(0, index), self._places(index, index + 1)

    def _divided(self, ring: _Ring) -> list[_Ring]:
        multiplier = ring.values.sum() / (ring.charged.sum() or 1.0)
        cells = self.pit.cells[ring.places]
        richer = self.pit.solver.best(cells, ring.values - multiplier * ring.charged)
        if richer.all() or not richer.any():
            ring.is_jump = True
            return [ring]
        return [
            _Ring(places, ring.values[part], ring.charged[part], self.pit.used(places))
            for part in (richer, ~richer)
            for places in [ring.places[part]]
        ]

    def _places(self, start: int, end: int) -> Ints:
        parts = [ring.places for ring in self._rings[start:end]]
        return np.sort(np.concatenate([np.empty(0, np.intp), *parts]))
