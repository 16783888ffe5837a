"""The bar that says what the pictures compare."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QAction

from mineplan_gui.app.scenario_runner import ScenarioRunner
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.state.viewing import Side, has_one_plan
from mineplan_gui.app.widgets.controls import FLUSH, Choice, action_button, plain_label, row
from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.scenarios import Project

_NARROWEST_LETTERS = 10


class ComparisonPicker(ContextWidget):
    """The toolbar's choice of the designs to compare, with a warning if one is out of date."""

    def __init__(self, context: Context, runner: ScenarioRunner, modes: Sequence[QAction]) -> None:
        super().__init__(context)
        self._runner = runner
        context.solver.changed.connect(self.schedule_refresh)
        show, self._modes = context.viewing.show_side, list(map(action_button, modes))
        self.sides = (
            Choice("What the left view shows", letters=16, chosen=partial(show, 0)),
            Choice("What the right view shows", letters=16, chosen=partial(show, 1)),
        )
        for side in self.sides:  # else a warning pushes all this off a small screen's toolbar
            side.setMinimumWidth(_NARROWEST_LETTERS * self.fontMetrics().averageCharWidth())
        self._joint = plain_label("and", faint=True)
        self.warning = plain_label()
        self.warning.setStyleSheet(
            "background: rgba(230, 159, 0, 70); border-radius: 3px; padding: 2px 6px"
        )
        choices = (self.sides[0], self._joint, self.sides[1])
        self.setLayout(row(*self._modes, *choices, self.warning, None, margins=FLUSH))

    def refresh(self) -> None:
        project, view = self.context.project, self.context.viewing.view
        can_compare, shown = self.context.viewing.can_compare, self.context.viewing.sides_shown
        for place, (choice, side) in enumerate(zip(self.sides, shown, strict=False)):
            choice.offer(_choices(project, side, place))
            choice.show_value(side)
            choice.setEnabled(bool(project and (project.results or self.context.viewing.preview)))
        for widget in (*self._modes, self.sides[0]):
            widget.setVisible(can_compare)
        for widget in (self._joint, self.sides[1]):
            widget.setVisible(can_compare and view.mode != "single")
        seen = [project.find(s.scenario_id) or project.current for s in shown] if project else []
        stale = [each for each in seen if project and project.status(each) == "stale"]
        is_coming = all(map(self._runner.will_run, stale))
        self.warning.setText("Updating…" if is_coming else "Out of date: press Run")
        self.warning.setToolTip("The settings have changed since this result was made.")
        self.warning.setVisible(bool(stale))
        if self.context.viewing.is_provisional:
            self.warning.setText("Phases still being refined…")
            self.warning.setToolTip(
                "The pits and shells are drawn as solved, with plain phases. The refined phases, "
                "and their charts and tables, follow when the run has finished."
            )
            self.warning.show()


def _choices(project: Project | None, side: Side, place: int) -> dict[Side, str]:
    """The current scenario's designs, and then each scenario's by name."""
    choices = {Side(design): design.capitalize() for design in DESIGNS}
    if project and has_one_plan(project, None):
        choices = {Side(side.design): "No other" if place else "This scenario"}
    if project and (len(project.scenarios) > 1 or side.scenario_id):
        for each in project.scenarios:
            if has_one_plan(project, each.id):
                choices[Side(side.design, each.id)] = each.name
            else:
                choices |= {Side(design, each.id): f"{each.name}: {design}" for design in DESIGNS}
    return choices
