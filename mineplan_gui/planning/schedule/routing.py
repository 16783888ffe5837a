"""Taking a plan's blocks through the policy, period after period, along one price path or many."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.schedule.blending import Blend
from mineplan_gui.planning.schedule.destinations import (
    ROUNDING,
    Parcels,
    Plant,
    Queue,
    Routing,
    dispatch,
    room_to_blend,
)
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.planning.schedule.traits import Traits
from mineplan_gui.progress import Progress
from mineplan_gui.solver.numba_compilation import in_place_kernel, kernel_part

_OFFERS_AT_ONCE = 10_000_000
_MOST_MOVES = 16  # for each offer; beyond that, sorting afresh is quicker


class MovingPrices(NamedTuple):
    """Price paths: `factors` [path, period] scale the prices of these elements."""

    factors: Floats
    elements: Sequence[str]


class RoutedPeriod(NamedTuple):
    """One period's ore, and what the processes `earned` from it along each path.

    Where there is one path, `sent` [process and then stockpile, parcel] is where the ore went.
    """

    starts: Ints  # where the parcels of each of the period's entries begin, and then the stockpiles
    blocks: Ints  # the place of each of the mine's parcels among the plan's blocks
    ore: Parcels
    allowed: Mask
    sent: Floats
    earned: Floats


def route_periods(
    plan: Plan, carried: Traits, prices: MovingPrices | None, progress: Progress
) -> Iterator[RoutedPeriod]:
    """A period sees only its own rock, its own price, and the stockpiles as the last left them."""
    realization, appraisal = carried.realization, carried.appraisal
    rules, (blocks, bench_starts, _), (bench, share) = plan.rules, plan.rock, plan.entries
    plant, margins = plan.plant, appraisal.margins
    processes, piles, traits, best = (
        len(margins),
        len(plant.rehandling),
        [*margins, *carried.values],
        margins,
    )
    if prices:
        unpriced = blocks.appraise(realization, 0.0, prices.elements).margins
        traits += [*unpriced, *(margins - unpriced)]
        best = unpriced + prices.factors.max() * (margins - unpriced)
    paying = np.flatnonzero((best > 0).any(axis=0))
    feed, table = (
        blocks.tonnes[paying] * appraisal.feed_per_tonne,
        np.array([t[paying] for t in traits]),
    )
    in_ground = {name: blocks.grades(name, realization)[paying] for name in rules.sorted_on}
    firsts = np.searchsorted(paying, bench_starts)
    stock = np.zeros((len(prices.factors) if prices else 1, piles, len(table) + 1))

    for period, entries in enumerate(plan.entries_by_period):
        progress.check()
        sizes = firsts[bench[entries] + 1] - firsts[bench[entries]]
        starts = np.append(0, sizes.cumsum())
        places = np.arange(starts[-1]) + np.repeat(firsts[bench[entries]] - starts[:-1], sizes)
        tonnes = np.append(feed[places] * np.repeat(share[entries], sizes), np.zeros(piles))
        own = np.zeros((len(table), len(tonnes)))
        own[:, : len(places)] = table.take(places, axis=1)
        grades = {
            name: np.append(g[places], np.full(piles, np.inf)) for name, g in in_ground.items()
        }
        ore = Parcels(tonnes, own, rules.stockable(grades, len(tonnes)))
        allowed = rules.allowed(rules.stage_of_period[period], grades, len(tonnes))
        if not prices and rules.calendar.only_capacities_steer_ore:
            sent = tonnes * (own[:processes].argmax(axis=0) == np.arange(processes)[:, None])
            if (sent.sum(axis=1) <= plant.capacities[period] * (1 + ROUNDING)).all():
                earned = (sent * own[:processes]).sum()
                yield RoutedPeriod(starts, paying[places], ore, allowed, sent, np.array([earned]))
                continue
        factors = prices.factors[:, period].copy() if prices else np.zeros(0)
        if carried.must_remix:
            carried.remix(stock, prices.elements if prices else None)
        sent, takings = _route(ore, allowed, plant, period, factors, stock, progress)
        yield RoutedPeriod(starts, paying[places], ore, allowed, sent, takings)


def _route(
    ore: Parcels,
    allowed: Mask,
    plant: Plant,
    period: int,
    factors: Floats,
    stock: Floats,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """Near prices order the offers nearly alike, so the paths are gone through from the lowest
    price to the highest, and the order is only mended.
    """
    processes, count = len(allowed), len(ore.tonnes) - stock.shape[1]
    routing, earned = Routing.empty(plant, len(ore.tonnes)), np.zeros(len(stock))
    blend = room_to_blend(plant, len(ore.tonnes))

    if not len(factors):
        margins = ore.traits[:processes, :count]
        queue = Queue.of(margins, margins > 0)
        earned[0] = dispatch(ore, allowed, queue, plant, period, stock[0], routing, blend)
        return routing.sent, earned
    unpriced, revenues = np.split(ore.traits[-2 * processes :, :count], 2)
    paths, may_pay = np.argsort(factors, kind="stable"), unpriced + factors.max() * revenues > 0
    while len(paths):
        progress.check()
        queue = Queue.of(unpriced + factors[paths[0]] * revenues, may_pay)
        some = paths[: 1 + _OFFERS_AT_ONCE // (allowed.size + 1)]
        done = _along(
            ore, allowed, queue, plant, period, factors, some, stock, routing, blend, earned
        )
        paths = paths[done:]
    return routing.sent, earned


@in_place_kernel
def _along(
    ore: Parcels,
    allowed: Mask,
    queue: Queue,
    plant: Plant,
    period: int,
    factors: Floats,
    paths: Ints,
    stock: Floats,
    routing: Routing,
    blend: Blend | None,
    earned: Floats,
) -> int:
    """Go through the paths until the order needs too much mending, and count those done.

    The last traits are each process's margin at a price of nothing, and then its revenue.
    """
    traits, processes = ore.traits, len(allowed)
    for done, path in enumerate(paths):
        own, factor = stock[path], factors[path]
        for process in range(processes):
            unpriced, revenue = (
                len(traits) - 2 * processes + process,
                len(traits) - processes + process,
            )
            for parcel in range(len(ore.tonnes)):
                traits[process, parcel] = (
                    traits[unpriced, parcel] + factor * traits[revenue, parcel]
                )
            for pile in range(len(own)):
                own[pile, process] = own[pile, unpriced] + factor * own[pile, revenue]
        if not _mend_order(traits, queue) and done:
            return done
        earned[path] = dispatch(ore, allowed, queue, plant, period, own, routing, blend)
    return len(paths)


@kernel_part
def _mend_order(margins: Floats, queue: Queue) -> bool:
    """An insertion sort that gives up when it has moved too much."""
    moves, last = 0, np.inf
    for start in range(len(queue.margins)):
        parcel, process, place = queue.parcel[start], queue.process[start], start
        margin = margins[process, parcel]
        if margin <= last:
            queue.margins[start] = last = margin
            continue
        while place > 0 and queue.margins[place - 1] < margin:
            queue.margins[place] = queue.margins[place - 1]
            queue.parcel[place] = queue.parcel[place - 1]
            queue.process[place] = queue.process[place - 1]
            place -= 1
        queue.parcel[place], queue.process[place], queue.margins[place] = parcel, process, margin
        moves += start - place
        if moves > _MOST_MOVES * len(queue.margins):
            return False
    return True
