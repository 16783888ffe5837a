"""Prices, costs and recoveries, and the cut-off grades that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from mineplan_gui.errors import InputError
from mineplan_gui.model.units import GradeUnit, PriceUnit, metal_per_tonne
from mineplan_gui.settings.fields import (
    ByPeriod,
    Capacities,
    Interval,
    Number,
    Section,
    fraction,
    is_list,
    optional,
    setting,
)

ONLY_FOR_GRADES = (
    *("royalty", "dilution", "ore_loss", "depth_cost", "depth_from", "mining_cost_column"),
    *("rock_column", "rocks", "price_factors", "price_weights"),
)
FEED_SETTINGS = ("min_feed", "cut_off", "grade_limits")  # of a process; no block value uses them
BY_ELEMENT = ("recovery", "cut_off", "grade_limits", "min_grade")  # tables under elements' names
MINE, DUMP = "mine", "dump"  # beside the processes and stockpiles, as a source and a destination
_MOST_MONEY = 1e12
_MOST_SCENARIOS = 20
_Factor = Annotated[Number, Field(gt=0, le=20)]
_Recovery = Annotated[Number, Field(ge=0, le=1)]


def _money(title: str, unit: str, help_text: str, **rules: Any) -> Any:
    return setting(title, unit, help_text, ge=0, le=_MOST_MONEY, **rules)


def _named(given: Any, example: str) -> Any:
    if not isinstance(given, Mapping):
        raise ValueError(f"The element is not named. Write it as {{ {example} }}.")
    return given


class Element(Section):
    """A metal or other product that is sold: its grade unit, price and selling cost."""

    grade_unit: GradeUnit = setting(
        "Grade unit",
        "",
        "The unit of the grades in the file. oz/t is troy ounces per tonne; oz/ton and "
        "lb/ton are per short ton.",
    )
    price: Number = _money("Price", "$/{price_unit}", "What the metal sells for.")
    price_unit: PriceUnit = setting(
        "Price unit", "", "The amount of metal that the price is for. oz is the troy ounce."
    )
    selling_cost: Number = _money(
        "Selling cost",
        "$/{price_unit}",
        "Refining, freight and marketing, per unit of metal sold.",
        default=0.0,
    )
    price_factors: tuple[_Factor, ...] | None = optional(
        "Price scenarios",
        "× price",
        "This element's own factor in each of the price scenarios, in place of the common one.",
    )

    @property
    def metal_per_tonne(self) -> float:
        return metal_per_tonne(self.grade_unit, self.price_unit)

    def revenue_per_tonne(self, factor: float = 1.0, royalty: float = 0.0) -> float:
        """Net revenue from a tonne of rock at a grade of one, all of it recovered."""
        return (factor * self.price * (1 - royalty) - self.selling_cost) * self.metal_per_tonne


class Process(Section):
    """A destination for ore, such as a mill or a leach pad."""

    cost: Number | None = _money(
        "Cost",
        "$/t",
        "The cost of processing a tonne of ore. Needed for a model of grades.",
        default=None,
    )
    recovery: dict[str, _Recovery] = setting(
        "Recovery",
        "fraction",
        "The share of each element that the process recovers, from 0 to 1. An element that is "
        "left out is not recovered.",
        default={},
    )
    capacity: Capacities | None = optional(
        "Capacity",
        "t/period",
        "The most ore that the process takes in a period. A list gives each period its own, and "
        "its last one repeats. No limit when left out.",
    )
    min_feed: ByPeriod | None = optional(
        "Minimum feed",
        "t/period",
        "The least ore that the process needs in a period. Its start-up and the last period may "
        "fall short. A list gives each period its own, and its last one repeats.",
    )
    cut_off: dict[str, ByPeriod] = setting(
        "Cut-off by hand",
        "grade",
        "The lowest grade in the ground that the mine sends straight to this process. Ore below "
        "it may be stocked and fed later; rock that does not pay is never fed. A list gives each "
        "period its own, and its last one repeats.",
        default={},
    )
    grade_limits: dict[str, Interval] = setting(
        "Feed grade limits",
        "grade",
        "The lowest and the highest mean grade of a period's feed. Ore is blended, stocked or "
        "dumped to keep them. The element may be a contaminant that is not sold.",
        default={},
    )

    @field_validator("cut_off", mode="before")
    @classmethod
    def _by_element(cls, given: Any) -> Any:
        """A table for each period says the same as a list for each element."""
        if is_list(given) and all(isinstance(each, dict) for each in given):
            return {name: [each.get(name, 0.0) for each in given] for e in given for name in e}
        return _named(given, "au = 1.2")

    @field_validator("grade_limits", mode="before")
    @classmethod
    def _limits_by_element(cls, given: Any) -> Any:
        return _named(given, "cu = [0.0, 0.7]")


class Stockpile(Section):
    """A heap of ore that waits for room at a process. It is perfectly mixed."""

    rehandling_cost: Number = _money(
        "Rehandling cost", "$/t", "Paid on each tonne that is reclaimed.", default=0.0
    )
    capacity: Number | None = optional(
        "Capacity",
        "t",
        "The most that it holds at a period's end. No limit when left out.",
        gt=0,
    )
    min_grade: dict[str, Annotated[Number, Field(ge=0)]] = setting(
        "Lowest grade",
        "grade",
        "It takes ore of at least this grade in the ground that no richer stockpile takes. Rock "
        "that does not pay is never stocked. Left out, the range is chosen for the best NPV.",
        default={},
    )

    @field_validator("min_grade", mode="before")
    @classmethod
    def _by_element(cls, given: Any) -> Any:
        return _named(given, "au = 0.6")


class Treatment(Section):
    """One process's cost and recoveries for one rock type."""

    cost: Number | None = _money(
        "Cost", "$/t", "The process's cost for this rock type.", default=None
    )
    recovery: dict[str, _Recovery] = setting(
        "Recovery",
        "fraction",
        "The process's recovery of each element from this rock type, from 0 to 1.",
        default={},
    )


class Rock(Section):
    """A rock type's costs and recoveries, where they differ from the usual ones."""

    mining_cost: Number | None = _money(
        "Mining cost", "$/t", "The cost of mining a tonne of this rock type.", default=None
    )
    processes: dict[str, Treatment] = setting(
        "Processes", "", "What differs in each process for this rock type.", default={}
    )


class PriceScenario(NamedTuple):
    """One set of prices and its probability. Its `economics` has no scenarios of its own."""

    chance: float
    economics: "Economics"


class Economics(Section):
    """The prices, costs and recoveries that value the blocks and the schedule."""

    mining_cost: Number | None = _money(
        "Mining cost",
        "$/t",
        "The cost of mining a tonne, ore or waste. Needed for a model of grades.",
        default=None,
    )
    discount_rate: Number = fraction(
        "Discount rate",
        "The discount rate per period, as a fraction: 0.10 is 10 %.",
        default=0.10,
        lt=1,
    )
    elements: dict[str, Element] = setting(
        "Elements", "", "What is sold, under the names used in the model's grades.", default={}
    )
    processes: dict[str, Process] = setting(
        "Processes", "", "Where ore can go. Each block goes where it pays best.", default={}
    )
    stockpiles: dict[str, Stockpile] = setting(
        "Stockpiles",
        "",
        "Where ore waits that no process takes. With an optimised cut-off the mine may dig ahead "
        "to fill them.",
        default={},
    )
    initial_capital: Number = _money(
        "Initial capital",
        "$",
        "Spent before the first period. It counts in NPV, payback and IRR, not in block values.",
        default=0.0,
    )
    fixed_cost: Number = _money(
        "Fixed cost",
        "$/period",
        "Paid in full for each period of the schedule. It counts in cash flow and NPV, not in "
        "block values.",
        default=0.0,
    )
    royalty: Number = fraction(
        "Royalty",
        "The share of the metal's price that goes in royalties, as a fraction: 0.03 is 3 %.",
        default=0.0,
        lt=1,
    )
    dilution: Number = fraction(
        "Dilution",
        "Barren rock that is processed with each tonne of ore, as a fraction: 0.05 is 5 %.",
        default=0.0,
        le=1,
    )
    ore_loss: Number = fraction(
        "Ore loss",
        "The share of the ore that ends in the waste, as a fraction: 0.05 is 5 %.",
        default=0.0,
        lt=1,
    )
    depth_cost: Number = _money(
        "Cost of depth",
        "$/t/bench",
        "What each bench below the reference elevation adds to the mining cost.",
        default=0.0,
    )
    depth_from: Number | None = optional(
        "Depth from",
        "m",
        "The reference elevation: benches whose top is below it cost more. Left out, it is the "
        "model's highest ground.",
        gt=-1e9,
        lt=1e9,
    )
    mining_cost_column: str | None = optional(
        "Mining cost column",
        "",
        "The model's column with each block's own mining cost, in $/t. It goes before the usual "
        "cost and the rock type's, which hold where it is missing.",
    )
    bench_discount: Number = fraction(
        "Bench discount",
        "In designing the pits, discount each bench's values by this much against the bench "
        "above, as a fraction: 0.02 is 2 %. About the discount rate over the benches sunk in a "
        "period. Reported values are not discounted by it.",
        default=0.0,
        le=0.5,
    )
    rock_column: str | None = optional(
        "Rock type column",
        "",
        "The model's column that gives each block's rock type, as a name or a number.",
    )
    rocks: dict[str, Rock] = setting(
        "Rock types",
        "",
        "Costs and recoveries that differ from the usual ones, under the names or numbers that "
        "the rock type column holds.",
        default={},
    )
    price_factors: tuple[_Factor, ...] | None = optional(
        "Price scenarios",
        "× price",
        "Each factor scales the prices for the whole life of the mine. The stochastic pit and its "
        "phases are designed for all of them, crossed with the realizations. Figures stay at the "
        "study's own prices unless they say otherwise.",
    )
    price_weights: tuple[Annotated[Number, Field(gt=0, le=1e6)], ...] | None = optional(
        "Weights of the scenarios",
        "",
        "How likely each price scenario is, in any proportion: 1, 2, 1 is 25, 50 and 25 %.",
    )

    @model_validator(mode="after")
    def _scenarios_match(self) -> Self:
        count = len(self.price_factors or ())
        if count > _MOST_SCENARIOS:
            cause, remedy = f"There are {count} scenarios.", f"Give at most {_MOST_SCENARIOS}."
            raise InputError(cause, remedy, setting="economics.price_factors")
        lists = {f"elements.{n}.price_factors": e.price_factors for n, e in self.elements.items()}
        for key, numbers in (lists | {"price_weights": self.price_weights}).items():
            if numbers and len(numbers) != count:
                raise InputError(
                    f"economics.price_factors has {count} numbers, and {key} has {len(numbers)}.",
                    f"Give each of them one number for each scenario, or clear {key} first.",
                    setting=f"economics.{key}",
                )
        return self

    @property
    def price_scenarios(self) -> list[PriceScenario]:
        """Without any, the study's own prices are the only one."""
        if not self.price_factors:
            return [PriceScenario(1.0, self)]
        weights, scenarios = self.price_weights or (1.0,) * len(self.price_factors), []
        for place, weight in enumerate(weights):
            elements = {}
            for name, element in self.elements.items():
                price = element.price * (element.price_factors or self.price_factors)[place]
                elements[name] = element.model_copy(update={"price": price, "price_factors": None})
            alone = {"elements": elements, "price_factors": None, "price_weights": None}
            scenarios.append(PriceScenario(weight / sum(weights), self.model_copy(update=alone)))
        return scenarios

    @property
    def feed_per_tonne(self) -> float:
        """The tonnes that reach a process for each tonne of ore in the ground."""
        return (1 - self.ore_loss) * (1 + self.dilution)

    @property
    def process_names(self) -> list[str]:
        """A model of values has a process even where the study names none."""
        return list(self.processes) or ["mill"]

    def revenues(self, process: str) -> dict[str, float]:
        """For each element recovered: $ from a tonne of feed, at a grade of one in the ground."""
        return {
            name: self.elements[name].revenue_per_tonne(royalty=self.royalty)
            * (recovery / (1 + self.dilution))
            for name, recovery in self.processes[process].recovery.items()
        }

    def cut_off(self, process: str, element: str) -> float | None:
        """The grade in the ground at which an element alone pays for the process, if any does."""
        revenue = self.revenues(process).get(element, 0.0)
        return (self.processes[process].cost or 0.0) / revenue if revenue > 0 else None


@dataclass(frozen=True)
class CutOff:
    """The lowest grade at which an element pays for some process with no help from another.

    It parts ore from waste only when `is_decisive`: that is, when no other element earns.
    """

    element: str
    grade: float
    is_decisive: bool

    @classmethod
    def of(cls, economics: Economics, element: str) -> "CutOff | None":
        earning: dict[str, list[float]] = {}
        for name in economics.elements:
            for process in economics.processes:
                if (grade := economics.cut_off(process, name)) is not None:
                    earning.setdefault(name, []).append(grade)
        if element not in earning:
            return None
        return cls(element, min(earning[element]), len(earning) == 1)

    @property
    def caveat(self) -> str:
        return "" if self.is_decisive else f", on {self.element} alone"
