"""What the camera's commands do: standard views, and saved viewpoints."""

from PySide6.QtWidgets import QTabWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.pages.view_3d import ScenePage
from mineplan_gui.app.state.context import Context


class CameraControls:
    """The commands that move the 3D page's camera, and bring that page to the front."""

    def __init__(self, context: Context, pages: QTabWidget, scene: ScenePage) -> None:
        self._context, self._pages, self.scene = context, pages, scene

    @property
    def viewpoint_names(self) -> list[str]:
        project = self._context.project
        return [each.name for each in project.viewpoints] if project and self.scene.view else []

    def look_from(self, name: str | None) -> None:
        self._pages.setCurrentWidget(self.scene)
        self.scene.show_standard_view(name)

    def toggle_orthographic(self) -> None:
        if view := self.scene.view:
            view.toggle_orthographic()

    def toggle_axes(self) -> None:
        if view := self.scene.view:
            view.shows_axes = not view.shows_axes
            view.update()

    def save_viewpoint(self) -> None:
        view, project = self.scene.view, self._context.project
        if view and project:
            suggested = f"Viewpoint {len(project.viewpoints) + 1}"
            if name := dialogs.ask_for_name(self._pages.window(), "Save viewpoint", suggested):
                self._context.workspace.set_viewpoint(name, view.viewpoint)

    def go_to_viewpoint(self, name: str) -> None:
        view, project = self.scene.view, self._context.project
        if view and project:
            self._pages.setCurrentWidget(self.scene)
            view.look_through(next(each.camera for each in project.viewpoints if each.name == name))

    def delete_viewpoint(self, name: str) -> None:
        self._context.workspace.set_viewpoint(name, None)
