"""The questions that a command needs answered."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from mineplan_gui.app.settings.add_remove_commands import StudyCommand
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.rows import FieldRow
from mineplan_gui.app.settings.widgets import Paragraph, ProblemLabel
from mineplan_gui.app.widgets.controls import STYLE_MARGINS, column
from mineplan_gui.errors import InputError
from mineplan_gui.settings.schema import Kind, in_currency
from mineplan_gui.settings.study import Study


class CommandDialog(QDialog):
    """A dialog of a command's questions. It stays open until the answers give a valid study."""

    answered = Signal(object, str)

    def __init__(
        self, command: StudyCommand, study: Study, context: EditorContext, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._command, self._study = command, study
        self.setWindowTitle(command.description)
        questions = (in_currency(spec, study.economics.currency) for spec in command.questions)
        self.rows = {".".join(spec.key): FieldRow(spec, context) for spec in questions}
        for row in self.rows.values():
            if row.editor.spec.kind is Kind.COLUMN:
                row.editor.entered.connect(partial(self._offer_codes, row))
        self.problem = ProblemLabel()
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.setMinimumWidth(self.fontMetrics().averageCharWidth() * 52)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        note = [Paragraph(command.note)] if command.note else []
        parts = (*note, *self.rows.values(), self.problem, buttons)
        layout = column(self, *parts, margins=STYLE_MARGINS)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._focus(next(iter(self.rows.values())))

    def accept(self) -> None:
        self.problem.tell("")
        answers, faulty = {}, []
        for row in self.rows.values():
            try:
                answers[row.editor.spec.key] = row.editor.value()
                row.flag("")
            except InputError as error:
                row.flag(error.cause if "Esc" in error.remedy else error.advice)
                faulty.append(row)
        if faulty:
            self._focus(faulty[0])
            return
        try:
            study = self._command.apply(self._study, answers)
        except InputError as error:
            if at_fault := self.rows.get(error.setting or ""):
                at_fault.flag(error.advice)
                self._focus(at_fault)
            else:
                self.problem.tell(error.advice)
            return
        super().accept()
        self.answered.emit(study, self._command.description)

    def _offer_codes(self, chosen: FieldRow) -> None:
        """Of the column that this row names."""
        for row in self.rows.values():
            if row.editor.spec.kind in (Kind.CODE, Kind.CODES):
                spec = replace(row.editor.spec, column=chosen.editor.texts()[0].strip())
                row.load(spec, row.editor.context, keep_entry=True)

    def _focus(self, row: FieldRow) -> None:
        row.editor.input_at_fault.setFocus(Qt.FocusReason.TabFocusReason)
