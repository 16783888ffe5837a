"""Editors for numbers, text, choices, columns and files, and when their entries apply."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QCheckBox, QFileDialog, QLineEdit, QToolButton, QWidget

from mineplan_gui.app.settings.entry_parsing import check_bounds, parse
from mineplan_gui.app.settings.widgets import Caption, DropDown, UnitField, set_mark
from mineplan_gui.app.widgets.controls import FLUSH, row
from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces.drawing import SURFACE_SUFFIXES
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import DISTANCE_COLUMN, SHARE_COLUMN, estimate_column
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings import setting_text
from mineplan_gui.settings.schema import Kind, Spec
from mineplan_gui.settings.setting_text import DecimalMark

Texts = tuple[str, ...]
_NOT_LEAVING = (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)
_SURFACES = " ".join(f"*{suffix}" for suffix in SURFACE_SUFFIXES)
_FILE_KINDS = {
    "topography": f"Surfaces, contours and points ({_SURFACES} *.csv *.txt *.xyz);;All files (*)",
    "surfaces": f"Surfaces ({_SURFACES});;All files (*)",
    "polygons": f"Outlines and surfaces ({_SURFACES});;All files (*)",
}


@dataclass(frozen=True)
class EditorContext:
    """What editors need besides their setting."""

    mark: DecimalMark = "."
    folder: Path = Path()
    columns: tuple[str, ...] = ()
    grid: Grid | None = None
    model: BlockModel | None = None


class Editor(QObject):
    """The controls of one setting: `beside` its label, `below` it, or both.

    An entry is pending while the controls' texts differ from those of the setting's value. One
    of several boxes applies when the focus leaves them all, as it may be valid only as a whole.
    """

    entered = Signal()
    affirmed = Signal()  # by Enter, before `entered`
    typed = Signal()
    reverted = Signal()
    focused = Signal()
    left = Signal()

    def __init__(self, spec: Spec, context: EditorContext) -> None:
        super().__init__()
        self.spec, self.context = spec, context
        self.beside: QWidget | None = None
        self.below: QWidget | None = None
        self.inputs: list[QWidget] = []
        self.lines: list[UnitField] = []  # the text boxes that hold the entry
        self.is_typed = False  # since it was last applied, even if the entry is as it was
        self._at_fault: QWidget | None = None
        self._saved: Texts = ()
        self.typed.connect(self._note_typing)
        self.build()
        self.load(spec, context)

    def build(self) -> None:
        raise NotImplementedError

    def texts(self) -> Texts:
        """What the controls hold now."""
        return tuple(line.text() for line in self.lines)

    def saved_texts(self) -> Texts:
        """What they hold for the setting's value."""
        raise NotImplementedError

    def fill(self, texts: Texts) -> None:
        for line, text in zip(self.lines, texts, strict=True):
            line.put(text)

    def parsed(self) -> Any:
        raise NotImplementedError

    def decorate(self) -> None:
        """Update all but the entry: units, placeholders, choices."""

    @property
    def control(self) -> QWidget:
        return self.inputs[0]

    @property
    def input_at_fault(self) -> QWidget:
        """The control to mend."""
        return self._at_fault or self.control

    @property
    def pending(self) -> bool:
        return self.texts() != self._saved

    def value(self) -> Any:
        self._at_fault = None
        return self.parsed()

    def load(self, spec: Spec, context: EditorContext, *, keep_entry: bool = False) -> None:
        keep_entry = keep_entry and self.pending
        self.spec, self.context = spec, context
        self._saved = self.saved_texts()
        if not keep_entry:
            self._at_fault, self.is_typed = None, False
            self.fill(self._saved)
        self.decorate()

    def outline(self, flagged: bool) -> None:
        for widget in self.inputs:
            set_mark(widget, "flagged", flagged and self._at_fault in (None, widget))

    def watch[W: QWidget](self, widget: W) -> W:
        self.inputs.append(widget)
        widget.installEventFilter(self)
        if isinstance(widget, QLineEdit):
            widget.textEdited.connect(self.typed)
        return widget

    def read(self, line: UnitField, parse: Any, *arguments: Any) -> Any:
        """Parse one box of several, and note it if it is at fault."""
        try:
            return parse(*arguments)
        except InputError:
            self._at_fault = line
            raise

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return self._on_key(event)
        if isinstance(event, QFocusEvent):
            if event.gotFocus():
                self.focused.emit()
            elif event.lostFocus() and event.reason() not in _NOT_LEAVING:
                self._on_leaving()
        return False

    def _note_typing(self) -> None:
        self.is_typed = True

    def _on_leaving(self) -> None:
        if QApplication.focusWidget() not in self.inputs:
            self.left.emit()
            self.entered.emit()

    def _on_key(self, event: QKeyEvent) -> bool:
        escapes = event.key() == Qt.Key.Key_Escape and self.pending
        if event.type() == QEvent.Type.ShortcutOverride:
            if escapes:
                event.accept()
            # With nothing typed, Undo belongs to the window and not to the text box.
            history = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
            return escapes or (not self.pending and any(map(event.matches, history)))
        if event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() == Qt.Key.Key_Escape:
            self.load(self.spec, self.context)
            self.reverted.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.affirmed.emit()
            self.entered.emit()
        return escapes


def side_by_side(widgets: Sequence[QWidget]) -> QWidget:
    holder = QWidget()
    holder.setLayout(layout := row(margins=FLUSH, spacing=4))
    for widget in widgets:
        layout.addWidget(widget, 0 if isinstance(widget, QToolButton | Caption) else 1)
    return holder


class TextEditor(Editor):
    """An editor with one text box, for a number, a list or a name."""

    def build(self) -> None:
        self.lines = [self.watch(UnitField())]
        # A cut-off's label needs the whole line to show its element.
        if self.spec.kind is Kind.NUMBERS or self.spec.key[-2:-1] == ("cut_off",):
            self.below = self.line
        else:
            self.beside = self.line

    @property
    def line(self) -> UnitField:
        return self.lines[0]

    def saved_texts(self) -> Texts:
        spec, mark = self.spec, self.context.mark
        # In millions, a round capacity leaves room for its unit and a placeholder's button.
        if spec.unit == "t/period" and isinstance(spec.value, float) and _is_round(spec.value):
            return (f"{setting_text.number_text(spec.value / 1e6, mark)} M",)
        return (setting_text.value_text(spec, mark),)

    def parsed(self) -> Any:
        return parse(self.spec, self.line.text(), self.context.mark)

    def decorate(self) -> None:
        self.line.set_unit(self.spec.shown_unit)
        self.line.setPlaceholderText(self.spec.when_empty)


def _is_round(tonnes: float) -> bool:
    return tonnes >= 1e5 and tonnes % 1e4 == 0


class ColumnEditor(TextEditor):
    """A text editor with a drop-down list of its choices, or else of the model's columns."""

    def build(self) -> None:
        self.lines = [UnitField()]
        self.beside = self._list = self.watch(DropDown())
        self._offered: tuple[str, ...] = ()
        self._list.setLineEdit(self.line)
        self._list.setInsertPolicy(DropDown.InsertPolicy.NoInsert)
        # Completion would turn the column "au" into "au_ppm" unasked.
        self._list.setCompleter(None)  # type: ignore[arg-type]
        self._list.activated.connect(self.entered)

    def offers(self) -> Texts:
        names, kind = self.spec.choices or self.context.columns, self.spec.kind
        if self.spec.key[0] == "model" and (model := self.context.model) and model.simulation:
            made = (DISTANCE_COLUMN, SHARE_COLUMN, *map(estimate_column, model.grades))
            names = tuple(name for name in names if name not in made)  # no file has these
        return tuple(n if kind is Kind.COLUMN else setting_text.name_text(n, kind) for n in names)

    def decorate(self) -> None:
        super().decorate()
        if self._offered != (offered := self.offers()):
            self._offered, text = offered, self.line.text()
            self._list.clear()
            self._list.addItems(offered)
            self._list.setCurrentIndex(-1)
            self.line.put(text)


class PathEditor(TextEditor):
    """A text editor for file paths, with a Browse button."""

    def build(self) -> None:
        self.lines = [self.watch(UnitField())]
        browse = self.watch(QToolButton())
        browse.setText("Browse…")
        browse.clicked.connect(self._browse)
        self.below = side_by_side([self.line, browse])

    def _browse(self) -> None:
        title = f"Choose: {self.spec.title.lower()}"
        if self.spec.key[-1] == "path":
            title = "Choose the block model, or a file for each realization"
        if paths := choose_files(self.line, title, self.spec, self.context):
            self.line.put(setting_text.value_text(replace(self.spec, kind=Kind.PATHS, value=paths)))
            self.entered.emit()


def choose_files(parent: QWidget, title: str, spec: Spec, context: EditorContext) -> Texts:
    """Relative inside the study's folder, so that the two can be moved together."""
    kinds = _FILE_KINDS.get(spec.key[-1], "")
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(context.folder), kinds)
    folder = Path(os.path.abspath(context.folder))  # noqa: PTH100 (keeps links)
    return tuple(
        (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
        for file in map(Path, names)
    )


class CopiedFileEditor(PathEditor):
    """An editor for a file's name, which the window then swaps for the numbers in the file."""

    def parsed(self) -> Any:
        return self.line.text().strip().strip('"') or None


class ChoiceEditor(Editor):
    """An editor that is a drop-down list of the setting's choices."""

    def build(self) -> None:
        self.beside = self._list = self.watch(DropDown())
        self._values: tuple[Any, ...] = ()
        self._list.activated.connect(self.entered)

    def _text(self, value: Any) -> str:
        return self.spec.when_empty if value is None else setting_text.choice_text(self.spec, value)

    def texts(self) -> Texts:
        return (self._list.currentText(),)

    def saved_texts(self) -> Texts:
        return (self._text(self.spec.value),)

    def fill(self, texts: Texts) -> None:
        if self._values != (values := (*[None] * self.spec.optional, *self.spec.choices)):
            self._values = values
            self._list.clear()
            self._list.addItems([self._text(value) for value in values])
        self._list.setCurrentText(texts[0])

    def parsed(self) -> Any:
        return self._values[self._list.currentIndex()]


class SwitchEditor(Editor):
    """An editor that is a check box."""

    def build(self) -> None:
        self.beside = self._box = self.watch(QCheckBox())
        self._box.clicked.connect(self.entered)

    def texts(self) -> Texts:
        return ("on",) * self._box.isChecked()

    def saved_texts(self) -> Texts:
        return ("on",) * bool(self.spec.value)

    def fill(self, texts: Texts) -> None:
        self._box.setChecked(bool(texts))

    def parsed(self) -> Any:
        return self._box.isChecked()


class IntervalEditor(Editor):
    """An editor for a lowest and a highest number. An empty lowest is 0."""

    def build(self) -> None:
        self.lines = [self.watch(UnitField()) for _ in range(2)]
        self.below = side_by_side([self.lines[0], Caption("to"), self.lines[1]])

    def saved_texts(self) -> Texts:
        if self.spec.value is None:
            return ("", "")
        return tuple(setting_text.number_text(end, self.context.mark) for end in self.spec.value)

    def parsed(self) -> Any:
        lowest, highest = (text.strip() for text in self.texts())
        if not highest and lowest in ("", "0"):
            return None
        if not highest:
            self._at_fault = self.lines[1]
            raise InputError("The highest is needed too.", "Type one, even far above any feed.")
        return [
            self.read(line, check_bounds, self.spec, text, self.context.mark)
            for line, text in zip(self.lines, (lowest or "0", highest), strict=True)
        ]

    def decorate(self) -> None:
        for line, end in zip(self.lines, ("lowest", "highest"), strict=True):
            line.set_unit(self.spec.shown_unit)
            line.setAccessibleName(f"{self.spec.label}, {end}")
            line.setPlaceholderText(end)


class AxesEditor(Editor):
    """An editor for x, y and perhaps z. An empty box beside a filled one takes a default."""

    def build(self) -> None:
        self.lines = [self.watch(UnitField()) for _ in self.spec.axes]
        self.below = side_by_side(self.lines)

    def saved_texts(self) -> Texts:
        return self._shown(self.spec.value)

    def parsed(self) -> Any:
        texts = [text.strip() for text in self.texts()]
        if self.spec.optional and not any(texts):
            return None
        return [
            self.read(line, check_bounds, self.spec, text or inferred, self.context.mark)
            for line, text, inferred in zip(self.lines, texts, self._inferred(), strict=True)
        ]

    def decorate(self) -> None:
        for line, axis, inferred in zip(self.lines, self.spec.axes, self._inferred(), strict=True):
            line.setAccessibleName(f"{self.spec.label}, {axis}")
            line.setPlaceholderText(inferred or self.spec.when_empty)

    def _inferred(self) -> Texts:
        """What empty boxes stand for, and show in grey: mostly the loaded grid's numbers."""
        if self.spec.key[-1] == "reblock":
            return ("1", "1", "1")
        # While the setting is given, the loaded grid only repeats it.
        known = self.spec.key[:2] == ("model", "grid") and self.spec.value is None
        return self._shown(getattr(self.context.grid, self.spec.key[-1], None) if known else None)

    def _shown(self, numbers: Sequence[float] | None) -> Texts:
        if numbers is None:
            return ("",) * len(self.spec.axes)
        return tuple(
            setting_text.number_text(float(number), self.context.mark) for number in numbers
        )
