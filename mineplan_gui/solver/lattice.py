"""The one form in which the engines see arcs: a node's position plus an offset."""

from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.solver.compiling import inlined
from mineplan_gui.solver.zones import NO_GATES, Gates, is_barred

NO_NODE = -2  # as a label
NONE = 2**32 - 1  # as a node; unsigned, which spares Numba the test for an index from the end
_EMPTY = np.empty(0, np.uint32)


class Lattice(NamedTuple):
    """Node n is at `positions[n]`, and needs whichever nodes lie at its offsets from there.

    Nodes of kind k share `offsets[starts[k]:starts[k + 1]]`; with no `kinds`, all are of kind 0.
    Once an offset leads to `size` or beyond, so do the rest of its kind. Where slopes are zoned,
    an arc holds only if its gate lets it pass from the node's corner.
    """

    positions: Ints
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
    arc, end = np.uint64(max(lattice.starts[kind], node.next_arc)), lattice.starts[kind + 1]
    while arc < end:
        target = np.uint64(node.position + lattice.offsets[arc])
        if target >= np.uint64(len(labels)):
            break
        if labels[target] == label and not (
            len(lattice.corners)
            and is_barred(lattice.gates, np.int64(arc), np.int64(lattice.corners[index]))
        ):
            node.next_arc = arc
            return int(np.uint32(target))
        arc += np.uint64(1)
    node.next_arc = arc
    return NONE
