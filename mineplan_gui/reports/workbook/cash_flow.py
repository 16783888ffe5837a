"""The sheet of every scenario's and design's cash-flow statement, and the sheet of their data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mineplan_gui.figures.tables.statement import about_mean, about_timing, cases, heading_of
from mineplan_gui.figures.tables.statement_lines import Layout, Line
from mineplan_gui.figures.tables.table import Cell
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.reports.workbook.statement import Inputs, StatementRows
from mineplan_gui.reports.workbook.statement_cells import (
    FIRST_PERIOD,
    LINE,
    TOTAL,
    Amount,
    first_guess,
    number_traits,
    period_page,
    stored,
)
from mineplan_gui.reports.workbook.subjects import ReportedScenario
from mineplan_gui.reports.workbook.writer import FAINT, Writer, address

CASH_FLOW, DATA = "Cash flow", "Cash flow data"
_OPENING = {"bold": True, "bg_color": "#16395B", "font_color": "#FFFFFF"}
_INPUT = {"bg_color": "#FFF2CC", "font_color": "#0000FF", "border": 1}
_RATES = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1} | {
    "error_message": "Give a rate from 0% to 100%, such as 8%."
}


@dataclass(frozen=True)
class Curve:
    """Where a statement's cumulative discounted cash flow is, for a chart."""

    subject: ReportedScenario
    design: DesignName
    unit: str
    row: int
    last: int  # its last column


@dataclass(frozen=True)
class _Plan:
    """A design that has a schedule."""

    subject: ReportedScenario
    result: Result
    name: DesignName
    layout: Layout

    @property
    def labels(self) -> tuple[str, str]:
        return self.subject.label, self.subject.designs[self.name]


class CashFlowSheets:
    """Statements one under another. A scenario's first has the inputs that its second follows."""

    def __init__(self, writer: Writer, subjects: Sequence[ReportedScenario]) -> None:
        self._writer, self._plans = writer, list[_Plan]()
        for subject in subjects:
            if result := subject.result:
                names = [name for name in subject.designs if result.designs[name].schedule]
                layouts = [Layout.of(result)] if names else []
                self._plans += [_Plan(subject, result, n, each) for each in layouts for n in names]
        self._page: Any = self._period_page(CASH_FLOW, "Total") if self._plans else None
        self._data: Any = None
        self._row = self._data_row = 1

    def write(self) -> list[Curve]:
        """The data's sheet comes after all that there are by now."""
        if any(plan.result.model.realizations > 1 for plan in self._plans):
            self._data = self._period_page(DATA, "Case")
        curves, tops, leaders = [], [], dict[str, int]()
        for plan in self._plans:
            tops.append(self._row)
            curves.append(self._add(plan, leaders.setdefault(plan.subject.label, self._row)))
        if self._plans:
            self._page.autofilter(0, 0, self._row - 1, FIRST_PERIOD + len(self._periods) - 1)
            self._page.set_h_pagebreaks(tops[1:])
        return curves

    @property
    def _periods(self) -> range:
        life = max(len(plan.result.designs[plan.name].periods or ()) for plan in self._plans)
        return range(min(plan.layout.first_period for plan in self._plans), life + 1)

    def _period_page(self, name: str, fourth: str) -> Any:
        plans = self._plans
        scenario = max(len(plan.subject.label) for plan in plans)
        line = max(len(heading_of(line)) for plan in plans for line in plan.layout.lines)
        case = max(len(title) for plan in plans for title in cases(plan.result).values())
        widths = min(max(scenario + 2, 12), 30), 13, min(max(line + 3, 38), 60), max(case + 1, 13)
        return period_page(self._writer, name, fourth, self._periods, widths)

    def _add(self, plan: _Plan, leader: int) -> Curve:
        """`leader` is the first row of the scenario's first statement."""
        writer, page, result, top = self._writer, self._page, plan.result, self._row
        first = FIRST_PERIOD + plan.layout.first_period - self._periods[0]
        page.write_row(top, LINE, [None] * (len(self._periods) + 2), writer.format(**_OPENING))
        writer.text(page, top, LINE, "Inputs", **_OPENING)
        about = " ".join((about_timing(result.study), about_mean(result, plan.layout)))
        page.write_comment(top, LINE, about.strip(), {"x_scale": 2.5, "y_scale": 1.5})
        self._row += 1
        rate, about = (
            result.study.economics.discount_rate,
            "Type another rate. The plan stays as it was made.",
        )
        self._add_input("Discount rate per period", rate, about, _RATES, top - leader)
        inputs = Inputs(
            address(top + 1, TOTAL, fixed=True), self._add_cases(plan, first, top - leader)
        )
        mean = result.designs[plan.name].statement(result.study, "mean")
        assert mean is not None
        rows = StatementRows(writer, page, self._row, first, plan.layout, mean, inputs)
        rows.write()
        self._row = rows.end + 1
        for row in range(top, self._row):
            for place, label in enumerate(plan.labels):
                writer.text(page, row, place, label, **_OPENING if row == top else FAINT)
        line = plan.layout.lines[-1]
        row, _, last = rows.cells_of(line)
        return Curve(plan.subject, plan.name, line.unit.name, row, last)

    def _add_input(
        self, title: str, value: float | str, about: str, validation: dict[str, Any], behind: int
    ) -> None:
        """It follows the input that is so many rows above, if any."""
        writer, page, row = self._writer, self._page, self._row
        traits = {"num_format": "0.00%", "align": "right"}
        writer.text(page, row, LINE, title)
        if behind:
            leader = address(row - behind, TOTAL)
            page.write_formula(row, TOTAL, f"={leader}", writer.format(**traits), value)
            about = "It follows the yellow cell of this scenario's first design."
        else:
            page.write(row, TOTAL, value, writer.format(**traits | _INPUT))
            page.data_validation(row, TOTAL, row, TOTAL, validation)
        writer.text(page, row, TOTAL + 1, about, **FAINT, indent=1)
        self._row += 1

    def _add_cases(self, plan: _Plan, first: int, behind: int) -> Callable[[Amount, int], str]:
        """Gives the maker of formulas that pick a line of the chosen case from the data."""
        titles = cases(plan.result)
        if len(titles) == 1:
            return lambda *_: ""

        def block(top: int, column: int) -> str:
            ends = (address(row, column, fixed=True) for row in (top, top + len(titles) - 1))
            return f"'{DATA}'!{':'.join(ends)}"

        listed, case = block(self._data_row, TOTAL), address(self._row, TOTAL)
        choice = {"validate": "list", "source": f"={listed}"}
        self._add_input("Case", titles["mean"], "Choose from the list.", choice, behind)
        place, style = (
            address(self._row, TOTAL, fixed=True),
            self._writer.format(**FAINT, num_format="#,##0"),
        )
        self._writer.text(self._page, self._row, LINE, "Place of the case in the data", **FAINT)
        self._page.write_formula(self._row, TOTAL, f"=MATCH({case},{listed},0)", style, 1)
        self._row += 1
        tops = self._add_data(plan, first)
        return lambda given, column: f"INDEX({block(tops[given], column)},{place})"

    def _add_data(self, plan: _Plan, first: int) -> dict[Amount, int]:
        """A block for each given line, with a row for each case. Gives the blocks' first rows.

        An IRR has a block too: the guess that takes a spreadsheet to the right root.
        """
        writer, result, layout, titles = self._writer, plan.result, plan.layout, cases(plan.result)
        given: list[Amount] = [line for line in layout.lines if line.is_given]
        given += [figure for figure in layout.figures if figure.rule == "irr"]
        tops = {each: self._data_row + place * len(titles) for place, each in enumerate(given)}
        self._data_row += len(given) * len(titles)
        for place, (case, title) in enumerate(titles.items()):
            writer.progress.check()
            statement = result.designs[plan.name].statement(result.study, case)
            assert statement is not None
            for each, top in tops.items():
                cells: Sequence[Cell]
                if isinstance(each, Line):
                    heading, cells = heading_of(each), layout.cells(each, statement)
                else:
                    heading, cells = f"{each.title}, first guess", [first_guess(each, statement)]
                for column, label in enumerate((*plan.labels, heading, title)):
                    writer.text(self._data, top + place, column, label)
                style = writer.format(**number_traits(each.unit))
                self._data.write_row(
                    top + place, first, [stored(c, each.unit) for c in cells], style
                )
        return tops
