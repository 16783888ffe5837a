"""The file's columns, each with its role. A group of realizations takes one row."""

from functools import partial
from typing import get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QComboBox, QTableWidget, QTableWidgetItem

from mineplan_gui.app.widgets.controls import Choice, plain_tip
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.units import METALS, GradeUnit, element_label, symbol_in
from mineplan_gui.project.importing.column_guesses import element_in, realization_groups
from mineplan_gui.project.importing.draft_settings import ROLE_TITLES, Draft, Role, RoleKind
from mineplan_gui.project.importing.starting_points import sold_among

_HEADINGS = ("Column", "Role", "Element", "Unit", "First values")
_ROLE, _ELEMENT, _UNIT, _VALUES = 1, 2, 3, 4
_MOST_ROWS = 400  # each has a drop-down, and they are slow to make


def field_text(table: RawTable, column: int, row: int) -> str:
    field = table.columns[column][row]
    return str(field) if isinstance(field, str) else "" if field != field else f"{field:.10g}"


class ColumnList(QTableWidget):
    """The table in which each column of the file is given its role."""

    edited = Signal(object)  # a function from the draft to the edited draft

    def __init__(self) -> None:
        super().__init__(0, len(_HEADINGS))
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setAccessibleName("Columns")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, letters in enumerate((28, 24, 12, 13)):
            self.setColumnWidth(column, letters * self.fontMetrics().averageCharWidth())
        self.groups: list[list[int]] = []
        self._table: RawTable | None = None

    def show_columns(self, table: RawTable | None, draft: Draft, *, one_by_one: bool) -> None:
        groups = _rows(table, draft, one_by_one) if table else []
        if table is not self._table or groups != self.groups:
            self._table, self.groups = table, groups
            self.setRowCount(0)
            self.setRowCount(len(groups))
            for place, group in enumerate(groups):
                self._add_row(place, group)
        for place, group in enumerate(groups):
            self._show_role(place, group, draft)

    def role(self, place: int) -> Choice:
        box = self.cellWidget(place, _ROLE)
        assert isinstance(box, Choice)
        return box

    def _add_row(self, place: int, group: list[int]) -> None:
        table = self._table
        assert table is not None
        first, last = (table.names[c] or f"Column {c + 1}" for c in (group[0], group[-1]))
        name = first if len(group) == 1 else f"{first} … {last} ({len(group)})"
        values = [field_text(table, group[0], row) for row in range(min(table.row_count, 8))]
        for column, text in ((0, name), (_VALUES, "   ".join(value or "–" for value in values))):
            self.setItem(place, column, item := QTableWidgetItem(text))
            item.setToolTip(plain_tip(text))
        kinds: tuple[RoleKind, ...] = (
            ("other", "grade", "value") if group[1:] else tuple(ROLE_TITLES)
        )
        role = Choice(f"Role of {name}", {kind: ROLE_TITLES[kind] for kind in kinds}, 4)
        role.chosen.connect(partial(self._choose_kind, group, element_in(first)))
        self.setCellWidget(place, _ROLE, role)

    def _show_role(self, place: int, group: list[int], draft: Draft) -> None:
        role = draft.roles[group[0]]
        self.role(place).show_value(role.kind)
        if role.kind != "grade":
            for column in (_ELEMENT, _UNIT):
                self.removeCellWidget(place, column)
            return
        if not self.cellWidget(place, _ELEMENT):
            self._add_grade_boxes(place, group)
        element, unit = self.cellWidget(place, _ELEMENT), self.cellWidget(place, _UNIT)
        assert isinstance(element, Choice)
        assert isinstance(unit, Choice)
        if not element.hasFocus():
            element.setEditText(element_label(role.element))
        unit.show_value(draft.grade_unit(role.element))
        unit.setEnabled(is_sold := role.element in sold_among(draft.elements))
        unit.setToolTip("" if is_sold else "It is given no price, so its grades need no unit.")

    def _add_grade_boxes(self, place: int, group: list[int]) -> None:
        element = Choice("Element", {symbol: element_label(symbol) for symbol in METALS}, 2)
        element.setEditable(True)
        element.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        line = element.lineEdit()
        assert line is not None

        def name_element(*_: object) -> None:
            if name := "_".join(element.currentText().split()):
                name = name.casefold() if symbol_in(name) == name.casefold() else name
                self.edited.emit(lambda draft: draft.with_element(group, name))

        element.activated.connect(name_element)
        line.editingFinished.connect(name_element)
        unit = Choice("Grade unit", {name: name for name in get_args(GradeUnit)}, 2)
        unit.chosen.connect(partial(self._choose_unit, group[0]))
        self.setCellWidget(place, _ELEMENT, element)
        self.setCellWidget(place, _UNIT, unit)

    def _choose_unit(self, column: int, unit: GradeUnit) -> None:
        self.edited.emit(lambda draft: draft.with_grade_unit(draft.roles[column].element, unit))

    def _choose_kind(self, group: list[int], element: str, kind: RoleKind) -> None:
        self.edited.emit(
            lambda draft: draft.with_role(group, Role(kind, element * (kind == "grade")))
        )


def _rows(table: RawTable, draft: Draft, one_by_one: bool) -> list[list[int]]:
    columns = range(len(draft.roles))
    if one_by_one and len(columns) <= _MOST_ROWS:
        return [[column] for column in columns]
    groups = []
    for role in dict.fromkeys(draft.roles):
        groups += realization_groups(table, [c for c in columns if draft.roles[c] == role])
    return sorted(groups, key=min)
