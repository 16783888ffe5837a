"""A plan's totals by phase or period, in the e-type model and in every realization."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import Floats, freeze
from mineplan_gui.planning import DesignName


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

    def believed(self, name: DesignName) -> Floats:
        """What a design's own planner goes by."""
        return self.mean if name == "stochastic" else self.etype

    def percentile(self, percent: float) -> Floats:
        """P10 is the low value. Where a ratio is infinite, so is any percentile that it touches."""
        ordered = np.sort(self.realizations, axis=0)
        below, share = divmod(percent * (len(ordered) - 1) / 100, 1)
        low = ordered[int(below), :]
        return low * (1 - share) + ordered[int(below) + 1, :] * share if share else low

    def total(self) -> RiskProfile:
        return RiskProfile(self.rows.sum(axis=1, keepdims=True))

    def cumulative(self) -> RiskProfile:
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


def mean_grade(grade_tonnes: Floats, tonnes: Floats) -> Floats:
    """NaN where there are no tonnes."""
    grades = np.full(tonnes.shape, np.nan)
    np.divide(grade_tonnes, tonnes, out=grades, where=tonnes > 1e-6)
    return grades


@dataclass(frozen=True, eq=False)
class GradeProfile(RiskProfile):
    """The grade of some `ore`; NaN where there is none.

    Its mean goes by tonnes, and its percentiles are of the realizations that have ore.
    """

    ore: RiskProfile

    @classmethod
    def of(cls, grade_tonnes: Floats, ore: RiskProfile) -> GradeProfile:
        return cls(mean_grade(grade_tonnes, ore.rows), ore)

    @property
    def mean(self) -> Floats:
        contained = np.nan_to_num(self.realizations) * self.ore.realizations
        return mean_grade(contained.mean(axis=0), self.ore.mean)

    def percentile(self, percent: float) -> Floats:
        found, has_ore = np.full(len(self.etype), np.nan), ~np.isnan(self.realizations).all(axis=0)
        if has_ore.any():
            found[has_ore] = np.nanpercentile(self.realizations[:, has_ore], percent, axis=0)
        return found


@dataclass(frozen=True, eq=False)
class Flows:
    """Where each period's rock goes: `tonnes` [row, period, source, destination], as delivered.

    Rows are those of a `RiskProfile`. Sources are the mine and then the stockpiles. Destinations
    are the processes (a model of values always has one), the stockpiles, and last the dump.
    `grade_tonnes` are the tonnes times their grade, for every element of the model, sold or not.
    `cut_off_margins` [row, period, process] is the lowest margin fed, in $/t, where the process
    turned ore away; and 0, which is break-even, where it took all that it was offered.
    """

    tonnes: Floats
    grade_tonnes: dict[str, Floats]
    cut_off_margins: Floats

    @property
    def process_count(self) -> int:
        return int(self.cut_off_margins.shape[2])

    @property
    def stocked(self) -> Floats:
        """[row, period, stockpile]"""
        return self.tonnes[:, :, 0, self.process_count : -1]

    @property
    def reclaimed(self) -> Floats:
        """[row, period, stockpile]"""
        return np.asarray(self.tonnes[:, :, 1:].sum(axis=3))

    def level(self, stockpile: int) -> RiskProfile:
        """The tonnes that it holds at each period's end."""
        change = self.stocked[..., stockpile] - self.reclaimed[..., stockpile]
        return RiskProfile(np.maximum(change.cumsum(axis=1), 0.0))

    def feed(self, process: int) -> RiskProfile:
        return RiskProfile(self.tonnes[..., process].sum(axis=2))

    def head_grade(self, process: int, element: str) -> RiskProfile:
        contained = self.grade_tonnes[element][..., process].sum(axis=2)
        return GradeProfile.of(contained, self.feed(process))

    def total(self) -> Flows:
        """As one period, whose cut-offs are the lowest of any."""
        return Flows(
            self.tonnes.sum(axis=1, keepdims=True),
            {name: each.sum(axis=1, keepdims=True) for name, each in self.grade_tonnes.items()},
            self.cut_off_margins.min(axis=1, keepdims=True, initial=np.finfo(float).max),
        )


@dataclass(frozen=True, eq=False)
class Costs:
    """By period: those that hang on which blocks are mined and fed, and not on tonnes alone.

    `operating_cash` is what all operating costs leave, before capital, closure and tax.
    """

    mining: RiskProfile
    processing: RiskProfile
    penalties: RiskProfile
    operating_cash: RiskProfile


@dataclass(frozen=True, eq=False)
class Accounts:
    """Totals per phase or per period. Metal is what is recovered, in its price's unit.

    A period's ore, metal and cash are what is left after the overflow. A phase's are what its
    blocks hold, so they add up to the pit's; only its `discounted` cash bears the overflow.
    Only periods bear the fixed cost, sustaining capital, closure and tax. `feeds` part the ore by
    process, and `grade_tonnes` are the ore's tonnes times its grade. A period's ore is what is fed,
    from the mine and the stockpiles; only periods have `flows` and `costs`.
    """

    tonnes: Floats
    ore: RiskProfile
    metal: dict[str, RiskProfile]
    cash: RiskProfile
    overflow: RiskProfile
    discounted: RiskProfile | None
    feeds: dict[str, RiskProfile] = field(default_factory=dict)
    grade_tonnes: dict[str, RiskProfile] = field(default_factory=dict)
    flows: Flows | None = None
    costs: Costs | None = None

    def __len__(self) -> int:
        return len(self.tonnes)

    @property
    def ore_mined(self) -> RiskProfile:
        """What leaves the pit for a process or a stockpile."""
        if self.flows is None or not self.flows.stocked.size:
            return self.ore
        return RiskProfile(self.flows.tonnes[:, :, 0, :-1].sum(axis=2))

    @property
    def waste(self) -> RiskProfile:
        return RiskProfile(np.maximum(self.tonnes - self.ore_mined.rows, 0.0))

    @property
    def strip_ratio(self) -> RiskProfile:
        return RiskProfile(strip_ratio(self.tonnes, self.ore_mined.rows))

    def feed_grade(self, element: str) -> RiskProfile:
        return GradeProfile.of(self.grade_tonnes[element].rows, self.ore)

    def total(self) -> Accounts:
        return Accounts(
            self.tonnes.sum(keepdims=True),
            self.ore.total(),
            {name: metal.total() for name, metal in self.metal.items()},
            self.cash.total(),
            self.overflow.total(),
            self.discounted and self.discounted.total(),
            {name: feed.total() for name, feed in self.feeds.items()},
            {name: amounts.total() for name, amounts in self.grade_tonnes.items()},
            self.flows and self.flows.total(),
        )
