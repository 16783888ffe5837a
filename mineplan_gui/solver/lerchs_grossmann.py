"""Lerchs and Grossmann's tree algorithm for the maximum closure.

The nodes form branches that hang from a dummy root. Every node holds the mass of its edge to its
parent: the weight of the node and all below it. The edge is a p-edge if it points away from the
root (the parent needs the node) and an m-edge if it points towards it. A p-edge of positive mass is
strong, as is an m-edge whose mass is not. The tree is normalised: only edges at the dummy root are
strong, and the nodes of their branches are the strong nodes.

While a strong node needs a weak one, its branch is grafted on there and the tree is normalised
again. When none does, the strong nodes are a closure of greatest weight. It is the smallest: all
that could be left out of a strong branch hangs from m-edges, whose masses are positive.

One graft can turn a vast branch from strong to weak, and the next turn it back. So nodes are
marked weak or strong only between sweeps, and a sweep may graft onto a branch that has become
strong meanwhile, which leaves the tree normalised and the strong nodes as they were. Any arc
from strong to weak would serve; the one chosen keeps the branches shallow, and so the grafts cheap.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.solver.compiling import in_place_kernel, inlined, kernel
from mineplan_gui.solver.lattice import Lattice, arcs_of

_NONE = -1  # as a parent: the dummy root
# A weak node's mark is its depth in its branch when the sweep began.
_STRONG = 2**31 - 2
_NO_NODE = 2**31 - 1
_UNSEARCHED, _ARCS_SEARCHED, _ALL_BELOW_SEARCHED = range(3)
_WORK_BETWEEN_CHECKS = 200_000
_NODE = np.dtype(
    [
        ("mass", np.int64),
        ("parent", np.int32),
        ("child", np.int32),
        ("younger", np.int32),
        ("elder", np.int32),
        ("position", np.uint32),
        ("p_edge", np.bool_),
        ("search", np.int8),
        ("waiting", np.bool_),
    ],
    align=True,
)
_SWEEP = np.dtype([(name, np.int64) for name in ("first", "waiting", "grafts")])


class _Tree(NamedTuple):
    nodes: AnyArray
    marks: Ints  # by position
    node_at: Ints
    lattice: Lattice
    queue: Ints  # circular: the strong branches that wait to be searched
    sweep: AnyArray


def solve(lattice: Lattice, weights: Ints, check: Callable[[], None]) -> Mask:
    """The smallest closure of greatest weight. `check` is called often, and may raise."""
    count = len(weights)
    tree = _Tree(
        np.zeros(count, dtype=_NODE),
        np.full(lattice.size, _NO_NODE, dtype=np.int32),
        np.empty(lattice.size, dtype=np.int32),
        lattice,
        np.empty(count, dtype=np.int32),
        np.zeros(1, dtype=_SWEEP),
    )
    _plant(tree, lattice.positions, weights)
    while True:
        check()
        _mark(tree)
        if lattice.level_step:
            _spare_the_sheltered(tree, lattice.level_step)
        while tree.sweep["waiting"][0]:
            check()
            _advance(tree)
        if not tree.sweep["grafts"][0]:
            strong: Mask = tree.marks[lattice.positions] == _STRONG
            return strong


@in_place_kernel
def _plant(tree: _Tree, positions: Ints, weights: Ints) -> None:
    """Hang every node from the dummy root."""
    for index, node in enumerate(tree.nodes):
        node.mass, node.position = weights[index], positions[index]
        node.parent = node.child = _NONE
        tree.node_at[node.position] = index


@in_place_kernel
def _mark(tree: _Tree) -> None:
    """Begin a sweep: mark every node, and queue the strong branches, the highest first."""
    nodes, sweep = tree.nodes, tree.sweep[0]
    sweep.grafts = 0
    for top in range(len(nodes) - 1, -1, -1):
        if nodes[top].parent != _NONE:
            continue
        strong = nodes[top].mass > 0
        if strong:
            _enqueue(tree, top)
        index, depth = top, 0
        while index != _NONE:
            tree.marks[nodes[index].position] = _STRONG if strong else depth
            nodes[index].search = _UNSEARCHED
            index, depth = _following(nodes, index, depth)


@inlined
def _following(nodes: AnyArray, index: int, depth: int) -> tuple[int, int]:
    """The next node of the branch, depth first, and its depth."""
    following = nodes[index].child
    while following == _NONE and depth > 0:
        following, index = nodes[index].younger, nodes[index].parent
        depth -= 1
    return following, depth + 1


@kernel
def _spare_the_sheltered(tree: _Tree, level_step: int) -> None:
    """Count as searched the arcs of nodes that pass above the weak nodes of every column."""
    # The second half is the same columns, as seen by an offset that wraps into the next level.
    highest_weak = np.full(2 * level_step, -2, dtype=np.int32)
    level = start = 0
    for node in tree.nodes:
        while node.position >= start + level_step:
            level, start = level + 1, start + level_step
        if tree.marks[node.position] < _STRONG:
            highest_weak[node.position - start] = level
            highest_weak[node.position - start + level_step] = level - 1
    highest_exposed = np.full(level_step, -1, dtype=np.int32)
    for offset in tree.lattice.offsets:
        rise, needed = np.int32(offset // level_step), highest_weak[offset % level_step :]
        for column in range(level_step):
            highest_exposed[column] = max(highest_exposed[column], np.int32(needed[column] - rise))
    level = start = 0
    for node in tree.nodes:
        while node.position >= start + level_step:
            level, start = level + 1, start + level_step
        exposed = level <= highest_exposed[node.position - start]
        node.search = _UNSEARCHED if exposed else _ARCS_SEARCHED


@in_place_kernel
def _advance(tree: _Tree) -> None:
    """Go on with the sweep for a while."""
    nodes, sweep = tree.nodes, tree.sweep[0]
    work = 0
    while sweep.waiting and work < _WORK_BETWEEN_CHECKS:
        top = _dequeue(tree)
        if nodes[top].parent != _NONE or nodes[top].mass <= 0:
            continue
        strong, weak, steps = _find_arc(tree, top)
        work += steps
        if weak != _NONE:
            mass = nodes[top].mass
            _graft(nodes, strong, weak, mass)
            work += _normalise(tree, top, weak, mass)
            sweep.grafts += 1


@inlined
def _find_arc(tree: _Tree, top: int) -> tuple[int, int, int]:
    """A node of the branch, a weak one that it needs (if any does), and the steps taken."""
    nodes = tree.nodes
    index, weak, steps = top, _NONE, 0
    while index != _NONE:
        node = nodes[index]
        steps += 1
        if node.search == _UNSEARCHED:
            weak = _shallowest_weak_needed(tree, index)
            if weak != _NONE:
                if _top_of(nodes, weak) != top:
                    break
                tree.marks[nodes[weak].position] = _STRONG
                continue
            node.search = _ARCS_SEARCHED
        tree.marks[node.position] = _STRONG
        index = _next_unsearched(nodes, index)
    return index, weak, steps


@inlined
def _shallowest_weak_needed(tree: _Tree, index: int) -> int:
    """The least deep of the weak nodes that this one needs.

    A node that has turned strong in this sweep leaves any deeper than itself to the next sweep,
    or its mass would wander to and fro.
    """
    marks, node = tree.marks, tree.nodes[index]
    limit = min(marks[node.position] + 1, _STRONG)
    least, found = limit, np.uint64(0)
    first, end = arcs_of(tree.lattice, index)
    for arc in range(first, end):
        target = np.uint64(node.position + tree.lattice.offsets[arc])
        if target >= np.uint64(len(marks)):
            break
        if marks[target] < least:
            least, found = marks[target], target
            if least == 0:
                break
    return _NONE if least == limit else tree.node_at[found]


@inlined
def _next_unsearched(nodes: AnyArray, index: int) -> int:
    """Step depth first through the branch, passing over the parts that are wholly searched."""
    following: int = nodes[index].child
    while index != _NONE:
        while following != _NONE and nodes[following].search == _ALL_BELOW_SEARCHED:
            following = nodes[following].younger
        if following != _NONE:
            break
        node = nodes[index]
        node.search = _ALL_BELOW_SEARCHED
        index = node.parent
        following = _NONE if index == _NONE else node.younger
    return following


@inlined
def _top_of(nodes: AnyArray, index: int) -> int:
    while nodes[index].parent != _NONE:
        index = nodes[index].parent
    return index


@inlined
def _graft(nodes: AnyArray, strong: int, weak: int, branch_mass: int) -> None:
    """Hang the branch from `weak` by `strong`. Each edge turned round bears what it did not."""
    index, parent, mass, p_edge = strong, weak, branch_mass, False
    while index != _NONE:
        node = nodes[index]
        old_parent, old_mass, old_p_edge = node.parent, node.mass, node.p_edge
        if old_parent != _NONE:
            _cut(nodes, node)
        node.parent, node.mass, node.p_edge = parent, mass, p_edge
        node.elder, node.younger = _NONE, nodes[parent].child
        if node.younger != _NONE:
            nodes[node.younger].elder = index
        nodes[parent].child = index
        index, parent, mass, p_edge = old_parent, index, branch_mass - old_mass, not old_p_edge


@inlined
def _normalise(tree: _Tree, index: int, weak: int, branch_mass: int) -> int:
    """Carry the grafted mass rootward, moving each strong edge on the way to the dummy root.

    Taken from the far end, no mass on the way falls below its old value, so only p-edges can be
    strong. No mass exceeds the sum of all gains or falls below minus that or the greatest loss.
    """
    change = steps = 0
    while index != _NONE:
        node = tree.nodes[index]
        parent = node.parent
        if index == weak:
            change += branch_mass
        node.mass += change
        if node.mass > 0 and (node.p_edge or parent == _NONE):
            change -= node.mass
            if parent != _NONE:
                _cut(tree.nodes, node)
            _enqueue(tree, index)
        index = parent
        steps += 1
    return steps


@inlined
def _cut(nodes: AnyArray, node: Any) -> None:
    if node.elder == _NONE:
        nodes[node.parent].child = node.younger
    else:
        nodes[node.elder].younger = node.younger
    if node.younger != _NONE:
        nodes[node.younger].elder = node.elder
    node.parent = _NONE


@inlined
def _enqueue(tree: _Tree, top: int) -> None:
    sweep = tree.sweep[0]
    if not tree.nodes[top].waiting:
        tree.nodes[top].waiting = True
        slot = sweep.first + sweep.waiting
        tree.queue[slot if slot < len(tree.queue) else slot - len(tree.queue)] = top
        sweep.waiting += 1


@inlined
def _dequeue(tree: _Tree) -> int:
    sweep = tree.sweep[0]
    top: int = tree.queue[sweep.first]
    sweep.first = sweep.first + 1 if sweep.first + 1 < len(tree.queue) else 0
    sweep.waiting -= 1
    tree.nodes[top].waiting = False
    return top
