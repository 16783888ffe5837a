import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence
from mineplan_gui.solver.networkx_reference import reference_closure
from tests.solver.small_models import ENGINES, models, random_arcs, shapes


@given(models(shapes(4, 4)), st.integers(0, 2**32))
def test_both_engines_give_the_closure_of_networkx(model, seed):
    values, rock = model
    arcs = random_arcs(rock.size, seed)
    precedence, pit = ListedPrecedence(rock.shape, arcs), reference_closure(values, [arcs])
    ring = precedence.candidates(values[0] > 0, rock)
    for engine in ENGINES:
        mined = ring[Solver(precedence, engine, Progress()).best(ring, values.ravel()[ring])]
        floor = precedence.deepened(precedence.untouched(), mined)
        assert np.array_equal(precedence.inside(floor), pit)


@given(models(shapes(4, 4)), st.integers(0, 2**32))
def test_candidates_and_depths_follow_the_arcs(model, seed):
    values, rock = model[0].ravel(), model[1]
    arcs = random_arcs(rock.size, seed)
    graph = nx.DiGraph(arcs.tolist())
    graph.add_nodes_from(range(rock.size))
    needs = [[cell, *nx.descendants(graph, cell)] for cell in range(rock.size)]
    forbidden = values == -3
    wanted = [
        needs[cell] for cell in np.flatnonzero(values > 0) if not forbidden[needs[cell]].any()
    ]
    expected = {cell for cells in wanted for cell in cells if rock.ravel()[needs[cell]].any()}
    precedence = ListedPrecedence(rock.shape, arcs)
    assert precedence.candidates(values > 0, rock, forbidden).tolist() == sorted(expected)
    depths = precedence.depths(np.arange(math.prod(rock.shape)))
    assert (depths[arcs[:, 0]] > depths[arcs[:, 1]]).all()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("last_loss", "mined"), [(-1, 300), (-2, 0)])
def test_a_long_chain_outgrows_the_first_labels(engine, last_loss, mined):
    values = np.r_[300, np.full(298, -1), last_loss]
    chain = ListedPrecedence((1, 1, 300), np.c_[np.arange(299), np.arange(1, 300)])
    assert Solver(chain, engine, Progress()).best(np.arange(300), values).sum() == mined
