"""The first step: the tables of holes, the elements, and what was understood of them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from mineplan_gui.app.drillholes.element_list import ElementList
from mineplan_gui.app.drillholes.step import Edit, Step
from mineplan_gui.app.settings.rows import PanelRow
from mineplan_gui.app.settings.widgets import Caption, Paragraph, tooltip
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Choice, plain_label, push_button
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.figures.drillholes.tables import findings_table
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.geostats.hole_tables import HoleTables
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage
from mineplan_gui.settings.drillholes import TABLES, HoleColumns
from mineplan_gui.settings.schema import Kind

_ANOTHER = 0  # no file's name
_MOST_ROWS_IN_SIGHT = 7
_PLACES_NAMED = 3
_INVITATION = (
    "Choose the tables of collars, surveys and assays, or drop them here.\n\n"
    "They may be CSV or text files, or the sheets of one workbook. One table of samples, with x, "
    "y, z and grades, will do as well."
)


class HolesStep(Step):
    """The step in which the files are sorted into tables and the elements are ticked."""

    title, stage = "Holes", Stage.READ
    files_wanted, example_wanted, reading_wanted = Signal(), Signal(), Signal()

    def __init__(self, edit: Edit, ask_for_file: Callable[[str], Path | None]) -> None:
        super().__init__(edit)
        self._ask_for_file = ask_for_file
        self._holes: HoleTables | None = None
        self.choose = push_button("Choose &files…", self.files_wanted.emit)
        self.example = push_button(
            "Try the e&xample", self.example_wanted.emit, "Synthetic holes, of no real deposit"
        )
        self.again = push_button("&Read again", self.reading_wanted.emit, "After mending a file")
        self.tables: dict[str, Choice] = {}
        self._lines = {kind: self._table_row(kind) for kind in TABLES}
        self._files = QWidget()
        controls.column(self._files, *self._lines.values(), spacing=3)
        self._fields, self._headings, self._reading = (self._new_list() for _ in range(3))
        self._rest = QWidget()
        controls.column(
            *(self._rest, self._files, self._fields),
            self._folded("Choose headings", self._headings),
            self._folded("Reading", self._reading),
            spacing=8,
        )
        self.elements, self.findings = ElementList(edit), TableView()
        self.understood = plain_label(wrap=True, selectable=True)
        self.understood.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.understood.setMargin(8)
        self.tabs = QTabWidget()
        self.tabs.addTab(controls.scrolling(self.understood, sideways=False), "What was understood")
        self.tabs.addTab(self.findings, "Findings")
        invitation, read = Paragraph(_INVITATION), QWidget()
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        invitation.setMargin(90)
        controls.column(read, self.elements, self.tabs, stretch=self.tabs)
        self._right = QStackedWidget()
        self._right.addWidget(invitation)
        self._right.addWidget(read)
        buttons = controls.row(self.choose, self.example, self.again, margins=FLUSH)
        self._lay_out([buttons, self._rest], self._right)
        self._show_holes(None)

    def show_trial(self, draft: HoleDraft, trial: HoleTrial) -> None:
        super().show_trial(draft, trial)
        self._rest.setVisible(bool(draft.files))
        self.again.setVisible(bool(draft.files))
        self.example.setVisible(not draft.files)
        self._right.setCurrentIndex(bool(draft.files))
        names = [Path(file).name for file in draft.files]
        shown = names if len(set(names)) == len(names) else draft.files
        for kind, choice in self.tables.items():
            files = dict(zip(draft.files, shown, strict=True))
            choice.offer({None: "none", **files, _ANOTHER: "Another file…"})
            choice.show_value(draft.tables.get(kind))
        fields = [
            self._spec("units", "length", value=self.length_unit),
            *self._specs("drillholes.dips" * ("samples" not in draft.tables)),
            *self._specs("drillholes.unassayed"),
        ]
        self._fields.show_specs(fields, self.context)
        listed = {
            "kind": Kind.COLUMN,
            "choices": ("", *trial.headings),
            "when_empty": "by its name",
        }
        headings = (
            self._spec("drillholes", "columns", role, **listed) for role in HoleColumns.model_fields
        )
        self._headings.show_specs(headings, self.context)
        reading = self._specs("reading.missing reading.decimal reading.encoding")
        self._reading.show_specs(reading, self.context)
        self.elements.show_columns(trial.choices.grades if trial.choices else (), draft)
        rows = min(max(self.elements.rowCount(), 1), _MOST_ROWS_IN_SIGHT)
        heading = self.elements.horizontalHeader().sizeHint().height()
        row_height = self.elements.verticalHeader().defaultSectionSize()
        self.elements.setFixedHeight(heading + rows * row_height + 4)
        if trial.holes is not self._holes:
            self._show_holes(trial.holes)

    def mark_current(self, *, is_current: bool) -> None:
        self.tabs.setEnabled(is_current)

    def point_at(self, setting: str | None) -> bool:
        for kind, line in self._lines.items():
            line.flag("Check this table." * (setting == f"model.drillholes.{kind}"))
        return super().point_at(setting)

    def _show_holes(self, holes: HoleTables | None) -> None:
        self._holes = holes
        findings, remarks = (holes.findings, holes.remarks) if holes else ((), ())
        said = [*remarks, *(each.sentence(_PLACES_NAMED) for each in findings)]
        self.understood.setText(with_labels("\n\n".join(said)))
        labelled = [replace(each, action=with_labels(each.action)) for each in findings]
        self.findings.show_table(findings_table(labelled))
        count = sum(len(each.lines) for each in findings)
        self.tabs.setTabText(1, f"Findings by hole and line ({count:,})")
        self.tabs.setTabVisible(1, bool(count))

    def _table_row(self, kind: str) -> PanelRow:
        spec, line = self._spec("drillholes", kind), PanelRow()
        self.tables[kind] = choice = Choice(spec.title, chosen=partial(self._choose_table, kind))
        line.add_pair(Caption(spec.title), choice)
        for widget in (line, choice):
            widget.setToolTip(tooltip(spec.title, spec.help))
        return line

    def _choose_table(self, kind: str, file: str | int | None) -> None:
        if file == _ANOTHER:
            self.tables[kind].show_value(self.draft.tables.get(kind))
            if (path := self._ask_for_file(kind)) is None:
                return
            file = self.draft.relative(path)
        self._set(("model", "drillholes", kind), file)
