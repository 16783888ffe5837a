"""Settings for the analyses of risk. All are off until asked for."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from mineplan_gui.settings.fields import (
    AS_GIVEN,
    Number,
    Section,
    Switch,
    Whole,
    fraction,
    is_list,
    is_number,
    optional,
    setting,
)

Series = tuple[tuple[float, ...], ...]
MOST_PATHS = 5_000
MOST_PRICES = 100_000
DEAREST = 1e12
FOR_READING = ("layout", "sheet", "decimal")
FOR_SIMULATING = ("simulate", "count", "volatility", "reversion", "seed")


def _table(value: Any) -> str | Series:
    if isinstance(value, str) and value.strip():
        return value
    paths: Any = value if is_list(value) else [None]
    if not all(is_list(p) and all(is_number(n) and 0 < n <= DEAREST for n in p) for p in paths):
        raise ValueError("Give a file, or paths of numbers above 0, such as [[10, 11], [10, 8]].")
    if len(paths) > MOST_PATHS or sum(map(len, paths)) > MOST_PRICES:
        raise ValueError(f"The limits are {MOST_PATHS:,} paths and {MOST_PRICES:,} prices.")
    return tuple(tuple(map(float, path)) for path in paths)


class PricePaths(Section):
    """Prices that move from period to period, either simulated or from a table."""

    simulate: Switch = setting(
        "Simulate price paths",
        "",
        "Value each schedule along random paths, on which the price is drawn back toward the "
        "study's own.",
        default=False,
    )
    count: Whole = setting(
        "Paths", "", "How many paths to simulate.", default=500, ge=1, le=MOST_PATHS
    )
    volatility: Number = fraction(
        "Volatility",
        "The standard deviation of one period's surprise in the logarithm of the price, as a "
        "fraction: 0.15 is 15 %.",
        default=0.15,
        le=1,
    )
    reversion: Number = fraction(
        "Reversion",
        "The share of its distance from the usual level that the price gives back each period, "
        "from 0 to 1. At 0 it is a random walk.",
        default=0.2,
        le=1,
    )
    seed: Whole = setting(
        "Seed of the paths", "", "The same seed gives the same paths.", default=1, ge=0, lt=2**53
    )
    table: Annotated[str | Series, PlainValidator(_table), AS_GIVEN] | None = optional(
        "Price paths file",
        "",
        "A text file or workbook with a path in each row or each column, used instead of "
        "simulated ones. Its numbers are copied into the study. A path's last price repeats.",
    )
    given_as: Literal["prices", "factors"] = setting(
        "The paths hold",
        "",
        "prices: in the element's price unit. factors: multiples of the study's price.",
        default="prices",
    )
    element: str | None = optional(
        "Element that moves",
        "",
        "The element whose price follows the paths. Left out, all move together.",
    )
    layout: Literal["auto", "rows", "columns"] = setting(
        "Paths run along",
        "",
        "Whether each row or each column of the file is a path. auto: by its headings.",
        default="auto",
    )
    sheet: str | None = optional(
        "Sheet of the paths", "", "The workbook's sheet, where it has several."
    )
    decimal: Literal["auto", "point", "comma"] = setting(
        "Paths' decimals", "", "What 1,500 and 1.500 mean in the file.", default="auto"
    )

    @property
    def are_wanted(self) -> bool:
        return self.simulate or self.table is not None


class RiskSettings(Section):
    """The choice of risk analyses, and the weight of CVaR in the stochastic pit."""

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
    cvar_weight: Number = fraction(
        "Weight of CVaR",
        "The stochastic pit is the best for this share of CVaR and the rest of mean value, from 0 "
        "to 1. At 0 it is the pit of greatest mean.",
        default=0.0,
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
