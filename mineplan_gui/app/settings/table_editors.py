"""Editors for what is one number or a table: a slope by azimuth, a recovery by grade."""

from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QAbstractButton, QCheckBox, QToolButton, QWidget

from mineplan_gui.app.settings.editors import Editor, Texts, side_by_side
from mineplan_gui.app.settings.entry_parsing import check_bounds, feed_grade, parse
from mineplan_gui.app.settings.widgets import CurveButton, Paragraph, UnitField
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.errors import InputError
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import number_text

Pairs = list[tuple[float, float]]
_AZIMUTH = Spec(("azimuth",), "Azimuth", Kind.NUMBER, unit="°", bounds=(("ge", 0), ("le", 360)))
_BUTTON_WIDTH = 24


class TableEditor(Editor):
    """An editor of a number that may vary with another, its `argument`.

    Its texts are the one number, or each row's argument and number in turn.
    """

    @property
    def argument(self) -> Spec:
        raise NotImplementedError

    def first_arguments(self) -> list[float]:
        """Those of a new table."""
        raise NotImplementedError

    def one_number(self, pairs: Pairs) -> float:
        """What stands for the table when it is given up."""
        raise NotImplementedError

    def further_pair(self, pairs: Pairs) -> tuple[float, float]:
        """A new row, which leaves the table's meaning as it is."""
        raise NotImplementedError

    def build_table(self, varies: QAbstractButton, title: str) -> None:
        """Make the `single` box, and the `table` that `varies` puts in its place."""
        self.single = self.watch(UnitField())
        self._varies, self._titles = self.watch(varies), (self.argument.title, title)
        varies.clicked.connect(self._switch)
        self._rows: list[tuple[UnitField, UnitField, QToolButton, QWidget]] = []
        self._row_count = 0
        self._add = self._button("+", "Add a row")
        self._add.clicked.connect(self._add_row)
        self.table = QWidget()
        heading = side_by_side([*map(Paragraph, self._titles), self._add])
        self._table_layout = column(self.table, heading, spacing=2)

    @property
    def control(self) -> QWidget:
        return self._rows[0][1] if self._row_count else self.single

    def texts(self) -> Texts:
        rows = self._rows[: self._row_count]
        return tuple(line.text() for row in rows for line in row[:2]) or (self.single.text(),)

    def saved_texts(self) -> Texts:
        return self._shown(self.spec.value)

    def fill(self, texts: Texts) -> None:
        count = self._row_count = len(texts) // 2
        while len(self._rows) < count:
            self._make_row()
        for index, (argument, number, remove, row) in enumerate(self._rows):
            if index < count:
                argument.put(texts[2 * index])
                number.put(texts[2 * index + 1])
            remove.setEnabled(count > 1)
            row.setVisible(index < count)
        self._varies.setChecked(count > 0)
        self.table.setVisible(count > 0)
        self.single.put("" if count else texts[0])
        self.single.setEnabled(count == 0)
        self.decorate()

    def decorate(self) -> None:
        by = f"by {self.argument.title.split()[-1].lower()}"
        self.single.setPlaceholderText(by if self._row_count else self.spec.when_empty)
        self.single.set_unit("" if self._row_count else self.spec.shown_unit)
        for argument, number, *_ in self._rows:
            argument.set_unit(self.argument.unit)
            number.set_unit(self.spec.shown_unit)

    def parsed(self) -> Any:
        def number(line: UnitField, spec: Spec) -> Any:
            return self.read(line, check_bounds, spec, line.text(), self.context.mark)

        rows = self._rows[: self._row_count]
        pairs = [[number(row[0], self.argument), number(row[1], self.spec)] for row in rows]
        return pairs or parse(self.spec, self.single.text(), self.context.mark)

    def _shown(self, value: Any) -> Texts:
        def text(number: float | None, percent: bool = self.spec.percent) -> str:
            shown = "" if number is None else number_text(number, self.context.mark, percent)
            # Below 1 %, a number is read back only with its sign.
            return shown + " %" * (percent and 0 < (number or 0) < 0.01)

        if isinstance(value, tuple | list):
            return tuple(each for at, number in value for each in (text(at, False), text(number)))
        return (text(value),)

    def _button(self, text: str, tip: str) -> QToolButton:
        button = self.watch(QToolButton())
        button.setText(text)
        button.setToolTip(tip)
        button.setAccessibleName(tip)
        button.setAutoRaise(True)
        button.setFixedWidth(_BUTTON_WIDTH)
        return button

    def _make_row(self) -> None:
        lines = self.watch(UnitField()), self.watch(UnitField())
        remove = self._button("×", "Remove this row")
        remove.clicked.connect(partial(self._remove_row, len(self._rows)))
        row = side_by_side([*lines, remove])
        self._table_layout.addWidget(row)
        previous: QWidget = self._rows[-1][2] if self._rows else self._add
        for line, title in zip(lines, self._titles, strict=True):
            line.setAccessibleName(title)
        for widget in (*lines, remove):
            QWidget.setTabOrder(previous, widget)
            previous = widget
        self._rows.append((*lines, remove, row))

    def _switch(self, varies: bool) -> None:
        value = self.spec.value  # stands in for an entry that cannot be read
        with suppress(InputError):
            value = self.value()
        if isinstance(value, tuple | list):
            value = self.one_number(sorted(map(tuple, value)))
        self.fill(self._shown([(at, value) for at in self.first_arguments()] if varies else value))
        if value is None:
            self.control.setFocus()
        if value is not None or not varies:
            self.entered.emit()

    def _add_row(self) -> None:
        with suppress(InputError):  # the entry is flagged instead
            pairs: Pairs = sorted(map(tuple, self.value()))
            self.fill(self._shown(sorted([*pairs, self.further_pair(pairs)])))
        self.entered.emit()

    def _remove_row(self, index: int) -> None:
        texts = self.texts()
        self.fill(texts[: 2 * index] + texts[2 * index + 2 :])
        self.entered.emit()


class SlopeEditor(TableEditor):
    """An editor of one slope angle, or of angles by azimuth."""

    def build(self) -> None:
        self.build_table(varies := QCheckBox("Vary by azimuth"), "Angle")
        self.beside, self.below = self.single, QWidget()
        column(self.below, varies, self.table, spacing=2)

    @property
    def argument(self) -> Spec:
        return _AZIMUTH

    def first_arguments(self) -> list[float]:
        return [0, 90, 180, 270]

    def one_number(self, pairs: Pairs) -> float:
        """The flattest wall is the one angle that is safe all round."""
        return min(angle for _, angle in pairs)

    def further_pair(self, pairs: Pairs) -> tuple[float, float]:
        """Halve the widest gap, at the angle that the wall already has there."""
        following = [*pairs[1:], (pairs[0][0] + 360, pairs[0][1])]
        left, right = max(zip(pairs, following, strict=True), key=lambda g: g[1][0] - g[0][0])
        return (left[0] + right[0]) / 2 % 360, round((left[1] + right[1]) / 2, 6)


class ShareEditor(TableEditor):
    """An editor of a recovery or a mass yield: one share, or a curve of it against feed grade."""

    def build(self) -> None:
        self.build_table(varies := CurveButton("Vary by feed grade"), self.spec.title)
        self.beside, self.below = side_by_side([self.single, varies]), self.table

    @property
    def argument(self) -> Spec:
        return feed_grade(self.spec)

    def first_arguments(self) -> list[float]:
        mean, highest = self._grades
        grades = (mean / 2, mean, min(2 * mean, highest))
        return sorted({float(f"{grade:.2g}") for grade in grades})

    def one_number(self, pairs: Pairs) -> float:
        """The share at the model's mean grade."""
        grades, shares = zip(*pairs, strict=True)
        return round(float(np.interp(self._grades[0], grades, shares)), 4)

    def further_pair(self, pairs: Pairs) -> tuple[float, float]:
        (last, share), before = pairs[-1], pairs[-2][0] if pairs[1:] else 0.0
        return float(f"{last + (last - before or 1.0):.9g}"), share

    @property
    def _grades(self) -> tuple[float, float]:
        """The element's mean and highest grade."""
        tallies = self.context.model.tallies if self.context.model else ()
        found = ((t.mean, t.high) for t in tallies if t.name == self.spec.key[-1] and t.mean > 0)
        return next(found, (1.0, 2.0))
