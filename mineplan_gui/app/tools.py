"""Commands that act on what is shown: viewpoints, checks and sweeps."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import check_result
from mineplan_gui.app.sweeps.cluster_address import choose_cluster_address

if TYPE_CHECKING:
    from mineplan_gui.app.sweeps.dialog import SweepDialog
    from mineplan_gui.app.window import Window
    from mineplan_gui.planning.verification import Check

_OUTCOMES = {"passed": "Passed", "failed": "FAILED", "skipped": "Skipped", "note": "Note"}


class Tools:
    def __init__(self, window: "Window") -> None:
        self._window, self._context = window, window.context
        self.sweep_dialog: SweepDialog | None = None

    def sweep(self) -> None:
        if self.sweep_dialog is None:
            from mineplan_gui.app.sweeps.dialog import SweepDialog  # not needed at the start

            run = self._window.runner.run_current
            self.sweep_dialog = SweepDialog(self._context, run, self._window)
        self.sweep_dialog.present()

    def choose_cluster(self) -> None:
        choose_cluster_address(self._window, self._context.preferences)
        self._context.changed.emit()

    def close(self) -> None:
        if self.sweep_dialog:
            self.sweep_dialog.close()

    def check_result(self) -> None:
        if result := self._context.result:
            done = partial(self._show_checks, result.study.name)
            self._context.solver.submit(
                "check", partial(check_result, result), done, stage="Checking"
            )

    def look_from(self, name: str | None) -> None:
        self._window.pages.setCurrentWidget(self._window.scene)
        self._window.scene.show_standard_view(name)

    def toggle_orthographic(self) -> None:
        if view := self._window.scene.view:
            view.toggle_orthographic()

    def toggle_axes(self) -> None:
        if view := self._window.scene.view:
            view.shows_axes = not view.shows_axes
            view.update()

    def save_viewpoint(self) -> None:
        view, project = self._window.scene.view, self._context.project
        if view and project:
            suggested = f"Viewpoint {len(project.viewpoints) + 1}"
            if name := dialogs.ask_for_name(self._window, "Save viewpoint", suggested):
                self._context.workspace.set_viewpoint(name, view.viewpoint)

    def go_to_viewpoint(self, name: str) -> None:
        view, project = self._window.scene.view, self._context.project
        if view and project:
            self._window.pages.setCurrentWidget(self._window.scene)
            view.look_through(next(each.camera for each in project.viewpoints if each.name == name))

    def delete_viewpoint(self, name: str) -> None:
        self._context.workspace.set_viewpoint(name, None)

    def _show_checks(self, name: str, checks: list["Check"]) -> None:
        failed = any(check.outcome == "failed" for check in checks)
        verdict = (
            "a check failed. Do not rely on this result." if failed else "no check found a fault."
        )
        lines = [f"{_OUTCOMES[check.outcome]}: {check.title}\n{check.detail}" for check in checks]
        icon = QMessageBox.Icon.Critical if failed else QMessageBox.Icon.Information
        dialogs.tell(
            self._window, "Check this result", "\n\n".join([f"{name}: {verdict}", *lines]), icon
        )
