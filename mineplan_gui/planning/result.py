"""What a study gives. Nothing here changes once it is made."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.payback_and_irr import payback, rate_of_return
from mineplan_gui.planning.phases.mining_width import NO_WIDTH, square_of
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from mineplan_gui.planning.risk.analysis import Analysis

A = TypeVar("A", bound="Analysis")
SUMMARY_FORMAT = 1
ENGINE_NAMES = {"lg": "Lerchs-Grossmann", "pseudoflow": "pseudoflow"}
DesignName = Literal["stochastic", "conventional"]
DESIGNS: tuple[DesignName, ...] = ("stochastic", "conventional")


@dataclass(frozen=True, eq=False)
class Spread:
    """A figure per phase or period, as [case, entry]: the e-type model, then each realization.

    >>> spread = Spread(np.array([[5.0], [0.0], [10.0], [20.0]]))
    >>> float(spread.etype[0]), float(spread.mean[0]), float(spread.percentile(10)[0])
    (5.0, 10.0, 2.0)
    """

    cases: Floats

    def __post_init__(self) -> None:
        freeze(self.cases)

    @property
    def etype(self) -> Floats:
        return self.cases[0, :]

    @property
    def realizations(self) -> Floats:
        return self.cases[1:]

    @property
    def mean(self) -> Floats:
        return np.asarray(self.realizations.mean(axis=0))

    def percentile(self, percent: float) -> Floats:
        """P10 is the low value. Where a ratio is infinite, so is any percentile that it touches."""
        ordered = np.sort(self.realizations, axis=0)
        below, share = divmod(percent * (len(ordered) - 1) / 100, 1)
        low = ordered[int(below), :]
        return low * (1 - share) + ordered[int(below) + 1, :] * share if share else low

    def total(self) -> "Spread":
        return Spread(self.cases.sum(axis=1, keepdims=True))

    def cumulative(self) -> "Spread":
        return Spread(self.cases.cumsum(axis=1))

    def statistics(self) -> dict[str, Floats]:
        percentiles = {f"p{percent}": self.percentile(percent) for percent in (10, 50, 90)}
        return {"etype": self.etype, "mean": self.mean, **percentiles}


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
    ore: Spread
    metal: dict[str, Spread]
    cash: Spread
    overflow: Spread
    discounted: Spread | None
    feeds: dict[str, Spread] = field(default_factory=dict)
    grade_tonnes: dict[str, Spread] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.tonnes)

    @property
    def waste(self) -> Spread:
        return Spread(np.maximum(self.tonnes - self.ore.cases, 0.0))

    @property
    def strip_ratio(self) -> Spread:
        return Spread(strip_ratio(self.tonnes, self.ore.cases))

    def feed_grade(self, element: str) -> Spread:
        """NaN where there is no ore."""
        ore, grades = self.ore.cases, np.full(self.ore.cases.shape, np.nan)
        return Spread(
            np.divide(self.grade_tonnes[element].cases, ore, out=grades, where=ore > 1e-6)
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


@dataclass(frozen=True, eq=False)
class Timetable:
    """An entry for each share of a phase's bench that a period mines; phases and periods from 1.

    `gap` is how much better a schedule of these phases might be, as a share; None if unknown.
    """

    phase: Ints
    level: Ints
    period: Ints
    share: Floats
    tonnes: Floats
    gap: float | None
    cautions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Shapes:
    """How good and how mineable each phase is.

    No pit of the tonnes mined by a phase's end has more expected value than `bound`, which is read
    from the frontier's line. `narrow` is the phase's tonnes that lack the width asked for.
    `npv_without_width` is the mean NPV before the phases were widened; None if they were not.
    """

    bound: Floats
    narrow: Floats
    pieces: Ints
    npv_without_width: float | None
    frontier_tonnes: Floats
    frontier_values: Floats

    def summary(self, index: int) -> dict[str, Any]:
        return {
            "cumulative_bound": float(self.bound[index]),
            "narrow_tonnes": float(self.narrow[index]),
            "pieces": int(self.pieces[index]),
        }


@dataclass(frozen=True, eq=False)
class Design:
    """A pit in phases. `phase` and `period` have an entry per cell, from 1; air and the unmined
    have 0. A bench that periods share is dealt out block by block in `period`, for drawing.
    """

    phase: Ints
    phase_blocks: Ints
    phases: Accounts
    period: Ints | None
    periods: Accounts | None
    capital: float = 0.0
    timetable: Timetable | None = None
    shapes: Shapes | None = None

    def __post_init__(self) -> None:
        freeze(self.phase, self.phase_blocks, self.period)

    @property
    def npv(self) -> Spread | None:
        discounted = self.periods.discounted if self.periods is not None else None
        return discounted and Spread(discounted.total().cases - self.capital)

    def summary(self) -> dict[str, Any]:
        phases, npv = self.phases, self.npv
        return {
            "blocks": int(self.phase_blocks.sum()),
            "tonnes": float(phases.tonnes.sum()),
            "etype_value": float(phases.cash.etype.sum()),
            "expected_value": float(phases.cash.mean.sum()),
            "npv": npv and {name: float(value[0]) for name, value in npv.statistics().items()},
            "schedule_gap": self.timetable and self.timetable.gap,
            "npv_without_width": self.shapes and self.shapes.npv_without_width,
            "phases": [
                {
                    "blocks": int(self.phase_blocks[index]),
                    "tonnes": float(phases.tonnes[index]),
                    "ore_tonnes": float(phases.ore.mean[index]),
                    "expected_value": float(phases.cash.mean[index]),
                    **(self.shapes.summary(index) if self.shapes else {}),
                }
                for index in range(len(phases))
            ],
        }


@dataclass(frozen=True, eq=False)
class ShellSet:
    """The nested pits. `shell` has an entry per cell; the totals are of each whole pit, valued at
    the study's own prices, and on the e-type model unless they say otherwise.

    `npvs` has the "best" case (shell by shell), the "worst" (bench by bench) and the "specified"
    (by the conventional phases); it is empty without a schedule.
    """

    shell: Ints
    factors: Floats
    engine: str
    blocks: Ints
    tonnes: Floats
    ore: Floats
    metal: dict[str, Floats]
    etype_value: Floats
    expected_value: Floats
    npvs: dict[str, Floats]

    def __post_init__(self) -> None:
        freeze(self.shell)

    def __len__(self) -> int:
        return len(self.factors)


@dataclass(frozen=True, eq=False)
class Result:
    """`phase_shells` holds the shell that ends each conventional phase."""

    study: Study
    model: BlockModel
    shells: ShellSet
    phase_shells: tuple[int, ...]
    stochastic: Design
    conventional: Design
    warnings: tuple[str, ...]
    analyses: Mapping[str, "Analysis"] = field(default_factory=dict)

    def analysis(self, kind: type[A]) -> A | None:
        return next((each for each in self.analyses.values() if isinstance(each, kind)), None)

    @property
    def designs(self) -> dict[DesignName, Design]:
        return {"stochastic": self.stochastic, "conventional": self.conventional}

    @property
    def has_pit(self) -> bool:
        """Whether either design mines anything."""
        return any(len(design.phases) for design in self.designs.values())

    @property
    def is_widened(self) -> bool:
        """Whether the mining width spans more than a block, and so may have moved walls."""
        return square_of(self.model.grid, self.study.phases.min_width) != NO_WIDTH

    @property
    def phases_are_shells(self) -> bool:
        """Whether the conventional phases are still the groups of shells that they began as."""
        if not self.study.phases.moves_walls:
            return True
        numbers = np.searchsorted([0, *self.phase_shells], np.arange(len(self.shells) + 1))
        numbers[numbers > len(self.phase_shells)] = 0
        return np.array_equal(numbers[self.shells.shell], self.conventional.phase)

    def returns(self, name: DesignName) -> dict[str, Spread]:
        """The "payback" in periods and the "irr"; neither, where nothing is scheduled."""
        from mineplan_gui.planning.schedule.sequential import (
            Calendar,
        )  # brings Numba, which is slow to load

        design, calendar = self.designs[name], Calendar.of(self.study)
        if not design.periods or calendar is None:
            return {}
        cash, capital = design.periods.cash.cases, design.capital
        return {
            "payback": Spread(payback(cash, capital)[:, None]),
            "irr": Spread(rate_of_return(cash, capital, calendar.times)[:, None]),
        }

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        return {
            "format": SUMMARY_FORMAT,
            "name": self.study.name,
            "warnings": list(self.warnings),
            "model": self.model.summary(),
            "shells": {"engine": self.shells.engine, "count": len(self.shells)},
            "designs": {name: self._design_summary(name) for name in DESIGNS},
            "risk": {name: each.summary(self) for name, each in self.analyses.items()},
        }

    def _design_summary(self, name: DesignName) -> dict[str, Any]:
        summary = self.designs[name].summary() | {"payback": None, "irr": None}
        for figure, spread in self.returns(name).items():
            values = {key: float(value[0]) for key, value in spread.statistics().items()}
            summary[figure] = {k: v if np.isfinite(v) else None for k, v in values.items()}
        return summary
