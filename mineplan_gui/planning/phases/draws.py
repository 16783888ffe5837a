"""Seeded random draws for the kernels that search for phases."""

import math

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.solver.numba_compilation import inlined

_SEED = 0x9E3779B97F4A7C15
_STEPS = 1 << 24


def seeded(number: int = 0) -> Ints:
    """The state of a generator."""
    return np.array([_SEED * (2 * number + 1) % 2**64], np.uint64)


@inlined
def below(random: Ints, count: int) -> int:
    """A xorshift draw from 0 to `count` - 1."""
    state = random[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    random[0] = state
    return int(np.int64(((state >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def allowed_loss(random: Ints, temperature: float) -> float:
    """By how much the next move may lower the score, under Metropolis's rule."""
    return -temperature * math.log((below(random, _STEPS) + 1) / _STEPS)
