"""Against what GSLIB's own programs print for cluster.dat."""

import numpy as np
import pytest

from mineplan_gui.geostats.declustering import cell_weights
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.normal_scores import BackTransform, normal_scores
from mineplan_gui.geostats.variograms import find_pairs, semivariogram
from mineplan_gui.model.drillholes import Variogram
from tests.shared_data import shared_file

MODEL = Variogram(0.2, 0.8, (10, 10, 10), 0.0, (10, 10, 10))


def printed(name):
    lines = shared_file(f"drillholes/gslib/{name}").read_text().splitlines()
    return np.loadtxt(lines[2 + int(lines[1].split()[0]) :])


def to_its_digits(numbers, decimals):
    # GSLIB works in single precision, so its last digit may round the other way.
    return pytest.approx(numbers, abs=0.55 * 10.0**-decimals, rel=2e-6)


@pytest.fixture
def data():
    table = printed("cluster.dat")
    return np.column_stack([table[:, :2], np.zeros(len(table))]), table


def test_declustering(data):
    points, table = data
    weights = cell_weights(points, np.ones(len(points)), 5.0)
    assert weights == to_its_digits(printed("declus.out")[:, 5], 5)
    assert np.average(table[:, 2], weights=weights) == to_its_digits(2.52389, 5)
    for size, mean in printed("declus.sum")[1:]:
        weights = cell_weights(points, np.ones(len(points)), size)
        assert np.average(table[:, 2], weights=weights) == to_its_digits(mean, 3)


def test_normal_scores(data):
    grades, weights = data[1][:, 2], data[1][:, 4]
    expected = printed("nscore.out")[:, 5]
    # GSLIB breaks ties at random, so they are broken as it happened to.
    scores = normal_scores(grades, weights, ties=expected)
    assert scores == to_its_digits(expected, 5)
    table = np.loadtxt(shared_file("drillholes/gslib/nscore.trn"))
    back = BackTransform.of(scores, grades)
    assert np.column_stack([back.grades, back.scores]) == to_its_digits(table, 5)


@pytest.mark.parametrize(("column", "first_block"), [(2, 0), (3, 6)])
def test_variograms(data, column, first_block):
    points, table = data
    lines = shared_file("drillholes/gslib/gamv.out").read_text().splitlines()
    values, pairs = table[:, column], find_pairs(points, np.ones(len(points)))
    pairs = pairs.only(pairs.distances < 52.5)  # GSLIB stops half a lag past the last
    north, east = np.array([0.0, 1, 0]), np.array([1.0, 0, 0])
    directions = [(north, 90, 50, 2), (north, 22.5, 25, 1), (east, 22.5, 25, 1)]
    for block, (direction, degrees, bandwidth, times) in enumerate(directions, first_block):
        expected = np.loadtxt(lines[13 * block + 2 : 13 * block + 13])
        chosen = pairs.along(direction, degrees, bandwidth)
        lags, gammas, counts = semivariogram(chosen, values, 5.0 * np.arange(11), 3.0)
        assert lags == to_its_digits(expected[:, 1], 3)
        assert gammas / values.var() == to_its_digits(expected[:, 2], 5)
        assert (times * counts).tolist() == expected[:, 3].tolist()


def test_ordinary_kriging(data):
    points, table = data
    y, x = np.indices((50, 50)).reshape(2, -1) + 0.5
    samples = Conditioning.of(MODEL, points, table[:, 2], np.arange(len(points)))
    estimates, variances = samples.krige(np.column_stack([x, y, 0 * x]), len(points), None)
    expected = printed("kt3d_ok.out")
    # On a sample GSLIB gives it back. Ours take the nugget as that sample's alone.
    off = expected[:, 1] > 1e-3
    assert off.sum() == 2500 - 140
    assert estimates[off] == to_its_digits(expected[off, 0], 3)
    assert variances[off] == to_its_digits(expected[off, 1], 3)


def test_cross_validation_by_simple_kriging(data):
    points, table = data
    compared = 0
    for row, expected in enumerate(printed("kt3d.out")):
        others = np.delete(np.arange(len(points)), row)
        distances = np.sort(np.linalg.norm(points[others] - points[row], axis=1))
        if distances[7] < distances[8]:  # or else the eighth neighbour is either of two
            samples = Conditioning.of(MODEL, points[others], table[others, 2], others)
            found = samples.krige(points[[row]], 8, 2.302)
            assert np.ravel(found) == to_its_digits(expected[4:6], 3)
            compared += 1
    assert compared > 100
