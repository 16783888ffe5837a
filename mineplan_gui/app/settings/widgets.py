"""The small widgets that the settings panel is made of."""

import html
import re
from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QFrame,
    QLabel,
    QLineEdit,
    QToolButton,
    QWidget,
)

from mineplan_gui.app.widgets.controls import column, scrolling, take_any_width
from mineplan_gui.figures.setting_labels import with_labels

RED, AMBER = QColor("#e5484d"), QColor("#e69f00")
MUTED = QPalette.ColorRole.PlaceholderText
_UNIT_GAP = 5
_HELP_LINES = 4
_FIRST_HELP = ("Help", "Click a setting to read about it. Enter applies; Esc goes back.")


class UnitField(QLineEdit):
    """A text box with its unit at the right."""

    def __init__(self) -> None:
        super().__init__()
        self.unit = self._shown_unit = ""
        self.textChanged.connect(self._fit_unit)
        take_any_width(self)
        self.setMaxLength(1_000_000)

    def set_unit(self, unit: str) -> None:
        self.unit = unit
        self._fit_unit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_unit()

    def _fit_unit(self) -> None:
        """The number comes first: where it would be hidden, "$/t product" is cut to "$/t"."""
        width = self.fontMetrics().horizontalAdvance
        is_roomy = width(self.text()[:40] + self.unit) + 3 * _UNIT_GAP <= self.width()
        shown = self.unit if is_roomy else re.sub(r"(/\S+) .*|(?<=^t)/period", r"\1", self.unit)
        if shown != self._shown_unit:
            self._shown_unit = shown
            self.setTextMargins(0, 0, width(shown) + _UNIT_GAP if shown else 0, 0)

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
            if self.property("placeholder") and self.isEnabled():
                painter.fillRect(self.rect().adjusted(1, 1, -1, -1), _wash(AMBER, 70))
            painter.setPen(self.palette().color(MUTED))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -_UNIT_GAP, 0), right, self._shown_unit)
        _outline_if_flagged(self)


class DropDown(QComboBox):
    """A drop-down list that leaves the wheel to the panel."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        take_any_width(self)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _outline_if_flagged(self)


class CurveButton(QToolButton):
    """A small switch that shows a rising curve. Tab passes it by."""

    def __init__(self, tip: str) -> None:
        super().__init__(autoRaise=True)
        self.setCheckable(True)
        self.setToolTip(tip)
        self.setAccessibleName(tip)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFixedWidth(22)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        middle = QRectF(self.rect()).center()
        axes, curve = ((-6, -6), (-6, 6), (7, 6)), ((-4, 4), (-2, -1), (1, -3), (7, -4))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for points, role in ((axes, MUTED), (curve, QPalette.ColorRole.WindowText)):
                painter.setPen(QPen(self.palette().color(role), 1.3))
                painter.drawPolyline([middle + QPointF(x, y) for x, y in points])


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


class ProblemLabel(Paragraph):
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


class SectionHeader(QAbstractButton):
    """The title bar that folds and unfolds a section."""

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
        wash = _wash(ink, 40 if self.underMouse() or self.hasFocus() else 22)
        corners = ((-4, -2), (0, 2), (4, -2)) if self.isChecked() else ((-2, -4), (2, 0), (-2, 4))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), wash)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(ink, 1.5))
            painter.drawPolyline([QPointF(12 + x, self.height() / 2 + y) for x, y in corners])
            area = self.rect().adjusted(24, 0, 0, 0)
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.text())


class FoldingSection(QWidget):
    """A collapsible group of rows under a title."""

    def __init__(self, title: str, *, expanded: bool) -> None:
        super().__init__()
        self.header = SectionHeader(title)
        self.body = QWidget()
        self._rows = column(self.body, margins=(8, 6, 8, 8), spacing=3)
        column(self, self.header, self.body, spacing=0)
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


class HelpArea(QWidget):
    """The help on the focused setting. Its height is fixed, so that the fields do not move."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Caption(_FIRST_HELP[0], bold=True)
        self.text = Paragraph(_FIRST_HELP[1])
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        scroll = scrolling(self.text, sideways=False)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setFixedHeight(_HELP_LINES * self.fontMetrics().lineSpacing() + 2)
        self.title.setContentsMargins(8, 2, 8, 0)
        self.text.setContentsMargins(8, 0, 8, 0)
        column(self, rule(), self.title, scroll, margins=(0, 0, 0, 4), spacing=2)

    def explain(self, title: str, text: str) -> None:
        self.title.setText(title)
        self.text.setText(text)

    def reset(self) -> None:
        self.explain(*_FIRST_HELP)


def rule() -> QFrame:
    return QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)


def embolden(widget: QWidget) -> None:
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)


def tooltip(title: str, text: str = "") -> str:
    """Qt guesses whether a tooltip is markup, so a user's name is always escaped."""
    return f"<qt><b>{html.escape(title)}</b>{'<br>' * bool(text)}{html.escape(text)}</qt>"


def set_mark(widget: QWidget, mark: Literal["flagged", "placeholder"], is_on: bool) -> None:
    if bool(widget.property(mark)) != is_on:
        widget.setProperty(mark, is_on)
        widget.update()


def _wash(colour: QColor, alpha: int) -> QColor:
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def _outline_if_flagged(widget: QWidget) -> None:
    # Painted, because a style sheet would change the box's size and detach it from the theme.
    if widget.property("flagged"):
        with QPainter(widget) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(RED, 2))
            painter.drawRoundedRect(QRectF(widget.rect()).adjusted(1, 1, -1, -1), 2, 2)
