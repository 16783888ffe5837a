"""Splitting a jump, so that a phase can end inside it.

No charge per tonne divides a jump, but one that also grows with distance from a rich spot does.
Several spots and strengths are tried, and the part of greatest true value wins.
"""

from itertools import product

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.planning.phases.lagrangian_relaxation import NestedClosures, PitToDivide

# The charge at the jump's far side, as a share of the mean size of its values.
_STRENGTHS = (2.0, 8.0, 0.5)
_STEEPER = 3.0
_ROUNDS = 5
_FEW_CELLS = 8
_MOST_CENTRES = 6
_FEWEST_TRIALS = 2
_CELLS_IN_ALL_TRIALS = 45_000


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
    parts = []
    for _ in range(_ROUNDS):
        distances = np.hypot(*(pit.positions[jump, :2] - centre).T)
        values, load = pit.values[jump], charged[jump]
        rate = strength * np.abs(values).sum() / (load.sum() * np.ptp(distances) or 1.0)
        inside, jump = NestedClosures.over(
            pit, jump, values - rate * distances * load, load
        ).bracket(room)
        parts.append(inside)
        room, strength = room - pit.used(inside), strength * _STEEPER
        if len(jump) <= _FEW_CELLS:
            break
    # Any order that goes down bench by bench keeps the slope, wherever it stops.
    distances = np.hypot(*(pit.positions[jump, :2] - centre).T)
    jump = jump[np.lexsort((distances, pit.solver.precedence.depths(pit.cells[jump])))]
    fits = (pit.usage[:, jump].cumsum(axis=1) <= room[:, None]).all(axis=0)
    return np.sort(np.concatenate([*parts, jump[fits]]))
