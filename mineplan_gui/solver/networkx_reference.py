"""The paper's own graph, uncontracted, cut by NetworkX: a slow check on the quick solvers.

It shares no code with them: the cone is listed cell by cell, and values add as exact decimals.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress

if TYPE_CHECKING:
    import networkx as nx

SOURCE, SINK = -1, -2
_MOST_ARCS, _ARCS_A_NODE_COSTS = 150_000, 10


def is_small(shape: tuple[int, int, int], realizations: int, arcs: int | None = None) -> bool:
    """Whether `reference_closure` takes at most a few seconds on a grid [z, y, x], at any slope.

    `arcs` is their number, where they are listed.

    >>> is_small((4, 7, 7), 5), is_small((26, 62, 78), 20)
    (True, False)
    """
    levels, columns = shape[0], shape[1] * shape[2]
    if arcs is None:  # At the flattest, a cell needs every cell of every higher bench.
        arcs = columns**2 * levels * (levels - 1) // 2
    return realizations * (arcs + _ARCS_A_NODE_COSTS * levels * columns) <= _MOST_ARCS


def reference_closure(
    values: AnyArray, arcs: Iterable[Ints], progress: Progress | None = None
) -> Mask:
    """The smallest pit [z, y, x] of greatest total value over `values[realization, z, y, x]`.

    The `arcs` are batches of rows (cell, needed cell).
    """
    import networkx as nx
    from networkx.algorithms.flow import build_residual_network, preflow_push

    progress = progress or Progress()
    graph = paper_graph(values, arcs, progress.part(0, 0.3))
    progress.report("Cutting the reference graph", 0.3)
    # NetworkX gives the cut nearest the sink. Backwards, that is the cut nearest the source.
    backwards = graph.reverse(copy=False)
    residual = build_residual_network(backwards, "capacity")
    _check_on_every_visit(residual, progress.check)
    _, (_, mined) = nx.minimum_cut(
        backwards, SINK, SOURCE, flow_func=preflow_push, residual=residual
    )
    progress.report("Cutting the reference graph", 1)
    cells = range(math.prod(values.shape[1:]))
    return np.array([cell in mined for cell in cells], dtype=bool).reshape(values.shape[1:])


def paper_graph(
    values: AnyArray, arcs: Iterable[Ints], progress: Progress | None = None
) -> nx.DiGraph[int]:
    """Source, sink and a node for each entry of `values`, numbered as in `values.ravel()`.

    Gains come from the source and losses go to the sink. The arcs of precedence, and those that
    tie a block's copies in a ring, have no capacity, which NetworkX takes as uncuttable.
    """
    import networkx as nx

    if values.ndim != 4 or not values.size or not np.isfinite(values).all():
        raise InputError(
            "The reference cannot use these block values.",
            "Give finite numbers, indexed [realization, z, y, x].",
        )
    progress = progress or Progress()
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from([SOURCE, SINK, *range(values.size)])
    for node, value in enumerate(_whole_numbers(values)):
        if value > 0:
            graph.add_edge(SOURCE, node, capacity=value)
        elif value < 0:
            graph.add_edge(node, SINK, capacity=-value)

    nodes, batches = np.arange(values.size).reshape(len(values), -1), list(arcs)
    for done, batch in enumerate(batches):
        progress.report("Building the reference graph", done / len(batches))
        graph.add_edges_from(_pairs(nodes[:, batch[:, 0]], nodes[:, batch[:, 1]]))
    if len(values) > 1:
        graph.add_edges_from(_pairs(nodes, np.roll(nodes, -1, axis=0)))
    return graph


def cone_arcs(
    zone_of_cell: Ints,
    block_size: Sequence[float],
    zones: Sequence[Sequence[Sequence[float]]],
    benches: int | None = None,
    rotation: float = 0.0,
) -> Iterator[Ints]:
    """Every cell with every cell of its cone, in a batch for each step between them.

    `zones` has each zone's angles by azimuth. A step must be in the cone of every zone that has
    a cell in the box between its ends.
    """
    shape = zone_of_cell.shape
    cells = np.arange(math.prod(shape)).reshape(shape)
    cones = [set(_cone(shape, block_size, angles, benches, rotation)) for angles in zones]
    for step in sorted(set().union(*cones)):
        spans = list(zip(step, shape, strict=True))
        lower = cells[*(slice(max(-by, 0), count - max(by, 0)) for by, count in spans)]
        upper = cells[*(slice(max(by, 0), count + min(by, 0)) for by, count in spans)]
        in_cone = np.array([step in cone for cone in cones])[zone_of_cell]
        holds = sliding_window_view(in_cone, [abs(by) + 1 for by in step]).all(axis=(3, 4, 5))
        yield np.column_stack([lower[holds], upper[holds]])


def _pairs(tails: AnyArray, heads: AnyArray) -> Iterator[tuple[int, int]]:
    return zip(tails.ravel().tolist(), heads.ravel().tolist(), strict=True)


def _whole_numbers(values: AnyArray) -> list[int]:
    """The values times one power of ten. A float counts to the 15 digits that it is sure of."""
    if values.dtype.kind != "f":
        return [int(value) for value in values.flat]
    decimals = [Decimal(f"{float(value):.15g}") for value in values.flat]
    finest = min(int(decimal.as_tuple().exponent) for decimal in decimals)
    return [int(decimal.scaleb(-finest)) for decimal in decimals]


def _cone(
    shape: Sequence[int],
    block_size: Sequence[float],
    angles_by_azimuth: Sequence[Sequence[float]],
    benches: int | None,
    rotation: float,
) -> Iterator[tuple[int, int, int]]:
    """Every (dz, dy, dx) within the grid's span that is in the upward cone or on its boundary."""
    levels, rows, columns = shape
    azimuths, angles = zip(*angles_by_azimuth, strict=True)
    for dy, dx in product(range(1 - rows, rows), range(1 - columns, columns)):
        east, north = dx * block_size[0], dy * block_size[1]
        azimuth = math.degrees(math.atan2(east, north)) + rotation
        slope = math.radians(np.interp(azimuth, azimuths, angles, period=360))
        wall = math.hypot(east, north) * math.tan(slope) / block_size[2]
        for dz in range(1, min(levels - 1, benches or levels) + 1):
            if dz >= wall - 1e-9:
                yield dz, dy, dx


def _check_on_every_visit(graph: Any, check: Callable[[], None]) -> None:
    """NetworkX's flow takes no callback, but it looks up a node's arcs at every step."""

    class Checking(dict[int, Any]):
        """A dict that looks for a cancel as NetworkX reads it."""

        def __getitem__(self, node: int) -> Any:
            check()
            return super().__getitem__(node)

    graph._adj = Checking(graph._adj)
