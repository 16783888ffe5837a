"""Simulations with fitted variograms, against deposits whose true block grades are known."""

import numpy as np
import pytest

from mineplan_gui.model.drillholes import DISTANCE_COLUMN, estimate_column
from tests.geostats import truths
from tests.shared_data import shared_file


def assert_honest(found):
    assert 0.73 <= found.held <= 0.87
    assert found.mean == pytest.approx(1, abs=0.05)
    assert found.spread == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("side", [5, 10])
def test_walker_lake(side, tmp_path):
    files = (
        shared_file(f"drillholes/walker-lake/{n}") for n in ("walker.dat", "Exhaustive_set.csv")
    )
    data, truth = truths.walker_lake(*files, tmp_path, side)
    model = truths.simulated(data, tmp_path, realizations=100)
    assert np.isfinite(model.columns[DISTANCE_COLUMN]).sum() == len(truth)
    assert_honest(truths.score(model, "v", truth))
    assert model.simulation.populations[0].mean > 1.5 * truth.mean()
    # Its continuity is known to run north-north-west.
    assert 150 <= model.simulation.factors[0].variogram.azimuth % 180 <= 170


@pytest.fixture(scope="module")
def two_metals(tmp_path_factory):
    """They share the field of long range, and not the nugget: so blocks agree more than cores."""
    rng, folder = np.random.default_rng(1), tmp_path_factory.mktemp("truth")
    shared = truths.gaussian_field(rng, (120, 60, 30), angles=(30, 0, 0))
    own = [truths.gaussian_field(rng, (25, 25, 25), nugget=0.5) for _ in range(2)]
    grades = {"cu": np.exp(0.6 * shared + 0.3 * own[0]), "mo": np.exp(0.5 * shared + 0.6 * own[1])}
    data = truths.drill(rng, grades, folder, (110, 70))
    model = truths.simulated(data, folder, realizations=100, max_distance=200.0)
    return model, {name: truths.block_means(points) for name, points in grades.items()}


@pytest.mark.parametrize("element", ["cu", "mo"])
def test_a_truth_in_three_dimensions_drilled_unevenly(two_metals, element):
    model, truth = two_metals
    assert_honest(truths.score(model, element, truth[element]))
    ranks = model.simulation.ranks[element]
    assert np.mean(np.abs(ranks - 0.5) < 0.4) == pytest.approx(0.8, abs=0.04)


def test_elements_keep_their_correlation_between_blocks(two_metals):
    model, truth = two_metals
    pairs = zip(model.grades["cu"], model.grades["mo"], strict=True)
    simulated = np.mean([np.corrcoef(pair)[0, 1] for pair in pairs])
    assert simulated == pytest.approx(np.corrcoef(truth["cu"], truth["mo"])[0, 1], abs=0.1)
    assert simulated > np.corrcoef(*model.simulation.composites.grades.values())[0, 1] + 0.03


def test_the_fit_finds_the_bearing_and_the_flat_lie(two_metals):
    variogram = two_metals[0].simulation.factors[0].variogram
    along, across = (np.array([np.sin(a), np.cos(a), 0]) for a in np.radians([120, 30]))
    gammas = variogram.gamma(30 * np.array([along, across, [0, 0, 1]]))
    assert gammas[0] + 0.1 < gammas[1] < gammas[2] - 0.1


def test_the_blocks_have_the_variogram_of_the_model(two_metals):
    for factor in two_metals[0].simulation.factors:
        assert set(factor.reproduced) == {"x", "y", "z"}
        for each in factor.reproduced.values():
            assert each.simulated.mean(axis=0) == pytest.approx(each.expected, rel=0.2)


def test_the_vale_holes_in_their_own_block_model():
    folder = shared_file("drillholes/vale-iron")
    holes = {"collars": "collar.csv", "assays": "assays.csv", "grades": {"fe": "FE"}}
    data = {"path": str(shared_file("files/iron.csv")), "grades": {"fe": "FE"}, "density": 3.5}
    model = truths.simulated(data | {"drillholes": holes}, folder, domain="Lito_Final")
    assert (len(model.listed), model.grid.size) == (2594, (50, 50, 25))
    estimate, etype = model.columns[estimate_column("fe")], model.etype_grades["fe"]
    assert np.isnan(estimate).sum() == 232 + 14  # missing, and zero
    both = np.isfinite(estimate + model.columns[DISTANCE_COLUMN])
    assert both.sum() > 2300
    assert etype[both].mean() == pytest.approx(estimate[both].mean(), rel=0.03)
    record = model.simulation
    assert etype[record.kriged_rows].mean() == pytest.approx(record.kriged["fe"].mean(), rel=0.01)
    assert np.corrcoef(etype[both], estimate[both])[0, 1] > 0.7
