"""The plain schedule: phases in order, benches from the top, a bench split pro rata."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.study import Study
from mineplan_gui.solver.compiling import inlined, kernel

MOST_PERIODS = 1000
_DELAY = {"end": 1.0, "middle": 0.5, "start": 0.0}
# Sums of tonnes carry rounding, which must not spill a crumb into a period of its own.
_SLACK = 1e-9


class Slices(NamedTuple):
    """Who is mined when: a share of a unit (one bench of one phase) in a period, both from 0.

    They are in the order of units, and within a unit in the order of periods.
    """

    unit: Ints
    period: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class Calendar:
    """`capacities` are tonnes a period: of the mine, then of each process."""

    capacities: Floats
    discounts: Floats
    settings: tuple[str, ...]  # the one that gives each capacity

    @classmethod
    def of(cls, study: Study, process_capacities: Floats) -> "Calendar | None":
        """None where nothing limits a period."""
        capacities = np.array([study.schedule.mining_capacity or math.inf, *process_capacities])
        if np.isinf(capacities).all():
            return None
        times = np.arange(MOST_PERIODS) + _DELAY[study.schedule.discounting]
        processes = (f"economics.processes.{name}.capacity" for name in study.economics.processes)
        discounts = (1 + study.economics.discount_rate) ** -times
        return cls(capacities, discounts, ("schedule.mining_capacity", *processes))

    def slices(self, loads: Floats) -> Slices:
        """Schedule units in their order. `loads` is [unit, capacity], in tonnes."""
        slices = _empty_slices(len(loads))
        count = _walk(np.ascontiguousarray(loads), self.capacities, *slices)
        if count < 0:
            slowest = int(np.argmin(self.capacities / np.maximum(loads.sum(axis=0), 1.0)))
            raise InputError(
                f"At {self.capacities[slowest]:,.10g} t a period, the pit takes more than "
                f"{MOST_PERIODS:,} periods.",
                "Capacities are in tonnes: write 16 Mt as 16e6.",
                setting=self.settings[slowest],
            )
        return Slices(slices.unit[:count], slices.period[:count], slices.share[:count])

    def npvs(self, loads: Floats, values: Floats, groupings: Ints) -> Floats:
        """The NPV of mining nested pits in each of many ways; NaN where that takes too long.

        `loads` [pit, bench, capacity] and `values` [pit, bench] are of whole pits, benches from
        the top, and pit 0 is empty. A row of `groupings` names the pit that ends each phase.
        """
        slices = _empty_slices(groupings.shape[1] * values.shape[1])
        return _npvs(loads, values, groupings, self.capacities, self.discounts, *slices)


def _empty_slices(units: int) -> Slices:
    most = units + MOST_PERIODS
    return Slices(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most))


@kernel
def _walk(loads: Floats, capacities: Floats, unit: Ints, period: Ints, share: Floats) -> int:
    """Fill in the slices and count them; -1 if they run past the last period."""
    room = capacities.copy()
    count = now = 0
    for index in range(len(loads)):
        left = 1.0
        while left > 0:
            if loads[index, 0] > 0 and _is_full(room, capacities):  # no tonnes take no time
                now += 1
                if now == MOST_PERIODS:
                    return -1
                for limit in range(len(room)):
                    room[limit] = capacities[limit]
            taken = left
            for limit in range(len(room)):
                if taken * loads[index, limit] > room[limit] + _SLACK * capacities[limit]:
                    taken = room[limit] / loads[index, limit]
            for limit in range(len(room)):
                room[limit] -= taken * loads[index, limit]
            unit[count], period[count], share[count] = index, now, taken
            count += 1
            left -= taken
    return count


@inlined
def _is_full(room: Floats, capacities: Floats) -> bool:
    full = False
    for limit in range(len(room)):
        full |= room[limit] < _SLACK * capacities[limit]
    return full


@kernel
def _npvs(
    loads: Floats,
    values: Floats,
    groupings: Ints,
    capacities: Floats,
    discounts: Floats,
    unit: Ints,
    period: Ints,
    share: Floats,
) -> Floats:
    npvs = np.empty(len(groupings))
    unit_loads = np.empty((groupings.shape[1] * values.shape[1], len(capacities)))
    unit_values = np.empty(len(unit_loads))
    for row in range(len(groupings)):
        units = inner = 0
        for outer in groupings[row]:
            for bench in range(values.shape[1] if outer > inner else 0):
                for limit in range(len(capacities)):
                    unit_loads[units, limit] = (
                        loads[outer, bench, limit] - loads[inner, bench, limit]
                    )
                unit_values[units] = values[outer, bench] - values[inner, bench]
                if unit_loads[units, 0] > 0 or unit_values[units] != 0:
                    units += 1
            inner = outer
        count = _walk(unit_loads[:units], capacities, unit, period, share)
        npvs[row] = 0.0 if count >= 0 else np.nan
        for piece in range(count):
            npvs[row] += share[piece] * unit_values[unit[piece]] * discounts[period[piece]]
    return npvs
