"""Measures of a spread of equally likely outcomes, taken along the first axis."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats


def cvar(outcomes: Floats, tail: float) -> Floats:
    """The mean of the worst share of the outcomes; one that straddles it counts in part.

    >>> float(cvar(np.array([40.0, 10.0, 30.0, 20.0]), 0.375).round(2))
    13.33
    """
    weights = np.clip(tail * len(outcomes) - np.arange(len(outcomes)), 0.0, 1.0)
    return np.asarray(np.tensordot(weights / weights.sum(), np.sort(outcomes, axis=0), 1))


def chance_of_loss(outcomes: Floats) -> Floats:
    return np.asarray((outcomes < 0).mean(axis=0))


@dataclass(frozen=True, eq=False)
class Blend:
    """`weight` of CVaR and the rest of the mean, over outcomes that have these `chances`.

    It is the least weighted mean among all weights from `floors` to `ceilings` that add up to 1.

    >>> blend = Blend(np.array([0.5, 0.25, 0.25]), weight=0.5, tail=0.5)
    >>> float(blend.of(np.array([40.0, 0.0, 20.0])))  # a mean of 25 and a CVaR of 10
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
        """Along the last axis."""
        order = np.argsort(outcomes, axis=-1)
        shares = np.diff(np.minimum(self.chances[order].cumsum(-1), self.tail), prepend=0.0)
        cvar = (shares / self.tail * np.take_along_axis(outcomes, order, -1)).sum(axis=-1)
        return np.asarray((1 - self.weight) * (outcomes @ self.chances) + self.weight * cvar)
