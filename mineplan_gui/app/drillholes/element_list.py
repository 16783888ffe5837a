"""The assays' columns of grades, each ticked or not, with its element and unit."""

from collections.abc import Callable
from functools import partial
from math import nan
from typing import get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
)

from mineplan_gui.app.drillholes.step import Edit
from mineplan_gui.app.settings.widgets import RED
from mineplan_gui.app.widgets.controls import Choice, plain_entry
from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.table import readable
from mineplan_gui.model.coded_columns import fold_name
from mineplan_gui.model.units import GradeUnit, element_label, symbol_in
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_guesses import GradeColumn

_HEADINGS = ("Simulate", "Element", "Unit", "Assayed", "Mean", "")
_TICK, _ELEMENT, _UNIT, _ASSAYED, _MEAN, _REMARK = range(len(_HEADINGS))
_NARROWEST, _WIDEST = 120, 300  # of the headings' column


class ElementList(QTableWidget):
    """The table in which the elements to simulate are ticked."""

    def __init__(self, edit: Edit) -> None:
        super().__init__(0, len(_HEADINGS))
        self._edit, self._draft = edit, HoleDraft()
        self._columns: list[GradeColumn] = []
        self.ticks: dict[str, QCheckBox] = {}
        self.names: dict[str, QLineEdit] = {}
        self.units: dict[str, Choice] = {}
        self.setHorizontalHeaderLabels(_HEADINGS)
        self.setAccessibleName("Elements")
        self.setShowGrid(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, letters in enumerate((12, 12, 10, 10), _ELEMENT):
            self.setColumnWidth(column, letters * self.fontMetrics().averageCharWidth())

    def show_columns(self, found: tuple[GradeColumn, ...], draft: HoleDraft) -> None:
        """A column that the draft names in another way than by its heading gets a row too."""
        self._draft, known = draft, {fold_name(each.heading) for each in found}
        columns = [*found] + [
            GradeColumn(str(column), name, draft.grade_unit(name), True, nan, nan)
            for name, column in draft.assays.items()
            if fold_name(column) not in known
        ]
        if columns != self._columns:
            self._columns, self.ticks, self.names, self.units = columns, {}, {}, {}
            self.setRowCount(0)
            self.setRowCount(len(columns))
            for place, each in enumerate(columns):
                self._add_row(place, each)
            widths = [tick.sizeHint().width() + 12 for tick in self.ticks.values()]
            self.setColumnWidth(_TICK, min(max([*widths, _NARROWEST]), _WIDEST))
        for place, each in enumerate(columns):
            element = self._element_of(each)
            name, unit = self.names[each.heading], self.units[each.heading]
            self.ticks[each.heading].setChecked(element is not None)
            if not name.isModified():
                name.setText(element_label(element or each.element))
            unit.show_value(draft.grade_unit(element) if element else each.unit)
            unit.setEnabled(element is not None)
            doubt = "The file states no unit: check it." * bool(element and not each.is_unit_stated)
            self.setItem(place, _REMARK, QTableWidgetItem(doubt))

    def _element_of(self, column: GradeColumn) -> str | None:
        heading, assays = fold_name(column.heading), self._draft.assays
        return next((name for name in assays if fold_name(assays[name]) == heading), None)

    def _add_row(self, place: int, column: GradeColumn) -> None:
        heading = column.heading
        self.ticks[heading] = tick = QCheckBox(plain_entry(heading))
        tick.setStyleSheet("margin-left: 6px")
        tick.clicked.connect(partial(self._tick, column))
        self.names[heading] = name = QLineEdit(maxLength=40)
        name.setAccessibleName(f"Element of {heading}")
        name.editingFinished.connect(partial(self._rename, column))
        self.units[heading] = unit = Choice("Grade unit", {u: u for u in get_args(GradeUnit)}, 2)
        unit.chosen.connect(partial(self._choose_unit, column))
        for across, widget in ((_TICK, tick), (_ELEMENT, name), (_UNIT, unit)):
            self.setCellWidget(place, across, widget)
        if column.assayed >= 0:
            self.setItem(place, _ASSAYED, QTableWidgetItem(f"{100 * column.assayed:.0f} %"))
            self.setItem(place, _MEAN, QTableWidgetItem(readable(float(f"{column.mean:.3g}"))))

    def _typed_name(self, column: GradeColumn) -> str:
        name = "_".join(self.names[column.heading].text().split())
        for known in (self._element_of(column), column.element):
            if known and name == element_label(known):
                return known
        return name.casefold() if symbol_in(name) == name.casefold() else name or column.element

    def _tick(self, column: GradeColumn, *_: object) -> None:
        if element := self._element_of(column):
            self._try(column, lambda draft: draft.with_element_named(element, None))
        else:
            name = self._typed_name(column)
            self._try(column, lambda draft: draft.with_element(name, column.heading, column.unit))

    def _rename(self, column: GradeColumn) -> None:
        if self.names[column.heading].isModified() and (element := self._element_of(column)):
            name = self._typed_name(column)
            self._try(column, lambda draft: draft.with_element_named(element, name))

    def _choose_unit(self, column: GradeColumn, unit: GradeUnit) -> None:
        if element := self._element_of(column):
            self._edit(lambda draft: draft.with_grade_unit(element, unit))

    def _try(self, column: GradeColumn, change: Callable[[HoleDraft], HoleDraft]) -> None:
        place, name = self._columns.index(column), self.names[column.heading]
        try:
            name.setModified(False)
            self._edit(change)
        except InputError as error:
            name.setModified(True)
            self.ticks[column.heading].setChecked(self._element_of(column) is not None)
            self.setItem(place, _REMARK, remark := QTableWidgetItem(error.cause))
            remark.setForeground(RED)
