"""The commands that sweep a scenario, choose a cluster and check a result."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import check_result
from mineplan_gui.app.state.context import Context
from mineplan_gui.figures.notes import of_the_plan
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.planning import DESIGNS, DesignName

if TYPE_CHECKING:
    from mineplan_gui.app.sweeps.dialog import SweepDialog
    from mineplan_gui.planning.verification import Check

_OUTCOMES = {"passed": "Passed", "failed": "FAILED", "skipped": "Skipped", "note": "Note"}


class SweepAndCheckCommands:
    """The commands for sweeps, clusters and checks. `run` runs the current scenario."""

    def __init__(self, context: Context, parent: QWidget, run: Callable[[], None]) -> None:
        self._context, self._parent, self._run = context, parent, run
        self.sweep_dialog: SweepDialog | None = None

    def sweep(self) -> None:
        if self.sweep_dialog is None:
            from mineplan_gui.app.sweeps.dialog import SweepDialog  # not needed at the start

            self.sweep_dialog = SweepDialog(self._context, self._run, self._parent)
        self.sweep_dialog.present()

    def choose_cluster(self) -> None:
        dialogs.choose_cluster_address(self._parent, self._context.preferences)
        self._context.changed.emit()

    def close(self) -> None:
        if self.sweep_dialog:
            self.sweep_dialog.close()

    def check_result(self) -> None:
        if result := self._context.result:
            done = partial(self._show_checks, result.study.name, one_plan(result))
            self._context.solver.submit(
                "check", partial(check_result, result), done, stage="Checking"
            )

    def _show_checks(self, name: str, plan: DesignName | None, checks: list[Check]) -> None:
        failed = any(check.outcome == "failed" for check in checks)
        verdict = (
            "a check failed. Do not rely on this result." if failed else "no check found a fault."
        )
        lines = [f"{_OUTCOMES[check.outcome]}: {check.title}\n{check.detail}" for check in checks]
        if plan and not failed:  # a fault is told of either design, as the result files hold both
            others = [f"{design} design" for design in DESIGNS if design != plan]
            lines = [of_the_plan(line) for line in lines if not any(o in line for o in others)]
        icon = QMessageBox.Icon.Critical if failed else QMessageBox.Icon.Information
        dialogs.tell(
            self._parent, "Check this result", "\n\n".join([f"{name}: {verdict}", *lines]), icon
        )
