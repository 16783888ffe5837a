"""The verdict on a simulation, and each of its checks in turn."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QStackedWidget, QWidget

from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label, row, scrolling, tinted
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import element_label

if TYPE_CHECKING:
    from mineplan_gui.figures.drillholes.selection import Selection
    from mineplan_gui.figures.drillholes.verdict import Verdict
    from mineplan_gui.figures.risk.topic import Answer

VERDICT = "Verdict"
_MARKS = ("Passed", "In doubt", "Failed")  # by level


class SimulationChecks(ContextWidget):
    """A widget that shows a simulated model's verdict, or the chart or table that is picked."""

    shown = Signal()  # another chart or table

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.verdict: Verdict | None = None
        self._model: BlockModel | None = None
        self._units: Mapping[str, str] = {}
        self._selections: dict[tuple[str, str], Selection] = {}
        self._inputs: object = None
        refresh = self.schedule_refresh
        self.check = Choice("Which check", {VERDICT: VERDICT}, chosen=refresh)
        self.element = Choice("Element", chosen=refresh)
        self.domain = Choice("Domain", letters=11, chosen=refresh)
        self.headline = plain_label(wrap=True, selectable=True)
        self.headline.setContentsMargins(10, 4, 6, 4)
        self.finding = plain_label(wrap=True, selectable=True)
        self.caption = plain_label(faint=True, wrap=True)
        for label in (self.finding, self.caption):
            label.setContentsMargins(8, 1, 8, 2)
        self.view, self.table_view = ChartView(context.charts), TableView()
        self._judgements = scrolling(QWidget(), sideways=False)
        self._stack = QStackedWidget()
        for part in (self.view, self.table_view, self._judgements):
            self._stack.addWidget(part)
        self.controls = row(self.check, self.element, self.domain, None)
        parts = self.controls, self.headline, self.finding, self._stack, self.caption
        column(self, *parts, spacing=0, stretch=self._stack)
        self._show_only(self.view)

    def show_model(self, model: BlockModel, grade_units: Mapping[str, str] | None = None) -> None:
        """Of a model that was simulated from drillholes. The units are by element."""
        units = dict(grade_units or {})
        if model is self._model and units == self._units:
            return
        self.clear("Checking the realizations…")
        self._model, self._units = model, units

        def judge(_: object) -> tuple[Verdict, list[Selection], list[str]]:
            from mineplan_gui.figures.drillholes import all_checks, selection, verdict  # slow

            titles = [VERDICT, *all_checks.CHARTS, *all_checks.TABLES]
            return verdict.verdict(model, units), selection.selections(model, units), titles

        self.context.charts.submit(self, judge, lambda found: self._show_verdict(*found))

    def clear(self, message: str) -> None:
        """Let go of the model, and show a message in place of its checks."""
        self.context.charts.cancel(self)
        self._model = self.verdict = self._inputs = None
        self._selections = {}
        self.view.show_message(message)
        self._show_only(self.view)

    def refresh(self) -> None:
        model, units, check = self._model, self._units, self.check.value
        if model is None or self.verdict is None:
            return
        from mineplan_gui.figures.drillholes.all_checks import CHARTS, TABLES

        element = self.element.value
        domains = [domain for name, domain in self._selections if name == element]
        self.domain.offer({domain: domain or "All domains" for domain in domains})
        self.element.setVisible(check in CHARTS and self.element.count() > 1)
        self.domain.setVisible(check in CHARTS and len(domains) > 1)
        chosen = self._selections.get((element, self.domain.value))
        if (inputs := (check, chosen, self.context.ink)) == self._inputs:
            return
        self._inputs, worker = inputs, self.context.charts
        if check in CHARTS and chosen:
            worker.submit(self, lambda _: CHARTS[check](chosen), self._show_answer)
        elif check in TABLES:
            worker.submit(self, lambda _: _labelled(TABLES[check](model, units)), self._show_table)
        else:
            worker.cancel(self)
            self._show_only(self._judgements)

    def _show_verdict(self, verdict: Verdict, every: list[Selection], titles: list[str]) -> None:
        self.verdict = verdict
        self._selections = {(each.element, each.domain): each for each in every}
        self.check.offer({title: title for title in titles})
        self.element.offer({each.element: element_label(each.element) for each in every})
        self.headline.setText(verdict.headline)
        self.headline.setStyleSheet(tinted(verdict.level))
        self._judgements.setWidget(_listing(verdict))
        self.refresh()

    def _show_answer(self, answer: Answer) -> None:
        if chart := answer.chart:
            self.view.show_chart(answer, lambda _: chart, self.context.ink)
            self._show_only(self.view, " ".join(answer.sentences), answer.caption)
        else:
            self.view.show_message(" ".join(answer.sentences))
            self._show_only(self.view)

    def _show_table(self, table: Table) -> None:
        self._show_only(self.table_view, table.note)
        self.table_view.show_table(table)

    def _show_only(self, part: QWidget, finding: str = "", caption: str = "") -> None:
        self._stack.setCurrentWidget(part)
        if part is not self.view:
            self.view.show_message("")
        self.headline.setVisible(part is self._judgements)
        for label, text in ((self.finding, finding), (self.caption, caption)):
            label.setText(_unbroken(text))
            label.setVisible(bool(text))
        self.check.setEnabled(self.verdict is not None)
        for choice in (self.element, self.domain) if self.verdict is None else ():
            choice.hide()
        self.shown.emit()


def _unbroken(text: str) -> str:
    return text.replace(" %", "\N{NO-BREAK SPACE}%")


def _labelled(table: Table) -> Table:
    """With settings named as the window names them."""
    label = cache(with_labels)
    columns = [
        replace(each, cells=[label(c) if isinstance(c, str) else c for c in each.cells])
        for each in table.columns
    ]
    return replace(table, columns=columns)


def _listing(verdict: Verdict) -> QWidget:
    """A row for each judgement, and the caveat."""
    from mineplan_gui.figures.drillholes.verdict import CAVEAT

    holder = QWidget()
    grid = QGridLayout(holder)
    grid.setColumnStretch(2, 1)
    grid.setHorizontalSpacing(10)
    for place, each in enumerate(verdict.judgements):
        mark = plain_label(_MARKS[each.level])
        mark.setStyleSheet(f"{tinted(each.level)} padding: 0 4px;")
        labels: list[QLabel] = [mark, plain_label(each.topic)]
        labels.append(plain_label(_unbroken(each.sentence), wrap=True, selectable=True))
        for across, label in enumerate(labels):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
            grid.addWidget(label, place, across)
    grid.addWidget(plain_label(CAVEAT, wrap=True), len(verdict.judgements), 0, 1, 3)
    grid.setRowStretch(len(verdict.judgements) + 1, 1)
    return holder
