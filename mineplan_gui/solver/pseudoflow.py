"""Hochbaum's pseudoflow algorithm for the maximum closure, highest label first.

The nodes form a forest. A root holds its tree's excess, and the tree is strong if that is
positive. Every other node holds the flow to its parent: positive where the node needs its parent,
zero or negative where the parent needs it. Precedence arcs have no capacity to run out of, and
arcs outside the forest carry no flow, so nothing is stored per arc.

Labels never fall, never overestimate the distance to a weak root, and rise by at most one from
parent to child. A strong tree with no node one label below it can therefore reach nothing weak,
and is mined. All of a strong tree can be reached from its excess, which makes the result the
smallest optimum.

A forest can be kept as *links*: for each node 0 if it is a root, or else its parent's number from
1, negative where the parent needs it. Links hold no amounts, so they serve under any new weights.
"""

from collections.abc import Callable

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.solver.integer_scaling import LARGEST_TOTAL
from mineplan_gui.solver.lattice import NO_NODE, NONE, Lattice, needed_with_label
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined

NO_LINKS = np.empty(0, np.int32)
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


def solve(
    lattice: Lattice, weights: Ints, check: Callable[[], None], links: Ints = NO_LINKS
) -> Mask:
    """The smallest closure of greatest weight. `check` is called often, and may raise.

    Given `links`, the solve starts from their forest, and leaves its own in them.
    """
    nodes = np.empty(len(weights), dtype=_NODE)
    levels = _SPARE_LEVELS.copy()
    labels = np.full(lattice.size, NO_NODE, dtype=np.int32)
    node_at = np.empty(lattice.size, dtype=np.uint32)
    _plant(nodes, levels, labels, node_at, lattice.positions, weights, links)
    highest = 1
    while highest >= 0:
        check()
        if highest == len(levels) - 1:
            levels = np.concatenate([levels, _SPARE_LEVELS])
        highest = _advance(nodes, levels, labels, node_at, lattice, highest)
    _record(nodes, links)
    mined: Mask = labels[lattice.positions] == _MINED
    return mined


def unlinked(count: int) -> Ints:
    """The links of a forest in which every node is a root."""
    return np.zeros(count, np.int32)


@in_place_kernel
def _plant(
    nodes: AnyArray,
    levels: AnyArray,
    labels: Ints,
    node_at: Ints,
    positions: Ints,
    weights: Ints,
    links: Ints,
) -> None:
    """Start the weak trees at label 0, and the strong ones at 1 with the deepest on top."""
    for index in range(len(nodes)):
        node = nodes[index]
        node.flow = weights[index]
        node.parent = node.child = node.sibling = node.next_child = NONE
        node.next_arc = 0
        node.position = positions[index]
        labels[node.position] = 0
        node_at[node.position] = index
    levels[0].count = len(nodes)
    _regrow(nodes, links)
    for index in range(len(nodes) - 1, -1, -1):
        if nodes[index].flow > 0 and nodes[index].parent == NONE:
            levels[1].count += _relabel(nodes, levels, labels, index, 1)
            _stack(nodes, levels, index, 1)


@inlined
def _regrow(nodes: AnyArray, links: Ints) -> None:
    """From the leaves up, keep each link that can carry the weight below it.

    Meanwhile `next_arc` counts a node's children that are still to come.
    """
    for link in links:
        if link:
            nodes[abs(link) - 1].next_arc += 1
    for first in range(len(links)):
        index = first
        while index <= first and links[index] and not nodes[index].next_arc:
            node, above = nodes[index], abs(links[index]) - 1
            parent = nodes[above]
            # Losses that were never summed before might overflow, and any link may be dropped.
            fits = node.flow > 0 or parent.flow >= -LARGEST_TOTAL - node.flow
            if fits and (node.flow > 0) == (links[index] > 0):
                parent.flow += node.flow
                node.parent, node.sibling, parent.child = above, parent.child, index
            parent.next_arc -= 1
            index = above


@in_place_kernel
def _record(nodes: AnyArray, links: Ints) -> None:
    for index in range(len(links)):
        node = nodes[index]
        link = 0 if node.parent == NONE else np.int64(node.parent) + 1
        links[index] = link if node.flow > 0 else -link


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
            work += _relabel(nodes, levels, labels, root, _MINED)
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
def _relabel(nodes: AnyArray, levels: AnyArray, labels: Ints, root: int, label: int) -> int:
    """Take a tree off its levels, and give it all one label. Gives its size."""
    index, size = root, 0
    while index != NONE:
        node = nodes[index]
        levels[labels[node.position]].count -= 1
        labels[node.position] = label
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
