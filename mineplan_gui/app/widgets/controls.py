"""Small controls, which report only what the planner does, and helpers that lay them out."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QCursor, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QProxyStyle,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSlider,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QTabBar,
    QToolButton,
    QToolTip,
    QVBoxLayout,
    QWidget,
)

from mineplan_gui.app.widgets.theme_and_icons import icon
from mineplan_gui.figures.setting_labels import with_labels

Margins = tuple[int, int, int, int]  # left, top, right, bottom
FLUSH: Margins = (0, 0, 0, 0)
STYLE_MARGINS: Margins = (-1, -1, -1, -1)  # Qt's sign for "as the style has them"
_Part = QWidget | QLayout | None
_TINTS = ("0, 158, 115", "230, 159, 0", "214, 69, 65")
_MOST_LETTERS = 56  # of a drop-down's width, so that a long name cannot widen the window
_TEXT_MARGIN, _LIST_MARGIN = 4, 12


class FittedList(QComboBox):
    """A drop-down whose entries can always be read: in its list, or in a tooltip if cut short."""

    def showPopup(self) -> None:
        view = self.view()
        wanted = view.sizeHintForColumn(0) + view.verticalScrollBar().sizeHint().width()
        view.setMinimumWidth(min(wanted + _LIST_MARGIN, self.screen().availableSize().width()))
        super().showPopup()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and self._fitted_text() != self.currentText():
            QToolTip.showText(QCursor.pos(), plain_tip(self.currentText()), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        option.currentText = self._fitted_text()
        painter = QStylePainter(self)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        painter.end()

    def _fitted_text(self) -> str:
        """A name that is too long loses its middle, since names tend to differ at the end."""
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(box, option, field, self).width()
        return self.fontMetrics().elidedText(self.currentText(), Qt.TextElideMode.ElideMiddle, room)


class Choice(FittedList):
    """A drop-down over Python values, as wide as its widest entry.

    With `letters` it may shrink to so many where room is short, as suits a list of users' names.
    """

    chosen = Signal(object)

    def __init__(
        self,
        name: str,
        choices: Mapping[Any, str] | None = None,
        letters: int = 0,
        *,
        chosen: Callable[[Any], object] | None = None,
    ) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._letters = letters or _MOST_LETTERS
        self._choices: dict[Any, str] = {}
        self.offer(choices or {})
        self.currentIndexChanged.connect(self._announce)
        if chosen:
            self.chosen.connect(chosen)

    @property
    def value(self) -> Any:
        return list(self._choices)[self.currentIndex()] if self._choices else None

    def offer(self, choices: Mapping[Any, str]) -> None:
        if list(choices.items()) != list(self._choices.items()):
            before, self._choices = self.value, dict(choices)
            with QSignalBlocker(self):
                self.clear()
                self.addItems(list(choices.values()))
            self.show_value(before)
            self.updateGeometry()

    def show_value(self, value: Any) -> None:
        if value in self._choices:
            with QSignalBlocker(self):
                self.setCurrentIndex(list(self._choices).index(value))

    def sizeHint(self) -> QSize:
        return self._size_for(_MOST_LETTERS)

    def minimumSizeHint(self) -> QSize:
        return self._size_for(self._letters)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

    def _size_for(self, letters: int) -> QSize:
        """Qt's own hint goes by the ink, which is a little less than the text needs."""
        metrics, option = self.fontMetrics(), QStyleOptionComboBox()
        self.initStyleOption(option)
        widest = max(map(metrics.horizontalAdvance, self._choices.values()), default=0)
        text = QSize(min(widest, letters * metrics.averageCharWidth()) + _TEXT_MARGIN, 0)
        box = self.style().sizeFromContents(QStyle.ContentsType.CT_ComboBox, option, text, self)
        return QSize(box.width(), super().sizeHint().height())

    def _announce(self) -> None:
        self.chosen.emit(self.value)


class Slider(QSlider):
    """A horizontal slider that takes the wheel only while it has the focus."""

    def __init__(self, name: str, moved: Callable[[int], object]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.setToolTip(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(moved)

    def show_value(self, value: int, low: int, high: int) -> None:
        with QSignalBlocker(self):
            self.setRange(low, high)
            self.setPageStep(max(1, (high - low) // 10))
            self.setValue(value)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class IconButton(QToolButton):
    """A flat button whose icon follows the theme."""

    def __init__(self, name: str, tip: str, clicked: Callable[[], object]) -> None:
        super().__init__()
        self.setAutoRaise(True)
        self.setToolTip(tip)
        self.setAccessibleName(tip)
        self.show_icon(name)
        self.clicked.connect(lambda: clicked())

    def show_icon(self, name: str) -> None:
        self._name = name
        self.setIcon(icon(name))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.show_icon(self._name)
        super().changeEvent(event)


class Banner(QFrame):
    """A tinted strip that shows an error or a warning."""

    dismissed = Signal()

    def __init__(self, *remedies: QWidget, dismissable: bool = True) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._label = plain_label(wrap=True, selectable=True)
        self.dismissed.connect(self.hide)
        buttons = list(remedies)
        if dismissable:
            buttons.append(IconButton("close", "Dismiss", self.dismissed.emit))
        self.setLayout(row(self._label, *buttons, margins=(10, 2, 4, 2), stretch=self._label))
        self.is_error = False
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def tell(self, text: str, *, is_error: bool) -> None:
        self.is_error = is_error
        self.setStyleSheet(f"#banner {{ {tinted(1 + is_error)} }}")
        self._label.setText(with_labels(text))
        self.show()


def tinted(gravity: int) -> str:
    """The style of a strip of good news (0), a warning (1) or an error (2)."""
    tint = _TINTS[gravity]
    return f"background: rgba({tint}, 45); border-left: 4px solid rgb({tint});"


def action_button(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAutoRaise(True)
    return button


def push_button(text: str, pressed: Callable[[], object], tip: str = "") -> QPushButton:
    button = QPushButton(text, autoDefault=False)
    button.setToolTip(tip)
    button.clicked.connect(lambda: pressed())
    return button


def plain_label(
    text: str = "", *, faint: bool = False, wrap: bool = False, selectable: bool = False
) -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setText(text)
    if selectable:
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if faint:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def plain_tip(text: str) -> str:
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def plain_entry(text: str) -> str:
    """For a menu, a tab or a check box, where & would mark a shortcut."""
    return text.replace("&", "&&")


def row(
    *parts: _Part, margins: Margins = (6, 3, 6, 3), spacing: int = 6, stretch: _Part = None
) -> QHBoxLayout:
    """The parts side by side. Spare width goes to `stretch`, to sliders and to a gap at None."""
    return _fill(QHBoxLayout(), parts, margins, spacing, stretch)


def column(
    holder: QWidget,
    *parts: _Part,
    margins: Margins = FLUSH,
    spacing: int = -1,
    stretch: _Part = None,
) -> QVBoxLayout:
    """Lay the parts out down `holder`. Spare height goes to `stretch` and to a gap at None."""
    return _fill(QVBoxLayout(holder), parts, margins, spacing, stretch)


def _fill[Box: (QHBoxLayout, QVBoxLayout)](
    layout: Box, parts: tuple[_Part, ...], margins: Margins, spacing: int, stretch: _Part
) -> Box:
    layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is stretch))
        else:
            layout.addWidget(part, 3 if isinstance(part, QSlider) else int(part is stretch))
    return layout


def take_any_width(widget: QWidget) -> None:
    """Leave the widget's width to its layout, whatever it holds."""
    policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    if widget.hasHeightForWidth():
        policy.setVerticalPolicy(QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
    widget.setSizePolicy(policy)


def keep_text_whole(widget: QWidget) -> None:
    """Keep it as high as its wrapped text needs, which a dock does not ask."""
    widget.installEventFilter(_HeightKeeper(widget))


class _HeightKeeper(QObject):
    """Sets a widget's least height whenever its width or its contents change."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_due = event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest)
        if is_due and isinstance(watched, QWidget) and (layout := watched.layout()):
            watched.setMinimumHeight(max(layout.totalHeightForWidth(watched.width()), 0))
        return False


def scrolling(content: QWidget, *, sideways: bool = True) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    if not sideways:
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def narrow_tabs(tabs: QTabBar, padding: int) -> None:
    """With less padding than the window's style has, all the tabs fit on a small screen."""
    style = _NarrowTabs("Fusion")
    style.padding = padding
    style.setParent(tabs)
    tabs.setStyle(style)


class _NarrowTabs(QProxyStyle):
    """A style whose tabs have this much padding."""

    padding = 0

    def pixelMetric(self, metric: QStyle.PixelMetric, *more: Any, **named: Any) -> int:
        if metric == QStyle.PixelMetric.PM_TabBarTabHSpace:
            return self.padding
        return super().pixelMetric(metric, *more, **named)
