"""Preparing one domain's composites: declustered, as normal scores, as factors with variograms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.geostats.autocorrelation_factors import decorrelate
from mineplan_gui.geostats.block_simulation import ElementScore
from mineplan_gui.geostats.declustering import cell_weights
from mineplan_gui.geostats.domains import Domain
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.normal_scores import BackTransform, normal_scores, tie_breakers
from mineplan_gui.geostats.spacing import hole_spacing
from mineplan_gui.geostats.variogram_fitting import bin_pairs, fit_variogram, tidied
from mineplan_gui.geostats.variogram_tuning import tune_variogram
from mineplan_gui.geostats.variograms import Pairs, find_pairs, measure, measure_down_holes
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.model.drillholes import (
    AXES,
    DOWN_THE_HOLE,
    Factor,
    Measured,
    Population,
    Samples,
    Variogram,
)
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from mineplan_gui.settings.drillholes import SimulationSettings, VariogramSettings

FEWEST_TO_FIT = 40
_CELL_IN_SPACINGS = 2.0


@dataclass(frozen=True, eq=False)
class PreparedDomain:
    """A domain that is ready to simulate, for those elements that it has assays of.

    `composites` are its own, capped. `weights` (which add up to 1), `scores` and `values` are
    [composite, element or factor]; the last two are NaN where there is no assay. `along_grid` has
    each factor's variograms along the grid's axes.
    """

    domain: Domain
    composites: Samples
    populations: list[Population]
    elements: Mapping[str, ElementScore]
    weights: Floats
    scores: Floats
    values: Floats
    factors: list[Factor]
    along_grid: list[dict[str, Measured]]

    def conditioning(self, number: int, among: Mask | bool = True) -> Conditioning:
        rows = np.isfinite(self.values[:, number]) & among
        points, holes = self.composites.centres[rows], self.composites.hole[rows]
        variogram = self.factors[number].variogram
        return Conditioning.of(variogram, points, self.values[rows, number], holes)


def capped(samples: Samples, caps: Mapping[str, float]) -> Samples:
    grades = {
        name: np.minimum(each, caps.get(name, np.inf)) for name, each in samples.grades.items()
    }
    return replace(samples, grades=grades)


def prepare_domain(
    domain: Domain,
    every: Samples,
    grid: Grid,
    settings: SimulationSettings,
    usual: Variogram,
    best_drilled: Sequence[Factor],
    progress: Progress,
) -> PreparedDomain:
    """`every` composite is as yet uncapped. The `usual` variogram is the last resort."""
    uncapped = every.only(domain.composites)
    composites = capped(uncapped, settings.cap)
    names = [name for name, grades in composites.grades.items() if np.isfinite(grades).any()]
    weights = np.zeros((len(composites), len(names)))
    scores = np.full(weights.shape, np.nan)
    spacing = (hole_spacing(composites) or (0.0,))[0]
    cell_size = float(f"{max(_CELL_IN_SPACINGS * spacing, *grid.size):.2g}")
    populations, backs = [], []
    for column, name in enumerate(names):
        progress.report("Declustering the composites")
        known = np.isfinite(composites.grades[name])
        own, as_assayed = composites.only(known), uncapped.grades[name][known]
        grades = own.grades[name]
        shares = cell_weights(own.centres, own.lengths, cell_size, domain.influence[known])
        weights[known, column] = shares / shares.sum()
        scores[known, column] = normal_scores(grades, shares, tie_breakers(own.centres, grades))
        backs.append(BackTransform.of(scores[known, column], grades))
        populations.append(
            Population(
                *(name, domain.name, len(own), len(domain.rows)),
                mean=float(np.average(as_assayed, weights=own.lengths)),
                highest=float(as_assayed.max()),
                capped=int(np.count_nonzero(as_assayed > grades)),
                metal_lost=float((as_assayed - grades) @ shares / (as_assayed @ shares or 1.0)),
                cell_size=cell_size,
                declustered_mean=float(np.average(grades, weights=shares)),
            )
        )
    overall = weights.max(axis=1)
    pairs = find_pairs(composites.centres, overall)
    reach = _reach(composites.centres, overall, grid)
    values, loadings = decorrelate(scores, overall, pairs.only(pairs.distances <= reach / 8))
    factors, along_grid = [], []
    for column, name in enumerate(names):
        progress.report("Fitting the variograms", column / len(names))
        known = np.isfinite(values[:, column])
        own_pairs = pairs if known.all() else _among(known, composites.centres, overall)
        is_mixed = bool(np.count_nonzero(loadings[column]) > 1)
        factor = Factor(name, domain.name, is_mixed, usual, False, {}, {})
        has_enough = known.sum() >= FEWEST_TO_FIT and len(own_pairs) >= FEWEST_TO_FIT
        if has_enough and not given_variogram(settings, factor):
            bins = bin_pairs(own_pairs, values[:, column], reach)
            fitted = fit_variogram(bins, reach, progress)
            points, holes = composites.centres[known], composites.hole[known]
            tuned = tune_variogram(
                fitted, bins, points, values[known, column], holes, overall[known], progress
            )
            factor = replace(factor, variogram=tidied(tuned), is_fitted=True)
        factor = with_variogram_chosen(factor, settings, best_drilled)
        measured = _along_axes(own_pairs, values[:, column], factor.variogram, reach)
        if down := measure_down_holes(own_pairs, values[:, column], composites.hole):
            measured = {DOWN_THE_HOLE: down} | measured
        factors.append(replace(factor, measured={k: m for k, m in measured.items() if len(m.lags)}))
        along_grid.append(
            {
                axis: measure(own_pairs, values[:, column], direction, reach)
                for axis, direction in zip("xyz", grid.axes, strict=True)
            }
        )
    elements = dict(zip(names, map(ElementScore, loadings, backs, strict=True), strict=True))
    return PreparedDomain(
        domain, composites, populations, elements, weights, scores, values, factors, along_grid
    )


def with_variogram_chosen(
    factor: Factor, settings: SimulationSettings, best_drilled: Sequence[Factor]
) -> Factor:
    """The one that is given, or else that was fitted to it, or else the best drilled domain's."""
    if given := given_variogram(settings, factor):
        return replace(factor, variogram=given, is_fitted=False)
    lender = next((each for each in best_drilled if each.element == factor.element), factor)
    return factor if factor.is_fitted else replace(factor, variogram=lender.variogram)


def given_variogram(settings: SimulationSettings, factor: Factor) -> Variogram | None:
    """The one for its element in its domain, or else for its element."""
    by_name = {fold_name(name): each for name, each in settings.variogram.items()}
    given = by_name.get(fold_name(factor.name)) or by_name.get(fold_name(factor.element))
    return variogram_from(given) if given else None


def variogram_from(given: VariogramSettings) -> Variogram:
    """Scaled to a sill of 1."""
    total = given.nugget + given.sill + given.second_sill
    parts = {name: getattr(given, name) / total for name in ("nugget", "sill", "second_sill")}
    given = given.model_copy(update=parts | {"second_ranges": given.second_ranges or given.ranges})
    return Variogram(**dict(given))


def _reach(points: Floats, weights: Floats, grid: Grid) -> float:
    """About half the length of the drilled ground, beyond which pairs only join its edges."""
    spread = np.sqrt(np.linalg.eigvalsh(np.cov(points.T, aweights=weights, ddof=0)).max())
    return max(1.7 * float(spread), *grid.size)


def _among(known: Mask, points: Floats, weights: Floats) -> Pairs:
    rows, pairs = np.flatnonzero(known), find_pairs(points[known], weights[known])
    return replace(pairs, first=rows[pairs.first], second=rows[pairs.second])


def _along_axes(
    pairs: Pairs, values: Floats, variogram: Variogram, reach: float
) -> dict[str, Measured]:
    """Each to a little beyond its range, so that a short axis has lags where it rises."""
    ranges = np.maximum(variogram.ranges, variogram.second_ranges)
    return {
        name: measure(pairs, values, direction, min(max(1.5 * length, reach / 4), reach))
        for name, direction, length in zip(AXES, variogram.axes, ranges, strict=True)
    }
