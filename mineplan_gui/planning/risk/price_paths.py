"""Both finished designs under other prices: scenarios that last, and paths that move."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.economics.risk_measures import chance_of_loss, cvar
from mineplan_gui.planning.result import DESIGNS, Result
from mineplan_gui.planning.risk.analysis import Analysis
from mineplan_gui.progress import Progress
from mineplan_gui.settings.price_paths import PricePaths
from mineplan_gui.settings.study import Study


@dataclass(frozen=True, eq=False)
class PriceScenarios(Analysis):
    """[design, scenario, realization], with the pits, phases and schedules as they are.

    `values` are undiscounted. `npvs` has no designs where there is no schedule.
    """

    values: Floats
    npvs: Floats

    @staticmethod
    def inputs(study: Study) -> object:
        return study.design_settings if study.economics.price_factors else None

    @classmethod
    def of(cls, result: Result, workers: Workers, progress: Progress) -> Self:
        from mineplan_gui.planning.risk.repricing import Plan  # brings Numba

        scenarios = result.study.economics.price_scenarios
        values, npvs = np.zeros((2, len(DESIGNS), len(scenarios), result.model.realizations))
        for row, name in enumerate(DESIGNS):
            plan = Plan.of(result, name, progress)
            for place, scenario in enumerate(scenarios):
                done = (row + place / len(scenarios)) / len(DESIGNS)
                progress.report("Valuing both designs under each price scenario", done)
                values[row, place], npvs[row, place] = plan.under(scenario.economics, progress)
        return cls(values, npvs if _has_schedule(result) else npvs[:0])

    def weighted(self, result: Result, figures: Floats) -> Floats:
        """Each design's mean of `values` or `npvs`, over scenarios and realizations."""
        chances = [scenario.chance for scenario in result.study.economics.price_scenarios]
        return np.asarray(figures.mean(axis=2) @ chances)

    def fits(self, result: Result) -> bool:
        shape = len(result.study.economics.price_scenarios), result.model.realizations
        return (
            self.values.shape == (len(DESIGNS), *shape)
            and self.npvs.shape in (self.values.shape, (0, *shape))
            and bool(np.isfinite(self.values).all() and np.isfinite(self.npvs).all())
        )

    def summary(self, result: Result) -> dict[str, Any]:
        def of_design(figures: Floats, row: int) -> dict[str, Any] | None:
            if not len(figures):
                return None
            weighted = float(self.weighted(result, figures)[row])
            return {"by_scenario": figures[row].mean(axis=1).tolist(), "weighted": weighted}

        return {
            "scenarios": [
                {"chance": chance, "prices": {n: e.price for n, e in economics.elements.items()}}
                for chance, economics in result.study.economics.price_scenarios
            ],
            **{
                name: {"value": of_design(self.values, row), "npv": of_design(self.npvs, row)}
                for row, name in enumerate(DESIGNS)
            },
        }


@dataclass(frozen=True, eq=False)
class PathValues(Analysis):
    """`factors` [path, period] multiply the study's price; `npvs` is [design, path, realization].

    There are no paths where there are no grades to price, or no schedule.
    """

    factors: Floats
    npvs: Floats

    @staticmethod
    def inputs(study: Study) -> object:
        paths = study.risk.price_paths
        return (study.design_settings, paths) if paths.are_wanted else None

    @staticmethod
    def check(study: Study) -> None:
        if study.model.grades and study.risk.price_paths.table:
            _imported(study, 1)

    @classmethod
    def of(cls, result: Result, workers: Workers, progress: Progress) -> Self:
        from mineplan_gui.planning.risk.repricing import Plan  # brings Numba

        study, realizations = result.study, result.model.realizations
        if not result.model.grades or not _has_schedule(result):
            return cls(np.zeros((0, 0)), np.zeros((len(DESIGNS), 0, realizations)))
        periods = max(len(design.periods or ()) for design in result.designs.values())
        paths = study.risk.price_paths
        factors = _imported(study, periods) if paths.table else simulated(paths, periods)
        npvs = []
        for row, name in enumerate(DESIGNS):
            part = progress.part(row / len(DESIGNS), (row + 1) / len(DESIGNS))
            npvs.append(Plan.of(result, name, part).along(factors, moving_elements(study), part))
        return cls(factors, np.array(npvs))

    def statistics(self, tail: float) -> dict[str, Floats]:
        """For each design, over every pair of a path and a realization."""
        npvs = self.npvs.reshape(len(DESIGNS), -1).T
        return {
            "mean": npvs.mean(axis=0),
            **{f"p{percent}": np.percentile(npvs, percent, axis=0) for percent in (10, 50, 90)},
            "cvar": cvar(npvs, tail),
            "chance_of_loss": chance_of_loss(npvs),
        }

    def fits(self, result: Result) -> bool:
        return (
            self.factors.ndim == 2
            and self.npvs.shape == (len(DESIGNS), len(self.factors), result.model.realizations)
            and bool(np.isfinite(self.factors).all() and np.isfinite(self.npvs).all())
        )

    def summary(self, result: Result) -> dict[str, Any]:
        if not len(self.factors):
            return {"paths": 0}
        figures = self.statistics(result.study.risk.cvar_tail)
        return {
            "paths": len(self.factors),
            **{
                name: {key: float(values[row]) for key, values in figures.items()}
                for row, name in enumerate(DESIGNS)
            },
        }


def moving_elements(study: Study) -> list[str]:
    element = study.risk.price_paths.element
    return [element] if element else list(study.economics.elements)


def simulated(paths: PricePaths, periods: int) -> Floats:
    """Factors [path, period] whose logarithm reverts to a level, and whose expectation is 1.

    Paths come in mirrored pairs, which steadies the mean. A longer schedule extends the same ones.
    """
    # NumPy keeps this generator's stream the same from version to version.
    random = np.random.RandomState(np.random.PCG64(paths.seed))
    factors, level, variance = np.empty((paths.count, periods)), np.zeros(paths.count), 0.0
    for period in range(periods):
        draws = random.standard_normal((paths.count + 1) // 2)
        surprises = np.outer(draws, (1, -1)).ravel()[: paths.count]
        level = (1 - paths.reversion) * level + paths.volatility * surprises
        variance = (1 - paths.reversion) ** 2 * variance + paths.volatility**2
        factors[:, period] = np.exp(level - variance / 2)
    return factors


def _imported(study: Study, periods: int) -> Floats:
    paths, moving = study.risk.price_paths, moving_elements(study)
    assert isinstance(paths.table, tuple), "formats.named_files reads the file first"
    given = np.array([(*path, *path[-1:] * periods)[:periods] for path in paths.table])
    if paths.given_as == "factors":
        return given
    if len(moving) > 1:
        raise InputError(
            "The paths hold prices, and there are several elements.",
            'Name the one that they are for, or set risk.price_paths.given_as to "factors".',
            setting="risk.price_paths.element",
        )
    if (price := study.economics.elements[moving[0]].price) < 1e-12:
        cause, key = "The price paths need a price to depart from.", f"elements.{moving[0]}.price"
        raise InputError(cause, "Give one above 0.", setting=f"economics.{key}")
    return np.asarray(given / price)


def _has_schedule(result: Result) -> bool:
    """An empty pit beside a scheduled one counts as a schedule that earns nothing."""
    return any(design.timetable for design in result.designs.values())
