"""A sortable table that copies into a spreadsheet."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QLocale,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QFont, QKeySequence, QPalette
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QHeaderView, QTableView

from mineplan_gui.app.widgets.controls import plain_tip
from mineplan_gui.app.widgets.theme_and_icons import swatch
from mineplan_gui.figures.tables.line_table import LineTable, Style, row_styles
from mineplan_gui.figures.tables.table import Table

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ROOT = QModelIndex()
_PADDING = 18
_WIDEST_TITLES = 300
_LETTERS_IN_SIGHT = 50  # a longer cell may be cut short


class _Model(QAbstractTableModel):
    """Qt's item model of a `Table`, sorted by a column, with any total kept last."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.table = Table("", [])
        self.order: list[int] = []
        self.headings: list[str] = []
        self._alignments: list[Qt.AlignmentFlag] = []
        self._styles: Sequence[Style] = ()

    def show(self, table: Table, column: int, descending: bool) -> None:
        self.beginResetModel()
        self.table, self._styles = table, row_styles(table)
        self._alignments = [
            _LEFT if c.is_text and not c.row_units else _RIGHT for c in table.columns
        ]
        self.order = list(range(table.row_count - table.has_total))
        if 0 <= column < len(table.columns):
            cells = table.columns[column].cells
            self.order.sort(key=lambda row: _sort_key(cells[row]), reverse=descending)
        self.order += [table.row_count - 1] * table.has_total
        self.endResetModel()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.table.columns)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        table, row = self.table, self.order[index.row()]
        if role == _Role.DisplayRole:
            return table.columns[index.column()].text(row)
        if role == _Role.ToolTipRole and len(table.columns) > 1:
            text = table.columns[index.column()].text(row)
            return plain_tip(text) if len(text) > _LETTERS_IN_SIGHT else None
        if role == _Role.TextAlignmentRole:
            return self._alignments[index.column()]
        if role == _Role.DecorationRole and index.column() == 0 and table.colours:
            return swatch(colour) if (colour := table.colours[row]) else None
        if role == _Role.BackgroundRole and self._styles[row] == "heading":
            return QApplication.palette().brush(QPalette.ColorRole.Window)
        return _font(self._styles[row]) if role == _Role.FontRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._line_title(section, role)
        if section >= len(self.table.columns):
            return None
        column = self.table.columns[section]
        roles: dict[int, Any] = {
            _Role.DisplayRole: self.headings[section],
            _Role.ToolTipRole: plain_tip(column.help),
            _Role.TextAlignmentRole: self._alignments[section],
        }
        return roles.get(role)

    def _line_title(self, row: int, role: int) -> Any:
        table = self.table
        if not isinstance(table, LineTable) or row >= table.row_count:
            return None
        title, style = table.columns[0].text(row), table.styles[row]
        about = table.helps[row] if table.helps else ""
        roles: dict[int, Any] = {
            _Role.DisplayRole: title.upper() if style == "heading" else title,
            _Role.ToolTipRole: plain_tip(f"{title}. {about}" if about else title),
            _Role.FontRole: _font(style),
        }
        return roles.get(role)


def _font(style: Style) -> QFont | None:
    if style == "plain":
        return None
    font = QFont()
    font.setBold(style != "memo")
    font.setItalic(style == "memo")
    return font


def _sort_key(cell: float | str | None) -> tuple[int, float, str]:
    if isinstance(cell, str):
        digits = cell.partition("–")[0]
        return (1, float(digits), "") if digits.isdecimal() else (2, 0.0, cell.casefold())
    return (0, 0.0, "") if cell is None or math.isnan(cell) else (1, cell, "")


class TableView(QTableView):
    """A sortable view of a `Table`. A third click on a heading gives the table's own order.

    A `LineTable` keeps its order, and its titles stay in view at the side.
    """

    picked = Signal(object)  # a row's key

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self.setModel(self._model)
        self._is_following = False
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setCornerButtonEnabled(False)
        self.verticalHeader().hide()
        self.verticalHeader().setHighlightSections(False)
        self.verticalHeader().setMaximumWidth(_WIDEST_TITLES)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMinimumSectionSize(12)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._arrange)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy = self.addAction("Copy", self.copy)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.addAction("Copy whole table", self.copy_all)
        self.selectionModel().selectionChanged.connect(self._announce)

    @property
    def table(self) -> Table:
        return self._model.table

    def show_table(self, table: Table) -> None:
        same_kind = [c.title for c in table.columns] == [c.title for c in self.table.columns]
        position = self.verticalScrollBar().value()
        self._model.table = table
        self._model.headings, widths = self._fitting_headings(table)
        has_lines = isinstance(table, LineTable)
        if has_lines or not same_kind:
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._arrange()
        self.horizontalHeader().setSectionsClickable(not has_lines)
        self.horizontalHeader().setSortIndicatorShown(not has_lines)
        self.verticalHeader().setVisible(has_lines)
        self.setColumnHidden(0, has_lines)
        for place, width in enumerate(widths):
            self.setColumnWidth(place, width)
        is_prose = len(table.columns) == 1
        self.horizontalHeader().setStretchLastSection(is_prose)
        self.horizontalHeader().setVisible(not is_prose)
        self.setWordWrap(is_prose)
        modes = QHeaderView.ResizeMode
        self.verticalHeader().setSectionResizeMode(
            modes.ResizeToContents if is_prose else modes.Fixed
        )
        self.verticalScrollBar().setValue(position if same_kind else 0)
        if not same_kind:
            self.horizontalScrollBar().setValue(0)

    def _fitting_headings(self, table: Table) -> tuple[list[str], list[int]]:
        """With their columns' widths. Units go below their titles if the table is too wide."""
        rows, advance = range(table.row_count), self.fontMetrics().horizontalAdvance
        longest = [max(map(each.text, rows), key=len, default="") for each in table.columns]
        for gap in " \n":
            headings = [
                c.title + f"{gap}({c.unit.name})" * bool(c.unit.name) for c in table.columns
            ]
            widths = [
                min(
                    max(map(advance, [cell, *text.split("\n")])) + _PADDING + 12 * (place == 0), 420
                )
                for place, (text, cell) in enumerate(zip(headings, longest, strict=True))
            ]
            if sum(widths) <= self.width() - self.verticalScrollBar().sizeHint().width():
                break
        return headings, widths

    def select_key(self, key: Hashable) -> None:
        """Follow a selection that was made elsewhere."""
        keys = [self.table.keys[row] for row in self._model.order] if self.table.keys else []
        if not keys or key in [keys[row] for row in self._rows()]:
            return
        self._is_following = True
        self.clearSelection()
        if key in keys[: len(keys) - self.table.has_total]:
            index = self._model.index(keys.index(key), 0)
            flags = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
        self._is_following = False

    def copy(self) -> None:
        self._copy([self._model.order[row] for row in self._rows()] or self._model.order)

    def copy_all(self) -> None:
        self._copy(self._model.order)

    def _rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def _copy(self, rows: list[int]) -> None:
        columns, decimal = range(len(self.table.columns)), QLocale.system().decimalPoint()
        QApplication.clipboard().setText(self.table.for_spreadsheet(rows, columns, decimal))

    def _arrange(self) -> None:
        header = self.horizontalHeader()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        selected = (
            [self._model.order[row] for row in self._rows()] if self.sender() is header else []
        )
        self._model.show(self.table, header.sortIndicatorSection(), descending)
        if len(selected) == 1 and selected[0] < len(self.table.keys):
            self.select_key(self.table.keys[selected[0]])

    def _announce(self) -> None:
        if not self._is_following and self.table.keys and len(rows := self._rows()) == 1:
            self.picked.emit(self.table.keys[self._model.order[rows[0]]])
