"""Fitting a nugget and two rotated, anisotropic structures to pairs in all directions at once."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from mineplan_gui.arrays import Floats
from mineplan_gui.geostats.variograms import Pairs
from mineplan_gui.model.drillholes import Triple, Variogram
from mineplan_gui.progress import Progress

_RING_RATIO = 1.35  # of one ring's distances to those of the ring before
_DIRECTIONS = 40
_TRUSTED_PAIRS = 300  # pairs share samples, so more than these add little
_TOWARDS_ROUND, _TOWARDS_ALIKE = 0.025, 0.04
_STARTS = ((0, 0, 0), (45, 0, 0), (20, 40, 20), (110, 40, -20), (200, 40, 20), (290, 40, -20))
_NEGLIGIBLE_SILL, _SAME_RANGES = 0.02, 0.02


class Bins(NamedTuple):
    """Pairs gathered by ring and direction: their mean offset, semivariance, and say in the fit."""

    offsets: Floats
    gammas: Floats
    weights: Floats

    def errors(self, variogram: Variogram) -> Floats:
        """The model's relative errors, weighted."""
        model = variogram.gamma(self.offsets)
        return self.weights * (self.gammas - model) / (0.1 + (self.gammas + model) / 2)


def fit_variogram(bins: Bins, reach: float, progress: Progress) -> Variogram:
    """Weighted least squares, for values of variance 1.

    Each doubling of distance has an equal say, so the short lags that kriging leans on count.
    Where the pairs say little, the ranges are drawn towards being the same in every direction.
    """
    is_flat = bool(np.abs(bins.offsets[:, 2]).max() <= 1e-3 * reach)
    shortest = float(np.linalg.norm(bins.offsets, axis=1).min())
    logs = np.log([min(1.5 * shortest, reach / 8), 4 * reach])
    low = np.array([0, 0, *[logs[0]] * 6, *[-np.inf] * 3])
    high = np.array([0.95, 1, *[logs[1]] * 6, *[np.inf] * 3])

    def misfit(numbers: Floats) -> Floats:
        shapes = numbers[2:8].reshape(2, 3) - numbers[2:8].reshape(2, 3).mean(axis=1)[:, None]
        errors = bins.errors(_model(numbers, is_flat=is_flat))
        priors = _TOWARDS_ROUND * shapes.ravel(), _TOWARDS_ALIKE * (shapes[0] - shapes[1])
        return np.concatenate([errors, *priors])

    fits = []
    for angles in _STARTS[: 2 if is_flat else None]:
        progress.check()
        ranges = np.log(reach * np.outer([0.25, 0.8], [1.1, 1.0, 0.9])).ravel()
        start = np.array([0.2, 0.5, *ranges, *np.radians(angles)]).clip(low, high)
        fits.append(least_squares(misfit, start, bounds=(low, high), ftol=1e-4, max_nfev=40))
    return _model(min(fits, key=lambda fit: fit.cost).x, is_flat=is_flat)


def _model(numbers: Floats, *, is_flat: bool) -> Variogram:
    nugget, share = numbers[:2]
    first, second = np.exp(numbers[2:8]).reshape(2, 3)
    azimuth, plunge, roll = np.degrees(numbers[8:]) * (1, not is_flat, not is_flat)
    sills = (1 - nugget) * share, (1 - nugget) * (1 - share)
    return Variogram(nugget, sills[0], tuple(first), sills[1], tuple(second), azimuth, plunge, roll)


def bin_pairs(pairs: Pairs, values: Floats, reach: float) -> Bins:
    """Those up to `reach` apart, unless they are too few."""
    near = pairs.only(pairs.distances <= reach)
    pairs = near if len(near) >= min(len(pairs), _TRUSTED_PAIRS) else pairs
    turns = np.arange(_DIRECTIONS)
    up, around = (turns + 0.5) / _DIRECTIONS, turns * np.pi * (3 - np.sqrt(5))
    level = np.sqrt(1 - up**2)
    directions = np.array([level * np.sin(around), level * np.cos(around), up], np.float32)
    ahead = pairs.offsets.astype(np.float32) @ directions
    direction = np.abs(ahead).argmax(axis=1)
    signs = np.sign(ahead[np.arange(len(pairs)), direction])
    # A few twinned samples must not stretch the rings down to nothing.
    shortest = np.partition(pairs.distances, len(pairs) // 2000)[len(pairs) // 2000]
    ring = (np.log(np.maximum(pairs.distances / shortest, 1)) / np.log(_RING_RATIO)).astype(int)
    keys = ring * _DIRECTIONS + direction
    used = np.flatnonzero(np.bincount(keys))

    def summed(amounts: Floats | float) -> Floats:
        return np.bincount(keys, pairs.weights * amounts)[used].astype(float)

    totals = summed(1.0)
    offsets = np.column_stack([summed(signs * axis) for axis in pairs.offsets.T])
    offsets *= (summed(pairs.distances) / totals / np.linalg.norm(offsets, axis=1))[:, None]
    counts, rings = totals**2 / summed(pairs.weights), used // _DIRECTIONS
    in_ring = np.bincount(rings, counts)[rings]
    trust = counts / (counts + _TRUSTED_PAIRS)
    weights = trust / np.bincount(rings, trust)[rings] * in_ring / (in_ring + _TRUSTED_PAIRS)
    return Bins(offsets, summed(pairs.halved_squares(values)) / totals, np.sqrt(weights))


def tidied(model: Variogram) -> Variogram:
    """In round figures, with the short structure first and the longest axis as the major one."""
    is_flat = model.plunge == model.roll == 0
    parts = [
        (model.sill, np.array(model.ranges)),
        (model.second_sill, np.array(model.second_ranges)),
    ]
    parts.sort(key=lambda part: (part[0] < _NEGLIGIBLE_SILL, part[1].prod()))
    if parts[1][0] < _NEGLIGIBLE_SILL or np.allclose(parts[0][1], parts[1][1], rtol=_SAME_RANGES):
        parts[1] = (0.0, parts[0][1])
    lengths = sum(sill * np.log(ranges) for sill, ranges in parts) - np.array([0, 0, 1e3 * is_flat])
    order = np.argsort(-lengths, kind="stable")
    major, semi_major, _ = model.axes[order]
    major *= -1 if major[2] > 0 or (is_flat and major[0] < 0) else 1
    azimuth, plunge = np.degrees([np.arctan2(major[0], major[1]), np.arcsin(min(-major[2], 1))])
    _, right, up = replace(model, azimuth=azimuth, plunge=plunge, roll=0.0).axes
    roll = (np.degrees(np.arctan2(-semi_major @ up, semi_major @ right)) + 90) % 180 - 90

    def rounded(ranges: Floats) -> Triple:
        major, semi_major, minor = (float(f"{each:.3g}") for each in ranges[order])
        return major, semi_major, minor

    nugget, second_sill = round(float(model.nugget), 2), round(float(parts[1][0]), 2)
    return Variogram(
        nugget,
        round(1 - nugget - second_sill, 2),
        rounded(parts[0][1]),
        second_sill,
        rounded(parts[1][1]),
        float(round(azimuth) % 360),
        float(round(plunge)),
        float(round(roll)),
    )
