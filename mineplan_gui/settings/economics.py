"""Prices, costs and recoveries, and the cut-off grades that follow from them."""

from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.model.units import GradeUnit
from mineplan_gui.settings.by_column import ByColumn, Codes
from mineplan_gui.settings.fields import (
    MOST_MONEY,
    ByPeriod,
    Number,
    Section,
    Whole,
    fraction,
    money,
    optional,
    setting,
)
from mineplan_gui.settings.processes import Process, Rock, Stockpile, Treatment
from mineplan_gui.settings.recovery import Recovery
from mineplan_gui.settings.sales import Element, Penalty, PriceFactor

ONLY_FOR_GRADES = (
    *("royalty", "dilution", "ore_loss", "depth_cost", "depth_from", "mining_cost_column"),
    *("rock_column", "rocks", "price_factors", "price_weights", "penalties"),
)
# Tables under elements' names.
BY_ELEMENT = ("recovery", "mass_yield", "cut_off", "grade_limits", "min_grade")
MINE, DUMP = "mine", "dump"  # beside the processes and stockpiles, as a source and a destination
_MOST_SCENARIOS = 20
_LONGEST_CURRENCY = 8


class Tax(Section):
    """Income tax, with straight-line depreciation and losses carried forward."""

    rate: Number = fraction(
        "Tax rate",
        "On revenue less operating costs, royalty, closure and depreciation, as a fraction: 0.30 "
        "is 30 %. Losses are carried forward. NPV is then after tax; block values never are.",
        default=0.0,
        lt=1,
    )
    depreciation_periods: Whole = setting(
        "Depreciation",
        "periods",
        "Capital is written off evenly over this many periods: initial capital from period 1, "
        "sustaining capital from the period after it is spent. The last period takes what is left.",
        default=10,
        ge=1,
        le=1000,
    )


class AsWaste(ByColumn):
    """Blocks that are never ore, whatever their grade, such as Inferred ones."""

    column: str | None = optional(
        "Never ore: column", "", "The model's column that marks blocks which are never ore."
    )
    values: Codes | None = optional(
        "Never ore: values",
        "",
        "What that column holds in them: a number, a name or a list of them, in any letter case. "
        "They are mined as waste, whatever their grade.",
    )


class PriceScenario(NamedTuple):
    """One set of prices and its probability. Its `economics` has no scenarios of its own."""

    chance: float
    economics: Economics


class Economics(Section):
    """The prices, costs and recoveries that value the blocks and the schedule."""

    mining_cost: Number | None = money(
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
    currency: str = setting(
        "Currency",
        "",
        "What all money is in, such as US$, A$, € or ZAR. It is only a name: nothing is converted.",
        default="$",
    )
    initial_capital: Number = money(
        "Initial capital",
        "$",
        "Spent before the first period. It counts in NPV, payback and IRR, not in block values.",
        default=0.0,
    )
    fixed_cost: Number = money(
        "Fixed cost",
        "$/period",
        "Paid in full for each period of the schedule. It counts in cash flow and NPV, not in "
        "block values.",
        default=0.0,
    )
    sustaining_capital: ByPeriod | None = optional(
        "Sustaining capital",
        "$/period",
        "Spent while the mine runs: one number for every period, or a list from period 1, after "
        "whose end nothing is spent. It counts in cash flow and NPV, not in block values.",
    )
    closure_cost: Number = money(
        "Closure cost",
        "$",
        "Paid in the last period. It counts in cash flow and NPV, not in block values.",
        default=0.0,
    )
    tax: Tax = setting("Tax", "", "Income tax.", default=Tax())
    royalty: Number = fraction(
        "Royalty",
        "The share of the metal's price that goes in royalties, as a fraction: 0.03 is 3 %.",
        default=0.0,
        lt=1,
    )
    penalties: dict[str, Penalty] = setting(
        "Penalties",
        "",
        "What buyers charge for deleterious elements, under the names used in the model's grades.",
        default={},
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
    depth_cost: Number = money(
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
    as_waste: AsWaste = setting("Never ore", "", "Blocks kept out of the ore.", default=AsWaste())
    class_column: str | None = optional(
        "Resource class column",
        "",
        "The model's column of resource classes, such as Measured, Indicated and Inferred, by "
        "which the pit's contents are listed. Left out, it is the column of the blocks that are "
        "never ore, unless that is the rock type's.",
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
    price_factors: tuple[PriceFactor, ...] | None = optional(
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

    @field_validator("currency")
    @classmethod
    def _is_a_name(cls, name: str) -> str:
        if not (0 < len(name.strip()) <= _LONGEST_CURRENCY and name.isprintable()):
            raise ValueError(
                f"Give a sign or a code of up to {_LONGEST_CURRENCY} letters, such as US$ or ZAR."
            )
        return name.strip()

    @field_validator("sustaining_capital")
    @classmethod
    def _list_ends(cls, given: Any) -> Any:
        if given is not None and np.max(given) > MOST_MONEY:
            raise ValueError(f"Give numbers of at most {MOST_MONEY:g}.")
        # Shown as text, a list of one would read as the number for every period.
        return (*given, 0.0) if isinstance(given, tuple) and len(given) == 1 else given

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
    def grade_units(self) -> dict[str, GradeUnit]:
        """Of the elements that are priced."""
        return {name: element.grade_unit for name, element in self.elements.items()}

    @property
    def process_names(self) -> list[str]:
        """A model of values has a process even where the study names none."""
        return list(self.processes) or ["mill"]

    @property
    def classes_from(self) -> str | None:
        """The column that the pit's contents take their classes from."""
        marks = self.as_waste.column if self.as_waste.codes else None
        is_of_rocks = fold_name(marks) == fold_name(self.rock_column)
        return self.class_column or (None if is_of_rocks else marks)

    def recoveries(self, process: str, rock: str | None = None) -> dict[str, Recovery]:
        """Of the elements that the process recovers from a rock type, or from the usual rock."""
        own = self.rocks[rock].processes.get(process) if rock is not None else None
        found: dict[str, Recovery] = {}
        treatments: list[Process | Treatment] = [self.processes[process], own or Treatment()]
        for each in treatments:
            found |= {name: Recovery(share) for name, share in each.recovery.items()}
            for name, share in each.mass_yield.items():
                found[name] = Recovery(share, self.elements[name].product_grade)
        return found

    @property
    def all_recoveries(self) -> list[tuple[str, Recovery]]:
        """With its element, in each process and from each rock type."""
        tables = (self.recoveries(p, rock) for p in self.processes for rock in (None, *self.rocks))
        return [entry for table in tables for entry in table.items()]

    @property
    def is_linear(self) -> bool:
        """Whether margins are linear in grade, so that a blend earns what its parts would."""
        return not self.penalties and all(each.fixed is not None for _, each in self.all_recoveries)

    @property
    def mixing_matters(self) -> bool:
        """Whether there is stock that may earn more or less than its parts would."""
        return bool(self.stockpiles) and not self.is_linear

    def earners(self, process: str) -> list[str]:
        """The elements that earn something in a process, from the usual rock."""
        return [
            name
            for name, recovery in self.recoveries(process).items()
            if self._net_price(name) > 0 and any(share for _, share in recovery.curve)
        ]

    @property
    def all_earners(self) -> set[str]:
        return {name for process in self.processes for name in self.earners(process)}

    def earns_alone(self, element: str) -> bool:
        """Whether no other element earns, and none is penalised, so its grade decides alone."""
        return self.all_earners == {element} and not self.penalties

    def revenue(self, process: str, element: str, grades: Floats | float) -> Floats:
        """$ from a tonne of feed of the usual rock, at these grades in the ground. No penalties."""
        fed = np.asarray(grades, float) / (1 + self.dilution)
        if (recovery := self.recoveries(process).get(element)) is None:
            return np.zeros(np.shape(fed))
        return np.asarray(self._net_price(element) * recovery.at(fed) * fed)

    def grade_earning(self, process: str, element: str, revenues: Floats | float) -> Floats:
        """The lowest grade in the ground at which one of the `earners` has this `revenue`.

        It is infinite where no grade has.
        """
        recovery, wanted = self.recoveries(process)[element], np.asarray(revenues, float)
        if fixed := recovery.fixed:
            return np.asarray(wanted / (self._net_price(element) * (fixed / (1 + self.dilution))))
        return recovery.grade_giving(wanted / self._net_price(element)) * (1 + self.dilution)

    def cut_off(self, process: str, element: str) -> float | None:
        """The grade in the ground at which an element alone pays for the process, if any does."""
        if element not in self.earners(process):
            return None
        grade = float(self.grade_earning(process, element, self.processes[process].cost or 0.0))
        return grade if grade < np.inf else None

    def lowest_cut_off(self, element: str) -> float | None:
        """Of those in all the processes."""
        found = (self.cut_off(process, element) for process in self.processes)
        return min((grade for grade in found if grade is not None), default=None)

    def _net_price(self, element: str) -> float:
        return self.elements[element].revenue_per_tonne(royalty=self.royalty)


def with_currency(number: str, currency: str) -> str:
    """A sum of money, from its number as text.

    >>> with_currency("-1.5", "A$"), with_currency("20", "ZAR")
    ('-A$1.5', 'ZAR 20')
    """
    sign, gap = "-" * number.startswith("-"), " " * currency[-1].isalnum()
    return f"{sign}{currency}{gap}{number.removeprefix('-')}"
