"""The question of which scenarios go into a report or a workbook."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QVBoxLayout, QWidget

from mineplan_gui.app.widgets.controls import plain_label
from mineplan_gui.planning.project import Project, Scenario


class ScenarioDialog(QDialog):
    def __init__(
        self, parent: QWidget, title: str, project: Project, scenarios: Sequence[Scenario]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._scenarios, self.list = scenarios, QListWidget()
        for place, scenario in enumerate(scenarios):
            is_stale = project.status(scenario) == "stale"
            self.list.addItem(scenario.name + " (out of date)" * is_stale)
            is_wanted = not is_stale or scenario.id == project.current_id
            state = Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked
            self.list.item(place).setCheckState(state)
        standard = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.list.itemChanged.connect(
            lambda: self.buttons.button(standard.Ok).setEnabled(bool(self.chosen))
        )
        layout = QVBoxLayout(self)
        for widget in (plain_label("Include these scenarios:"), self.list, self.buttons):
            layout.addWidget(widget)

    @property
    def chosen(self) -> list[Scenario]:
        return [
            scenario
            for place, scenario in enumerate(self._scenarios)
            if self.list.item(place).checkState() == Qt.CheckState.Checked
        ]
