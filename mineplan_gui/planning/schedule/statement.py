"""A plan's cash-flow statement: each period's accounts line by line, from period 0."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.planning.economics.payback_and_irr import payback, rate_of_return
from mineplan_gui.planning.schedule.accounts import Accounts, mean_grade
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.settings.economics import Economics

Case = Literal["etype", "mean"] | int  # a realization counts from 1


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines of a statement that no other lines give. Costs are positive.

    `ore_fed` is by process. `grade_tonnes` are all the feed's tonnes times its grade, and `metal`
    is what is recovered, in the price's unit. A model of values has no `sales`: its `net_revenue`
    is what the ore earns after processing. Neither `depreciation` nor `losses` is cash.
    """

    rock: Floats
    ore_mined: Floats
    waste: Floats
    reclaimed: Floats
    ore_fed: dict[str, Floats]
    grade_tonnes: dict[str, Floats]
    metal: dict[str, Floats]
    sales: dict[str, Floats]
    net_revenue: Floats
    selling: Floats
    penalties: Floats
    royalty: Floats
    mining: Floats
    processing: Floats
    rehandling: Floats
    fixed: Floats
    initial_capital: Floats
    sustaining_capital: Floats
    closure: Floats
    depreciation: Floats
    losses: Floats  # carried forward from the period's end
    tax: Floats


@dataclass(frozen=True, eq=False)
class Statement(Lines):
    """One case's lines by period, and what follows from them. Period 0 has the initial capital.

    Each line of the mean is the mean of the realizations' own, the tax too.
    """

    times: Floats  # when each period's cash counts
    economics: Economics

    @classmethod
    def of(
        cls, periods: Accounts, calendar: Calendar, economics: Economics, case: Case
    ) -> Statement:
        rows = slice(1, None) if case == "mean" else [0 if case == "etype" else case]
        shape = periods.cash.rows[rows].shape
        lines = _lines(periods, calendar, economics, rows)
        line = _each(lambda rows: np.append(0.0, np.broadcast_to(rows, shape).mean(axis=0)))
        given = {each.name: line(getattr(lines, each.name)) for each in fields(Lines)}
        given["initial_capital"][0] = calendar.capital if len(periods) else 0.0
        times = np.append(0.0, calendar.times[: len(periods)])
        return cls(**given, times=times, economics=economics)

    @property
    def feed(self) -> Floats:
        return sum(self.ore_fed.values(), 0 * self.rock)

    def head_grade(self, element: str) -> Floats:
        """NaN where nothing is fed."""
        return mean_grade(self.grade_tonnes[element], self.feed)

    def paid_metal(self, element: str) -> Floats:
        return self.metal[element] * self.economics.elements[element].payable

    def product(self, element: str) -> Floats:
        """The tonnes of ore or concentrate shipped, for an element with a product grade."""
        return self.economics.elements[element].product_tonnes(self.metal[element])

    @property
    def revenue(self) -> Floats:
        return sum(self.sales.values(), self.net_revenue)

    @property
    def operating_costs(self) -> Floats:
        """On the site and off it, with the royalty."""
        off_site = self.selling + self.penalties + self.royalty
        return off_site + self.mining + self.processing + self.rehandling + self.fixed

    @property
    def operating_cash(self) -> Floats:
        return self.revenue - self.operating_costs

    @property
    def before_tax(self) -> Floats:
        return self.operating_cash - self.initial_capital - self.sustaining_capital - self.closure

    @property
    def after_tax(self) -> Floats:
        return self.before_tax - self.tax

    @property
    def discounts(self) -> Floats:
        return np.asarray((1 + self.economics.discount_rate) ** -self.times)

    @property
    def discounted(self) -> Floats:
        return self.after_tax * self.discounts

    def npv(self, *, before_tax: bool = False) -> float:
        return float(self._cash(before_tax) @ self.discounts)

    def irr(self, *, before_tax: bool = False) -> float:
        """Infinite where nothing is ever owed, and −1 where no rate repays the outlay."""
        cash = self._cash(before_tax)
        return float(rate_of_return(cash[None, 1:], -cash[0], self.times[1:])[0])

    def payback(self, *, before_tax: bool = False) -> float:
        """In periods; infinite where it never comes."""
        cash = self._cash(before_tax)
        return float(payback(cash[None, 1:], -cash[0])[0])

    def unit_cost(self, element: str, *, all_in: bool = False) -> float:
        """Over the life, for each unit paid for, less what the other elements sell for.

        It is of the operating costs; `all_in`, of sustaining capital and closure too.
        """
        costs = self.operating_costs - (self.revenue - self.sales[element])
        if all_in:
            costs = costs + self.sustaining_capital + self.closure
        paid = float(self.paid_metal(element).sum())
        return float(costs.sum()) / paid if paid else np.nan

    def _cash(self, before_tax: bool) -> Floats:
        return self.before_tax if before_tax else self.after_tax


def _each(change: Callable[[Floats], Floats]) -> Callable[[Any], Any]:
    """The change, for one line or for a table of them."""
    return lambda line: (
        {name: change(each) for name, each in line.items()} if type(line) is dict else change(line)
    )


def _lines(
    periods: Accounts, calendar: Calendar, economics: Economics, rows: slice | list[int]
) -> Lines:
    """Each is [row, period] from period 1, or the same in every row."""
    flows, costs, nothing = periods.flows, periods.costs, np.zeros(len(periods))
    assert flows is not None
    assert costs is not None
    metal = {name: each.rows[rows] for name, each in periods.metal.items()}
    paid = [(name, metal[name] * sold.payable, sold) for name, sold in economics.elements.items()]
    sales = {name: amounts * sold.price for name, amounts, sold in paid}
    selling = sum((amounts * sold.selling_cost for _, amounts, sold in paid), nothing)
    royalty = economics.royalty * sum(sales.values(), nothing)
    reclaimed, processes = flows.reclaimed[rows], flows.process_count
    rehandling = reclaimed @ np.array([pile.rehandling_cost for pile in calendar.stockpiles])
    operating = costs.operating_cash.rows[rows]
    mining, charges = costs.mining.rows[rows], calendar.capital_and_tax.charges(operating)
    return Lines(
        rock=periods.tonnes,
        ore_mined=periods.ore_mined.rows[rows],
        waste=periods.waste.rows[rows],
        reclaimed=reclaimed.sum(axis=2),
        ore_fed={n: flows.feed(p).rows[rows] for p, n in enumerate(economics.process_names)},
        grade_tonnes={
            name: each[rows][..., :processes].sum(axis=(2, 3))
            for name, each in flows.grade_tonnes.items()
        },
        metal=metal,
        sales=sales,
        net_revenue=nothing if sales else operating + mining + rehandling + calendar.fixed_cost,
        selling=selling,
        penalties=costs.penalties.rows[rows],
        royalty=royalty,
        mining=mining,
        processing=costs.processing.rows[rows],
        rehandling=rehandling,
        fixed=nothing + calendar.fixed_cost,
        initial_capital=nothing,
        sustaining_capital=charges.sustaining,
        closure=charges.closure,
        depreciation=charges.depreciation,
        losses=charges.losses,
        tax=charges.tax,
    )
