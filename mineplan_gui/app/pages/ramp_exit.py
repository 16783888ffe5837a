"""The strip under the 3D view with which a click fixes where the ramp leaves the pit."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets import controls
from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.ground import on_the_ground
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study import Study


class RampExitBar(QWidget):
    """The buttons that set and clear `pit_design.exit`. It is hidden without `pit_design`."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.choose = controls.push_button(
            "Fix the ramp's exit", lambda: None, "Then click the ground or the pit"
        )
        self.choose.setCheckable(True)
        self.clear = controls.push_button(
            "Clear", lambda: self._edit(None, "Clear the ramp's exit"), "Leave it to the search"
        )
        self.label = controls.plain_label(faint=True)
        controls.take_any_width(self.label)
        self.setLayout(controls.row(self.choose, self.clear, self.label, stretch=self.label))
        self._escape = QShortcut(QKeySequence(Qt.Key.Key_Escape), self, enabled=False)
        self._escape.activated.connect(lambda: self.choose.setChecked(False))
        self.choose.toggled.connect(self._escape.setEnabled)
        self.choose.toggled.connect(self._explain)

    @property
    def marker(self) -> Floats | None:
        """The exit in the settings, which the result in sight may not have followed yet."""
        model, place = self._context.model, self._place
        return on_the_ground(model, *place) if model and place else None

    def refresh(self) -> None:
        project = self._context.project
        has_designs = bool(project and self._context.model and project.current.study.pit_design)
        self.setVisible(has_designs)
        self.choose.setChecked(has_designs and self.choose.isChecked())
        self.clear.setEnabled(self._place is not None)
        self._explain()

    def fix_at(self, world: Floats) -> None:
        self.choose.setChecked(False)
        self._edit([round(float(each), 1) for each in world[:2]], "Fix the ramp's exit")

    @property
    def _place(self) -> tuple[float, float] | None:
        return _exit_of(self._context.project.current.study) if self._context.project else None

    def _explain(self) -> None:
        place, result = self._place, self._context.result
        text = "The exit goes where the ramp costs least."
        if place:
            text = f"Near {place[0]:,.0f} E, {place[1]:,.0f} N."
        if result and _exit_of(result.study) != place:
            text += " Run to move the ramp."
        if self.choose.isChecked():
            text = "Click where the ramp should leave the pit. Esc cancels."
        self.label.setText(text)

    def _edit(self, place: list[float] | None, description: str) -> None:
        if project := self._context.project:
            study = with_values(project.current.study, {("pit_design", "exit"): place})
            self._context.workspace.edit(study, description)


def _exit_of(study: Study) -> tuple[float, float] | None:
    return study.pit_design.exit if study.pit_design else None
