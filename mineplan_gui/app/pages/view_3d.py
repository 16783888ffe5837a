"""The 3D page."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from mineplan_gui.app.pages.ramp_exit import RampExitBar
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.controls import column, plain_label
from mineplan_gui.figures.scene.meshes import Scene, build_scenes
from mineplan_gui.project.camera import Camera

if TYPE_CHECKING:
    from mineplan_gui.app.widgets.scene_view import SceneView
    from mineplan_gui.figures.scene.vtk_display import Pick

NOTHING_OPEN = "Open a project, a study or a block model (Ctrl+O), or drop one on this window."


class ScenePage(ContextWidget):
    """The page of the 3D view. `problem` says why there is no 3D; then VTK is never loaded."""

    def __init__(self, context: Context, problem: str) -> None:
        super().__init__(context)
        self._problem = (
            problem and f"3D is off. {problem}\n\nSections, charts and tables all work without it."
        )
        self.notice = plain_label(faint=True, wrap=True)
        self.notice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = column(self, self.notice)
        self.view: SceneView | None = None
        self.ramp_exit = RampExitBar(context)
        if not problem:
            from mineplan_gui.app.widgets import scene_view

            self.view = scene_view.SceneView()
            self.view.picked.connect(self._pick)
            self.ramp_exit.choose.toggled.connect(self.view.show_crosshair)
            layout.addWidget(self.view, 1)
            self.notice.hide()
        layout.addWidget(self.ramp_exit)
        self.ramp_exit.hide()
        self._inputs: object = None
        self._generation = 0

    def refresh(self) -> None:
        context, view = self.context, self.context.viewing.view
        subjects = context.viewing.drawn()
        is_empty = context.project is None and not context.solver.is_busy
        self.notice.setText(self._problem or NOTHING_OPEN)
        self.notice.setVisible(self.view is None or is_empty)
        if self.view is None:
            return
        self.view.setVisible(not is_empty)
        self.ramp_exit.refresh()
        self._decorate()
        as_difference = view.mode == "difference" and len(subjects) == 2
        if (inputs := (subjects, view.look, as_difference)) != self._inputs:
            self._inputs = inputs
            work = partial(build_scenes, subjects, view.look, as_difference, context.scene_cache)
            done = partial(self._show, context.workspace.generation)
            context.scenes.submit(self, work, done, interrupt=False)

    def show_standard_view(self, name: str | None) -> None:
        """Frame the pit, from a named direction or the present one."""
        if self.view:
            camera = self.view.viewpoint
            self.view.look_through(camera.standard(name) if name else camera, framed=True)

    def close_view(self) -> None:
        if self.view:
            self.view.close()
            self.view = None

    def _show(self, generation: int, scenes: list[Scene]) -> None:
        if self.view:
            if generation != self._generation:
                self._generation = generation
                self.view.look_through(Camera(), framed=True)
            self.view.show_scenes(scenes)
            self._decorate()

    def _decorate(self) -> None:
        if self.view:
            block = self.context.viewing.view.block
            self.view.decorate(self.context.ink, block, self.ramp_exit.marker)

    def _pick(self, pick: Pick | None) -> None:
        if not self.ramp_exit.choose.isChecked():
            self.context.viewing.change(block=pick.cell if pick else None)
        elif pick:
            self.ramp_exit.fix_at(pick.point)
