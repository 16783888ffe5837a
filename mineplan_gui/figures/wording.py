"""The words for a study's designs, prices and NPV, as all figures and tables have them."""

from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.sales import PRODUCT, Element
from mineplan_gui.settings.study import Study


def named(result: Result, name: DesignName, part: str) -> str:
    """A part of a design, for a sentence: "stochastic pit", or just "pit" with one plan."""
    return part if one_plan(result) else f"{name} {part}"


def titled(result: Result, name: DesignName, part: str) -> str:
    """The same for a title: "Stochastic phases", or just "Phases"."""
    return capitalised(named(result, name, part))


def capitalised(words: str) -> str:
    """
    >>> capitalised("mean NPV")
    'Mean NPV'
    """
    return words[:1].upper() + words[1:]


def after_tax(*studies: Study) -> str:
    """What follows "NPV", "IRR" or "cash flow" in a figure of these studies; empty without tax."""
    taxed = [study.economics.tax.rate > 0 for study in studies]
    return "" if not any(taxed) else " after tax" if all(taxed) else " after any tax"


def period_charges(economics: Economics) -> list[str]:
    """What periods pay beside their operating costs, and phases do not."""
    sustaining = economics.sustaining_capital
    charges = {
        "sustaining capital": any(sustaining) if isinstance(sustaining, tuple) else sustaining,
        "closure": economics.closure_cost,
        "tax": economics.tax.rate,
    }
    return [name for name, is_paid in charges.items() if is_paid]


def beyond_block_values(economics: Economics) -> list[str]:
    """All that a schedule's NPV bears, and the values of its blocks and phases do not."""
    costs = {"initial capital": economics.initial_capital, "fixed costs": economics.fixed_cost}
    return [name for name, is_paid in costs.items() if is_paid] + period_charges(economics)


def price_title(name: str, sold: Element) -> str:
    return f"Price of {element_label(name)}" + " product" * (sold.price_unit == PRODUCT)
