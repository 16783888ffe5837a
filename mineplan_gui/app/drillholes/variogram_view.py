"""A variogram's chart, on which its nugget, sills and ranges are dragged by handles."""

from dataclasses import dataclass

from matplotlib.axes import Axes
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.figures.charts.canvas import Picture
from mineplan_gui.figures.drillholes.variogram_chart import (
    MODEL_COLOUR,
    model_curve,
    variogram_chart,
)
from mineplan_gui.figures.palette import Ink
from mineplan_gui.model.drillholes import AXES, Factor, Variogram
from mineplan_gui.project.importing.variogram_edits import with_range, with_setting

_RADIUS, _GRIP = 7, 12
_LETTERS = {"nugget": "N", "ranges": "1", "second_ranges": "2"}
_SHORTEST_SHARE = 0.005  # of a plot's width


@dataclass(frozen=True)
class Handle:
    """The nugget, or a structure by the name of its ranges, on one plot."""

    setting: str
    plot: str


class VariogramView(ChartView):
    """The chart of what was measured, with the model painted over it to follow the mouse."""

    dragged = Signal(object)  # the variogram so far
    dropped = Signal(object)

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self.setMouseTracking(True)
        self.setAccessibleName("Variograms")
        self.variogram: Variogram | None = None
        self._factor: Factor | None = None
        self._held: Handle | None = None
        self._before: Variogram | None = None
        self._grip = QPointF()
        self._due: tuple[Factor, str, Ink] | None = None

    def show_factor(self, factor: Factor, variogram: Variogram, unit: str, ink: Ink) -> None:
        """While a handle is held, neither the model nor the axes under it change."""
        if self._held:
            self._due = factor, unit, ink
            return
        if self._factor and self._factor.name != factor.name:
            self.show_message("")
        self._factor, self.variogram = factor, variogram
        self.show_chart(
            (factor, unit), lambda _: variogram_chart(factor, unit, with_model=False), ink
        )
        self.update()

    def handles(self) -> dict[Handle, QPointF]:
        """Where each is. One whose range is off its plot waits at the edge."""
        model, places = self.variogram, {}
        for name, axes in self._plots().items():
            assert model
            places[Handle("nugget", name)] = self._point(axes, 0, model.nugget)
            if name in AXES:
                tops = {"second_ranges": 1.0} if model.second_sill else {}
                for setting, top in (tops | {"ranges": model.nugget + model.sill}).items():
                    length = min(getattr(model, setting)[AXES.index(name)], _edge_of(axes))
                    places[Handle(setting, name)] = self._point(axes, length, top)
        return places

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (self._factor and self.variogram):
            return
        colour, paper = QColor(MODEL_COLOUR), self.palette().base().color()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colour, 2.2))
            for name, axes in self._plots().items():
                direction = self._factor.measured[name].direction
                if name in AXES:
                    direction = self.variogram.axes[AXES.index(name)]
                curve = model_curve(self.variogram, direction, axes.get_xlim()[1])
                painter.drawPolyline([self._point(axes, *at) for at in zip(*curve, strict=True)])
            font = painter.font()
            font.setBold(True)
            font.setPixelSize(_RADIUS + 3)
            painter.setFont(font)
            for handle, at in (places := self.handles()).items():
                is_held = handle == self._held
                box = QRectF(at.x() - _RADIUS, at.y() - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)
                if handle.setting == "ranges":  # it lies under the curve, at its own sill
                    painter.setPen(QPen(colour, 1, Qt.PenStyle.DotLine))
                    axis = places[Handle("nugget", handle.plot)].x()
                    painter.drawLine(QPointF(axis, at.y()), at)
                painter.setPen(QPen(colour, 1.5))
                painter.setBrush(colour if is_held else paper)
                painter.drawEllipse(box)
                painter.setPen(paper if is_held else colour)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, _LETTERS[handle.setting])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (held := self._near(event.position())):
            self._held, self._before = held, self.variogram
            self._grip = self.handles()[held] - event.position()
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            shapes = Qt.CursorShape
            self.setCursor(
                shapes.SizeAllCursor if self._near(event.position()) else shapes.ArrowCursor
            )
        elif self._before and (axes := self._plots().get(self._held.plot)):
            at = event.position() + self._grip
            self.variogram = _moved(self._before, self._held, *self._place(axes, at), axes)
            self.update()
            self.dragged.emit(self.variogram)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is None or self.variogram is None:
            return
        due, self._held, self._due = self._due, None, None
        if due:
            self.show_factor(due[0], self.variogram, *due[1:])
        self.update()
        if self.variogram != self._before:
            self.dropped.emit(self.variogram)

    def _near(self, point: QPointF) -> Handle | None:
        gaps = {handle: (at - point).manhattanLength() for handle, at in self.handles().items()}
        nearest = min(reversed(gaps), key=gaps.__getitem__, default=None)
        return nearest if nearest and gaps[nearest] <= _GRIP else None

    def _plots(self) -> dict[str, Axes]:
        if not (self.picture and self._factor):
            return {}
        plots = {str(axes.get_gid()): axes for axes in self.picture.figure.axes}
        return {name: axes for name, axes in plots.items() if name in self._factor.measured}

    def _point(self, axes: Axes, lag: float, gamma: float) -> QPointF:
        width, height = _size_of(self.picture)
        across, up = axes.transData.transform((lag, gamma))
        return QPointF(across / width * self.width(), (1 - up / height) * self.height())

    def _place(self, axes: Axes, at: QPointF) -> tuple[float, float]:
        width, height = _size_of(self.picture)
        pixel = at.x() / self.width() * width, (1 - at.y() / self.height()) * height
        lag, gamma = axes.transData.inverted().transform(pixel)
        return float(lag), float(gamma)


def _size_of(picture: Picture | None) -> tuple[int, int]:
    assert picture
    return picture.pixels.shape[1], picture.pixels.shape[0]


def _edge_of(axes: Axes) -> float:
    """The longest range at which a handle is wholly in sight."""
    return 0.98 * axes.get_xlim()[1]


def _moved(model: Variogram, handle: Handle, lag: float, gamma: float, axes: Axes) -> Variogram:
    """In round figures. A range that is off the plot stays while its handle keeps to the edge."""
    if handle.setting == "nugget":
        return with_setting(model, "nugget", round(gamma, 2))
    axis, edge = AXES.index(handle.plot), _edge_of(axes)
    if getattr(model, handle.setting)[axis] <= edge or lag < 0.97 * edge:
        length = float(f"{max(lag, _SHORTEST_SHARE * edge, 0.001):.3g}")
        model = with_range(model, handle.setting, axis, length)
    if handle.setting == "ranges":
        model = with_setting(model, "sill", round(min(gamma, 1) - model.nugget, 2))
    return model
