"""Commands that make pictures. They are drawn anew in the worker, not copied from the screen."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QTabWidget, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.pages.charts import ChartPage
from mineplan_gui.app.pages.sections import SectionPage
from mineplan_gui.app.pages.view_3d import ScenePage
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import FLUSH, Choice, plain_label, row
from mineplan_gui.arrays import AnyArray, Pixels
from mineplan_gui.progress import Progress

if TYPE_CHECKING:
    from mineplan_gui.reports.pictures import ChartPicture, ScenePicture

_ChartMaker = Callable[[Progress], "ChartPicture"]
_SIZES: dict[Pixels | None, str] = {
    (1280, 720): "Small (1280 × 720)",
    (1920, 1080): "Slide (1920 × 1080)",
    (3840, 2160): "4K (3840 × 2160)",
    (3508, 2480): "A4 page at 300 dpi (3508 × 2480)",
    None: "Another size",
}
_SMALLEST, _LARGEST = 320, 8000
_SLIDE, _SMALL = (1920, 1080), (1280, 720)
_PNG, _SVG = {".png": "PNG picture"}, {".svg": "SVG drawing"}


class SizeDialog(QDialog):
    """A dialog that asks for a picture's size, which it remembers under `purpose`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        buttons: Mapping[str, str],
        preferences: Preferences,
        purpose: str,
        usual: Pixels,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.answer = ""  # the key of the button pressed
        self.sizes = Choice("Size", _SIZES, chosen=self._fill)
        self.sides = [QSpinBox(minimum=_SMALLEST, maximum=_LARGEST, suffix=" px") for _ in "wh"]
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.rejected.connect(self.reject)
        for key, text in buttons.items():
            button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
            button.clicked.connect(lambda _checked=False, key=key: self._finish(key))
        form = QFormLayout(self)
        form.addRow("Size", self.sizes)
        pixels = row(self.sides[0], plain_label("×"), self.sides[1], None, margins=FLUSH)
        form.addRow("Pixels", pixels)
        form.addRow(plain_label("On white, with the legend and the scenario's name.", faint=True))
        form.addRow(self.buttons)
        self._preferences, self._key = preferences, f"{purpose} size"
        width, _, height = preferences.text(self._key, "").partition("x")
        is_remembered = width.isdecimal() and height.isdecimal()
        self._fill((int(width), int(height)) if is_remembered else usual)
        for side in self.sides:
            side.valueChanged.connect(self._name_size)

    @property
    def pixels(self) -> Pixels:
        return self.sides[0].value(), self.sides[1].value()

    def _fill(self, size: Pixels | None) -> None:
        for side, pixels in zip(self.sides, size or self.pixels, strict=True):
            side.setValue(min(pixels, _LARGEST))
        if size:
            self._name_size()

    def _name_size(self) -> None:
        self.sizes.show_value(self.pixels if self.pixels in _SIZES else None)

    def _finish(self, answer: str) -> None:
        self.answer = answer
        self._preferences.set(self._key, "{}x{}".format(*self.pixels))
        self.accept()


class Pictures:
    """The commands that save or copy the page in sight, or the 3D page, as a picture."""

    def __init__(self, context: Context, pages: QTabWidget, scene: ScenePage) -> None:
        self._context, self._pages, self._scene_page = context, pages, scene
        self._parent = pages.window()
        self._export = partial(context.export, stage="Drawing")

    def has_picture(self) -> bool:
        page = self._pages.currentWidget()
        if isinstance(page, SectionPage) and self._context.viewing.is_provisional:
            return False
        return page.view.picture is not None if isinstance(page, ChartPage) else self.has_scene()

    def has_scene(self) -> bool:
        view = self._scene_page.view
        return (
            view is not None
            and bool(view.stage.scenes)
            and not self._context.viewing.is_provisional
        )

    def save(self) -> None:
        from mineplan_gui.reports.pictures import write_png, write_svg

        chart = self._chart()  # now, as a run may change the page while a dialog is open
        buttons = {"save": "&Save…", "copy": "Cop&y"}
        answer, size = self._ask("Save picture", buttons, "picture", _SLIDE)
        if answer == "copy":
            self._copy(chart, size)
        kinds = _PNG | _SVG if chart else _PNG
        if answer != "save" or not (path := self._destination("Save picture", self._page, kinds)):
            return
        if chart and path.suffix.lower() == ".svg":
            self._export(path, lambda progress: write_svg(chart(progress), size, path))
        else:
            draw = self._drawing(chart, size)
            self._export(path, lambda progress: write_png(draw(progress), path))

    def copy(self) -> None:
        """At the size last chosen."""
        dialog = self._dialog("", {}, "picture", _SLIDE)
        self._copy(self._chart(), dialog.pixels)
        dialog.deleteLater()

    def save_viewpoints(self) -> None:
        from mineplan_gui.reports.pictures import write_png

        project, preferences = self._context.project, self._context.preferences
        assert project is not None
        answer, size = self._ask("Save all viewpoints", {"save": "&Save…"}, "picture", _SLIDE)
        folder = answer and dialogs.folder_to_fill(self._parent, "Folder for them", preferences)
        if not folder:
            return
        paths = [
            folder / dialogs.file_name(f"{number} {project.current.name}, {each.name}", ".png")
            for number, each in enumerate(project.viewpoints, 1)
        ]
        picture, cameras = self._scene(size), [each.camera for each in project.viewpoints]

        def work(progress: Progress) -> None:
            for place, pixels in enumerate(picture.seen_from(cameras, size, progress)):
                write_png(pixels, paths[place])
                progress.report("Drawing the viewpoints", (place + 1) / len(paths))

        if dialogs.may_replace(self._parent, *paths):
            self._export(folder, work)

    def save_dig(self) -> None:
        from mineplan_gui.reports.pictures import write_animation

        by, kinds = self._context.viewing.look.dig.by, {".gif": "Animation"}
        title = f"Save the dig by {by}"
        answer, size = self._ask(title, {"save": "&Save…"}, "animation", _SMALL)
        if answer and (path := self._destination(title, f"dig by {by}", kinds)):
            picture = self._scene(size)
            self._export(path, lambda progress: write_animation(picture.dig(size, progress), path))

    @property
    def _page(self) -> str:
        return self._pages.tabText(self._pages.currentIndex())

    @property
    def _scenario(self) -> str:
        return self._context.project.current.name if self._context.project else ""

    def _dialog(
        self, title: str, buttons: Mapping[str, str], purpose: str, usual: Pixels
    ) -> SizeDialog:
        return SizeDialog(self._parent, title, buttons, self._context.preferences, purpose, usual)

    def _ask(
        self, title: str, buttons: Mapping[str, str], purpose: str, usual: Pixels
    ) -> tuple[str, Pixels]:
        dialog = self._dialog(title, buttons, purpose, usual)
        dialog.exec()
        dialog.deleteLater()
        return dialog.answer, dialog.pixels

    def _destination(self, title: str, what: str, kinds: Mapping[str, str]) -> Path | None:
        return dialogs.file_to_save(
            self._parent, title, self._context.preferences, f"{self._scenario}, {what}", kinds
        )

    def _chart(self) -> _ChartMaker | None:
        """None on the 3D page."""
        from mineplan_gui.reports.pictures import ChartPicture

        page = self._pages.currentWidget()
        if not isinstance(page, ChartPage):
            return None
        make, title = page.view.chart_maker, f"{self._scenario}: {self._page}"
        assert make is not None
        return lambda progress: ChartPicture(make(progress), title)

    def _scene(self, size: Pixels) -> ScenePicture:
        from mineplan_gui.reports.pictures import ScenePicture

        viewing, view = self._context.viewing, self._scene_page.view
        assert view is not None
        subjects = [
            replace(each, title=f"{each.title} · {self._scenario}")
            if each.result and " · " not in each.title
            else each
            for each in viewing.subjects()
        ]
        as_difference = viewing.view.mode == "difference" and len(subjects) == 2
        camera = view.viewpoint_for(size[0] / (1 if as_difference else len(subjects)), size[1])
        return ScenePicture(subjects, viewing.look, as_difference, camera, view.shows_axes)

    def _drawing(self, chart: _ChartMaker | None, size: Pixels) -> Callable[[Progress], AnyArray]:
        if chart is None:
            return partial(self._scene(size).pixels, size)
        return lambda progress: chart(progress).pixels(size)

    def _copy(self, chart: _ChartMaker | None, size: Pixels) -> None:
        def done(pixels: AnyArray) -> None:
            rows = np.ascontiguousarray(pixels)
            height, width, _ = rows.shape
            image = QImage(rows.data, width, height, 3 * width, QImage.Format.Format_RGB888)
            QGuiApplication.clipboard().setImage(image.copy())
            self._context.message_posted.emit(f"Copied a picture of {width} × {height} pixels.")

        self._context.exports.submit("clipboard", self._drawing(chart, size), done, stage="Drawing")
