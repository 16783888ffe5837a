"""Editors for what is one value or several: slopes by azimuth, and revenue factors."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QToolButton, QWidget

from mineplan_gui.app.settings.editors import Editor, Texts, side_by_side
from mineplan_gui.app.settings.entry_parsing import check_bounds, parse
from mineplan_gui.app.settings.widgets import Caption, DropDown, Paragraph, UnitField
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.errors import InputError
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.schema import Kind, Spec, number_text, value_text
from mineplan_gui.settings.study import Shells

_AZIMUTH = Spec(("azimuth",), "Azimuth", Kind.NUMBER, unit="°", bounds=(("ge", 0), ("le", 360)))
_BUTTON_WIDTH = 24
_PARTS = {"start": "From", "stop": "to", "step": "step"}


class SlopeEditor(Editor):
    """An editor of slopes. Its texts are one angle, or each row's azimuth and angle in turn."""

    def build(self) -> None:
        self.beside = self._single = self.watch(UnitField())
        self._single.set_unit("°")
        self._varies = self.watch(QCheckBox("Vary by azimuth"))
        self._varies.clicked.connect(self._switch)
        self._rows: list[tuple[UnitField, UnitField, QToolButton, QWidget]] = []
        self._row_count = 0
        self._add = self._button("+", "Add an azimuth")
        self._add.clicked.connect(self._add_row)
        titles = [Paragraph("Azimuth"), Paragraph("Angle")]
        self._table = QWidget()
        self._table_layout = column(self._table, side_by_side([*titles, self._add]), spacing=2)
        self.below = QWidget()
        column(self.below, self._varies, self._table, spacing=2)

    @property
    def control(self) -> QWidget:
        return self._rows[0][1] if self._row_count else self._single

    def texts(self) -> Texts:
        rows = self._rows[: self._row_count]
        return tuple(line.text() for row in rows for line in row[:2]) or (self._single.text(),)

    def saved_texts(self) -> Texts:
        angle = self.spec.value
        numbers = [n for pair in angle for n in pair] if isinstance(angle, tuple) else [angle]
        return tuple(number_text(number, self.context.mark) for number in numbers)

    def fill(self, texts: Texts) -> None:
        count = self._row_count = len(texts) // 2
        while len(self._rows) < count:
            self._make_row()
        for index, (azimuth, angle, remove, row) in enumerate(self._rows):
            if index < count:
                azimuth.put(texts[2 * index])
                angle.put(texts[2 * index + 1])
            remove.setEnabled(count > 1)
            row.setVisible(index < count)
        self._varies.setChecked(count > 0)
        self._table.setVisible(count > 0)
        self._single.setEnabled(count == 0)
        self._single.setPlaceholderText("by azimuth" if count else "")
        self._single.put("" if count else texts[0])

    def parsed(self) -> Any:
        def number(line: UnitField, spec: Spec) -> Any:
            return self.read(line, check_bounds, spec, line.text(), self.context.mark)

        rows = self._rows[: self._row_count]
        pairs = [[number(row[0], _AZIMUTH), number(row[1], self.spec)] for row in rows]
        return pairs or number(self._single, self.spec)

    def _button(self, text: str, tip: str) -> QToolButton:
        button = self.watch(QToolButton())
        button.setText(text)
        button.setToolTip(tip)
        button.setAccessibleName(tip)
        button.setAutoRaise(True)
        button.setFixedWidth(_BUTTON_WIDTH)
        return button

    def _make_row(self) -> None:
        azimuth, angle = self.watch(UnitField()), self.watch(UnitField())
        remove = self._button("×", "Remove this azimuth")
        remove.clicked.connect(partial(self._remove_row, len(self._rows)))
        row = side_by_side([azimuth, angle, remove])
        self._table_layout.addWidget(row)
        previous: QWidget = self._rows[-1][2] if self._rows else self._add
        for line, name in ((azimuth, "Azimuth"), (angle, "Angle")):
            line.set_unit("°")
            line.setAccessibleName(name)
        for widget in (azimuth, angle, remove):
            QWidget.setTabOrder(previous, widget)
            previous = widget
        self._rows.append((azimuth, angle, remove, row))

    def _pairs(self) -> list[tuple[float, float]]:
        """The entry's azimuths and angles, or the setting's where the entry cannot be read."""
        angle = self.spec.value
        with suppress(InputError):
            angle = self.value()
        return [(0.0, angle)] if isinstance(angle, float) else [(a, b) for a, b in angle]

    def _enter(self, *numbers: float) -> None:
        self.fill(tuple(number_text(number, self.context.mark) for number in numbers))
        self.entered.emit()

    def _switch(self, varies: bool) -> None:
        # The flattest wall is the one angle that is safe all round.
        angle = min(angle for _, angle in self._pairs())
        self._enter(*([n for a in (0, 90, 180, 270) for n in (a, angle)] if varies else [angle]))

    def _add_row(self) -> None:
        """Halve the widest gap, at the angle that the wall already has there."""
        try:
            pairs = sorted(map(tuple, self.value()))
        except InputError:
            self.entered.emit()
            return
        following = [*pairs[1:], (pairs[0][0] + 360, pairs[0][1])]
        left, right = max(zip(pairs, following, strict=True), key=lambda g: g[1][0] - g[0][0])
        pairs.append(((left[0] + right[0]) / 2 % 360, round((left[1] + right[1]) / 2, 6)))
        self._enter(*(number for pair in sorted(pairs) for number in pair))

    def _remove_row(self, index: int) -> None:
        texts = self.texts()
        self.fill(texts[: 2 * index] + texts[2 * index + 2 :])
        self.entered.emit()


class FactorEditor(Editor):
    """An editor of revenue factors. Its texts are a start, a stop and a step, or one list."""

    def build(self) -> None:
        self.beside = self._form = self.watch(DropDown())
        self._form.addItems(["Range", "List"])
        self._form.setAccessibleName("Range or list")
        self._form.activated.connect(self._switch)
        self._range = [self.watch(UnitField()) for _ in _PARTS]
        parts: list[QWidget] = []
        for line, word in zip(self._range, _PARTS.values(), strict=True):
            parts += [Caption(word), line]
            line.setAccessibleName(word)
        self._range_row = side_by_side(parts)
        self._list = self.watch(UnitField())
        self.below = side_by_side([self._range_row, self._list])

    @property
    def control(self) -> QWidget:
        return self.lines[0]

    def saved_texts(self) -> Texts:
        return self._shown(self.spec.value)

    def fill(self, texts: Texts) -> None:
        self.lines = [self._list] if len(texts) == 1 else self._range
        self._form.setCurrentIndex(len(texts) == 1)
        super().fill(texts)
        self._range_row.setVisible(self.lines is self._range)
        self._list.setVisible(self.lines is not self._range)

    def parsed(self) -> Any:
        mark = self.context.mark
        if self.lines is not self._range:
            return self.read(self._list, parse, self.spec, self._list.text(), mark)
        return {
            part: self.read(line, check_bounds, self.spec, line.text(), mark)
            for part, line in zip(_PARTS, self._range, strict=True)
        }

    def decorate(self) -> None:
        count = len(Shells(factors=self.spec.value).revenue_factors)
        shells = f" ({count} shell{'s' * (count != 1)})"
        is_list = isinstance(self.spec.value, tuple)
        self._form.setItemText(0, "Range" + shells * (not is_list))
        self._form.setItemText(1, "List" + shells * is_list)

    def _shown(self, factors: Any) -> Texts:
        if isinstance(factors, dict):
            return tuple(number_text(factors[part], self.context.mark) for part in _PARTS)
        return (value_text(replace(self.spec, value=factors), self.context.mark),)

    def _switch(self, to_list: int) -> None:
        if bool(to_list) == (self.lines is not self._range):
            return
        shells = Shells(factors=self.spec.value)
        with suppress(InputError):
            shells = validate(Shells, {"factors": self.value()})
        factors = shells.revenue_factors
        self.fill(self._shown(factors if to_list else _as_range(factors)))
        self.entered.emit()


def _as_range(factors: tuple[float, ...]) -> dict[str, float]:
    """As many factors over the same span."""
    step = (factors[-1] - factors[0]) / (len(factors) - 1) if len(factors) > 1 else 0.1
    return {"start": factors[0], "stop": factors[-1], "step": float(f"{step:.3g}")}
