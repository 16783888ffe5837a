"""The small widgets that rows are made of."""

import html

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QSizePolicy, QWidget

from mineplan_gui.model.labels import with_labels

RED = QColor("#e5484d")
MUTED = QPalette.ColorRole.PlaceholderText
_UNIT_GAP = 5


class Line(QLineEdit):
    """A text box with its unit at the right."""

    def __init__(self) -> None:
        super().__init__()
        self.unit = ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMaxLength(1_000_000)

    def set_unit(self, unit: str) -> None:
        if unit != self.unit:
            self.unit = unit
            width = self.fontMetrics().horizontalAdvance(unit)
            self.setTextMargins(0, 0, width + _UNIT_GAP if unit else 0, 0)

    def put(self, text: str) -> None:
        """Show the text without moving the cursor of someone who is in the box."""
        if text != self.text():
            at_end, position = self.cursorPosition() == len(self.text()), self.cursorPosition()
            self.setText(text)
            if not (at_end and self.hasFocus()):
                self.setCursorPosition(position if self.hasFocus() else 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(MUTED))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -_UNIT_GAP, 0), right, self.unit)
        _outline_if_flagged(self)


class Choice(QComboBox):
    """A drop-down list that leaves the wheel to the panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _outline_if_flagged(self)


class Caption(QLabel):
    """One line of plain text, cut short where it does not fit."""

    def __init__(self, text: str = "", *, muted: bool = False, bold: bool = False) -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        if muted:
            self.setForegroundRole(MUTED)
        if bold:
            embolden(self)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(area, self.alignment(), text)


class Paragraph(QLabel):
    """Wrapped plain text that never widens the panel."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)


class Problem(Paragraph):
    """A cause and a remedy, in red; it takes no room while there is none."""

    def __init__(self) -> None:
        super().__init__()
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, RED)
        self.setPalette(palette)
        self.hide()

    def tell(self, advice: str) -> None:
        self.setText(with_labels(advice))
        self.setVisible(bool(advice))


def embolden(widget: QWidget) -> None:
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)


def tooltip(title: str, text: str = "") -> str:
    """Qt guesses whether a tooltip is markup, so a user's name is always escaped."""
    return f"<qt><b>{html.escape(title)}</b>{'<br>' * bool(text)}{html.escape(text)}</qt>"


def set_flagged(widget: QWidget, flagged: bool) -> None:
    if bool(widget.property("flagged")) != flagged:
        widget.setProperty("flagged", flagged)
        widget.update()


def _outline_if_flagged(widget: QWidget) -> None:
    # Painted, because a style sheet would change the box's size and detach it from the theme.
    if widget.property("flagged"):
        with QPainter(widget) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            pen = painter.pen()
            pen.setColor(RED)
            pen.setWidth(2)
            painter.setPen(pen)
            painter.drawRoundedRect(QRectF(widget.rect()).adjusted(1, 1, -1, -1), 2, 2)
