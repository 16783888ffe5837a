"""What is sold, at what price, and what its buyer takes off."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mineplan_gui.arrays import Floats
from mineplan_gui.model.units import (
    GRAMS,
    GRAMS_PER_TONNE,
    GradeUnit,
    PriceUnit,
    metal_per_tonne,
)
from mineplan_gui.settings.fields import Number, Section, fraction, money, optional, setting

PriceFactor = Annotated[Number, Field(gt=0, le=20)]
PRODUCT: PriceUnit = "t product"


class Element(Section):
    """A metal that is sold, as itself or in a product: its grade unit, price and terms of sale."""

    grade_unit: GradeUnit = setting(
        "Grade unit",
        "",
        "The unit of the grades in the file. oz/t is troy ounces per tonne; oz/ton and "
        "lb/ton are per short ton.",
    )
    price: Number = money(
        "Price",
        "$/{price_unit}",
        "What the metal itself sells for; or, where the price unit is t product, the product.",
    )
    price_unit: PriceUnit = setting(
        "Price unit",
        "",
        "What the price is for. g, oz (troy), lb, kg and t are of the metal itself, and a dmtu is "
        "10 kg of it. t product is a dry tonne of ore or concentrate at the product grade.",
    )
    product_grade: Number | None = optional(
        "Product grade",
        "{grade_unit}",
        "The grade of the ore or concentrate that is shipped, such as 62 % Fe or 25 % Cu. Its "
        "tonnes are the metal recovered over this grade. Needed for a price per t product, a mass "
        "yield, or a penalty on the product.",
        gt=0,
    )
    payable: Number = fraction(
        "Payable",
        "The share of the recovered metal that the buyer pays for, as a fraction: 0.965 is 96.5 %.",
        default=1.0,
        le=1,
    )
    selling_cost: Number = money(
        "Selling cost",
        "$/{price_unit}",
        "Treatment, refining, freight and marketing, for each unit that is paid for.",
        default=0.0,
    )
    price_factors: tuple[PriceFactor, ...] | None = optional(
        "Price scenarios",
        "× price",
        "This element's own factor in each of the price scenarios, in place of the common one.",
    )

    @model_validator(mode="after")
    def _product_is_possible(self) -> Self:
        if self.price_unit == PRODUCT and self.product_grade is None:
            raise ValueError(
                "A price per t product needs the product's grade. Give product_grade, such as 62 "
                "for iron ore of 62 % Fe."
            )
        if (self.product_grade or 0.0) * GRAMS_PER_TONNE[self.grade_unit] > GRAMS["t"]:
            raise ValueError(
                f"A product_grade of {self.product_grade:g} {self.grade_unit} is more than the "
                "whole product. Give it in the grade unit."
            )
        return self

    @property
    def metal_per_tonne(self) -> float:
        """What a tonne of rock holds at a grade of one, in the price's unit."""
        if self.price_unit == PRODUCT:
            return 1 / (self.product_grade or 1.0)
        return metal_per_tonne(self.grade_unit, self.price_unit)

    @property
    def grams_priced(self) -> float:
        """The metal in one price unit."""
        if self.price_unit == PRODUCT:
            return GRAMS_PER_TONNE[self.grade_unit] / self.metal_per_tonne
        return GRAMS[self.price_unit]

    @property
    def contained_unit(self) -> PriceUnit:
        """What the metal in the ground is counted in."""
        return "t" if self.price_unit in (PRODUCT, "dmtu") else self.price_unit

    @property
    def is_costly_to_sell(self) -> bool:
        """Whether the price would mislead without the selling cost beside it."""
        return self.selling_cost > 0.02 * self.price

    def product_tonnes[Amount: (float, Floats)](self, metal: Amount) -> Amount:
        """What this much recovered metal, in the price's unit, weighs at the product grade."""
        assert self.product_grade is not None
        return metal / (self.metal_per_tonne * self.product_grade)

    def revenue_per_tonne(self, factor: float = 1.0, royalty: float = 0.0) -> float:
        """Net revenue from a tonne of rock at a grade of one, all of it recovered."""
        net_price = factor * self.price * (1 - royalty) - self.selling_cost
        return net_price * self.metal_per_tonne * self.payable


class Penalty(Section):
    """A buyer's charge for a deleterious element, in proportion to its grade above a threshold."""

    above: Number = setting(
        "Threshold", "grade", "The grade up to which nothing is charged.", ge=0, default=0.0
    )
    cost: Number = money(
        "Penalty",
        "$/t",
        "Charged on each tonne, of feed or of product, for each unit of grade above the threshold.",
    )
    product: str | None = optional(
        "Measured in",
        "",
        "The sold element in whose product the grade is measured and the tonnes are counted. Left "
        "out, both are those of the feed.",
    )
    recovery: Number = fraction(
        "Share that reaches the product",
        "The share of the deleterious element in the feed that ends in that product, as a "
        "fraction.",
        default=1.0,
        le=1,
    )
