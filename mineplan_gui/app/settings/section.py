"""A titled group of rows that folds away."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QVBoxLayout, QWidget

from mineplan_gui.app.settings.inputs import embolden


class SectionHeader(QAbstractButton):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        embolden(self)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 10)

    def paintEvent(self, event: QPaintEvent) -> None:
        ink = self.palette().windowText().color()
        # A wash of the text's colour stands out from the window in either theme.
        wash = self.palette().windowText().color()
        wash.setAlpha(40 if self.underMouse() or self.hasFocus() else 22)
        corners = ((-4, -2), (0, 2), (4, -2)) if self.isChecked() else ((-2, -4), (2, 0), (-2, 4))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), wash)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(ink, 1.5))
            painter.drawPolyline([QPointF(12 + x, self.height() / 2 + y) for x, y in corners])
            area = self.rect().adjusted(24, 0, 0, 0)
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.text())


class Section(QWidget):
    def __init__(self, title: str, *, expanded: bool) -> None:
        super().__init__()
        self.header = SectionHeader(title)
        self.body = QWidget()
        self._rows = QVBoxLayout(self.body)
        self._rows.setContentsMargins(8, 6, 8, 8)
        self._rows.setSpacing(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.header)
        layout.addWidget(self.body)
        self.header.setChecked(expanded)
        self.body.setVisible(expanded)
        self.header.toggled.connect(self.body.setVisible)

    def arrange(self, rows: Sequence[QWidget]) -> bool:
        """Put the rows in this order; True if any had to be placed."""
        moved = False
        for index, row in enumerate(rows):
            if self._rows.indexOf(row) != index:
                self._rows.removeWidget(row)
                self._rows.insertWidget(index, row)
                row.show()
                moved = True
        return moved
