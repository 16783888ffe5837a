"""Quick schedules for the search to start from. Each mines the benches by some order of rank."""

from collections.abc import Callable, Iterator

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.optimiser.objective import ROUNDING, SchedulingProblem

_LEADS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)


def by_rank(
    problem: SchedulingProblem, ranks: Floats, check: Callable[[], None], movement: float = np.inf
) -> Floats | None:
    """Always mine the open bench of lowest rank, and at most `movement` tonnes a period.

    None if that takes too many periods.
    """
    loads, needs = problem.benches.loads, problem.needs
    firsts, sizes = needs.firsts[:-1], np.diff(needs.firsts)
    finished, mined, ends = np.zeros_like(sizes), np.zeros(len(loads)), []
    for capacities in problem.calendar.capacities:
        check()
        room = capacities.copy()
        room[0] = min(room[0], movement)
        crumb = ROUNDING * np.where(np.isfinite(room), room, 0.0)
        deepest = np.minimum(finished + (problem.max_benches or len(loads)), sizes)
        while True:
            heads = (firsts + finished)[finished < deepest]
            heads = heads[(needs.counts[heads] <= finished).all(axis=1)]
            heads = heads[~loads[heads][:, capacities == 0].any(axis=1)]
            if not len(heads):
                break
            bench = heads[ranks[heads].argmin()]
            load = loads[bench]
            lacking = (1 - mined[bench]) * load > room + crumb
            if lacking.any():
                if (room > crumb)[lacking].all():
                    mined[bench] += (room[lacking] / load[lacking]).min()
                break
            room = np.maximum(room - (1 - mined[bench]) * load, 0.0)
            mined[bench] = 1.0
            finished[problem.benches.phase[bench]] += 1
        ends.append(mined.copy())
        if (finished == sizes).all():
            return np.column_stack(ends)
    return None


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
    amounts = np.column_stack([benches.values, benches.loads / problem.calendar.capacities[-1]])
    taken: Ints = np.zeros(cones.shape[1], np.int64)
    ranks = np.zeros(len(every))
    while len(left := np.flatnonzero(place >= taken[benches.phase])):
        check()
        added = needs.totals(amounts, np.maximum(cones[left], taken)) - needs.totals(amounts, taken)
        best = left[(added[:, 0] / np.maximum(added[:, 1:].max(axis=1), ROUNDING)).argmax()]
        taken = np.maximum(taken, cones[best])
        ranks[left] += 1
    return ranks
