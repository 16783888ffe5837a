from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.pits import nested_pits, ultimate_pit
from mineplan_gui.progress import Progress
from mineplan_gui.solver.slope_audit import slope_breaches
from tests.shared_data import OPTIMA, case_study
from tests.solver.small_models import Slope, models, shapes, slopes, solved_pit

CUBE = (10, 10, 10)
VALUES = np.random.default_rng(0).integers(-9, 9, (4, 5, 6))


@given(models(shapes(7, 8)), slopes)
def test_the_pit_is_a_whole_closure_with_its_air(model, slope):
    values = model[0][0]
    expected = solved_pit(values, slope._replace(rotation=0.0), "lg")
    assert np.array_equal(ultimate_pit(values, *slope[:3]), expected)


@given(
    models(shapes(6, 7)),
    slopes,
    st.lists(st.integers(0, 20), min_size=1, max_size=8),
    st.sampled_from([int, float]),
)
def test_a_cell_is_numbered_by_the_first_factor_that_mines_it(model, slope, tenths, kind):
    values = model[0][0]
    expected = np.zeros_like(values)
    for number, factor in enumerate(tenths, 1):
        pit = ultimate_pit(values * np.where(values > 0, factor, 10), *slope[:3])
        expected[pit & (expected == 0)] = number
    factors = np.multiply(tenths, 0.1)
    assert np.array_equal(nested_pits(values.astype(kind), factors, *slope[:3]), expected)


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "values",
    [
        VALUES.tolist(),
        VALUES.astype(np.int8),
        VALUES.astype(np.float32),
        VALUES.astype(">f8"),
        VALUES.astype(object),
        read_only(VALUES.astype(float)),
        np.asfortranarray(VALUES),
        np.repeat(VALUES / 1, 2, axis=2)[..., ::2],
    ],
)
def test_any_kind_of_array_serves_and_is_left_alone(values):
    assert np.array_equal(ultimate_pit(values, CUBE, 45), ultimate_pit(VALUES, CUBE, 45))
    shells = nested_pits(values, [0.3, 1.5], CUBE, 45)
    assert np.array_equal(shells, nested_pits(VALUES, [0.3, 1.5], CUBE, 45))
    assert np.array_equal(values, VALUES)


def test_numpy_arguments_serve():
    pit = ultimate_pit(VALUES, np.array(CUBE), np.array([[0, 45], [360, 45]]), np.int64(2))
    assert np.array_equal(pit, ultimate_pit(VALUES, CUBE, np.float32(45), 2))


def test_integers_past_a_floats_digits_are_exact():
    values = np.reshape([2**58 + 1, -(2**58)], (2, 1, 1))
    assert ultimate_pit(values, CUBE, 45).all()
    assert nested_pits(values, [0.5, 1, 2], CUBE, 45).ravel().tolist() == [2, 2]


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *[("values", [[[1, bad]]]) for bad in (np.nan, np.inf, -np.inf, None, "a", 1j, [1])],
        *[("values", np.ones(shape)) for shape in [(), (3, 3), (2, 2, 2, 2), (0, 2, 2)]],
        ("values", np.ma.masked_less(VALUES, 0)),
        *[("block_size", bad) for bad in [10, (1, 1), (1, 0, 1), (1, -1, 1), (1, 1, np.nan)]],
        *[("slope", bad) for bad in [0, 91, np.nan, "45", None, [], [45, 40], [[0, 4, 5]]]],
        *[("benches", bad) for bad in [0, -1, 2.5, "8"]],
        *[("factors", bad) for bad in [[], [-1], [np.nan], [[1, 2]], "1"]],
    ],
)
def test_a_bad_argument_is_named_with_a_remedy(name, bad):
    arguments = {"values": VALUES, "factors": [1], "block_size": CUBE, "slope": 45, name: bad}
    with pytest.raises(InputError, match=f"^{name}: .*Give"):
        nested_pits(**arguments)
    if name != "factors":
        del arguments["factors"]
        with pytest.raises(InputError, match=f"^{name}: .*Give"):
            ultimate_pit(**arguments)


@cache
def case_values(name):
    path = case_study(name)
    model = read_model(read_study(path).model, path.parent, Progress())
    grades = {element: model.on_grid(mean) for element, mean in model.etype_grades.items()}
    if name == "marvin":
        margin = 11.8 * 0.6 * grades["au"] + 12.8 * 0.88 * grades["cu"] - 4
        values = model.tonnes * (np.maximum(margin, 0) - 0.9)
    elif name == "gold":
        values = model.tonnes * (np.maximum(9.95 * 0.95 * grades["au"] - 9, 0) - 1)
    else:
        values = model.on_grid(model.values.mean(axis=0))
    return values.reshape(model.grid.shape), model.rock.reshape(model.grid.shape), model.grid.size


@pytest.mark.parametrize(
    ("name", "benches", "optimum", "blocks"), [*OPTIMA, ("gold", None, 146_473_945, 18_137)]
)
def test_known_optima(name, benches, optimum, blocks):
    values, rock, size = case_values(name)
    pit = ultimate_pit(values, size, 45, benches)
    assert values[pit].sum() == pytest.approx(optimum, rel=1e-6, abs=0.005)
    assert blocks in (None, np.sum(pit & rock))
    assert slope_breaches(pit, rock, *Slope(size, benches=benches)) == 0
    if name in ("marvin", "gold"):
        by_trees = solved_pit(values, Slope(size, benches=benches), "lg", rock)
        assert np.array_equal(by_trees & rock, pit & rock)


def test_eight_benches_leave_mclaughlin_too_steep():
    values, rock, size = case_values("mclaughlin")
    pit = ultimate_pit(values, size, 45, 8)
    assert slope_breaches(pit, rock, *Slope(size)) == 7_295
    # Upside down, the count is of the mined cells that have rock standing in their cones.
    assert slope_breaches(~pit[::-1], rock[::-1], *Slope(size)) == 6_423
