"""Orders of the benches for the search to start from."""

import heapq
from collections.abc import Callable, Iterator

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.optimiser.problem import ROUNDING, SchedulingProblem

_LEADS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)


def by_rank(problem: SchedulingProblem, ranks: Floats) -> Ints:
    """The order that always takes the open bench of lowest rank; among equals, the first."""
    arcs, order = problem.needs.arcs, []
    unmet = np.bincount(arcs[:, 0], minlength=len(ranks))
    needed_by: list[list[int]] = [[] for _ in ranks]
    for bench, needed in arcs.tolist():
        needed_by[needed].append(bench)
    ready = sorted((ranks[bench], bench) for bench in np.flatnonzero(unmet == 0).tolist())
    while ready:
        order.append(heapq.heappop(ready)[1])
        for bench in needed_by[order[-1]]:
            unmet[bench] -= 1
            if not unmet[bench]:
                heapq.heappush(ready, (ranks[bench], bench))
    return np.array(order)


def rankings(problem: SchedulingProblem, check: Callable[[], None]) -> Iterator[Floats]:
    """Phase after phase; the best-paying cone first; then the phases at several even leads."""
    benches = problem.benches
    yield np.arange(len(benches.phase), dtype=float)
    yield _best_cones_first(problem, check)
    for lead in _LEADS:
        if lead <= np.ptp(benches.depth):
            yield benches.depth + (lead + 1e-3) * benches.phase


def relaxed_rankings(mined: Floats) -> Iterator[Floats]:
    """From a schedule that ignores the rule of finishing benches: by when it mines each bench."""
    mean_period = (1 - mined).sum(axis=1)
    yield mean_period
    for share in (0.1, 0.5, 0.9):
        yield (mined < share).sum(axis=1) + mean_period / (mined.shape[1] + 1)


def _best_cones_first(problem: SchedulingProblem, check: Callable[[], None]) -> Floats:
    """Again and again, take the bench that earns most for the time that it and its cone take."""
    benches, needs = problem.benches, problem.needs
    every = np.arange(len(benches.phase))
    place = every - needs.firsts[benches.phase]
    cones = needs.cones.copy()
    cones[every, benches.phase] = place + 1
    amounts = np.column_stack([benches.values, benches.loads[0] / problem.calendar.capacities[-1]])
    taken: Ints = np.zeros(cones.shape[1], np.int64)
    ranks = np.zeros(len(every))
    while len(left := np.flatnonzero(place >= taken[benches.phase])):
        check()
        added = needs.totals(amounts, np.maximum(cones[left], taken)) - needs.totals(amounts, taken)
        best = left[(added[:, 0] / np.maximum(added[:, 1:].max(axis=1), ROUNDING)).argmax()]
        taken = np.maximum(taken, cones[best])
        ranks[left] += 1
    return ranks
