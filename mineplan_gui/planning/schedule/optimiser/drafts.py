"""A schedule in the making, and cutting an order of benches into periods.

Any order in which each piece of a bench comes after all that the bench needs can be cut into a
schedule that keeps the capacities and the limits on benches. So a search need only keep that order.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS
from mineplan_gui.solver.numba_compilation import ZERO, in_place_kernel, kernel_part

_SLACK = 1e-9
MINING, LIFE = range(2)
# A period's figures: the tonnes mined, and a mark that tells its pieces from any others. `estimate`
# adds the discounted cash, the share used of the fullest capacity, and three charges: for a feed
# below its minimum, for one that is not level, and for other limits broken.
ROCK, ORE, MARK, CASH, BUSY, SHORT, UNLEVEL, BROKEN, FIGURES = range(9)


class Pit(NamedTuple):
    """The benches, and the limits that no draft breaks.

    `loads` [stage, bench, (rock, *processes)] count against `capacities` [period, …], which are
    infinite for processes that may be sent more than they take.
    """

    loads: Floats
    stage_of_period: Ints
    capacities: Floats
    changes: Floats  # by period: the most by which the rock may differ from the period before
    phase: Ints
    place: Ints  # among its phase's benches
    cones: Ints  # [bench, phase]: how many of the phase's benches must come first
    max_benches: int
    is_in_sequence: bool  # a bench that must wait holds up all that follow


class Order(NamedTuple):
    """Pieces of benches to cut into periods, and where each period should end if no limit ends it.

    That is at the first of so much `rock`, so much `ore`, and so much rock mined in all (`ends`).
    """

    bench: Ints
    share: Floats
    rock: Floats
    ore: Floats
    ends: Floats
    firsts: Ints  # room to work, by phase
    waiting: Ints

    @classmethod
    def empty(cls, pit: Pit) -> Order:
        room, by_phase = _room(pit) + 1, np.zeros((2, pit.cones.shape[1]), np.intp)
        wishes = np.full((3, MOST_PERIODS), np.inf)
        return cls(np.zeros(room, np.intp), np.zeros(room), *wishes, *by_phase)


class Draft(NamedTuple):
    """Pieces of benches, period after period, with what `estimate` makes of each period."""

    bench: Ints
    share: Floats
    starts: Ints  # where each period's pieces begin, and then their end
    periods: Ints  # of MINING, and of the LIFE
    figures: Floats  # [period, figure]
    stock: Floats  # [period, realization, stockpile, trait], at the period's start

    @classmethod
    def empty(cls, pit: Pit, stock_shape: tuple[int, ...]) -> Draft:
        return cls(
            np.zeros(_room(pit), np.intp),
            np.zeros(_room(pit)),
            np.zeros(MOST_PERIODS + 1, np.intp),
            np.zeros(2, np.intp),
            np.zeros((MOST_PERIODS, FIGURES)),
            np.zeros((MOST_PERIODS + 1, *stock_shape)),
        )


def _room(pit: Pit) -> int:
    return 3 * len(pit.phase) + 3 * MOST_PERIODS


@in_place_kernel
def cut_into_periods(
    pit: Pit, order: Order, count: int, first: int, draft: Draft, room: Floats
) -> bool:
    """Deal `count` pieces out to the periods from `first` on; false if they take too many."""
    head, size, mined = ZERO, draft.starts[first], 0.0
    for period in range(first):
        mined += draft.figures[period, ROCK]
    for period in range(first, MOST_PERIODS):
        most = max(min(order.rock[period], order.ends[period] - mined), 0.0)
        least = 0.0
        if period:
            before = draft.figures[period - 1, ROCK]
            least = before - pit.changes[period]
            most = min(max(most, least), before + pit.changes[period])
        for limit in range(len(room)):
            room[limit] = pit.capacities[period, limit]
        room[0] = min(room[0], most)
        size = _fill_period(pit, order, head, count, period, least, draft, size, room)
        if size < 0:
            return False
        draft.starts[period + 1] = size
        mined += add_up_period(pit, draft, period)
        while head < count and order.share[head] == 0:
            head += 1
        if head == count:
            draft.periods[MINING] = period + 1
            return True
    return False


@in_place_kernel
def add_up_period(pit: Pit, draft: Draft, period: int) -> float:
    """Fill in a period's first figures from its pieces, and return its rock."""
    stage, rock, ore, mark = pit.stage_of_period[period], 0.0, 0.0, 0.0
    for piece in range(draft.starts[period], draft.starts[period + 1]):
        bench, share = draft.bench[piece], draft.share[piece]
        rock += share * pit.loads[stage, bench, 0]
        for limit in range(1, pit.loads.shape[2]):
            ore += share * pit.loads[stage, bench, limit]
        mark += share * (1 + (bench * bench * 40503 + bench * 9973 & 65535) / 65536)
    draft.figures[period, ROCK], draft.figures[period, ORE] = rock, ore
    draft.figures[period, MARK] = mark
    return rock


@kernel_part
def _fill_period(
    pit: Pit,
    order: Order,
    head: int,
    count: int,
    period: int,
    least: float,
    draft: Draft,
    size: int,
    room: Floats,
) -> int:
    """Take pieces until there is no room. One that must wait is passed, with all that need it."""
    stage, start, ore_room, is_any_waiting = (
        pit.stage_of_period[period],
        size,
        order.ore[period],
        False,
    )
    for phase in range(len(order.firsts)):
        order.firsts[phase] = order.waiting[phase] = len(pit.phase)
    for piece in range(head, count):
        bench, share = order.bench[piece], order.share[piece]
        if share == 0:
            continue
        phase, place = pit.phase[bench], pit.place[bench]
        order.firsts[phase] = min(order.firsts[phase], place)
        waits = place >= min(order.firsts[phase] + pit.max_benches, order.waiting[phase])
        if is_any_waiting and not waits:
            for other in range(len(order.waiting)):
                waits |= pit.cones[bench, other] > order.waiting[other]
        taken, ore, rock = share, 0.0, pit.loads[stage, bench, 0]
        for limit in range(0 if waits else len(room)):
            load = pit.loads[stage, bench, limit]
            waits |= load > 0 and limit > 0 and pit.capacities[period, limit] == 0
            ore += load if limit else 0.0
            if load > 0 and (taken - _SLACK * share) * load > room[limit]:
                taken = room[limit] / load
        if waits and pit.is_in_sequence:
            break
        if waits:
            is_any_waiting, order.waiting[phase] = True, min(order.waiting[phase], place)
            continue
        if ore > 0 and (taken - _SLACK * share) * ore > ore_room:
            taken = min(taken, max(ore_room / ore, least / rock))
        if taken > _SLACK or taken == share:
            slot = start
            while slot < size and draft.bench[slot] != bench:
                slot += 1
            if slot == len(draft.bench):
                return -1
            draft.share[slot] = taken + (draft.share[slot] if slot < size else 0.0)
            draft.bench[slot], size = bench, max(size, slot + 1)
            order.share[piece] = share - taken
            ore_room, least = ore_room - taken * ore, least - taken * rock
            for limit in range(len(room)):
                room[limit] = max(room[limit] - taken * pit.loads[stage, bench, limit], 0.0)
        if taken < share:
            break
    return size
