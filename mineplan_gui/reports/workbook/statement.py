"""One design's cash-flow statement, in live formulas.

A formula is built only from cell addresses, numbers and the words of this file, never from a name
that a user gave. Each is stored with our own figure, for viewers that do not calculate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mineplan_gui.figures.tables.line_table import Style
from mineplan_gui.figures.tables.statement import KEY_FIGURES, heading_of
from mineplan_gui.figures.tables.statement_lines import Indicator, Layout, Line
from mineplan_gui.figures.tables.table import PLAIN, Cell, Unit
from mineplan_gui.planning.schedule.statement import Statement
from mineplan_gui.reports.workbook.statement_cells import (
    DASH,
    LINE,
    TOTAL,
    Amount,
    divisor,
    first_guess,
    number_traits,
    stored,
)
from mineplan_gui.reports.workbook.writer import FAINT, ROW_TRAITS, Writer, address


@dataclass(frozen=True)
class Inputs:
    """Where a statement finds its discount rate, and the given lines of the chosen case."""

    rate: str
    given: Callable[[Amount, int], str]  # the formula for a column; empty with only one case


class StatementRows:
    """The key figures, the lines and the workings of one statement, from the row `top` down.

    `first` is the column of its first period, and `end` the last row that it has taken.
    """

    def __init__(
        self,
        writer: Writer,
        page: Any,
        top: int,
        first: int,
        layout: Layout,
        mean: Statement,
        inputs: Inputs,
    ) -> None:
        self._writer, self._page, self._layout, self._mean = writer, page, layout, mean
        self._rate, self._picked = inputs.rate, inputs.given
        self._periods = range(layout.first_period, len(mean.times))
        self._first, self._last = first, first + len(self._periods) - 1
        self._rows: dict[Amount | str, int] = {}
        sections: dict[str, Sequence[Amount]] = {KEY_FIGURES: layout.figures, **layout.sections}
        for title, amounts in sections.items():
            for each in (title, *amounts):
                self._rows[each] = top + len(self._rows)
        self.end = self._last_line = top + len(self._rows) - 1

    def write(self) -> None:
        for each, row in self._rows.items():
            if isinstance(each, str):
                self._add_title(row, each, "heading")
            elif isinstance(each, Line):
                self._add_line(row, each)
            else:
                self._add_figure(row, each)

    def cells_of(self, line: Line) -> tuple[int, int, int]:
        """Its row, and its first and last columns."""
        return self._rows[line], self._first, self._last

    def _add_title(self, row: int, title: str, style: Style) -> None:
        self._writer.text(self._page, row, LINE, title, **ROW_TRAITS[style])
        blanks = [None] * (self._last - LINE)
        self._page.write_row(row, TOTAL, blanks, self._writer.format(**ROW_TRAITS[style]))

    def _add_working(self, title: str) -> int:
        """Gives its row."""
        if self.end == self._last_line:
            self.end += 1
            self._add_title(self.end, "Workings", "heading")
        self.end += 1
        self._add_title(self.end, title, "memo")
        return self.end

    def _add_line(self, row: int, line: Line) -> None:
        self._add_title(row, heading_of(line), line.style)
        if line.help:
            self._page.write_comment(row, LINE, line.help, {"x_scale": 1.6})
        for column, cell in enumerate(self._layout.cells(line, self._mean), self._first):
            if cell is not None:
                self._put(row, column, self._in_period(line, column), cell, line.unit, line.style)
        if (total := line.total(self._mean)) is not None:
            self._put(row, TOTAL, self._over_life(line), total, line.unit, line.style)

    def _add_figure(self, row: int, figure: Indicator) -> None:
        style: Style = "subtotal" if figure.rule == "npv" else "plain"
        self._add_title(row, heading_of(figure), style)
        self._put(row, TOTAL, self._of_figure(figure), figure.cell(self._mean), figure.unit, style)
        traits = ROW_TRAITS[style] | FAINT | {"bold": False, "indent": 1}
        self._writer.text(self._page, row, TOTAL + 1, figure.help, **traits)

    def _put(
        self, row: int, column: int, formula: str, cell: Cell, unit: Unit, style: Style = "plain"
    ) -> None:
        """Without a formula, the number itself."""
        look = self._writer.format(**ROW_TRAITS[style] | number_traits(unit))
        if formula:
            self._page.write_formula(row, column, f"={formula}", look, stored(cell, unit))
        else:
            self._page.write(row, column, stored(cell, unit), look)

    def _at(self, line: Line, column: int) -> str:
        return address(self._rows[line], column)

    def _across(self, line: Line) -> str:
        return f"{self._at(line, self._first)}:{self._at(line, self._last)}"

    def _in_period(self, line: Line, column: int) -> str:
        parts = [self._at(part, column) for part in line.parts]
        if line.is_given:
            return self._picked(line, column)
        if line.rule == "sum":
            rows = [self._rows[part] for part in line.parts]
            is_block = rows == list(range(rows[0], rows[-1] + 1))
            return f"SUM({parts[0]}:{parts[-1]})" if is_block else "+".join(parts)
        if line.rule == "ratio":
            return _divided(parts[0], parts[1], _scale(line, *line.parts))
        if line.rule == "product":
            return "*".join(parts)
        if line.rule == "running":
            return parts[0] if column == self._first else f"{self._at(line, column - 1)}+{parts[0]}"
        period = self._periods[column - self._first]
        time, lead = address(0, column), period - self._mean.times[period]
        return f"1/(1+{self._rate})^" + (f"({time}-{lead:g})" if lead else time)

    def _over_life(self, line: Line) -> str:
        if line.rule == "ratio":
            return self._in_period(line, TOTAL)
        if line.rule == "grade":
            weighted = f"SUMPRODUCT({self._across(line)},{self._across(line.parts[0])})"
            return _divided(weighted, self._at(line.parts[0], TOTAL), 1.0)
        return f"SUM({self._across(line)})"

    def _of_figure(self, figure: Indicator) -> str:
        if figure.rule == "npv":
            return f"SUMPRODUCT({','.join(map(self._across, figure.parts))})"
        if figure.rule == "irr":
            return self._irr(figure)
        if figure.rule == "payback":
            return self._payback(figure)
        paid, *costs = figure.parts
        spent = "+".join(self._at(line, TOTAL) for line in costs)
        return _divided(f"-({spent})", self._at(paid, TOTAL), _scale(figure, costs[0], paid))

    def _irr(self, figure: Indicator) -> str:
        """IRR() takes even steps of time, which capital at time zero may break."""
        cash, times = figure.parts[0], self._mean.times
        guess = self._picked(figure, self._first)
        row = self._add_working(f"{figure.title}, first guess")
        self._put(row, TOTAL, guess, first_guess(figure, self._mean), figure.unit)
        guess = address(row, TOTAL)
        if self._layout.first_period or times[1] == 1:
            rate = f"IRR({self._across(cash)},{guess})"
        elif times[1] == 0:
            rate = f"IRR({self._add_steps(cash, 1, 'from time zero')},{guess})"
        else:
            rate = f"(1+IRR({self._add_steps(cash, 2, 'by half period')},SQRT(1+{guess})-1))^2-1"
        return f'IF(ISNUMBER({guess}),{rate},"{DASH}")'

    def _add_steps(self, cash: Line, per_period: int, how: str) -> str:
        """A working of the cash flow at even steps of time. Gives its range."""
        row, flows = self._add_working(f"{cash.title}, {how}"), cash.read(self._mean)
        steps = np.rint(self._mean.times * per_period).astype(int)
        for step in range(steps[-1] + 1):
            periods = np.flatnonzero(steps == step).tolist()
            formula = "+".join(self._at(cash, self._first + period) for period in periods)
            self._put(row, self._first + step, formula, float(flows[periods].sum()), cash.unit)
        return f"{address(row, self._first)}:{address(row, self._first + steps[-1])}"

    def _payback(self, figure: Indicator) -> str:
        (cash, balance), first = map(self._across, figure.parts), self._layout.first_period
        periods = f"{address(0, self._first)}:{address(0, self._last)}"
        owing = np.flatnonzero(figure.parts[1].read(self._mean) < 0).max(initial=0)
        row = self._add_working(f"{figure.title}, last period owing")
        self._put(row, TOTAL, f"SUMPRODUCT(MAX(({balance}<0)*{periods}))", float(owing), PLAIN)
        last = address(row, TOTAL)
        place = last + "+1" * (not first)
        repaid = f"{last}-INDEX({balance},{place})/INDEX({cash},{last}+{2 - first})"
        final = self._at(figure.parts[1], self._last)
        return f'IF(MIN({balance})>=0,0,IF({final}<0,"never",{repaid}))'


def _divided(above: str, below: str, scale: float) -> str:
    change = f"*{scale:.0f}" if scale > 1 else f"/{1 / scale:.0f}" if scale < 1 else ""
    return f'IF({below}>0,{above}/{below}{change},"{DASH}")'


def _scale(ratio: Amount, above: Line, below: Line) -> float:
    """What takes the quotient of two lines' cells to the unit of their ratio."""
    return divisor(above.unit) / divisor(below.unit) / divisor(ratio.unit)
