"""Where a period's ore goes when a process cannot take it all."""

import numpy as np

from mineplan_gui.arrays import Floats


def route(tonnes: Floats, margins: Floats, capacities: Floats) -> Floats:
    """The tonnes [process, block] that each process takes.

    Ore is served in the order of its margin. Once a process is full, what is left turns to its
    next best destination, which may be the dump.

    >>> route(np.array([10.0, 10.0]), np.array([[5.0, 9.0], [1.0, 2.0]]), np.array([14, 3]))
    array([[ 4., 10.],
           [ 3.,  0.]])
    """
    processes = np.arange(len(margins))[:, None]
    sent, offers = np.zeros(margins.shape), margins.copy()
    left, room = tonnes.copy(), capacities.astype(float)
    while True:
        best_margin = offers.max(axis=0)
        queue = np.flatnonzero((best_margin > 0) & (left > 0))
        queue = queue[np.argsort(-best_margin[queue], kind="stable")]
        choice, taken = offers[:, queue].argmax(axis=0), left[queue]
        excess = np.cumsum(taken * (choice == processes), axis=1) - room[:, None]
        turned_away = np.flatnonzero((excess > 0).any(axis=0))
        if not len(turned_away):
            sent[choice, queue] += taken
            return sent
        served = turned_away[0] + 1
        queue, choice, taken = queue[:served], choice[:served], taken[:served]
        full = choice[-1]
        taken[-1] -= excess[full, served - 1]
        sent[choice, queue] += taken
        left[queue] -= taken
        room = np.maximum(room - np.bincount(choice, taken, len(room)), 0.0)
        offers[full] = 0.0
