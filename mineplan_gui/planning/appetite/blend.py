"""A blend of mean and CVaR, as the least of many weighted means."""

from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats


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
