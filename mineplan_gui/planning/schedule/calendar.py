"""A study's periods: what each can mine and process, what it costs, and how it is discounted."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.settings.study import Study

MOST_PERIODS = 1000
_DELAY = {"end": 1.0, "middle": 0.5, "start": 0.0}


@dataclass(frozen=True, eq=False)
class Calendar:
    """The periods that a schedule fills. `capacities` is [period, (mine, *processes)], in t."""

    capacities: Floats
    settings: tuple[str, ...]  # the one that gives each capacity
    times: Floats  # when each period's cash counts
    discounts: Floats
    capital: float
    fixed_cost: float

    @classmethod
    def of(cls, study: Study) -> "Calendar | None":
        """None where nothing limits a period."""
        economics = study.economics
        of_processes = [process.capacity for process in economics.processes.values()] or [None]
        limits = [study.schedule.mining_capacity, *of_processes]
        if not any(limits):
            return None
        processes = (f"economics.processes.{name}.capacity" for name in economics.processes)
        times = np.arange(MOST_PERIODS) + _DELAY[study.schedule.discounting]
        return cls(
            np.column_stack([_by_period(limit) for limit in limits]),
            ("schedule.mining_capacity", *processes),
            times,
            (1 + economics.discount_rate) ** -times,
            economics.initial_capital,
            economics.fixed_cost,
        )

    @cached_property
    def overheads(self) -> Floats:
        """The present cost of the capital and of the fixed costs, for a life of 0, 1, … periods."""
        return np.append(0.0, self.capital + self.fixed_cost * self.discounts.cumsum())

    def without_overheads(self) -> "Calendar":
        return replace(self, capital=0.0, fixed_cost=0.0)


def _by_period(limit: float | tuple[float, ...] | None) -> Floats:
    given = np.atleast_1d(math.inf if limit is None else limit).astype(float)
    return given[np.minimum(np.arange(MOST_PERIODS), len(given) - 1)]
