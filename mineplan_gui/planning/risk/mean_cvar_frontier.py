"""How good the pit chosen for risk is known to be, and the frontier of such pits."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.economics.block_values import outcome_chances, value_settings
from mineplan_gui.planning.economics.risk_measures import cvar
from mineplan_gui.planning.pit.mean_cvar import pit_outcomes
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

FRONTIER_WEIGHTS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)


def gap(score: float, bound: float) -> float:
    """How much better a pit might be, as a share of the bound."""
    return max(bound - score, 0.0) / abs(bound) if bound else 0.0


def mean_and_cvar(result: Result, outcomes: Floats) -> tuple[Floats, Floats]:
    """Along the last axis, which has the realizations under each price scenario in turn."""
    chances = outcome_chances(result.model, result.study.economics)
    return outcomes @ chances, cvar(outcomes, result.study.risk.cvar_tail, chances)


def with_weight(study: Study, weight: float) -> Study:
    return study.model_copy(update={"risk": study.risk.model_copy(update={"cvar_weight": weight})})


@dataclass(frozen=True, eq=False)
class MeanCvarBound(Analysis):
    """The mean-CVaR `score` of the pit chosen for risk, and a `bound` that no pit's passes.

    The best closure with the outcomes weighted by `weights` is worth `closure_bound`, which is the
    bound before any branching.
    """

    score: float
    bound: float
    weights: Floats
    closure_bound: float
    closures: int

    @staticmethod
    def inputs(study: Study) -> object:
        appetite = study.risk.appetite
        return appetite and (value_settings(study.economics), study.slopes, appetite)

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        return cls(*mine.mean_cvar_pit(progress).solution[1:])

    def fits(self, result: Result) -> bool:
        shape = outcome_chances(result.model, result.study.economics).shape
        return self.weights.shape == shape and bool(np.isfinite(self.weights).all())

    def summary(self, result: Result) -> dict[str, Any]:
        risk = result.study.risk
        return {
            "cvar_weight": risk.cvar_weight,
            "cvar_tail": risk.cvar_tail,
            "blend": self.score,
            "bound": self.bound,
            "gap": gap(self.score, self.bound),
            "reweighting_bound": self.closure_bound,
            "closures": self.closures,
        }


@dataclass(frozen=True, eq=False)
class MeanCvarFrontier(Analysis):
    """A pit for each weight of CVaR. `outcomes` is [pit, outcome], undiscounted."""

    weights: Floats
    outcomes: Floats
    scores: Floats
    bounds: Floats
    blocks: Ints
    tonnes: Floats

    @staticmethod
    def inputs(study: Study) -> object:
        settings = value_settings(study.economics), study.slopes, study.risk.cvar_tail
        return settings if study.risk.frontier else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        """Each pit is found alone, as a scenario with that weight would find it."""
        model, study = result.model, result.study
        has_risk = len(outcome_chances(model, study.economics)) > 1 and study.risk.cvar_tail < 1
        weights = FRONTIER_WEIGHTS if has_risk else FRONTIER_WEIGHTS[:1]
        found = dict(workers.each(_point, mine, weights, "Finding the safer pits", progress))
        columns = zip(*(found[place] for place in range(len(weights))), strict=True)
        return cls(np.array(weights), *map(np.array, columns))

    def fits(self, result: Result) -> bool:
        count, outcomes = self.weights.size, outcome_chances(result.model, result.study.economics)
        each = (self.weights, self.scores, self.bounds, self.blocks, self.tonnes)
        return (
            count > 0
            and self.outcomes.shape == (count, len(outcomes))
            and all(array.shape == (count,) for array in each)
            and all(np.isfinite(array).all() for array in (*each, self.outcomes))
            and bool(((self.weights >= 0) & (self.weights <= 1)).all())
        )

    def summary(self, result: Result) -> dict[str, Any]:
        means, cvars = mean_and_cvar(result, self.outcomes)
        return {
            "cvar_tail": result.study.risk.cvar_tail,
            "pits": [
                {
                    "cvar_weight": float(weight),
                    "blocks": int(self.blocks[place]),
                    "tonnes": float(self.tonnes[place]),
                    "mean": float(means[place]),
                    "cvar": float(cvars[place]),
                    "bound": float(self.bounds[place]),
                    "gap": float(gap(self.scores[place], self.bounds[place])),
                }
                for place, weight in enumerate(self.weights)
            ],
        }


def _point(
    mine: Mine, weight: float, progress: Progress
) -> tuple[Floats, float, float, int, float]:
    mine = mine.under(with_weight(mine.study, weight))
    blocks = mine.orebody.blocks(solve_stochastic_pit(mine, progress))
    if weight:
        solution = mine.mean_cvar_pit(progress).solution
        score, bound = solution.score, solution.bound
    else:
        score = bound = float(blocks.for_design(blocks.weighted_values(progress)).sum())
    count = int(mine.model.rock[blocks.cells].sum())
    return pit_outcomes(blocks, progress), score, bound, count, float(blocks.tonnes.sum())
