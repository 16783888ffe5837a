"""Editors that pick from the values which a column of the model holds."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from mineplan_gui.app.settings.editors import ColumnEditor, TextEditor, Texts
from mineplan_gui.app.widgets.controls import FLUSH, plain_entry, plain_tip, take_any_width
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import code_text, column_named, fold_name, is_text
from mineplan_gui.settings.setting_text import value_text

_MOST_CODES, _CHUNK = 60, 50_000
_LETTERS_IN_A_ROW, _MOST_IN_A_ROW = 36, 4
_found: WeakKeyDictionary[BlockModel, dict[str, Texts]] = WeakKeyDictionary()


def codes_in(model: BlockModel | None, column: str) -> Texts:
    """A column's values in order, each once whatever its case; none if they are too many."""
    if model is None or not column:
        return ()
    known = _found.setdefault(model, {})
    if column not in known:
        known[column] = ()
        with suppress(InputError):
            known[column] = _distinct(model, column)
    return known[column]


def _distinct(model: BlockModel, column: str) -> Texts:
    entries, texts = column_named(model, column, ""), set[str]()
    for start in range(0, len(entries), _CHUNK):
        chunk = entries[start : start + _CHUNK]
        texts |= set(map(code_text, set(chunk.tolist()) if is_text(chunk) else np.unique(chunk)))
        if len(set(map(fold_name, texts))) > _MOST_CODES:
            return ()
    spellings = {fold_name(text): text for text in sorted(texts - {""}, reverse=True)}
    return tuple(sorted(spellings.values(), key=fold_name if is_text(entries) else float))


class CodeEditor(ColumnEditor):
    """A text editor with a drop-down list of a column's values."""

    def offers(self) -> Texts:
        return codes_in(self.context.model, self.spec.column)


class CodesEditor(TextEditor):
    """A text editor for a list of a column's values, with a check box for each."""

    def build(self) -> None:
        super().build()
        self.below = QWidget()
        self._grid = QGridLayout(self.below)
        self._grid.setContentsMargins(*FLUSH)
        self._grid.setSpacing(2)
        self.boxes: dict[str, QCheckBox] = {}
        self.typed.connect(self._show_ticks)

    def decorate(self) -> None:
        super().decorate()
        if (codes := codes_in(self.context.model, self.spec.column)) != tuple(self.boxes):
            self._offer(codes)
        self._show_ticks()

    def _offer(self, codes: Texts) -> None:
        for box in self.boxes.values():
            self.inputs.remove(box)
            self._grid.removeWidget(box)
            box.hide()
            box.deleteLater()
        self.boxes = {code: self.watch(QCheckBox(plain_entry(code))) for code in codes}
        letters = max(map(len, codes), default=0) + 4
        across = min(max(_LETTERS_IN_A_ROW // letters, 1), _MOST_IN_A_ROW)
        for place, (code, box) in enumerate(self.boxes.items()):
            take_any_width(box)
            box.setToolTip(plain_tip(code))
            box.clicked.connect(partial(self._tick, code))
            self._grid.addWidget(box, *divmod(place, across))
            if box.window() is self.line.window():  # a new row is put in order by its owner
                QWidget.setTabOrder(self.inputs[place], box)

    def _listed(self) -> list[str | int]:
        with suppress(InputError):
            listed = self.parsed()
            return listed if isinstance(listed, list) else [] if listed is None else [listed]
        return []

    def _show_ticks(self) -> None:
        listed = set(map(fold_name, self._listed()))
        for code, box in self.boxes.items():
            box.setChecked(fold_name(code) in listed)

    def _tick(self, code: str, *_: object) -> None:
        codes = [each for each in self._listed() if fold_name(each) != fold_name(code)]
        if self.boxes[code].isChecked():
            codes.append(int(code) if code.isdecimal() and code == str(int(code)) else code)
        self.line.put(value_text(replace(self.spec, value=tuple(codes))))
        self.entered.emit()
