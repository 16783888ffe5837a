"""Running scenarios and reading their models, in the solver's worker."""

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from mineplan_gui.app.lazy_imports import (
    have_changed,
    own_phases,
    read_source,
    run_scenario,
    shares_pits,
    with_files_read,
)
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.state.viewing import Preview
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.figures.summary import change_from
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.parallel.dask_cluster import workers_at
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, Source, with_name
from mineplan_gui.settings.study import Study

_RERUN_DELAY_MS = 250
_READ = "read"


class ScenarioRunner(QObject):
    """The controller that runs scenarios and reads their models in the background.

    `problem` is why a run or a reading failed, until it succeeds or its settings change.
    """

    problem_cleared = Signal()
    _previewed = Signal(object, object)  # from the worker: a Preview, and its run's Progress

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context = context
        self.reruns_on_change = context.preferences.flag("rerun")
        self.problem: InputError | None = None
        self._failed_id: int | None = None
        self._seen: dict[int, Study] = {}
        self._generation = 0
        self._edited: set[int] = set()
        self._timer = QTimer(self, singleShot=True, interval=_RERUN_DELAY_MS)
        self._timer.timeout.connect(self._rerun)
        context.workspace.changed.connect(self._notice_edits)
        self._previewed.connect(self._show_preview, Qt.ConnectionType.QueuedConnection)
        context.solver.changed.connect(self._drop_ended_preview)
        self._preview_progress = Progress()

    def run_current(self) -> None:
        if project := self._context.project:
            self._run([project.current])

    def run_all(self) -> None:
        if project := self._context.project:
            due = [each for each in project.scenarios if project.status(each) != "current"]
            self._run(due)
            if not due:
                self._context.message_posted.emit("All scenarios are up to date.")
            self._follow_surfaces(project)

    def cancel(self) -> None:
        self._timer.stop()
        self._edited.clear()
        self._context.solver.cancel()
        self._context.exports.cancel()
        self._context.graphs.cancel()
        self._context.message_posted.emit("Cancelled.")

    def state_of(self, scenario: Scenario) -> str:
        """Running, waiting, or neither."""
        keys = self._context.solver.keys
        return "" if scenario.id not in keys else "running" if keys[0] == scenario.id else "waiting"

    def will_run(self, scenario: Scenario) -> bool:
        return scenario.id in self._context.solver.keys or (
            self.is_waiting and scenario.id in self._edited
        )

    def toggle_rerun(self) -> None:
        self.reruns_on_change = not self.reruns_on_change
        self._context.preferences.set("rerun", self.reruns_on_change)
        project = self._context.project
        if self.reruns_on_change and project and project.status(project.current) == "stale":
            self.run_current()

    def read_model(self) -> None:
        """Read the model's files again, for when they or their settings have changed."""
        if project := self._context.project:
            work = partial(read_source, project.current.study, project.folder)
            failed = partial(self._fail, project.current_id)
            self._context.solver.submit(
                _READ, work, self._adopt, stage="Reading the model", failed=failed
            )
            self._follow_surfaces(project)

    @property
    def is_waiting(self) -> bool:
        return self._timer.isActive()

    def close(self) -> None:
        self._timer.stop()

    def _follow_surfaces(self, project: Project) -> None:
        """Run again those that seem up to date, but whose surfaces' files have changed."""
        current = (each for each in project.scenarios if project.status(each) == "current")
        watched = [each for each in current if each.study.phases.surfaces]

        def changed(progress: Progress) -> list[Scenario]:
            results, folder = project.results, project.folder
            return [each for each in watched if have_changed(results[each.id], folder, progress)]

        def run(scenarios: list[Scenario]) -> None:
            now = self._context.project
            self._run(each for each in scenarios if now and now.find(each.id) is each)

        if watched:
            self._context.solver.submit("surfaces", changed, run, stage="Checking the surfaces")

    def _adopt(self, source: Source) -> None:
        project = self._context.project
        self._clear_problem()
        known = project and project.source_for(project.current.study)
        if known and known.checksum == source.checksum:
            self._context.message_posted.emit("The model's files have not changed.")
        else:
            self._context.workspace.add_source(source)

    def _run(self, scenarios: Iterable[Scenario]) -> None:
        for scenario in scenarios:
            self._edited.discard(scenario.id)
            self._context.solver.submit(
                scenario.id,
                partial(self._solve, scenario, self._context.preferences.cluster_address),
                partial(self._solved, scenario),
                stage="Starting",
                failed=partial(self._failed, scenario),
            )

    def _solve(
        self, scenario: Scenario, cluster_address: str | None, progress: Progress
    ) -> tuple[Source, Result, float]:
        # Looked up as the job starts, to gain from the jobs before it. A project never changes.
        project, started = self._context.project, time.monotonic()
        assert project is not None
        source = project.source_for(scenario.study)
        if source is None:
            source = read_source(scenario.study, project.folder, progress.part(0.0, 0.2))
            progress = progress.part(0.2, 1.0)
        study = with_files_read(scenario.study, project.folder, progress)
        reading, results = progress.part(0.0, 0.0), project.results_from(scenario)
        surfaces = own_phases(study, source.model, project.folder, reading, results)

        def send(early: Result) -> None:
            self._previewed.emit(Preview(scenario.id, early), progress)

        # Going back to plain phases in the pits that are in view is worse than waiting.
        preview = None if _has_pits(project.results.get(scenario.id), source.model, study) else send
        with workers_at(cluster_address) as workers:
            earlier = _nearest(project, scenario)
            result = run_scenario(
                source.model, study, progress, earlier, workers, preview, surfaces
            )
        return source, result, time.monotonic() - started

    def _show_preview(self, preview: Preview, progress: Progress) -> None:
        if not _is_cancelled(progress) and preview.scenario_id in self._context.solver.keys[:1]:
            self._preview_progress = progress
            self._context.viewing.show_preview(preview)

    def _drop_ended_preview(self) -> None:
        """Its run has finished or failed, or has been cancelled, perhaps for a newer one."""
        viewing, running = self._context.viewing, self._context.solver.keys[:1]
        if viewing.preview and (
            viewing.preview.scenario_id not in running or _is_cancelled(self._preview_progress)
        ):
            viewing.drop_preview()

    def _solved(self, scenario: Scenario, outcome: tuple[Source, Result, float]) -> None:
        source, result, seconds = outcome
        workspace, design = self._context.workspace, self._context.viewing.side.design
        earlier = workspace.project and workspace.project.results.get(scenario.id)
        change = f" {change_from(earlier, result, design)}".rstrip() if earlier else ""
        if workspace.project and source not in workspace.project.sources:
            workspace.add_source(source)
        workspace.amend(scenario.study, result.study)
        workspace.set_result(scenario.id, result)
        if scenario.id == self._failed_id:
            self._clear_problem()
        self._context.message_posted.emit(f"{scenario.name}: finished in {seconds:.1f} s.{change}")

    def _failed(self, scenario: Scenario, error: Exception) -> None:
        project = self._context.project
        if isinstance(error, InputError) and project and scenario.id != project.current_id:
            error = InputError(f'"{scenario.name}" could not be run: {error}')
        self._fail(scenario.id, error)

    def _fail(self, scenario_id: int, error: Exception) -> None:
        if isinstance(error, InputError):
            self.problem, self._failed_id = error, scenario_id
        self._context.report(error)

    def _clear_problem(self) -> None:
        if self.problem:
            self.problem = self._failed_id = None
            self.problem_cleared.emit()

    def _notice_edits(self) -> None:
        workspace = self._context.workspace
        project = workspace.project
        studies = {s.id: with_name(s.study, "") for s in project.scenarios} if project else {}
        before, self._seen = self._seen, studies
        if self._generation != workspace.generation or project is None:
            self._generation = workspace.generation
            self._edited.clear()
            self._clear_problem()
            if project and project.source_for(project.current.study) is None:
                self.read_model()  # it was saved without one: get it, or say why not
            return
        failed = self._failed_id
        if failed is not None and before.get(failed) != studies.get(failed):
            self._clear_problem()
        for gone in before.keys() - studies.keys():
            self._context.solver.cancel(gone)
        current = project.current
        if before.get(current.id, studies[current.id]) == studies[current.id]:
            return
        if self.reruns_on_change:
            self._context.solver.cancel(current.id)
            self._edited.add(current.id)
            self._timer.start()
        elif project.source_for(current.study) is None:
            self.read_model()
        elif current.study.unread_files:
            work = partial(with_files_read, current.study, project.folder)
            done = partial(workspace.amend, current.study)
            self._context.solver.submit("files", work, done, stage="Reading the file")

    def _rerun(self) -> None:
        if project := self._context.project:
            edited = [each for each in project.scenarios if each.id in self._edited]
            self._run(each for each in edited if project.status(each) != "current")


def _is_cancelled(progress: Progress) -> bool:
    with suppress(Cancelled):
        progress.check()
        return False
    return True


def _has_pits(result: Result | None, model: BlockModel, study: Study) -> bool:
    return result is not None and result.model is model and shares_pits(result.study, study)


def _nearest(project: Project, scenario: Scenario) -> Result | None:
    """The result that has most to lend: one for the same block values and slopes, if any."""

    def likeness(result: Result) -> tuple[bool, ...]:
        wanted, solved = scenario.study, result.study
        is_own = result is project.results.get(scenario.id)
        return (
            shares_pits(wanted, solved),
            wanted.shells == solved.shells,
            wanted.phases == solved.phases,
            is_own,
        )

    return max(project.results.values(), key=likeness, default=None)
