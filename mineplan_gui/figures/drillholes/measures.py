"""The figures by which a simulation is checked. The verdict and the charts share them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.figures.drillholes.selection import Estimate, Selection
from mineplan_gui.model.drillholes import Factor, Measured, Reproduction, Variogram

_SLICES = 15
_BLOCKS_RANKED = 20_000
_REALIZATIONS_RANKED = 5
_FEWEST_PAIRS = 30
_PAIRS_TO_STAND_ALONE = 5000  # with fewer, noise alone puts one direction 0.2 of the sill astray


def mean_and_error(values: Floats, weights: Floats, holes: Ints) -> tuple[float, float]:
    """A weighted mean and its standard error. Each hole counts as one draw, not each composite."""
    mean = float(np.average(values, weights=weights))
    by_hole = np.bincount(holes, weights * (values - mean))
    return mean, float(np.linalg.norm(by_hole) / weights.sum())


def excess(value: float, reference: float) -> float:
    """
    >>> excess(3.0, 2.0), excess(0.0, 0.0)
    (0.5, 0.0)
    """
    return value / reference - 1 if reference else float(value > 0)


def excess_over(chosen: Selection, estimate: Estimate) -> float:
    """Of the realizations' mean over an estimate's, in the same blocks."""
    return excess(float(chosen.etype(estimate.rows).mean()), float(estimate.grades.mean()))


def held_out_ranks(chosen: Selection) -> tuple[Floats, Ints]:
    """The ranks of the composites that were predicted, and their rows among all composites."""
    ranks = chosen.record.ranks[chosen.element]
    rows = chosen.used[np.isfinite(ranks[chosen.used])]
    return ranks[rows], rows


def is_inside(ranks: Floats, width: float = 0.8) -> Floats:
    """1 where a grade fell in the central range of that probability, and 0 elsewhere."""
    return (np.abs(ranks - 0.5) <= width / 2).astype(float)


def model_misfit(factor: Factor) -> float | None:
    """The mean gap between the model and the holes' variograms, as a share of the sill.

    It is over all directions, or in the worst of those with many pairs: the short lags down the
    hole would otherwise hide a model that is wrong across the holes.
    """
    every = list(factor.measured.values())
    alone = ([each] for each in every if each.pairs.sum() >= _PAIRS_TO_STAND_ALONE)
    gaps = (_mean_gap(factor.variogram, some) for some in (every, *alone))
    return max((gap for gap in gaps if gap is not None), default=None)


def _mean_gap(variogram: Variogram, measured: Iterable[Measured]) -> float | None:
    """Lags count by their pairs, and the short ones more: a block is drawn from those."""
    gaps, weights = [], []
    for each in measured:
        kept = (each.pairs >= _FEWEST_PAIRS) & (each.lags > 0)
        model = variogram.gamma(np.outer(each.lags[kept], each.direction))
        gaps += np.abs(each.gammas[kept] - model).tolist()
        weights += (np.sqrt(each.pairs[kept]) / each.lags[kept]).tolist()
    return float(np.average(gaps, weights=weights)) if gaps else None


def as_composites(factor: Factor, along: Reproduction) -> Floats:
    """The realizations' variograms, with what the model says is averaged away within a block."""
    model = factor.variogram.gamma(np.outer(along.lags, along.data.direction))
    return along.simulated + model - along.expected


def blocks_misfit(factor: Factor) -> float | None:
    """How far the realizations' variograms lie outside the span from the model's to the holes'.

    Where holes are close the blocks follow them, and elsewhere the model, so either is right.
    """
    gaps = []
    for along in factor.reproduced.values():
        data = along.data
        model = factor.variogram.gamma(np.outer(along.lags, data.direction))
        holes = np.interp(along.lags, data.lags, data.gammas) if len(data.lags) else model
        simulated = as_composites(factor, along).mean(axis=0)
        nearest = simulated.clip(np.minimum(model, holes), np.maximum(model, holes))
        gaps += np.abs(simulated - nearest).tolist()
    return float(np.mean(gaps)) if gaps else None


@dataclass(frozen=True, eq=False)
class Swath:
    """Mean grades in slices across one axis of the grid; NaN where a slice has none.

    `places` are the slices' middles, from the grid's origin, and `realizations` is
    [realization, slice].
    """

    axis: int
    places: Floats
    blocks: Ints
    realizations: Floats
    composites: Floats
    kriging: Floats
    own_estimate: Floats

    @property
    def misfit(self) -> float:
        """The e-type's mean gap from the nearer of composites and kriging, over its mean grade."""
        etype = self.realizations.mean(axis=0)
        gaps = np.fmin(np.abs(etype - self.composites), np.abs(etype - self.kriging))
        known = np.isfinite(gaps)
        return float(gaps[known] @ self.blocks[known] / (etype[known] @ self.blocks[known] or 1.0))


def swaths(chosen: Selection) -> list[Swath]:
    """Along each axis on which the blocks span more than one."""
    indices = chosen.model.grid.indices(chosen.model.listed[chosen.rows])
    return [_swath(chosen, axis, indices[:, axis]) for axis in range(3) if np.ptp(indices[:, axis])]


def _swath(chosen: Selection, axis: int, indices: Ints) -> Swath:
    grid, first = chosen.model.grid, indices.min()
    width = int(np.ptp(indices)) // _SLICES + 1
    slices = (indices - first) // width
    count = int(slices.max()) + 1

    def means(at: Ints, grades: Floats, weights: Floats | None = None) -> Floats:
        totals = np.bincount(at, weights, count)
        sums = np.bincount(at, grades if weights is None else grades * weights, count)
        return np.asarray(sums / np.where(totals > 0, totals, np.nan))

    def estimated(estimate: Estimate | None) -> Floats:
        if estimate is None:
            return np.full(count, np.nan)
        return means(slices[np.searchsorted(chosen.rows, estimate.rows)], estimate.grades)

    along = grid.to_local(chosen.composites.centres)[:, axis] / grid.size[axis]
    of_composites = ((along - first) // width).astype(np.int64).clip(0, count - 1)
    return Swath(
        axis,
        (first + (np.arange(count) + 0.5) * width) * grid.size[axis],
        np.bincount(slices, minlength=count),
        np.array([means(slices, grades) for grades in chosen.realizations(chosen.rows)]),
        means(of_composites, chosen.assays, chosen.weights),
        estimated(chosen.kriging),
        estimated(chosen.own_estimate),
    )


def correlations(one: Selection, other: Selection) -> tuple[float, float] | None:
    """Two elements' rank correlation in the composites and in the blocks, if both vary."""
    used, rows = np.intersect1d(one.used, other.used), np.intersect1d(one.rows, other.rows)
    if len(used) < _FEWEST_PAIRS or len(rows) < _FEWEST_PAIRS:
        return None
    rows, record = rows[:: len(rows) // _BLOCKS_RANKED + 1], one.record
    first, second = (record.composites.grades[each.element][used] for each in (one, other))
    in_holes = _rank_correlation(first, second, record.weights[one.element][used])
    pairs = zip(
        range(_REALIZATIONS_RANKED), one.realizations(rows), other.realizations(rows), strict=False
    )
    in_blocks = float(np.mean([_rank_correlation(a, b, np.ones(len(rows))) for _, a, b in pairs]))
    return (in_holes, in_blocks) if np.isfinite(in_holes + in_blocks) else None


def _rank_correlation(first: Floats, second: Floats, weights: Floats) -> float:
    ranks = []
    for values in (first, second):
        distinct, places = np.unique(values, return_inverse=True)
        if len(distinct) == 1:
            return np.nan
        shares = np.bincount(places, weights)
        ranks.append((shares.cumsum() - shares / 2)[places])
    covariance = np.cov(ranks, aweights=weights, ddof=0)
    return float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]))
