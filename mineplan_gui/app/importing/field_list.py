"""Settings that are entered one by one, with the same controls as in the settings panel."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.rows import FieldRow
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.errors import InputError
from mineplan_gui.settings.schema import Key, Spec


class FieldList(QWidget):
    """A column of settings. `enter` takes an entry, or refuses it with an `InputError`.

    An entry that is refused stays in its box, flagged, and its dotted key is among the `wrong`.
    """

    focused = Signal(object)  # a setting's Spec

    def __init__(self, enter: Callable[[Key, Any], object]) -> None:
        super().__init__()
        self._enter = enter
        self._column = column(self, spacing=3)
        self.rows: dict[str, FieldRow] = {}
        self.wrong: set[str] = set()

    def show_specs(self, specs: Iterable[Spec], context: EditorContext) -> None:
        """Rows that remain are kept, with what is being typed in them."""
        wanted = {".".join(spec.key): spec for spec in specs}
        for name, row in list(self.rows.items()):
            if name not in wanted or not row.suits(wanted[name]):
                del self.rows[name]
                self.wrong.discard(name)
                self._column.removeWidget(row)
                row.hide()
                row.deleteLater()
        for place, (name, spec) in enumerate(wanted.items()):
            if name not in self.rows:
                self.rows[name] = row = FieldRow(spec, context)
                row.editor.entered.connect(partial(self._apply, name))
                row.editor.reverted.connect(partial(self._apply, name))
                row.editor.focused.connect(partial(self._announce, name))
                self._column.insertWidget(place, row)
            self.rows[name].load(spec, context, keep_entry=True)

    def commit(self) -> None:
        for name in list(self.rows):
            self._apply(name)

    def drop_entries(self) -> None:
        self.wrong.clear()
        for row in self.rows.values():
            row.load(row.editor.spec, row.editor.context, keep_entry=False)
            row.flag("")

    def point_at(self, setting: str | None) -> FieldRow | None:
        """Outline the setting that an error asks for, and give its row if it is here."""
        for name, row in self.rows.items():
            row.editor.outline(name == setting or name in self.wrong)
        return self.rows.get(setting or "")

    def _announce(self, name: str) -> None:
        if row := self.rows.get(name):
            self.focused.emit(row.editor.spec)

    def _apply(self, name: str) -> None:
        if (row := self.rows.get(name)) is None:
            return
        if name in self.wrong:
            self.wrong.remove(name)
            row.flag("")
        if not row.editor.pending:
            return
        editor, before, texts = row.editor, row.editor.spec, row.editor.texts()
        try:
            value = editor.value()
            row.load(replace(before, value=value), editor.context, keep_entry=False)
            self._enter(before.key, value)
        except InputError as error:
            row.load(before, editor.context, keep_entry=True)
            editor.fill(texts)
            self.wrong.add(name)
            row.flag(error.advice)
