"""Settings for the analyses of risk. All are off until asked for."""

from typing import Literal

from mineplan_gui.settings.fields import Number, Section, Switch, Whole, setting
from mineplan_gui.settings.price_paths import PricePaths


class RiskSettings(Section):
    probability_pit: Switch = setting(
        "Probability pit",
        "",
        "Solve each realization's own best pit, and give the share of them that holds each block.",
        default=False,
    )
    cross_validation: Switch = setting(
        "Cross-validation",
        "",
        "Design both pits on some realizations and value them on the rest, to see whether the "
        "gain holds on orebodies that they were not made for.",
        default=False,
    )
    folds: Whole = setting(
        "Folds",
        "groups",
        "For cross-validation, the realizations are dealt into this many groups, and each is "
        "left out in turn.",
        default=5,
        ge=2,
        le=100,
    )
    frontier: Switch = setting(
        "Frontier",
        "",
        "Find the pits that trade mean value against the value of the worst outcomes.",
        default=False,
    )
    cvar_weight: Number = setting(
        "Weight of CVaR",
        "fraction",
        "The stochastic pit is the best for this share of CVaR and the rest of mean value, from 0 "
        "to 1. At 0 it is the pit of greatest mean.",
        default=0.0,
        ge=0,
        le=1,
    )
    cvar_tail: Number = setting(
        "Tail of CVaR",
        "fraction",
        "CVaR is the mean of the worst outcomes; this is their share, as a fraction: 0.2 is 20 %.",
        default=0.2,
        gt=0,
        le=1,
    )
    sensitivity: Literal["off", "fixed", "redesign"] = setting(
        "Sensitivity",
        "",
        "Vary price, costs, recovery, slope and discount rate one at a time. fixed: the pits and "
        "phases stay as they are. redesign: they are designed again each time.",
        default="off",
    )
    swing: Number = setting(
        "Sensitivity swing",
        "fraction",
        "How far each input is moved either way, as a fraction: 0.2 is 20 %.",
        default=0.2,
        gt=0,
        le=0.9,
    )
    price_paths: PricePaths = setting(
        "Price paths", "", "Prices that move from period to period.", default=PricePaths()
    )

    @property
    def appetite(self) -> tuple[float, float] | None:
        """The weight and tail of CVaR, where the pit is chosen for them."""
        return (self.cvar_weight, self.cvar_tail) if self.cvar_weight else None
