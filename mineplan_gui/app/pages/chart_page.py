"""What the pages with a chart have in common."""

from PySide6.QtWidgets import QVBoxLayout, QWidget

from mineplan_gui.app.state.context import Context, Follower
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, row
from mineplan_gui.figures.view_settings import Subject

PRESS_RUN = "The pits appear here when a run (F5) has finished."
NO_MODEL = "There is no block model to show yet."


class ChartPage(Follower):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = ChartView(context.charts)

    def lay_out(self, *controls: QWidget | None) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(row(*controls))
        layout.addWidget(self.view)


def chosen_element(choice: Choice, subject: Subject) -> str:
    """Offer the model's elements, if there is a choice. A model of values has none."""
    choice.offer({name: name for name in subject.model.grades})
    choice.setVisible(choice.count() > 1)
    return choice.value or ""
