"""How good a draft is: the valuation's own policy, on classes of ore in place of blocks."""

from typing import NamedTuple

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.planning.schedule.blending import Blend
from mineplan_gui.planning.schedule.destinations import (
    ROUNDING,
    Parcels,
    Plant,
    Queue,
    Routing,
    dispatch,
)
from mineplan_gui.planning.schedule.optimiser.drafts import (
    BROKEN,
    BUSY,
    CASH,
    FIGURES,
    LIFE,
    MARK,
    MINING,
    ORE,
    ROCK,
    SHORT,
    UNLEVEL,
    Draft,
    Pit,
)
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel_part

_THIN_CASH = 5e-4  # of the pit's worth: a last few realizations' stock keeps no mill open for less
_FEED_BEFORE_MOVEMENT = 5.0
_CHANGE_BEFORE_FEED = 10.0
_LIMITS_BEFORE_BALANCE = 30.0
_FOR_ANY_BREACH = 0.1
_FOR_DELAY = 1.3  # times what a delay would gain
# These settle near ties for the tidier plan: for each period, each one that mines next to nothing,
# and each piece of a bench.
_FOR_A_PERIOD, _FOR_A_CRUMB, _FOR_A_PIECE = 1e-6, 1e-4, 1e-7


class Orebody(NamedTuple):
    """The classes of ore, in the realizations that the planner believes."""

    tonnes: Floats  # [bench, realization, class]
    at_break_even: Floats  # [bench, realization, (*each process's feed, what they earn)]
    other_cash: Floats  # by bench: its value, less what its classes earn at break-even
    parcels: Parcels
    allowed: Mask  # [stage, process, parcel]
    queue: Queue
    only_capacities_steer_ore: bool


class Aims(NamedTuple):
    """What a draft is judged by. Sums of money are weighed against `money`, the pit's worth."""

    discounts: Floats
    running_costs: Floats
    money: float
    margin: float  # of a mean tonne of ore
    safety: float  # a factor on the minimum feeds, where classes may not be fed as their blocks are
    level_rock: float  # the pit's rock and each process's ore, spread over the shortest life
    level_feeds: Floats
    is_balanced: bool
    must_stock_surplus: bool


class Scratch(NamedTuple):
    """Room to work in."""

    routing: Routing
    feeds: Floats  # by process, as a mean over the realizations
    loads: Floats  # as in `Pit`, or in `Orebody.at_break_even`
    work: Floats  # its one number counts the work done, in rough nanoseconds


@in_place_kernel
def estimate(
    pit: Pit,
    ore: Orebody,
    plant: Plant,
    aims: Aims,
    draft: Draft,
    first: int,
    known: Draft,
    is_same_policy: bool,
    scratch: Scratch,
    blend: Blend | None,
) -> None:
    """Fill in the figures from period `first` on, but take from `known` those that cannot differ.

    After the mining, the life runs on while the stock pays, and has kept up the minimum feed.
    """
    figures, mining, has_stock = draft.figures, draft.periods[MINING], len(plant.rehandling) > 0
    is_same_stock = is_same_policy
    for period in range(first, len(figures) if has_stock else mining):
        if period >= mining:
            draft.starts[period + 1] = draft.starts[period]
            figures[period, ROCK] = figures[period, ORE] = figures[period, MARK] = 0.0
        is_known = period < min(mining, known.periods[MINING]) and (is_same_stock or not has_stock)
        for figure in range(MARK + 1):
            ours, theirs = figures[period, figure], known.figures[period, figure]
            is_known &= abs(ours - theirs) <= 1e-12 * ours
        if is_known:
            for figure in range(CASH, FIGURES):
                figures[period, figure] = known.figures[period, figure]
            copy_stock(known.stock, period + 1, draft.stock, period + 1)
        else:
            is_same_stock = False
            is_fed = _value_period(pit, ore, plant, aims, draft, period, scratch, blend)
            if period >= mining and (
                not is_fed or figures[period, CASH] <= 0 or figures[period - 1, SHORT] > 0
            ):
                return
        draft.periods[LIFE] = period + 1


@kernel_part
def copy_stock(source: Floats, period: int, target: Floats, to_period: int) -> None:
    for realization in range(source.shape[1]):
        for pile in range(source.shape[2]):
            for trait in range(source.shape[3]):
                target[to_period, realization, pile, trait] = source[
                    period, realization, pile, trait
                ]


@inlined
def _value_period(
    pit: Pit,
    ore: Orebody,
    plant: Plant,
    aims: Aims,
    draft: Draft,
    period: int,
    scratch: Scratch,
    blend: Blend | None,
) -> bool:
    """Whether there was feed enough to stay open for."""
    routing, feeds, loads, parcels = scratch.routing, scratch.feeds, scratch.loads, ore.parcels
    start, end, processes = draft.starts[period], draft.starts[period + 1], len(feeds)
    _, realizations, classes = ore.tonnes.shape
    allowed, discount = ore.allowed[pit.stage_of_period[period]], aims.discounts[period]
    earned = off_grade = dumped = 0.0
    is_always_fed, work = True, 0.0
    copy_stock(draft.stock, period, draft.stock, period + 1)
    for process in range(processes):
        feeds[process] = 0.0
    for realization in range(realizations):
        fits, fed = ore.only_capacities_steer_ore, 0.0
        for column in range(processes + 1 if fits else 0):
            loads[column] = 0.0
            for piece in range(start, end):
                by_bench = ore.at_break_even[draft.bench[piece], realization, column]
                loads[column] += draft.share[piece] * by_bench
            if column < processes:
                fits &= loads[column] <= plant.capacities[period, column] * (1 + ROUNDING)
        if fits:
            earned += loads[processes]
        else:
            for each in range(classes):
                parcels.tonnes[each] = 0.0
            for piece in range(start, end):
                bench, share = draft.bench[piece], draft.share[piece]
                for each in range(classes):
                    parcels.tonnes[each] += share * ore.tonnes[bench, realization, each]
            stock = draft.stock[period + 1, realization]
            earned += dispatch(parcels, allowed, ore.queue, plant, period, stock, routing, blend)
            off_grade += _off_grade(parcels, plant, routing)
            for each in range(classes if aims.must_stock_surplus else 0):
                dumped += routing.left[each]
            passes = 2 * processes + len(stock) + 6 * len(plant.limit_sign) + (end - start) / 8
            work += 150 + 2.5 * classes * passes
        for process in range(processes):
            feed = loads[process] if fits else routing.fed[process]
            feeds[process] += feed / realizations
            fed += feed
        is_always_fed &= fed > 0
    scratch.work[0] += work + realizations * (10 + 3 * (end - start))

    cash = earned / realizations - aims.running_costs[period]
    for piece in range(start, end):
        cash += draft.share[piece] * ore.other_cash[draft.bench[piece]]
    figures = draft.figures[period]
    figures[CASH] = cash * discount
    figures[BUSY] = figures[ROCK] / max(pit.capacities[period, 0], 1e-300)
    figures[SHORT] = figures[UNLEVEL] = 0.0
    surplus = figures[ORE]
    for process in range(processes):
        capacity, feed = plant.capacities[period, process], feeds[process]
        surplus -= capacity
        figures[BUSY] = max(figures[BUSY], max(feed, figures[ORE]) / max(capacity, 1e-300))
        needed = min(plant.min_feeds[period, process] * aims.safety, capacity) * (1 - ROUNDING)
        if feed < needed and period and plant.capacities[period - 1, process]:
            figures[SHORT] += _more_than_in_proportion(1 - feed / needed)
        level = min(aims.level_feeds[process], capacity)
        if aims.is_balanced and feed < level:
            figures[UNLEVEL] += _FEED_BEFORE_MOVEMENT * _more_than_in_proportion(1 - feed / level)
    wasted = max(min(surplus, dumped / realizations), 0.0)
    figures[BROKEN] = off_grade / realizations + 10 * wasted * aims.margin / aims.money
    return bool(is_always_fed or figures[CASH] > _THIN_CASH * aims.money)


@kernel_part
def _more_than_in_proportion(lack: float) -> float:
    """So that a lack which cannot be mended is spread."""
    return lack + lack * lack


@kernel_part
def _off_grade(parcels: Parcels, plant: Plant, routing: Routing) -> float:
    """By how much the feeds pass their limits, as shares of them."""
    total = 0.0
    for limit in range(len(plant.limit_sign)):
        process, bound, contained = plant.limit_process[limit], plant.limit_bound[limit], 0.0
        for parcel in range(len(parcels.tonnes)):
            contained += (
                routing.sent[process, parcel] * parcels.traits[plant.limit_trait[limit], parcel]
            )
        allowed = bound * routing.fed[process]
        excess = plant.limit_sign[limit] * (contained - allowed)
        total += excess / max(allowed, contained) if excess > 1e-6 * allowed else 0.0
    return total


@in_place_kernel
def judge(pit: Pit, aims: Aims, draft: Draft) -> tuple[float, float]:
    """The draft's merit, and by how much it breaks limits; both as shares of the pit's worth.

    Merit is NPV before tax, less unevenness where the aim is balance. Where all that is left loses
    money, NPV would rise with every delay, so there the capacity that is left unused is charged
    for. Closure is left out, or the mill would be starved to put it off.
    """
    figures, mining, life = draft.figures, draft.periods[MINING], draft.periods[LIFE]
    later, broken = 0.0, 0.0
    merit = -_FOR_A_PERIOD * life - _FOR_A_PIECE * draft.starts[mining]
    by_delay = _FOR_DELAY * (aims.discounts[0] / aims.discounts[1] - 1)
    for period in range(life - 1, -1, -1):
        cash, rock = figures[period, CASH], figures[period, ROCK]
        if period < life - 1:
            later += min(later, later + cash, 0.0) * max(1 - figures[period, BUSY], 0.0) * by_delay
            merit -= figures[period, UNLEVEL]
            broken += figures[period, SHORT]
        later += cash
        merit -= _FOR_A_CRUMB if 0 < rock < 0.01 * aims.level_rock else 0.0
        broken += figures[period, BROKEN]
        if 0 < period < mining:
            rise = rock - figures[period - 1, ROCK]
            excess = (abs(rise) - pit.changes[period]) / aims.level_rock
            broken += _CHANGE_BEFORE_FEED * excess if excess > ROUNDING else 0.0
            if aims.is_balanced and (rise > 0 or period < mining - 1):
                merit -= abs(rise) / aims.level_rock
    return merit + later / aims.money, broken * (_LIMITS_BEFORE_BALANCE if aims.is_balanced else 1)


@inlined
def score(merit: float, broken: float) -> float:
    """What drafts are ranked by. Keeping the limits exactly counts for more than nearly."""
    return merit - broken - (_FOR_ANY_BREACH if broken > 0 else 0.0)
