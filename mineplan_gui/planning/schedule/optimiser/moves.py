"""The annealer's inner loop: change the order, the rates or the policy a little, and judge that."""

import math
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.blending import Blend
from mineplan_gui.planning.schedule.destinations import Plant
from mineplan_gui.planning.schedule.optimiser.drafts import (
    FIGURES,
    LIFE,
    MINING,
    ORE,
    ROCK,
    Draft,
    Order,
    Pit,
    cut_into_periods,
)
from mineplan_gui.planning.schedule.optimiser.estimate import (
    Aims,
    Orebody,
    Scratch,
    copy_stock,
    estimate,
    judge,
    score,
)
from mineplan_gui.solver.numba_compilation import ZERO, in_place_kernel, kernel_part

# The kinds of move, and then what each of a step's random numbers decides.
REORDER, RATE, RANGE, TARGET = range(4)
_KIND, _WHEN, _WHICH, _HOW, _SIZE, _SIGN, _SPAN, _KEEP, _KEEP_SPAN, _LAST, _LUCK, DICE = range(12)
_KEEP_ENDS, _KEEP_ROCK, _KEEP_ORE = range(3)


class Moves(NamedTuple):
    """What may be changed. `odds` is the running total of each kind's chance."""

    odds: Floats
    free_piles: Ints
    floors: Floats  # the margins between classes, ascending


class Heat(NamedTuple):
    """The loss that is readily accepted, the weight of broken limits, and the merit to beat."""

    temperature: float
    stiffness: float
    record: float
    most_work: float
    longest: int  # the most periods of mining


@in_place_kernel
def anneal(
    pit: Pit,
    ore: Orebody,
    plant: Plant,
    aims: Aims,
    moves: Moves,
    heat: Heat,
    dice: Floats,
    now: Draft,
    trial: Draft,
    order: Order,
    scratch: Scratch,
    blend: Blend | None,
    old_feed_targets: Floats,
) -> int:
    """Take a step for each row of dice, and count them. Stop early at a new record."""
    merit, broken = judge(pit, aims, now)
    for step in range(len(dice)):
        if scratch.work[0] > heat.most_work:
            return step
        roll, kind, mining = dice[step], 0, now.periods[MINING]
        while roll[_KIND] > moves.odds[kind]:
            kind += 1
        # Early periods weigh most, so they are tried most.
        when = roll[_WHEN] if aims.is_balanced or step % 2 else roll[_WHEN] ** 2
        first = period = int(when * (now.periods[LIFE] if kind == TARGET else mining))
        pile = process = count = ZERO
        old_margin = 0.0
        if kind == RANGE:
            pile, first = moves.free_piles[int(roll[_WHICH] * len(moves.free_piles))], 0
            old_margin = plant.stock_margins[pile]
            plant.stock_margins[pile] = plant.stock_ranks[pile] = _other_floor(
                moves, old_margin, roll
            )
        elif kind == TARGET:
            process, first = int(roll[_WHICH] * len(aims.level_feeds)), min(period, mining - 1)
            _hold_back(plant, aims, process, period, roll, old_feed_targets)
        elif kind == REORDER:
            first, count = _reorder(pit, now, period, roll, order, trial.bench, trial.share)
        else:
            count = _list_pieces(now, first, order)
        if first < 0:
            scratch.work[0] += 100
            continue

        is_cut = True
        copy_periods(now, trial, ZERO, first if kind <= RATE else mining)
        if kind <= RATE:
            _keep_rates(pit, plant, now, first, roll, order)
            if kind == RATE:
                _change_rates(pit, plant, aims, now, first, roll, order)
            is_cut = cut_into_periods(pit, order, count, first, trial, scratch.loads)
        scratch.work[0] += 1500 + 40 * count + 80 * (mining - first) + 20 * mining
        if is_cut and trial.periods[MINING] <= heat.longest:
            copy_stock(now.stock, first, trial.stock, first)
            estimate(pit, ore, plant, aims, trial, first, now, kind <= RATE, scratch, blend)
            new_merit, new_broken = judge(pit, aims, trial)
            gain = new_merit - merit - heat.stiffness * (new_broken - broken)
            weight = 1.0 if aims.is_balanced else aims.discounts[first] / aims.discounts[0]
            if gain >= heat.temperature * weight * math.log(roll[_LUCK] + 1e-300):
                merit, broken = new_merit, new_broken
                copy_periods(trial, now, first, trial.periods[LIFE])
                for later in range(first + 1, trial.periods[LIFE] + 1):
                    copy_stock(trial.stock, later, now.stock, later)
                if score(merit, broken) > heat.record:
                    return step + 1
                continue
        if kind == RANGE:
            plant.stock_margins[pile] = plant.stock_ranks[pile] = old_margin
        for later in range(len(old_feed_targets) if kind == TARGET else 0):
            plant.feed_targets[later, process] = old_feed_targets[later]
    return len(dice)


@kernel_part
def copy_periods(source: Draft, target: Draft, first: int, end: int) -> None:
    target.periods[MINING], target.periods[LIFE] = source.periods[MINING], source.periods[LIFE]
    for piece in range(source.starts[first], source.starts[end]):
        target.bench[piece], target.share[piece] = source.bench[piece], source.share[piece]
    for period in range(first, end):
        target.starts[period + 1] = source.starts[period + 1]
        for figure in range(FIGURES):
            target.figures[period, figure] = source.figures[period, figure]


@kernel_part
def _list_pieces(draft: Draft, first: int, order: Order) -> int:
    start = draft.starts[first]
    count = draft.starts[draft.periods[MINING]] - start
    for place in range(count):
        order.bench[place], order.share[place] = (
            draft.bench[start + place],
            draft.share[start + place],
        )
    return int(count)


@kernel_part
def _reorder(
    pit: Pit, now: Draft, period: int, roll: Floats, order: Order, benches: Ints, shares: Floats
) -> tuple[int, int]:
    """Move all or part of a piece sooner with what it needs, or later with what needs it.

    Returns the first period that this touches, or -1 if none, and the pieces listed from there.
    """
    size, mining = now.starts[period + 1] - now.starts[period], now.periods[MINING]
    total, is_sooner = now.starts[mining], roll[_SIGN] < 0.5
    piece = now.starts[period] + int(roll[_WHICH] * size)
    reach = int((size + 2) * 12.0 ** (roll[_SPAN] * 1.5 - 0.75)) + 1
    low, high = (
        (max(piece - reach, 0), piece) if is_sooner else (piece, min(piece + reach, total - 1))
    )
    if not size or low == high:
        return -1, 0
    first, moved = period, now.bench[piece]
    while now.starts[first] > low:
        first -= 1
    count, start = _list_pieces(now, first, order), now.starts[first]
    part = now.share[piece] * (
        1.0 if roll[_HOW] < 0.7 else roll[_SIZE] ** 2 + 1e-4 * (1 - roll[_SIZE])
    )
    place, behind = low - start, 0
    for each in range(low, high + 1):
        bench, share = now.bench[each], now.share[each]
        needer, needed = (moved, bench) if is_sooner else (bench, moved)
        goes = part if each == piece else 0.0
        if pit.place[needed] < pit.cones[needer, pit.phase[needed]]:
            goes = share
        ahead = goes if is_sooner else share - goes
        if ahead > 0:
            order.bench[place], order.share[place] = bench, ahead
            place += 1
        if ahead < share:
            benches[behind], shares[behind] = bench, share - ahead
            behind += 1
    if place + behind > high + 1 - start:
        count += 1
        for each in range(high + 1, total):
            order.bench[each - start + 1], order.share[each - start + 1] = (
                now.bench[each],
                now.share[each],
            )
    for each in range(behind):
        order.bench[place + each], order.share[place + each] = benches[each], shares[each]
    return first, count


@kernel_part
def _keep_rates(pit: Pit, plant: Plant, now: Draft, first: int, roll: Floats, order: Order) -> None:
    """Let the periods that follow a change keep their ends, their rock or their ore."""
    mining, mined = now.periods[MINING], 0.0
    keep = min(int(roll[_KEEP] * 4), _KEEP_ORE)
    until = first + 1 + int(roll[_KEEP_SPAN] * 2 * (mining - first))
    for period in range(min(2 * mining + 8, len(order.rock))):
        rock, ore, usual = np.inf, np.inf, 0.0
        order.ends[period] = np.inf
        if period < mining - 1:
            rock, ore = now.figures[period, ROCK], now.figures[period, ORE]
            mined += rock
            if keep == _KEEP_ENDS or period >= until:
                rock, ore, order.ends[period] = np.inf, np.inf, mined
            elif rock >= pit.capacities[period, 0] * (1 - 1e-9):
                ore = np.inf
            else:
                rock, ore = (rock, np.inf) if keep == _KEEP_ROCK or ore == 0 else (np.inf, ore)
        elif roll[_LAST] < 0.5:
            for process in range(plant.capacities.shape[1]):
                usual += plant.capacities[period, process]
            ore = max(usual, now.figures[mining - 1, ORE])
        order.rock[period], order.ore[period] = rock, ore


@kernel_part
def _change_rates(
    pit: Pit, plant: Plant, aims: Aims, now: Draft, first: int, roll: Floats, order: Order
) -> None:
    """Scale the rock or the ore of some periods, or set it to a figure that is often the best."""
    mining, how = now.periods[MINING], roll[_HOW]
    end = min(
        first + 1 + int(roll[_SPAN] ** (1.5 if aims.is_balanced else 4.0) * (mining - first)),
        mining,
    )
    step = 0.7 * 1e-3 ** (roll[_SIZE] ** 1.5) * (1 if roll[_SIGN] < 0.5 else -1)
    if how < 0.06:
        # Drop this period or repeat it, and let the others keep their rates.
        for period in range(first, mining):
            other = min(period + 1, mining - 1) if step > 0 else max(period - 1, first)
            order.rock[period], order.ore[period] = now.figures[other, ROCK], np.inf
            order.ends[period] = np.inf
        return
    mean = 0.0
    for period in range(first, end):
        mean += now.figures[period, ROCK] / (end - first)
    for period in range(first, end):
        rock, ore = now.figures[period, ROCK], now.figures[period, ORE]
        order.rock[period] = order.ore[period] = order.ends[period] = np.inf
        if how < 0.5:
            order.rock[period] = (
                rock * (1 + step) if rock else abs(step) * pit.capacities[period, 0]
            )
        elif how < 0.7:
            order.ore[period] = ore * (1 + step)
        elif how < 0.78:
            order.ore[period] = 0.0
            for process in range(plant.capacities.shape[1]):
                needed = plant.min_feeds[period, process] * aims.safety
                is_least = needed > 0 and roll[_WHICH] < 0.5
                order.ore[period] += needed if is_least else plant.capacities[period, process]
        elif how < 0.85:
            other = max(first - 1, 0) if step > 0 else min(end, mining - 1)
            order.rock[period] = mean if roll[_WHICH] < 0.5 else now.figures[other, ROCK]
        elif how < 0.95:
            # End with a bench: without the period's last piece, or with the next.
            piece = now.starts[period + 1] - (step < 0)
            if 0 <= piece < now.starts[mining]:
                tonnes = now.share[piece] * pit.loads[0, now.bench[piece], 0]
                order.rock[period] = rock + (tonnes if step > 0 else -tonnes)


@kernel_part
def _other_floor(moves: Moves, margin: float, roll: Floats) -> float:
    place, count = 0, len(moves.floors)
    while place < count - 1 and moves.floors[place] < margin:
        place += 1
    step = 1 + int(roll[_SIZE] ** 4 * count)
    return float(moves.floors[(place + (step if roll[_SIGN] < 0.5 else -step)) % count])


@kernel_part
def _hold_back(
    plant: Plant, aims: Aims, process: int, first: int, roll: Floats, old_feed_targets: Floats
) -> None:
    """In some periods, feed all that there is room for, or only what is needed, or between."""
    for period in range(len(old_feed_targets)):
        old_feed_targets[period] = plant.feed_targets[period, process]
    for period in range(first, min(first + 1 + int(roll[_SPAN] ** 3 * 12), len(old_feed_targets))):
        least, most = plant.min_feeds[period, process], plant.capacities[period, process]
        most = most if most < np.inf else 2 * max(aims.level_feeds[process], least)
        target = min(old_feed_targets[period], most) * (1 + (roll[_SIGN] - 0.5) * roll[_SIZE] ** 3)
        if roll[_HOW] < 0.4:
            needed = max(
                least * aims.safety, aims.level_feeds[process] if aims.is_balanced else 0.0
            )
            target = most if roll[_HOW] < 0.2 else needed
        if period and plant.capacities[period - 1, process]:
            target = max(target, least)
        plant.feed_targets[period, process] = target if target < most else np.inf
