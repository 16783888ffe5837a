"""The pages that are one chart with a few choices, and what all pages with a chart share."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label, row
from mineplan_gui.figures.charts.canvas import Chart
from mineplan_gui.figures.charts.feed import Chances, Feed, FeedBySource, StockpileLevels
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage
from mineplan_gui.figures.charts.risk_profiles import RiskProfileChart
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Movement
from mineplan_gui.figures.plant import PlantFigures
from mineplan_gui.figures.tables.feed import ABOUT_CHANCES
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.tables.schedule import about_aims, gap_sentence, method_sentence
from mineplan_gui.figures.view_settings import STEPPINGS, Dig, Subject
from mineplan_gui.model.units import element_label

PRESS_RUN = "The results appear here when a run (F5) has finished."
STILL_REFINING = (
    "The pits and shells are solved, and drawn in 3D and Sections with plain phases. The phases "
    "are still being refined, and the figures follow when the run has finished."
)
NO_MODEL = "There is no block model to show yet."
_BASES = {False: "Cut-off in grade", True: "Cut-off in NSR"}
_SCHEDULE_CHARTS = {
    Movement: "Tonnes by phase",
    Feed: "Feed and grade",
    FeedBySource: "Feed by source",
    StockpileLevels: "Stockpiles",
    Chances: "Chance of missing a limit",
    BenchesByPeriod: "Benches by period",
}


class ChartPage(ContextWidget):
    """The base of pages that have a row of controls above a chart."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = ChartView(context.charts)

    def lay_out(self, *controls: QWidget | None, stretch: QWidget | None = None) -> QVBoxLayout:
        return column(self, row(*controls, stretch=stretch), self.view, spacing=0)


def chosen_element(choice: Choice, subject: Subject) -> str:
    """Offer the model's elements, if there is a choice. A model of values has none."""
    choice.offer({name: element_label(name) for name in subject.model.grades})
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
        self.basis = Choice("What the cut-off is in", _BASES, chosen=self.schedule_refresh)
        self.lay_out(self.scope, self.element, self.basis, None)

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
        self.basis.setVisible(bool(subject.model.grades))
        by_nsr = self.basis.value and bool(subject.model.grades)
        make = partial(GradeTonnage.of, *inputs, by_nsr=by_nsr)
        self.view.show_chart((inputs, by_nsr), make, self.context.ink)


class SchedulePage(ChartPage):
    """The page of schedule charts: what is mined in each period, and where it goes."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = Choice("What the chart shows", _charts_for([]), chosen=self.schedule_refresh)
        self.process = Choice("Process", chosen=self.schedule_refresh)
        self.element = Choice("Element", chosen=self.schedule_refresh)
        self.gap = plain_label(faint=True, wrap=True)
        self.gap.setContentsMargins(8, 0, 8, 2)
        self.view.clicked.connect(self._select)
        self.lay_out(self.chart, self.process, self.element, None).addWidget(self.gap)

    def refresh(self) -> None:
        designed = [subject for subject in self.context.viewing.subjects() if subject.result]
        subjects = [subject for subject in designed if subject.steps("period")]
        plants = [plant for s in subjects if (plant := PlantFigures.of(s.result, s.design_name))]
        if subjects:  # so that the choices outlast a scenario that has not been run
            self.chart.offer(_charts_for(plants))
            self.process.offer({name: name for plant in plants for name in plant.processes})
        self.chart.setEnabled(bool(subjects))
        kind = self.chart.value if subjects else None
        aims = [about_aims(subject.result) for subject in subjects[:1] if subject.result]
        words = " ".join([_about_gaps(subjects), *aims]).strip()
        self.gap.setText(ABOUT_CHANCES if kind is Chances else words)
        self.process.setVisible(kind in (Feed, FeedBySource) and self.process.count() > 1)
        if kind is not Feed:
            self.element.hide()
        if subjects:
            chart = self._chosen_chart(subjects)
            self.view.show_chart(chart, lambda _: chart, self.context.ink)
        elif any(subject.steps("phase") for subject in designed):
            self.view.show_message(NO_SCHEDULE)
        else:
            self.view.show_message("No pit pays." if designed else PRESS_RUN)

    def _chosen_chart(self, subjects: list[Subject]) -> Chart:
        kind, dig, process = self.chart.value, self.context.viewing.look.dig, self.process.value
        if kind is Feed:
            return Feed(subjects, dig, process, chosen_element(self.element, subjects[0]))
        return FeedBySource(subjects, dig, process) if kind is FeedBySource else kind(subjects, dig)

    def _select(self, _plot: str, x: float, _y: float) -> None:
        self.context.viewing.select(Dig("period", max(round(x), 1)))


def _charts_for(plants: list[PlantFigures]) -> dict[type, str]:
    """Those that have something to show."""
    has_stock = any(plant.stockpiles for plant in plants)
    has_limits = any(plant.chances() for plant in plants)
    is_wanted = {FeedBySource: has_stock, StockpileLevels: has_stock, Chances: has_limits}
    return {kind: title for kind, title in _SCHEDULE_CHARTS.items() if is_wanted.get(kind, True)}


def _about_gaps(subjects: list[Subject]) -> str:
    """A line for each subject, or one for all if they have the same to say."""
    said = [
        gap_sentence(subject.result, subject.design_name) or method_sentence(subject.result.study)
        for subject in subjects
        if subject.result
    ]
    if len(set(said)) == 1:
        return said[0]
    return "\n".join(f"{each.title}: {text}" for each, text in zip(subjects, said, strict=True))
