"""The policy: where a period's ore goes, given only that ore, its prices and the stockpiles.

A parcel is ore that is alike throughout: a block in the valuation, a class of ore in the search,
and a stockpile in both. An offer is a parcel at a process. Offers are taken in the order of their
margins, while the parcel has ore left and the process has room; so ore that is turned away goes to
its next best destination. Minimum feeds and limits on grade then mend that choice, and what is left
is stocked or dumped.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.schedule.blending import Blend, Heap, pop, push, solve_blend
from mineplan_gui.solver.numba_compilation import ZERO, in_place_kernel, inlined, kernel_part

ROUNDING = 1e-8  # of a capacity: sums of tonnes must not spill crumbs
_OFF_GRADE_COST = 1e6  # for a feed that is off by its whole range of grades, in best margins


class Parcels(NamedTuple):
    """The mine's parcels, and then a column for each stockpile, which `dispatch` fills in.

    `traits` [trait, parcel] are per tonne: the margin at each process, the grade of each element,
    and whatever else a stockpile is to give back as its mean.
    """

    tonnes: Floats
    traits: Floats
    stockable: Mask  # [stockpile, parcel]: of at least its lowest grade


class Queue(NamedTuple):
    """The offers of the mine's parcels, best first."""

    parcel: Ints
    process: Ints
    margins: Floats

    @classmethod
    def of(cls, margins: Floats, among: Mask) -> Queue:
        """Both are [process, parcel]."""
        parcel, process = np.nonzero(among.T)
        order = np.argsort(-margins[process, parcel], kind="stable")
        parcel, process = parcel[order].astype(np.uint32), process[order].astype(np.uint32)
        return cls(parcel, process, margins[process, parcel])


class Plant(NamedTuple):
    """The processes, by [period, process], and the stockpiles, with a plan's policy for them.

    A limit keeps `sign * (grade - bound)` from being above 0 in the mean of a process's feed.
    """

    capacities: Floats
    min_feeds: Floats
    feed_targets: Floats
    limit_process: Ints
    limit_trait: Ints
    limit_sign: Floats
    limit_bound: Floats
    rehandling: Floats
    stock_capacities: Floats
    stock_margins: Floats
    stock_ranks: Floats  # the highest has first choice


class Routing(NamedTuple):
    """Where `dispatch` sent the ore, and its room to work in."""

    sent: Floats  # [process and then stockpile, parcel]
    fed: Floats  # by process
    left: Floats  # by parcel: of the mine's, this is dumped
    room: Floats
    heap: Heap

    @classmethod
    def empty(cls, plant: Plant, parcels: int) -> Routing:
        processes, limits = plant.capacities.shape[1], len(plant.limit_process)
        sent, columns = np.empty((processes + len(plant.rehandling), parcels)), parcels + 2 * limits
        heap = Heap(np.empty(processes * columns + 1), np.empty(processes * columns + 1, int))
        fed, room = np.empty((2, processes))
        return cls(sent, fed, np.empty(parcels), room, heap)


def room_to_blend(plant: Plant, parcels: int) -> Blend | None:
    """None where no feed needs mending. Numba then leaves that code out, and compiles sooner."""
    limits, has_rivals = len(plant.limit_process), plant.capacities.shape[1] > 1
    is_needed = limits or (has_rivals and plant.min_feeds.any())
    return Blend.empty(limits + 1, parcels + 2 * limits + 1) if is_needed else None


@in_place_kernel
def dispatch(
    ore: Parcels,
    allowed: Mask,
    queue: Queue,
    plant: Plant,
    period: int,
    stock: Floats,
    routing: Routing,
    blend: Blend | None,
) -> float:
    """Send a period's ore on its way, and return what the processes earn, less rehandling.

    `allowed` [process, parcel] is the cut-offs by hand. `stock` [stockpile, (*traits, tonnes)]
    holds each trait times the tonnes, and is brought up to the period's end.
    """
    sent, fed, processes, count = routing.sent, routing.fed, len(routing.fed), len(ore.tonnes)
    for pile in range(len(stock)):
        parcel, tonnes = count - len(stock) + pile, stock[pile, -1]
        ore.tonnes[parcel] = tonnes
        for trait in range(len(ore.traits)):
            mean = stock[pile, trait] / tonnes if tonnes else 0.0
            ore.traits[trait, parcel] = mean - plant.rehandling[pile] if trait < processes else mean
    for parcel in range(count):
        routing.left[parcel] = ore.tonnes[parcel]
    for destination in range(len(sent)):
        for parcel in range(count):
            sent[destination, parcel] = 0.0
    for process in range(processes):
        routing.room[process], fed[process] = _wanted(plant, period, process), 0.0

    _take_offers(ore, allowed, queue, len(stock), routing)
    if blend is not None:
        # Mending one process frees ore or room at the others, so the offers are taken up again.
        for process in range(processes):
            is_short = processes > 1 and fed[process] < plant.min_feeds[period, process]
            if is_short and _divert(ore, allowed, plant, period, process, routing):
                _take_offers(ore, allowed, queue, len(stock), routing)
        for process in range(processes):
            if _keep_grades(ore, allowed, plant, period, process, routing, blend):
                _take_offers(ore, allowed, queue, len(stock), routing)
    if len(stock):
        _stock_the_rest(ore, queue, plant, stock, routing)
        # Room that was left free to build up stock still takes ore that would be dumped.
        for process in range(processes):
            is_held = plant.feed_targets[period, process] < plant.capacities[period, process]
            for limited in plant.limit_process:
                is_held &= limited != process
            routing.room[process] = (
                plant.capacities[period, process] - fed[process] if is_held else 0.0
            )
        _take_offers(ore, allowed, queue, ZERO, routing)
    earned = 0.0
    for process in range(processes):
        for parcel in range(count):
            earned += sent[process, parcel] * ore.traits[process, parcel]
    return earned


@inlined
def _wanted(plant: Plant, period: int, process: int) -> float:
    return float(min(plant.capacities[period, process], plant.feed_targets[period, process]))


@kernel_part
def _take_offers(ore: Parcels, allowed: Mask, queue: Queue, piles: int, routing: Routing) -> None:
    """The offers of the last parcels, which are so many stockpiles, take turns with the queue's."""
    room, left, fed, sent, place = routing.room, routing.left, routing.fed, routing.sent, 0
    while True:
        best, pile, taker, is_open = 0.0, -1, 0, False
        for process in range(len(room)):
            is_open |= room[process] > 0
            for parcel in range(len(left) - piles, len(left)):
                if room[process] > 0 and left[parcel] > 0 and ore.traits[process, parcel] > best:
                    best, pile, taker = ore.traits[process, parcel], parcel, process
        if not is_open:
            return
        has_filled = False
        while place < len(queue.margins) and queue.margins[place] > best and not has_filled:
            offered, process = queue.parcel[place], queue.process[place]
            place += 1
            if left[offered] > 0 and room[process] > 0 and allowed[process, offered]:
                taken, space = left[offered], room[process]
                if space - taken < 2 * ROUNDING * fed[process]:
                    has_filled = True
                    taken = (
                        taken
                        if taken - space < ROUNDING * space + ROUNDING * fed[process]
                        else space
                    )
                room[process] = 0.0 if has_filled else space - taken
                sent[process, offered] += taken
                fed[process] += taken
                left[offered] -= taken
        if not has_filled:
            if pile < 0:
                return
            taken = min(left[pile], room[taker])
            sent[taker, pile] += taken
            fed[taker] += taken
            left[pile] -= taken
            room[taker] -= taken


@kernel_part
def _divert(
    ore: Parcels, allowed: Mask, plant: Plant, period: int, process: int, routing: Routing
) -> bool:
    """Bring a process up to its minimum with the others' ore that loses least by the change."""
    sent, fed, parcels, count = routing.sent, routing.fed, len(ore.tonnes), ZERO
    for other in range(len(fed)):
        for parcel in range(parcels):
            margin = ore.traits[process, parcel]
            if other != process and sent[other, parcel] and margin > 0 and allowed[process, parcel]:
                push(
                    routing.heap,
                    count,
                    ore.traits[other, parcel] - margin,
                    other * parcels + parcel,
                )
                count += 1
    for left in range(count, 0, -1):
        lack = plant.min_feeds[period, process] - fed[process]
        if lack <= 0:
            break
        other, parcel = divmod(pop(routing.heap, left), parcels)
        moved = max(
            min(sent[other, parcel], lack, fed[other] - plant.min_feeds[period, other]), 0.0
        )
        for each, change in ((other, -moved), (process, moved)):
            sent[each, parcel] += change
            fed[each] += change
            routing.room[each] -= change
    return count > 0


@kernel_part
def _keep_grades(
    ore: Parcels,
    allowed: Mask,
    plant: Plant,
    period: int,
    process: int,
    routing: Routing,
    blend: Blend,
) -> bool:
    """Choose a process's feed afresh if it is off grade, and close the process to further offers.

    The feed gives way to the limits down to its minimum; there the limits give way. The blend's
    columns are the parcels, each limit's miss, and then the slack of the capacity and each limit.
    """
    sent, parcels = routing.sent[process], len(ore.tonnes)
    limits, is_off = 0, False
    for limit in range(len(plant.limit_process)):
        if plant.limit_process[limit] == process:
            limits += 1
            excess, widest, bound = 0.0, 1e-300, plant.limit_bound[limit]
            for parcel in range(parcels):
                beyond = plant.limit_sign[limit] * (
                    ore.traits[plant.limit_trait[limit], parcel] - bound
                )
                blend.rows[limits, parcel] = beyond
                excess, widest = excess + beyond * sent[parcel], max(widest, abs(beyond))
            for parcel in range(parcels):
                blend.rows[limits, parcel] /= widest
            is_off |= excess > ROUNDING * bound * routing.fed[process]
            routing.room[process] = 0.0
    if not is_off:
        return False

    on_offer = best = 0.0
    for parcel in range(parcels):
        routing.left[parcel] += sent[parcel]
        blend.gains[parcel] = margin = ore.traits[process, parcel]
        blend.most[parcel] = (
            routing.left[parcel] if margin > 0 and allowed[process, parcel] else 0.0
        )
        on_offer, best = on_offer + blend.most[parcel], max(best, margin)
    for parcel in range(parcels):
        blend.most[parcel] /= on_offer
        blend.rows[0, parcel] = 1.0
    most = min(_wanted(plant, period, process), on_offer)
    first_slack = parcels + limits
    for column in range(parcels, first_slack + limits + 1):
        blend.gains[column] = -_OFF_GRADE_COST * best if column < first_slack else 0.0
        blend.most[column] = 2.0
        for row in range(limits + 1):
            is_miss = row and column == parcels + row - 1
            blend.rows[row, column] = (
                -1.0 if is_miss else 1.0 if column == first_slack + row else 0.0
            )
            blend.totals[row] = 0.0 if row else most / on_offer
    blend.most[first_slack] = max(most - plant.min_feeds[period, process], 0.0) / on_offer
    solve_blend(blend, limits + 1, first_slack + limits + 1, routing.heap)

    routing.fed[process] = 0.0
    for parcel in range(parcels):
        share = blend.x[parcel] if blend.x[parcel] > ROUNDING * blend.most[parcel] else 0.0
        is_whole = share > (1 - ROUNDING) * blend.most[parcel]
        sent[parcel] = routing.left[parcel] if is_whole else share * on_offer
        routing.left[parcel] -= sent[parcel]
        routing.fed[process] += sent[parcel]
    return True


@kernel_part
def _stock_the_rest(
    ore: Parcels, queue: Queue, plant: Plant, stock: Floats, routing: Routing
) -> None:
    """The stockpiles choose in turn, each the best that is left within its range and its room."""
    left, piles, ranks = routing.left, len(stock), plant.stock_ranks
    for pile in range(piles):
        tonnes, kept = stock[pile, -1], left[len(left) - piles + pile]
        share = kept / tonnes if kept > ROUNDING * tonnes else 0.0
        for column in range(stock.shape[1]):
            stock[pile, column] *= share
    place, last = 0, -1
    while place < len(queue.margins) and not left[queue.parcel[place]]:
        place += 1
    for _ in range(piles):
        pile = -1
        for each in range(piles):
            is_later = last < 0 or (-ranks[each], each) > (-ranks[last], last)
            if is_later and (pile < 0 or ranks[each] > ranks[pile]):
                pile = each
        last, room = pile, plant.stock_capacities[pile] - stock[pile, -1]
        for offer in range(place, len(queue.margins)):
            parcel, margin = queue.parcel[offer], queue.margins[offer]
            if room <= 0 or margin <= 0 or margin < plant.stock_margins[pile]:
                break
            if left[parcel] > 0 and ore.stockable[pile, parcel]:
                taken = min(left[parcel], room)
                routing.sent[len(routing.fed) + pile, parcel] += taken
                left[parcel] -= taken
                room -= taken
                stock[pile, -1] += taken
                for trait in range(len(ore.traits)):
                    stock[pile, trait] += taken * ore.traits[trait, parcel]
