"""Measures of a spread of equally likely outcomes, taken along the first axis."""

import numpy as np

from mineplan_gui.arrays import Floats


def cvar(outcomes: Floats, tail: float) -> Floats:
    """The mean of the worst share of the outcomes; one that straddles it counts in part.

    >>> float(cvar(np.array([40.0, 10.0, 30.0, 20.0]), 0.375).round(2))
    13.33
    """
    weights = np.clip(tail * len(outcomes) - np.arange(len(outcomes)), 0.0, 1.0)
    return np.asarray(np.tensordot(weights / weights.sum(), np.sort(outcomes, axis=0), 1))


def chance_of_loss(outcomes: Floats) -> Floats:
    return np.asarray((outcomes < 0).mean(axis=0))
