"""Lagrangian relaxation of capacity: the nested pits that a charge per tonne gives.

The pit grows in jumps as the charge falls (the gap problem). No charge per tonne divides a jump,
but one that also grows with distance from a rich spot does. Several spots and strengths are
tried, and the part of greatest true value wins.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.solver.closures import CarriedFlow, Solver

_BOUND_TOLERANCE = 1e-3  # of the whole pit's value
# The charge at the jump's far side, as a share of the mean size of its values.
_STRENGTHS = (2.0, 8.0, 0.5)
_STEEPER = 3.0
_ROUNDS = 5
_FEW_CELLS = 8
_MOST_CENTRES = 6
_FEWEST_TRIALS = 2
_CELLS_IN_ALL_TRIALS = 45_000


class ValueBound(NamedTuple):
    """The corners of a line that no pit's value passes, at its own tonnes or at any more."""

    tonnes: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class PitToDivide:
    """The cells to divide, ascending. `usage` is [limit, cell]: tonnes of rock, then of ore.

    Parts of the pit are passed around as places: ascending indices into these arrays.
    """

    solver: Solver
    cells: Ints
    depths: Ints  # a cell needs only cells of lesser depth
    values: Floats
    usage: Floats
    positions: Floats  # rows of (x, y, z) in metres

    @cached_property
    def flow(self) -> CarriedFlow:
        """Shared by its chains, so a jump is divided from the flow that showed it to be one."""
        return CarriedFlow(self.solver, self.cells)

    def used(self, places: Ints) -> Floats:
        return np.asarray(self.usage[:, places].sum(axis=1))


@dataclass(eq=False)
class _Ring:
    """The cells between two known closures."""

    places: Ints
    values: Floats
    charged: Floats
    used: Floats
    multipliers: tuple[float, float] = (0.0, math.inf)  # those that mine all of it, and none
    is_jump: bool = False

    def peak(self) -> tuple[float, float]:
        """The load and value at which the bounds from the ring's two ends meet."""
        load, value = float(self.charged.sum()), float(self.values.sum())
        low, high = self.multipliers
        if self.is_jump or high <= low:
            return load, value
        at = min(max((value - low * load) / (high - low), 0.0), load)
        return at, value - low * (load - at)

    def doubt(self) -> float:
        """How far the peak stands above the straight line between the ends."""
        (at, value), load = self.peak(), float(self.charged.sum())
        return value - float(self.values.sum()) * (at / load if load else 1.0)


@dataclass(eq=False)
class NestedClosures:
    """The best closures of `values − λ·charged` as λ falls, found only where they are asked for.

    Between two known closures, try the λ at which they are worth the same. Either a better one
    lies between them, or none does: then the pit jumps from one to the other (the gap problem).
    """

    pit: PitToDivide
    _flow: CarriedFlow
    _rings: list[_Ring] = field(default_factory=list)

    @classmethod
    def over(
        cls,
        pit: PitToDivide,
        places: Ints,
        values: Floats,
        charged: Floats,
        flow: CarriedFlow | None = None,
    ) -> NestedClosures:
        """`values` and `charged` (the amount that λ is paid on) are given for `places`."""
        return cls(pit, flow or pit.flow, [_Ring(places, values, charged, pit.used(places))])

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

    def value_bound(self) -> ValueBound:
        """The Lagrangian bound, for a chain over an ultimate pit.

        The best closure at λ has value V and load T, so no pit of load t is worth more than
        V + λ·(t − T). The line is exact wherever `bracket` has been, and close elsewhere.
        """
        tolerance = _BOUND_TOLERANCE * abs(sum(float(ring.values.sum()) for ring in self._rings))
        index, corners = 0, [np.zeros(2)]
        while index < len(self._rings):
            ring, start = self._rings[index], corners[-1]
            if not ring.is_jump and ring.doubt() > tolerance:
                self._rings[index : index + 1] = self._divided(ring)
            else:
                end = np.array([ring.charged.sum(), ring.values.sum()])
                corners += [start + ring.peak(), start + end]
                index += 1
        return ValueBound(*np.array(corners).T.copy())

    def _divided(self, ring: _Ring) -> list[_Ring]:
        multiplier = float(ring.values.sum() / (ring.charged.sum() or 1.0))
        richer = self._flow.best(ring.places, ring.values - multiplier * ring.charged)
        if richer.all() or not richer.any():
            ring.is_jump = True
            return [ring]
        low, high = ring.multipliers
        return [
            _Ring(places, ring.values[part], ring.charged[part], self.pit.used(places), between)
            for part, between in ((richer, (multiplier, high)), (~richer, (low, multiplier)))
            for places in [ring.places[part]]
        ]

    def _places(self, start: int, end: int) -> Ints:
        parts = [ring.places for ring in self._rings[start:end]]
        return np.sort(np.concatenate([np.empty(0, np.intp), *parts]))


def part_of_jump(pit: PitToDivide, jump: Ints, charged: Floats, room: Floats) -> Ints:
    """A closed part of `jump` that fills the room; `charged` is given for the whole pit."""
    if not len(jump) or (pit.used(jump) <= room).all():
        return jump
    trial_count = max(_FEWEST_TRIALS, _CELLS_IN_ALL_TRIALS // len(jump))
    centres = _rich_spots(pit, jump, min(_MOST_CENTRES, trial_count))
    trials = list(product(_STRENGTHS, centres))[:trial_count]
    with ThreadPool() as pool:
        try:
            parts = list(pool.map(lambda trial: _grown(pit, jump, charged, room, *trial), trials))
        except KeyboardInterrupt:
            pit.solver.progress.cancel()  # only this thread sees Ctrl+C, and the pool would go on
            raise
    return max(parts, key=lambda part: float(pit.values[part].sum()))


def _rich_spots(pit: PitToDivide, jump: Ints, count: int) -> list[Floats]:
    """Points in plan: the centre of the jump's gains, then gains far from the points so far."""
    plan, gains = pit.positions[jump, :2], np.maximum(pit.values[jump], 0.0)
    spots = [np.average(plan, axis=0, weights=gains if gains.any() else None)]
    nearest = np.hypot(*(plan - spots[0]).T)
    while len(spots) < count and (pull := gains * nearest).any():
        spots.append(plan[pull.argmax()])
        nearest = np.minimum(nearest, np.hypot(*(plan - spots[-1]).T))
    return spots


def _grown(
    pit: PitToDivide, jump: Ints, charged: Floats, room: Floats, strength: float, centre: Floats
) -> Ints:
    """Take what fits, and split the smaller jump that is left with a steeper charge."""
    parts, flow = [], pit.flow.copy()
    for _ in range(_ROUNDS):
        distances = np.hypot(*(pit.positions[jump, :2] - centre).T)
        values, load = pit.values[jump], charged[jump]
        rate = strength * np.abs(values).sum() / (load.sum() * np.ptp(distances) or 1.0)
        inside, jump = NestedClosures.over(
            pit, jump, values - rate * distances * load, load, flow
        ).bracket(room)
        parts.append(inside)
        room, strength = room - pit.used(inside), strength * _STEEPER
        if len(jump) <= _FEW_CELLS:
            break
    # Any order that goes down bench by bench keeps the slope, wherever it stops.
    distances = np.hypot(*(pit.positions[jump, :2] - centre).T)
    jump = jump[np.lexsort((distances, pit.depths[jump]))]
    fits = (pit.usage[:, jump].cumsum(axis=1) <= room[:, None]).all(axis=0)
    return np.sort(np.concatenate([*parts, jump[fits]]))
