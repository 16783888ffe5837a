"""The lines and key figures of the cash-flow statement, for the window, the PDF and the workbook.

Every number is read from a `Statement`. A line's `rule` says how it follows from other lines, so
that the workbook can write it as a formula. Costs are negative, so that each subtotal is a sum.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter
from typing import Literal

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.plant import grade_unit
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.findings import money_unit, tonnes_unit
from mineplan_gui.figures.tables.line_table import Style
from mineplan_gui.figures.tables.table import PERCENT, RATIO, Unit, grade_heading, unit_for
from mineplan_gui.model.phrases import listed
from mineplan_gui.model.units import GRAMS, element_label
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.statement import Statement
from mineplan_gui.settings.sales import PRODUCT, Element

_Reader = Callable[[Statement], Floats]
_CRUMB = 1e-6  # in t
_NOT_CASH = "It is not cash, and counts only towards the tax."


@dataclass(frozen=True, eq=False)
class Line:
    """One line of the statement, which `read` gives by period from 0.

    By its `rule`, it is the sum, ratio or product of its `parts`, or its part's running total.
    Amounts, grades and balances are given; a grade's part is the tonnes that weight its total.
    """

    title: str
    unit: Unit
    read: _Reader
    rule: Literal["amount", "grade", "balance", "sum", "ratio", "product", "running", "discount"]
    parts: tuple[Line, ...] = ()
    style: Style = "plain"
    help: str = ""

    @property
    def is_given(self) -> bool:
        return self.rule in ("amount", "grade", "balance")

    def total(self, statement: Statement) -> float | None:
        """Over the life, where that means anything."""
        if self.rule in ("balance", "running", "discount"):
            return None
        if self.rule == "ratio":
            return float(_ratio(*(float(part.read(statement).sum()) for part in self.parts)))
        if self.rule == "grade":
            tonnes = self.parts[0].read(statement)
            return float(_ratio(np.nansum(self.read(statement) * tonnes), float(tonnes.sum())))
        return float(self.read(statement).sum())


@dataclass(frozen=True, eq=False)
class Indicator:
    """One figure for the whole life, and the lines that it follows from.

    The parts of an NPV are the cash flow and the discount factor; of an IRR or a payback, the cash
    flow and its running total; of a unit cost, the metal paid for and then the costs and credits.
    """

    title: str
    unit: Unit
    read: Callable[[Statement], float]
    rule: Literal["npv", "irr", "payback", "unit cost"]
    parts: tuple[Line, ...]
    help: str

    def cell(self, statement: Statement) -> float | str:
        figure = self.read(statement)
        if self.rule == "payback" and figure == np.inf:
            return "never"
        return np.nan if self.rule == "irr" and figure <= -1 else figure


@dataclass(frozen=True, eq=False)
class Layout:
    """What a result's statements show: the same in both designs and in every case."""

    sections: dict[str, list[Line]]
    figures: list[Indicator]
    first_period: int  # 0 with initial capital

    @classmethod
    def of(cls, result: Result) -> Layout:
        """Some design must have a schedule."""
        lines = _Lines(result)
        sections = {"Production": lines.production, "Cash flow": lines.money}
        figures = [*lines.returns(), *lines.unit_costs()]
        return cls(sections, figures, int(not result.study.economics.initial_capital))

    @property
    def lines(self) -> list[Line]:
        return [line for section in self.sections.values() for line in section]

    def cells(self, line: Line, statement: Statement) -> list[float | None]:
        """From the first period. Period 0 is blank in the lines that capital does not reach."""
        first, *rest = (line.read(statement) + 0.0).tolist()
        return [first if abs(first) > 0 else None, *rest][self.first_period :]


class _Lines:
    """The maker of the lines that a result's study uses. Units suit both designs' means."""

    def __init__(self, result: Result) -> None:
        self._result, self._economics = result, result.study.economics
        found = (
            design.statement(result.study, "mean") for design in shown_designs(result).values()
        )
        self._means = [each for each in found if each]
        self._tonnes = self._finer(tonnes_unit(result), attrgetter("rock"))
        self._money = self._finer(money_unit(result), attrgetter("revenue"), attrgetter("mining"))
        self._paid: dict[str, Line] = {}
        self.production: list[Line] = []
        self.money: list[Line] = []
        feed = self._add_tonnes()
        self._add_grades(feed)
        for name, sold in self._economics.elements.items():
            self._add_metal(name, sold, feed)
        self._add_operations()
        self._add_capital_and_tax()
        self._add_discounting()

    def _amounts(self, *readers: _Reader) -> list[Floats]:
        return [read(mean) for read in readers for mean in self._means]

    def _finer(self, unit: Unit, *readers: _Reader) -> Unit:
        """The whole pit's unit, with the decimals that one period needs."""
        largest = max(np.abs(each).max() for each in self._amounts(*readers)) / unit.divisor
        return replace(unit, decimals=sum(int(largest < size) for size in (10_000, 100, 1)))

    def _add_tonnes(self) -> Line:
        """Gives the line of all that is fed."""
        has_stock, processes = bool(self._economics.stockpiles), self._economics.process_names

        def tonnes(title: str, read: _Reader, about: str = "") -> Line:
            return Line(title, self._tonnes, _without_crumbs(read), "amount", help=about)

        is_all_fed = not has_stock and len(processes) == 1
        about = "Sent to a process" + " or a stockpile" * has_stock
        ore = tonnes("Ore mined" + " and fed" * is_all_fed, attrgetter("ore_mined"), about)
        waste = tonnes("Waste", attrgetter("waste"))
        self.production += [tonnes("Rock mined", attrgetter("rock"), "Ore and waste"), ore, waste]
        self.production.append(_ratio_line("Strip ratio", RATIO, waste, ore, "Waste over ore"))
        if is_all_fed:
            return ore
        if has_stock:
            self.production.append(tonnes("Reclaimed from stock", attrgetter("reclaimed")))
        fed = [tonnes(f"Fed to {name}", _entry("ore_fed", name)) for name in processes]
        return _summed(self.production, fed, "Ore fed", attrgetter("feed"))

    def _add_grades(self, feed: Line) -> None:
        for name in self._result.model.grades:
            read = partial(Statement.head_grade, element=name)
            _, unit = grade_heading(name, grade_unit(self._result, name), *self._amounts(read))
            title = f"{element_label(name)} head grade"
            self.production.append(
                Line(title, unit, read, "grade", (feed,), help="Of all the feed")
            )

    def _add_metal(self, name: str, sold: Element, feed: Line) -> None:
        def add(what: str, base: str, read: _Reader, about: str) -> Line:
            unit = unit_for(base, *self._amounts(read))
            title = f"{element_label(name)} {what}"
            self.production.append(Line(title, unit, read, "amount", help=about))
            return self.production[-1]

        held = sold.grams_priced / GRAMS[sold.contained_unit]
        paid = add("recovered", sold.contained_unit, _entry("metal", name, held), "As metal")
        if sold.product_grade:
            about = f"Ore or concentrate at {sold.product_grade:g} {sold.grade_unit}"
            product = add("product", "t", partial(Statement.product, element=name), about)
            title, about = f"Mass yield of {element_label(name)} product", "Product over feed"
            self.production.append(_ratio_line(title, PERCENT, product, feed, about))
            paid = product if sold.price_unit == PRODUCT else paid
        if sold.payable < 1 or sold.price_unit == "dmtu":
            about = f"{100 * sold.payable:g} % of what is recovered"
            read = partial(Statement.paid_metal, element=name)
            if sold.price_unit == PRODUCT:
                paid = add("product paid for", "t", read, about)
            else:
                paid = add("paid for", sold.price_unit, read, about)
        self._paid[name] = paid

    def _cost(self, title: str, field: str, about: str = "") -> Line:
        return Line(title, self._money, lambda each: -getattr(each, field), "amount", help=about)

    def _add_operations(self) -> None:
        economics, money = self._economics, self._money
        self._sales = {
            name: Line(
                f"Revenue from {element_label(name)}", money, _entry("sales", name), "amount"
            )
            for name in economics.elements
        }
        earnings, mining = list(self._sales.values()), "Mining"
        if not earnings:
            if economics.mining_cost:
                title = "Ore's value after processing"
                about = "The ore's block values, with the cost of mining it added back."
            else:
                title, mining = "Block values of the ore", "Block values of the waste"
                about = "They are after the costs of mining and processing it."
            about += " A model of block values does not give its sales or its processing costs."
            earnings = [Line(title, money, attrgetter("net_revenue"), "amount", help=about)]
        revenue = _summed(self.money, earnings, "Revenue", attrgetter("revenue"))
        selling = any(sold.selling_cost for sold in economics.elements.values())
        rehandling = any(pile.rehandling_cost for pile in economics.stockpiles.values())
        used = (
            (selling, "Selling costs", "selling", "Treatment, refining, freight and marketing"),
            (economics.penalties, "Penalties", "penalties", "On deleterious elements"),
            (economics.royalty, "Royalty", "royalty", ""),
            (True, mining, "mining", ""),
            (economics.elements, "Processing", "processing", ""),
            (rehandling, "Rehandling", "rehandling", "Of what is reclaimed from stock"),
            (economics.fixed_cost, "Fixed costs", "fixed", ""),
        )
        costs = [self._cost(*line) for is_used, *line in used if is_used]
        self._costs = _summed(self.money, costs, "Operating costs", lambda s: -s.operating_costs)
        parts, read = (revenue, self._costs), attrgetter("operating_cash")
        self._operating = Line("Operating cash flow", money, read, "sum", parts, "subtotal")

    def _add_capital_and_tax(self) -> None:
        economics, money, rate = self._economics, self._money, self._economics.tax.rate
        has_sustaining = np.any(economics.sustaining_capital or 0.0)
        initial = [self._cost("Initial capital", "initial_capital")]
        self._later_capital = [
            *[self._cost("Sustaining capital", "sustaining_capital")] * bool(has_sustaining),
            *[self._cost("Closure", "closure")] * bool(economics.closure_cost),
        ]
        cash = replace(self._operating, title="Cash flow" + " before tax" * bool(rate))
        if capital := initial * bool(economics.initial_capital) + self._later_capital:
            self.money += [self._operating, *capital]
            cash = replace(cash, read=attrgetter("before_tax"), parts=(self._operating, *capital))
        self.money.append(cash)
        self._flows = {"": cash}
        if not rate:
            return

        def memo(title: str, read: _Reader, about: str) -> Line:
            return Line(title, money, read, "amount", style="memo", help=about)

        losses = memo("Losses carried forward", attrgetter("losses"), "At the period's end")
        taxable = (
            "Operating cash flow, less closure, depreciation and the losses of earlier periods"
        )
        tax = self._cost("Tax", "tax", f"{100 * rate:g} % of the taxable income")
        read = attrgetter("after_tax")
        after = Line("Cash flow after tax", money, read, "sum", (cash, tax), "subtotal")
        self.money += [
            memo("Depreciation (not cash)", attrgetter("depreciation"), _NOT_CASH),
            replace(losses, rule="balance"),
            memo("Taxable income", lambda statement: statement.tax / rate, taxable),
            *(tax, after),
        ]
        self._flows = {" after tax": after, " before tax": cash}

    def _add_discounting(self) -> None:
        self._balances = {
            when: _running(f"Cumulative{when or ' cash flow'}", cash)
            for when, cash in self._flows.items()
        }
        self._factor = Line("Discount factor", Unit("", 3), attrgetter("discounts"), "discount")
        parts = next(iter(self._flows.values())), self._factor
        read, about = attrgetter("discounted"), "Its total is the NPV."
        worth = Line("Discounted cash flow", self._money, read, "product", parts, "subtotal", about)
        self.money += [*reversed(self._balances.values()), self._factor, worth]
        self.money.append(_running("Cumulative discounted", worth))

    def returns(self) -> Iterator[Indicator]:
        """With an IRR and a payback only where some case has an outlay to repay."""
        is_owing = self._economics.initial_capital or any(
            (design.periods.cash.rows.cumsum(axis=1) < 0).any()
            for design in shown_designs(self._result).values()
            if design.periods
        )
        for when, cash in self._flows.items():
            npv, irr, payback = (
                partial(figure, before_tax=when == " before tax")
                for figure in (Statement.npv, Statement.irr, Statement.payback)
            )
            about = f"The sum of the discounted cash flows{when}"
            yield Indicator(f"NPV{when}", self._money, npv, "npv", (cash, self._factor), about)
            if is_owing:
                parts = cash, self._balances[when]
                about = "The discount rate at which the NPV is zero, if there is one"
                yield Indicator(f"IRR{when}", PERCENT, irr, "irr", parts, about)
                about = "Until the undiscounted cash flow has made good all outlay"
                unit = Unit("periods", 1)
                yield Indicator(f"Payback{when}", unit, payback, "payback", parts, about)

    def unit_costs(self) -> Iterator[Indicator]:
        """Of the element that brings the most revenue."""
        if not (sales := self._sales):
            return
        chief = max(sales, key=lambda name: sum(mean.sales[name].sum() for mean in self._means))
        sold, label = self._economics.elements[chief], element_label(chief)
        unit = Unit(
            f"{self._economics.currency}/{sold.price_unit}",
            0 if sold.price >= 1000 else 2 if sold.price >= 1 else 4,
            currency=self._economics.currency,
        )
        credits = [line for name, line in sales.items() if name != chief]
        parts = self._paid[chief], self._costs, *credits
        about = "Operating costs" + " less by-products' revenue" * bool(credits)
        about += f", per {sold.price_unit} paid for"
        cost = partial(Statement.unit_cost, element=chief)
        yield Indicator(f"Cash cost of {label}", unit, cost, "unit cost", parts, about)
        if later := self._later_capital:
            added = listed(line.title.lower() for line in later)
            about = f"The cash cost with {added}"
            cost, parts = partial(cost, all_in=True), (*parts, *later)
            yield Indicator(f"All-in cost of {label}", unit, cost, "unit cost", parts, about)


def _entry(field: str, name: str, factor: float = 1.0) -> _Reader:
    return lambda statement: getattr(statement, field)[name] * factor


def _without_crumbs(read: _Reader) -> _Reader:
    """Rounding can leave a period a speck of ore, which would give it an absurd strip ratio."""
    return lambda statement: np.where(read(statement) > _CRUMB, read(statement), 0.0)


def _summed(section: list[Line], parts: list[Line], title: str, read: _Reader) -> Line:
    """Add the parts to a section, and their subtotal if there are several. Gives their sum."""
    section += parts
    if len(parts) > 1:
        section.append(Line(title, parts[0].unit, read, "sum", tuple(parts), "subtotal"))
    return section[-1]


def _running(title: str, line: Line) -> Line:
    return Line(title, line.unit, lambda each: line.read(each).cumsum(), "running", (line,))


def _ratio_line(title: str, unit: Unit, above: Line, below: Line, about: str) -> Line:
    def read(statement: Statement) -> Floats:
        return _ratio(above.read(statement), below.read(statement))

    return Line(title, unit, read, "ratio", (above, below), help=about)


def _ratio(above: Floats | float, below: Floats | float) -> Floats:
    ratio = np.full(np.shape(below), np.nan)
    np.divide(above, below, out=ratio, where=np.greater(below, 0))
    return ratio
