"""The page of plans and sections."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.pages.charts import NO_MODEL, ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, IconButton, Slider, plain_label
from mineplan_gui.figures.block_colouring import attributes_of, behind_outlines
from mineplan_gui.figures.charts.section import LEAST_ZOOM, SLICE_NAMES, Sections, Slice, Zoom
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.progress import Progress

_Key = Qt.Key
_STEPS: dict[int, int] = {
    _Key.Key_Up: 1,
    _Key.Key_Right: 1,
    _Key.Key_PageUp: 5,
    _Key.Key_Down: -1,
    _Key.Key_Left: -1,
    _Key.Key_PageDown: -5,
}
_MOST_ZOOM = 50.0


class _ZoomingView(ChartView):
    """A chart view that zooms with the wheel and pans with a drag."""

    zoomed = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.zoom = Zoom()
        self._grabbed = QPointF()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.picture and (place := self.locate(event.position())):
            wanted = self.zoom.factor * 1.3 ** (event.angleDelta().y() / 120)
            factor = min(max(wanted, LEAST_ZOOM), _MOST_ZOOM)
            x, y = self.zoom.centre or self.picture.figure.axes[0].viewLim.get_points().mean(axis=0)
            kept = self.zoom.factor / factor
            centre = place[1] + (x - place[1]) * kept, place[2] + (y - place[2]) * kept
            self.zoom = Zoom(factor, centre)
            self.zoomed.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._grabbed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.zoom.centre and self.picture:
            moved, self._grabbed = event.position() - self._grabbed, event.position()
            metres = self.picture.units_across() / self.width()
            x, y = self.zoom.centre
            self.zoom = replace(self.zoom, centre=(x - moved.x() * metres, y + moved.y() * metres))
            self.zoomed.emit()


class SectionPage(ChartPage):
    """The page that shows a plan or section through the model and the pits."""

    view: _ZoomingView

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.view = _ZoomingView(context.charts)
        self.view.zoomed.connect(self.schedule_refresh)
        self.view.clicked.connect(self._pick)
        self.setFocusProxy(self.view)
        self.direction = Choice("Direction of the section", SLICE_NAMES, chosen=self._turn)
        self.direction.show_value(1)
        self.position = Slider("Position of the section", self._move)
        self.slice: Slice | None = None
        self._indices: dict[int, int] = {}
        self._generation = 0
        hint = plain_label("Arrow keys step; the wheel zooms", faint=True)
        fit = IconButton("fit", "Frame the pits", self._turn)
        self.lay_out(self.direction, self.position, hint, fit)

    def refresh(self) -> None:
        context, axis = self.context, self.direction.value
        if self._generation != context.workspace.generation:
            self._generation = context.workspace.generation
            self._indices, self.view.zoom = {}, Zoom()
        subjects = context.viewing.drawn()
        if not subjects:
            self.slice = None
            self.view.show_message(NO_MODEL)
            return
        grid = subjects[0].model.grid
        subjects = [subject for subject in subjects if subject.model.grid == grid]
        index = min(self._indices.get(axis, subjects[0].middle[axis]), grid.count[axis] - 1)
        if subjects[0].is_provisional:  # the refined phases may have another middle
            self._indices[axis] = index
        self.position.show_value(index, 0, grid.count[axis] - 1)
        self.slice = cut = Slice(grid, axis, index)
        look = behind_outlines(context.viewing.look, subjects[0].model)
        block, zoom, cache = context.viewing.view.block, self.view.zoom, context.chart_cache

        def make(progress: Progress) -> Sections:
            panels = list(
                zip(subjects, attributes_of(subjects, look, cache, progress), strict=True)
            )
            holes = HoleColouring.of(subjects[0], look, panels[0][1], cache, progress)
            return Sections(panels, cut, look.limits, look.dig, block, zoom, holes)

        self.view.show_chart((subjects, cut, look, block, zoom), make, context.ink)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _STEPS.get(event.key()):
            self.position.setValue(self.position.value() + step)
        else:
            super().keyPressEvent(event)

    def _turn(self, *_: object) -> None:
        self.view.zoom = Zoom()
        self.view.setFocus()
        self.schedule_refresh()

    def _move(self, index: int) -> None:
        self._indices[self.direction.value] = index
        self.schedule_refresh()

    def _pick(self, _plot: str, x: float, y: float) -> None:
        if self.slice:
            self.context.viewing.change(block=self.slice.cell_at(x, y))
