"""The dialog of drillholes. Each change is tried in the worker, as far as the step in sight."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QDialog, QMessageBox, QProgressBar, QTabWidget, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.drillholes.blocks_step import BlocksStep
from mineplan_gui.app.drillholes.holes_step import HolesStep
from mineplan_gui.app.drillholes.realizations_step import RealizationsStep
from mineplan_gui.app.drillholes.step import Step
from mineplan_gui.app.drillholes.variograms_step import VariogramsStep
from mineplan_gui.app.importing.dialog import located
from mineplan_gui.app.settings.widgets import Caption
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Banner, push_button
from mineplan_gui.bundled import HOLES_STUDY
from mineplan_gui.errors import InputError, out_of_memory
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from mineplan_gui.project.importing.hole_draft import HoleDraft
from mineplan_gui.project.importing.hole_trial import HoleTrial, Stage, try_draft
from mineplan_gui.project.importing.kept_tables import KeptTables
from mineplan_gui.project.scenarios import Project

_TABLES = (
    "Tables (*.csv *.txt *.tsv *.dat *.prn *.gz *.zip *.xlsx *.xlsm *.xlsb *.xls *.ods *.parquet "
    "*.out *.gsl *.gslib);;All files (*)"
)


class HolesDialog(QDialog):
    """The steps from tables of holes to a new project, or to an edit of `project`'s simulation."""

    def __init__(self, context: Context, parent: QWidget, project: Project | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Edit the simulation" if project else "New from drillholes")
        self.setAcceptDrops(True)
        self._context, self._worker, self._project = context, context.solver, project
        self.draft = HoleDraft.of(project.current.study, project.folder) if project else HoleDraft()
        source = project.source_for(project.current.study) if project else None
        self.trial = HoleTrial(self.draft, source=source)
        self._read = KeptTables()
        self._tried: tuple[HoleDraft, Stage] | None = None  # what `trial` is of
        self._trying: tuple[HoleDraft, Stage] | None = None
        self._is_edited = self._is_finishing = False

        self.holes = HolesStep(self._edit, self._ask_for_table)
        self.blocks = BlocksStep(self._edit)
        self.variograms = VariogramsStep(self._edit, context)
        self.realizations = RealizationsStep(self._edit, context)
        self.steps: list[Step] = [self.holes, self.blocks, self.variograms, self.realizations]
        self.holes.files_wanted.connect(self._choose_files)
        self.holes.example_wanted.connect(self._take_example)
        self.holes.reading_wanted.connect(self._try)
        self.tabs, self.banner = QTabWidget(documentMode=True), Banner(dismissable=False)
        for number, step in enumerate(self.steps, 1):
            self.tabs.addTab(step, f"&{number}  {step.title}")
        self._bar, self._stage = QProgressBar(maximum=1000, textVisible=False), Caption(muted=True)
        self._bar.setFixedSize(160, 12)
        self.stop = push_button("Stop", self._stop_or_go_on)
        self.back = push_button("< &Back", partial(self._go, -1))
        self.next = push_button("&Next >", partial(self._go, 1))
        self.finish = push_button("&Apply" if project else "&Create project", self._finish_when_due)
        self._lay_out()
        self._timer = QTimer(self, interval=60)
        self._timer.timeout.connect(self._show_progress)
        self.tabs.currentChanged.connect(self._turn)
        self.finished.connect(self._close)
        self._turn()

    @property
    def step(self) -> Step:
        return self.steps[self.tabs.currentIndex()]

    def take_files(self, paths: Sequence[Path]) -> None:
        """Files from another folder are of another deposit, and begin a new project afresh."""
        if not paths:
            return
        folder = paths[0].parent
        if self._project is None and (folder != self.draft.folder or not self.draft.files):
            self.draft = HoleDraft(" ".join(folder.name.split()) or "Drillholes", folder)
            self.trial = HoleTrial(self.draft)
        self.draft = self.draft.with_files(paths)
        self.tabs.setCurrentIndex(0)
        self._try()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.step is self.holes and dialogs.dropped_files(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.take_files(dialogs.dropped_files(event))

    def reject(self) -> None:
        roles = QMessageBox.ButtonRole
        buttons = {"": ("&Go on", roles.RejectRole), "discard": ("&Discard", roles.DestructiveRole)}
        question = "Discard what you have set here?", "Nothing has been applied yet."
        if not self._is_edited or self._context.is_closed or dialogs.ask(self, *question, buttons):
            super().reject()

    def _lay_out(self) -> None:
        buttons = self.back, self.next, self.finish, push_button("Cancel", self.reject)
        parts = self._bar, self.stop, self._stage, *buttons
        bottom = controls.row(*parts, margins=FLUSH, stretch=self._stage)
        margins = controls.STYLE_MARGINS
        controls.column(self, self.tabs, self.banner, bottom, margins=margins, stretch=self.tabs)
        room = QGuiApplication.primaryScreen().availableSize() - QSize(60, 70)
        self.resize(room.boundedTo(QSize(1240, 780)))

    def _choose_files(self) -> None:
        title = "Choose the collars, surveys and assays together"
        self.take_files(dialogs.files_to_open(self, title, self._context.preferences, _TABLES))

    def _ask_for_table(self, kind: str) -> Path | None:
        paths = dialogs.files_to_open(
            self, f"Choose the {kind}", self._context.preferences, _TABLES
        )
        return paths[0] if paths else None

    def _take_example(self) -> None:
        self.draft = HoleDraft.of(read_study(HOLES_STUDY), HOLES_STUDY.parent)
        self._try()

    def _edit(self, change: Callable[[HoleDraft], HoleDraft]) -> None:
        if (draft := change(self.draft)) != self.draft and self.isVisible():
            self.draft, self._is_edited, self._is_finishing = draft, True, False
            self._try()

    def _go(self, steps: int) -> None:
        """An error leaves Next enabled, because pressing it applies the entry that mends it."""
        place = self.tabs.currentIndex() + steps
        if (self.step.commit() or steps < 0) and self.tabs.isTabEnabled(place):
            self.tabs.setCurrentIndex(place)

    def _turn(self, *_: object) -> None:
        self._is_finishing = False
        # Realizations that were at hand come without their blocks being laid out.
        is_bare = self.step in (self.blocks, self.variograms) and not self.trial.prepared
        if self._covers(self._trying or self._tried) and not (is_bare and not self.trial.error):
            self._show()
        else:
            self._try()
        onward = self.finish if self.step is self.realizations else self.next
        (onward if self.draft.files else self.holes.choose).setFocus()

    def _covers(self, attempt: tuple[HoleDraft, Stage] | None) -> bool:
        """Whether it is of this draft, and goes as far as the step in sight needs."""
        return attempt is not None and attempt[0] == self.draft and attempt[1] >= self.step.stage

    def _try(self, stage: Stage | None = None) -> None:
        if self.draft.files:
            stage = stage or self.step.stage
            self._trying = self.draft, stage
            work = partial(try_draft, self.draft, stage, self.trial, self._read)
            self._submit(work, partial(self._take, stage), "Reading")
        self._show()

    def _submit[T](
        self, work: Callable[[Progress], T], done: Callable[[T], None], stage: str
    ) -> None:
        self._worker.submit(self, work, done, stage=stage, failed=self._fail)
        self._timer.start()

    def _take(self, stage: Stage, trial: HoleTrial) -> None:
        self._timer.stop()
        self.trial, self.draft = trial, trial.draft
        self._tried, self._trying = (trial.draft, stage), None
        is_finishing, self._is_finishing = self._is_finishing, False
        self._show()
        at_fault = self._point_at_error()
        if trial.error and (is_finishing or at_fault < self.tabs.currentIndex()):
            self.tabs.setCurrentIndex(at_fault)
        if is_finishing and not trial.error:
            self._finish()
        elif stage is Stage.LAID_OUT and not trial.error:
            self._try(Stage.FITTED)  # while the planner reads

    def _fail(self, error: Exception) -> None:
        shown = InputError("That could not be done.")
        if isinstance(error, MemoryError):
            shown = out_of_memory()
        elif isinstance(error, InputError):
            shown = error
        self._take(self.step.stage, replace(self.trial, draft=self.draft, error=shown))
        if not isinstance(error, MemoryError | InputError):
            raise error

    def _point_at_error(self) -> int:
        """The step that mends the error; past the last, if there is none."""
        is_of_draft = self._trying is None and self.trial.draft == self.draft
        error = self.trial.error if is_of_draft else None
        found = [step.point_at(error.setting if error else None) for step in self.steps]
        if error is None:
            return len(self.steps)
        if self.trial.holes is None and error.setting != "model.simulation.domain":
            return 0
        # The holes have been read, so what names no later setting is about the blocks.
        return next((place for place in range(1, len(found)) if found[place]), 1)

    def _show(self) -> None:
        for step in self.steps:
            step.show_trial(self.draft, self.trial)
            step.mark_current(is_current=self._covers(self._tried))
        self.step.order_tabs()
        place, at_fault = self.tabs.currentIndex(), self._point_at_error()
        has_error = at_fault < len(self.steps)
        self.banner.setVisible(has_error)
        if has_error and self.trial.error:
            self.banner.tell(located(self.trial.error), is_error=True)
        for later in range(1, len(self.steps)):
            self.tabs.setTabEnabled(later, bool(self.draft.files) and later <= max(at_fault, place))
        is_last = self.step is self.realizations
        self.back.setEnabled(place > 0)
        self.next.setVisible(not is_last)
        self.next.setEnabled(bool(self.draft.files))
        self.finish.setVisible(is_last or self._project is not None)
        self._show_progress()

    def _show_progress(self) -> None:
        is_busy = self._timer.isActive()
        is_stopped = bool(self.draft.files) and not is_busy and not self._covers(self._tried)
        stage, fraction = self._worker.status or ("Reading", 0.0)
        self._bar.setVisible(is_busy)
        self._bar.setValue(round(1000 * fraction))
        self._stage.setText(f"{stage}…" if is_busy else "Stopped." * is_stopped)
        self.stop.setText("Go on" if is_stopped else "Stop")
        self.stop.setVisible(is_busy or is_stopped)

    def _stop_or_go_on(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._worker.cancel(self)
            self._trying, self._is_finishing = None, False
            self._show()
        else:
            self._try()

    def _finish_when_due(self) -> None:
        for place, step in enumerate(self.steps):
            if not step.commit():
                self.tabs.setCurrentIndex(place)
                return
        if self._trying != (self.draft, Stage.SIMULATED):
            self._try(Stage.SIMULATED)  # at no cost, unless a setting or a file has changed
        self._is_finishing = True

    def _finish(self) -> None:
        workspace = self._context.workspace
        if self._project is None:
            self._submit(self.trial.project, self._open, "Sizing the mine")
            self._show_progress()
            return
        units = self.draft.grade_units
        given = HoleDraft.of(self._project.current.study, self._project.folder).grade_units
        changed = {name: unit for name, unit in units.items() if unit != given.get(name)}
        try:
            workspace.edit_holes(self.trial.labelled_source(), self.draft.study(), changed)
        except InputError as error:
            self._fail(error)
        else:
            self.accept()

    def _open(self, project: Project) -> None:
        self.accept()
        self._context.workspace.open(project, project.current.name, None, is_saved=False)

    def _close(self) -> None:
        self._timer.stop()
        self._worker.cancel(self)
        for view in (self.variograms.view, self.realizations.checks, self.realizations.checks.view):
            self._context.charts.cancel(view)
        self.deleteLater()
