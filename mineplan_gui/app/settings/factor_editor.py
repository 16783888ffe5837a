"""The editor of revenue factors, as a range or a list."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from mineplan_gui.app.settings.editors import Editor, Texts, side_by_side
from mineplan_gui.app.settings.entry_parsing import check_bounds, parse
from mineplan_gui.app.settings.widgets import Caption, DropDown, UnitField
from mineplan_gui.errors import InputError
from mineplan_gui.model.phrases import count_of
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.setting_text import number_text, value_text
from mineplan_gui.settings.study import Shells

_PARTS = {"start": "From", "stop": "to", "step": "step"}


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
        shells = f" ({count_of(count, 'shell')})"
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
