"""What the parts of one window share, and the base of the widgets that show it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mineplan_gui.app.background_worker import Worker
from mineplan_gui.app.lazy_imports import check_not_an_input
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.state.viewing import Viewing
from mineplan_gui.app.state.workspace import Workspace
from mineplan_gui.errors import InputError, out_of_memory
from mineplan_gui.figures.palette import LIGHT, Ink
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project


class Context(QObject):
    """The state and the background workers that all parts of a window share.

    Each kind of work has a worker, so that a long run holds up neither a save nor a picture.
    """

    changed = Signal()
    error_reported = Signal(object)  # an InputError to show
    message_posted = Signal(str)  # a passing message

    def __init__(self, preferences: Preferences, parent: QObject) -> None:
        super().__init__(parent)
        self.preferences = preferences
        self.workspace = Workspace()
        self.viewing = Viewing(self.workspace)
        self.theme = preferences.text("theme", "system")
        self.ink: Ink = LIGHT
        self.workers = [Worker(self.report, self) for _ in range(7)]
        self.solver, self.files, self.exports, self.sweeps = self.workers[:4]
        self.scenes, self.charts, self.graphs = self.workers[4:]  # graphs need pits solved
        self.scene_cache, self.chart_cache = PictureCache(), PictureCache()
        self.is_closed = False
        self._generation = 0
        self.viewing.changed.connect(self._announce)

    @property
    def project(self) -> Project | None:
        return self.workspace.project

    @property
    def result(self) -> Result | None:
        """The current scenario's."""
        return self.project.results.get(self.project.current_id) if self.project else None

    @property
    def is_refining(self) -> bool:
        """Whether the current scenario's pits are drawn ahead of its result."""
        project, preview = self.project, self.viewing.preview
        return bool(project and preview and preview.scenario_id == project.current_id)

    @property
    def model(self) -> BlockModel | None:
        """The current scenario's, once it has been read."""
        source = self.project.source_for(self.project.current.study) if self.project else None
        return source.model if source else None

    def export(
        self, path: Path, work: Callable[[Progress], object], stage: str = "Writing"
    ) -> None:
        """The work may give a list of sentences on what it had to leave out."""
        project = self.project

        def write(progress: Progress) -> object:
            if project:
                check_not_an_input(path, project)
            return work(progress)

        def done(left_out: object) -> None:
            notes = left_out if isinstance(left_out, list) else []
            self.message_posted.emit(" ".join([f"Wrote {path}", *notes]))

        self.exports.submit(path, write, done, stage=stage)

    def report(self, error: Exception) -> None:
        """Show a problem with the input. Anything else is a fault, and goes to the crash dialog."""
        if isinstance(error, MemoryError):
            error = out_of_memory()
        if not isinstance(error, InputError):
            raise error
        self.error_reported.emit(error)

    def close(self) -> None:
        self.is_closed = True
        for worker in self.workers:
            worker.cancel()
        for worker in self.workers:
            worker.close()
        self.workspace.changed.disconnect_all()
        self.viewing.changed.disconnect_all()

    def _announce(self) -> None:
        if self._generation != self.workspace.generation:
            self._generation = self.workspace.generation
            self.scene_cache, self.chart_cache = PictureCache(), PictureCache()
        self.changed.emit()


class ContextWidget(QWidget):
    """A widget that shows the context. In sight, it refreshes once per burst of changes."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context = context
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._refresh_if_seen)
        context.changed.connect(self.schedule_refresh)

    def refresh(self) -> None:
        raise NotImplementedError

    def schedule_refresh(self, *_: object) -> None:
        self._timer.start()

    @property
    def is_refresh_due(self) -> bool:
        return self._timer.isActive()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.schedule_refresh()

    def _refresh_if_seen(self) -> None:
        if self.isVisible() and not self.context.is_closed:
            self.refresh()
