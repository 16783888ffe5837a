"""The sweep dialog. It stands beside the window, which stays in use while a sweep runs."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import own_phases, read_source, with_files_read
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.sweeps.variation_list import VariationList
from mineplan_gui.app.widgets import controls
from mineplan_gui.app.widgets.controls import FLUSH, Banner, plain_label, push_button, row
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.errors import InputError
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.figures.tables.sweep import case_name, counts_text, sweep_csv, sweep_table
from mineplan_gui.figures.tables.table import Table
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.model.phrases import count_of
from mineplan_gui.parallel.dask_cluster import workers_at
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project
from mineplan_gui.project.sweeps.variations import Variation, case_count
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from mineplan_gui.project.sweeps.batches import SweepRow

_POLL_MS = 150
_HOW = "Give values with semicolons between, as 8; 10; 12, or a range, as 8 to 12 by 1."


class _Run(NamedTuple):
    """One run of a sweep. The worker puts rows in `arrivals`, and they end in `rows`."""

    study: Study
    variations: list[Variation]
    arrivals: SimpleQueue[SweepRow]
    rows: dict[int, SweepRow]


class SweepDialog(QDialog):
    """The dialog that sets up a sweep, runs it and lists its results."""

    def __init__(self, context: Context, run_current: Callable[[], None], parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._run_current = context, run_current
        self._run: _Run | None = None
        self._study: Study | None = None
        self._generation = context.workspace.generation
        self._picked = 0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._refresh)

        self.fields, self.view, self.banner = VariationList(), TableView(), Banner()
        self.add_button = push_button("&Add a setting", self.fields.add)
        self.cluster_button = push_button("C&luster…", self._choose_cluster)
        self.run_button = push_button("&Run the sweep", self._start)
        self.cancel_button = push_button("&Cancel", context.sweeps.cancel)
        self.adopt_button = push_button("&Make a scenario", self._adopt)
        self.copy_button = push_button("Copy &table", self.view.copy_all)
        self.save_button = push_button("&Save as CSV…", self._save)
        self.run_button.setDefault(True)
        self.adopt_button.setToolTip("Add the selected row to the project, and run it")
        self.plan, self.status, self.message = (plain_label(wrap=True) for _ in range(3))
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedSize(200, 12)
        self._lay_out()
        self._show_rows()

        self.fields.changed.connect(self._refresh)
        self.view.picked.connect(self._pick)
        self.view.selectionModel().selectionChanged.connect(self._refresh_buttons)
        self.view.doubleClicked.connect(self.adopt_button.click)
        context.sweeps.changed.connect(self._refresh)
        context.changed.connect(self._follow)

    def present(self) -> None:
        self.show()
        self._follow()
        self.raise_()
        self.activateWindow()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # closed, and not just minimised with the window
            self._context.sweeps.cancel()

    def _lay_out(self) -> None:
        how = plain_label(f"Every combination is run. {_HOW}", faint=True, wrap=True)
        running = (self.cluster_button, self.run_button, self.cancel_button)
        above = row(self.add_button, self.plan, *running, margins=FLUSH, stretch=self.plan)
        saving = (self.adopt_button, self.copy_button, self.save_button)
        below = row(self.bar, self.status, *saving, margins=FLUSH, stretch=self.status)
        below.addWidget(push_button("Close", self.close))
        parts = (how, self.fields, above, self.banner, self.view, self.message, below)
        controls.column(self, *parts, margins=controls.STYLE_MARGINS, stretch=self.view)
        self.resize(1000, 560)

    def _follow(self) -> None:
        context, project = self._context, self._context.project
        if self._generation != context.workspace.generation:
            self._generation, self._run = context.workspace.generation, None
            context.sweeps.cancel()
            self.banner.hide()
            self._show_rows()
        if project and self.isVisible() and project.current.study != self._study:
            self._study = project.current.study
            self.fields.show_study(self._study, self.fields.entries or self._last_entries())
        self._refresh()

    def _last_entries(self) -> list[tuple[str, str]]:
        """After a crash, the same sweep is one press away."""
        try:
            entries = json.loads(self._context.preferences.text("sweep", "[]"))
            return [(str(name), str(text)) for name, text in entries]
        except ValueError, TypeError:
            return []

    def _choose_cluster(self) -> None:
        dialogs.choose_cluster_address(self, self._context.preferences)
        self._refresh()

    def _start(self) -> None:
        context, project = self._context, self._context.project
        assert project is not None
        self.banner.hide()
        context.preferences.set("sweep", json.dumps(self.fields.entries))
        self._run = _Run(project.current.study, self.fields.variations(), SimpleQueue(), {})
        self._show_rows()
        where = context.preferences.folder / "sweeps", context.preferences.cluster_address
        work = partial(_sweep, self._run, project, *where)
        context.sweeps.submit("sweep", work, lambda _: None, stage="Starting", failed=self._fail)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self.banner.tell(str(error), is_error=True)
        else:
            self._context.report(error)

    def _refresh(self) -> None:
        run, status = self._run, self._context.sweeps.status
        if run and not run.arrivals.empty():
            while not run.arrivals.empty():
                arrived = run.arrivals.get()
                run.rows[arrived.case] = arrived
            self._show_rows()
        said = counts_text(list(run.rows.values()), case_count(run.variations)) if run else ""
        if status:
            said = f"{status[0]}… {said}"
            self.bar.setValue(round(1000 * status[1]))
            self._timer.start(_POLL_MS + self.view.table.row_count // 4)  # long tables are slow
        else:
            self._timer.stop()
            if run and 0 < len(run.rows) < case_count(run.variations):
                said += " Run the sweep again to go on."
        self.status.setText(said)
        self.bar.setVisible(status is not None)
        self._refresh_plan(is_busy=status is not None)
        self._refresh_buttons()

    def _refresh_plan(self, is_busy: bool) -> None:
        try:
            count = case_count(self.fields.variations())
            place = self._context.preferences.cluster_address or "this computer"
            name = self._study.name if self._study else ""
            self.plan.setText(f'{count_of(count, "case")} of "{name}", on {place}.')
        except InputError as error:
            count = 0
            self.plan.setText(with_labels(str(error)))
        for widget in (self.fields, self.add_button, self.cluster_button):
            widget.setEnabled(not is_busy)
        self.run_button.setEnabled(bool(count) and not is_busy)

    def _refresh_buttons(self) -> None:
        chosen, has_rows = self._chosen, bool(self._run and self._run.rows)
        self.cancel_button.setEnabled(bool(self._context.sweeps.keys))
        self.adopt_button.setEnabled(bool(chosen and chosen.outcome.designs))
        self.copy_button.setEnabled(has_rows)
        self.save_button.setEnabled(has_rows)
        self.message.setText(self._message_of(chosen) if chosen else "")
        self.message.setVisible(bool(self.message.text()))

    def _show_rows(self) -> None:
        run, chosen = self._run, self._chosen
        self.setWindowTitle(f"Sweep of {run.study.name}" if run else "Sweep")
        self.view.show_table(self._table(run) if run else Table("Sweep", []))
        if chosen:
            self.view.select_key(chosen.case)

    def _table(self, run: _Run) -> Table:
        project, rows = self._context.project, map(_labelled, run.rows.values())
        source = project.source_for(run.study) if project else None
        realizations = source.model.realizations if source else 0
        return sweep_table(run.variations, rows, run.study, realizations)

    def _message_of(self, row: SweepRow) -> str:
        """In full, as the table words it."""
        table = self.view.table
        messages = next(column for column in table.columns if column.title == "Message")
        return messages.text(list(table.keys).index(row.case))

    def _pick(self, case: int) -> None:
        self._picked = case
        self._refresh_buttons()

    @property
    def _chosen(self) -> SweepRow | None:
        is_one = len(self.view.selectionModel().selectedRows()) == 1
        return self._run.rows.get(self._picked) if self._run and is_one else None

    def _adopt(self) -> None:
        run, chosen, project = self._run, self._chosen, self._context.project
        if run is None or chosen is None or project is None:
            return
        if run.study.model != project.current.study.model:
            self._fail(InputError("The model's settings have changed since.", "Sweep again."))
            return
        name = case_name(run.variations, chosen.values)
        study = with_values(run.study, chosen.values)
        self._context.workspace.add_scenario(study, name, "Make a scenario from the sweep")
        self._run_current()

    def _save(self) -> None:
        run, preferences = self._run, self._context.preferences
        path = dialogs.file_to_save(self, "Save the sweep", preferences, "sweep", {".csv": "CSV"})
        if run and path:
            rows = list(run.rows.values())
            self._context.export(path, lambda _: write_bytes(path, sweep_csv(run.variations, rows)))


def _labelled(row: SweepRow) -> SweepRow:
    """The record and the CSV file keep the settings' keys."""
    return row._replace(outcome=row.outcome._replace(message=with_labels(row.outcome.message)))


def _sweep(
    run: _Run, project: Project, records: Path, cluster_address: str | None, progress: Progress
) -> None:
    from mineplan_gui.project.sweeps.running import Sweep, run_sweep  # brings Arrow

    folder, reading = project.folder, progress.part(0.0, 0.0)
    source = project.source_for(run.study) or read_source(run.study, folder, reading)
    surfaces = own_phases(
        run.study, source.model, folder, reading, project.results_from(project.current)
    )
    study = with_files_read(run.study, folder, reading)
    sweep = Sweep(study, run.variations, source, folder, surfaces)
    with workers_at(cluster_address) as workers:
        record = records / f"{source.checksum[:16]}.jsonl"
        run_sweep(sweep, record, workers, run.arrivals.put, progress)
