"""The panel that shows a study's settings and turns entries into edited studies."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QSize, Signal
from PySide6.QtWidgets import QApplication, QWidget

from mineplan_gui.app.settings import listing, rows, wording
from mineplan_gui.app.settings import panel_contents as contents
from mineplan_gui.app.settings.add_remove_commands import StudyCommand
from mineplan_gui.app.settings.browser import SettingsBrowser
from mineplan_gui.app.settings.command_dialog import CommandDialog
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.entry_parsing import decimal_mark
from mineplan_gui.app.settings.price_unit_change import PriceUnitChange
from mineplan_gui.app.settings.rows import FieldRow, PanelRow
from mineplan_gui.app.settings.widgets import scroll_to
from mineplan_gui.app.widgets.controls import column
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.settings.editing import AMOUNTS, with_values
from mineplan_gui.settings.placeholders import placeholders_left
from mineplan_gui.settings.schema import PLANT, Key, Spec, section_title
from mineplan_gui.settings.study import Study
from mineplan_gui.settings.study_edits import with_entries


class SettingsPanel(QWidget):
    """The panel in which a study's settings are edited.

    A wrong entry makes the panel invalid until it is mended or taken back. An error from a run
    does not, since its remedy may lie in another setting or in the model's file.
    """

    edited = Signal(object, str, object)  # a valid study, a description for Undo, its placeholders

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._study: Study | None = None
        self._context = EditorContext()
        self._facts = ""
        self._rows: dict[Key, PanelRow] = {}
        self._wrong: set[Key] = set()
        self._placeholders: frozenset[Key] = frozenset()
        self._just_typed: set[Key] = set()  # of one element, until the planner moves on
        self._unit_change: PriceUnitChange | None = None
        self._run_error: Key | None = None
        self._explained: Key | None = None
        self._loading = False

        self.browser = SettingsBrowser()
        column(self, self.browser)
        self.setMinimumWidth(260)

    def sizeHint(self) -> QSize:
        return QSize(300, 700)

    @property
    def is_valid(self) -> bool:
        return not self._wrong

    def show_study(
        self,
        study: Study,
        folder: Path,
        model: BlockModel | None,
        placeholders: frozenset[Key] = frozenset(),
    ) -> None:
        """Emits nothing. A study other than the one shown discards entries and flags."""
        mark = decimal_mark(self.locale())
        if model is None:
            self._context, blocks = EditorContext(mark, folder), 0
        else:
            self._context = EditorContext(mark, folder, tuple(model.columns), model.grid, model)
            blocks = int(np.count_nonzero(model.rock))
        self._facts = wording.model_facts(model, blocks, mark)
        is_echo = study == self._study
        if not is_echo:
            self._wrong.clear()
            self._just_typed.clear()
            self._unit_change = None
            self._run_error = None
            self.browser.forget_listed()
            for row in self._rows.values():
                row.flag("")
        self._load(study, placeholders, keep_entries=is_echo)

    def commit(self) -> bool:
        """Apply what is being typed. False if an entry is wrong; it is then shown and focused."""
        for key in list(self._rows):
            self._apply(key)
        self._just_typed.clear()
        if wrong := [key for key in self._rows if key in self._wrong]:
            self._reveal(wrong[0], focus=True)
        return self.is_valid

    def flag(self, error: InputError) -> bool:
        """Show a run's error at its setting until an edit or `clear_run_error`; False if none."""
        self.clear_run_error()
        key = self._nearest(error.setting or "")
        if key is None:
            return False
        if key not in self._wrong:
            self._run_error = key
            self._rows[key].flag(error.advice)
        self._reveal(key, focus=False)
        return True

    def clear_run_error(self) -> None:
        """Take away the flag of a run's error."""
        if self._run_error is not None:
            self._rows[self._run_error].flag("")
            self._run_error = None
            self.browser.insist_on(self._urgent)

    def search(self, text: str = "") -> None:
        """Put the focus in the search box, with this text."""
        self.browser.search(text)

    def reset_help(self) -> None:
        """Drop the help, the search and the scrolling, which were about another project."""
        self._explain(None)
        self.browser.search_box.clear()
        self.browser.scroll_area.verticalScrollBar().setValue(0)

    def editor(self, key: str) -> QWidget:
        """The control for a dotted key; the first, where a setting has several."""
        row = self.row(key)
        if not isinstance(row, FieldRow):
            raise KeyError(key)
        return row.editor.control

    def row(self, key: str) -> PanelRow:
        return {".".join(parts): row for parts, row in self._rows.items()}[key]

    def _load(
        self,
        study: Study,
        placeholders: frozenset[Key],
        *,
        keep_entries: bool,
        applied: Key | None = None,
    ) -> None:
        """Rows that remain are kept, and with them the focus and the scroll position."""
        self._study, self._placeholders = study, placeholders
        sections = self._outline(study)
        items = {item.key: item for section in sections.values() for item in section}
        # Hiding a focused control ends its entry, which must not count as an edit.
        self._loading = True
        try:
            for key, row in list(self._rows.items()):
                item = items.get(key)
                if item is None or (
                    isinstance(row, FieldRow) and isinstance(item, Spec) and not row.suits(item)
                ):
                    self._drop(key)
            self._rows = {key: self._rows.get(key) or self._add(i) for key, i in items.items()}
            for key, item in items.items():
                self._update(self._rows[key], item, keep_entries and key != applied)
            self._wrong = {key for key in self._wrong if self._still_wrong(key)}
            main = {key for key, i in items.items() if listing.is_main(i, study, placeholders)}
            self.browser.show_rows(sections, self._rows, main, self._urgent)
        finally:
            self._loading = False
        self._show_cut_offs()
        if self._explained is not None:
            self._explain(self._explained)

    @property
    def _urgent(self) -> set[Key]:
        """The rows that are never hidden."""
        return {*self._placeholders, *self._wrong, *filter(None, [self._run_error])}

    def _outline(self, study: Study) -> contents.Sections:
        sections = contents.outline(study, self._facts, self._context)
        if change := self._unit_change:
            items = sections[section_title(change.key)]
            below = [item.key for item in items].index(change.key) + 1
            items[below:below] = change.items(study, self._context.mark)
        return sections

    def _still_wrong(self, key: Key) -> bool:
        row = self._rows.get(key)
        if isinstance(row, FieldRow) and not row.editor.pending:
            row.flag("")
            return False
        return row is not None

    def _add(self, item: contents.PanelItem) -> PanelRow:
        row = self._make(item)
        row.setParent(self.browser.content)
        row.hide()
        return row

    def _make(self, item: contents.PanelItem) -> PanelRow:
        if isinstance(item, Spec):
            field = FieldRow(item, self._context)
            field.editor.entered.connect(partial(self._apply, item.key))
            field.editor.reverted.connect(partial(self._apply, item.key))
            field.confirmed.connect(partial(self._apply, item.key, confirm=True))
            field.editor.focused.connect(partial(self._explain, item.key))
            field.editor.left.connect(partial(self._explain, None))
            field.editor.typed.connect(self._show_cut_offs)
            field.editor.reverted.connect(self._show_cut_offs)
            return field
        if isinstance(item, contents.CutOffItem):
            return rows.CutOffRow(item)
        if isinstance(item, contents.Note):
            return rows.NoteRow()
        row = rows.HeadingRow(item) if isinstance(item, contents.Heading) else rows.ButtonRow()
        row.chosen.connect(self._run)
        return row

    def _update(self, row: PanelRow, item: contents.PanelItem, keep_entry: bool) -> None:
        match row, item:
            case FieldRow() as field, Spec() as spec:
                field.load(spec, self._context, keep_entry=keep_entry)
                field.mark_placeholder(spec.key in self._placeholders)
            case rows.HeadingRow() as heading_row, contents.Heading() as heading:
                heading_row.load(heading)
            case rows.ButtonRow() as button_row, contents.Buttons() as buttons:
                button_row.load(buttons)
            case rows.NoteRow() as note_row, contents.Note() as note:
                note_row.load(note)

    def _drop(self, key: Key) -> None:
        row = self._rows.pop(key)
        if key == self._run_error:
            self._run_error = None
        focused = QApplication.focusWidget()
        if focused is not None and row.isAncestorOf(focused):
            self.browser.scroll_area.setFocus()
        row.hide()
        row.deleteLater()

    def _apply(self, key: Key, *, confirm: bool = False) -> None:
        row = self._rows.get(key)
        if self._loading or self._study is None or not isinstance(row, FieldRow):
            return
        editor = row.editor
        if key[-1] == "price_unit" and editor.pending:
            for name in AMOUNTS:  # choosing from a list need not take the focus from a box
                self._apply((*key[:-1], name))
        before, label = self._shown, editor.spec.label
        is_typed, editor.is_typed = editor.pending or editor.is_typed, False
        try:
            if editor.pending:
                self._enter(key, editor.value())
            elif is_typed or (confirm and key in self._placeholders):
                self._unit_change = None
                self._load(self._study, self._placeholders - {key}, keep_entries=True)
        except InputError as error:
            self._wrong.add(key)
            row.flag(self._advice(error, key))
            if key == self._run_error:
                self._run_error = None
        else:
            if is_typed:
                self._just_typed = {key, *(k for k in self._just_typed if k[:3] == key[:3])}
            if key in self._wrong:
                self._wrong.remove(key)
                row.flag("")
        self.browser.insist_on(self._urgent)
        verb = "Confirm" if self._study == before[0] else "Change"
        self._announce(before, f"{verb} {label}")

    @property
    def _shown(self) -> tuple[Study | None, frozenset[Key]]:
        return self._study, self._placeholders

    def _enter(self, key: Key, value: Any) -> None:
        assert self._study is not None
        before, placeholders, change = self._study, self._placeholders, self._unit_change
        if key[:2] == contents.ELEMENTS and key[-1] == "price_unit":
            if change is None or change.key != key:
                typed = frozenset(n for n in AMOUNTS if (*key[:-1], n) in self._just_typed)
                change = PriceUnitChange(key[2], before, placeholders, typed)
            before, placeholders, after = change.before, change.placeholders, change.to(value)
        else:
            change, after = None, with_entries(before, {key: value})
        self._unit_change = change
        left = _placeholders_after(placeholders, before, after)
        if not isinstance(value, list):  # a table may only repeat the placeholder
            left -= {key}
        self._load(after, left, keep_entries=True, applied=key)

    def _advice(self, error: InputError, key: Key) -> str:
        """Name the other setting, where the entry is wrong only in view of it."""
        other = self._rows.get(self._nearest(error.setting or "") or key)
        is_named = (error.setting or "") in error.remedy
        if isinstance(other, FieldRow) and other.editor.spec.key != key and not is_named:
            return f"{error.advice} Change {other.editor.spec.label} first."
        return error.advice

    def _run(self, command: StudyCommand) -> None:
        assert self._study is not None
        if command.questions:
            dialog = CommandDialog(command, self._study, self._context, self)
            dialog.answered.connect(self._adopt)
            dialog.finished.connect(dialog.deleteLater)
            dialog.open()
        else:
            self._adopt(command.apply(self._study, {}), command.description)

    def _adopt(self, study: Study, description: str) -> None:
        assert self._study is not None
        before = self._shown
        self._just_typed.clear()
        self._unit_change = None
        left = _placeholders_after(self._placeholders, self._study, study)
        self._load(study, left, keep_entries=True)
        self._announce(before, description)

    def _announce(self, before: object, description: str) -> None:
        study, placeholders = after = self._shown
        if after != before:
            self.clear_run_error()
            self.edited.emit(study, description, placeholders)

    def _nearest(self, setting: str) -> Key | None:
        """The row of the setting, or else the first one under its nearest parent."""
        by_name = {
            ".".join(key) + ".": key
            for key, row in self._rows.items()
            if isinstance(row, FieldRow | rows.HeadingRow)
        }
        while setting:
            under = (key for name, key in by_name.items() if name.startswith(f"{setting}."))
            if found := by_name.get(f"{setting}.") or next(under, None):
                return found
            setting = setting.rpartition(".")[0]
        return None

    def _reveal(self, key: Key, *, focus: bool) -> None:
        row = self._rows[key]
        self.browser.insist_on(self._urgent)
        if focus and isinstance(row, FieldRow):
            row.editor.input_at_fault.setFocus()
        scroll_to(self.browser.scroll_area, row)

    def _explain(self, key: Key | None) -> None:
        self._explained = key
        if isinstance(row := self._rows.get(key or ()), FieldRow):
            spec = row.editor.spec
            text = wording.help_text(spec, self._context.mark)
            self.browser.help.explain(wording.help_title(spec), text)
        else:
            self.browser.help.dismiss()

    def _show_cut_offs(self) -> None:
        if self._study is None:
            return
        try:
            typed = {
                key: row.editor.value()
                for key, row in self._rows.items()
                if key[:2] in (contents.ELEMENTS, contents.PROCESSES) and key[-1] != "capacity"
                if isinstance(row, FieldRow) and row.editor.pending and section_title(key) != PLANT
            }
            economics = (with_values(self._study, typed) if typed else self._study).economics
        except InputError:
            economics = None
        for row in self._rows.values():
            if isinstance(row, rows.CutOffRow):
                process, element = row.item.process, row.item.element
                text = wording.cut_off_text(economics, process, element, self._context.mark)
                row.value.setText(text)


def _placeholders_after(keys: frozenset[Key], before: Study, after: Study) -> frozenset[Key]:
    """With each product grade that the edit had to bring along."""
    old, new = (
        {name for name, element in study.economics.elements.items() if element.product_grade}
        for study in (before, after)
    )
    brought = new - old if len(new) > len(old) else set()  # as many as before: one was renamed
    grades = {(*contents.ELEMENTS, name, "product_grade") for name in brought}
    return placeholders_left(keys, before, after) | grades
