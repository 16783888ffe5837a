"""The page of schedules."""

from mineplan_gui.app.pages.chart_page import PRESS_RUN, ChartPage, chosen_element
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice, plain_label
from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Feed, Movement
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.tables.schedule import METHODS, about_aims, gap_sentence
from mineplan_gui.figures.view_settings import Dig, Subject

_CHARTS = {"tonnes": "Tonnes by phase", "feed": "Feed and grade", "benches": "Benches by period"}


class SchedulePage(ChartPage):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart, self.process = Choice("What the chart shows"), Choice("Process")
        self.element = Choice("Element")
        self.chart.offer(_CHARTS)
        self.gap = plain_label(faint=True)
        self.gap.setWordWrap(True)
        self.gap.setContentsMargins(8, 0, 8, 2)
        for choice in (self.chart, self.process, self.element):
            choice.chosen.connect(self.schedule_refresh)
        self.view.clicked.connect(self._select)
        self.lay_out(self.chart, self.process, self.element, None)
        if layout := self.layout():
            layout.addWidget(self.gap)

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
