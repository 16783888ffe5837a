"""The board's chart of a design: what is mined, and the cash that it has made so far."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import ORE_COLOUR, WASTE_COLOUR, Ink, design_colour
from mineplan_gui.figures.tables.findings import money_unit, tonnes_unit
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile


@dataclass(frozen=True)
class TonnesAndCash:
    """By period, or by phase where there is no schedule. Bars and the line are means."""

    result: Result
    name: DesignName

    def __call__(self, figure: Figure, ink: Ink) -> None:
        design = self.result.designs[self.name]
        accounts = design.periods or design.phases
        tonnes, cash = figure.subplots(1, 2)
        self._tonnes(tonnes, accounts)
        self._cash(cash, accounts, ink)
        for axes in (tonnes, cash):
            axes.set_xlabel("Period" if design.periods else "Phase")
            axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
            grid_and_numbers(axes)
        figure.legend(loc="outside lower center", ncols=4)

    def _tonnes(self, axes: Axes, accounts: Accounts) -> None:
        unit, whole = unit_for("t", accounts.tonnes), tonnes_unit(self.result)
        steps, ore = np.arange(1, len(accounts) + 1), accounts.ore_mined.mean
        for title, amounts, below, colour in (
            ("Ore", ore, 0 * ore, ORE_COLOUR),
            ("Waste", accounts.tonnes - ore, ore, WASTE_COLOUR),
        ):
            label = f"{title}, {whole.with_name(float(amounts.sum()))}"
            heights, feet = amounts / unit.divisor, below / unit.divisor
            axes.bar(steps, heights, 0.8, feet, color=colour, label=label)
        axes.set(title=f"Rock mined ({unit.name})", xlim=(0.4, len(accounts) + 0.6))
        axes.set_ylim(0, 1.05 * float(accounts.tonnes.max()) / unit.divisor)

    def _cash(self, axes: Axes, accounts: Accounts, ink: Ink) -> None:
        result, design = self.result, self.result.designs[self.name]
        money, colour = money_unit(result), design_colour(result, self.name)
        capital = design.capital if design.periods else 0.0
        running = np.pad(accounts.cash.cumulative().rows, ((0, 0), (1, 0))) - capital
        so_far, steps = RiskProfile(running / money.divisor), np.arange(len(accounts) + 1)
        has_range = result.model.realizations > 1
        axes.plot(steps, so_far.mean, color=colour, lw=2, label="Mean" if has_range else None)
        if has_range:
            low, high = so_far.percentile(10), so_far.percentile(90)
            axes.fill_between(steps, low, high, color=colour, alpha=0.2, lw=0, label="P10 to P90")
        axes.axhline(0, color=ink.faint, linewidth=0.8)
        what = f"Cash flow{after_tax(result.study)}" if design.periods else "Value"
        axes.set_title(f"{what} so far ({money.name})")
