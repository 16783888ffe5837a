"""The workbook's cash-flow statements, in live formulas over one sheet of every case's lines.

A formula is built only from cell addresses, numbers and the words of this file, never from a name
that a user gave. Each is stored with our own figure, for viewers that do not calculate.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mineplan_gui.figures.tables.line_table import Style
from mineplan_gui.figures.tables.statement import (
    KEY_FIGURES,
    about_mean,
    about_timing,
    cases,
    heading_of,
    statement_title,
)
from mineplan_gui.figures.tables.statement_lines import PERCENT, KeyFigure, Layout, Line
from mineplan_gui.figures.tables.table import PLAIN, Cell, Unit
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.statement import Statement
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook_layout import (
    FAINT,
    HEADING,
    HEADING_ROW,
    ROW_TRAITS,
    SheetWriter,
    number_format,
)

_DATA = "Cash flow data"
_RATE, _CASE = "$B$2", "$B$3"
_PERIOD_ROW = 4  # rows and columns count from 0 here
_TOTAL, _FIRST = 1, 2  # the columns of the total and of the first period
_DATA_FIRST = 3  # the data's first period, after its design, line and case
_INPUT = {"bg_color": "#FFF2CC", "font_color": "#0000FF", "border": 1}
_PERIOD = {"num_format": '"Period "0', "align": "right"}
_DASH = "–"
_Amount = Line | KeyFigure


@dataclass(frozen=True)
class StatementSheets:
    """A sheet for each scheduled design and, with several realizations, one for their data.

    The first has the discount rate and the case, which the second follows.
    """

    prefix: str
    subject: str
    result: Result

    @property
    def designs(self) -> list[DesignName]:
        return [name for name in DESIGNS if self.result.designs[name].schedule]

    @property
    def names(self) -> list[str]:
        titles = [statement_title(name) for name in self.designs]
        if titles and self.result.model.realizations > 1:
            titles.append(_DATA)
        return [self.prefix + title for title in titles]

    def write(self, writer: SheetWriter, names: Sequence[str], progress: Progress) -> None:
        if not names:
            return
        layout, pages = Layout.of(self.result), [writer.page(name) for name in names]
        data = _Data(writer, pages[-1], self, layout) if len(names) > len(self.designs) else None
        for page, name in zip(pages, self.designs, strict=False):
            if data:
                data.add(name, progress)
            sheet = _StatementSheet(writer, page, self.result, name, layout, data)
            writer.title(page, statement_title(name), self.subject)
            sheet.write(None if page is pages[0] else names[0])


class _Data:
    """The sheet of given lines: for each design and line, a block with a row for each case.

    An IRR has a block too: the guess that takes a spreadsheet to the right one of several roots.
    """

    def __init__(
        self, writer: SheetWriter, page: Any, sheets: StatementSheets, layout: Layout
    ) -> None:
        self._writer, self._page, self._result, self._layout = writer, page, sheets.result, layout
        self.cases = cases(self._result)
        self._tops: dict[tuple[DesignName, _Amount], int] = {}
        self._row = HEADING_ROW + 1
        life = max(len(design.periods or ()) for design in self._result.designs.values())
        periods = range(layout.first_period, life + 1)
        writer.title(page, _DATA, sheets.subject)
        about = "The cash-flow sheets pick their case from these rows. Do not sort them."
        writer.text(page, 1, 0, about, **FAINT)
        for place, heading in enumerate(("Design", "Line", "Case")):
            writer.text(page, HEADING_ROW, place, heading, **HEADING)
        page.write_row(HEADING_ROW, _DATA_FIRST, periods, writer.format(**HEADING | _PERIOD))
        for place, width in enumerate((14, _title_width(layout), 25)):
            page.set_column(place, place, width)
        page.set_column(_DATA_FIRST, _DATA_FIRST + len(periods) - 1, 13)
        page.freeze_panes(HEADING_ROW + 1, _DATA_FIRST)
        page.repeat_rows(HEADING_ROW)

    def add(self, name: DesignName, progress: Progress) -> None:
        design, layout = self._result.designs[name], self._layout
        given: list[_Amount] = [line for line in layout.lines if line.is_given]
        given += [figure for figure in layout.figures if figure.rule == "irr"]
        for place, each in enumerate(given):
            self._tops[name, each] = self._row + place * len(self.cases)
        self._row += len(given) * len(self.cases)
        for place, (case, title) in enumerate(self.cases.items()):
            progress.check()
            statement = design.statement(self._result.study, case)
            assert statement is not None
            for each in given:
                cells: Sequence[Cell]
                if isinstance(each, Line):
                    heading, cells = heading_of(each), layout.cells(each, statement)
                else:
                    heading, cells = f"{each.title}, first guess", [_guess(each, statement)]
                self._add_row(
                    self._tops[name, each] + place,
                    (name.capitalize(), heading, title),
                    [_stored(cell, each.unit) for cell in cells],
                    each.unit,
                )

    def _add_row(self, row: int, labels: Sequence[str], cells: Sequence[Cell], unit: Unit) -> None:
        for place, label in enumerate(labels):
            self._writer.text(self._page, row, place, label)
        style = self._writer.format(**_number_traits(unit))
        self._page.write_row(row, _DATA_FIRST, cells, style)

    @property
    def titles(self) -> str:
        """The range of the cases' titles."""
        return self._block(HEADING_ROW + 1, _DATA_FIRST - 1)

    def range_of(self, name: DesignName, given: _Amount, place: int) -> str:
        """Of all the cases, in the period at this place."""
        return self._block(self._tops[name, given], _DATA_FIRST + place)

    def _block(self, top: int, column: int) -> str:
        ends = (_address(row, column, fixed=True) for row in (top, top + len(self.cases) - 1))
        return f"'{self._page.name}'!{':'.join(ends)}"


class _StatementSheet:
    """One design's sheet: the inputs, the key figures, the lines, and the workings below them."""

    def __init__(
        self,
        writer: SheetWriter,
        page: Any,
        result: Result,
        name: DesignName,
        layout: Layout,
        data: _Data | None,
    ) -> None:
        self._writer, self._page, self._result, self._name = writer, page, result, name
        self._layout, self._data = layout, data
        statement = result.designs[name].statement(result.study, "mean")
        assert statement is not None
        self._mean = statement
        self._periods = range(layout.first_period, len(statement.times))
        self._last = _FIRST + len(self._periods) - 1
        self._rows: dict[_Amount | str, int] = {}
        sections: dict[str, Sequence[_Amount]] = {KEY_FIGURES: layout.figures, **layout.sections}
        for title, amounts in sections.items():
            for each in (title, *amounts):
                self._rows[each] = _PERIOD_ROW + 1 + len(self._rows)
        self._end = _PERIOD_ROW + len(self._rows)
        about = about_timing(result.study), about_mean(result, layout)
        self._notes = list(filter(None, about))
        self._workings = self._end + len(self._notes) + 2  # the last row that they have taken
        self._case_place = ""

    def write(self, leader: str | None) -> None:
        """`leader` is the sheet whose inputs this one follows."""
        writer, page = self._writer, self._page
        self._add_inputs(leader)
        writer.text(page, _PERIOD_ROW, 0, "Line", **HEADING)
        writer.text(page, _PERIOD_ROW, _TOTAL, "Total", **HEADING, align="right")
        page.write_row(_PERIOD_ROW, _FIRST, self._periods, writer.format(**HEADING | _PERIOD))
        for each, row in self._rows.items():
            if isinstance(each, str):
                self._add_title(row, each, "heading")
            elif isinstance(each, Line):
                self._add_line(row, each)
            else:
                self._add_figure(row, each)
        for row, note in enumerate(self._notes, self._end + 2):
            writer.text(page, row, 0, note, **FAINT)
        page.set_column(0, 0, _title_width(self._layout))
        page.set_column(_TOTAL, _TOTAL, 25 if self._data else 13)
        page.set_column(_FIRST, self._last, 12)
        page.freeze_panes(_PERIOD_ROW + 1, _FIRST)
        page.print_area(0, 0, self._end + len(self._notes) + 1, max(self._last, _FIRST + 7))
        page.repeat_rows(_PERIOD_ROW)
        page.repeat_columns(0)
        page.fit_to_pages(math.ceil(len(self._periods) / 16), 1)

    def _add_inputs(self, leader: str | None) -> None:
        rate = {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1}
        rate["error_message"] = "Give a rate from 0% to 100%, such as 8%."
        inputs: list[tuple[str, str, float | str, str, dict[str, Any]]] = [
            (
                _RATE,
                "Discount rate per period",
                self._result.study.economics.discount_rate,
                "Type another rate here. The plan stays as it was made.",
                rate,
            )
        ]
        if self._data:
            choice = {"validate": "list", "source": f"={self._data.titles}"}
            inputs.append(
                (_CASE, "Case", self._data.cases["mean"], "Choose from the list.", choice)
            )
            place = f"MATCH({_CASE},{self._data.titles},0)"
            row = self._add_working("Place of the case in the data")
            self._put(row, _TOTAL, place, 1.0, PLAIN)
            self._case_place = _address(row, _TOTAL, fixed=True)
        traits = {"num_format": "0.00%", "align": "right"}
        for row, (address, title, value, about, validation) in enumerate(inputs, 1):
            self._writer.text(self._page, row, 0, title, bold=True)
            if leader:
                about, style = f"It is set on the sheet {leader}.", self._writer.format(**traits)
                self._page.write_formula(row, _TOTAL, f"='{leader}'!{address}", style, value)
            else:
                self._page.write(row, _TOTAL, value, self._writer.format(**traits | _INPUT))
                self._page.data_validation(row, _TOTAL, row, _TOTAL, validation)
            self._writer.text(self._page, row, _FIRST, about, **FAINT, indent=1)

    def _add_title(self, row: int, title: str, style: Style) -> None:
        self._writer.text(self._page, row, 0, title, **ROW_TRAITS[style])
        blanks = [None] * self._last
        self._page.write_row(row, _TOTAL, blanks, self._writer.format(**ROW_TRAITS[style]))

    def _add_working(self, title: str) -> int:
        """Gives its row."""
        if self._workings == self._end + len(self._notes) + 2:
            self._workings += 1
            self._add_title(self._workings, "Workings", "heading")
        self._workings += 1
        self._writer.text(self._page, self._workings, 0, title)
        return self._workings

    def _add_line(self, row: int, line: Line) -> None:
        self._add_title(row, heading_of(line), line.style)
        if line.help:
            self._page.write_comment(row, 0, line.help, {"x_scale": 1.6})
        for column, cell in enumerate(self._layout.cells(line, self._mean), _FIRST):
            if cell is not None:
                self._put(row, column, self._in_period(line, column), cell, line.unit, line.style)
        if (total := line.total(self._mean)) is not None:
            self._put(row, _TOTAL, self._over_life(line), total, line.unit, line.style)

    def _add_figure(self, row: int, figure: KeyFigure) -> None:
        style: Style = "subtotal" if figure.rule == "npv" else "plain"
        self._add_title(row, heading_of(figure), style)
        self._put(row, _TOTAL, self._of_figure(figure), figure.cell(self._mean), figure.unit, style)
        traits = ROW_TRAITS[style] | FAINT | {"bold": False, "indent": 1}
        self._writer.text(self._page, row, _FIRST, figure.help, **traits)

    def _put(
        self, row: int, column: int, formula: str, cell: Cell, unit: Unit, style: Style = "plain"
    ) -> None:
        """Without a formula, the number itself."""
        look = self._writer.format(**ROW_TRAITS[style] | _number_traits(unit))
        if formula:
            self._page.write_formula(row, column, f"={formula}", look, _stored(cell, unit))
        else:
            self._page.write(row, column, _stored(cell, unit), look)

    def _at(self, line: Line, column: int) -> str:
        return _address(self._rows[line], column)

    def _across(self, line: Line) -> str:
        return f"{self._at(line, _FIRST)}:{self._at(line, self._last)}"

    def _picked(self, given: _Amount, place: int) -> str:
        """Empty where there is only one case."""
        if self._data is None:
            return ""
        return f"INDEX({self._data.range_of(self._name, given, place)},{self._case_place})"

    def _in_period(self, line: Line, column: int) -> str:
        parts = [self._at(part, column) for part in line.parts]
        if line.is_given:
            return self._picked(line, column - _FIRST)
        if line.rule == "sum":
            rows = [self._rows[part] for part in line.parts]
            is_block = rows == list(range(rows[0], rows[-1] + 1))
            return f"SUM({parts[0]}:{parts[-1]})" if is_block else "+".join(parts)
        if line.rule == "ratio":
            return _divided(parts[0], parts[1], _scale(line, *line.parts))
        if line.rule == "product":
            return "*".join(parts)
        if line.rule == "running":
            return parts[0] if column == _FIRST else f"{self._at(line, column - 1)}+{parts[0]}"
        period = self._periods[column - _FIRST]
        time, lead = _address(_PERIOD_ROW, column), period - self._mean.times[period]
        return f"1/(1+{_RATE})^" + (f"({time}-{lead:g})" if lead else time)

    def _over_life(self, line: Line) -> str:
        if line.rule == "ratio":
            return self._in_period(line, _TOTAL)
        if line.rule == "grade":
            weighted = f"SUMPRODUCT({self._across(line)},{self._across(line.parts[0])})"
            return _divided(weighted, self._at(line.parts[0], _TOTAL), 1.0)
        return f"SUM({self._across(line)})"

    def _of_figure(self, figure: KeyFigure) -> str:
        if figure.rule == "npv":
            return f"SUMPRODUCT({','.join(map(self._across, figure.parts))})"
        if figure.rule == "irr":
            return self._irr(figure)
        if figure.rule == "payback":
            return self._payback(figure)
        paid, *costs = figure.parts
        spent = "+".join(self._at(line, _TOTAL) for line in costs)
        return _divided(f"-({spent})", self._at(paid, _TOTAL), _scale(figure, costs[0], paid))

    def _irr(self, figure: KeyFigure) -> str:
        """IRR() takes even steps of time, which capital at time zero may break."""
        cash, times = figure.parts[0], self._mean.times
        guess = self._picked(figure, 0)
        row = self._add_working(f"{figure.title}, first guess")
        self._put(row, _TOTAL, guess, _guess(figure, self._mean), figure.unit)
        guess = _address(row, _TOTAL)
        if self._layout.first_period or times[1] == 1:
            rate = f"IRR({self._across(cash)},{guess})"
        elif times[1] == 0:
            rate = f"IRR({self._add_steps(cash, 1, 'from time zero')},{guess})"
        else:
            rate = f"(1+IRR({self._add_steps(cash, 2, 'by half period')},SQRT(1+{guess})-1))^2-1"
        return f'IF(ISNUMBER({guess}),{rate},"{_DASH}")'

    def _add_steps(self, cash: Line, per_period: int, how: str) -> str:
        """A working of the cash flow at even steps of time. Gives its range."""
        row, flows = self._add_working(f"{cash.title}, {how}"), cash.read(self._mean)
        steps = np.rint(self._mean.times * per_period).astype(int)
        for step in range(steps[-1] + 1):
            periods = np.flatnonzero(steps == step).tolist()
            formula = "+".join(self._at(cash, _FIRST + period) for period in periods)
            self._put(row, _FIRST + step, formula, float(flows[periods].sum()), cash.unit)
        return f"{_address(row, _FIRST)}:{_address(row, _FIRST + steps[-1])}"

    def _payback(self, figure: KeyFigure) -> str:
        (cash, balance), first = map(self._across, figure.parts), self._layout.first_period
        periods = f"{_address(_PERIOD_ROW, _FIRST)}:{_address(_PERIOD_ROW, self._last)}"
        owing = np.flatnonzero(figure.parts[1].read(self._mean) < 0).max(initial=0)
        row = self._add_working(f"{figure.title}, last period owing")
        self._put(row, _TOTAL, f"SUMPRODUCT(MAX(({balance}<0)*{periods}))", float(owing), PLAIN)
        last = _address(row, _TOTAL)
        place = last + "+1" * (not first)
        repaid = f"{last}-INDEX({balance},{place})/INDEX({cash},{last}+{2 - first})"
        final = self._at(figure.parts[1], self._last)
        return f'IF(MIN({balance})>=0,0,IF({final}<0,"never",{repaid}))'


def _address(row: int, column: int, *, fixed: bool = False) -> str:
    from xlsxwriter.utility import xl_rowcol_to_cell  # type: ignore[import-untyped]

    return str(xl_rowcol_to_cell(row, column, fixed, fixed))


def _divided(above: str, below: str, scale: float) -> str:
    change = f"*{scale:.0f}" if scale > 1 else f"/{1 / scale:.0f}" if scale < 1 else ""
    return f'IF({below}>0,{above}/{below}{change},"{_DASH}")'


def _scale(ratio: _Amount, above: Line, below: Line) -> float:
    """What takes the quotient of two lines' cells to the unit of their ratio."""
    return _divisor(above.unit) / _divisor(below.unit) / _divisor(ratio.unit)


def _divisor(unit: Unit) -> float:
    """A percentage is held as a fraction, as a spreadsheet's own are."""
    return 1.0 if unit is PERCENT else unit.divisor


def _stored(cell: Cell, unit: Unit) -> Cell:
    if cell is None or isinstance(cell, str):
        return cell
    return cell / _divisor(unit) + 0.0 if math.isfinite(cell) else _DASH


def _number_traits(unit: Unit) -> dict[str, Any]:
    return {"num_format": "0.0%" if unit is PERCENT else number_format(unit), "align": "right"}


def _guess(irr: KeyFigure, statement: Statement) -> float:
    return round(float(irr.cell(statement)), 2)


def _title_width(layout: Layout) -> int:
    longest = max(len(heading_of(line)) for line in layout.lines)
    return min(max(longest + 3, 36), 70)
