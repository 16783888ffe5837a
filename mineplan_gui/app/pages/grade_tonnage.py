"""The page of grade-tonnage curves."""

from functools import partial

from mineplan_gui.app.pages.chart_page import NO_MODEL, ChartPage, chosen_element
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice
from mineplan_gui.figures.charts.grade_tonnage import GradeTonnage


class GradeTonnagePage(ChartPage):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.scope, self.element = Choice("Which rock"), Choice("Element")
        self.scope.chosen.connect(self.schedule_refresh)
        self.element.chosen.connect(self.schedule_refresh)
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
