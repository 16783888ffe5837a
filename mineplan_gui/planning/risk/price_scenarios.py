"""Both designs' fixed plans under each of the study's price scenarios."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


@dataclass(frozen=True, eq=False)
class PriceScenarios(Analysis):
    """What the plans earn as [design, scenario, realization]. The cut-off follows the price.

    `values` are undiscounted. `npvs` has no designs where there is no schedule.
    """

    values: Floats
    npvs: Floats

    @staticmethod
    def inputs(study: Study) -> object:
        return study.design_settings if study.economics.price_factors else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        scenarios = result.study.economics.price_scenarios
        values, npvs = np.zeros((2, len(DESIGNS), len(scenarios), result.model.realizations))
        for row, design in enumerate(result.designs.values()):
            plan = design.plan(mine)
            for place, scenario in enumerate(scenarios):
                done = (row + place / len(scenarios)) / len(DESIGNS)
                progress.report("Valuing both designs under each price scenario", done)
                priced = replace(plan, orebody=mine.orebody.under(scenario.economics))
                found = value_in_realizations(priced, progress)
                values[row, place] = [each.phases.cash.sum() for each in found]
                npvs[row, place] = [each.npv for each in found]
        return cls(values, npvs if result.has_schedule else npvs[:0])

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
