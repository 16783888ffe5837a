"""What a schedule must keep to, and how good one is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.optimiser.bench_precedence import BenchPrecedence
from mineplan_gui.planning.schedule.plan import ForecastBenches

ROUNDING = 1e-9
# Against these, the unevenness of movement weighs 1.
_MILL_WEIGHT, _BALANCED_NPV_WEIGHT = 10.0, 0.2


@dataclass(frozen=True, eq=False)
class SchedulingProblem:
    """The benches to schedule, and all that limits when they are mined."""

    benches: ForecastBenches
    needs: BenchPrecedence
    calendar: Calendar
    max_benches: int | None

    @cached_property
    def bench_arcs(self) -> Ints:
        """Rows of a bench, and one that must be finished in a period before it is touched."""
        phase = self.benches.phase
        step = self.max_benches or len(phase)
        upper = np.flatnonzero(phase[step:] == phase[: max(len(phase) - step, 0)])
        return np.column_stack([upper + step, upper])

    def used(self, mined: Floats) -> Floats:
        """[period, capacity], in tonnes."""
        return np.diff(mined, prepend=0.0).T @ self.benches.loads

    def allows(self, mined: Floats) -> bool:
        capacities = self.calendar.capacities[: mined.shape[1]]
        first, last = (mined > 0).argmax(axis=1), (mined == 1).argmax(axis=1)
        arcs, bench_arcs = self.needs.arcs, self.bench_arcs
        return bool(
            (mined[:, -1] == 1).all()
            and (self.used(mined) <= capacities * (1 + 2 * ROUNDING)).all()
            and (first[arcs[:, 0]] >= last[arcs[:, 1]]).all()
            and (first[bench_arcs[:, 0]] > last[bench_arcs[:, 1]]).all()
        )


@dataclass(frozen=True, eq=False)
class Objective:
    """A score to raise, in a form that a linear programme can hold too.

    `gains` [bench, period] is earned on `mined`, and `savings` [period] by having finished the pit.
    With a `level`, in tonnes a period, movement that rises or lies above it is charged for.
    """

    gains: Floats
    savings: Floats
    offset: float
    tonnes: Floats
    level: float | None

    @classmethod
    def npv(cls, problem: SchedulingProblem, periods: int) -> "Objective":
        """The NPV, as a share of all the money in the pit: solvers want numbers near 1."""
        benches, calendar = problem.benches, problem.calendar
        money = float(np.abs(benches.values).sum() + calendar.overheads[periods]) or 1.0
        by_waiting = -np.diff(calendar.discounts[:periods], append=0.0)
        savings = np.append(np.diff(calendar.overheads[1 : periods + 1]), 0.0)
        gains, offset = np.outer(benches.values, by_waiting), -calendar.overheads[periods]
        return cls(gains / money, savings / money, offset / money, benches.loads[:, 0], None)

    @classmethod
    def balance(cls, problem: SchedulingProblem, periods: int) -> "Objective":
        """Less the imbalance: feed that comes late, uneven movement, and a little for lost NPV."""
        loads, capacities = problem.benches.loads, problem.calendar.capacities[:periods]
        filled = kept_full(problem)
        soonest = np.minimum(capacities.cumsum(axis=0), loads.sum(axis=0))[:, filled]
        per_tonne = _MILL_WEIGHT / (np.diff(soonest.sum(axis=1), prepend=0.0).max() or 1.0)
        npv = cls.npv(problem, periods)
        return cls(
            per_tonne * loads[:, filled].sum(axis=1)[:, None] + _BALANCED_NPV_WEIGHT * npv.gains,
            _BALANCED_NPV_WEIGHT * npv.savings,
            _BALANCED_NPV_WEIGHT * (npv.offset - 1) - per_tonne * float(soonest.sum()),
            npv.tonnes,
            level_movement(problem) or None,
        )

    @property
    def periods(self) -> int:
        return len(self.savings)

    @property
    def small_gap(self) -> float:
        """The gap at which a search stops."""
        return 0.002 if self.level is None else 0.01

    def score(self, mined: Floats) -> float:
        mined = pad_periods(mined, self.periods)
        score = self.offset + (self.gains * mined).sum() + self.savings @ (mined == 1).all(axis=0)
        return float(score - sum(part.sum() for part in self.unevenness(mined)))

    def unevenness(self, mined: Floats) -> tuple[Floats, ...]:
        """By period, as shares of the level: the rise from the last, and the excess."""
        if self.level is None:
            return ()
        moved = np.diff(self.tonnes @ mined, prepend=0.0) / self.level
        return np.maximum(np.diff(moved, prepend=0.0), 0.0), np.maximum(moved - 1, 0.0)


def kept_full(problem: SchedulingProblem) -> Ints:
    """The processes that have both a capacity and ore; failing those, the mine."""
    is_limited = np.isfinite(problem.calendar.capacities[-1]) & problem.benches.loads.any(axis=0)
    processes = np.flatnonzero(is_limited[1:]) + 1
    return processes if len(processes) else np.zeros(1, np.int64)


def level_movement(problem: SchedulingProblem) -> float:
    """The pit's tonnes, spread over the shortest life that the capacities allow."""
    totals, periods = problem.benches.loads.sum(axis=0), 1.0
    for total, capacities in zip(totals, problem.calendar.capacities.T, strict=True):
        if total and np.isfinite(capacities[-1]):
            running = np.append(0.0, capacities.cumsum())
            periods = max(periods, float(np.interp(total, running, np.arange(len(running)))))
    return float(totals[0] / periods)


def life(mined: Floats) -> int:
    """How many periods the pit takes."""
    return int((mined == 1).all(axis=0).argmax()) + 1


def pad_periods(mined: Floats, periods: int) -> Floats:
    mined = mined[:, :periods]
    return np.pad(mined, ((0, 0), (0, periods - mined.shape[1])), constant_values=1.0)
