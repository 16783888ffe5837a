"""Hochbaum's pseudoflow algorithm for the maximum closure, highest label first.

The nodes form a forest. A root holds its tree's excess, and the tree is strong if that is
positive. Every other node holds the flow to its parent: positive where the node needs its parent,
zero or negative where the parent needs it. Precedence arcs have no capacity to run out of, and
arcs outside the forest carry no flow, so nothing is stored per arc.

Labels never fall, never overestimate the distance to a weak root, and rise by at most one from
parent to child. A strong tree with no node one label below it can therefore reach nothing weak,
and is mined. All of a strong tree can be reached from its excess, which makes the result the
smallest optimum.
"""

from collections.abc import Callable

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.solver.lattice import NO_NODE, NONE, Lattice, needed_with_label
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined

_MINED = 2**31 - 1
_STEPS_BETWEEN_CHECKS = 200_000
_NODE = np.dtype(
    [
        ("flow", np.int64),
        ("parent", np.uint32),
        ("child", np.uint32),
        ("sibling", np.uint32),  # for a strong root: the next in its label's stack
        ("next_child", np.uint32),  # children before this one are past the node's label
        ("next_arc", np.uint32),  # arcs before this one lead to no lower label
        ("position", np.uint32),
    ],
    align=True,
)
_LEVEL = np.dtype([("root", np.uint32), ("count", np.int32)], align=True)
_SPARE_LEVELS = np.array([(NONE, 0)] * 64, dtype=_LEVEL)


def solve(lattice: Lattice, weights: Ints, check: Callable[[], None]) -> Mask:
    """The smallest closure of greatest weight. `check` is called often, and may raise."""
    nodes = np.empty(len(weights), dtype=_NODE)
    levels = _SPARE_LEVELS.copy()
    labels = np.full(lattice.size, NO_NODE, dtype=np.int32)
    node_at = np.empty(lattice.size, dtype=np.uint32)
    _plant(nodes, levels, labels, node_at, lattice.positions, weights)
    highest = 1
    while highest >= 0:
        check()
        if highest == len(levels) - 1:
            levels = np.concatenate([levels, _SPARE_LEVELS])
        highest = _advance(nodes, levels, labels, node_at, lattice, highest)
    mined: Mask = labels[lattice.positions] == _MINED
    return mined


@in_place_kernel
def _plant(
    nodes: AnyArray, levels: AnyArray, labels: Ints, node_at: Ints, positions: Ints, weights: Ints
) -> None:
    """Start every node as a tree of its own, the strong ones at label 1 and the deepest on top."""
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        node.flow = weights[index]
        node.parent = node.child = node.sibling = node.next_child = NONE
        node.next_arc = 0
        node.position = positions[index]
        label = 1 if node.flow > 0 else 0
        labels[node.position] = label
        node_at[node.position] = index
        levels[label].count += 1
        if label:
            _stack(nodes, levels, index, label)


@in_place_kernel
def _advance(
    nodes: AnyArray, levels: AnyArray, labels: Ints, node_at: Ints, lattice: Lattice, highest: int
) -> int:
    """Work on strong roots for a while. Gives the highest label that one may have, or -1."""
    work = 0
    while 0 <= highest < len(levels) - 1 and work < _STEPS_BETWEEN_CHECKS:
        root = levels[highest].root
        if root == NONE:
            highest -= 1
            continue
        levels[highest].root = nodes[root].sibling
        if highest > 0 and levels[highest - 1].count == 0:
            work += _mine(nodes, levels, labels, root)
            continue
        strong, weak, steps = _find_merger(nodes, levels, labels, node_at, lattice, root, highest)
        work += steps
        if weak == NONE:
            highest += 1
            _stack(nodes, levels, root, highest)
        else:
            excess = nodes[root].flow
            _hang(nodes, strong, weak)
            work += _push(nodes, levels, labels, root, weak, excess)
    return highest


@inlined
def _mine(nodes: AnyArray, levels: AnyArray, labels: Ints, root: int) -> int:
    """Take a tree out of play. Gives its size."""
    index, size = root, 0
    while index != NONE:
        node = nodes[index]
        levels[labels[node.position]].count -= 1
        labels[node.position] = _MINED
        size += 1
        following = node.child
        while following == NONE and index != root:
            following, index = nodes[index].sibling, nodes[index].parent
        index = following
    return size


@inlined
def _find_merger(
    nodes: AnyArray,
    levels: AnyArray,
    labels: Ints,
    node_at: Ints,
    lattice: Lattice,
    root: int,
    label: int,
) -> tuple[int, int, int]:
    """An arc from the tree's nodes at `label` to a node one lower, and the steps taken to it.

    Nodes with no such arc, and no child left at `label`, are raised.
    """
    index, steps = root, 1
    nodes[index].next_child = nodes[index].child
    is_new = label > 0
    while True:
        steps += 1
        node = nodes[index]
        if is_new:
            position = needed_with_label(lattice, labels, index, node, label - 1)
            if position != NONE:
                return index, node_at[position], steps
        child = node.next_child
        while child != NONE and labels[nodes[child].position] != label:
            child = nodes[child].sibling
        if child != NONE:
            node.next_child = nodes[child].sibling
            index = child
            nodes[index].next_child = nodes[index].child
            is_new = label > 0
            continue
        labels[node.position] = label + 1
        levels[label].count -= 1
        levels[label + 1].count += 1
        node.next_arc = 0
        if index == root:
            return index, NONE, steps
        index, is_new = node.parent, False


@inlined
def _hang(nodes: AnyArray, strong: int, weak: int) -> None:
    """Make `strong` its tree's root, and a child of `weak`."""
    index, parent, flow = strong, weak, 0
    while index != NONE:
        node = nodes[index]
        old_parent, old_flow = node.parent, node.flow
        if old_parent != NONE:
            _detach(nodes, index)
        node.parent, node.flow = parent, flow
        node.sibling = nodes[parent].child
        nodes[parent].child = index
        index, parent, flow = old_parent, index, -old_flow


@inlined
def _push(
    nodes: AnyArray, levels: AnyArray, labels: Ints, index: int, weak: int, excess: int
) -> int:
    """Send excess rootward, splitting where it cannot all pass. Gives the steps taken."""
    steps = 0
    # On the path that was just turned round, no flow means a needed parent, which takes any amount.
    limited_up_to = -1
    while excess > 0 and index != NONE:
        if index == weak:
            limited_up_to = 0
        node = nodes[index]
        parent, before = node.parent, node.flow
        node.flow += excess
        if before <= limited_up_to and node.flow > 0:
            if parent != NONE:
                _detach(nodes, index)
            excess = -before
            _stack(nodes, levels, index, labels[node.position])
        index = parent
        steps += 1
    return steps


@inlined
def _detach(nodes: AnyArray, index: int) -> None:
    node = nodes[index]
    parent = nodes[node.parent]
    if parent.child == index:
        parent.child = node.sibling
    else:
        elder = nodes[parent.child]
        while elder.sibling != index:
            elder = nodes[elder.sibling]
        elder.sibling = node.sibling
    node.parent = NONE


@inlined
def _stack(nodes: AnyArray, levels: AnyArray, root: int, label: int) -> None:
    """The latest root goes first: its part of the forest is still in the processor's cache."""
    nodes[root].sibling = levels[label].root
    levels[label].root = root
