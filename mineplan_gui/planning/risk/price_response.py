"""What one period's ore earns at each of many prices, routed as `routing.route` would."""

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.progress import Progress
from mineplan_gui.solver.numba_kernels import in_place_kernel, inlined

_OFFERS_AT_ONCE = 10_000_000
_MOST_MOVES = 16  # for each offer; beyond that, sorting afresh is quicker


def processing_margins(
    factors: Floats,
    base: Floats,
    rise: Floats,
    feed: Floats,
    capacities: Floats,
    progress: Progress,
) -> Floats:
    """For each factor. A block's margin is `base + factor * rise`, as [process, block].

    An offer is a block at a process. Offers are taken in the order of their margins, while the
    block has feed left and the process has room. Near prices order them nearly alike, so the
    prices are gone through from low to high and the order is only mended.
    """
    levels, level_of_factor = np.unique(factors, return_inverse=True)
    process, block = np.nonzero(base + levels[-1] * rise > 0)
    base, rise = base[process, block], rise[process, block]
    earned, done = np.zeros(len(levels)), 0
    offers = base, rise, process.copy(), block.copy()
    scratch = np.empty(len(base)), np.empty(len(feed)), np.empty(len(capacities))
    while done < len(levels) and len(base):
        progress.check()
        order = np.argsort(-(base + levels[done] * rise), kind="stable")
        some = slice(done, done + 1 + _OFFERS_AT_ONCE // len(base))
        done += _earn(levels[some], order, *offers, feed, capacities.copy(), *scratch, earned[some])
    return np.asarray(earned[level_of_factor])


@in_place_kernel
def _earn(
    levels: Floats,
    order: Ints,
    base: Floats,
    rise: Floats,
    process: Ints,
    block: Ints,
    feed: Floats,
    capacities: Floats,
    margins: Floats,
    left: Floats,
    room: Floats,
    earned: Floats,
) -> int:
    """Fill in `earned` until the order needs too much mending, and count the levels done."""
    for level in range(len(levels)):
        for offer in range(len(order)):
            margins[offer] = base[offer] + levels[level] * rise[offer]
            left[block[offer]] = feed[block[offer]]
        if level and not _mended(order, margins):
            return level
        for index in range(len(room)):
            room[index] = capacities[index]
        for place in range(len(order)):
            offer = order[place]
            if margins[offer] <= 0:
                break
            taken = min(left[block[offer]], room[process[offer]])
            left[block[offer]] -= taken
            room[process[offer]] -= taken
            earned[level] += taken * margins[offer]
    return len(levels)


@inlined
def _mended(order: Ints, margins: Floats) -> bool:
    """An insertion sort, best first, that gives up when it has moved too much."""
    moves = 0
    for start in range(1, len(order)):
        offer, place = order[start], start
        while place > 0 and margins[order[place - 1]] < margins[offer]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = offer
        moves += start - place
        if moves > _MOST_MOVES * len(order):
            return False
    return True
