"""The search's use of HiGHS: a bound, exact shares for the benches chosen, and small pits whole."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.planning.schedule.optimiser import highs_solver
from mineplan_gui.planning.schedule.optimiser.annealer import Found
from mineplan_gui.planning.schedule.optimiser.clock import Clock
from mineplan_gui.planning.schedule.optimiser.highs_solver import LinearProgramme, Solution
from mineplan_gui.planning.schedule.optimiser.ladder import Ladder
from mineplan_gui.planning.schedule.optimiser.milp import ScheduleMilp
from mineplan_gui.planning.schedule.optimiser.problem import SchedulingProblem, pad_periods
from mineplan_gui.planning.schedule.optimiser.relaxation import relax
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence

_ORE_COLUMNS, _FEWEST_RUNGS, _MOST_RUNGS = 400, 6, 40
_WORK_FOR_EACH_NODE = 800  # in one round of the relaxation
_FEWEST_ROUNDS = 3
_SMALL_GAP = 1e-5
# The start is good already. HiGHS's own heuristics would add little, and their work is not counted.
_PROVING = {
    "mip_rel_gap": _SMALL_GAP,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
    },
}
_EXACTLY = {"primal_feasibility_tolerance": 1e-10}


def compile_closures(progress: Progress) -> None:
    """So that compiling takes none of the search's time."""
    precedence = ListedPrecedence((1, 1, 2), np.array([[0, 1]]))
    Solver(precedence, "pseudoflow", progress).best(np.arange(2), np.array([2.0, -1.0]))


class Programmes:
    """A problem's linear programmes over so many periods, solved while the counted work lasts."""

    def __init__(
        self,
        problem: SchedulingProblem,
        periods: int,
        ladder_of: Callable[[int], Ladder],
        best: Found,
        work: float,
        clock: Clock,
        glance: Callable[[], None],
    ) -> None:
        self._problem, self._work, self._clock, self._glance = problem, work, clock, glance
        self._milp = None
        if _FEWEST_ROUNDS * _WORK_FOR_EACH_NODE * len(problem.benches) * periods > work:
            return
        ladder = ladder_of(int(np.clip(_ORE_COLUMNS // periods, _FEWEST_RUNGS, _MOST_RUNGS)))
        if ladder.tonnes[0].size * periods > 2 * _ORE_COLUMNS:
            ladder = ladder.pooled()
        is_plain = problem.calendar.only_capacities_steer_ore and not problem.may_mine_ahead
        needed = None if is_plain and ladder.tonnes.shape[1] == 1 else ladder
        self._milp = ScheduleMilp(problem, periods, needed, keeps_needs=not best.broken)

    def relax(self, best: Found) -> tuple[float, Floats | None]:
        """An NPV that no schedule passes, and `mined` were benches not mined one by one."""
        if not (milp := self._milp):
            return math.inf, None

        def solve(linear: LinearProgramme) -> Solution | None:
            self._work -= _WORK_FOR_EACH_NODE * milp.nodes
            return self._solve(linear, None, {}) if self._work > 0 else None

        start = milp.start(pad_periods(best.mined(), milp.periods))[: milp.nodes]
        periods = np.arange(milp.nodes) % milp.periods
        bound, nodes = relax(*milp.relaxed(), start, periods, solve, self._clock.progress)
        return bound * milp.dollars, milp.shares(nodes)

    def improve(
        self, best: Callable[[], Found], bound: float, more_work: float
    ) -> Iterator[tuple[Floats | None, float]]:
        """Schedules that may be better, each with a bound."""
        if not (milp := self._milp):
            return
        self._work += more_work
        yield self._exact(milp.start(pad_periods(best().mined(), milp.periods))), math.inf
        for is_whole in (False, True):
            mined = pad_periods(best().mined(), milp.periods)
            if bound - best().npv <= _SMALL_GAP * abs(bound):
                return
            # First each bench may only start a period sooner, or end a period later.
            around = np.pad(mined, ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))
            near = np.floor(around[:, :-2]), np.ceil(around[:, 2:])
            linear = milp.between() if is_whole else milp.between(*near)
            cost = highs_solver.WORK_TO_BEGIN * linear.matrix[:, linear.lower < linear.upper].nnz
            if cost >= self._work:
                return
            self._work -= cost
            solution = self._solve(linear, milp.start(mined), _PROVING)
            found = None if solution.x is None else self._exact(solution.x)
            yield found, solution.bound * milp.dollars if is_whole else math.inf

    def _exact(self, columns: Floats) -> Floats | None:
        """The best shares with the same benches finished, to the last digits of every limit."""
        assert self._milp is not None
        linear = self._milp.between(*self._milp.pattern(columns)).relaxed()
        if (exact := self._solve(linear, None, _EXACTLY).x) is None:
            return None
        mined = self._milp.schedule(exact)
        return mined if self._problem.allows(mined) else None

    def _solve(
        self, linear: LinearProgramme, start: Floats | None, options: dict[str, Any]
    ) -> Solution:
        self._clock.check()
        self._glance()
        solution = highs_solver.solve(
            linear, start, options, self._work, self._clock.left, self._glance
        )
        self._work -= solution.work
        return solution
