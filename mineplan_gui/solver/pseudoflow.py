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
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.solver.integer_scaling import LARGEST_TOTAL
from mineplan_gui.solver.lattice import NO_NODE, NONE, Lattice, needed_with_label
from mineplan_gui.solver.numba_compilation import in_place_kernel, inlined

NO_LINKS = np.empty(0, np.int32)
# Arcs are searched by marks, a label's last bits in one byte, so that more stays in the cache.
_LAST_BITS = 127
_STEPS_BETWEEN_CHECKS = 200_000
_NODE = np.dtype(
    [
        ("flow", np.int64),
        ("parent", np.uint32),
        ("child", np.uint32),
        ("sibling", np.uint32),  # for a strong root: the next in its label's stack
        ("label", np.int32),
        ("next_arc", np.uint32),  # arcs before this one lead to no lower label
        ("position", np.uint32),
    ],
    align=True,
)
_RISE = np.dtype([("amount", np.uint64), ("awaited", np.int32)], align=True)
_LEVEL = np.dtype([("root", np.uint32), ("count", np.int32)], align=True)
_SPARE_LEVELS = np.array([(NONE, 0)] * 64, dtype=_LEVEL)


class Flow:
    """A pseudoflow, which can go on from where it settled when weights rise.

    A rise only sends more excess rootward, so the labels still hold and what is mined stays so.
    """

    def __init__(self, lattice: Lattice, weights: Ints, links: Ints = NO_LINKS) -> None:
        self._lattice = lattice
        self._nodes = np.empty(len(weights), dtype=_NODE)
        self._levels = _SPARE_LEVELS.copy()
        self._marks = np.full(lattice.size, NO_NODE, dtype=np.int8)
        self._node_at = np.empty(lattice.size, dtype=np.uint32)
        self.mined: Mask = np.zeros(len(weights), dtype=bool)
        _plant(*self._state, lattice.positions, weights, links)

    def settle(self, check: Callable[[], None]) -> None:
        """Mine the smallest closure of greatest weight. `check` is called often, and may raise."""
        highest = int(self._levels["count"].nonzero()[0].max(initial=0))
        while highest >= 0:
            check()
            if highest == len(self._levels) - 1:
                self._levels = np.concatenate([self._levels, _SPARE_LEVELS])
            highest = _advance(*self._state, self.mined, self._lattice, highest)

    def rise(self, nodes: Ints, amounts: Ints) -> None:
        """Raise the weights of these distinct nodes, none of them mined. Amounts are unsigned."""
        _rise(self._nodes, self._levels, *self._scratch, nodes, amounts)

    def links(self, nodes: Ints) -> Ints:
        """Those of some nodes. A mined node's stay as they are, and may be read at any time."""
        links = np.empty(len(nodes), np.int32)
        _record(self._nodes, nodes, links)
        return links

    @cached_property
    def _scratch(self) -> tuple[AnyArray, Ints]:
        return np.zeros(len(self._nodes), _RISE), np.empty(len(self._nodes) + 1, np.uint32)

    @property
    def _state(self) -> tuple[AnyArray, AnyArray, Ints, Ints]:
        return self._nodes, self._levels, self._marks, self._node_at


def solve(
    lattice: Lattice, weights: Ints, check: Callable[[], None], links: Ints = NO_LINKS
) -> Mask:
    """The smallest closure of greatest weight. `check` is called often, and may raise.

    Given `links`, the solve starts from their forest, and leaves its own in them.
    """
    flow = Flow(lattice, weights, links)
    flow.settle(check)
    links[:] = flow.links(np.arange(len(links)))
    return flow.mined


@in_place_kernel
def renumber(links: Ints, old: Ints, new: Ints, scratch: Ints) -> None:
    """Turn links to the nodes `old` into links to the nodes `new`, and drop any others.

    `scratch` has a 0 for every old number, and is left so.
    """
    for index in range(len(old)):
        scratch[old[index]] = new[index] + 1
    for index, link in enumerate(links):
        if link:
            links[index] = scratch[link - 1] if link > 0 else -scratch[-link - 1]
    for node in old:
        scratch[node] = 0


@in_place_kernel
def _plant(
    nodes: AnyArray,
    levels: AnyArray,
    marks: Ints,
    node_at: Ints,
    positions: Ints,
    weights: Ints,
    links: Ints,
) -> None:
    """Start the weak trees at label 0, and the strong ones at 1 with the deepest on top."""
    for index in range(len(nodes)):
        node = nodes[index]
        node.flow = weights[index]
        node.parent = node.child = node.sibling = NONE
        node.label = node.next_arc = 0
        node.position = positions[index]
        marks[node.position] = 0
        node_at[node.position] = index
    _regrow(nodes, links)
    for root in range(len(nodes) - 1, -1, -1):
        if nodes[root].flow > 0 and nodes[root].parent == NONE:
            index = root
            while index != NONE:
                nodes[index].label = marks[nodes[index].position] = 1
                levels[1].count += 1
                index = _following(nodes, index)
            _stack(nodes, levels, root)
    levels[0].count = len(nodes) - levels[1].count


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
def _record(nodes: AnyArray, chosen: Ints, links: Ints) -> None:
    for index in range(len(chosen)):
        node = nodes[chosen[index]]
        link = 0 if node.parent == NONE else np.int64(node.parent) + 1
        links[index] = link if node.flow > 0 else -link


@in_place_kernel
def _rise(
    nodes: AnyArray, levels: AnyArray, rises: AnyArray, queue: Ints, raised: Ints, amounts: Ints
) -> None:
    """Send all the rises rootward together: a node passes on once it has all that it awaits.

    A queue lets the processor fetch many nodes at once, which a walk up each path would not.
    """
    for place, index in enumerate(raised):
        queue[place], rises[index].amount, rises[index].awaited = index, amounts[place], 1
    place, end = 0, len(raised)
    while place < end:
        parent = nodes[queue[place]].parent
        if parent != NONE:
            queue[end] = parent
            end += rises[parent].awaited == 0
            rises[parent].awaited += 1
        place += 1
    place = end = 0
    for index in raised[::-1]:
        queue[end] = index
        rises[index].awaited -= 1
        end += rises[index].awaited == 0
    while place < end:
        index = queue[place]
        node, amount = nodes[index], rises[index].amount
        parent, before = node.parent, node.flow
        node.flow, rises[index].amount = np.int64(np.uint64(before) + amount), 0
        if before <= 0 < node.flow:
            if parent != NONE:
                _detach(nodes, index)
            amount = np.uint64(-before)
            _stack(nodes, levels, index)
        if parent != NONE:
            queue[end] = parent
            rises[parent].amount += amount
            rises[parent].awaited -= 1
            end += rises[parent].awaited == 0
        place += 1


@in_place_kernel
def _advance(
    nodes: AnyArray,
    levels: AnyArray,
    marks: Ints,
    node_at: Ints,
    mined: Mask,
    lattice: Lattice,
    highest: int,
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
            work += _mine(nodes, levels, marks, mined, root)
            continue
        strong, weak, steps = _find_merger(nodes, levels, marks, node_at, lattice, root, highest)
        work += steps
        if weak == NONE:
            highest += 1
            _stack(nodes, levels, root)
        else:
            excess = nodes[root].flow
            _hang(nodes, strong, weak)
            work += _push(nodes, levels, root, weak, excess)
    return highest


@inlined
def _mine(nodes: AnyArray, levels: AnyArray, marks: Ints, mined: Mask, root: int) -> int:
    """Take a tree out of play. Gives its size."""
    index, size = root, 0
    while index != NONE:
        levels[nodes[index].label].count -= 1
        marks[nodes[index].position], mined[index] = NO_NODE, True
        index, size = _following(nodes, index), size + 1
    return size


@inlined
def _following(nodes: AnyArray, index: int) -> int:
    """The next node of its tree, depth first, or NONE."""
    following: int = nodes[index].child
    while following == NONE and nodes[index].parent != NONE:
        following, index = nodes[index].sibling, nodes[index].parent
    return following


@inlined
def _find_merger(
    nodes: AnyArray,
    levels: AnyArray,
    marks: Ints,
    node_at: Ints,
    lattice: Lattice,
    root: int,
    label: int,
) -> tuple[int, int, int]:
    """An arc from the tree's nodes at `label` to a node one lower, and the steps taken to it.

    Nodes with no such arc, and no child left at `label`, are raised.
    """
    index, steps, child, is_new = root, 1, nodes[root].child, label > 0
    while True:
        steps += 1
        node = nodes[index]
        while is_new:
            position = needed_with_label(lattice, marks, index, node, (label - 1) & _LAST_BITS)
            if position == NONE:
                break
            if nodes[node_at[position]].label < label:  # and not a higher one of the same mark
                return index, node_at[position], steps
            node.next_arc += 1
        while child != NONE and nodes[child].label != label:
            child = nodes[child].sibling
        if child != NONE:
            index, child, is_new = child, nodes[child].child, label > 0
            continue
        node.label, node.next_arc, marks[node.position] = label + 1, 0, (label + 1) & _LAST_BITS
        levels[label].count -= 1
        levels[label + 1].count += 1
        if index == root:
            return index, NONE, steps
        index, child, is_new = node.parent, node.sibling, False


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
def _push(nodes: AnyArray, levels: AnyArray, index: int, weak: int, excess: int) -> int:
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
            _stack(nodes, levels, index)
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
def _stack(nodes: AnyArray, levels: AnyArray, root: int) -> None:
    """The latest root goes first: its part of the forest is still in the processor's cache."""
    level = levels[nodes[root].label]
    nodes[root].sibling, level.root = level.root, root
