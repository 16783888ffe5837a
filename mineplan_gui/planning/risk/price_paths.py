"""Both designs' fixed plans along prices that move from period to period."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.economics.risk_measures import chance_of_loss, cvar
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.schedule.accounts import net_present_value
from mineplan_gui.planning.schedule.cash_flow import cash_along_paths
from mineplan_gui.planning.schedule.routing import MovingPrices
from mineplan_gui.progress import Progress
from mineplan_gui.settings.risk import PricePaths
from mineplan_gui.settings.study import Study


@dataclass(frozen=True, eq=False)
class PricePathValues(Analysis):
    """The plans' `npvs` [design, path, realization] along `factors` [path, period] on the price.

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
        if study.model.elements and study.risk.price_paths.table:
            _imported(study, 1)

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        study, realizations = result.study, result.model.realizations
        if not result.model.grades or not result.has_schedule:
            return cls(np.zeros((0, 0)), np.zeros((len(DESIGNS), 0, realizations)))
        periods = max(len(design.periods or ()) for design in result.designs.values())
        paths = study.risk.price_paths
        factors = _imported(study, periods) if paths.table else simulate_paths(paths, periods)
        prices = MovingPrices(factors, moving_elements(study))
        npvs = np.zeros((len(DESIGNS), len(factors), realizations))
        for row, (name, design) in enumerate(result.designs.items()):
            plan, stage = design.plan(mine), f"Valuing the {name} schedule along the price paths"
            along_paths = partial(cash_along_paths, plan, prices=prices, progress=progress)
            with ThreadPool() as pool:
                for done, cash in enumerate(pool.map(along_paths, range(realizations))):
                    progress.report(stage, (row + done / realizations) / len(DESIGNS))
                    npvs[row, :, done] = net_present_value(cash, plan.capital)
        return cls(factors, npvs)

    def statistics(self, tail: float) -> dict[str, Floats]:
        """For each design, over every pair of a path and a realization."""
        npvs = self.npvs.reshape(len(DESIGNS), -1)
        return {
            "mean": npvs.mean(axis=1),
            **{f"p{percent}": np.percentile(npvs, percent, axis=1) for percent in (10, 50, 90)},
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


def simulate_paths(paths: PricePaths, periods: int) -> Floats:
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
    assert isinstance(paths.table, tuple), "formats.study_file reads the file first"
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
