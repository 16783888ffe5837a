"""Drawing a section's line on a plan. It is painted over the chart, to keep up with the hand."""

import math
from itertools import groupby, pairwise

from matplotlib.axes import Axes
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.widgets.zooming_view import ZoomingView
from mineplan_gui.figures.charts.section import PLAN
from mineplan_gui.figures.charts.slices import LINE_ENDS
from mineplan_gui.figures.palette import MARKER, MARKER_EDGE
from mineplan_gui.geometry.section_line import Place, SectionLine

_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_REACH = 8  # in screen points: how near a press must be, and the shortest leg
_HANDLE = 4


class LineDrawingView(ZoomingView):
    """A zooming view on whose plans the left button draws a line, while there is a `draft`.

    A click adds a point at the end. A drag moves a point, bends a leg, or from anywhere else draws
    a new straight line. A right click removes a point.
    """

    edited = Signal()
    finished = Signal()  # by a double click, or by a drag that drew the whole line

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.draft: list[Place] | None = None
        self._pressed: tuple[Axes, QPointF] | None = None
        self._dragged: int | None = None
        self._is_new = False

    @property
    def line(self) -> SectionLine | None:
        """The draft, once it has a leg."""
        places = tuple(place for place, _ in groupby(self.draft or ()))
        return SectionLine(places) if len(places) > 1 else None

    def show_draft(self, places: list[Place] | None) -> None:
        self.draft, self._pressed, self._dragged = places, None, None
        self.unsetCursor() if places is None else self.setCursor(Qt.CursorShape.CrossCursor)
        self._announce()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        at = event.position()
        plan = next((each for each in self._plans() if self._bounds(each).contains(at)), None)
        self._pressed, self._dragged = (plan, at) if plan else None, None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.draft is None or not self._pressed or not event.buttons() & _LEFT:
            super().mouseMoveEvent(event)
            return
        plan, start = self._pressed
        if self._dragged is None and QLineF(start, event.position()).length() >= _REACH:
            self._dragged = self._take_hold(self.draft, plan, start)
        if self._dragged is not None:
            self.draft[self._dragged] = self._place(plan, event.position())
            self._announce()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, dragged = self._pressed, self._dragged
        self._pressed = self._dragged = None
        if self.draft is None:
            super().mouseReleaseEvent(event)
        elif dragged is not None:
            if self._is_new and self.line:
                self.finished.emit()
        elif pressed and QLineF(pressed[1], event.position()).length() < _REACH:
            near = self._point_near(self.draft, *pressed)
            if event.button() == _LEFT and near is None:
                self.draft.append(self._place(*pressed))
            elif event.button() == _RIGHT and near is not None:
                del self.draft[near]
            self._announce()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.draft is None:
            super().mouseDoubleClickEvent(event)
        elif event.button() == _LEFT and self.line:
            self.finished.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for plan in self._plans() if self.draft else ():
                painter.setClipRect(self._bounds(plan))
                _paint_line(painter, self._on_screen(self.draft or [], plan))

    def _take_hold(self, draft: list[Place], plan: Axes, at: QPointF) -> int:
        """The point that a drag from here moves, which it may have to add first."""
        self._is_new = False
        if (near := self._point_near(draft, plan, at)) is not None:
            return near
        for leg, (start, end) in enumerate(pairwise(self._on_screen(draft, plan)), 1):
            if _gap(at, start, end) < _REACH:
                draft.insert(leg, self._place(plan, at))
                return leg
        draft[:], self._is_new = [self._place(plan, at)] * 2, True
        return 1

    def _point_near(self, draft: list[Place], plan: Axes, at: QPointF) -> int | None:
        gaps = [QLineF(at, each).length() for each in self._on_screen(draft, plan)]
        return gaps.index(min(gaps)) if gaps and min(gaps) < _REACH else None

    def _plans(self) -> list[Axes]:
        plots = self.picture.figure.axes if self.picture and self.draft is not None else []
        return [each for each in plots if each.get_gid() == PLAN]

    def _bounds(self, plan: Axes) -> QRectF:
        (left, foot), (right, top) = plan.bbox.get_points() / plan.figure.bbox.size
        across, down = self.width(), self.height()
        return QRectF(left * across, (1 - top) * down, (right - left) * across, (top - foot) * down)

    def _to_screen(self, plan: Axes) -> QTransform:
        bounds, world = self._bounds(plan), plan.viewLim
        across, up = bounds.width() / world.width, bounds.height() / world.height
        left, foot = bounds.left() - across * world.x0, bounds.bottom() + up * world.y0
        return QTransform(across, 0, 0, -up, left, foot)

    def _on_screen(self, places: list[Place], plan: Axes) -> list[QPointF]:
        return [self._to_screen(plan).map(QPointF(*place)) for place in places]

    def _place(self, plan: Axes, at: QPointF) -> Place:
        """Kept on the plot, and to whole units unless the plot is zoomed in past them."""
        point, world = self._to_screen(plan).inverted()[0].map(at), plan.viewLim
        x, y = min(max(point.x(), world.x0), world.x1), min(max(point.y(), world.y0), world.y1)
        digits = max(0, math.ceil(math.log10(self._bounds(plan).width() / world.width)))
        return round(float(x), digits), round(float(y), digits)

    def _announce(self) -> None:
        self.update()
        self.edited.emit()


def _gap(point: QPointF, start: QPointF, end: QPointF) -> float:
    leg = end - start
    share = QPointF.dotProduct(point - start, leg) / (QPointF.dotProduct(leg, leg) or 1.0)
    return QLineF(point, start + leg * min(max(share, 0.0), 1.0)).length()


def _paint_line(painter: QPainter, points: list[QPointF]) -> None:
    for colour, width in ((MARKER, 4.0), (MARKER_EDGE, 1.6)):
        painter.setPen(QPen(QColor(colour), width))
        painter.drawPolyline(points)
    painter.setBrush(QColor(MARKER))
    for point in points:
        painter.drawEllipse(point, _HANDLE, _HANDLE)
    for letter, end in zip(LINE_ENDS, [points[0], *points[1:][-1:]], strict=False):
        label = QRectF(end.x() - 10, end.y() - 24, 20, 17)
        painter.fillRect(label, QColor(MARKER))
        painter.drawText(label, Qt.AlignmentFlag.AlignCenter, letter)
