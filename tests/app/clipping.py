"""Finding text that does not fit its widget, by measuring it as the style lays it out."""

import html
import re
from itertools import filterfalse, product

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
    QStyleOptionViewItem,
    QTabBar,
    QTableView,
    QToolBar,
    QToolButton,
    QTreeView,
    QWidget,
)

from mineplan_gui.app.settings.widgets import SectionHeader

_LINE_EDIT_MARGINS = 6  # its frame, and the gap that Qt leaves inside it
_BUTTON_MARGINS = 8
_MOST_LINES = 60
_LONG = 40  # letters
_Role = Qt.ItemDataRole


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
        case QHeaderView():
            yield from _headings(widget)
        case QTableView() | QTreeView():
            yield from _cells(widget)
        case QToolBar():
            for action in widget.actions():
                if action.isVisible() and not action.isSeparator():
                    shown = widget.widgetForAction(action)
                    yield action.text() or type(shown).__name__, shown.isVisible()


def _headings(header):
    """A line's title at the side may be cut short if it is long, as its tooltip has it whole."""
    model, way = header.model(), header.orientation()
    for place in filterfalse(header.isSectionHidden, range(min(header.count(), _MOST_LINES))):
        text = str(model.headerData(place, way) or "")
        needed = header.sectionSizeFromContents(place)
        if way == Qt.Orientation.Vertical:
            tip = model.headerData(place, way, _Role.ToolTipRole)
            yield text, needed.width() <= header.width() or _is_long_with_tip(text, tip)
            continue
        # The size above has room for a sorting arrow that few columns show.
        margins = 2 * header.style().pixelMetric(QStyle.PixelMetric.PM_HeaderMargin)
        width = max(map(header.fontMetrics().horizontalAdvance, text.split("\n"))) + margins
        yield text, width <= header.sectionSize(place) and needed.height() <= header.height()


def _cells(view):
    """Those of the first rows and the last, which is often a total in bold."""
    model = view.model()
    rows = range(model.rowCount())
    for row, place in product({*rows[:_MOST_LINES], *rows[-1:]}, range(model.columnCount())):
        index = model.index(row, place)
        text, room = str(index.data() or ""), view.visualRect(index)
        if text and not room.isEmpty():
            view.initViewItemOption(option := QStyleOptionViewItem())
            option.rect = room
            needed = view.itemDelegateForIndex(index).sizeHint(option, index)
            fits = needed.width() <= room.width() and needed.height() <= room.height()
            yield text, fits or _is_long_with_tip(text, index.data(_Role.ToolTipRole))


def _is_long_with_tip(text, tip):
    return len(text) > _LONG and text in html.unescape(tip or "")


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
