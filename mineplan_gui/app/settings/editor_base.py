"""What all editors share: when an entry applies, and how it is taken back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from mineplan_gui.app.settings.widgets import UnitField, set_flagged
from mineplan_gui.errors import InputError
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings.schema import DecimalMark, Spec

W = TypeVar("W", bound=QWidget)
Texts = tuple[str, ...]
_NOT_LEAVING = (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)


@dataclass(frozen=True)
class EditorContext:
    """What editors need besides their setting."""

    mark: DecimalMark = "."
    folder: Path = Path()
    columns: tuple[str, ...] = ()
    grid: Grid | None = None


class Editor(QObject):
    """The controls of one setting: `beside` its label, `below` it, or both.

    An entry is pending while the controls' texts differ from those of the setting's value. One
    of several boxes applies when the focus leaves them all, as it may be valid only as a whole.
    """

    entered = Signal()
    typed = Signal()
    reverted = Signal()
    focused = Signal()

    def __init__(self, spec: Spec, context: EditorContext) -> None:
        super().__init__()
        self.spec, self.context = spec, context
        self.beside: QWidget | None = None
        self.below: QWidget | None = None
        self.inputs: list[QWidget] = []
        self._culprit: QWidget | None = None
        self._saved: Texts = ()
        self.build()
        self.load(spec, context)

    def build(self) -> None:
        raise NotImplementedError

    def texts(self) -> Texts:
        """What the controls hold now."""
        raise NotImplementedError

    def saved_texts(self) -> Texts:
        """What they hold for the setting's value."""
        raise NotImplementedError

    def fill(self, texts: Texts) -> None:
        raise NotImplementedError

    def parsed(self) -> Any:
        raise NotImplementedError

    def decorate(self) -> None:
        """Update all but the entry: units, placeholders, choices."""

    @property
    def control(self) -> QWidget:
        return self.inputs[0]

    @property
    def culprit(self) -> QWidget:
        """The control to mend."""
        return self._culprit or self.control

    @property
    def pending(self) -> bool:
        return self.texts() != self._saved

    def value(self) -> Any:
        self._culprit = None
        return self.parsed()

    def load(self, spec: Spec, context: EditorContext, *, keep_entry: bool = False) -> None:
        keep_entry = keep_entry and self.pending
        self.spec, self.context = spec, context
        self._saved = self.saved_texts()
        if not keep_entry:
            self._culprit = None
            self.fill(self._saved)
        self.decorate()

    def outline(self, flagged: bool) -> None:
        for widget in self.inputs:
            set_flagged(widget, flagged and self._culprit in (None, widget))

    def watch(self, widget: W) -> W:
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
            self._culprit = line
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

    def _on_leaving(self) -> None:
        if QApplication.focusWidget() not in self.inputs:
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
            self.entered.emit()
        return escapes
