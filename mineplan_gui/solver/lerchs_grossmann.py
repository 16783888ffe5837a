"""Lerchs and Grossmann's tree algorithm for the maximum closure.

The nodes form branches that hang from a dummy root. Every node holds the mass of its edge to its
parent: the weight of the node and all below it. The edge is a p-edge if it points away from the
root (the parent needs the node) and an m-edge if it points towards it. A p-edge of positive mass is
strong, as is an m-edge whose mass is not. The tree is normalised: only edges at the dummy root are
strong, and the nodes of their branches are the strong nodes.

While a strong node needs a weak one, its branch is grafted on there and the tree is normalised
again. When none does, the strong nodes are a closure of greatest weight. It is the smallest: all
that could be left out of a strong branch hangs from m-edges, whose masses are positive.

Any arc from strong to weak would serve, but a poor choice turns vast branches to and fro. Ranks
choose it here. A rank never falls, is 0 at the top of a weak branch, rises by 0 or 1 from parent
to child, and falls by at most 1 from a node to one it needs. A sweep takes the strong branches
whose tops rank lowest, so every node ranked below them is weak as it begins. A branch that turns
strong during the sweep may still be grafted onto, which leaves the tree normalised. When no node
ranks just below the lowest strong top, no strong node needs a weak one.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.solver.lattice import NO_NODE, NONE, Lattice, needed_with_label
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined

_WORK_BETWEEN_CHECKS = 200_000
_NODE = np.dtype(
    [
        ("mass", np.int64),
        ("parent", np.uint32),  # NONE for the dummy root
        ("child", np.uint32),
        ("younger", np.uint32),  # for a strong top: the next that waits at its rank
        ("elder", np.uint32),
        ("next_child", np.uint32),  # children before this one rank above the node
        ("next_arc", np.uint32),  # arcs before this one lead to no lower rank
        ("position", np.uint32),
        ("p_edge", np.bool_),
    ],
    align=True,
)
_RANK = np.dtype([("top", np.uint32), ("count", np.int32)], align=True)
_SPARE_RANKS = np.array([(NONE, 0)] * 64, dtype=_RANK)


class _Tree(NamedTuple):
    """The forest of branches, and the order in which its nodes are ranked."""

    nodes: AnyArray
    ranks: AnyArray  # for each: a strong top that waits there, and the number of nodes
    rank_at: Ints  # by position
    node_at: Ints


def solve(lattice: Lattice, weights: Ints, check: Callable[[], None]) -> Mask:
    """The smallest closure of greatest weight. `check` is called often, and may raise."""
    tree = _Tree(
        np.zeros(len(weights), dtype=_NODE),
        _SPARE_RANKS.copy(),
        np.full(lattice.size, NO_NODE, dtype=np.int32),
        np.empty(lattice.size, dtype=np.uint32),
    )
    _plant(tree, lattice.positions, weights)
    lowest = 1
    while lowest == 0 or tree.ranks["count"][lowest - 1]:
        check()
        if lowest >= len(tree.ranks) - 3:
            tree = tree._replace(ranks=np.concatenate([tree.ranks, _SPARE_RANKS]))
        lowest = _advance(tree, lattice, lowest)
    strong: Mask = tree.rank_at[lattice.positions] >= lowest
    return strong


@in_place_kernel
def _plant(tree: _Tree, positions: Ints, weights: Ints) -> None:
    """Hang every node from the dummy root, the strong ones at rank 1."""
    for index, node in enumerate(tree.nodes):
        node.mass, node.position = weights[index], positions[index]
        node.parent = node.child = NONE
        rank = 1 if node.mass > 0 else 0
        tree.rank_at[node.position], tree.node_at[node.position] = rank, index
        tree.ranks[rank].count += 1
        if rank:
            _wait(tree, index)


@in_place_kernel
def _advance(tree: _Tree, lattice: Lattice, lowest: int) -> int:
    """Go on with the sweep at rank `lowest`, and those after it, for a while. Gives the rank."""
    nodes, ranks, work = tree.nodes, tree.ranks, 0
    # A sweep adds one rank at most, and the search for the next looks two past the last.
    while work < _WORK_BETWEEN_CHECKS and lowest < len(ranks) - 3:
        if lowest > 0 and ranks[lowest - 1].count == 0:
            break
        top = ranks[lowest].top
        if top == NONE:
            lowest = 0
            while ranks[lowest].top == NONE and (lowest == 0 or ranks[lowest - 1].count):
                lowest += 1
            continue
        ranks[lowest].top = nodes[top].younger
        strong, weak, steps = _find_arc(tree, lattice, top, lowest)
        work += steps
        if weak == NONE:
            _wait(tree, top)
        else:
            mass = nodes[top].mass
            _graft(nodes, strong, weak, mass)
            work += _normalise(tree, top, weak, mass)
    return lowest


@inlined
def _find_arc(tree: _Tree, lattice: Lattice, top: int, rank: int) -> tuple[int, int, int]:
    """A node of the branch at `rank`, one ranked lower that it needs, and the steps taken.

    The search is depth first, and raises each node that has no such arc at or below it.
    """
    nodes, index, steps, descending = tree.nodes, top, 0, True
    while index != NONE:
        node = nodes[index]
        steps += 1
        if descending:
            node.next_child = node.child
            if rank > 0:
                position = needed_with_label(lattice, tree.rank_at, index, node, rank - 1)
                if position != NONE:
                    return index, tree.node_at[position], steps
        child = node.next_child
        while child != NONE and tree.rank_at[nodes[child].position] != rank:
            child = nodes[child].younger
        descending = child != NONE
        if descending:
            node.next_child, index = nodes[child].younger, child
        else:
            tree.rank_at[node.position], node.next_arc = rank + 1, 0
            tree.ranks[rank].count -= 1
            tree.ranks[rank + 1].count += 1
            index = node.parent
    return NONE, NONE, steps


@inlined
def _graft(nodes: AnyArray, strong: int, weak: int, branch_mass: int) -> None:
    """Hang the branch from `weak` by `strong`. Each edge turned round bears what it did not."""
    index, parent, mass, p_edge = strong, weak, branch_mass, False
    while index != NONE:
        node = nodes[index]
        old_parent, old_mass, old_p_edge = node.parent, node.mass, node.p_edge
        if old_parent != NONE:
            _cut(nodes, node)
        node.parent, node.mass, node.p_edge = parent, mass, p_edge
        node.elder, node.younger = NONE, nodes[parent].child
        if node.younger != NONE:
            nodes[node.younger].elder = index
        nodes[parent].child = index
        index, parent, mass, p_edge = old_parent, index, branch_mass - old_mass, not old_p_edge


@inlined
def _normalise(tree: _Tree, index: int, weak: int, branch_mass: int) -> int:
    """Carry the grafted mass rootward, moving each strong edge on the way to the dummy root.

    Taken from the far end, no mass on the way falls below its old value, so only p-edges can be
    strong. No mass exceeds the sum of all gains or falls below minus that or the greatest loss.
    Gives the steps taken.
    """
    change = steps = 0
    while index != NONE:
        node = tree.nodes[index]
        parent = node.parent
        if index == weak:
            change += branch_mass
        is_waiting = parent == NONE and node.mass > 0
        node.mass += change
        if node.mass > 0 and (node.p_edge or parent == NONE) and not is_waiting:
            change -= node.mass
            if parent != NONE:
                _cut(tree.nodes, node)
            _wait(tree, index)
        index = parent
        steps += 1
    return steps


@inlined
def _cut(nodes: AnyArray, node: Any) -> None:
    if node.elder == NONE:
        nodes[node.parent].child = node.younger
    else:
        nodes[node.elder].younger = node.younger
    if node.younger != NONE:
        nodes[node.younger].elder = node.elder
    node.parent = NONE


@inlined
def _wait(tree: _Tree, top: int) -> None:
    """Put a strong top first in line at its rank."""
    rank = tree.rank_at[tree.nodes[top].position]
    tree.nodes[top].younger = tree.ranks[rank].top
    tree.ranks[rank].top = top
