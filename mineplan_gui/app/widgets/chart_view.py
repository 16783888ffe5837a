"""A chart in the window. It is drawn in a worker, so a slow one never holds the window up."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.figures.charts.canvas import Chart, Picture, render
from mineplan_gui.figures.palette import LIGHT, Ink
from mineplan_gui.progress import Progress

ChartMaker = Callable[[Progress], Chart]
ChartPoint = tuple[str, float, float]
_SMALLEST = 60


class ChartView(QWidget):
    """A widget that shows a chart as an image, or a message in its place."""

    clicked = Signal(str, float, float)  # the plot's name, and x and y on its axes
    double_clicked = Signal(str, float, float)

    def __init__(self, worker: Worker) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(2 * _SMALLEST, 2 * _SMALLEST)
        self.picture: Picture | None = None
        self.message = ""
        self._worker = worker
        self.chart_maker: ChartMaker | None = None
        self._inputs: object = None
        self._ink = LIGHT
        self._image = QImage()
        self._pressed_at = QPointF()
        self._resized = QTimer(self, singleShot=True, interval=80)
        self._resized.timeout.connect(self._draw)

    def show_chart(self, inputs: object, make: ChartMaker, ink: Ink) -> None:
        """`make` runs in the worker, and only if `inputs` or the ink differ from last time."""
        if self.chart_maker is None or (inputs, ink) != (self._inputs, self._ink):
            self.chart_maker, self._inputs, self._ink = make, inputs, ink
            self._draw()

    def show_message(self, text: str) -> None:
        self._worker.cancel(self)
        self.chart_maker = self._inputs = self.picture = None
        self.message, self._image = text, QImage()
        self.update()

    def locate(self, point: QPointF) -> ChartPoint | None:
        shares = point.x() / self.width(), point.y() / self.height()
        return self.picture.locate(*shares) if self.picture else None

    @property
    def is_redraw_due(self) -> bool:
        return self._resized.isActive()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._image.isNull():
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(16, 0, -16, 0), flags, self.message)
            else:
                painter.drawImage(QRectF(self.rect()), self._image)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_at = event.position()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = (event.position() - self._pressed_at).manhattanLength() < 4
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_click and is_left and (place := self.locate(event.position())):
            self.clicked.emit(*place)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if place := self.locate(event.position()):
            self.double_clicked.emit(*place)

    def _draw(self) -> None:
        self._resized.stop()
        make, ink, scale = self.chart_maker, self._ink, self.devicePixelRatioF()
        size = (max(self.width(), _SMALLEST), max(self.height(), _SMALLEST))
        if make is None:
            return

        def work(progress: Progress) -> Picture:
            return render(make(progress), ink, size, scale)

        self._worker.submit(self, work, self._show, interrupt=False)

    def _show(self, picture: Picture) -> None:
        height, width, _ = picture.pixels.shape
        self._image = QImage(
            picture.pixels.data, width, height, QImage.Format.Format_RGBA8888
        ).copy()
        self.picture, self.message = picture, ""
        self.update()
