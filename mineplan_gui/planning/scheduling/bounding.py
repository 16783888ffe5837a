"""A quick bound on the score, for schedules too large for the whole programme to give one."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from mineplan_gui.planning.scheduling.highs import Linear
from mineplan_gui.planning.scheduling.problem import ROUNDING, Aim, Problem
from mineplan_gui.planning.scheduling.programme import SCALE


def bound_by_periods(problem: Problem, aim: Aim, maximum: Callable[[Linear], float]) -> float:
    """Each period ends on the best pit that all capacity so far could dig, nested or not."""
    loads, arcs = problem.units.loads, problem.needs.arcs
    count, totals = len(loads), loads.sum(axis=0)
    units = sparse.csr_array(sparse.identity(count))
    sizes = np.maximum(loads.max(axis=0), ROUNDING)
    rows = units[arcs[:, 0]] - units[arcs[:, 1]], sparse.csr_array((loads / sizes).T)
    matrix, is_whole = sparse.csr_array(sparse.vstack(rows)), np.zeros(count, bool)
    so_far = problem.calendar.capacities[: aim.periods].cumsum(axis=0)
    bound = aim.offset + float(aim.gains[:, -1].sum())
    for gains, room, saving in zip(aim.gains.T[:-1], so_far, aim.savings, strict=False):
        limits = np.append(np.zeros(len(arcs)), room / sizes)
        linear = Linear(SCALE * gains, 0, matrix, limits, np.zeros(count), np.ones(count), is_whole)
        bound += maximum(linear) / SCALE + saving * (room * (1 + 2 * ROUNDING) >= totals).all()
    # Movement must rise at least to its mean.
    return bound - (float(totals[0]) / aim.periods / aim.level if aim.level else 0.0)
