"""A schedule as a mixed-integer programme, and a quick bound where that is too large.

Its columns are `mined` [bench, period]; a whole number for each of those, which is 1 only if the
bench is finished; one a period that is 1 only if the pit is; and then the objective's unevenness.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.optimiser.highs_solver import LinearProgramme
from mineplan_gui.planning.schedule.optimiser.objective import (
    ROUNDING,
    Objective,
    SchedulingProblem,
)

# HiGHS takes costs below 1e-7 for nothing, and a small bench's are that small in a score near 1.
SCALE = 1e4


class ScheduleMilp:
    """A scheduling problem's rows and columns, and the way from schedules to columns and back."""

    def __init__(self, problem: SchedulingProblem, objective: Objective) -> None:
        self._problem, self._objective = problem, objective
        size, periods = objective.gains.size, objective.periods
        self._mined = np.arange(size).reshape(objective.gains.shape)
        self._finished = self._mined + size
        self._done = np.arange(periods) + 2 * size
        uneven = np.full(2 * periods * (objective.level is not None), -1.0)
        self._gains = SCALE * np.concatenate(
            [*objective.gains, np.zeros(size), objective.savings, uneven]
        )
        matrices, limits = zip(*self._order_rows(), *self._tonnage_rows(), strict=True)
        self._matrix = sparse.csr_array(sparse.vstack(matrices))
        self._limits = np.concatenate(limits)
        self._least, self._most = self._reach()

    def between(self, least: Floats | float = 0.0, most: Floats | float = 1.0) -> LinearProgramme:
        """The programme, with `mined` kept between two bounds."""
        least, most = np.maximum(self._least, least), np.minimum(self._most, most)
        most = np.maximum(least, most)
        lower, upper = np.zeros(len(self._gains)), np.full(len(self._gains), np.inf)
        lower[self._mined], lower[self._finished] = least, least == 1
        upper[self._mined], upper[self._finished], upper[self._done] = most, most == 1, 1.0
        is_whole = np.zeros(len(lower), bool)
        is_whole[self._finished] = True
        offset = SCALE * self._objective.offset
        return LinearProgramme(
            self._gains, offset, self._matrix, self._limits, lower, upper, is_whole
        )

    def columns(self, mined: Floats) -> Floats:
        finished = mined == 1
        parts = (
            mined.ravel(),
            finished.ravel(),
            finished.all(axis=0),
            *self._objective.unevenness(mined),
        )
        return np.concatenate(parts)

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

    def _order_rows(self) -> list[tuple[sparse.csr_array, Floats]]:
        mined, finished = self._mined, self._finished
        arcs, bench_arcs = self._problem.needs.arcs, self._problem.bench_arcs
        floors = finished[self._problem.needs.firsts[1:] - 1]
        return [
            self._at_most(mined[:, :-1], mined[:, 1:]),
            self._at_most(finished[:, :-1], finished[:, 1:]),
            self._at_most(finished, mined),
            self._at_most(mined[arcs[:, 0]], finished[arcs[:, 1]]),
            self._at_most(mined[bench_arcs[:, 0], 1:], finished[bench_arcs[:, 1], :-1]),
            self._at_most(np.broadcast_to(self._done, floors.shape), floors),
        ]

    def _at_most(self, lesser: Ints, greater: Ints) -> tuple[sparse.csr_array, Floats]:
        return self._picking(lesser) - self._picking(greater), np.zeros(lesser.size)

    def _picking(self, columns: Ints) -> sparse.csr_array:
        """A row for each of these columns."""
        count = columns.size
        entries = np.ones(count), columns.ravel(), np.arange(count + 1)
        return sparse.csr_array(entries, shape=(count, len(self._gains)))

    def _tonnage_rows(self) -> list[tuple[sparse.csr_array, Floats]]:
        periods, level = len(self._done), self._objective.level
        change = sparse.csr_array(np.eye(periods) - np.eye(periods, k=-1))

        def by_period(loads: Floats) -> sparse.csr_array:
            on_mined = sparse.kron(sparse.csr_array(loads[None]), change, format="csr")
            return sparse.csr_array(on_mined @ self._picking(self._mined))

        rows = []
        capacities = self._problem.calendar.capacities[:periods]
        for loads, limits in zip(self._problem.benches.loads.T, capacities.T, strict=True):
            if np.isfinite(limits).all() and loads.any():
                rows.append((by_period(loads / loads.max()), limits / loads.max()))
        if level is not None:
            moved, rises = by_period(self._objective.tonnes / level), self._done + periods
            rows.append((change @ moved - self._picking(rises), np.zeros(periods)))
            rows.append((moved - self._picking(rises + periods), np.ones(periods)))
        return rows

    def _reach(self) -> tuple[Floats, Floats]:
        """The least and the most of each bench that any schedule has mined by each period's end."""
        problem, periods = self._problem, len(self._done)
        loads, needs = problem.benches.loads, problem.needs
        so_far = problem.calendar.capacities[:periods].cumsum(axis=0)
        room = so_far - needs.totals(loads, needs.cones)[:, None]
        fits = np.divide(room, loads[:, None], out=np.ones(room.shape), where=loads[:, None] > 0)
        most = np.where(room >= loads[:, None] - 2 * ROUNDING * so_far, 1.0, fits).min(axis=2)
        most = most.clip(0.0, 1.0)
        most[problem.bench_arcs[:, 0], 0] = 0.0
        least = np.zeros(most.shape)
        least[:, -1] = 1.0
        return least, most


def bound_by_periods(
    problem: SchedulingProblem, objective: Objective, maximum: Callable[[LinearProgramme], float]
) -> float:
    """Each period ends on the best pit that all capacity so far could dig, nested or not."""
    loads, arcs = problem.benches.loads, problem.needs.arcs
    count, totals = len(loads), loads.sum(axis=0)
    benches = sparse.csr_array(sparse.identity(count))
    sizes = np.maximum(loads.max(axis=0), ROUNDING)
    rows = benches[arcs[:, 0]] - benches[arcs[:, 1]], sparse.csr_array((loads / sizes).T)
    matrix, is_whole = sparse.csr_array(sparse.vstack(rows)), np.zeros(count, bool)
    so_far = problem.calendar.capacities[: objective.periods].cumsum(axis=0)
    bound = objective.offset + float(objective.gains[:, -1].sum())
    for gains, room, saving in zip(objective.gains.T[:-1], so_far, objective.savings, strict=False):
        limits = np.append(np.zeros(len(arcs)), room / sizes)
        linear = LinearProgramme(
            SCALE * gains, 0, matrix, limits, np.zeros(count), np.ones(count), is_whole
        )
        bound += maximum(linear) / SCALE + saving * (room * (1 + 2 * ROUNDING) >= totals).all()
    # Movement must rise at least to its mean.
    return bound - (
        float(totals[0]) / objective.periods / objective.level if objective.level else 0.0
    )
