"""Prices, costs and recoveries."""

from typing import Annotated

from pydantic import Field

from mineplan_gui.model.fields import Number, Section, setting
from mineplan_gui.model.units import GradeUnit, PriceUnit, metal_per_tonne

_MOST_MONEY = 1e12


class Element(Section):
    grade_unit: GradeUnit = setting(
        "Grade unit",
        "",
        "The unit of the grades in the file. oz/t is troy ounces per tonne, and oz/ton per "
        "short ton.",
    )
    price: Number = setting(
        "Price", "$/{price_unit}", "What the metal sells for.", ge=0, le=_MOST_MONEY
    )
    price_unit: PriceUnit = setting(
        "Price unit", "", "The amount of metal that the price is for. oz is the troy ounce."
    )
    selling_cost: Number = setting(
        "Selling cost",
        "$/{price_unit}",
        "Refining, freight and marketing, per unit of metal sold.",
        default=0.0,
        ge=0,
        le=_MOST_MONEY,
    )

    @property
    def metal_per_tonne(self) -> float:
        return metal_per_tonne(self.grade_unit, self.price_unit)

    def revenue_per_tonne(self, factor: float = 1.0) -> float:
        """Net revenue from a tonne of rock at a grade of one, all of it recovered."""
        return (factor * self.price - self.selling_cost) * self.metal_per_tonne


class Process(Section):
    cost: Number | None = setting(
        "Cost",
        "$/t",
        "The cost of processing a tonne of ore. Needed for a model of grades.",
        default=None,
        ge=0,
        le=_MOST_MONEY,
    )
    recovery: dict[str, Annotated[Number, Field(ge=0, le=1)]] = setting(
        "Recovery",
        "fraction",
        "The share of each element that the process recovers, from 0 to 1. An element that is "
        "left out is not recovered.",
        default={},
    )
    capacity: Number | None = setting(
        "Capacity",
        "t/period",
        "The most ore that the process takes in a period. No limit when left out.",
        default=None,
        gt=0,
    )


class Economics(Section):
    mining_cost: Number | None = setting(
        "Mining cost",
        "$/t",
        "The cost of mining a tonne, ore or waste. Needed for a model of grades.",
        default=None,
        ge=0,
        le=_MOST_MONEY,
    )
    discount_rate: Number = setting(
        "Discount rate",
        "fraction",
        "The discount rate per period, as a fraction: 0.10 is 10 %.",
        default=0.10,
        ge=0,
        lt=1,
    )
    elements: dict[str, Element] = setting(
        "Elements", "", "What is sold, under the names used in the model's grades.", default={}
    )
    processes: dict[str, Process] = setting(
        "Processes", "", "Where ore can go. Each block goes where it pays best.", default={}
    )

    def cut_off(self, process: str, element: str) -> float | None:
        """The grade at which an element alone pays for the process; None if it never does."""
        route = self.processes[process]
        revenue = self.elements[element].revenue_per_tonne() * route.recovery.get(element, 0.0)
        return (route.cost or 0.0) / revenue if revenue > 0 else None
