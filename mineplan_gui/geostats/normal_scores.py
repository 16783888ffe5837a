"""Turning grades into normal scores, and back."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree
from scipy.special import ndtri

from mineplan_gui.arrays import Floats

TABLE_REACH = 6.0  # a table runs evenly from minus this score to plus it
_TABLE_STEPS = 2400
_NEIGHBOURS = 8


def normal_scores(grades: Floats, weights: Floats, ties: Floats) -> Floats:
    """The Gaussian quantile at the middle of each grade's weight. `ties` ranks equal grades.

    >>> normal_scores(np.array([5.0, 0, 0]), np.ones(3), np.array([0, 2, 1])).round(2)
    array([ 0.97,  0.  , -0.97])
    """
    order = np.lexsort((ties, grades))
    shares = weights[order] / weights.sum()
    scores = np.empty(len(grades))
    scores[order] = ndtri((shares.cumsum() - shares / 2).clip(1e-9, 1 - 1e-9))
    return scores


def tie_breakers(points: Floats, grades: Floats) -> Floats:
    """The mean rank of the grades around each sample, with a little fixed noise.

    At random, barren samples would all seem to differ, and give a nugget that is not there.
    """
    ranks = np.searchsorted(np.sort(grades), grades).astype(float)
    _, near = KDTree(points).query(points, np.arange(min(_NEIGHBOURS, len(points))) + 1)
    around: Floats = ranks[near].mean(axis=1) + np.random.default_rng(0).random(len(grades)) / 100
    return around


@dataclass(frozen=True, eq=False)
class BackTransform:
    """The grade of each score. It never leaves the range of the data."""

    scores: Floats
    grades: Floats

    @classmethod
    def of(cls, scores: Floats, grades: Floats) -> BackTransform:
        return cls(np.sort(scores), np.sort(grades))

    def __call__(self, scores: Floats) -> Floats:
        return np.interp(scores, self.scores, self.grades)

    def table(self, noise_variance: float) -> Floats:
        """At evenly spaced scores, the mean grade of the score plus Gaussian noise."""
        scores, step = np.linspace(-TABLE_REACH, TABLE_REACH, _TABLE_STEPS + 1, retstep=True)
        spread = max(np.sqrt(noise_variance) / step, 0.1)
        return gaussian_filter1d(self(scores), spread, mode="nearest", truncate=6)
