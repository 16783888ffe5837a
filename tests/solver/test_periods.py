import numpy as np
import pytest

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence
from mineplan_gui.solver.networkx_reference import cone_arcs
from mineplan_gui.solver.periods import ThroughPeriods, arcs_between
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence

SHAPE, SIZE, PERIODS = (4, 5, 6), (10.0, 10.0, 10.0), 3
CELLS = np.arange(np.prod(SHAPE))


def precedence_and_arcs(kind, random):
    """The arcs are those of whole cones, found without the solver's patterns."""
    angles = (((0.0, 60.0),), ((0.0, 35.0),))[: 2 if kind == "zones" else 1]
    zones = (random.random(SHAPE) < 0.8).astype(np.uint8) * np.uint8(len(angles) - 1)
    arcs = np.concatenate(list(cone_arcs(zones, SIZE, angles, None, 0.0)))
    if kind == "listed":
        return ListedPrecedence(SHAPE, arcs), arcs
    return SlopePrecedence(SHAPE, slope_pattern(SHAPE, SIZE, angles, None, 0.0), zones), arcs


@pytest.mark.parametrize("kind", ["slope", "zones", "listed"])
def test_closures_through_periods_are_those_of_every_arc_listed(kind):
    random = np.random.default_rng(0)
    precedence, arcs = precedence_and_arcs(kind, random)
    nodes = np.arange(len(CELLS) * PERIODS).reshape(-1, PERIODS)
    in_space = nodes[arcs].transpose(0, 2, 1).reshape(-1, 2)
    in_time = np.column_stack([nodes[:, :-1].ravel(), nodes[:, 1:].ravel()])
    listed = ListedPrecedence((1, 1, nodes.size), np.concatenate([in_space, in_time]))
    through = ThroughPeriods.of(precedence.lay_out(CELLS), PERIODS)
    for _ in range(10):
        values = random.integers(-10, 10, nodes.size)
        found, wanted = (
            Solver(graph, "pseudoflow", Progress()).best(nodes.ravel(), values)
            for graph in (through, listed)
        )
        assert 0 < wanted.sum() < nodes.size
        np.testing.assert_array_equal(found, wanted)


@pytest.mark.parametrize("kind", ["slope", "zones", "listed"])
def test_arcs_between_sets_lead_where_their_cells_arcs_do(kind):
    precedence, arcs = precedence_and_arcs(kind, np.random.default_rng(1))

    def reach(pairs, count):
        leads = np.eye(count)
        leads[tuple(pairs.T)] = 1
        return np.linalg.matrix_power(leads, 8) > 0

    for sets in (CELLS, CELLS // 3):
        found, count = arcs_between(precedence.lay_out(CELLS), sets), sets.max() + 1
        np.testing.assert_array_equal(reach(found, count), reach(sets[arcs], count))
