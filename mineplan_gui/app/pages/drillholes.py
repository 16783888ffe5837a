"""The page of a model that was simulated from drillholes."""

from collections.abc import Callable

from mineplan_gui.app.pages.charts import ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import column, push_button
from mineplan_gui.app.widgets.simulation_checks import SimulationChecks


class DrillholesPage(ChartPage):
    """The page of the verdict on the current model's simulation, and of its checks."""

    def __init__(self, context: Context, edit: Callable[[], object]) -> None:
        super().__init__(context)
        self.checks = SimulationChecks(context)
        self.view = self.checks.view
        self.change = push_button("Change…", edit, "Change how the holes are read and simulated")
        self.checks.controls.addWidget(self.change)
        column(self, self.checks)

    def refresh(self) -> None:
        project, model = self.context.project, self.context.model
        if project and model and model.simulation:
            self.checks.show_model(model, project.current.study.economics.grade_units)
        else:
            self.checks.clear("The checks appear here when the holes have been simulated.")
