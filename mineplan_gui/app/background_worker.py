"""The one way in which long work runs: computed off the GUI thread, and applied on it.

Python collects garbage in whichever thread happens to allocate, and a Qt or VTK object that is
freed in a worker takes the process down. So that, too, is kept to the GUI thread.
"""

import gc
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from mineplan_gui.errors import Cancelled
from mineplan_gui.progress import Progress

_COLLECT_EVERY_MS = 500
_TICKS_PER_FULL_PASS = 20


@dataclass(eq=False)
class _Job:
    """One piece of background work, with its callbacks, progress and outcome."""

    key: Hashable
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[Exception], object]
    stage: str
    fraction: float = 0.0
    is_wanted: bool = True
    value: Any = None
    error: Exception | None = None
    progress: Progress = field(init=False)

    def __post_init__(self) -> None:
        self.progress = Progress(self._note)

    def cancel(self) -> None:
        self.is_wanted = False
        self.progress.cancel()

    def _note(self, stage: str, fraction: float) -> None:
        self.stage, self.fraction = stage, max(self.fraction, fraction)


class _Thread(QThread):
    """The thread that runs a job and stores its value or error."""

    job: _Job | None = None

    def run(self) -> None:
        assert self.job is not None
        try:
            self.job.value = self.job.work(self.job.progress)
        except Exception as error:
            self.job.error = error


class Worker(QObject):
    """A queue of jobs that run one at a time, off the GUI thread.

    A job's work must touch no widget, and only what never changes.
    """

    changed = Signal()

    def __init__(self, on_error: Callable[[Exception], object], parent: QObject) -> None:
        super().__init__(parent)
        self._on_error = on_error
        self._waiting: list[_Job] = []
        self._thread = _Thread(self)
        self._thread.finished.connect(self._finish)
        self._is_closed = False

    def submit[T](
        self,
        key: Hashable,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        *,
        stage: str = "",
        failed: Callable[[Exception], object] | None = None,
        interrupt: bool = True,
    ) -> None:
        """Supersede any job with the same key. Without `interrupt`, one that is running is still
        delivered, so that a dragged slider shows something as it goes.
        """
        if self._is_closed:
            return
        self._waiting = [job for job in self._waiting if job.key != key]
        if interrupt and (running := self._thread.job) and running.key == key:
            running.cancel()
        self._waiting.append(_Job(key, work, done, failed or self._on_error, stage))
        self._advance()

    def cancel(self, key: Hashable | None = None) -> None:
        """Drop the jobs with this key, or all. Nothing of theirs is delivered."""
        self._waiting = [job for job in self._waiting if key not in (None, job.key)]
        if (running := self._thread.job) and key in (None, running.key):
            running.cancel()
        self.changed.emit()

    @property
    def is_busy(self) -> bool:
        return self._thread.job is not None or bool(self._waiting)

    @property
    def keys(self) -> list[Hashable]:
        """Of the jobs still wanted, in the order that they run."""
        return [job.key for job in (self._thread.job, *self._waiting) if job and job.is_wanted]

    @property
    def status(self) -> tuple[str, float] | None:
        """The stage and the fraction done."""
        if job := self._thread.job:
            return job.stage if job.is_wanted else "Stopping", job.fraction
        return None

    def close(self) -> None:
        self._is_closed = True
        self.cancel()
        self._thread.wait()
        self._thread.job = None

    def _advance(self) -> None:
        if self._thread.job is None and self._waiting:
            self._thread.job = self._waiting.pop(0)
            self._thread.start()
        self.changed.emit()

    def _finish(self) -> None:
        self._thread.wait()
        job, self._thread.job = self._thread.job, None
        try:
            if job and job.is_wanted and job.error is None:
                job.done(job.value)
            elif job and job.is_wanted and job.error and not isinstance(job.error, Cancelled):
                job.failed(job.error)
        finally:
            if job:
                job.value = job.error = None
            self._advance()


class GarbageCollector(QObject):
    """A timer that collects garbage on the GUI thread, in place of Python's own collection."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()
        gc.enable()

    def _collect(self) -> None:
        self._ticks += 1
        gc.collect(1 if self._ticks % _TICKS_PER_FULL_PASS else 2)
