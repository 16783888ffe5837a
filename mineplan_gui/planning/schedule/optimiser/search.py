"""Looking for the best schedule: quick starts, then HiGHS on parts of it, then on the whole."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS
from mineplan_gui.planning.schedule.optimiser import highs_solver
from mineplan_gui.planning.schedule.optimiser.heuristics import by_rank, rankings, relaxed_rankings
from mineplan_gui.planning.schedule.optimiser.milp import SCALE, ScheduleMilp, bound_by_periods
from mineplan_gui.planning.schedule.optimiser.objective import (
    ROUNDING,
    Objective,
    SchedulingProblem,
    life,
    pad_periods,
)
from mineplan_gui.progress import Progress

_MOST_SHARES = 200_000  # benches times periods: HiGHS needs minutes just to start on more
_MANY_SHARES = 5_000  # beyond this, the whole programme may not give a bound in seconds
_STRETCH = 20  # periods in which benches are shifted at once
_WINDOWS = (2, 3)  # how many periods' ends move at once
_WORTH_ANOTHER_ROUND = 0.02  # of the small gap
_EXACTLY = {"primal_feasibility_tolerance": 1e-10}
# Effort is limited in nodes, not seconds, so that a slower machine finds the same schedule.
_BRIEFLY = {
    "mip_max_nodes": 20,
    "mip_rel_gap": 1e-5,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class _TimeUp(Exception):
    """The end of the search's time."""


@dataclass(frozen=True)
class Clock:
    """A search's time limit, which is its progress bar too."""

    seconds: float
    progress: Progress
    stage: str
    started: float = field(default_factory=time.monotonic)

    @property
    def left(self) -> float:
        return max(self.started + self.seconds - time.monotonic(), 0.0)

    def report(self) -> None:
        self.progress.report(self.stage, 1 - self.left / self.seconds)

    def check(self) -> None:
        self.progress.check()
        if not self.left:
            raise _TimeUp


class SearchOutcome(NamedTuple):
    """The best start, then any better schedule that came of it; and a score that none passes."""

    schedules: list[Floats]
    objective: Objective
    bound: float

    def gap(self, mined: Floats) -> float | None:
        score = self.objective.score(mined)
        if self.bound - score < ROUNDING:
            return 0.0
        return (self.bound - score) / abs(score) if score and self.bound < math.inf else None


def search(
    problem: SchedulingProblem,
    objective_over: Callable[[SchedulingProblem, int], Objective],
    plain: Floats | None,
    clock: Clock,
) -> SearchOutcome:
    """`plain` is the plain schedule, if it keeps the limits."""
    starts = [] if plain is None else [plain]
    with suppress(_TimeUp):
        for mined in _starts(problem, objective_over(problem, 1).level, clock):
            starts.append(mined)
    if not starts:
        raise InputError(
            f"Within its limits on benches and leads, the pit takes more than {MOST_PERIODS:,} "
            "periods.",
            "Loosen those limits, or raise the capacities.",
            setting="schedule.max_benches" if problem.max_benches else "schedule.max_lead",
        )
    best = max(starts, key=objective_over(problem, max(map(life, starts))).score)
    periods = max(life(best), life(starts[0]))
    periods = min(periods + 1 + periods // 20, MOST_PERIODS)
    objective = objective_over(problem, periods)
    if objective.gains.size > _MOST_SHARES or not clock.left:
        return SearchOutcome([best], objective, math.inf)
    improver = _Improver(problem, objective, best, clock)
    with suppress(_TimeUp):
        if objective.gains.size > _MANY_SHARES:
            improver.bound_quickly()
            improver.mend_parts()
        improver.relax()
        improver.mend_parts()
        improver.solve_whole()
    return SearchOutcome(improver.schedules, objective, improver.bound)


def _starts(problem: SchedulingProblem, level: float | None, clock: Clock) -> Iterator[Floats]:
    movements = [math.inf, *(level * more for more in (1.0, 1.1, 1.25, 1.5) if level)]
    check = clock.progress.check  # there must be one schedule, however short the time
    for ranks in rankings(problem, clock.check):
        clock.report()
        for movement in movements:
            if (mined := by_rank(problem, ranks, check, movement)) is not None:
                check = clock.check
                yield mined


class _Improver:
    """The best schedule so far, its bound, and the ways in which HiGHS may better them."""

    def __init__(
        self, problem: SchedulingProblem, objective: Objective, start: Floats, clock: Clock
    ) -> None:
        self._problem, self._objective, self._clock = problem, objective, clock
        self._programme = ScheduleMilp(problem, objective)
        self.schedules = [pad_periods(start, objective.periods)]
        self._score, self.bound = objective.score(start), math.inf

    def bound_quickly(self) -> None:
        def maximum(linear: highs_solver.LinearProgramme) -> float:
            self._clock.check()
            return self._solve(linear, None, {}, self._clock.left).bound

        self.bound = bound_by_periods(self._problem, self._objective, maximum)

    def relax(self) -> None:
        """Without whole numbers there is a bound, and more orders to try."""
        self._clock.check()
        linear = self._programme.between().relaxed()
        solution = self._solve(linear, None, {}, self._clock.left / 2)
        self.bound = min(self.bound, solution.bound / SCALE)
        if solution.x is not None:
            for ranks in relaxed_rankings(self._programme.shares(solution.x)):
                self._offer(by_rank(self._problem, ranks, self._clock.check))

    def mend_parts(self) -> None:
        """Let every bench move by a period; when that gains nothing, free a few periods wholly."""
        while not self._is_within(_WORTH_ANOTHER_ROUND * self._objective.small_gap):
            before = self._score
            for first in range(0, max(self._objective.periods - _STRETCH // 2, 1), _STRETCH // 2):
                self._shift(slice(first, first + _STRETCH))
            for width in _WINDOWS:
                if not self._has_gained(before):
                    self._sweep(width)
            if not self._has_gained(before):
                return

    def solve_whole(self) -> None:
        if not self._is_within(self._objective.small_gap):
            bound = self._improve(0.0, 1.0, {"mip_rel_gap": self._objective.small_gap})
            self.bound = min(self.bound, bound)

    def _is_within(self, gap: float) -> bool:
        return self.bound - self._score <= gap * abs(self._score)

    def _has_gained(self, before: float) -> bool:
        return self._score - before > _WORTH_ANOTHER_ROUND * self._objective.small_gap * abs(before)

    def _shift(self, periods: slice) -> None:
        """Let each bench that these periods work start a period sooner, or end a period later."""
        least, most = self.schedules[-1].copy(), self.schedules[-1].copy()
        around = np.pad(least, ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))
        least[:, periods] = np.floor(around[:, :-2])[:, periods]
        most[:, periods] = np.ceil(around[:, 2:])[:, periods]
        self._improve(least, most, _BRIEFLY)

    def _sweep(self, width: int) -> None:
        for first in range(life(self.schedules[-1]) - 1):
            self._free(first, min(first + width, self._objective.periods - 1))

    def _free(self, first: int, end: int) -> None:
        """Choose anew what is mined by the ends of the periods from `first` to before `end`."""
        best = self.schedules[-1]
        least, most = best.copy(), best.copy()
        least[:, first:end] = best[:, [first - 1]] if first else 0.0
        most[:, first:end] = best[:, [end]]
        self._improve(least, most, _BRIEFLY)

    def _improve(
        self, least: Floats | float, most: Floats | float, options: dict[str, Any]
    ) -> float:
        """Returns a score that no schedule between these bounds can pass."""
        self._clock.check()
        programme = self._programme
        start = programme.columns(self.schedules[-1])
        solution = self._solve(programme.between(least, most), start, options, self._clock.left)
        if solution.x is not None:
            mined = programme.schedule(solution.x)
            if self._objective.score(mined) > self._score + ROUNDING:
                self._offer(mined if self._problem.allows(mined) else self._exact(solution.x))
        return solution.bound / SCALE

    def _exact(self, columns: Floats) -> Floats | None:
        """HiGHS may pass a limit by a millionth. With the whole numbers fixed, it need not."""
        linear = self._programme.between(*self._programme.pattern(columns)).relaxed()
        exact = self._solve(linear, None, _EXACTLY, max(self._clock.left, 0.5)).x
        return None if exact is None else self._programme.schedule(exact)

    def _offer(self, mined: Floats | None) -> None:
        if (
            mined is None
            or life(mined) > self._objective.periods
            or not self._problem.allows(mined)
        ):
            return
        # Standing idle to put off a loss may raise the NPV, but is no plan.
        busy = mined[:, np.diff(mined, prepend=0.0).any(axis=0)]
        mined = busy if self._problem.allows(busy) else mined
        if (score := self._objective.score(mined)) > self._score + ROUNDING:
            self.schedules = [*self.schedules[:1], pad_periods(mined, self._objective.periods)]
            self._score = score

    def _solve(
        self,
        linear: highs_solver.LinearProgramme,
        start: Floats | None,
        options: dict[str, Any],
        seconds: float,
    ) -> highs_solver.Solution:
        self._clock.report()
        return highs_solver.solve(linear, start, options, seconds, self._clock.report)
