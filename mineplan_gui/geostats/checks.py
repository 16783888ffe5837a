"""The checks of a simulation that need its scores: holes held out, variograms, and kriging."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from mineplan_gui.arrays import Floats
from mineplan_gui.geostats.block_simulation import (
    COMPOSITES_USED,
    BlockSimulation,
    block_covariance,
)
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.preparation import PreparedDomain
from mineplan_gui.model.drillholes import Factor, Measured, Reproduction
from mineplan_gui.progress import Progress

FOLDS = 20
_COMPOSITES_TRIED = 6000
_QUANTILES = 200
_BLOCKS_PAIRED = 1500
_LAGS = 12
_FEWEST_PAIRS = 20


def hold_out(prepared: PreparedDomain, progress: Progress) -> dict[str, Floats]:
    """By element, [4, composite]: P10, mean and P90 from the other holes, and its own rank there.

    A twentieth of the holes is left out at a time. The histogram and variogram are those of all.
    """
    composites = prepared.composites
    holes = np.unique(composites.hole, return_inverse=True)[1]
    fold = np.random.default_rng(0).permutation(holes.max() + 1)[holes] % FOLDS
    is_tried = np.arange(len(fold)) % (len(fold) // _COMPOSITES_TRIED + 1) == 0
    means, variances = np.zeros(prepared.values.shape), np.ones(prepared.values.shape)
    is_tried &= fold.max() > 0
    for number in np.unique(fold[is_tried]):
        progress.report("Predicting holes that are held out", number / FOLDS)
        rows = is_tried & (fold == number)
        for factor in range(len(prepared.factors)):
            if np.isfinite(prepared.values[fold != number, factor]).any():
                others = prepared.conditioning(factor, fold != number)
                kriged = others.krige(composites.centres[rows], COMPOSITES_USED, 0.0)
                means[rows, factor], variances[rows, factor] = kriged
    found, quantiles = {}, ndtri((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    for column, (name, element) in enumerate(prepared.elements.items()):
        rows = is_tried & np.isfinite(prepared.scores[:, column])
        mean, spread = (
            means[rows] @ element.loadings,
            np.sqrt(variances[rows] @ element.loadings**2),
        )
        found[name] = np.full((4, len(fold)), np.nan)
        found[name][:, rows] = (
            element.back(mean + ndtri(0.1) * spread),
            element.back(mean[:, None] + quantiles * spread[:, None]).mean(axis=1),
            element.back(mean + ndtri(0.9) * spread),
            ndtr((prepared.scores[rows, column] - mean) / spread),
        )
    return found


def krige_grades(prepared: PreparedDomain, centres: Floats) -> dict[str, Floats]:
    """Ordinary kriging of the grades themselves: the usual estimate, which uses no declustering."""
    composites, estimates = prepared.composites, {}
    for factor in prepared.factors:
        own = composites.only(np.isfinite(composites.grades[factor.element]))
        data = Conditioning.of(factor.variogram, own.centres, own.grades[factor.element], own.hole)
        estimates[factor.element] = data.krige(centres, 24, None)[0].clip(0)
    return estimates


def with_reproduction(prepared: PreparedDomain, simulated: BlockSimulation) -> list[Factor]:
    """The factors, with the variograms of their simulated blocks along the grid's axes."""
    factors = []
    for number, (factor, data) in enumerate(
        zip(prepared.factors, prepared.along_grid, strict=True)
    ):
        found = {
            name: _reproduction(simulated, number, axis, data[name])
            for axis, name in enumerate("xyz")
        }
        factors.append(replace(factor, reproduced={k: r for k, r in found.items() if len(r.lags)}))
    return factors


def _reproduction(
    simulated: BlockSimulation, number: int, axis: int, data: Measured
) -> Reproduction:
    grid, means, count = simulated.grid, simulated.means[number], len(simulated.path)
    span = simulated.turn.shape[2 - axis]
    last = max(min(span // 2, round(data.lags.max(initial=0) / grid.size[axis]) or span), 1)
    steps, gammas = [], []
    for step in np.unique(np.geomspace(1, last, _LAGS).round().astype(int)):
        ahead = simulated.indices[:_BLOCKS_PAIRED] + step * (np.arange(3) == axis)
        ones = np.flatnonzero(ahead[:, axis] < span)
        others = simulated.turn[*ahead[ones].T[::-1]]
        ones, others = ones[others < count], others[others < count]
        if len(ones) >= _FEWEST_PAIRS:
            steps.append(step)
            gammas.append(np.square(means[ones] - means[others]).mean(axis=0, dtype=float) / 2)
    lags = np.array([0, *steps]) * float(grid.size[axis])
    variogram, offsets = simulated.factors[number].variogram, np.outer(lags, grid.axes[axis])
    covariances = block_covariance(variogram, simulated.points, offsets)
    by_realization = np.reshape(gammas, (len(steps), means.shape[1])).T.copy()
    return Reproduction(data, lags[1:], covariances[0] - covariances[1:], by_realization)
