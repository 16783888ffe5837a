"""Tuning a fitted variogram, so that it foresees its own errors on holes that it has not seen."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.variogram_fitting import Bins
from mineplan_gui.model.drillholes import Triple, Variogram
from mineplan_gui.progress import Progress

_FOLDS, _TARGETS_A_FOLD, _NEIGHBOURS = 4, 400, 12
_MOST_CHANGE = np.log(2.5)
_MOST_NUGGET_CHANGE = 0.25
_TOWARDS_FIT = 4.0  # against the log-likelihood of the samples
_TOWARDS_PAIRS = 0.5  # against that of one sample


def tune_variogram(
    fitted: Variogram,
    bins: Bins,
    points: Floats,
    values: Floats,
    holes: Ints,
    weights: Floats,
    progress: Progress,
) -> Variogram:
    """With the nugget and the ranges moved to make held-out samples likeliest. The axes stay.

    Pairs between holes are few and share their samples, so a fit to them often has ranges that are
    too long, and realizations then differ too little. A quarter of the holes is left out at a
    time; and once a quarter of the samples, which is what tells the nugget. Straying from the
    pairs in the `bins` still counts against it.
    """
    rng = np.random.default_rng(0)
    fold = rng.permutation(int(holes.max()) + 1)[holes] % _FOLDS
    trials = []
    for is_out in (*(fold == n for n in range(_FOLDS)), rng.random(len(fold)) < 1 / _FOLDS):
        if is_out.any() and not is_out.all():
            rest = Conditioning.of(fitted, points[~is_out], values[~is_out], holes[~is_out])
            rows = rng.permutation(np.flatnonzero(is_out))[:_TARGETS_A_FOLD]
            targets = points[rows] @ fitted.axes.T
            trials.append((rest, rows, targets, rest.nearest(targets, _NEIGHBOURS)))
    says = np.sqrt(weights) / np.sqrt(weights).mean()
    count = sum(len(rows) for _, rows, _, _ in trials)

    def cost(changes: Floats) -> float:
        progress.check()
        model, total = _changed(fitted, changes), _TOWARDS_FIT * changes @ changes
        for rest, rows, targets, neighbours in trials:
            means, variances = replace(rest, variogram=model).krige_from(targets, neighbours, 0.0)
            # The floor keeps a few twinned samples from ruling all.
            variances = variances + 0.002
            total += says[rows] @ (np.log(variances) + (values[rows] - means) ** 2 / variances) / 2
        return float(total / count + _TOWARDS_PAIRS * np.square(bins.errors(model)).sum())

    least, most = (
        -min(fitted.nugget, _MOST_NUGGET_CHANGE),
        min(0.95 - fitted.nugget, _MOST_NUGGET_CHANGE),
    )
    bounds = [(least, max(most, 0)), *[(-_MOST_CHANGE, _MOST_CHANGE)] * 4]
    best = minimize(cost, np.zeros(5), bounds=bounds, options={"ftol": 1e-5, "maxiter": 12})
    return _changed(fitted, best.x)


def _changed(model: Variogram, changes: Floats) -> Variogram:
    """The changes are to the nugget, and in logarithms to each axis and to the first structure."""
    nugget = model.nugget + float(changes[0])
    scale = (1 - nugget) / (1 - model.nugget)

    def stretched(ranges: Triple, more: float) -> Triple:
        major, semi_major, minor = (np.exp(changes[1:4] + more) * np.array(ranges)).tolist()
        return major, semi_major, minor

    return replace(
        model,
        nugget=nugget,
        sill=model.sill * scale,
        ranges=stretched(model.ranges, changes[4]),
        second_sill=model.second_sill * scale,
        second_ranges=stretched(model.second_ranges, 0.0),
    )
