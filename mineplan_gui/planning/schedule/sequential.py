"""The plain schedule: phases in order, benches from the top, a bench split pro rata."""

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar
from mineplan_gui.planning.schedule.plan import ForecastBenches, Schedule
from mineplan_gui.planning.schedule.plant import OreRules
from mineplan_gui.solver.numba_compilation import inlined, kernel

# Sums of tonnes carry rounding, which must not spill a crumb into a period of its own.
_SLACK = 1e-9


def schedule_in_sequence(benches: ForecastBenches, rules: OreRules) -> Schedule:
    calendar, stages = rules.calendar, rules.stage_of_period.astype(np.int64)
    loads, capacities = np.ascontiguousarray(benches.loads), calendar.capacities
    bench, period, share = _room_for_entries(len(benches))
    count = _walk(loads, len(benches), stages, capacities, bench, period, share)
    if count < 0:
        slowest = int(np.argmin(capacities[-1] / np.maximum(loads[stages[-1]].sum(axis=0), 1.0)))
        raise InputError(
            f"At {capacities[-1, slowest]:,.10g} t a period, the pit takes more than "
            f"{MOST_PERIODS:,} periods.",
            "Capacities are in tonnes: write 16 Mt as 16e6.",
            setting=calendar.settings[slowest],
        )
    return Schedule.of(benches, bench[:count], period[:count] + 1, share[:count])


def estimate_npvs(calendar: Calendar, loads: Floats, values: Floats, groupings: Ints) -> Floats:
    """The NPV of mining nested pits in each of many ways; NaN where that takes too long.

    It knows no overflow, no stockpile and no cut-off but break-even, so it is `value_plan`'s figure
    only without those, on the model that the loads are of. `loads` [pit, bench, capacity] and
    `values` [pit, bench] are of whole pits, benches from the top, and pit 0 is empty. A row of
    `groupings` names the pit that ends each phase.
    """
    entries = _room_for_entries(groupings.shape[1] * values.shape[1])
    timing = (
        np.zeros(MOST_PERIODS, np.int64),
        calendar.capacities,
        calendar.discounts,
        calendar.overheads,
    )
    terms = calendar.capital_and_tax
    cash = np.zeros((MOST_PERIODS if terms.tax.rate else 0, len(groupings)))
    npvs, lives = _npvs(loads, values, np.ascontiguousarray(groupings), *timing, *entries, cash)
    npvs -= terms.closure * calendar.discounts[lives - 1] * (lives > 0)
    for life in np.unique(lives[lives > 0]) if terms.tax.rate else ():
        operating = cash[:life, lives == life].T - calendar.fixed_cost
        npvs[lives == life] -= terms.charges(operating).tax @ calendar.discounts[:life]
    return npvs


def _room_for_entries(benches: int) -> tuple[Ints, Ints, Floats]:
    most = benches + MOST_PERIODS
    return np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)


@kernel
def _walk(
    loads: Floats,
    benches: int,
    stages: Ints,
    capacities: Floats,
    bench: Ints,
    period: Ints,
    share: Floats,
) -> int:
    """Fill in the first benches' entries and count them; -1 if they run past the last period."""
    room = capacities[0].copy()
    count = now = 0
    for index in range(benches):
        left = 1.0
        while left > 0:
            while loads[0, index, 0] > 0 and _must_wait(
                room, capacities, now, loads, stages[now], index
            ):
                now += 1  # no tonnes take no time
                if now == MOST_PERIODS:
                    return -1
                for limit in range(len(room)):
                    room[limit] = capacities[now, limit]
            taken = left
            for limit in range(len(room)):
                load = loads[stages[now], index, limit]
                if load > 0 and taken * load > room[limit] + _SLACK * capacities[now, limit]:
                    taken = room[limit] / load
            for limit in range(len(room)):
                room[limit] -= taken * loads[stages[now], index, limit]
            bench[count], period[count], share[count] = index, now, taken
            count += 1
            left -= taken
    return count


@inlined
def _must_wait(
    room: Floats, capacities: Floats, now: int, loads: Floats, stage: int, index: int
) -> bool:
    """A capacity that is used up ends the period. One of zero stops only what needs it."""
    waits = False
    for limit in range(len(room)):
        capacity = capacities[now, limit]
        waits |= room[limit] < _SLACK * capacity if capacity else loads[stage, index, limit] > 0
    return waits


@kernel
def _npvs(
    loads: Floats,
    values: Floats,
    groupings: Ints,
    stages: Ints,
    capacities: Floats,
    discounts: Floats,
    overheads: Floats,
    bench: Ints,
    period: Ints,
    share: Floats,
    cash: Floats,
) -> tuple[Floats, Ints]:
    """Each grouping's NPV before closure and tax, and life. `cash` [period, row] may be empty."""
    npvs, lives = np.empty(len(groupings)), np.zeros(len(groupings), np.int64)
    own_loads = np.empty((1, groupings.shape[1] * values.shape[1], capacities.shape[1]))
    own_values = np.empty(own_loads.shape[1])
    for row in range(len(groupings)):
        benches = inner = 0
        for outer in groupings[row]:
            if outer > inner:
                for depth in range(values.shape[1]):
                    for limit in range(capacities.shape[1]):
                        own_loads[0, benches, limit] = (
                            loads[outer, depth, limit] - loads[inner, depth, limit]
                        )
                    own_values[benches] = values[outer, depth] - values[inner, depth]
                    if own_loads[0, benches, 0] > 0 or own_values[benches] != 0:
                        benches += 1
            inner = outer
        count = _walk(own_loads, benches, stages, capacities, bench, period, share)
        npvs[row] = (
            -overheads[period[count - 1] + 1] if count > 0 else 0.0 if count == 0 else np.nan
        )
        for entry in range(count):
            npvs[row] += share[entry] * own_values[bench[entry]] * discounts[period[entry]]
            lives[row] = period[entry] + 1
            if len(cash):
                cash[period[entry], row] += share[entry] * own_values[bench[entry]]
    return npvs, lives
