"""A solve that starts from an earlier one's flow gives what a solve from nothing gives."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import CarriedFlow, Solver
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


def test_a_wrong_ring_or_count_is_refused():
    solver = Solver(ListedPrecedence((1, 1, 3), np.array([[0, 1]])), "pseudoflow", Progress())
    with pytest.raises(ValueError, match="ascending"):
        solver.repeated(np.array([1, 3]))
    with pytest.raises(ValueError, match="2 values for 3 cells"):
        solver.repeated(np.arange(3))(np.ones(2))
    with pytest.raises(ValueError, match="ascending"):
        CarriedFlow(solver, np.arange(2)).best(np.array([1, 2]), np.ones(2))
    with pytest.raises(ValueError, match="2 values for 3 cells"):
        solver.nested(np.arange(3), 4, lambda _step, _places: np.ones(2), "")


@settings(max_examples=60)
@given(zoned(9, 9), seeds)
def test_parts_of_a_ring_go_on_from_any_earlier_parts(case, seed):
    random, cold = np.random.default_rng(seed), Solver(case.cones, "lg", Progress())
    ring = np.flatnonzero(random.random(case.zone.size) < 0.9)
    flows = [CarriedFlow(Solver(case.cones, "pseudoflow", Progress()), ring)]
    for scaled, whole in wandering(case.values.ravel()[ring], seed):
        places = np.flatnonzero(random.random(len(ring)) < random.choice([1, 0.9, 0.5]))
        flow = flows[random.integers(len(flows))]
        mined = flow.best(places, scaled[places])
        assert np.array_equal(mined, cold.best(ring[places], whole[places]))
        flows.append(flow.copy())


def rising(values, steps, seed):
    """[step, cell]: some stay level, and the others rise by fits, from loss to gain too."""
    random = np.random.default_rng(seed)
    fits = random.random((steps, values.size)) < min(3 / steps, 0.5)
    rises = fits * random.integers(1, 4, fits.shape) * (random.random(values.size) < 0.4)
    return values.ravel() - 1 + rises.cumsum(axis=0)


def nested_of(precedence, table):
    solver, ring = Solver(precedence, "pseudoflow", Progress()), np.arange(table.shape[1])
    return solver.nested(ring, len(table), lambda step, places: table[step - 1, places], "")


def first_steps(pits):
    return np.where(np.any(pits, axis=0), np.argmax(pits, axis=0) + 1, 0)


def assert_nested_match_lerchs_grossmann(precedence, table, scale=1):
    cold, ring = Solver(precedence, "lg", Progress()), np.arange(table.shape[1])
    expected = first_steps([cold.best(ring, values) for values in table])
    assert np.array_equal(nested_of(precedence, table * scale), expected)


@settings(max_examples=25)
@given(models(shapes(3, 4)), st.integers(1, 18), seeds)
def test_nested_pits_under_listed_arcs_match_networkx(model, steps, seed):
    values, rock = model
    arcs, table = random_arcs(rock.size, seed), rising(values, steps, seed)
    pits = [reference_closure(row.reshape(values.shape), [arcs]).ravel() for row in table]
    assert np.array_equal(nested_of(ListedPrecedence(rock.shape, arcs), table), first_steps(pits))


@settings(max_examples=60)
@given(zoned(9, 9), st.integers(2, 50), st.sampled_from([1, 0.1, 1e-9, 1e200]), seeds)
def test_nested_pits_under_zones(case, steps, scale, seed):
    assert_nested_match_lerchs_grossmann(case.cones, rising(case.values, steps, seed), scale)


@pytest.mark.parametrize("length", [63, 64, 65, 300])
def test_labels_may_outgrow_their_first_room_and_a_byte(length):
    """Labels count the way up a chain. A late cell needs most of it, and a loss of its own."""
    chain, late, loss = np.arange(1, length), length, length + 1
    arcs = np.r_[np.c_[chain, chain - 1], np.c_[np.full(length - 1, late), chain], [[late, loss]]]
    table = np.tile(np.r_[-2 * length, np.ones(length - 1, int), 0, -9], (40, 1))
    table[4:, late], table[24:, 0], table[34:, late] = 1, -1, 10
    found = nested_of(ListedPrecedence((1, 1, length + 2), arcs), table)
    assert found.tolist() == [25] * length + [35, 35]


def test_a_rise_may_span_all_64_bits_but_gains_may_not_pass_them():
    fork = ListedPrecedence((1, 1, 3), np.array([[0, 1], [0, 2]]))
    table = np.array([[1, -(2**63), -5], [2, -(2**63), -5], [2, 2**62, -5], [6, 2**63 - 9, -5]])
    assert nested_of(fork, table).tolist() == [4, 3, 4]
    with pytest.raises(InputError, match="too large"):
        nested_of(fork, table + np.c_[[0, 0, 0, 2]])


def test_early_steps_keep_their_digits_beside_a_vastly_richer_last():
    pairs = ListedPrecedence((1, 1, 4), np.array([[0, 1], [2, 3]]))
    table = np.array([[1.0, -1.5, 0, -1e30], [1.6, -1.5, 0, -1e30], [1e25, -1.5, 0, -1e30]])
    assert nested_of(pairs, table).tolist() == [2, 2, 0, 0]
