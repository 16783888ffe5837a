"""The page of risk profiles."""

from PySide6.QtWidgets import QCheckBox

from mineplan_gui.app.pages.chart_page import PRESS_RUN, ChartPage, chosen_element
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.view_settings import STEPPINGS, Dig


class RiskPage(ChartPage):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.by = Choice("By period or by phase")
        self.element = Choice("Element")
        self.cumulative = QCheckBox("Running totals")
        self._wants_phases = False
        self.by.chosen.connect(self._choose)
        self.element.chosen.connect(self.schedule_refresh)
        self.cumulative.toggled.connect(self.schedule_refresh)
        self.view.clicked.connect(self._select)
        self.lay_out(self.by, self.element, self.cumulative, None)

    def refresh(self) -> None:
        subjects = [subject for subject in self.context.viewing.subjects() if subject.result]
        has_periods = all(subject.steps("period") for subject in subjects)
        self.by.offer({False: "By period", True: "By phase"} if has_periods else {True: "By phase"})
        self.by.show_value(self._wants_phases)
        if not any(subject.steps("phase") for subject in subjects):
            self.element.hide()
            self.view.show_message("No pit pays." if subjects else PRESS_RUN)
            return
        element, dig = chosen_element(self.element, subjects[0]), self.context.viewing.look.dig
        chart = RiskProfileChart(subjects, dig, element, self.by.value, self.cumulative.isChecked())
        self.view.show_chart(chart, lambda _: chart, self.context.ink)

    def _choose(self, by_phase: bool) -> None:
        self._wants_phases = by_phase
        self.schedule_refresh()

    def _select(self, plot: str, x: float, _y: float) -> None:
        for by in STEPPINGS:
            if plot == by:
                self.context.viewing.select(Dig(by, max(round(x), 1)))
