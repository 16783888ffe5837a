"""A study's rules for ore, and a plan's policy, as the arrays that `destinations` works on."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar
from mineplan_gui.planning.schedule.destinations import Plant

_NEARLY = 1 - 1e-6  # a grade in single precision still reaches a cut-off of the same digits


@dataclass(frozen=True, eq=False)
class OreRules:
    """What decides where ore may go. A stage is a set of cut-offs by hand, for some periods."""

    calendar: Calendar

    @cached_property
    def blended(self) -> list[str]:
        """The elements whose grade in some feed is limited."""
        return list(dict.fromkeys(limit.element for limit in self.calendar.grade_limits))

    @cached_property
    def sorted_on(self) -> list[str]:
        """The elements of the cut-offs by hand and of the stockpiles' lowest grades."""
        of_piles = [element for pile in self.calendar.stockpiles for element in pile.min_grade]
        return list(dict.fromkeys([*(element for _, element in self.calendar.cut_offs), *of_piles]))

    @cached_property
    def _stages(self) -> tuple[Floats, Ints]:
        if not self.calendar.cut_offs:
            return np.zeros((1, 0)), np.zeros(MOST_PERIODS, np.intp)
        by_period = np.column_stack(list(self.calendar.cut_offs.values()))
        grades, stages = np.unique(by_period, axis=0, return_inverse=True)
        return grades, stages.ravel()

    @property
    def stage_of_period(self) -> Ints:
        return self._stages[1]

    @property
    def stage_count(self) -> int:
        return len(self._stages[0])

    def allowed(self, stage: int, grades: Mapping[str, Floats], count: int) -> Mask:
        """[process, parcel]: whether these grades in the ground reach all its cut-offs by hand."""
        allowed = np.ones((self.calendar.min_feeds.shape[1], count), bool)
        for (process, element), least in zip(
            self.calendar.cut_offs, self._stages[0][stage], strict=True
        ):
            allowed[process] &= grades[element] >= least * _NEARLY
        return allowed

    def stockable(self, grades: Mapping[str, Floats], count: int) -> Mask:
        stockable = np.ones((len(self.calendar.stockpiles), count), bool)
        for row, pile in zip(stockable, self.calendar.stockpiles, strict=True):
            for element, least in pile.min_grade.items():
                row &= grades[element] >= least * _NEARLY
        return stockable

    def plant(self, stock_margins: Floats | float = 0.0, held: Floats | None = None) -> Plant:
        """The `blended` elements' grades must come first among the parcels' grades.

        The arguments are a `Policy`'s. Without them every stockpile takes all that it may, and no
        stock is held back.
        """
        calendar, piles = self.calendar, self.calendar.stockpiles
        feed_targets, margins = np.full(calendar.min_feeds.shape, np.inf), np.zeros(len(piles))
        margins[:] = stock_margins
        if held is not None:
            feed_targets[: len(held)] = held
        limits = [
            (limit.process, len(feed_targets[0]) + self.blended.index(limit.element), sign, bound)
            for limit in calendar.grade_limits
            for sign, bound in ((-1, limit.low), (1, limit.high))
            if bound or sign > 0
        ]
        process, trait, sign, bound = np.reshape(limits, (-1, 4)).T.astype(float).copy()
        ranks = np.array(calendar.stock_ranks, float)
        return Plant(
            calendar.capacities[:, 1:].copy(),
            calendar.min_feeds.copy(),
            feed_targets,
            process.astype(np.intp),
            trait.astype(np.intp),
            sign,
            bound,
            np.array([pile.rehandling_cost for pile in piles], float),
            np.array([pile.capacity or np.inf for pile in piles], float),
            margins,
            np.where(np.isnan(ranks), margins, ranks),
        )
