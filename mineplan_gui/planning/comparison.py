"""The two designs side by side, read both ways."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import RiskProfile

Reading = Literal["forecast", "same"]
READINGS: dict[Reading, str] = {
    "forecast": "Each as its own method forecasts it",
    "same": "Both valued on the same realizations",
}


@dataclass(frozen=True)
class Pair:
    """One figure of each design."""

    conventional: float
    stochastic: float

    @property
    def gain(self) -> float | None:
        """What the stochastic design adds, as a share of the conventional one's size."""
        if self.conventional == 0 or not np.isfinite([self.conventional, self.stochastic]).all():
            return None
        gain = (self.stochastic - self.conventional) / abs(self.conventional)
        return gain if abs(gain) > 1e-9 else 0.0


@dataclass(frozen=True)
class Comparison:
    """One total of both designs, in the e-type model and in every realization."""

    conventional: RiskProfile
    stochastic: RiskProfile

    def read(self, reading: Reading) -> Pair:
        """A conventional planner forecasts from the e-type model, which undervalues any pit."""
        conventional = self.conventional.etype if reading == "forecast" else self.conventional.mean
        return Pair(float(conventional[0]), float(self.stochastic.mean[0]))

    def percentile(self, percent: float) -> Pair:
        conventional, stochastic = self.conventional, self.stochastic
        return Pair(
            float(conventional.percentile(percent)[0]), float(stochastic.percentile(percent)[0])
        )

    @property
    def stochastic_wins(self) -> int:
        """In how many realizations."""
        return _wins(self.stochastic, self.conventional)

    @property
    def conventional_wins(self) -> int:
        return _wins(self.conventional, self.stochastic)


def _wins(one: RiskProfile, other: RiskProfile) -> int:
    lead = one.realizations - other.realizations
    return int(np.count_nonzero(lead > 1e-9 * np.abs(other.realizations)))


def compare_values(result: Result) -> Comparison:
    """Undiscounted value."""
    return Comparison(
        result.conventional.phases.cash.total(), result.stochastic.phases.cash.total()
    )


def compare_worth(result: Result) -> Comparison:
    """NPV where there is one, or else undiscounted value."""
    return Comparison(result.conventional.outcomes, result.stochastic.outcomes)


def compare_npvs(result: Result) -> Comparison | None:
    conventional, stochastic = result.conventional.npv, result.stochastic.npv
    return Comparison(conventional, stochastic) if conventional and stochastic else None
