"""The schedule of greatest NPV as a mixed-integer programme.

Its columns are `mined` [bench, period]; one a period that is 1 only if the pit is done; the ore
that each process takes from the mine and from stock; and a whole number for each bench and period,
which is 1 only if the bench is finished. The ore's columns know the future, mix nothing and heed no
limit on grade, so the programme's best is a bound on the true one.
"""

from collections.abc import Iterator
from math import prod

import numpy as np
from scipy import sparse

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.optimiser.highs_solver import LinearProgramme
from mineplan_gui.planning.schedule.optimiser.ladder import Ladder
from mineplan_gui.planning.schedule.optimiser.problem import ROUNDING, SchedulingProblem

# HiGHS takes costs below 1e-7 for nothing, so the pit's money is counted as this much.
_SCALE = 1e4
Rows = tuple[sparse.csr_array, Floats]


class ScheduleMilp:
    """A scheduling problem's rows and columns, and the way from columns back to schedules.

    Without a ladder, all ore that pays is fed when it is mined. The minimum feeds and the limit on
    changes of rate are rows only if `keeps_needs`.
    """

    def __init__(
        self, problem: SchedulingProblem, periods: int, ladder: Ladder | None, keeps_needs: bool
    ) -> None:
        self._problem, self._ladder, self.periods, self._count = problem, ladder, periods, 0
        calendar, values = problem.calendar, problem.benches.values
        self._tonnes = float(problem.level_rates[0]) or 1.0  # the unit of the rows and of the ore
        self._mined, self._done = self._columns(len(values), periods), self._columns(periods)
        self.nodes = self._count
        shape = (periods, *ladder.tonnes.shape[1:]) if ladder else (periods, 1, 0)
        stock_shape = shape if calendar.stockpiles else (*shape[:2], 0)
        self._fed = self._columns(calendar.min_feeds.shape[1], *shape)
        self._reclaimed = self._columns(calendar.min_feeds.shape[1], *stock_shape)
        self._stocked, self._level = self._columns(*stock_shape), self._columns(*stock_shape)
        self._finished = self._columns(len(values), periods)
        self.dollars = (float(np.abs(values).sum() + calendar.overheads[periods]) or 1.0) / _SCALE
        self._gains = self._gains_in_dollars() / self.dollars
        self._side = _stacked(
            [*self._capacity_rows(), *self._ore_rows(), *self._need_rows(keeps_needs)]
        )
        self._least, self._most = self._reach()

    def relaxed(self) -> tuple[LinearProgramme, Ints]:
        """Without whole numbers, and with the order apart: pairs of a node and one it cannot pass.

        The nodes are the first columns.
        """
        linear = self._programme(self._side, self._least, np.ceil(self._most))
        return linear.relaxed(), self._arcs(self._mined)

    def between(self, least: Floats | float = 0.0, most: Floats | float = 1.0) -> LinearProgramme:
        """The programme, with `mined` kept between two bounds."""
        least, most = np.maximum(self._least, least), np.minimum(self._most, most)
        most, finished = np.maximum(least, most), self._finished
        own = [(finished[:, :-1], finished[:, 1:]), (finished, self._mined)]
        arcs = np.concatenate([self._arcs(finished), *(_pairs(*each) for each in own)])
        order = self._picking(arcs[:, 0]) - self._picking(arcs[:, 1]), np.zeros(len(arcs))
        linear = self._programme(_stacked([self._side, order]), least, most)
        linear.lower[finished], linear.upper[finished] = least == 1, most == 1
        linear.is_whole[finished] = True
        return linear

    def start(self, mined: Floats) -> Floats:
        """A schedule's columns, but NaN for the ore's."""
        columns = np.full(self._count, np.nan)
        columns[self._mined], columns[self._finished] = mined, mined == 1
        columns[self._done] = (mined == 1).all(axis=0)
        return columns

    def shares(self, columns: Floats) -> Floats:
        return columns[self._mined]

    def pattern(self, columns: Floats) -> tuple[Floats, Floats]:
        """The bounds within which the same benches are finished, and no need is broken."""
        finished = np.maximum.accumulate(columns[self._finished] > 0.5, axis=1)
        earlier = np.pad(finished[:, :-1], ((0, 0), (1, 0)))
        is_open = np.ones_like(finished)
        for arcs, state in (
            (self._problem.needs.arcs, finished),
            (self._problem.bench_arcs, earlier),
        ):
            np.logical_and.at(is_open, arcs[:, 0], state[arcs[:, 1]])
        return finished.astype(float), is_open.astype(float)

    def schedule(self, columns: Floats) -> Floats:
        """`mined`, without the crumbs that the solver's tolerances leave."""
        mined = np.clip(columns[self._mined], *self.pattern(columns))
        mined[mined > 1 - ROUNDING] = 1.0
        mined[np.diff(mined, prepend=0.0) < ROUNDING] = 0.0
        return np.maximum.accumulate(mined, axis=1)

    def _columns(self, *shape: int) -> Ints:
        self._count += prod(shape)
        return np.arange(self._count - prod(shape), self._count).reshape(shape)

    def _programme(self, rows: Rows, least: Floats, most: Floats) -> LinearProgramme:
        lower, upper = np.zeros(self._count), np.full(self._count, np.inf)
        lower[self._mined], upper[self._mined] = least, most
        upper[self._done], upper[self._finished] = 1.0, 0.0
        if self._ladder:
            allowed = self._ladder.allowed[self._problem.rules.stage_of_period[: self.periods]]
            upper[self._fed] = np.where(allowed.swapaxes(0, 1)[:, :, None], np.inf, 0.0)
        offset = -float(self._problem.calendar.overheads[self.periods]) / self.dollars
        return LinearProgramme(
            self._gains, offset, *rows, lower, upper, np.zeros(self._count, bool)
        )

    def _gains_in_dollars(self) -> Floats:
        calendar, values, ladder = (
            self._problem.calendar,
            self._problem.benches.values,
            self._ladder,
        )
        gains, discounts = np.zeros(self._count), calendar.discounts[: self.periods]
        if ladder:
            values = values - ladder.tonnes.mean(axis=1) @ ladder.rungs
            weights = discounts[:, None, None] * self._tonnes / ladder.tonnes.shape[1]
            gains[self._fed] = ladder.margins[:, None, None] * weights
            if calendar.stockpiles:
                margins = ladder.margins - min(pile.rehandling_cost for pile in calendar.stockpiles)
                gains[self._reclaimed] = margins[:, None, None] * weights
                # What is left in stock is taken to be fed at once, in the period after the last.
                later = calendar.discounts[1] / calendar.discounts[0]
                gains[self._level[-1]] = margins.max(axis=0) * weights[-1] * later
        gains[self._mined] = np.outer(values, -np.diff(discounts, append=0.0))
        gains[self._done[:-1]] = np.diff(calendar.overheads[1 : self.periods + 1])
        return gains

    def _arcs(self, finished: Ints) -> Ints:
        mined, arcs, bench_arcs = self._mined, self._problem.needs.arcs, self._problem.bench_arcs
        floors = finished[self._problem.needs.firsts[1:] - 1]
        return np.concatenate(
            [
                _pairs(mined[:, :-1], mined[:, 1:]),
                _pairs(mined[arcs[:, 0]], finished[arcs[:, 1]]),
                _pairs(mined[bench_arcs[:, 0], 1:], finished[bench_arcs[:, 1], :-1]),
                _pairs(np.broadcast_to(self._done, floors.shape), floors),
            ]
        )

    def _picking(self, columns: Ints) -> sparse.csr_array:
        """A row for each of these columns."""
        return self._summing(columns.reshape(1, -1))

    def _summing(self, columns: Ints) -> sparse.csr_array:
        """Rows that each add up the columns along the first axis."""
        terms, count = len(columns), prod(columns.shape[1:])
        places = columns.reshape(terms, count).T.ravel()
        entries = np.ones(columns.size), places, terms * np.arange(count + 1)
        return sparse.csr_array(entries, shape=(count, self._count))

    def _in_periods(self, amounts: Floats) -> sparse.csr_array:
        """Rows [period, …] of the tonnes mined, of `amounts` [period, bench, …]."""
        amounts = amounts.reshape(*amounts.shape[:2], -1) / self._tonnes
        period, bench, kind = np.nonzero(amounts)
        rows, own, later = (
            period * amounts.shape[2] + kind,
            amounts[period, bench, kind],
            period > 0,
        )
        columns = np.append(self._mined[bench, period], self._mined[bench, period - 1][later])
        entries = np.append(own, -own[later]), (np.append(rows, rows[later]), columns)
        return sparse.csr_array(entries, shape=(self.periods * amounts.shape[2], self._count))

    def _loads(self, capacity: int) -> sparse.csr_array:
        stages = self._problem.rules.stage_of_period[: self.periods]
        return self._in_periods(self._problem.benches.loads[stages, :, capacity])

    def _feeds(self, process: int) -> sparse.csr_array:
        """Rows [period, realization]."""
        sources = np.concatenate([self._fed[process], self._reclaimed[process]], axis=2)
        return self._summing(np.moveaxis(sources, 2, 0))

    def _capacity_rows(self) -> Iterator[Rows]:
        for capacity, limits in enumerate(self._problem.capacities[: self.periods].T):
            yield self._loads(capacity), limits / self._tonnes

    def _ore_rows(self) -> Iterator[Rows]:
        if not (ladder := self._ladder):
            return
        calendar, realizations = self._problem.calendar, ladder.tonnes.shape[1]
        for process, limits in enumerate(calendar.capacities[: self.periods, 1:].T):
            yield self._feeds(process), np.repeat(limits / self._tonnes, realizations)
        mined = self._in_periods(
            np.broadcast_to(ladder.tonnes, (self.periods, *ladder.tonnes.shape))
        )
        used, nothing = self._summing(self._fed) - mined, np.zeros(mined.shape[0])
        if not calendar.stockpiles:
            yield used, nothing
            return
        stocked, level = self._picking(self._stocked), self._picking(self._level)
        before = sparse.csr_array(sparse.eye(len(nothing), k=-self._level[0].size)) @ level
        drawn = self._summing(self._reclaimed) - before
        room = sum(pile.capacity or np.inf for pile in calendar.stockpiles) / self._tonnes
        yield from ((used + stocked, nothing), (drawn, nothing), (level + drawn - stocked, nothing))
        yield (
            self._summing(np.moveaxis(self._level, 2, 0)),
            np.full(self.periods * realizations, room),
        )

    def _need_rows(self, are_kept: bool) -> Iterator[Rows]:
        """Neither need holds once the pit is done."""
        if not are_kept:
            return
        calendar, done = self._problem.calendar, self._picking(self._done)
        changes, rock = self._problem.changes[1 : self.periods] / self._tonnes, self._loads(0)
        if np.isfinite(changes).all():
            most = float(calendar.capacities[:, 0].max()) / self._tonnes
            yield rock[1:] - rock[:-1], changes
            yield rock[:-1] - rock[1:] - most * done[:-1], changes
        for process, needed in enumerate(calendar.min_feeds[: self.periods].T / self._tonnes):
            due = np.flatnonzero(needed * calendar.is_started(process)[: self.periods])
            feeds = self._loads(1 + process)
            if self._ladder:
                count = self._ladder.tonnes.shape[1]
                means = sparse.kron(sparse.eye(self.periods), np.full((1, count), 1 / count))
                feeds = sparse.csr_array(means) @ self._feeds(process)
            yield -(feeds + sparse.diags_array(needed) @ done)[due], -needed[due]

    def _reach(self) -> tuple[Floats, Floats]:
        """The least and the most of each bench that any schedule has mined by each period's end."""
        problem, needs = self._problem, self._problem.needs
        loads = problem.benches.loads.min(axis=0)
        so_far = problem.capacities[: self.periods].cumsum(axis=0)
        room = so_far - needs.totals(loads, needs.cones)[:, None]
        fits = np.divide(room, loads[:, None], out=np.ones(room.shape), where=loads[:, None] > 0)
        most = np.where(room >= loads[:, None] - 2 * ROUNDING * so_far, 1.0, fits).min(axis=2)
        most = most.clip(0.0, 1.0)
        most[problem.bench_arcs[:, 0], 0] = 0.0
        least = np.zeros(most.shape)
        least[:, -1] = 1.0
        return least, most


def _pairs(lesser: Ints, greater: Ints) -> Ints:
    return np.column_stack([lesser.ravel(), greater.ravel()])


def _stacked(rows: list[Rows]) -> Rows:
    """Without those that have no limit."""
    matrices, limits = zip(*rows, strict=True)
    limited = np.flatnonzero(np.isfinite(np.concatenate(limits)))
    return sparse.csr_array(sparse.vstack(matrices))[limited], np.concatenate(limits)[limited]
