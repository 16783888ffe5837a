"""The fields that say what a sweep varies: a setting and its values on each line."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from mineplan_gui.app.settings.entry_parsing import decimal_mark, number_in, parse
from mineplan_gui.app.widgets.controls import FLUSH, Choice, IconButton, column, plain_tip, row
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.project.sweeps.variations import Variation, value_range, variable_settings
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import DecimalMark, choice_text, value_text
from mineplan_gui.settings.study import Study

_OF_NUMBERS = (Kind.NUMBER, Kind.LIMITS, Kind.ANGLE, Kind.SHARE)
_OF_WORDS = (Kind.CHOICE, Kind.SWITCH)
_RANGE = re.compile(r"(.+) to (.+) by (.+)", re.IGNORECASE)


def typed_values(spec: Spec, text: str, mark: DecimalMark) -> list[Any]:
    """In the settings panel's units. Each item is a value, or a range such as "8 to 12 by 1"."""
    items = [item.strip() for item in re.split(r"[;\t\n]|,\s", text) if item.strip()]
    if not items:
        raise InputError("There are no values.", "Type some, with semicolons between.")
    return [value for item in items for value in _values(spec, item, mark)]


def _values(spec: Spec, item: str, mark: DecimalMark) -> list[Any]:
    if spec.optional and item.casefold() in ("none", spec.when_empty.casefold()):
        return [None]
    if spec.kind in _OF_WORDS:
        for word, choice in _words(spec).items():
            if item.casefold() in (word.casefold(), str(choice).casefold()):
                return [choice]
        raise InputError(f'"{item:.40}" is not a choice.', suggest(item, _words(spec)))
    if spec.kind is Kind.SHARE:  # semicolons part the cases here, so none can be a curve
        spec = replace(spec, kind=Kind.NUMBER)
    if spec.kind in _OF_NUMBERS and (found := _RANGE.fullmatch(item)):
        start, stop = (parse(spec, end, mark) for end in found.group(1, 2))
        step = number_in(spec, found[3], mark)
        numbers = value_range(start, stop, step)
        if spec.whole and not step.is_integer():
            raise InputError("The step is not whole.", "Give a whole number.")
        return [int(number) if spec.whole else number for number in numbers]
    return [parse(spec, item, mark)]


def _words(spec: Spec) -> dict[str, Any]:
    if spec.kind is Kind.SWITCH:
        return {"yes": True, "no": False}
    return {choice_text(spec, choice): choice for choice in spec.choices}


class VariationLine(QWidget):
    """One setting that a sweep varies, with its values."""

    def __init__(self, owner: VariationList) -> None:
        super().__init__()
        self.setting, self.values = Choice("Setting to vary", letters=34), QLineEdit()
        self.setting.setMaxVisibleItems(25)
        self.values.setAccessibleName("Values")
        self.remove = IconButton("delete", "Do not vary this", partial(owner.remove, self))
        self.setLayout(row(self.setting, self.values, self.remove, margins=FLUSH))
        self.setting.chosen.connect(self.values.clear)
        self.setting.chosen.connect(owner.refresh)
        self.values.textChanged.connect(owner.refresh)


class VariationList(QWidget):
    """The settings that a sweep varies, one or more, known by their names in a study file."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[VariationLine] = []
        self._specs: dict[str, Spec] = {}
        self._mark = decimal_mark(self.locale())
        self._layout = column(self)

    @property
    def entries(self) -> list[tuple[str, str]]:
        return [(line.setting.value, line.values.text()) for line in self.lines]

    def show_study(self, study: Study, entries: Sequence[tuple[str, str]]) -> None:
        """Entries for settings that the study lacks are dropped."""
        kinds = (*_OF_NUMBERS, *_OF_WORDS, Kind.COLUMN)
        self._specs = {".".join(s.key): s for s in variable_settings(study) if s.kind in kinds}
        for line in self.lines:
            line.hide()
            line.deleteLater()
        self.lines = []
        for name, text in entries:
            if name in self._specs:
                self.add(name, text)
        if not self.lines:
            self.add()

    def add(self, name: str = "", text: str = "") -> None:
        taken = dict(self.entries)
        free = sorted(self._specs, key=lambda each: (each in taken, not each.endswith(".price")))
        line = VariationLine(self)
        line.setting.offer(
            {
                key: spec.label + f", {spec.shown_unit}" * bool(spec.shown_unit)
                for key, spec in self._specs.items()
            }
        )
        line.setting.show_value(name or free[0])
        line.values.setText(text)
        self.lines.append(line)
        self._layout.addWidget(line)
        line.values.setFocus()
        self.refresh()

    def remove(self, line: VariationLine) -> None:
        self.lines.remove(line)
        line.hide()
        line.deleteLater()
        self.refresh()

    def variations(self) -> list[Variation]:
        found = []
        for name, text in self.entries:
            spec = self._specs[name]
            try:
                found.append(Variation(spec, tuple(typed_values(spec, text, self._mark))))
            except InputError as error:
                error.setting = spec.label
                raise
        return found

    def refresh(self, *_: object) -> None:
        for line in self.lines:
            spec = self._specs[line.setting.value]
            now = value_text(spec, self._mark) or spec.when_empty
            choices = f"Any of: {'; '.join(_words(spec))}. " * (spec.kind in _OF_WORDS)
            line.values.setPlaceholderText(f"{choices}Now: {now}")
            line.values.setToolTip(plain_tip(spec.help))
            line.remove.setEnabled(len(self.lines) > 1)
        self.changed.emit()
