"""Commands that act on what is shown: pictures, viewpoints, result files and checks."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMessageBox

from mineplan_gui.app import dialogs
from mineplan_gui.app.pages.chart_page import ChartPage
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic import write_bytes
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.formats.results import RESULT_FILES, check_destination, write_results
from mineplan_gui.planning.checks import Check, check_result
from mineplan_gui.progress import Progress

if TYPE_CHECKING:
    from mineplan_gui.app.window import Window

_OUTCOMES = {"passed": "Passed", "failed": "FAILED", "skipped": "Skipped", "note": "Note"}


def write_png(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_bytes(path, bytes(buffer.data().data()))


class Tools:
    def __init__(self, window: "Window") -> None:
        self._window, self._context = window, window.context

    def has_picture(self) -> bool:
        page, view = self._window.pages.currentWidget(), self._window.scene.view
        if isinstance(page, ChartPage):
            return page.view.picture is not None
        return view is not None and bool(view.stage.scenes)

    def save_screenshot(self) -> None:
        pages, view, project = self._window.pages, self._window.scene.view, self._context.project
        assert project is not None
        name = f"{project.current.name}, {pages.tabText(pages.currentIndex())}"
        if path := self._window.documents.choose_destination(
            "Save screenshot", name, "Pictures", ".png"
        ):
            page = pages.currentWidget()
            if isinstance(page, ChartPage):
                image = page.view.grab().toImage()
            elif view:
                image = view.grabFramebuffer()
            self._write(path, lambda _: write_png(image, path))

    def export_results(self) -> None:
        result, project = self._context.result, self._context.project
        folder = dialogs.folder_to_fill(
            self._window, "Folder for the result files", self._context.preferences
        )
        if not (result and project and folder):
            return
        model_files: list[Path] = []
        with suppress(InputError):  # a project does not need them
            model_files = select_files(result.study.model.path, project.folder)
        try:
            check_destination(folder, model_files)
        except InputError as error:
            self._context.report(error)
            return
        if dialogs.may_replace(self._window, *(folder / name for name in RESULT_FILES)):
            self._write(folder, partial(write_results, result, folder))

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

    def _write(self, path: Path, work: Callable[[Progress], None]) -> None:
        self._context.files.submit(
            path, work, lambda _: self._context.said.emit(f"Wrote {path}"), stage="Writing"
        )

    def _show_checks(self, name: str, checks: list[Check]) -> None:
        failed = any(check.outcome == "failed" for check in checks)
        verdict = (
            "a check failed. Do not rely on this result." if failed else "no check found a fault."
        )
        lines = [f"{_OUTCOMES[check.outcome]}: {check.title}\n{check.detail}" for check in checks]
        icon = QMessageBox.Icon.Critical if failed else QMessageBox.Icon.Information
        dialogs.tell(
            self._window, "Check this result", "\n\n".join([f"{name}: {verdict}", *lines]), icon
        )
