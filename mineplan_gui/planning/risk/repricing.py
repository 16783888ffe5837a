"""A design's fixed plan, valued at other prices. The cut-off follows the price."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.economics.block_values import Valuation
from mineplan_gui.planning.phases.design import units_of
from mineplan_gui.planning.result import DesignName, Result
from mineplan_gui.planning.risk.price_response import processing_margins
from mineplan_gui.planning.schedule.cash_flow import Ledger
from mineplan_gui.planning.schedule.sequential import Calendar, Slices, Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import Economics


@dataclass(frozen=True, eq=False)
class Plan:
    result: Result
    name: DesignName
    units: Units
    slices: Slices
    calendar: Calendar | None

    @classmethod
    def of(cls, result: Result, name: DesignName, progress: Progress) -> "Plan":
        design = result.designs[name]
        units = units_of(result.model, result.study, design.phase, name, progress)
        if (timetable := design.timetable) is None:
            return cls(result, name, units, Slices.all_at_once(len(units.phase)), None)
        # The entries are in the order of the units, and each unit's shares add up to one.
        unit = (timetable.share.cumsum() - timetable.share / 2).astype(np.int64)
        period = timetable.period.astype(np.int64) - 1
        slices = Slices(np.minimum(unit, len(units.phase) - 1), period, timetable.share)
        return cls(result, name, units, slices, Calendar.of(result.study))

    def under(self, economics: Economics, progress: Progress) -> tuple[Floats, Floats]:
        """Each realization's undiscounted value and its NPV, which is 0 without a schedule."""
        ledger = Ledger(self.result.model, economics, self.units, self.slices, self.calendar)
        phases, periods = ledger.accounts(progress)
        values = phases.cash.realizations.sum(axis=1)
        if periods is None or periods.discounted is None:
            return values, np.zeros(len(values))
        return values, periods.discounted.realizations.sum(axis=1) - economics.initial_capital

    def along(self, factors: Floats, elements: list[str], progress: Progress) -> Floats:
        """NPVs [path, realization], where `factors` [path, period] scale these elements' prices."""
        model, economics = self.result.model, self.result.study.economics
        npvs = np.zeros((len(factors), model.realizations))
        if self.calendar is None:
            return npvs
        free = {
            name: element.model_copy(update={"price": 0.0}) if name in elements else element
            for name, element in economics.elements.items()
        }
        unpriced = economics.model_copy(update={"elements": free})
        count = int(self.slices.period.max()) + 1
        for period in range(count):
            cells, shares = self._mined_in(period)
            mined, discount = Valuation(model, economics, cells), self.calendar.discounts[period]
            npvs += discount * (mined.waste_values @ shares)
            blocks = mined.part(mined.has_data)
            costs = Valuation(model, unpriced, blocks.cells)
            feed = blocks.tonnes * shares[mined.has_data] * economics.feed_per_tonne
            capacities = self.calendar.capacities[period, 1:]
            for realization in range(model.realizations):
                done = (period + realization / model.realizations) / count
                progress.report(f"Valuing the {self.name} schedule along the price paths", done)
                base = costs.appraise(realization).margins
                rise = blocks.appraise(realization).margins - base
                npvs[:, realization] += discount * processing_margins(
                    factors[:, period], base, rise, feed, capacities, progress
                )
        return np.asarray(npvs - self.calendar.overheads[count])

    def _mined_in(self, period: int) -> tuple[Ints, Floats]:
        """The cells, and the share of each."""
        now = self.slices.period == period
        shares = np.bincount(self.slices.unit[now], self.slices.share[now], len(self.units.phase))
        per_cell = np.repeat(shares.astype(float), np.diff(self.units.starts))
        return self.units.cells[per_cell > 0], per_cell[per_cell > 0]
