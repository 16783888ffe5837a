import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.solver.integer_scaling import to_weights
from tests.solver.small_models import ENGINES, Slope, solved_pit

TOP = 2**63 - 1


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("columns", "pit"),
    [
        ([[0.1, 0.2, -0.3]], [[0, 0, 0]]),
        ([[0.1 + 0.2, -0.3]], [[0, 0]]),
        ([[0.3, -0.1, -0.2]], [[0, 0, 0]]),
        ([[1e12 + 0.01, -1e12]], [[1, 1]]),
        ([[1e16 + 2, -1e16]], [[1, 1]]),
        ([[5, -1e30], [0.002, -0.001]], [[0, 0], [1, 1]]),
        ([[1e30, -5], [0.002, -0.001], [0.001, -0.002]], [[1, 1], [1, 1], [0, 0]]),
        ([[1e15, -9e14], [0.02, -0.01], [0.02, -0.02]], [[1, 1], [1, 1], [0, 0]]),
        ([[1e30, -2e30], [1e-30, 0]], [[0, 0], [1, 1]]),
        ([[3e-300, -2e-300], [2e-300, -3e-300]], [[1, 1], [0, 0]]),
        ([[3e300, -2e300], [1e300, -1.7e308], [1, -1.7e308]], [[1, 1], [0, 0], [0, 0]]),
        ([[2**62 + 1, -(2**62)], [7, -7]], [[1, 1], [0, 0]]),
        ([[TOP, -TOP - 1, -TOP - 1, -TOP]], [[0, 0, 0, 0]]),
        ([[TOP, -(2**62), 2 - 2**62]], [[1, 1, 1]]),
    ],
)
def test_extremes_and_ties_in_separate_columns(engine, columns, pit):
    values = np.array(columns).T[:, None, :]
    found = solved_pit(values, Slope(angles_by_azimuth=((0, 90),)), engine)
    assert found[:, 0].T.tolist() == pit


@pytest.mark.parametrize("values", [[TOP, 1, -1], [1e308, 1e308, -1e308]])
def test_a_total_that_cannot_be_held_is_refused(values):
    with pytest.raises(InputError, match="too large"):
        to_weights(np.array(values))
