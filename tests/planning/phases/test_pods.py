import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.planning.phases.pods import find_pods, shells_of_pods

ROWS, STRIDE = 40, 64
Y, X = np.indices((ROWS, STRIDE))
# One bench for each column, in the worst of the two directions.
RISES = np.abs(np.indices((2 * ROWS + 1, 2 * STRIDE + 1)).T - (ROWS, STRIDE)).T.max(axis=0)


def shells_of(*hollows):
    """The ground, then pits of half and of the full depth, for each (y, x, depth)."""
    cones = [depth - np.maximum(abs(Y - y), abs(X - x)) for y, x, depth in hollows]
    deepest = np.max(cones, axis=0).ravel()
    return np.array([0 * deepest, deepest - 4, deepest]).clip(0).astype(np.uint8)


def test_each_hollow_is_a_pod_and_the_largest_comes_first():
    pods = find_pods(shells_of((20, 14, 8), (20, 40, 12)), STRIDE, (3, 3)).reshape(ROWS, STRIDE)
    assert (pods[10:31, 30:51] == 1).all()
    assert (pods[14:27, 8:21] == 2).all()


@pytest.mark.parametrize("other", [(20, 33, 12), (4, 58, 1)], ids=["too near", "too small"])
def test_one_pit_has_no_pods(other):
    assert not find_pods(shells_of((20, 30, 12), other), STRIDE, (3, 3)).any()


@settings(max_examples=20)
@given(
    st.lists(
        st.tuples(st.integers(13, 26), st.integers(13, 50), st.integers(3, 12)),
        min_size=1,
        max_size=5,
    )
)
def test_a_pods_shell_is_the_least_pit_that_holds_its_columns(hollows):
    shells = shells_of(*hollows)
    pods = find_pods(shells, STRIDE, (1, 1))
    parts = shells_of_pods(shells, pods, np.ascontiguousarray(RISES, np.uint8))
    assert np.array_equal(parts[0], shells)
    for pod in range(1, len(parts)):
        for shell, part in zip(shells.astype(int), parts[pod], strict=True):
            least = np.zeros((ROWS, STRIDE), int)
            for column in np.flatnonzero((pods == pod) & (shell > 0)):
                y, x = divmod(column, STRIDE)
                least = np.maximum(least, shell[column] - np.maximum(abs(Y - y), abs(X - x)))
            assert np.array_equal(part, least.ravel())
