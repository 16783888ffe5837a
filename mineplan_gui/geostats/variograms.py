"""Experimental variograms: pairs of samples, gathered by distance and direction."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.drillholes import Measured

_PAIRS_A_SCALE = 200_000
_FEWEST_NEIGHBOURS = 24
_LAGS = 14
_TOLERANCE_DEGREES = 25.0
_FEWEST_PAIRS = 10


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pairs of samples, each once: their rows, the offset between them, and its length."""

    first: Ints
    second: Ints
    offsets: Floats
    distances: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.first)

    def only(self, rows: Mask) -> Pairs:
        return Pairs(*(each[rows] for each in vars(self).values()))

    def halved_squares(self, values: Floats) -> Floats:
        return 0.5 * np.square(values[self.first] - values[self.second])

    def along(self, direction: Floats, degrees: float, bandwidth: float = np.inf) -> Pairs:
        """Those within a cone about the direction, and no further than `bandwidth` from it."""
        ahead = np.abs(self.offsets @ direction)
        in_cone = ahead >= self.distances * (np.cos(np.radians(degrees)) - 1e-9)
        return self.only(in_cone & (self.distances**2 - ahead**2 <= bandwidth**2 + 1e-9))


def find_pairs(points: Floats, weights: Floats) -> Pairs:
    """All pairs of a few samples. Of many, the near neighbours in ever thinner draws of them.

    That gives about as many pairs at each scale, for a cost that hardly grows with the samples.
    """
    count = len(points)
    shuffled = np.random.default_rng(0).permutation(count)
    keys, drawn = [np.empty(0, np.int64)], count
    while drawn > 1:
        neighbours = min(max(_PAIRS_A_SCALE // drawn, _FEWEST_NEIGHBOURS), drawn - 1)
        anchors = shuffled[: min(drawn, _PAIRS_A_SCALE // _FEWEST_NEIGHBOURS)]
        _, near = KDTree(points[shuffled[:drawn]]).query(points[anchors], neighbours + 1)
        others, anchors = shuffled[near].astype(np.int64), anchors[:, None]
        keys.append((np.minimum(anchors, others) * count + np.maximum(anchors, others)).ravel())
        drawn = 0 if neighbours == drawn - 1 else drawn // 3
    ordered = np.sort(np.concatenate(keys))
    first, second = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], count)
    offsets = points[second] - points[first]
    distances = np.linalg.norm(offsets, axis=1)
    pairs = Pairs(first, second, offsets, distances, np.sqrt(weights[first] * weights[second]))
    return pairs.only(distances > 0)


def semivariogram(
    pairs: Pairs, values: Floats, lags: Floats, tolerance: float
) -> tuple[Floats, Floats, Ints]:
    """For each lag with pairs within the tolerance: their mean distance, semivariance and count."""
    halves, rows = pairs.halved_squares(values), []
    for lag in lags:
        if (inside := np.abs(pairs.distances - lag) <= tolerance).any():
            weights = pairs.weights[inside]
            means = (
                np.average(each[inside], weights=weights) for each in (pairs.distances, halves)
            )
            rows.append((*means, len(weights)))
    distances, gammas, counts = np.reshape(rows, (-1, 3)).T
    return distances.copy(), gammas.copy(), counts.astype(np.int64)


def measure(pairs: Pairs, values: Floats, direction: Floats, reach: float) -> Measured:
    """The variogram within 25° of a direction, out to `reach`."""
    return _measured(pairs.along(direction, _TOLERANCE_DEGREES), values, direction, reach / _LAGS)


def measure_down_holes(pairs: Pairs, values: Floats, holes: Ints) -> Measured | None:
    """The variogram of pairs in one hole, at steps of the samples' spacing."""
    within = pairs.only(holes[pairs.first] == holes[pairs.second])
    if not len(within):
        return None
    units = within.offsets / within.distances[:, None]
    direction = np.linalg.eigh(units.T @ units)[1][:, -1].copy()
    nearest = np.full(len(values), np.inf)
    np.minimum.at(nearest, within.first, within.distances)
    return _measured(within, values, direction, float(np.median(nearest[np.isfinite(nearest)])))


def _measured(pairs: Pairs, values: Floats, direction: Floats, step: float) -> Measured:
    lags, gammas, counts = semivariogram(pairs, values, step * np.arange(_LAGS + 1), step / 2)
    enough = counts >= _FEWEST_PAIRS
    return Measured(direction, lags[enough], gammas[enough], counts[enough])
