"""A chart of true shapes, which can be looked at more closely."""

from dataclasses import replace

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.figures.charts.key_plan import KEY_PLAN
from mineplan_gui.figures.charts.section import LEAST_ZOOM, Zoom

_MOST_ZOOM = 50.0


class ZoomingView(ChartView):
    """A chart view that zooms with the wheel and pans with a drag."""

    zoomed = Signal()

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.zoom = Zoom()
        self._grabbed = QPointF()

    def wheelEvent(self, event: QWheelEvent) -> None:
        place = self.locate(event.position())
        if self.picture and place and place[0] != KEY_PLAN:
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
        if event.buttons() and self.zoom.centre and self.picture:
            moved, self._grabbed = event.position() - self._grabbed, event.position()
            metres = self.picture.units_across() / self.width()
            x, y = self.zoom.centre
            self.zoom = replace(self.zoom, centre=(x - moved.x() * metres, y + moved.y() * metres))
            self.zoomed.emit()
