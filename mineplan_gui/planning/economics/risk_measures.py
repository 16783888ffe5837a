"""Measures of risk over outcomes, which run along the last axis: CVaR, and the chance of loss."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats


def cvar(outcomes: Floats, tail: float, chances: Floats | None = None) -> Floats:
    """The mean of the worst share of the outcomes; one that straddles it counts in part.

    >>> float(cvar(np.array([40.0, 10.0, 30.0, 20.0]), 0.375).round(2))
    13.33
    """
    count, order = outcomes.shape[-1], np.argsort(outcomes, axis=-1)
    chances = np.full(count, 1 / count) if chances is None else chances
    shares = np.diff(np.minimum(chances[order].cumsum(-1), tail), prepend=0.0)
    return np.asarray((shares / tail * np.take_along_axis(outcomes, order, -1)).sum(axis=-1))


def chance_of_loss(outcomes: Floats) -> Floats:
    return np.asarray((outcomes < 0).mean(axis=-1))


@dataclass(frozen=True, eq=False)
class MeanCvar:
    """The mean-CVaR objective: `weight` of CVaR and the rest of the mean, under these `chances`.

    It is the least weighted mean among all weights from `floors` to `ceilings` that add up to 1.

    >>> objective = MeanCvar(np.array([0.5, 0.25, 0.25]), weight=0.5, tail=0.5)
    >>> float(objective.of(np.array([40.0, 0.0, 20.0])))  # a mean of 25 and a CVaR of 10
    17.5
    """

    chances: Floats
    weight: float
    tail: float

    @property
    def floors(self) -> Floats:
        return (1 - self.weight) * self.chances

    @property
    def ceilings(self) -> Floats:
        return self.floors + self.weight * np.minimum(self.chances, self.tail) / self.tail

    def of(self, outcomes: Floats) -> Floats:
        worst = cvar(outcomes, self.tail, self.chances)
        return np.asarray((1 - self.weight) * (outcomes @ self.chances) + self.weight * worst)
