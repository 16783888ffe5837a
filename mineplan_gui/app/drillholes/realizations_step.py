"""The last step: the realizations, and whether to trust them."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from mineplan_gui.app.drillholes.step import Edit, Step
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.simulation_checks import SimulationChecks
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage

_WAITING = "The checks appear here once the realizations are simulated."


class RealizationsStep(Step):
    """The step in which the realizations are simulated and checked."""

    title, stage = "Realizations", Stage.SIMULATED

    def __init__(self, edit: Edit, context: Context) -> None:
        super().__init__(edit)
        self._count, self._seed = self._new_list(), self._new_list()
        for fields in self.lists:
            fields.setFixedWidth(30 * self.fontMetrics().averageCharWidth())
        self.checks, self._room = SimulationChecks(context), QWidget()
        self._waiting = controls.plain_label(_WAITING, faint=True)
        self._waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        controls.column(self._room, self.checks, self._waiting)
        top = controls.row(self._count, self._seed, None, margins=(6, 0, 0, 0), spacing=30)
        controls.column(self, top, self._room, margins=(0, 10, 0, 0), stretch=self._room)

    def show_trial(self, draft: HoleDraft, trial: HoleTrial) -> None:
        super().show_trial(draft, trial)
        self._count.show_specs(self._specs("simulation.realizations"), self.context)
        self._seed.show_specs(self._specs("simulation.seed"), self.context)
        source = trial.source if trial.has_realizations_of(draft) else None
        self.checks.setVisible(source is not None)
        self._waiting.setVisible(source is None)
        if source and self.isVisible():
            self.checks.show_model(source.model, {n: draft.grade_unit(n) for n in draft.assays})
