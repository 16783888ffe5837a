"""Running HiGHS so that Cancel and the time limit are obeyed at once."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mineplan_gui.arrays import Floats, Ints, Mask

_GLANCE_SECONDS = 0.1
_GRACE_SECONDS = 0.3
# Rough nanoseconds for each entry of the matrix: before HiGHS first asks whether to stop, and then
# from each asking to the next.
WORK_TO_BEGIN, _WORK_OF_CUTTING, _WORK_AT_A_NODE, _WORK_OF_ASKING = 40_000, 5000, 700, 1e5


class LinearProgramme(NamedTuple):
    """A programme: maximise `gains @ x + offset`, with `matrix @ x <= limits` and x in bounds."""

    gains: Floats
    offset: float
    matrix: csr_array
    limits: Floats
    lower: Floats
    upper: Floats
    is_whole: Mask

    def relaxed(self) -> LinearProgramme:
        return self._replace(is_whole=np.zeros_like(self.is_whole))

    def over(self, free: Mask) -> tuple[LinearProgramme, Ints]:
        """With the other columns at their lower bounds; and which rows that leaves."""
        fixed, matrix = self.lower * ~free, self.matrix[:, np.flatnonzero(free)]
        rows = np.flatnonzero(np.diff(matrix.indptr))
        return LinearProgramme(
            self.gains[free],
            self.offset + float((self.gains * fixed).sum()),
            matrix[rows],
            (self.limits - self.matrix @ fixed)[rows],
            self.lower[free],
            self.upper[free],
            self.is_whole[free],
        ), rows


@dataclass
class Solution:
    """The best x found, if any, and a score that no x can pass; and the work that it took.

    A programme without whole numbers that was solved to the end has `prices` for its rows.
    """

    x: Floats | None = None
    bound: float = math.inf
    prices: Floats | None = None
    work: float = 0.0


def solve(
    linear: LinearProgramme,
    start: Floats | None,
    options: dict[str, Any],
    work: float,
    seconds: float,
    glance: Callable[[], None],
) -> Solution:
    """`glance` is called often, and may raise. `start` may have NaN for what is to be found.

    A search among whole numbers ends after so much `work`, in rough nanoseconds.

    Most columns are often fixed, and HiGHS is slow to drop those itself.
    """
    free = linear.lower < linear.upper
    start = None if start is None else start[free]
    lesser, rows = linear.over(free)
    x, prices = linear.lower.copy(), np.zeros(len(linear.limits))
    if not free.any():
        return Solution(x, lesser.offset, prices)
    solution = _attended(lesser, start, options, work, seconds, glance)
    if solution.x is not None:
        x[free], solution.x = solution.x, x
    if solution.prices is not None:
        prices[rows], solution.prices = solution.prices, prices
    return solution


def _attended(
    linear: LinearProgramme,
    start: Floats | None,
    options: dict[str, Any],
    work: float,
    seconds: float,
    glance: Callable[[], None],
) -> Solution:
    """HiGHS can go for seconds without asking whether to stop, so it has a thread of its own,
    which is told to stop and then left to do so.
    """
    solution, stop = Solution(), Event()
    deadline = time.monotonic() + seconds + _GRACE_SECONDS
    pool = ThreadPoolExecutor(1, "HiGHS")
    try:
        run = pool.submit(
            _run, linear, start, options | {"time_limit": seconds}, work, solution, stop
        )
        while not wait([run], _GLANCE_SECONDS).done:
            glance()
            if time.monotonic() > deadline:
                return Solution(solution.x, solution.bound)
        run.result()
        pool.shutdown()
        return solution
    finally:
        stop.set()
        pool.shutdown(wait=False)


def _run(
    linear: LinearProgramme,
    start: Floats | None,
    options: dict[str, Any],
    work: float,
    solution: Solution,
    stop: Event,
) -> None:
    import highspy

    def on_question(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def on_bound(event: Any) -> None:
        solution.bound = min(solution.bound, -event.data_out.mip_dual_bound)
        each = _WORK_AT_A_NODE if event.data_out.mip_node_count else _WORK_OF_CUTTING
        solution.work += _WORK_OF_ASKING + each * linear.matrix.nnz
        if stop.is_set() or solution.work > work:
            event.interrupt()

    def on_solution(event: Any) -> None:
        solution.x = np.array(event.data_out.mip_solution)

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    # One thread gives the same answer on every run.
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    rows, columns = linear.matrix.shape
    highs.passModel(
        *(columns, rows, linear.matrix.nnz),
        *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, -linear.offset),
        *(-linear.gains, linear.lower, linear.upper, np.full(rows, -np.inf), linear.limits),
        *(linear.matrix.indptr, linear.matrix.indices, linear.matrix.data),
        linear.is_whole.astype(np.int32),
    )
    if start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.setSolution(len(known), known, start[known])
    highs.cbSimplexInterrupt.subscribe(on_question)
    highs.cbMipInterrupt.subscribe(on_bound)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        solution.x = np.array(highs.getSolution().col_value)
        if linear.is_whole.any():
            solution.bound = -info.mip_dual_bound
        elif status == highspy.HighsModelStatus.kOptimal:
            solution.bound = -info.objective_function_value
            solution.prices = np.maximum(-np.array(highs.getSolution().row_dual), 0.0)
    if not linear.is_whole.any():
        solution.work = (
            1e6 + 400 * linear.matrix.nnz + info.simplex_iteration_count * (1e4 + 15 * rows)
        )
    highspy.Highs.resetGlobalScheduler(False)  # or the thread may hang as it ends, on Windows
