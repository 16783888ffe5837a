"""A widget for each kind of item that `panel_contents` lists."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QMenu, QPushButton, QToolButton, QWidget

from mineplan_gui.app.settings import editors, panel_contents
from mineplan_gui.app.settings.code_editors import CodeEditor, CodesEditor
from mineplan_gui.app.settings.editors import Editor, EditorContext, side_by_side
from mineplan_gui.app.settings.factor_editor import FactorEditor
from mineplan_gui.app.settings.file_list_editor import FileListEditor
from mineplan_gui.app.settings.table_editors import ShareEditor, SlopeEditor
from mineplan_gui.app.settings.widgets import (
    BLUE,
    Caption,
    Paragraph,
    ProblemLabel,
    embolden,
    rule,
    set_mark,
    tooltip,
)
from mineplan_gui.app.settings.wording import help_text, help_title, row_title
from mineplan_gui.app.widgets.controls import FLUSH, column, plain_entry, row, take_any_width
from mineplan_gui.model.units import element_label
from mineplan_gui.settings.schema import Kind, Spec

_EDITORS: dict[Kind, type[Editor]] = {
    Kind.CHOICE: editors.ChoiceEditor,
    Kind.SWITCH: editors.SwitchEditor,
    Kind.COLUMN: editors.ColumnEditor,
    Kind.COLUMNS: editors.ColumnEditor,
    Kind.AMOUNT_OR_COLUMN: editors.ColumnEditor,
    Kind.PATHS: editors.PathEditor,
    Kind.OUTLINES: editors.CopiedFileEditor,
    Kind.SERIES: editors.CopiedFileEditor,
    Kind.INTERVAL: editors.IntervalEditor,
    Kind.POINT: editors.AxesEditor,
    Kind.TRIPLE: editors.AxesEditor,
    Kind.CODE: CodeEditor,
    Kind.CODES: CodesEditor,
    Kind.ANGLE: SlopeEditor,
    Kind.SHARE: ShareEditor,
    Kind.FACTORS: FactorEditor,
}
_CUT_OFF_HELP = (
    "The grade at which this element alone pays for the process, before any penalty. Mining cost "
    "is sunk."
)
_PLACEHOLDER_HELP = "Type this mine's own figure, or press OK to confirm this one."


class PanelRow(QWidget):
    """A line of widgets, with room under it for a problem."""

    def __init__(self) -> None:
        super().__init__()
        self.problem = ProblemLabel()
        self.line = row(margins=FLUSH, spacing=4)
        self.column = column(self, self.line, self.problem, spacing=3)

    def add_pair(self, label: QWidget, value: QWidget | None) -> None:
        """Shares of the width that ignore the contents, so that all rows line up."""
        for widget, share in ((label, 44), (value, 56)):
            if widget is not None:
                take_any_width(widget)
                self.line.addWidget(widget, share)

    def minimumSizeHint(self) -> QSize:
        """Qt would leave room for a label wrapped at its narrowest."""
        least = super().minimumSizeHint()
        return QSize(least.width(), 0) if self.hasHeightForWidth() else least

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.property("changed"):
            with QPainter(self) as painter:
                painter.fillRect(1, 2, 3, self.height() - 4, BLUE)

    def flag(self, advice: str) -> None:
        """Show a problem, or with no advice clear it."""
        self.problem.tell(advice)

    def tab_stops(self) -> list[QWidget]:
        return list(self.findChildren(QAbstractButton))


class FieldRow(PanelRow):
    """The row of one setting: its label, its editor and, for a placeholder, a button to confirm."""

    confirmed = Signal()

    def __init__(self, spec: Spec, context: EditorContext) -> None:
        super().__init__()
        self.editor = _editor_for(spec)(spec, context)
        self.editor.setParent(self)
        self.editor.affirmed.connect(self.confirmed)
        self.label = Paragraph()
        self.confirm: QToolButton | None = None
        self._value = self.editor.beside and side_by_side([self.editor.beside])
        self.add_pair(self.label, self._value)
        if self.editor.below is not None:
            self.column.insertWidget(1, self.editor.below)
        if self.editor.beside is None:
            self.label.setContentsMargins(0, 3, 0, 0)
        self._describe()

    def suits(self, spec: Spec) -> bool:
        """Whether it has the control that this setting needs."""
        return type(self.editor) is _editor_for(spec)

    def load(self, spec: Spec, context: EditorContext, *, keep_entry: bool) -> None:
        editor = self.editor
        if (spec, context) != (editor.spec, editor.context) or (editor.pending and not keep_entry):
            editor.load(spec, context, keep_entry=keep_entry)
            self._describe()

    def mark_placeholder(self, is_placeholder: bool) -> None:
        for widget in self.editor.inputs:
            set_mark(widget, "placeholder", is_placeholder)
        if is_placeholder and self.confirm is None:
            self.confirm = button = QToolButton()
            button.setText("OK")
            button.setToolTip(tooltip("A placeholder", _PLACEHOLDER_HELP))
            button.setAccessibleName(f"Confirm the placeholder: {self.editor.spec.label}")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # Enter in the field does the same
            button.clicked.connect(self.confirmed)
            ((self._value and self._value.layout()) or self.line).addWidget(button)
        if self.confirm is not None:
            self.confirm.setVisible(is_placeholder)

    def flag(self, advice: str) -> None:
        super().flag(advice)
        self.editor.outline(bool(advice))

    def tab_stops(self) -> list[QWidget]:
        return self.editor.inputs

    def _describe(self) -> None:
        spec = self.editor.spec
        self.label.setText(row_title(spec))
        self.setToolTip(tooltip(help_title(spec), help_text(spec, self.editor.context.mark)))
        self.editor.control.setToolTip(self.toolTip())
        self.editor.control.setAccessibleName(help_title(spec))


def _editor_for(spec: Spec) -> type[Editor]:
    if spec.key == ("phases", "surfaces"):
        return FileListEditor
    has_no_list = spec.is_of_holes and not spec.choices
    return editors.TextEditor if has_no_list else _EDITORS.get(spec.kind, editors.TextEditor)


class CutOffRow(PanelRow):
    """The row that shows a break-even cut-off grade."""

    def __init__(self, item: panel_contents.CutOffItem) -> None:
        super().__init__()
        self.item = item
        self.value = Paragraph()
        embolden(self.value)
        self.value.setContentsMargins(4, 2, 0, 2)
        element = element_label(item.element)
        self.add_pair(Paragraph(f"Break-even ({element})"), self.value)
        title = f"Break-even cut-off ({item.process}, {element})"
        self.setToolTip(tooltip(title, _CUT_OFF_HELP))


class NoteRow(PanelRow):
    """The row that shows a note."""

    def __init__(self) -> None:
        super().__init__()
        self._text = Paragraph()
        self.line.addWidget(self._text)

    def load(self, item: panel_contents.Note) -> None:
        self._text.setText(item.text)


class ActionRow(PanelRow):
    """A row that offers commands."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.offered: panel_contents.OfferedCommands = ()

    def choose(self, index: int) -> None:
        self.chosen.emit(self.offered[index][1])


class HeadingRow(ActionRow):
    """The row that shows a heading, with an Edit menu if it has commands."""

    def __init__(self, item: panel_contents.Heading) -> None:
        super().__init__()
        self.setContentsMargins(0, 4, 0, 0)
        self._remark = Caption(muted=True)
        name = Caption(item.text, bold=True)
        name.setToolTip(tooltip(item.text))
        self.line.addWidget(name)
        self.line.addWidget(self._remark)
        self.line.addWidget(rule(), 1)
        self.menu = QMenu(self)
        self.menu.aboutToShow.connect(self._fill_menu)
        if item.actions:
            button = QToolButton()
            button.setText("Edit")
            button.setAccessibleName(f"Edit {item.text}")
            button.setAutoRaise(True)
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setMenu(self.menu)
            self.line.addWidget(button)

    def load(self, item: panel_contents.Heading) -> None:
        self.offered = item.actions
        self._remark.setText(item.remark)

    def _fill_menu(self) -> None:
        self.menu.clear()
        for index, (text, command) in enumerate(self.offered):
            action = self.menu.addAction(text)
            action.setEnabled(command is not None)
            action.triggered.connect(partial(self.choose, index))


class ButtonRow(ActionRow):
    """The row that shows a line of buttons."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 2, 0, 2)
        self._buttons: list[QPushButton] = []

    def load(self, item: panel_contents.Buttons) -> None:
        self.offered = item.actions
        while len(self._buttons) < len(item.actions):
            button = QPushButton()
            take_any_width(button)
            button.clicked.connect(partial(self.choose, len(self._buttons)))
            self.line.addWidget(button)
            self._buttons.append(button)
        for index, button in enumerate(self._buttons):
            button.setVisible(index < len(item.actions))
            if index < len(item.actions):
                button.setText(plain_entry(item.actions[index][0]))
