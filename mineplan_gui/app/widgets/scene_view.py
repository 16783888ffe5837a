"""The 3D widget. It turns the mouse into camera moves itself, so that up always stays up."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from pyvistaqt import QtInteractor

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.palette import LIGHT, Ink
from mineplan_gui.figures.scene.annotations import frame_camera
from mineplan_gui.figures.scene.meshes import Scene
from mineplan_gui.figures.scene.vtk_display import Stage
from mineplan_gui.project.camera import Camera

_DEGREES_PER_POINT = 0.4
_ZOOM_PER_NOTCH = 1.2
_STILL_MS = 250
_TURNS = {
    Qt.Key.Key_Left: (10, 0),
    Qt.Key.Key_Right: (-10, 0),
    Qt.Key.Key_Up: (0, 5),
    Qt.Key.Key_Down: (0, -5),
}
_ZOOMS = {
    Qt.Key.Key_Plus: _ZOOM_PER_NOTCH,
    Qt.Key.Key_Equal: _ZOOM_PER_NOTCH,
    Qt.Key.Key_Minus: 1 / _ZOOM_PER_NOTCH,
}


class SceneView(QtInteractor):  # type: ignore[misc]
    """The 3D view. Until the planner zooms or pans, the camera keeps the pit in it.

    Edges are smoothed only once the picture is still, as that is slow without a graphics card.
    """

    picked = Signal(object)  # a `Pick`, or None

    def __init__(self) -> None:
        super().__init__(
            shape=(1, 2), border=False, auto_update=False, multi_samples=0, lighting="none"
        )
        self.setAcceptDrops(False)  # files go to the window
        self.setMinimumSize(160, 120)
        self.stage = Stage(self)
        self.viewpoint = Camera()
        self.shows_axes = True
        self._ink = LIGHT
        self._block: int | None = None
        self._keeps_framed = True
        self._fitted: Scene | None = None  # the one whose frame the camera holds
        self._pressed_at = self._dragged_to = QPointF()
        self._is_dragging = False
        self._moving = QTimer(self, singleShot=True, interval=_STILL_MS)
        self._moving.timeout.connect(self.update)

    def show_scenes(self, scenes: Sequence[Scene]) -> None:
        """The camera does not twitch for a pit that differs little, as a refined one does."""
        old, new = self._fitted, next(iter(scenes), None)
        if not (old and new and _are_framed_alike(old, new)):
            self._fitted = new
        self.stage.show(scenes)
        self._move()

    def decorate(self, ink: Ink, block: int | None, ramp_exit: Floats | None) -> None:
        self.stage.mark(block)
        has_moved = not np.array_equal(ramp_exit, self.stage.ramp_exit)  # type: ignore[arg-type]
        if has_moved or (ink, block) != (self._ink, self._block):
            self._ink, self._block, self.stage.ramp_exit = ink, block, ramp_exit
            self.update()

    def show_crosshair(self, wanted: bool) -> None:
        self.setCursor(Qt.CursorShape.CrossCursor if wanted else Qt.CursorShape.ArrowCursor)

    def look_through(self, camera: Camera, *, framed: bool = False) -> None:
        self.viewpoint, self._keeps_framed = camera, framed
        if framed:
            self._fitted = next(iter(self.stage.scenes), None)
        self._move()

    @property
    def is_still(self) -> bool:
        return not self._moving.isActive()

    def toggle_orthographic(self) -> None:
        flipped = replace(self.viewpoint, orthographic=not self.viewpoint.orthographic)
        self.look_through(flipped, framed=self._keeps_framed)

    def viewpoint_for(self, width: float, height: float) -> Camera:
        """The camera that a view of this size would have."""
        if self._keeps_framed and self._fitted:
            return frame_camera(self.viewpoint, self._fitted, width, height)
        return self.viewpoint

    def paintGL(self) -> None:
        self.viewpoint = self.viewpoint_for(self._view_width, self.height())
        size = (self.width(), self.height())
        self.stage.compose(
            self.viewpoint, self._ink, size, self.devicePixelRatioF(), self.shows_axes
        )
        self.stage.smooth_edges(self.is_still)
        super().paintGL()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = self._dragged_to = event.position()
        self._is_dragging = False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._is_dragging |= (event.position() - self._pressed_at).manhattanLength() > 3
        if not event.buttons() or not self._is_dragging:
            return
        moved, self._dragged_to = event.position() - self._dragged_to, event.position()
        if event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers():
            turn = moved * _DEGREES_PER_POINT
            self.look_through(self.viewpoint.turned(turn.x(), turn.y()))
        else:
            self.look_through(
                self.viewpoint.panned(-moved.x() / self._span, moved.y() / self._span)
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self._is_dragging:
            at, ratio = event.position(), self.devicePixelRatioF()
            place = min(max(int(at.x() // self._view_width), 0), max(len(self.stage.scenes) - 1, 0))
            self.picked.emit(
                self.stage.pick(place, at.x() * ratio, (self.height() - at.y()) * ratio)
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        at, width = event.position(), self._view_width
        right = (at.x() % width - width / 2) / self._span
        up = (self.height() / 2 - at.y()) / self._span
        self.look_through(
            self.viewpoint.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), right, up)
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """VTK's own keys are left out: some of them quit, or turn on stereo."""
        key: Any = event.key()
        if key in _TURNS:
            self.look_through(self.viewpoint.turned(*_TURNS[key]))
        elif key in _ZOOMS:
            self.look_through(self.viewpoint.zoomed(_ZOOMS[key]))
        else:
            event.ignore()

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def _move(self) -> None:
        self._moving.start()
        self.update()

    @property
    def _view_width(self) -> float:
        return float(self.width() / max(len(self.stage.scenes), 1))

    @property
    def _span(self) -> float:
        return float(min(self._view_width, self.height()))


def _are_framed_alike(first: Scene, second: Scene) -> bool:
    is_alike = first.frame and second.frame and first.frame.is_like(second.frame)
    return bool(is_alike) and first.cut == second.cut
