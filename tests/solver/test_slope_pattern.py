import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui.errors import InputError
from mineplan_gui.solver.slope_pattern import slope_pattern
from tests.solver.small_models import (
    chained,
    cone_matrix,
    models,
    precedence_of,
    shapes,
    slopes,
)


@settings(max_examples=150)
@given(shapes(7, 7), slopes)
def test_the_pattern_gives_every_cells_cone_up_to_the_grids_edges(shape, slope):
    precedence = precedence_of(shape, slope)
    for cell, cone in enumerate(chained(cone_matrix(shape, slope))):
        floor = precedence.deepened(precedence.untouched(), np.array([cell]))
        cells = precedence.cells_between(precedence.untouched(), floor)
        assert cells.tolist() == np.flatnonzero(cone).tolist()


@given(models(shapes(6, 6)), slopes)
def test_candidates_are_the_paying_cones_without_the_open_air(model, slope):
    paying, rock = model[0][0] > 0, model[1]
    cones = chained(cone_matrix(rock.shape, slope))
    expected = cones[paying.ravel()].any(axis=0) & cones[:, rock.ravel()].any(axis=1)
    found = precedence_of(rock.shape, slope).candidates(paying, rock)
    assert found.tolist() == np.flatnonzero(expected).tolist()


@pytest.mark.parametrize(("rotation", "flat_side"), [(0, [1, 0, 2]), (90, [1, 2, 0])])
def test_azimuths_are_clockwise_from_north_whatever_the_grids_bearing(rotation, flat_side):
    flat_to_the_east = ((0, 80), (80, 80), (90, 25), (100, 80))
    pattern = slope_pattern((2, 5, 5), (10, 10, 10), (flat_to_the_east,), None, rotation)
    assert pattern.offsets[-1].tolist() == flat_side


@pytest.mark.parametrize(
    ("shape", "size", "cause"),
    [((500, 10**5, 10**5), (1, 1, 1), "reaches"), ((3, 400, 400), (1, 1, 30), "arcs or more")],
)
def test_too_large_a_pattern_is_refused(shape, size, cause):
    with pytest.raises(InputError, match=f"{cause}.*slopes.benches"):
        slope_pattern(shape, size, (((0, 5),),))
