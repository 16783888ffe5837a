"""The page of conceptual designs."""

from mineplan_gui.app.pages.charts import ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice, IconButton, plain_label
from mineplan_gui.app.widgets.zooming_view import ZoomingView
from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.charts.section import Zoom
from mineplan_gui.figures.tables.pit_design import CAVEAT
from mineplan_gui.figures.view_settings import Dig, Subject


class PitDesignPage(ChartPage):
    """The page that draws each design's benches and ramps in plan, at the end of one phase."""

    view: ZoomingView

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = ZoomingView(context.charts)
        self.view.zoomed.connect(self.schedule_refresh)
        self.phase = Choice("Which phase", chosen=self._select)
        self._generation = 0
        caveat = plain_label(CAVEAT, faint=True, wrap=True)
        fit = IconButton("fit", "Frame the pits", self._fit)
        self.lay_out(self.phase, caveat, fit, stretch=caveat)

    @property
    def subjects(self) -> list[Subject]:
        """Those that have designs. Without any, the page is out of sight."""
        return [each for each in self.context.viewing.subjects() if each.designed_pits]

    def refresh(self) -> None:
        if self._generation != self.context.workspace.generation:
            self._generation, self.view.zoom = self.context.workspace.generation, Zoom()
        if not (subjects := self.subjects):
            self.view.show_message("")
            return
        earlier = range(1, max(len(each.designed_pits) for each in subjects))
        self.phase.offer({number: f"Phase {number}" for number in earlier} | {None: "Final pit"})
        self.phase.setVisible(bool(earlier))
        dig = self.context.viewing.look.dig
        self.phase.show_value(dig.step if dig.by == "phase" and dig.step in earlier else None)
        chart = DesignPlans(subjects, self.phase.value, self.view.zoom)
        self.view.show_chart(chart, lambda _: chart, self.context.ink)

    def _select(self, phase: int | None) -> None:
        self.context.viewing.select(Dig("phase", phase))

    def _fit(self) -> None:
        self.view.zoom = Zoom()
        self.schedule_refresh()
