"""The pages that are one chart with a few choices, and what all pages with a chart share."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label, row
from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Feed, Movement
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.tables.schedule import METHODS, about_aims, gap_sentence
from mineplan_gui.figures.view_settings import STEPPINGS, Dig, Subject

PRESS_RUN = "The pits appear here when a run (F5) has finished."
NO_MODEL = "There is no block model to show yet."
_SCHEDULE_CHARTS = {
    "tonnes": "Tonnes by phase",
    "feed": "Feed and grade",
    "benches": "Benches by period",
}


class ChartPage(ContextWidget):
    """The base of pages that have a row of controls above a chart."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = ChartView(context.charts)

    def lay_out(self, *controls: QWidget | None) -> QVBoxLayout:
        return column(self, row(*controls), self.view, spacing=0)


def chosen_element(choice: Choice, subject: Subject) -> str:
    """Offer the model's elements, if there is a choice. A model of values has none."""
    choice.offer({name: name for name in subject.model.grades})
    choice.setVisible(choice.count() > 1)
    return choice.value or ""


class RiskPage(ChartPage):
    """The page of risk profiles, by period or by phase."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.by = Choice("By period or by phase", chosen=self._choose)
        self.element = Choice("Element", chosen=self.schedule_refresh)
        self.cumulative = QCheckBox("Running totals")
        self._wants_phases = False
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


class GradeTonnagePage(ChartPage):
    """The page of grade-tonnage curves, for the whole model or a pit."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.scope = Choice("Which rock", chosen=self.schedule_refresh)
        self.element = Choice("Element", chosen=self.schedule_refresh)
        self.lay_out(self.scope, self.element, None)

    def refresh(self) -> None:
        subjects = self.context.viewing.subjects()
        if not subjects:
            self.view.show_message(NO_MODEL)
            return
        pits = {
            place: f"Inside the pit: {each.title}"
            for place, each in enumerate(subjects)
            if each.result
        }
        self.scope.offer({None: "The whole model", **pits})
        subject = subjects[self.scope.value or 0]
        inputs = subject, chosen_element(self.element, subject), self.scope.value is not None
        self.view.show_chart(inputs, partial(GradeTonnage.of, *inputs), self.context.ink)


class SchedulePage(ChartPage):
    """The page of schedule charts: tonnes moved, feed and grade, and benches by period."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = Choice("What the chart shows", _SCHEDULE_CHARTS, chosen=self.schedule_refresh)
        self.process = Choice("Process", chosen=self.schedule_refresh)
        self.element = Choice("Element", chosen=self.schedule_refresh)
        self.gap = plain_label(faint=True, wrap=True)
        self.gap.setContentsMargins(8, 0, 8, 2)
        self.view.clicked.connect(self._select)
        self.lay_out(self.chart, self.process, self.element, None).addWidget(self.gap)

    def refresh(self) -> None:
        designed = [subject for subject in self.context.viewing.subjects() if subject.result]
        subjects = [subject for subject in designed if subject.steps("period")]
        aims = [about_aims(subject.result) for subject in subjects[:1] if subject.result]
        self.gap.setText(" ".join([_about_gaps(subjects), *aims]).strip())
        self.chart.setEnabled(bool(subjects))
        if not subjects or self.chart.value != "feed":
            self.process.hide()
            self.element.hide()
        if subjects:
            chart = self._chosen_chart(subjects)
            self.view.show_chart(chart, lambda _: chart, self.context.ink)
        elif any(subject.steps("phase") for subject in designed):
            self.view.show_message(NO_SCHEDULE)
        else:
            self.view.show_message("No pit pays." if designed else PRESS_RUN)

    def _chosen_chart(self, subjects: list[Subject]) -> Chart:
        dig = self.context.viewing.look.dig
        if self.chart.value != "feed":
            return (Movement if self.chart.value == "tonnes" else BenchesByPeriod)(subjects, dig)
        self.process.offer({name: name for name in subjects[0].study.economics.processes})
        self.process.setVisible(self.process.count() > 1)
        element = chosen_element(self.element, subjects[0])
        return Feed(subjects, dig, self.process.value or "", element)

    def _select(self, _plot: str, x: float, _y: float) -> None:
        self.context.viewing.select(Dig("period", max(round(x), 1)))


def _about_gaps(subjects: list[Subject]) -> str:
    """A line for each subject, or one for all if they have the same to say."""
    said = [
        gap_sentence(subject.result, subject.design_name) or METHODS["sequential"]
        for subject in subjects
        if subject.result
    ]
    if len(set(said)) == 1:
        return said[0]
    return "\n".join(f"{each.title}: {text}" for each, text in zip(subjects, said, strict=True))
