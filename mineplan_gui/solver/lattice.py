"""The one form in which the engines see arcs: a node's position plus an offset."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.solver.compiling import inlined


class Lattice(NamedTuple):
    """Node n is at `positions[n]`, and needs whichever nodes lie at its offsets from there.

    Nodes of kind k share `offsets[starts[k]:starts[k + 1]]`; with no `kinds`, all are of kind 0.
    Once an offset leads to `size` or beyond, so do the rest of its kind.
    """

    positions: Ints
    offsets: Ints
    starts: Ints
    kinds: Ints
    level_step: int  # 0 where positions are not on a grid
    size: int


@inlined
def arcs_of(lattice: Lattice, node: int) -> tuple[np.uint64, np.uint64]:
    """The node's first arc, and the one past its last."""
    kind = np.uint64(lattice.kinds[np.uint64(node)] if len(lattice.kinds) else 0)
    return np.uint64(lattice.starts[kind]), np.uint64(lattice.starts[kind + np.uint64(1)])
