"""A solve that starts from an earlier one's flow gives what a solve from nothing gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.listed_precedence import ListedPrecedence
from mineplan_gui.solver.networkx_reference import reference_closure
from tests.solver.small_models import models, precedence_of, random_arcs, shapes, slopes
from tests.solver.test_zones import zoned

seeds = st.integers(0, 2**32)


def wandering(values, seed, count=8):
    """Values that rise, fall, turn about and change their scale and type."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        low, high = [(0, 2), (-1, 1), (-3, 4), (0, 1)][random.integers(4)]
        values = random.choice([1, 1, 1, -1]) * (values + random.integers(low, high, values.shape))
        yield values * [1, 10**12, 0.1, 1e-9, 1e200][random.integers(5)], values


def assert_repeats_match_lerchs_grossmann(precedence, ring, values, seed):
    best = Solver(precedence, "pseudoflow", Progress()).repeated(ring)
    cold = Solver(precedence, "lg", Progress())
    for scaled, whole in wandering(values.ravel()[ring], seed):
        assert np.array_equal(best(scaled), cold.best(ring, whole))


@settings(max_examples=40)
@given(models(shapes(4, 4)), seeds)
def test_repeats_under_listed_arcs_match_networkx(model, seed):
    values, rock = model
    arcs = random_arcs(rock.size, seed)
    solver = Solver(ListedPrecedence(rock.shape, arcs), "pseudoflow", Progress())
    best = solver.repeated(np.arange(rock.size))
    for scaled, whole in wandering(values, seed, 5):
        assert np.array_equal(best(scaled.ravel()), reference_closure(whole, [arcs]).ravel())


@settings(max_examples=100)
@given(models(shapes(12, 16)), slopes, seeds)
def test_repeats_under_slopes(model, slope, seed):
    values, rock = model[0][0], model[1]
    precedence = precedence_of(values.shape, slope)
    ring = precedence.candidates(values > 0, rock)
    assert_repeats_match_lerchs_grossmann(precedence, ring, values, seed)


@settings(max_examples=40)
@given(zoned(9, 9), seeds)
def test_repeats_under_zones(case, seed):
    assert_repeats_match_lerchs_grossmann(case.cones, np.arange(case.zone.size), case.values, seed)


def test_great_losses_in_one_old_tree_do_not_overflow():
    star = ListedPrecedence((1, 1, 5), np.array([[0, 1], [0, 2], [0, 3], [0, 4]]))
    best = Solver(star, "pseudoflow", Progress()).repeated(np.arange(5))
    for loss in (-(2**63), -(2**62), -3 * 2**60):
        assert best(np.array([9, -1, -1, -1, -1])).all()
        assert not best(np.array([9, loss, loss, loss, loss])).any()


def test_repeats_refuse_a_wrong_ring_or_count():
    solver = Solver(ListedPrecedence((1, 1, 3), np.array([[0, 1]])), "pseudoflow", Progress())
    with pytest.raises(ValueError, match="ascending"):
        solver.repeated(np.array([1, 3]))
    with pytest.raises(ValueError, match="2 values for 3 cells"):
        solver.repeated(np.arange(3))(np.ones(2))
