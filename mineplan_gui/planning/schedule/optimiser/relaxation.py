"""Bienstock and Zuckerberg's method, for a linear programme that is mostly a precedence.

With its other rows priced, the programme is one maximum closure, whose value is a bound. The nodes
are parted into groups by each closure found. A small programme with a column for each group then
gives the next prices, and a value that rises to meet the bound.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.planning.schedule.optimiser.highs_solver import LinearProgramme, Solution
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence

_NEAR_ENOUGH = 2e-4
_GROUPS_OF_A_KIND = 16  # beyond this, groups that the best x does not part are joined again


class Relaxed(NamedTuple):
    """A value that no x passes, and the nodes of the best x so far."""

    bound: float
    nodes: Floats


def relax(
    linear: LinearProgramme,
    arcs: Ints,
    start: Floats,
    kinds: Ints,
    solve: Callable[[LinearProgramme], Solution | None],
    progress: Progress,
) -> Relaxed:
    """The first columns are nodes, each at most the other of its `arcs`; `start` has allowed ones.

    Nodes of different `kinds` begin in different groups. `solve` gives None to end the rounds.
    """
    count, total = len(start), len(linear.gains)
    solver = Solver(ListedPrecedence((1, 1, count), arcs), "pseudoflow", progress)
    best = solver.repeated(np.arange(count))
    lower, upper = linear.lower[:count], linear.upper[:count]
    fixed = numbered(lower, upper)
    others = count + np.flatnonzero(linear.lower[count:] < linear.upper[count:])
    groups, found, value = numbered(fixed, kinds, start), Relaxed(np.inf, start), -np.inf
    while True:
        size = int(groups.max()) + 1
        rows, columns = (
            np.append(np.arange(count), others),
            np.append(groups, size + np.arange(len(others))),
        )
        spread = sparse.csr_array(
            (np.ones(len(rows)), (rows, columns)), (total, size + len(others))
        )
        solution = solve(
            _over_groups(linear, spread, groups[arcs], rows[np.unique(columns, True)[1]])
        )
        if not solution or solution.x is None or solution.prices is None:
            return found
        nodes = solution.x[groups]
        weights = (linear.gains - solution.prices[: len(linear.limits)] @ linear.matrix)[:count]
        forced = 2 * np.abs(weights).sum() + 1
        closure = best(weights + forced * (lower + upper - 1))
        bound = solution.bound + max(float((weights * (closure - nodes)).sum()), 0.0)
        found = Relaxed(min(found.bound, bound), nodes)
        if found.bound - solution.bound <= _NEAR_ENOUGH * abs(solution.bound):
            return found
        if solution.bound > value + 1e-6 * abs(value) and size > _GROUPS_OF_A_KIND * kinds.max():
            groups = numbered(fixed, kinds, nodes.round(9))
        groups, value = numbered(groups, closure), solution.bound


def _over_groups(
    linear: LinearProgramme, spread: sparse.csr_array, arcs: Ints, examples: Ints
) -> LinearProgramme:
    """With the nodes of a group as one column. `examples` has one old column for each new one."""
    size = spread.shape[1]
    pairs = np.unique((arcs[:, 0] * size + arcs[:, 1])[arcs[:, 0] != arcs[:, 1]])
    entries = np.tile([1.0, -1.0], len(pairs)), np.column_stack(np.divmod(pairs, size)).ravel()
    order = sparse.csr_array((*entries, 2 * np.arange(len(pairs) + 1)), (len(pairs), size))
    return LinearProgramme(
        linear.gains @ spread,
        linear.offset,
        sparse.csr_array(sparse.vstack([linear.matrix @ spread, order])),
        np.append(linear.limits, np.zeros(len(pairs))),
        linear.lower[examples],
        linear.upper[examples],
        np.zeros(size, bool),
    )


def numbered(*traits: AnyArray) -> Ints:
    """The same number for nodes that are alike in all of these."""
    numbers = np.zeros(len(traits[0]), np.int64)
    for trait in traits:
        values, places = np.unique(trait, return_inverse=True)
        numbers = np.unique(numbers * len(values) + places, return_inverse=True)[1]
    return numbers
