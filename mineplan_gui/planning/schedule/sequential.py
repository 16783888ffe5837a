"""The plain schedule: phases in order, benches from the top, a bench split pro rata."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.numba_kernels import inlined, kernel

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

    @classmethod
    def all_at_once(cls, units: int) -> "Slices":
        """For a design with no schedule."""
        return cls(np.arange(units), np.zeros(units, np.int64), np.ones(units))


class Sequenced(NamedTuple):
    """`gap` is how much better a schedule of these units might be, as a share; None if unknown."""

    slices: Slices
    gap: float | None = None
    cautions: tuple[str, ...] = ()


class Units(NamedTuple):
    """What is scheduled: each bench of each phase, in the plain schedule's order.

    Loads [unit, capacity] and values are those that the design's own planner would believe.
    """

    phase: Ints  # from 0
    depth: Ints  # benches from the top
    loads: Floats
    values: Floats
    cells: Ints  # unit after unit
    starts: Ints  # where each unit's cells begin, and then their end


@dataclass(frozen=True, eq=False)
class Calendar:
    """`capacities` is [period, capacity], in tonnes: of the mine, then of each process.

    `overheads[n]` is the present cost of the capital and of n periods' fixed costs.
    """

    capacities: Floats
    times: Floats  # when each period's cash counts
    discounts: Floats
    overheads: Floats
    settings: tuple[str, ...]  # the one that gives each capacity

    @classmethod
    def of(cls, study: Study) -> "Calendar | None":
        """None where nothing limits a period."""
        economics = study.economics
        of_processes = [process.capacity for process in economics.processes.values()] or [None]
        limits = [study.schedule.mining_capacity, *of_processes]
        if not any(limits):
            return None
        capacities = np.column_stack([_by_period(limit) for limit in limits])
        times = np.arange(MOST_PERIODS) + _DELAY[study.schedule.discounting]
        discounts = (1 + economics.discount_rate) ** -times
        spent = economics.initial_capital + economics.fixed_cost * discounts.cumsum()
        processes = (f"economics.processes.{name}.capacity" for name in economics.processes)
        settings = ("schedule.mining_capacity", *processes)
        return cls(capacities, times, discounts, np.append(0.0, spent), settings)

    def slices(self, loads: Floats) -> Slices:
        """Schedule units in their order. `loads` is [unit, capacity], in tonnes."""
        slices = _empty_slices(len(loads))
        count = _walk(np.ascontiguousarray(loads), self.capacities, *slices)
        if count < 0:
            slowest = int(np.argmin(self.capacities[-1] / np.maximum(loads.sum(axis=0), 1.0)))
            raise InputError(
                f"At {self.capacities[-1, slowest]:,.10g} t a period, the pit takes more than "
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
        timing = self.capacities, self.discounts, self.overheads
        return _npvs(loads, values, groupings, *timing, *slices)


def _by_period(limit: float | tuple[float, ...] | None) -> Floats:
    given = np.atleast_1d(math.inf if limit is None else limit).astype(float)
    return given[np.minimum(np.arange(MOST_PERIODS), len(given) - 1)]


def _empty_slices(units: int) -> Slices:
    most = units + MOST_PERIODS
    return Slices(np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most))


@kernel
def _walk(loads: Floats, capacities: Floats, unit: Ints, period: Ints, share: Floats) -> int:
    """Fill in the slices and count them; -1 if they run past the last period."""
    room = capacities[0].copy()
    count = now = 0
    for index in range(len(loads)):
        left = 1.0
        while left > 0:
            while loads[index, 0] > 0 and _must_wait(room, capacities, now, loads, index):
                now += 1  # no tonnes take no time
                if now == MOST_PERIODS:
                    return -1
                for limit in range(len(room)):
                    room[limit] = capacities[now, limit]
            taken = left
            for limit in range(len(room)):
                load = loads[index, limit]
                if load > 0 and taken * load > room[limit] + _SLACK * capacities[now, limit]:
                    taken = room[limit] / load
            for limit in range(len(room)):
                room[limit] -= taken * loads[index, limit]
            unit[count], period[count], share[count] = index, now, taken
            count += 1
            left -= taken
    return count


@inlined
def _must_wait(room: Floats, capacities: Floats, now: int, loads: Floats, index: int) -> bool:
    """A capacity that is used up ends the period. One of zero stops only what needs it."""
    waits = False
    for limit in range(len(room)):
        capacity = capacities[now, limit]
        waits |= room[limit] < _SLACK * capacity if capacity else loads[index, limit] > 0
    return waits


@kernel
def _npvs(
    loads: Floats,
    values: Floats,
    groupings: Ints,
    capacities: Floats,
    discounts: Floats,
    overheads: Floats,
    unit: Ints,
    period: Ints,
    share: Floats,
) -> Floats:
    npvs = np.empty(len(groupings))
    unit_loads = np.empty((groupings.shape[1] * values.shape[1], capacities.shape[1]))
    unit_values = np.empty(len(unit_loads))
    for row in range(len(groupings)):
        units = inner = 0
        for outer in groupings[row]:
            for bench in range(values.shape[1] if outer > inner else 0):
                for limit in range(capacities.shape[1]):
                    unit_loads[units, limit] = (
                        loads[outer, bench, limit] - loads[inner, bench, limit]
                    )
                unit_values[units] = values[outer, bench] - values[inner, bench]
                if unit_loads[units, 0] > 0 or unit_values[units] != 0:
                    units += 1
            inner = outer
        count = _walk(unit_loads[:units], capacities, unit, period, share)
        npvs[row] = (
            -overheads[period[count - 1] + 1] if count > 0 else 0.0 if count == 0 else np.nan
        )
        for piece in range(count):
            npvs[row] += share[piece] * unit_values[unit[piece]] * discounts[period[piece]]
    return npvs
