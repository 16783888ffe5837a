"""The kernels that score phases from the totals of their benches: NPV, and tonnes out of place.

Totals are [label, depth, amount]. Label 0 is unused, and the last is for rock left unmined. The
amounts are value at break-even, rock and each process's ore; then any that `ScoreTerms` names.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined, kernel_part

VALUE, ROCK, FIRST_ORE = range(3)  # the amounts
LEAST_ROCK, MOST_ROCK, MOST_ORE = range(3)  # the sizes
CUT_OFFS = 8
_TONNES, _EARNINGS = range(2)  # of the ore below a cut-off, or in stock
_NO_TONNES = 1e-3  # what adding and taking away leaves of an empty bench
_TOO_SMALL = 3.0  # times the tonnes lacking: a token phase costs little else
_EMPTY_PHASE = 100.0  # times its least size: it has no wall left from which to grow again


class ScoreTerms(NamedTuple):
    """What a score is made of. `sizes` is [phase, (least rock, most rock, most ore)].

    Unless `pit_tonnes` is 0, the sizes of rock are for a pit so large, and follow it as it changes,
    down to `least_scale`. From a process's place in `low_grade` on, the amounts are the tonnes and
    the earnings of its ore below each of its cut-offs. At `steering` is the rock's tonnes times its
    rank along the advance, from 0 to 1. A place of 0 means no such amounts.

    `policy` has the number of the stockpile's cut-off, and then where each period ends: above 0, so
    many benches into the sequence; or else when the ore above cut-off number `-policy` fills a
    process. Cut-off 0 is break-even.

    Cash is discounted by period, so NPV has a ridge wherever a phase ends with one, and a search
    sticks there. `smoothing` is the share by which it is discounted within the period too.
    """

    capacities: Floats
    discounts: Floats
    overheads: Floats
    sizes: Floats
    pit_tonnes: float
    least_scale: float
    low_grade: Ints
    steering: int
    steering_charge: float
    stock_capacity: float
    rehandling: float
    policy: Floats
    smoothing: float = 0.0


class Sums(NamedTuple):
    """Room to work in."""

    period: Floats  # by amount
    stock: Floats  # [process, (tonnes, earnings)]
    ends: Floats  # as in the policy, of the last schedule
    before: Floats  # the policy, while a change is tried


@in_place_kernel
def scheduled_npv(benches: Floats, terms: ScoreTerms, sums: Sums) -> tuple[float, int]:
    """The NPV of mining in sequence, and the periods of mining.

    It is before closure and tax, and less any charge for mining out of turn. A period ends where
    the policy says, or at the mine's capacity. The calendar's last takes whatever is left.
    """
    mined, last = sums.period, len(terms.discounts) - 1
    is_simple = benches.shape[2] == FIRST_ORE + 1
    for amount in range(len(mined)):
        mined[amount] = 0.0
    for process in range(len(sums.stock)):
        sums.stock[process, _TONNES] = sums.stock[process, _EARNINGS] = 0.0
    now, npv, value, rock, ore = 0, 0.0, 0.0, 0.0, 0.0
    most_rock, most_ore = terms.capacities[0, 0], terms.capacities[0, 1]
    moment, fade = 0.0, terms.smoothing * (terms.discounts[0] / terms.discounts[1] - 1)
    for label in range(np.uint64(1), np.uint64(len(benches) - 1)):
        for depth in range(np.uint64(benches.shape[1])):
            more_rock, more_ore = benches[label, depth, ROCK], benches[label, depth, FIRST_ORE]
            if more_rock < _NO_TONNES or (
                is_simple and rock + more_rock <= most_rock and ore + more_ore <= most_ore
            ):  # most benches, so their sums stay in registers
                value += benches[label, depth, VALUE]
                moment += benches[label, depth, VALUE] * (rock + more_rock / 2)
                rock += more_rock
                ore += more_ore
                continue
            mined[VALUE], mined[ROCK], mined[FIRST_ORE], left = value, rock, ore, 1.0
            while True:
                place = (label - 1.0) * benches.shape[1] + depth + 1 - left
                taken = left if now == last else _fitting(benches, label, depth, terms, mined, now)
                taken = min(taken, left)
                if terms.policy[1 + now] > 0 and now < last:
                    taken = min(taken, max(terms.policy[1 + now] - place, 0.0))
                moment += (
                    taken * benches[label, depth, VALUE] * (mined[ROCK] + taken * more_rock / 2)
                )
                for amount in range(len(mined)):
                    mined[amount] += taken * benches[label, depth, amount]
                if taken == left:
                    break
                early = fade * (mined[VALUE] / 2 - moment / max(mined[ROCK], _NO_TONNES))
                cash = mined[VALUE] if is_simple else _close_period(terms, sums, now)
                npv += (cash + early) * terms.discounts[now]
                mined[VALUE] = mined[ROCK] = mined[FIRST_ORE] = moment = 0.0
                sums.ends[1 + now] = max(place + taken, _NO_TONNES)
                now, left = now + 1, left - taken
            value, rock, ore = mined[VALUE], mined[ROCK], mined[FIRST_ORE]
            most_rock, most_ore = terms.capacities[now, 0], terms.capacities[now, 1]
    mined[VALUE], mined[ROCK], mined[FIRST_ORE] = value, rock, ore
    filled = min(max(rock / max(most_rock, _NO_TONNES), ore / max(most_ore, _NO_TONNES)), 1.0)
    early = fade * (value / 2 - filled * moment / max(rock, _NO_TONNES))
    npv += (_close_period(terms, sums, now) + early) * terms.discounts[now]
    sums.ends[1 + now], periods = (len(benches) - 2) * benches.shape[1], now + 1
    while terms.stock_capacity and now < last:
        cash = _close_period(terms, sums, now + 1) * terms.discounts[now + 1]
        if cash <= terms.overheads[now + 2] - terms.overheads[now + 1]:
            break
        npv, now = npv + cash, now + 1
    if terms.steering:
        npv -= terms.steering_charge * _out_of_turn(benches, terms.steering)
    return float(npv - terms.overheads[now + 1]), periods


@inlined
def _fitting(
    benches: Floats, label: int, depth: int, terms: ScoreTerms, mined: Floats, now: int
) -> float:
    """The share of a bench for which the period has room."""
    share, cut_off = 1.0, -int(terms.policy[1 + now])
    for limit in range(1 if terms.policy[1 + now] > 0 else terms.capacities.shape[1]):
        load, used = benches[label, depth, ROCK + limit], mined[ROCK + limit]
        if limit and cut_off and terms.low_grade[limit - 1]:
            below = terms.low_grade[limit - 1] + 2 * (cut_off - 1)
            load, used = load - benches[label, depth, below], used - mined[below]
        room = terms.capacities[now, limit] - used
        if load > _NO_TONNES and share * load > room:
            share = max(room, 0.0) / load
    return share


@kernel_part
def _close_period(terms: ScoreTerms, sums: Sums, now: int) -> float:
    """Its cash. A full process turns away its poorest ore; one with room draws on the stock."""
    mined, stock, cash = sums.period, sums.stock, sums.period[VALUE]
    for process in range(len(stock)):
        first = terms.low_grade[process]
        surplus = mined[FIRST_ORE + process] - terms.capacities[now, 1 + process]
        if first and surplus > 0:
            lost = _earnings_of_poorest(mined, first, surplus)
            cash -= lost
            if terms.policy[0]:
                dumped = first + 2 * (int(terms.policy[0]) - 1)
                surplus, lost = surplus - mined[dumped + _TONNES], lost - mined[dumped + _EARNINGS]
            stocked = min(surplus, terms.stock_capacity - stock[process, _TONNES])
            if stocked > 0:
                stock[process, _TONNES] += stocked
                stock[process, _EARNINGS] += lost * stocked / surplus
        elif first and stock[process, _TONNES] > _NO_TONNES:
            tonnes, earnings = stock[process, _TONNES], stock[process, _EARNINGS]
            share = min(-surplus / tonnes, 1.0)
            cash += share * max(earnings - terms.rehandling * tonnes, 0.0)
            stock[process, _TONNES] -= share * tonnes
            stock[process, _EARNINGS] -= share * earnings
    for amount in range(len(mined)):
        mined[amount] = 0.0
    return float(cash)


@inlined
def _earnings_of_poorest(mined: Floats, first: int, tonnes: float) -> float:
    """Between two cut-offs, what a tonne earns is taken to rise evenly."""
    below = earned = last_mean = 0.0
    for place in range(first, first + 2 * CUT_OFFS, 2):
        between, earnings = mined[place + _TONNES] - below, mined[place + _EARNINGS] - earned
        if between > _NO_TONNES:
            mean, part = earnings / between, tonnes - below
            if part <= between:
                least = (last_mean + mean) / 2 if last_mean else 0.0
                return float(earned + part * (least + (mean - least) * part / between))
            below, earned, last_mean = below + between, earned + earnings, mean
    return earned


@in_place_kernel
def excess_tonnes(totals: Floats, terms: ScoreTerms) -> float:
    """By how much phases are too large, too small or out of turn. `totals` is [label, amount]."""
    sizes, excess, mined = terms.sizes, 0.0, 0.0
    for phase in range(len(sizes)):
        mined += totals[phase + 1, ROCK]
    scale = max(mined / terms.pit_tonnes, terms.least_scale) if terms.pit_tonnes else 1.0
    for phase in range(len(sizes)):
        rock, ore = totals[phase + 1, ROCK], 0.0
        for process in range(len(terms.low_grade)):
            ore += totals[phase + 1, FIRST_ORE + process]
        excess += max(
            _TOO_SMALL * (scale * sizes[phase, LEAST_ROCK] - rock),
            rock - scale * sizes[phase, MOST_ROCK],
            0.0,
        )
        excess += max(ore - sizes[phase, MOST_ORE], 0.0)
        if rock < _NO_TONNES:
            excess += _EMPTY_PHASE * sizes[phase, LEAST_ROCK]
    return excess


@inlined
def _out_of_turn(benches: Floats, steering: int) -> float:
    """How much farther on a phase's pit lies, on average, than the first slice of its tonnes."""
    rock = ranked = all_ranked = squares = 0.0
    for label in range(1, len(benches) - 1):
        all_ranked, squares = all_ranked + ranked, squares + rock * rock
        for depth in range(benches.shape[1]):
            rock += benches[label, depth, ROCK]
            ranked += benches[label, depth, steering]
    return (all_ranked - squares / max(2 * rock, _NO_TONNES)) / max(len(benches) - 3, 1)
