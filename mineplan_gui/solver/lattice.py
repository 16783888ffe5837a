"""The one form in which the engines see arcs: a node's position plus an offset."""

from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.solver.numba_compilation import inlined
from mineplan_gui.solver.zones import NO_GATES, Gates, is_barred

NO_NODE = -2  # as a label
NONE = 2**32 - 1  # as a node; unsigned, which spares Numba the test for an index from the end
_BATCH = 4
_EMPTY = np.empty(0, np.uint32)


class Lattice(NamedTuple):
    """A ring for the engines: node n is at `positions[n]`, and needs the nodes at its offsets.

    Nodes of kind k share `offsets[starts[k]:starts[k + 1]]`; with no `kinds`, all are of kind 0. If
    an offset leads to `top` or beyond, those after it lead to no node; if not, those before it stay
    below `size`. With slope zones, an arc holds only if its gate is open from the corner.
    """

    positions: Ints
    top: int
    size: int
    offsets: Ints
    starts: Ints
    kinds: Ints = _EMPTY
    corners: Ints = _EMPTY
    gates: Gates = NO_GATES


@inlined
def needed_with_label(lattice: Lattice, labels: Ints, index: int, node: Any, label: int) -> int:
    """The position of the next node that this one needs and that has `label`, or NONE.

    `labels` are by position. The search begins at `node.next_arc`, and leaves it where it ends.
    """
    kind = lattice.kinds[index] if len(lattice.kinds) else np.uint32(0)
    arc, end = max(lattice.starts[kind], node.next_arc), lattice.starts[kind + 1]
    while arc < end:
        while arc + _BATCH <= end and _batch_lacks(lattice, labels, node.position, arc, label):
            arc += _BATCH
        for near in range(arc, min(arc + _BATCH, end)):
            target = _target(lattice, node.position, near)
            if target >= np.uint64(lattice.top):
                node.next_arc = end
                return NONE
            if labels[target] == label and not (
                len(lattice.corners)
                and is_barred(lattice.gates, near, np.int64(lattice.corners[index]))
            ):
                node.next_arc = near
                return int(np.uint32(target))
        arc += _BATCH
    node.next_arc = end
    return NONE


@inlined
def _batch_lacks(lattice: Lattice, labels: Ints, position: int, first: int, label: int) -> bool:
    """Most arcs lead to another label, and several are ruled out as quickly as one."""
    if _target(lattice, position, first + _BATCH - 1) >= np.uint64(lattice.top):
        return False
    found = False
    for arc in range(_BATCH):
        found |= labels[_target(lattice, position, first + arc)] == label
    return not found


@inlined
def _target(lattice: Lattice, position: int, arc: int) -> np.uint64:
    return np.uint64(position + lattice.offsets[np.uint64(arc)])
