"""The kernel against the Gaussian law that it draws from, and what a seed promises."""

import numpy as np
import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.geostats.block_simulation import (
    STRETCH,
    BlockSimulation,
    ElementScore,
    internal_points,
)
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.normal_scores import BackTransform
from mineplan_gui.model.drillholes import Variogram
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel import threads
from mineplan_gui.progress import Progress

SCORES = np.linspace(-6, 6, 2001)
LOGNORMAL = ElementScore(np.ones(1), BackTransform(SCORES, np.exp(0.5 * SCORES)))


def simulation(grid, realizations, seed=1, shape="spherical"):
    rng = np.random.default_rng(0)
    samples = grid.to_world(rng.random((10, 3)) * grid.extent)
    variogram = Variogram(0.2, 0.3, (40, 20, 10), 0.5, (150, 90, 60), 35, 20, -15, shape)
    data = [Conditioning.of(variogram, samples, rng.standard_normal(10), np.arange(10))]
    points = internal_points(grid.sides, data, np.zeros((1, 3)))
    return BlockSimulation(grid, np.arange(grid.cell_count), data, points, realizations, [seed])


def grades_of(run, progress=None):
    grades = np.empty(run.means[0].shape)
    for places, (drawn,) in run.run([LOGNORMAL], progress or Progress()):
        grades[places] = drawn
    return grades


@pytest.mark.parametrize("shape", ["spherical", "exponential"])
def test_a_few_blocks_follow_the_exact_conditional_law(shape):
    """With every datum a neighbour nothing is approximate, so NumPy's algebra gives the answer."""
    grid = Grid((5e5, 7e6, 100), (20, 15, 10), (3, 2, 2), rotation=25)
    run = simulation(grid, 20_000, shape=shape)
    grades, data = grades_of(run), run.factors[0]
    points = (grid.centres(np.arange(12))[:, None] + run.points).reshape(-1, 3)
    places = np.vstack([data.points @ data.variogram.axes, points])
    covariance = 1 - data.variogram.gamma(places[:, None] - places)
    weights = np.linalg.solve(covariance[:10, :10] + 0.2 * np.eye(10), covariance[:10, 10:])
    mean, left = data.values @ weights, covariance[10:, 10:] - covariance[10:, :10] @ weights
    averaging = np.kron(np.eye(12), np.full(len(run.points), 1 / len(run.points)))
    scores = run.means[0][np.argsort(run.path)]
    assert scores.mean(axis=1) == pytest.approx(averaging @ mean, abs=0.015)
    assert np.cov(scores) == pytest.approx(averaging @ left @ averaging.T, abs=0.01)
    lognormal_mean = np.exp(0.5 * mean + 0.25 * (left.diagonal() + 0.2) / 2)
    assert grades.mean(axis=1) == pytest.approx(averaging @ lognormal_mean, rel=0.01)


GRID = Grid((0, 0, 0), (10, 10, 10), (20, 20, 3 * STRETCH // 400))


def test_a_seed_gives_the_same_realizations_on_any_number_of_threads(monkeypatch):
    found = []
    for cores in (1, 5):
        monkeypatch.setattr(threads, "BUDGET", threads.Budget(cores))
        found.append(grades_of(simulation(GRID, 5)))
    assert np.array_equal(*found)
    assert not np.allclose(grades_of(simulation(GRID, 5, seed=2)), found[0], rtol=0.05)


def test_more_realizations_leave_the_first_as_they_were():
    assert np.array_equal(grades_of(simulation(GRID, 21))[:, :3], grades_of(simulation(GRID, 3)))


def test_it_stops_when_cancelled():
    reports = []
    progress = Progress(lambda _, fraction: (reports.append(fraction), progress.cancel()))
    with pytest.raises(Cancelled):
        grades_of(simulation(GRID, 2), progress)
    assert reports == [0]


def test_composites_as_high_as_the_bench_leave_only_its_plan_to_average():
    grid = Grid((0, 0, 0), (15, 15, 10), (1, 1, 1))
    data = [
        Conditioning.of(
            Variogram(0, 1, (99,) * 3, 0, (99,) * 3), np.eye(3), np.ones(3), np.arange(3)
        )
    ]
    of_points = internal_points(grid.sides, data, np.zeros((1, 3)))
    of_cores = internal_points(grid.sides, data, np.array([[0, 0, 10.0]]))
    assert (len(of_points), len(of_cores)) == (8, 4)
    assert not of_cores[:, 2].any()
    # Rock in this block is 8.8 m apart on average, and in the core 10 / 3 m.
    gaps = np.linalg.norm(of_cores[:, None] - of_cores, axis=2)
    assert gaps.mean() == pytest.approx(8.8 - 10 / 3, abs=0.15)
