"""A plan's totals by phase or period, in the e-type model and in every realization."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import Floats, freeze


@dataclass(frozen=True, eq=False)
class RiskProfile:
    """A figure per phase or period, with a row for the e-type model, then for each realization.

    >>> profile = RiskProfile(np.array([[5.0], [0.0], [10.0], [20.0]]))
    >>> float(profile.etype[0]), float(profile.mean[0]), float(profile.percentile(10)[0])
    (5.0, 10.0, 2.0)
    """

    rows: Floats

    def __post_init__(self) -> None:
        freeze(self.rows)

    @property
    def etype(self) -> Floats:
        return self.rows[0, :]

    @property
    def realizations(self) -> Floats:
        return self.rows[1:]

    @property
    def mean(self) -> Floats:
        return np.asarray(self.realizations.mean(axis=0))

    def percentile(self, percent: float) -> Floats:
        """P10 is the low value. Where a ratio is infinite, so is any percentile that it touches."""
        ordered = np.sort(self.realizations, axis=0)
        below, share = divmod(percent * (len(ordered) - 1) / 100, 1)
        low = ordered[int(below), :]
        return low * (1 - share) + ordered[int(below) + 1, :] * share if share else low

    def total(self) -> "RiskProfile":
        return RiskProfile(self.rows.sum(axis=1, keepdims=True))

    def cumulative(self) -> "RiskProfile":
        return RiskProfile(self.rows.cumsum(axis=1))

    def statistics(self) -> dict[str, Floats]:
        percentiles = {f"p{percent}": self.percentile(percent) for percent in (10, 50, 90)}
        return {"etype": self.etype, "mean": self.mean, **percentiles}


def net_present_value(discounted: Floats, capital: float) -> Floats:
    """For each row of discounted cash flows by period."""
    return np.asarray(discounted.sum(axis=1) - capital)


def strip_ratio(tonnes: Floats, ore: Floats) -> Floats:
    """Waste over ore; infinite where there is no ore."""
    waste = np.maximum(tonnes - ore, 0.0)
    ratio = np.full(waste.shape, np.inf)
    np.divide(waste, ore, out=ratio, where=ore > 0)
    return ratio


@dataclass(frozen=True, eq=False)
class Accounts:
    """Totals per phase or per period. Metal is what is recovered, in its price's unit.

    A period's ore, metal and cash are what is left after the overflow. A phase's are what its
    blocks hold, so they add up to the pit's; only its `discounted` cash bears the overflow.
    Only periods bear the fixed cost. `feeds` part the ore by process, and `grade_tonnes` are the
    ore's tonnes times its grade.
    """

    tonnes: Floats
    ore: RiskProfile
    metal: dict[str, RiskProfile]
    cash: RiskProfile
    overflow: RiskProfile
    discounted: RiskProfile | None
    feeds: dict[str, RiskProfile] = field(default_factory=dict)
    grade_tonnes: dict[str, RiskProfile] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.tonnes)

    @property
    def waste(self) -> RiskProfile:
        return RiskProfile(np.maximum(self.tonnes - self.ore.rows, 0.0))

    @property
    def strip_ratio(self) -> RiskProfile:
        return RiskProfile(strip_ratio(self.tonnes, self.ore.rows))

    def feed_grade(self, element: str) -> RiskProfile:
        """NaN where there is no ore."""
        ore, grades = self.ore.rows, np.full(self.ore.rows.shape, np.nan)
        return RiskProfile(
            np.divide(self.grade_tonnes[element].rows, ore, out=grades, where=ore > 1e-6)
        )

    def total(self) -> "Accounts":
        return Accounts(
            self.tonnes.sum(keepdims=True),
            self.ore.total(),
            {name: metal.total() for name, metal in self.metal.items()},
            self.cash.total(),
            self.overflow.total(),
            self.discounted and self.discounted.total(),
            {name: feed.total() for name, feed in self.feeds.items()},
            {name: amounts.total() for name, amounts in self.grade_tonnes.items()},
        )
