"""The import dialog. Each change is tried on the whole model, in the worker."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.importing.column_list import ColumnList, field_text
from mineplan_gui.app.importing.option_list import OptionList
from mineplan_gui.app.settings.editors import EditorContext
from mineplan_gui.app.settings.entry_parsing import decimal_mark
from mineplan_gui.app.settings.widgets import Caption
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Banner, Choice, plain_label, row
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.errors import InputError, out_of_memory
from mineplan_gui.figures.tables.model_totals import model_sentences, tally_table
from mineplan_gui.figures.tables.table import PLAIN, Column, Table
from mineplan_gui.formats.tables.raw_table import PartNeeded
from mineplan_gui.project.importing.draft_settings import Draft, first_draft, namesakes
from mineplan_gui.project.importing.preview import HolesGiven, ImportPreview, preview
from mineplan_gui.project.importing.starting_plan import with_starting_plan
from mineplan_gui.project.scenarios import Project

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 50, 100


class FindingsPane(QScrollArea):
    """The summary of a trial import: the model's facts, totals and warnings, or the error."""

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.banner = Banner(dismissable=False)
        self.facts = plain_label(wrap=True, selectable=True)
        self.drop = QPushButton("Drop these rows")
        self.totals = TableView()
        self.totals.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content := QWidget())
        layout = controls.column(content, self.facts, self.banner, self.drop, self.totals, None)
        layout.setAlignment(self.drop, Qt.AlignmentFlag.AlignLeft)
        self.drop.hide()
        self.totals.hide()

    def show_preview(self, tried: ImportPreview) -> None:
        error, project = tried.error, tried.project
        self.drop.setVisible(bool(error and error.setting == "model.reading.stray_rows"))
        self.facts.setVisible(project is not None)
        totals = Table("Totals", [])
        if error:
            self.banner.tell(located(error), is_error=True)
        elif project:
            model = project.sources[0].model
            self.facts.setText("\n".join(model_sentences(model)))
            totals = tally_table(model, project.current.study)
            warnings = (*tried.draft.remarks, *tried.doubts, *model.warnings)
            self.banner.tell("\n".join(warnings), is_error=False)
            self.banner.setVisible(bool(warnings))
        self.totals.show_table(totals)
        self.totals.setVisible(totals.row_count > 0)
        heading = self.totals.horizontalHeader().sizeHint().height()
        self.totals.setFixedHeight(heading + self.totals.verticalHeader().length() + 2)


def located(error: InputError) -> str:
    """Without the folder and the setting's key: the dialog shows both better."""
    name = str(error.file or "").replace("\\", "/").rpartition("/")[2]
    return str(InputError(error.cause, error.remedy, file=name, line=error.line))


class ImportDialog(QDialog):
    """The dialog in which a block model's columns and settings are checked before it opens."""

    imported = Signal(object, bool)  # the new project, and whether the planner changed anything
    holes_found = Signal()  # in place of a block model, and the dialog has closed

    def __init__(self, paths: Sequence[Path], worker: Worker, parent: QWidget) -> None:
        self._folder, self.draft = first_draft(paths)
        super().__init__(parent)
        self.setWindowTitle("Import a block model")
        self._worker, self._first = worker, paths[0]
        self.preview: ImportPreview | None = None
        self._is_waiting_to_import = self._is_edited = False
        self._fields = EditorContext(decimal_mark(self.locale()), self._folder)

        self._file_label = Caption(bold=True)
        self._namesakes = namesakes(paths[0]) if len(paths) == 1 else []
        self.all_files = QCheckBox(
            controls.plain_entry(f"Read all {len(self._namesakes)} files so named, as realizations")
        )
        self.all_files.setVisible(len(self._namesakes) > 1)
        self.all_files.toggled.connect(self._choose_files)
        self.part = Choice("Sheet or part", chosen=partial(self._set, ("reading", "part")))
        self.part.hide()
        self.columns, self.rows = ColumnList(), TableView()
        self.one_by_one = QCheckBox("List grouped columns one by one")
        self.one_by_one.toggled.connect(self._show_draft)
        self.options, self.findings = OptionList(self.draft, self._fields), FindingsPane()
        self.findings.drop.clicked.connect(lambda: self._set(("reading", "stray_rows"), "drop"))
        self.columns.edited.connect(self._edit)
        self.options.edited.connect(self._edit)
        self._bar, self._stage = QProgressBar(maximum=1000, textVisible=False), Caption(muted=True)
        self._bar.setFixedSize(160, 12)
        self.import_button = controls.push_button("&Import", self._import_when_read)
        self._lay_out(controls.push_button("Cancel", self.reject))
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)  # Enter applies a field, and must not close the dialog
        self._timer = QTimer(self, interval=60)
        self._timer.timeout.connect(self._show_progress)
        self.finished.connect(self._stop)
        self._try()

    def _lay_out(self, cancel: QPushButton) -> None:
        tabs = QTabWidget()
        tabs.addTab(self.columns, "Columns")
        tabs.addTab(self.rows, "First rows")
        tabs.setCornerWidget(self.one_by_one)
        left = QVBoxLayout()
        left.addWidget(tabs, 5)
        left.addWidget(self.findings, 4)
        middle = QHBoxLayout()
        middle.addLayout(left, 1)
        middle.addWidget(self.options)
        top = row(
            self._file_label, self.all_files, self.part, margins=FLUSH, stretch=self._file_label
        )
        bottom = row(
            self._bar, self._stage, self.import_button, cancel, margins=FLUSH, stretch=self._stage
        )
        controls.column(self, top, middle, bottom, margins=controls.STYLE_MARGINS, stretch=middle)
        room = QGuiApplication.primaryScreen().availableSize() - QSize(60, 60)
        self.resize(room.boundedTo(QSize(1140, 700)))

    def _choose_files(self, together: bool) -> None:
        _, chosen = first_draft(self._namesakes if together else [self._first])
        self._edit(
            lambda d: replace(d.with_option(("path",), chosen.options.path), name=chosen.name)
        )

    def _set(self, key: tuple[str, ...], value: object) -> None:
        self._edit(lambda draft: draft.with_option(key, value))

    def _edit(self, change: Callable[[Draft], Draft]) -> None:
        if (draft := change(self.draft)) != self.draft and self.isVisible():
            self.draft, self._is_edited = draft, True
            self._try()

    def _try(self) -> None:
        work = partial(preview, self._folder, self.draft, self.preview)
        self._worker.submit(self, work, self._show, stage="Reading", failed=self._fail)
        self._timer.start()
        self._show_progress()
        self._show_draft()

    def _fail(self, error: Exception) -> None:
        is_memory = isinstance(error, MemoryError)
        shown = out_of_memory() if is_memory else InputError("The file could not be read.")
        self._show(ImportPreview(self._folder, self.draft, error=shown))
        if not is_memory:
            raise error

    def _show(self, tried: ImportPreview) -> None:
        if isinstance(tried.error, HolesGiven) and self.preview is None:
            self.reject()
            self.holes_found.emit()
            return
        self.preview, self.draft = tried, tried.draft
        self._timer.stop()
        self._show_progress()
        grid = tried.project.sources[0].model.grid if tried.project else None
        is_reshaped = self.draft.options.reblock or self.draft.options.padding
        self._fields = replace(self._fields, grid=None if is_reshaped else grid)
        self._show_draft()
        self._show_parts(tried)
        self.rows.show_table(_first_rows(tried))
        self.findings.show_preview(tried)
        self.options.point_at(tried.error.setting if tried.error else None)
        if self._is_waiting_to_import:
            self._import_when_read()

    def _show_draft(self, *_: object) -> None:
        paths = self.draft.options.path or ""
        several = f"{paths[0]} … {paths[-1]} ({len(paths)} files)"
        self._file_label.setText(paths if isinstance(paths, str) else several)
        table = self.preview.table if self.preview else None
        self.columns.show_columns(table, self.draft, one_by_one=self.one_by_one.isChecked())
        self.options.show_options(self.draft, self._fields)

    def _show_parts(self, tried: ImportPreview) -> None:
        read = tried.table.part if tried.table else None
        if not self.part.count() and isinstance(tried.error, PartNeeded):
            self.part.offer({None: "Choose a sheet or part"} | {p: p for p in tried.error.parts})
        elif not self.part.count() and tried.table and read:
            self.part.offer({part: part for part in (read, *tried.table.parts)})
        self.part.show_value(self.draft.options.reading.part or read)
        self.part.setVisible(self.part.count() > 1)

    def _show_progress(self) -> None:
        is_reading = self._timer.isActive()
        stage, fraction = self._worker.status or ("Reading", 0.0)
        self._bar.setVisible(is_reading)
        self._bar.setValue(round(1000 * fraction))
        self._stage.setText(f"{stage}…" * is_reading)
        self.findings.setEnabled(not is_reading)
        self.import_button.setEnabled(is_reading or bool(self.preview and self.preview.project))

    def _import_when_read(self) -> None:
        self.options.commit()
        self._is_waiting_to_import = self._timer.isActive() and not self.options.wrong
        if self._timer.isActive() or self.options.wrong:
            return
        if self.preview and self.preview.project:
            work = partial(with_starting_plan, self.preview.project)
            self._worker.submit(self, work, self._finish, stage="Importing", failed=self._fail)
            self._timer.start()
            self._show_progress()

    def _finish(self, project: Project) -> None:
        self.accept()
        self.imported.emit(project, self._is_edited)

    def _stop(self) -> None:
        self._timer.stop()
        self._worker.cancel(self)
        self.deleteLater()


def _first_rows(tried: ImportPreview) -> Table:
    if (table := tried.table) is None:
        return Table("First rows", [])
    rows = range(min(table.row_count, _PREVIEW_ROWS))
    columns = [
        Column(name or f"Column {c + 1}", PLAIN, [field_text(table, c, row) for row in rows])
        for c, name in enumerate(table.names[:_PREVIEW_COLUMNS])
    ]
    return Table("First rows", [Column.of("Line", PLAIN, table.lines[: len(rows)]), *columns])
