"""Finding text that does not fit its widget, by measuring it as the style lays it out."""

import re

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QToolBar,
    QToolButton,
    QWidget,
)

from mineplan_gui.app.settings.widgets import SectionHeader

_LINE_EDIT_MARGINS = 6  # its frame, and the gap that Qt leaves inside it
_BUTTON_MARGINS = 8


def clipped_in(root):
    """A line for each text in sight that is cut short."""
    found = set()
    for widget in root.findChildren(QWidget):
        if widget.isVisible() and widget.window() is root.window():
            is_cut = _sticks_out(widget)
            found |= {
                f"{_owner(widget)}{type(widget).__name__}: {text!r}"
                for text, fits in _texts(widget)
                if text and (is_cut or not fits)
            }
    return found


def _texts(widget):
    """Each text that it shows or offers, and whether that fits."""
    width = widget.fontMetrics().horizontalAdvance
    match widget:
        case QLabel():
            yield widget.text(), _label_fits(widget)
        case QToolButton() if _shows_only_its_icon(widget):
            pass
        case QPushButton() | QToolButton() if widget.icon().isNull():
            needed = width(widget.text().replace("&", "", 1)) + _BUTTON_MARGINS
            yield widget.text(), needed <= widget.width()
        case QAbstractButton():
            yield widget.text(), widget.sizeHint().width() <= widget.width()
        case QComboBox() if not widget.isEditable():
            widget.initStyleOption(option := QStyleOptionComboBox())
            box, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
            room = widget.style().subControlRect(box, option, field, widget).width()
            for text in map(widget.itemText, range(widget.count())):
                yield text, width(text) <= room
        case QLineEdit():
            margins = widget.textMargins()
            room = widget.width() - margins.left() - margins.right() - _LINE_EDIT_MARGINS
            # A long name may scroll, but a number must not seem to be another.
            if not widget.text() or re.fullmatch(r"[\d,. -]+", widget.text()):
                text = widget.text() or widget.placeholderText()
                yield text, width(text) <= room
        case QTabBar():
            for tab in filter(widget.isTabVisible, range(widget.count())):
                place = widget.tabRect(tab)
                is_whole = widget.tabSizeHint(tab).width() <= place.width()
                is_inside = place.left() >= 0 and place.right() <= widget.width()
                yield widget.tabText(tab), is_whole and is_inside
        case QHeaderView() if widget.orientation() == Qt.Orientation.Horizontal:
            margins = 2 * widget.style().pixelMetric(QStyle.PixelMetric.PM_HeaderMargin)
            for place in range(widget.count()):
                text = str(widget.model().headerData(place, widget.orientation()) or "")
                needed = max(map(width, text.split("\n"))) + margins
                yield text, widget.isSectionHidden(place) or needed <= widget.sectionSize(place)
        case QToolBar():
            for action in widget.actions():
                if action.isVisible() and not action.isSeparator():
                    shown = widget.widgetForAction(action)
                    yield action.text() or type(shown).__name__, shown.isVisible()


def _label_fits(label):
    if not label.wordWrap():
        needed = label.sizeHint()
        return needed.width() <= label.width() and needed.height() <= label.height()
    is_plain = label.textFormat() == Qt.TextFormat.PlainText
    words = label.text().replace("-", "- ").replace("/", "/ ").split() * is_plain
    widest = max(map(label.fontMetrics().horizontalAdvance, words), default=0)
    is_high_enough = label.heightForWidth(label.width()) <= label.height()
    return is_high_enough and widest <= label.contentsRect().width()


def _shows_only_its_icon(button):
    has_picture = not button.icon().isNull() or button.arrowType() != Qt.ArrowType.NoArrow
    return has_picture and button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly


def _sticks_out(widget):
    """At the side of what holds it. A table may scroll sideways."""
    holder = widget
    while not holder.isWindow():
        holder = holder.parentWidget()
        if isinstance(holder.parentWidget(), QAbstractItemView):
            return False
        left = widget.mapTo(holder, QPoint()).x()
        if left < 0 or left + widget.width() > holder.width():
            return True
    return False


def _owner(widget):
    """The nearest widget around it that is one of the program's parts, to find it by."""
    while widget := widget.parentWidget():
        module = type(widget).__module__
        if module.startswith("mineplan_gui") and not module.endswith(("controls", "table_view")):
            return f"{type(widget).__name__} > "
    return ""


def clipped_behind_tabs(root, settle, turned=()):
    """As `clipped_in`, with sections unfolded, and each tab that is or comes in sight turned to."""
    settle()
    if folded := [h for h in root.findChildren(SectionHeader) if h.isVisible() > h.isChecked()]:
        for header in folded:
            header.click()
        settle()
    found = clipped_in(root)
    bars = [bar for bar in root.findChildren(QTabBar) if bar.isVisible() and bar not in turned]
    for bar in bars:
        first = bar.currentIndex()
        for tab in range(bar.count()):
            if tab != first and bar.isTabVisible(tab) and bar.isTabEnabled(tab):
                bar.setCurrentIndex(tab)
                found |= clipped_behind_tabs(root, settle, (*turned, *bars))
        bar.setCurrentIndex(first)
    return found
