"""A design's cash-flow statement and its key figures, as tables and in words."""

from collections.abc import Sequence
from typing import NamedTuple

from mineplan_gui.figures.shown_designs import design_title
from mineplan_gui.figures.tables.line_table import LineTable, Style
from mineplan_gui.figures.tables.results import STATISTICS
from mineplan_gui.figures.tables.schedule import unscheduled
from mineplan_gui.figures.tables.statement_lines import Indicator, Layout, Line
from mineplan_gui.figures.tables.table import PLAIN, Cell, Column, Table, Unit
from mineplan_gui.figures.wording import titled
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.statement import Case, Statement
from mineplan_gui.settings.study import Study

KEY_FIGURES = "Key figures"


class _Row(NamedTuple):
    """One row of a statement's table. Its cells are the total and then the periods."""

    title: str
    unit: Unit
    cells: Sequence[Cell]
    style: Style
    help: str = ""


def cases(result: Result) -> dict[Case, str]:
    """With their titles. Where there is one realization, the mean stands for it."""
    count = result.model.realizations
    if count == 1:
        return {"mean": "The model"}
    named: dict[Case, str] = {"mean": STATISTICS["mean"], "etype": STATISTICS["etype"]}
    return named | {number: f"Realization {number}" for number in range(1, count + 1)}


def heading_of(line: Line | Indicator) -> str:
    return line.unit.heading(line.title)


def statement_table(
    result: Result, name: DesignName, case: Case, *, with_figures: bool = True
) -> Table:
    """Lines down the side; the total and then the periods across. The key figures come last."""
    table_title = titled(result, name, "cash flow")
    if (statement := result.designs[name].statement(result.study, case)) is None:
        return unscheduled(table_title, result, name)
    layout, rows = Layout.of(result), []
    periods = range(layout.first_period, len(statement.times))
    blank = [None] * len(periods)
    for title, lines in layout.sections.items():
        rows.append(_Row(title, PLAIN, [None, *blank], "heading"))
        for line in lines:
            cells = [line.total(statement), *layout.cells(line, statement)]
            rows.append(_Row(heading_of(line), line.unit, cells, line.style, line.help))
    note = ""
    if with_figures:
        rows.append(_Row(KEY_FIGURES, PLAIN, [None, *blank], "heading"))
        for figure in layout.figures:
            cells_of_figure = [figure.cell(statement), *blank]
            rows.append(
                _Row(heading_of(figure), figure.unit, cells_of_figure, "plain", figure.help)
            )
        about = about_mean(result, layout) if case == "mean" else ""
        note = f"{_headline(layout, statement)} {about}".strip()
    titles, units, by_row, styles, helps = zip(*rows, strict=True)
    headings = ["Total", *(f"Period {period}" for period in periods)]
    columns = [Column("Line", PLAIN, titles)]
    for heading, by_line in zip(headings, zip(*by_row, strict=True), strict=True):
        columns.append(Column(heading, PLAIN, by_line, row_units=units))
    return LineTable(table_title, columns, note, styles=styles, helps=helps)


def indicator_table(result: Result, names: Sequence[DesignName]) -> Table:
    """The figures of some scheduled designs side by side, with what each figure is."""
    layout = Layout.of(result)
    figures, units = layout.figures, [figure.unit for figure in layout.figures]
    columns = [Column.of("Figure", PLAIN, map(heading_of, figures))]
    for name in names:
        statement = result.designs[name].statement(result.study, "mean")
        assert statement is not None
        cells = [figure.cell(statement) for figure in figures]
        columns.append(Column(design_title(result, name), PLAIN, cells, row_units=units))
    columns.append(Column.of("What it is", PLAIN, (figure.help for figure in figures)))
    return Table("Returns and unit costs", columns, about_mean(result, layout))


def about_mean(result: Result, layout: Layout) -> str:
    """Where the mean's figures are not those of mean grades, or the mean of the figures."""
    if result.model.realizations == 1:
        return ""
    clauses = ["tax is the mean of the realizations' taxes"] * bool(result.study.economics.tax.rate)
    if any(figure.rule == "irr" for figure in layout.figures):
        clauses.append("IRR and payback are those of the mean cash flow")
    return f"The mean's {'; its '.join(clauses)}." if clauses else ""


def about_timing(study: Study) -> str:
    capital = " Period 0 is the start of period 1." * bool(study.economics.initial_capital)
    return (
        f"Costs are negative. Cash is discounted from each period's {study.schedule.discounting}."
        + capital
    )


def _headline(layout: Layout, statement: Statement) -> str:
    """The key figures in a few sentences, one for each NPV and each unit cost."""
    economics, sentences = statement.economics, list[list[str]]()
    for figure in layout.figures:
        cell = figure.cell(statement)
        text = cell if isinstance(cell, str) else figure.unit.with_name(cell)
        text = "none" if figure.unit.text(cell) == "–" else text.replace(" ", "\N{NO-BREAK SPACE}")
        if figure.rule == "npv":
            rate = f" at {100 * economics.discount_rate:g} %" * (not sentences)
            sentences.append([f"{figure.title} {text}{rate}"])
        elif figure.rule != "unit cost":
            sentences[-1].append(f"{'IRR' if figure.rule == 'irr' else 'payback'} {text}")
        else:
            per = figure.unit.name.removeprefix(economics.currency) * (text != "none")
            holds = figure.help[0].lower() + figure.help[1:].partition(", per ")[0]
            sentences.append([f"{figure.title} {text}{per} ({holds})"])
    return " ".join(f"{', '.join(clauses)}." for clauses in sentences)
