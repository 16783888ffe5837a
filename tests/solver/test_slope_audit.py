import numpy as np
import pytest
from hypothesis import given, settings

from mineplan_gui.errors import Cancelled
from mineplan_gui.progress import Progress
from mineplan_gui.solver.slope_audit import slope_breaches
from tests.solver.small_models import Slope, cone_matrix, models, shapes, slopes, solved_pit


@settings(max_examples=200)
@given(models(shapes(7, 7)), slopes)
def test_the_count_is_that_of_the_definition(model, slope):
    mined, rock = model[0][0] > 2, model[1]
    undermined = cone_matrix(rock.shape, slope)[(mined & rock).ravel()].any(axis=0)
    assert slope_breaches(mined, rock, *slope) == np.sum(undermined & (rock & ~mined).ravel())


@given(models(shapes(8, 10)), slopes)
def test_a_solved_pit_has_no_breach(model, slope):
    values, rock = model[0][0], model[1]
    assert slope_breaches(solved_pit(values, slope, "pseudoflow", rock), rock, *slope) == 0


def test_planted_breaches_are_found_and_air_is_not_one():
    values = np.full((5, 11, 11), -1)
    values[0, 5, 5] = 1000
    pit, rock = solved_pit(values, Slope(), "pseudoflow"), np.ones(values.shape, dtype=bool)
    pit[4, 5, 9] = pit[4, 1, 5] = False
    assert slope_breaches(pit, rock, *Slope()) == 2
    rock[4, 5, 9] = False
    assert slope_breaches(pit, rock, *Slope()) == 1


@pytest.mark.parametrize("benches", [None, 1])
def test_the_audit_can_be_cancelled(benches):
    progress, rock = Progress(), np.ones((3, 3, 3), dtype=bool)
    progress.cancel()
    with pytest.raises(Cancelled):
        slope_breaches(rock, rock, *Slope(benches=benches), progress)
