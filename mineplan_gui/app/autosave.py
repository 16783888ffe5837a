"""Keeping a copy of unsaved work, and offering it back after a crash."""

import json
import logging
import secrets
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.lazy_imports import read_project, write_project
from mineplan_gui.app.state.context import Context
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.progress import Progress
from mineplan_gui.project import SUFFIX
from mineplan_gui.project.scenarios import Project

AUTOSAVE = "autosave"  # the job's key
_DELAY_MS = 20_000


class Autosave(QObject):
    """The timed saving of a recovery copy of the project.

    A live window holds its copy's lock, so a copy whose lock is free was left by a crash.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._context = context
        self._folder = context.preferences.folder / "autosave"
        self._copy = self._folder / f"{secrets.token_hex(6)}{SUFFIX}"
        self._lock = _lock_of(self._copy)
        self._copied: Project | None = None
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        context.workspace.changed.connect(self._notice_change)
        context.files.changed.connect(self._notice_change)  # an autosave may fail or be cancelled

    def save_now(self) -> None:
        workspace = self._context.workspace
        project = workspace.project
        if project is None or not workspace.is_modified or project is self._copied:
            return
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)
        label = json.dumps({"title": workspace.title, "path": str(workspace.path or "")})

        def work(progress: Progress) -> None:
            write_bytes(self._copy.with_suffix(".json"), label.encode())
            write_project(project, self._copy, progress)

        def done(_: None) -> None:
            self._copied = project

        self._context.files.submit(AUTOSAVE, work, done, stage="Autosaving", failed=self._failed)

    def offer_recovery(self, window: QWidget) -> bool:
        """Whether something is being recovered."""
        for copy in sorted(self._folder.glob(f"*{SUFFIX}")):
            lock = _lock_of(copy)
            if not lock.tryLock(0):
                continue
            title, path = _label_of(copy)
            answer = dialogs.ask_to_recover(window, title)
            if answer == "recover":
                done = partial(self._recovered, copy, lock, title, path)
                work, failed = partial(read_project, copy), partial(self._not_recovered, lock)
                self._context.solver.submit("open", work, done, stage="Recovering", failed=failed)
                return True
            if answer == "discard":
                _remove(copy)
            lock.unlock()
        return False

    def close(self) -> None:
        """For an orderly exit, after the workers have stopped."""
        self._timer.stop()
        _remove(self._copy)
        self._lock.unlock()

    def _recovered(
        self, copy: Path, lock: QLockFile, title: str, path: Path | None, project: Project
    ) -> None:
        # The recovered copy becomes this window's own, so there is never a moment without one.
        self.close()
        self._copy, self._lock, self._copied = copy, lock, project
        self._context.workspace.open(project, title, path, is_saved=False)

    def _not_recovered(self, lock: QLockFile, error: Exception) -> None:
        lock.unlock()
        self._context.report(error)

    def _notice_change(self) -> None:
        workspace = self._context.workspace
        if self._context.is_closed:
            return
        if not workspace.is_modified:
            self._timer.stop()
            self._copied = None
            _remove(self._copy)
        elif workspace.project is not self._copied and not self._timer.isActive():
            self._timer.start()

    def _failed(self, error: Exception) -> None:
        logging.getLogger(__name__).warning("Autosave failed", exc_info=error)
        self._context.message_posted.emit(f"Autosave failed, so save your work yourself. {error}")


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone
    return lock


def _label_of(copy: Path) -> tuple[str, Path | None]:
    try:
        label = json.loads(copy.with_suffix(".json").read_bytes())
        return str(label["title"]), Path(label["path"]) if label["path"] else None
    except OSError, ValueError, KeyError, TypeError:
        return "Recovered project", None


def _remove(copy: Path) -> None:
    for path in (copy, copy.with_suffix(".json")):
        with suppress(OSError):
            path.unlink()
