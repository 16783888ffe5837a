"""The summary's charts. They are Excel's own, and are drawn from the cells of the sheets."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mineplan_gui.figures.palette import DESIGN_COLOURS, LIGHT, SHARED_COLOUR, category_colour
from mineplan_gui.figures.shown_designs import design_phrase, leading_design
from mineplan_gui.figures.tables.results import STATISTICS
from mineplan_gui.planning.result import Result
from mineplan_gui.reports.workbook.cash_flow import CASH_FLOW, Curve
from mineplan_gui.reports.workbook.stacking import DESIGN, SCENARIO, STATISTIC
from mineplan_gui.reports.workbook.statement_cells import FIRST_PERIOD
from mineplan_gui.reports.workbook.subjects import ReportedScenario
from mineplan_gui.reports.workbook.summary import SummarySheet, worth_titles
from mineplan_gui.reports.workbook.tables import ORE_MINED, SCHEDULE, SHELLS
from mineplan_gui.reports.workbook.writer import Placed, Writer, address

_SIZE = {"width": 520, "height": 310}  # in pixels
_ROWS = 16  # that a chart covers
_FONT = {"size": 9, "bold": False, "color": LIGHT.text}
_ORE = category_colour(1)
_SHELL_LINES = {"Best": 3, "Specified": 6, "Worst": 7}  # with the numbers of their colours
_MOST_CURVES = 6  # with more, each scenario shows only its leading design


def add_charts(
    writer: Writer,
    summary: SummarySheet,
    subjects: Sequence[ReportedScenario],
    tables: Mapping[str, Placed],
    curves: Sequence[Curve],
) -> None:
    """Two abreast. They are of the first scenario with a pit, and of those that compare with it."""
    solved = ((each, each.result) for each in subjects if each.result and each.result.has_pit)
    if not (summary.figures and (first := next(solved, None))):
        return
    maker = _Charts(writer.workbook, *first, is_alone=len(subjects) == 1)
    charts = [*maker.worth(summary.figures, *worth_titles(subjects, first[1])), *maker.cash(curves)]
    if SCHEDULE in tables:
        charts += maker.movement(tables[SCHEDULE])
    if SHELLS in tables:
        charts += maker.pit_by_pit(tables[SHELLS])
    for place, chart in enumerate(charts):
        options = {"x_offset": place % 2 * (_SIZE["width"] + 10), "object_position": 2}
        summary.page.insert_chart(summary.row + place // 2 * _ROWS, 0, chart, options)
    summary.row += (len(charts) + 1) // 2 * _ROWS + 1


class _Charts:
    """The maker of each chart, which gives none where there is nothing to draw."""

    def __init__(
        self, workbook: Any, subject: ReportedScenario, result: Result, *, is_alone: bool
    ) -> None:
        self._workbook, self._subject, self._result = workbook, subject, result
        self._named = "" if is_alone else f": {subject.label}"

    def worth(self, figures: Placed, mean: str, *percentiles: str) -> Iterator[Any]:
        """Of the scenarios that share the first one's measure and currency."""
        own = figures.rows({SCENARIO: self._subject.label})
        place = figures.place(mean, own)
        assert place is not None
        column = figures.table.columns[place]
        rows = [row for row, cell in enumerate(column.cells) if cell is not None]
        if len(rows) < 2:
            return
        _, top, _, bottom, _ = figures.cells(place, rows)
        names = [figures.sheet, top, int(not self._named), bottom, 1]
        designs = figures.table.columns[1].cells[rows[0] : rows[-1] + 1]
        colours = [
            DESIGN_COLOURS.get(str(each).lower(), DESIGN_COLOURS["stochastic"]) for each in designs
        ]
        ends = [end for title in percentiles if (end := figures.place(title, rows))]
        chart = self._chart(
            "column", column.title + ", with P10 and P90" * bool(ends), "", column.unit.name
        )
        points = [_filled(colour) for colour in colours]
        chart.add_series(_series(figures, place, rows, names) | {"points": points, "gap": 80})
        chart.set_legend({"none": True})
        if ends:
            ticks = self._workbook.add_chart({"type": "line"})
            marker = {"type": "long_dash", "size": 14, "border": {"none": True}} | _filled(
                LIGHT.text
            )
            for end in ends:
                ticks.add_series(
                    _series(figures, end, rows, names) | {"line": {"none": True}, "marker": marker}
                )
            chart.combine(ticks)
        yield chart

    def cash(self, curves: Sequence[Curve]) -> Iterator[Any]:
        """It follows the rate and the case that are chosen on the cash-flow sheet."""
        curves = [each for each in curves if each.unit == curves[0].unit]
        if len(curves) > _MOST_CURVES:
            curves = [
                c
                for c in curves
                if c.subject.result and c.design == leading_design(c.subject.result)
            ]
        if not curves:
            return
        chart = self._chart("line", "Cumulative discounted cash flow", "Period", curves[0].unit)
        labels, last = (
            list(dict.fromkeys(c.subject.label for c in curves)),
            max(c.last for c in curves),
        )
        for curve in curves:
            line = {"width": 2, "color": DESIGN_COLOURS[curve.design]}
            if len(labels) > 1:
                line["color"] = category_colour(labels.index(curve.subject.label) + 2)
                is_second = curve.design != next(iter(curve.subject.designs))
                line["dash_type"] = "square_dot" if is_second else "solid"
            name = (address(curve.row, place, fixed=True) for place in range(not self._named, 2))
            chart.add_series(
                {
                    "name": f"='{CASH_FLOW}'!{':'.join(name)}",
                    "categories": [CASH_FLOW, 0, FIRST_PERIOD, 0, last],
                    "values": [CASH_FLOW, curve.row, FIRST_PERIOD, curve.row, last],
                    "line": line,
                }
            )
        yield chart

    def movement(self, schedule: Placed) -> Iterator[Any]:
        name = leading_design(self._result)
        labels = {SCENARIO: self._subject.label, DESIGN: self._subject.designs[name]}
        rows = schedule.rows(labels | {STATISTIC: STATISTICS["mean"]})
        period, ore, waste = (schedule.place(t, rows) for t in ("Period", ORE_MINED, "Waste"))
        if period and ore and waste:
            title = f"Ore and waste in {design_phrase(self._result, name)}{self._named}"
            unit = schedule.table.columns[ore].unit.name
            chart = self._chart("column", title, "Period", unit, subtype="stacked")
            for place, colour in ((ore, _ORE), (waste, SHARED_COLOUR)):
                series = _series(schedule, place, rows, schedule.cells(period, rows))
                chart.add_series(series | _filled(colour) | {"gap": 40})
            yield chart

    def pit_by_pit(self, shells: Placed) -> Iterator[Any]:
        rows = shells.rows({SCENARIO: self._subject.label})
        colours = {shells.place(title, rows): number for title, number in _SHELL_LINES.items()}
        lines = {place: number for place, number in colours.items() if place}
        figure = "NPV" if lines else "Undiscounted value"
        if not lines and (value := shells.place("Value", rows)):
            lines = {value: _SHELL_LINES["Specified"]}
        factor, rock = (shells.place(title, rows) for title in ("Factor", "Rock"))
        if not (factor and rock and lines and len(rows) > 1):
            return
        columns, factors = shells.table.columns, shells.cells(factor, rows)
        title = "Pit by pit" + ", on the e-type model" * (self._result.model.realizations > 1)
        title += self._named
        chart = self._chart("column", title, "Revenue factor", columns[rock].heading, slant=-45)
        chart.add_series(
            _series(shells, rock, rows, factors) | _filled(SHARED_COLOUR) | {"gap": 40}
        )
        over = self._workbook.add_chart({"type": "line"})
        for place, number in lines.items():
            line = {"width": 2, "color": category_colour(number)}
            over.add_series(_series(shells, place, rows, factors) | {"line": line, "y2_axis": True})
        over.set_y2_axis(_axis(f"{figure} ({columns[next(iter(lines))].unit.name})"))
        chart.combine(over)
        yield chart

    def _chart(
        self, kind: str, title: str, across: str, up: str, slant: int = 0, **options: str
    ) -> Any:
        """`slant` is the angle of the labels across, where they would crowd."""
        chart = self._workbook.add_chart({"type": kind, **options})
        chart.set_title({"name": _literal(title), "name_font": _FONT | {"size": 11, "bold": True}})
        chart.set_x_axis(
            _axis(across) | {"label_position": "low", "num_font": _FONT | {"rotation": slant}}
        )
        grid = {"visible": True, "line": {"color": LIGHT.grid}}
        chart.set_y_axis(_axis(up) | {"major_gridlines": grid})
        chart.set_legend({"position": "bottom", "font": _FONT})
        chart.set_chartarea({"border": {"color": LIGHT.grid}})
        chart.set_size(_SIZE)
        chart.show_hidden_data()  # A filter on another sheet must not empty it.
        return chart


def _series(placed: Placed, place: int, rows: Sequence[int], categories: object) -> dict[str, Any]:
    name = [placed.sheet, placed.top, place]
    return {"name": name, "categories": categories, "values": placed.cells(place, rows)}


def _axis(title: str) -> dict[str, Any]:
    looks = {"name_font": _FONT, "num_font": _FONT, "line": {"color": SHARED_COLOUR}}
    return looks | {"name": _literal(title) or None, "num_format": "General"}


def _filled(colour: str) -> dict[str, Any]:
    return {"fill": {"color": colour}}


def _literal(text: str) -> str:
    """XlsxWriter takes a title that holds "!A1" for the address of a cell."""
    return "".join(filter(str.isprintable, text)).replace("!", "!\N{WORD JOINER}")
