"""A study's periods: what each can mine and process, what it costs, and how it is discounted."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.planning.economics.capital_and_tax import CapitalAndTax
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.processes import Process, Stockpile
from mineplan_gui.settings.study import Study

MOST_PERIODS = 1000
_DELAY = {"end": 1.0, "middle": 0.5, "start": 0.0}


class GradeLimit(NamedTuple):
    """The range of one element's mean grade in one process's feed."""

    process: int
    element: str
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Calendar:
    """The periods that a schedule fills, with the rules of the plant in each.

    `capacities` is [period, (mine, *processes)] and `min_feeds` [period, process], in t.
    `cut_offs` are those given by hand: for a process and an element, the grade by period.
    `stock_ranks` has the margin of each stockpile's lowest grade at the study's prices, or NaN.
    """

    capacities: Floats
    settings: tuple[str, ...]  # the one that gives each capacity
    times: Floats  # when each period's cash counts
    discounts: Floats
    capital_and_tax: CapitalAndTax
    fixed_cost: float
    min_feeds: Floats
    cut_offs: dict[tuple[int, str], Floats]
    grade_limits: tuple[GradeLimit, ...]
    stockpiles: tuple[Stockpile, ...]
    stock_ranks: tuple[float, ...]

    @classmethod
    def of(cls, study: Study) -> Calendar | None:
        """None where nothing limits a period."""
        economics = study.economics
        processes = list(economics.processes.values()) or [Process()]
        limits = [study.schedule.mining_capacity, *(each.capacity for each in processes)]
        if not any(limits):
            return None
        capacities = np.column_stack([by_period(limit or math.inf) for limit in limits])
        min_feeds = np.column_stack([by_period(each.min_feed or 0.0) for each in processes])
        keys = (f"economics.processes.{name}.capacity" for name in economics.processes)
        times = np.arange(MOST_PERIODS) + _DELAY[study.schedule.discounting]
        return cls(
            capacities,
            ("schedule.mining_capacity", *keys),
            times,
            (1 + economics.discount_rate) ** -times,
            CapitalAndTax.of(economics),
            economics.fixed_cost,
            np.minimum(min_feeds, capacities[:, 1:]),
            {
                (place, element): by_period(grades)
                for place, process in enumerate(processes)
                for element, grades in process.cut_off.items()
            },
            tuple(
                GradeLimit(place, element, *ends)
                for place, process in enumerate(processes)
                for element, ends in process.grade_limits.items()
            ),
            tuple(economics.stockpiles.values()),
            tuple(_margin(economics, pile.min_grade) for pile in economics.stockpiles.values()),
        )

    @property
    def capital(self) -> float:
        return self.capital_and_tax.initial

    @cached_property
    def running_costs(self) -> Floats:
        """By period: the fixed cost and the sustaining capital."""
        return self.fixed_cost + self.capital_and_tax.sustaining_by_period(MOST_PERIODS)

    @cached_property
    def overheads(self) -> Floats:
        """The present cost of all capital and of the fixed costs, for a life of 0, 1, … periods.

        Searches steer by it. With closure in it, they would drag the life out to put that off.
        """
        return np.append(0.0, self.capital + (self.running_costs * self.discounts).cumsum())

    @property
    def only_capacities_steer_ore(self) -> bool:
        """Whether all ore goes where it pays best, so long as no process is full."""
        diverts = self.min_feeds.shape[1] > 1 and self.min_feeds.any()
        return not (self.cut_offs or self.grade_limits or self.stockpiles or diverts)

    def is_started(self, process: int) -> Mask:
        """By period: whether the process was open in the one before, so is past its start-up."""
        return np.append(False, self.capacities[:-1, 1 + process] > 0)

    def most_changes(self, share: float | None) -> Floats:
        """By period: the tonnes by which mining may differ from the period before."""
        if share is None:
            return np.full(MOST_PERIODS, np.inf)
        rock = self.capacities[:, 0]
        return np.append(np.inf, share * np.maximum(rock[1:], rock[:-1]))

    def without_closure(self) -> Calendar:
        return replace(self, capital_and_tax=replace(self.capital_and_tax, closure=0.0))

    def without_overheads(self) -> Calendar:
        return replace(self, capital_and_tax=CapitalAndTax(), fixed_cost=0.0)

    def only_discounting(self) -> Calendar:
        """With no overheads, and no limit or rule on where ore goes."""
        return replace(
            self.without_overheads(),
            capacities=self.capacities + np.inf,
            min_feeds=0 * self.min_feeds,
            cut_offs={},
            grade_limits=(),
            stockpiles=(),
            stock_ranks=(),
        )


def by_period(given: float | Sequence[float], count: int = MOST_PERIODS) -> Floats:
    """A setting's value in each period: the last of a list repeats."""
    values = np.array(given, float, ndmin=1)
    return values[np.minimum(np.arange(count), len(values) - 1)]


def _margin(economics: Economics, grades: Mapping[str, float]) -> float:
    """Of ore with just these grades. One that earns nothing still parts two stockpiles."""
    if not grades:
        return math.nan
    margins = [
        sum(float(economics.revenue(process, name, grade)) for name, grade in grades.items())
        - (route.cost or 0.0)
        for process, route in economics.processes.items()
    ]
    return max(margins) + 1e-9 * sum(grades.values())
