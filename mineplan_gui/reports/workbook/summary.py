"""The first sheet: each scenario's answer and concerns, its key figures, and links to the rest."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mineplan_gui import __version__
from mineplan_gui.figures.concerns.all_concerns import concerns
from mineplan_gui.figures.shown_designs import shown_as
from mineplan_gui.figures.summary import both_readings, headline
from mineplan_gui.figures.tables import findings
from mineplan_gui.figures.tables.table import GAIN, PLAIN, RATIO, Column, Table, Unit, grade_heading
from mineplan_gui.figures.wording import after_tax, capitalised
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import placeholder_note
from mineplan_gui.reports.workbook.stacking import DESIGN, SCENARIO, Part, stacked
from mineplan_gui.reports.workbook.subjects import ReportedScenario
from mineplan_gui.reports.workbook.writer import (
    FAINT,
    LINE_HEIGHT,
    TITLE,
    Placed,
    Writer,
    column_widths,
    line_count,
    set_widths,
)

SUMMARY = "Summary"
_PERCENTS = {10: "less", 90: "more"}
_TEXT_WIDTH = 125  # in characters
_CONCERN = {"font_color": "#A4262C"}
_STALE = "Out of date: the settings or the model changed after this run."


def worth_titles(subjects: Sequence[ReportedScenario], result: Result) -> list[str]:
    """Of the mean, P10 and P90. All NPVs share them, and so do all undiscounted values."""
    solved = filter(None, (subject.result for subject in subjects))
    alike = [each for each in solved if each.has_schedule == result.has_schedule]
    taxed = after_tax(*(each.study for each in alike))
    short, figure = (
        ("NPV", f"NPV{taxed}") if result.has_schedule else ("value", "undiscounted value")
    )
    if all(each.model.realizations == 1 for each in alike):
        return [capitalised(figure)]
    return [f"Mean {figure}", *(f"P{percent} {short}" for percent in _PERCENTS)]


class SummarySheet:
    """It is begun first and ended last, for its charts and links refer to the other sheets."""

    def __init__(self, writer: Writer, subjects: Sequence[ReportedScenario]) -> None:
        self._writer, self.page, self.row = writer, writer.page(SUMMARY), 0
        table = stacked("Key figures", list(_key_figures(subjects)))
        widths = column_widths([table], 30) or [30]
        widths[0] = max(widths[0], 18)
        while sum(widths[1:]) < _TEXT_WIDTH:
            widths.append(12)
        self._last = next(n for n in range(len(widths)) if sum(widths[1 : n + 1]) >= _TEXT_WIDTH)
        self._width = sum(widths[1 : self._last + 1])
        set_widths(self.page, widths)
        self.page.hide_gridlines(2)
        self.page.fit_to_pages(1, 1)
        for subject in subjects:
            self._add_answer(subject)
        self.figures: Placed | None = None
        if table.row_count:
            self.figures = writer.table(self.page, self.row, table, widths)
            self.page.autofilter(self.row, 0, self.row + table.row_count, len(table.columns) - 1)
            self.row += table.row_count + 2

    def add_links(self, sheets: Mapping[str, str]) -> None:
        """To each sheet, with what it holds."""
        self._writer.text(self.page, self.row, 0, "The other sheets", **TITLE)
        for name, about in sheets.items():
            self.row += 1
            self._writer.link(self.page, self.row, 0, name, f"'{name}'!A1")
            self._writer.text(self.page, self.row, 1, about)
        self._writer.text(
            self.page, self.row + 2, 0, f"Written by Mineplan {__version__}.", **FAINT
        )

    def _add_answer(self, subject: ReportedScenario) -> None:
        result, top = subject.result, self.row
        self._add_sentence(headline(result) if result else "It has not been run.", TITLE)
        cautions = [_STALE * subject.is_stale, placeholder_note(subject.scenario)]
        if result:
            self._add_sentence(both_readings(result), FAINT)
            cautions += [concern.text for concern in concerns(result)]
        for caution in cautions:
            self._add_sentence(caution, _CONCERN)
        self.page.merge_range(top, 0, self.row, 0, "")
        traits = {"bold": True, "font_size": 13, "valign": "top", "text_wrap": True}
        self._writer.text(self.page, top, 0, subject.scenario.name, **traits)
        self.row += 1

    def _add_sentence(self, text: str, traits: Mapping[str, Any]) -> None:
        if text:
            scale = traits.get("font_size", 11) / 11
            self.page.merge_range(self.row, 1, self.row, self._last, "")
            self._writer.text(self.page, self.row, 1, text, **traits, text_wrap=True, valign="top")
            # A spreadsheet does not fit a row's height to merged cells.
            lines = line_count(text, 1.1 * self._width / scale**2)
            self.page.set_row(self.row, LINE_HEIGHT * scale * lines + 1)
            self.row += 1


def _key_figures(subjects: Sequence[ReportedScenario]) -> Iterator[Part]:
    solved = [(subject, subject.result) for subject in subjects if subject.result]
    kinds = [_kind(result) for _, result in solved]
    # Those that compare stand together, as their chart needs.
    for subject, result in sorted(solved, key=lambda each: kinds.index(_kind(each[1]))):
        for name, title in subject.designs.items():
            columns = list(_worth_columns(result, name, *worth_titles(subjects, result)))
            if subject is not solved[0][0]:
                columns += _against_first(solved[0][1], result, name)
            columns += _size_columns(result, name)
            yield Part({SCENARIO: subject.label, DESIGN: title}, Table("", columns))


def _kind(result: Result) -> tuple[str, bool]:
    """Worths compare only in one currency, and both with a schedule or both without."""
    return result.study.economics.currency, result.has_schedule


def _one(title: str, unit: Unit, figure: float, about: str = "") -> Column:
    return Column.of(title, unit, [figure], about)


def _worth_columns(result: Result, name: DesignName, mean: str, *ends: str) -> Iterator[Column]:
    design, money = result.designs[name], findings.money_unit(result)
    yield _one(mean, money, design.worth)
    if result.model.realizations > 1:
        for (percent, side), title in zip(_PERCENTS.items(), ends, strict=True):
            about = f"One realization in ten is worth {side} than this."
            yield _one(title, money, design.outcomes.percentile(percent)[0], about)


def _against_first(first: Result, result: Result, name: DesignName) -> Iterator[Column]:
    base = first.designs[shown_as(first, name)].worth
    if _kind(first) == _kind(result) and base:
        about = "The change in worth from the same design of the first scenario"
        yield _one("Against first", GAIN, (result.designs[name].worth - base) / abs(base), about)


def _size_columns(result: Result, name: DesignName) -> Iterator[Column]:
    design, tonnes = result.designs[name], findings.tonnes_unit(result)
    whole = design.phases.total()
    about = "All that pays to process. The schedule counts only what is fed or stocked."
    yield _one("Ore in the pit", tonnes, whole.ore.mean[0], about)
    for element, sold in result.study.economics.elements.items():
        if element in whole.grade_tonnes:
            grade = whole.feed_grade(element).mean[0]
            yield _one(*grade_heading(element, sold.grade_unit, grade), grade)
    for element, metal in design.metal.items():
        yield _one(*findings.whole_metal_heading(result, element), metal.mean[0])
    yield _one("Rock", tonnes, whole.tonnes[0])
    yield _one("Strip ratio", RATIO, findings.overall_strip_ratio(design))
    yield _one("Phases", PLAIN, len(design.phases))
    if design.periods:
        yield _one("Life", Unit("periods"), len(design.periods))
