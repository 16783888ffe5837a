"""The small widgets that the settings panel is made of."""

import html
import re
from typing import Literal

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPalette, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QFrame,
    QLabel,
    QLineEdit,
    QScrollArea,
    QToolButton,
    QToolTip,
    QWidget,
)

from mineplan_gui.app.widgets.controls import FittedList, column, scrolling, take_any_width
from mineplan_gui.figures.setting_labels import with_labels

RED, AMBER, BLUE = QColor("#e5484d"), QColor("#e69f00"), QColor("#3584d4")
MUTED = QPalette.ColorRole.PlaceholderText
INDENT = 8
_UNIT_GAP = 5
_TITLE_INDENT = 22
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_HELP_LINES = 5
_LAYOUT_DEPTH = 4
_CLICK_MS = 30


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
            painter.drawText(self.rect().adjusted(0, 0, -_UNIT_GAP, 0), _RIGHT, self._shown_unit)
        _outline_if_flagged(self)


class DropDown(FittedList):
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
        take_any_width(self)
        embolden(self)
        self.changed = 0

    def show_changed(self, count: int) -> None:
        """How many of its settings differ from their defaults."""
        self.changed = count
        self.setToolTip(f"Settings changed from their defaults: {count}" if count else "")
        self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        count = metrics.horizontalAdvance(f" {self.changed}") + INDENT if self.changed else 0
        width = _TITLE_INDENT + metrics.horizontalAdvance(self.text()) + count
        return QSize(width, metrics.height() + 8)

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
            area = self.rect().adjusted(_TITLE_INDENT, 0, -INDENT, 0)
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.text())
            if self.changed:
                painter.setPen(BLUE)
                painter.drawText(area, _RIGHT, str(self.changed))


class FoldingSection(QWidget):
    """A widget under a title, folded away at first."""

    def __init__(self, title: str, body: QWidget) -> None:
        super().__init__()
        self.header = SectionHeader(title)
        column(self, self.header, body, spacing=6)
        body.hide()
        self.header.toggled.connect(body.setVisible)


class LinkButton(QToolButton):
    """A flat button that reads as a link."""

    def __init__(self, tip: str) -> None:
        super().__init__(autoRaise=True)
        self.setToolTip(tip)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        font = self.font()
        font.setUnderline(True)
        self.setFont(font)


class HelpArea(QWidget):
    """The help on the focused setting, under the list. No row moves when it comes or goes.

    Where it would cover the setting that was clicked, a tooltip beside the list stands in.
    """

    def __init__(self, settings: QScrollArea) -> None:
        super().__init__()
        self._settings = settings
        # One that came with the help would narrow the rows, and wrap their labels anew.
        settings.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.title, self.text, words = Paragraph(), Paragraph(), QWidget()
        embolden(self.title)
        column(words, self.title, self.text, None, margins=(INDENT, 2, INDENT, 0), spacing=2)
        self._scroll = scrolling(words, sideways=False)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        column(self, rule(), self._scroll, spacing=0)
        self.setFixedHeight(_HELP_LINES * self.fontMetrics().lineSpacing() + 10)
        self.hide()
        settings.verticalScrollBar().valueChanged.connect(self._show_or_hide)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._follow_focus)

    def explain(self, title: str, text: str) -> None:
        if title != self.title.text():
            self._scroll.verticalScrollBar().setValue(0)
            self._timer.start(0)  # by then Tab has scrolled to the setting
        self.title.setText(title)
        self.text.setText(text)

    def dismiss(self) -> None:
        self.explain("", "")

    def _follow_focus(self) -> None:
        if QApplication.mouseButtons() != Qt.MouseButton.NoButton:
            self._timer.start(_CLICK_MS)  # the end of a click would take a tooltip away
            return
        self._show_or_hide()
        if self.isHidden() and self.title.text():
            beside = QPoint(self._settings.width(), self._foot_of_focus() - self.height())
            words = tooltip(self.title.text(), self.text.text())
            QToolTip.showText(self._settings.mapToGlobal(beside), words, self._settings)

    def _show_or_hide(self) -> None:
        bar = self._settings.verticalScrollBar()
        if not self.title.text():
            # A list that is scrolled to its end would slide into the room.
            if bar.value() <= max(bar.maximum() - self.height(), 0):
                self.hide()
        elif self._foot_of_focus() <= self._settings.height() - self.height():
            self.show()

    def _foot_of_focus(self) -> int:
        """How far below the top of the list the focused control ends."""
        focused = self._settings.focusWidget()
        return focused.mapTo(self._settings, focused.rect().bottomLeft()).y() if focused else 0


def scroll_to(area: QScrollArea, widget: QWidget) -> None:
    # A row has no place to scroll to until each layout around it has seen the change.
    for _ in range(_LAYOUT_DEPTH):
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
    area.ensureWidgetVisible(widget, 0, 24)


def rule() -> QFrame:
    return QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)


def embolden(widget: QWidget) -> None:
    font = widget.font()
    font.setBold(True)
    widget.setFont(font)


def tooltip(title: str, text: str = "") -> str:
    """Qt guesses whether a tooltip is markup, so a user's name is always escaped."""
    return f"<qt><b>{html.escape(title)}</b>{'<br>' * bool(text)}{html.escape(text)}</qt>"


def set_mark(
    widget: QWidget, mark: Literal["flagged", "placeholder", "changed"], is_on: bool
) -> None:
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
