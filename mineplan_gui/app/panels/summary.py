"""The first sight of a result: its headline, key figures and spread of NPVs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QMessageBox, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.pages.charts import PRESS_RUN, STILL_REFINING
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import (
    FLUSH,
    column,
    keep_text_whole,
    plain_label,
    push_button,
    row,
)
from mineplan_gui.figures import summary
from mineplan_gui.figures.charts.npv_spread import npv_spread
from mineplan_gui.figures.notes import notes_on
from mineplan_gui.figures.palette import DESIGN_COLOURS
from mineplan_gui.figures.shown_designs import design_title, leading_design, shown_designs
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.figures.tables.margins import in_percent
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.pit_design import design_findings
from mineplan_gui.planning.result import Result

_KEY_FIGURES = 4
_ROW_GAP = 3
_SIDE_LETTERS = (36, 90)  # the least and greatest width of what stands beside the figures
_ONE_REALIZATION = (
    "This model has one realization, so it cannot show how sure these figures are. With your "
    "drillholes, Mineplan can simulate many, and design for all of them."
)


class SummaryPanel(ContextWidget):
    """The answer in brief. `simulate` leads to making realizations from drillholes."""

    def __init__(self, context: Context, simulate: Callable[[], None]) -> None:
        super().__init__(context)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.headline = _enlarged(plain_label(wrap=True, selectable=True), 1.2)
        self.remark = plain_label(faint=True, wrap=True, selectable=True)
        self.explain = push_button("Explain", self._explain, "What lies behind these figures")
        self.simulate = push_button("Make realizations from drillholes…", simulate)
        self.spread, self._offer = ChartView(context.charts), QWidget()
        column(self._offer, plain_label(_ONE_REALIZATION, wrap=True), self.simulate, None)
        letter = self.fontMetrics().averageCharWidth()
        for side in (self.spread, self._offer):
            side.setMinimumWidth(_SIDE_LETTERS[0] * letter)
            side.setMaximumWidth(_SIDE_LETTERS[1] * letter)
        self._grid = QGridLayout()
        self._grid.setHorizontalSpacing(14)
        self._grid.setVerticalSpacing(0)
        self._shown: Result | None = None
        words, last = QWidget(), row(self.remark, self.explain, margins=FLUSH, stretch=self.remark)
        column(words, self.headline, self._grid, last, None, spacing=5)
        whole = row(words, self.spread, self._offer, margins=(10, 6, 10, 2), spacing=12)
        for place, share in enumerate((2, 1, 1)):
            whole.setStretch(place, share)
        self.setLayout(whole)
        keep_text_whole(words)

    def refresh(self) -> None:
        context = self.context
        result = None if context.is_refining else context.result
        chart = result and npv_spread(result)
        self.spread.setVisible(chart is not None)
        if chart:
            self.spread.show_chart(chart, lambda _: chart, context.ink)
        self._offer.setVisible(bool(result and result.has_pit and not chart))
        self.explain.setVisible(bool(result and result.has_pit))
        self.headline.setText(summary.headline(result) if result else "")
        self.headline.setVisible(result is not None)
        if result:
            self.remark.setText(_remark(result))
        else:
            self.remark.setText(
                STILL_REFINING if context.is_refining else PRESS_RUN * bool(context.project)
            )
        if result is not self._shown:
            self._shown = result
            self._fill(result)

    def _explain(self) -> None:
        if result := self.context.result:
            reasons = [
                *summary.about_the_designs(result),
                *findings(result),
                *design_findings(result),
            ]
            icon = QMessageBox.Icon.NoIcon
            dialogs.tell(self.window(), "Behind these figures", "\n\n".join(reasons), icon)

    def _fill(self, result: Result | None) -> None:
        while item := self._grid.takeAt(0):
            if label := item.widget():
                label.hide()
                label.deleteLater()
        names = shown_designs(result) if result and result.has_pit else {}
        for place, name in enumerate(names):
            assert result is not None
            top = 1 + 3 * place
            self._grid.setRowMinimumHeight(top + 2, _ROW_GAP)
            if len(names) > 1:
                title = _enlarged(plain_label(design_title(result, name)), 1.0)
                title.setStyleSheet(f"color: {DESIGN_COLOURS[name]}")
                self._grid.addWidget(title, top, 0)
            figures = summary.key_figures(result, name)[:_KEY_FIGURES]
            for across, figure in enumerate(figures, len(names) > 1):
                value = plain_label(figure.value, selectable=True)
                detail = plain_label(figure.detail, faint=True)
                detail.setAlignment(Qt.AlignmentFlag.AlignTop)
                if not place:
                    self._grid.addWidget(plain_label(figure.label, faint=True), 0, across)
                self._grid.addWidget(_enlarged(value, 1.6 if len(names) == 1 else 1.1), top, across)
                self._grid.addWidget(detail, top + 1, across)


def _remark(result: Result) -> str:
    if not result.has_pit:
        return next((note for note in notes_on(result) if note.startswith("No pit pays")), "")
    name = leading_design(result)
    outlook, marginal = Outlook.of(result, name), ""
    if outlook.is_thin and (change := outlook.price_change):
        marginal = f"A fall in prices of {in_percent(change)} would leave no NPV."
    rest = summary.with_ramps(result), marginal, summary.both_readings(result)
    return " ".join(filter(None, [*summary.left_out(result, name), *rest]))


def _enlarged(label: QLabel, times: float) -> QLabel:
    font = label.font()
    font.setPointSizeF(font.pointSizeF() * times)
    font.setBold(True)
    label.setFont(font)
    return label
