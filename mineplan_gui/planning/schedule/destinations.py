"""Where a period's ore goes, once its prices are known and a process may be full.

An offer is a block at a process. Offers are taken in the order of their margins, while the block
has feed left and the process has room; so ore that is turned away goes to its next best
destination, which may be the dump.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.progress import Progress
from mineplan_gui.solver.numba_compilation import in_place_kernel

# The columns: these, each process's feed, each element's metal, then its grade times the feed.
CASH, OVERFLOW, FIRST_FEED = range(3)
_OFFERS_AT_ONCE = 10_000_000
_MOST_MOVES = 16  # for each offer; beyond that, sorting afresh is quicker
_FULL = -1.0


class MinedOre(NamedTuple):
    """The blocks that one period mines and that may pay at some process."""

    starts: Ints  # where the blocks of each of the period's entries begin, and then their end
    feed: Floats  # tonnes
    margins: Floats  # [process, block], in $/t at the study's prices
    unpriced: Floats  # at a factor on the price, a margin is `unpriced + factor * revenues`
    revenues: Floats
    break_even: Floats  # [process, block]: the tonnes sent at those prices if none were full
    yields: Floats  # [element, process, block]: metal from a tonne at a grade of one
    grades: Floats  # [element, block]


class _Queue(NamedTuple):
    """The offers, best first at the price in hand."""

    block: Ints
    process: Ints
    margins: Floats


class _Routing(NamedTuple):
    """Room to work at one price."""

    sent: Floats  # [process, block]
    moved: Ints  # the blocks of one entry that differ from break-even
    room: Floats  # per process, as it was when the last one filled
    used: Floats  # per process, since then
    left: Floats  # this and the rest are per block
    cash: Floats
    best_margin: Floats
    overflow: Floats
    tonnes_moved: Floats


def route_ore(ore: MinedOre, capacities: Floats, factors: Floats, progress: Progress) -> Floats:
    """[entry, path, column]: how each differs from break-even, at each path's factor on the price.

    Near prices order the offers nearly alike, so the paths are gone through from the lowest price
    to the highest, and the order is only mended.
    """
    (processes, blocks), elements = ore.margins.shape, len(ore.grades)
    changes = np.zeros((len(ore.starts) - 1, len(factors), FIRST_FEED + processes + 2 * elements))
    paths, factors = np.argsort(factors, kind="stable"), factors.copy()
    may_pay = ore.unpriced + factors.max() * ore.revenues > 0
    block, process = (each.astype(np.uint32) for each in np.nonzero(may_pay.T))
    unpriced, revenues = ore.unpriced[process, block], ore.revenues[process, block]
    sent, moved = np.empty((processes, blocks)), np.empty(blocks, np.uint32)
    routing = _Routing(sent, moved, *np.empty((2, processes)), *np.empty((5, blocks)))
    while len(paths):
        progress.check()
        order = np.argsort(-(unpriced + factors[paths[0]] * revenues), kind="stable")
        queue = _Queue(block[order], process[order], np.empty(len(order)))
        some = paths[: 1 + _OFFERS_AT_ONCE // (ore.margins.size + 1)]
        paths = paths[_route(ore, queue, routing, capacities.copy(), factors, some, changes) :]
    return changes


@in_place_kernel
def _route(
    ore: MinedOre,
    queue: _Queue,
    routing: _Routing,
    capacities: Floats,
    factors: Floats,
    paths: Ints,
    changes: Floats,
) -> int:
    """Go through the paths until the order needs too much mending, and count those done."""
    for done, path in enumerate(paths):
        if not _mend_order(ore, queue, factors[path]) and done:
            return done
        _take_offers(ore, queue, routing, capacities)
        _compare_blocks(ore, routing, factors[path])
        for entry in range(len(changes)):
            _add_up(ore, routing, ore.starts[entry], ore.starts[entry + 1], changes[entry, path])
    return len(paths)


@in_place_kernel
def _mend_order(ore: MinedOre, queue: _Queue, factor: float) -> bool:
    """An insertion sort that gives up when it has moved too much."""
    moves, last = 0, np.inf
    for start in range(len(queue.margins)):
        block, process, place = queue.block[start], queue.process[start], start
        margin = ore.unpriced[process, block] + factor * ore.revenues[process, block]
        if margin <= last:
            queue.margins[start] = last = margin
            continue
        while place > 0 and queue.margins[place - 1] < margin:
            queue.margins[place] = queue.margins[place - 1]
            queue.block[place] = queue.block[place - 1]
            queue.process[place] = queue.process[place - 1]
            place -= 1
        queue.block[place], queue.process[place], queue.margins[place] = block, process, margin
        moves += start - place
        if moves > _MOST_MOVES * len(queue.margins):
            return False
    return True


@in_place_kernel
def _take_offers(ore: MinedOre, queue: _Queue, routing: _Routing, capacities: Floats) -> None:
    room, used, left, open_processes = routing.room, routing.used, routing.left, len(capacities)
    for block in range(len(left)):
        left[block] = ore.feed[block]
    for each in range(len(room)):
        room[each], used[each] = capacities[each], 0.0
        for block in range(len(left)):
            routing.sent[each, block] = 0.0
    for place in range(len(queue.margins)):
        offered, process = queue.block[place], queue.process[place]
        if queue.margins[place] <= 0 or not open_processes:
            break
        taken = left[offered]
        if taken > 0 and room[process] != _FULL:
            used[process] += taken
            if used[process] > room[process]:
                taken -= used[process] - room[process]
                room[process] = _FULL
                open_processes -= 1
                for each in range(len(room)):
                    if room[each] != _FULL:
                        room[each], used[each] = max(room[each] - used[each], 0.0), 0.0
            routing.sent[process, offered] = taken
            left[offered] -= taken


@in_place_kernel
def _compare_blocks(ore: MinedOre, routing: _Routing, factor: float) -> None:
    """Each block against break-even, in loops plain enough for the processor's vector units."""
    cash, best, overflow = routing.cash, routing.best_margin, routing.overflow
    for block in range(len(cash)):
        cash[block] = best[block] = overflow[block] = routing.tonnes_moved[block] = 0.0
    for process in range(len(routing.sent)):
        sent, usual, margins = routing.sent[process], ore.break_even[process], ore.margins[process]
        unpriced, revenues = ore.unpriced[process], ore.revenues[process]
        for block in range(len(cash)):
            change = sent[block] - usual[block]
            rise = unpriced[block] + factor * revenues[block] - margins[block]
            cash[block] += change * margins[block] + sent[block] * rise
            routing.tonnes_moved[block] += abs(change)
        for block in range(len(cash)):
            margin = unpriced[block] + factor * revenues[block]
            turned_away = ore.feed[block] - sent[block]
            overflow[block] = turned_away if margin > best[block] else overflow[block]
            best[block] = max(best[block], margin)


@in_place_kernel
def _add_up(ore: MinedOre, routing: _Routing, start: int, end: int, totals: Floats) -> None:
    """The columns of one entry, whose blocks these are."""
    cash, overflow, count = 0.0, 0.0, np.uint64(0)
    for block in range(np.uint64(start), np.uint64(end)):
        cash += routing.cash[block]
        overflow += routing.overflow[block]
        routing.moved[count] = block
        count += np.uint64(routing.tonnes_moved[block] > 0)  # a branch here would be mispredicted
    totals[CASH], totals[OVERFLOW] = cash, overflow
    sent, usual, moved = routing.sent, ore.break_even, routing.moved[:count]
    for process in range(len(sent)):
        feed = 0.0
        for block in moved:
            feed += sent[process, block] - usual[process, block]
        totals[FIRST_FEED + process] = feed
    for element in range(len(ore.grades)):
        metal = grade_tonnes = 0.0
        for block in moved:
            recovered = feed = 0.0
            for process in range(len(sent)):
                change = sent[process, block] - usual[process, block]
                recovered += ore.yields[element, process, block] * change
                feed += change
            metal += recovered * ore.grades[element, block]
            grade_tonnes += feed * ore.grades[element, block]
        column = FIRST_FEED + len(sent) + element
        totals[column], totals[column + len(ore.grades)] = metal, grade_tonnes
