import math
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import Cancelled
from mineplan_gui.progress import Progress
from mineplan_gui.solver import lerchs_grossmann, pseudoflow
from mineplan_gui.solver.closures import Solver, quick_engine
from tests.solver.small_models import (
    ENGINES,
    Slope,
    brute_force_pit,
    models,
    precedence_of,
    reference_pit,
    shapes,
    slopes,
    solved_pit,
)


def assert_engines_give(pit, values, rock, slope):
    for engine in ENGINES:
        assert np.array_equal(solved_pit(values, slope, engine), pit)
        assert np.array_equal(solved_pit(values / 10, slope, engine, rock) & rock, pit & rock)


@settings(max_examples=250)
@given(models(shapes(4, 4).filter(lambda shape: math.prod(shape) <= 12), 3), slopes)
def test_every_method_gives_the_brute_force_pit(model, slope):
    values, rock = model
    pit = brute_force_pit(values.sum(axis=0), slope)
    assert np.array_equal(reference_pit(values, *slope), pit)
    assert_engines_give(pit, values.sum(axis=0), rock, slope)


@settings(max_examples=80)
@given(models(shapes(5, 5), 2), slopes)
def test_the_contracted_graph_gives_the_pit_of_the_papers_graph(model, slope):
    values, rock = model
    assert_engines_give(reference_pit(values, *slope), values.sum(axis=0), rock, slope)


@settings(max_examples=300)
@given(models(st.tuples(st.integers(4, 16), st.integers(1, 24), st.integers(5, 24))), slopes)
def test_the_engines_agree_on_larger_models(model, slope):
    values, rock = model
    assert_engines_give(solved_pit(values[0], slope, "lg"), values[0], rock, slope)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("column", "pit"),
    [([1], [1]), ([0], [0]), ([-1], [0]), ([2, -2], [0, 0]), ([0, 3, 0, -2], [0, 1, 1, 1])],
)
def test_one_column(engine, column, pit):
    assert solved_pit(np.reshape(column, (-1, 1, 1)), Slope(), engine).ravel().tolist() == pit


@pytest.mark.parametrize("engine", ENGINES)
@given(models(shapes(7, 9)), slopes, st.integers(1, 12))
def test_nested_pits_are_those_of_one_solve_a_step(engine, model, slope, steps):
    values, rock = model[0][0], model[1]
    precedence = precedence_of(values.shape, slope)
    ring = precedence.candidates(values > 0, rock)
    solver = Solver(precedence, engine, Progress())

    def values_at(step, places):
        assert threading.current_thread() is threading.main_thread()
        chosen = values.ravel()[ring[places]]
        return np.where(chosen > 0, chosen * step / 5, chosen)

    first = solver.nested(ring, steps, values_at, "Shells")
    for step in range(1, steps + 1):
        alone = solver.best(ring, values_at(step, slice(None)))
        assert np.array_equal((first > 0) & (first <= step), alone)


def laborious_model():
    shape = (24, 70, 70)
    weights = np.random.default_rng(1).integers(-100, 100, math.prod(shape))
    return precedence_of(shape, Slope(benches=4)), np.arange(len(weights)), weights


@pytest.mark.parametrize("solve", [pseudoflow.solve, lerchs_grossmann.solve])
def test_a_kernel_can_be_stopped_in_the_middle(solve):
    precedence, ring, weights = laborious_model()
    answers = iter(range(3))

    def check():
        if next(answers, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        solve(precedence.lay_out(ring), weights, check)


@pytest.mark.parametrize("engine", ENGINES)
def test_cancelled_shells_leave_no_thread(engine):
    precedence, ring, weights = laborious_model()
    progress, threads = Progress(), threading.active_count()

    def values_at(_step, places):
        progress.cancel()
        return weights[places]

    with pytest.raises(Cancelled):
        Solver(precedence, engine, progress).nested(ring, 9, values_at, "Shells")
    assert threading.active_count() == threads


def test_progress_rises_to_the_end():
    fractions, values = [], np.arange(-20.0, 16)
    progress = Progress(lambda _stage, fraction: fractions.append(fraction))
    solver = Solver(precedence_of((1, 6, 6), Slope()), "pseudoflow", progress)
    solver.nested(np.arange(36), 8, lambda step, places: values[places] + step, "Shells")
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_lerchs_grossmann_is_kept_for_small_models():
    precedence = precedence_of((26, 62, 78), Slope((15.0, 15.0, 10.0)))
    assert quick_engine(precedence, 40_000) == "lg"
    assert quick_engine(precedence, 400_000) == "pseudoflow"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("ring", [[20, 3, 9], [3, 3, 9], [-1, 3, 9], [3, 9, 27], [3, 9]])
def test_a_wrong_ring_is_refused_before_a_kernel_sees_it(engine, ring):
    solver = Solver(precedence_of((3, 3, 3), Slope()), engine, Progress())
    with pytest.raises(ValueError, match="cells"):
        solver.best(np.array(ring), np.ones(3))
