"""What is to be scheduled, and all that limits it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.optimiser.bench_precedence import BenchPrecedence
from mineplan_gui.planning.schedule.plan import ForecastBenches
from mineplan_gui.planning.schedule.plant import OreRules
from mineplan_gui.settings.schedule import ScheduleSettings

ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class SchedulingProblem:
    """The benches to schedule, and all that limits when they are mined."""

    benches: ForecastBenches
    needs: BenchPrecedence
    rules: OreRules
    settings: ScheduleSettings

    @property
    def calendar(self) -> Calendar:
        return self.rules.calendar

    @property
    def max_benches(self) -> int | None:
        return None if self.settings.method == "sequential" else self.settings.max_benches

    @property
    def may_mine_ahead(self) -> bool:
        """Whether a period may mine more ore than the processes take."""
        calendar = self.calendar
        stocks_for_feed = bool(calendar.stockpiles and calendar.min_feeds.any())
        return self.settings.cut_off == "optimised" or stocks_for_feed

    @property
    def has_free_rates(self) -> bool:
        """Whether there is cause to mine faster or slower than the plain schedule would."""
        settings, calendar = self.settings, self.calendar
        has_needs = (
            settings.max_change is not None or calendar.min_feeds.any() or calendar.grade_limits
        )
        return bool(self.may_mine_ahead or has_needs or settings.method == "balanced")

    @cached_property
    def capacities(self) -> Floats:
        """[period, (mine, *processes)]: the most rock that may be mined, and ore for each."""
        capacities = self.calendar.capacities.copy()
        if self.may_mine_ahead:
            capacities[:, 1:] = np.inf
        return capacities

    @cached_property
    def changes(self) -> Floats:
        return self.calendar.most_changes(self.settings.max_change)

    @cached_property
    def shortest_life(self) -> float:
        """At a break-even cut-off, were the benches free to be mined in any order."""
        totals, periods = self.benches.loads[0].sum(axis=0), 1.0
        for total, capacities in zip(totals, self.calendar.capacities.T, strict=True):
            if total and np.isfinite(capacities[-1]):
                running = np.append(0.0, capacities.cumsum())
                periods = max(periods, float(np.interp(total, running, np.arange(len(running)))))
        return periods

    @property
    def level_rates(self) -> Floats:
        """The rock and each process's ore, spread over the shortest life."""
        return np.asarray(self.benches.loads[0].sum(axis=0) / self.shortest_life)

    @cached_property
    def bench_arcs(self) -> Ints:
        """Rows of a bench, and one that must be finished in a period before it is touched."""
        phase = self.benches.phase
        step = self.max_benches or len(phase)
        upper = np.flatnonzero(phase[step:] == phase[: max(len(phase) - step, 0)])
        return np.column_stack([upper + step, upper])

    def order_of(self, mined: Floats) -> Ints:
        """The benches as a schedule finishes them, each after all that it needs."""
        order = self.needs.order
        return order[np.argsort((mined[order] < 1).sum(axis=1), kind="stable")]

    def used(self, mined: Floats) -> Floats:
        """[period, capacity], in tonnes."""
        loads = self.benches.loads[self.rules.stage_of_period[: mined.shape[1]]]
        return np.asarray(np.einsum("bt,tbc->tc", np.diff(mined, prepend=0.0), loads))

    def allows(self, mined: Floats) -> bool:
        first, last = (mined > 0).argmax(axis=1), (mined == 1).argmax(axis=1)
        arcs, bench_arcs = self.needs.arcs, self.bench_arcs
        return bool(
            (mined[:, -1] == 1).all()
            and (self.used(mined) <= self.capacities[: mined.shape[1]] * (1 + 2 * ROUNDING)).all()
            and (first[arcs[:, 0]] >= last[arcs[:, 1]]).all()
            and (first[bench_arcs[:, 0]] > last[bench_arcs[:, 1]]).all()
        )


def pad_periods(mined: Floats, periods: int) -> Floats:
    mined = mined[:, :periods]
    return np.pad(mined, ((0, 0), (0, periods - mined.shape[1])), constant_values=1.0)
