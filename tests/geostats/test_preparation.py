"""Declustering, normal scores, factors and the variogram's conventions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from mineplan_gui.geostats.autocorrelation_factors import decorrelate
from mineplan_gui.geostats.declustering import cell_weights
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.normal_scores import BackTransform, normal_scores, tie_breakers
from mineplan_gui.geostats.spacing import hole_spacing, with_holes_traced
from mineplan_gui.geostats.variogram_fitting import tidied
from mineplan_gui.geostats.variograms import find_pairs
from mineplan_gui.model.drillholes import Samples, Variogram

SEEDS = st.integers(0, 10_000)


def samples_at(points, holes=None):
    count = len(points)
    names = np.full(count, "") if holes is None else np.arange(holes.max() + 1).astype(str)
    hole = np.arange(count) if holes is None else holes
    return Samples(names, hole, points, points, points, np.ones(count), np.full(count, ""), {})


def test_a_cell_weighs_what_it_stands_for_and_its_samples_share_that_by_length():
    points = np.array([[0, 0, 0], [0.1, 0, 0], [50, 0, 0], [100, 0, 0]])
    weights = cell_weights(points, np.array([3.0, 1, 1, 1]), 10.0, np.array([0.0, 20, 20, 60]))
    shares = 0.95 * np.array([0.2, 0.2, 0.6]) + 0.05 / 3
    assert weights / 4 == pytest.approx([0.75 * shares[0], 0.25 * shares[0], *shares[1:]])


@settings(max_examples=25)
@given(SEEDS)
def test_scores_are_distinct_in_the_grades_order_and_turn_back(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.random((200, 3)), rng.uniform(0.2, 3, 200)
    grades = rng.lognormal(size=200).round(1) * (rng.random(200) > 0.3)
    scores = normal_scores(grades, weights, tie_breakers(points, grades))
    assert len(set(scores)) == 200
    assert (np.diff(grades[np.argsort(scores)]) >= 0).all()
    assert np.average(scores, weights=weights) == pytest.approx(0, abs=0.01)
    back = BackTransform.of(scores, grades)
    assert back(scores) == pytest.approx(grades)
    assert back(np.array([-9.0, 9.0])).tolist() == [grades.min(), grades.max()]


def test_barren_samples_beside_ore_rank_above_those_far_from_it():
    points = np.outer(np.arange(40.0), [1, 0, 0])
    grades = np.where(np.arange(40) < 30, 0.0, 1.0)
    scores = normal_scores(grades, np.ones(40), tie_breakers(points, grades))
    assert scores[:25].max() < scores[27:30].min()


@settings(max_examples=20)
@given(SEEDS, st.sampled_from([0.0, 0.03, 0.6]))
def test_factors_are_uncorrelated_and_give_the_scores_back(seed, missing):
    rng = np.random.default_rng(seed)
    points = rng.random((400, 3))
    scores = (rng.normal(size=(400, 3)) + np.sin(6 * points)) @ (
        np.eye(3) + 0.4 * rng.normal(size=(3, 3))
    )
    scores = (scores - scores.mean(axis=0)) / scores.std(axis=0)
    scores[rng.random(400) < missing, 1] = np.nan
    pairs = find_pairs(points[:120], np.ones(120))
    near = pairs.only(pairs.distances < 0.3)
    factors, loadings = decorrelate(scores, np.ones(400), near)
    known = np.isfinite(scores)
    assert (np.nan_to_num(factors) @ loadings.T)[known] == pytest.approx(scores[known])
    assert np.square(loadings).sum(axis=1) == pytest.approx(1)
    assert np.isfinite(factors[:, [0, 2]]).all()
    if not missing and np.linalg.eigvalsh(np.corrcoef(scores.T))[0] > 1e-3:
        assert np.corrcoef(factors.T) == pytest.approx(np.eye(3), abs=1e-6)
        changes = factors[near.first] - factors[near.second]
        assert np.triu(changes.T @ changes, 1) == pytest.approx(0, abs=1e-6)


@settings(max_examples=30)
@given(SEEDS)
def test_tidying_a_variogram_only_renames_its_axes(seed):
    rng = np.random.default_rng(seed)
    first, second = rng.uniform(40, 200, (2, 3))
    model = Variogram(0.1, 0.5, tuple(first), 0.4, tuple(second), *rng.uniform(-300, 300, 3))
    offsets, neat = rng.normal(0, 30, (50, 3)), tidied(model)
    assert neat.gamma(offsets) == pytest.approx(model.gamma(offsets), abs=0.02)
    assert 0 <= neat.azimuth < 360
    assert 0 <= neat.plunge <= 90
    assert abs(neat.roll) <= 90


def test_a_positive_roll_lowers_the_right_side():
    northward = Variogram(0, 1, (9, 9, 9), 0, (9, 9, 9), azimuth=0, roll=30)
    assert northward.axes[1] == pytest.approx([np.sqrt(0.75), 0, -0.5])


def test_neighbours_come_from_several_holes():
    points = np.array([[x, 0, z] for x in (0.0, 12.0) for z in range(-20, 21, 2)])
    holes = np.repeat([0, 1], 21)
    data = Conditioning.of(Variogram(0, 1, (99,) * 3, 0, (99,) * 3), points, np.zeros(42), holes)
    chosen = data.nearest(np.zeros((1, 3)), 12)[0]
    assert len(set(chosen)) == 12
    assert np.bincount(holes[chosen])[1] == 3


def test_spacing_is_to_the_nearest_other_hole():
    rng = np.random.default_rng(3)
    points, holes = rng.random((300, 3)) * 500, rng.integers(0, 37, 300)
    nearest = np.where(holes[:, None] == holes, np.inf, cdist(points, points)).min(axis=1)
    assert hole_spacing(samples_at(points, holes)) == pytest.approx(
        np.quantile(nearest, [0.5, 0.75])
    )
    assert hole_spacing(samples_at(points, 0 * holes)) is None


def test_unnamed_samples_in_strings_become_holes_and_scattered_ones_do_not():
    rng = np.random.default_rng(0)
    strings = [[40 * n + 0.5 * d, 0, -d] for n in range(6) for d in range(0, 60, 2)]
    traced = with_holes_traced(samples_at(rng.permutation(np.array(strings, float))))
    assert np.bincount(traced.hole).tolist() == [30] * 6
    assert len(set(with_holes_traced(samples_at(rng.random((90, 3)))).hole)) == 90
