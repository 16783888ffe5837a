"""What happens on an exception that nothing expected: log it, say so, and carry on."""

import logging
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QMessageBox, QWidget

from mineplan_gui import __version__
from mineplan_gui.app import dialogs

LOG_NAME = "mineplan.log"


class CrashHandler:
    """The hook for uncaught exceptions: it logs them, autosaves and tells the planner."""

    def __init__(self, window: QWidget, folder: Path, protect_work: Callable[[], None]) -> None:
        self._window, self._protect_work = window, protect_work
        self._log = folder / LOG_NAME
        self._logger = logging.getLogger("mineplan_gui")
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        self._handler = RotatingFileHandler(
            self._log,
            maxBytes=1_000_000,
            backupCount=1,
            encoding="utf-8",
            delay=True,
            errors="replace",
        )
        self._handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        self._logger.addHandler(self._handler)
        self._is_showing = False
        self._earlier_hook, sys.excepthook = sys.excepthook, self._caught

    def close(self) -> None:
        sys.excepthook = self._earlier_hook
        self._logger.removeHandler(self._handler)
        self._handler.close()

    def _caught(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        with suppress(OSError):
            self._logger.error("Unexpected error in %s", __version__, exc_info=(kind, error, trace))
        if self._is_showing:  # a fault in painting would otherwise open dialogs without end
            return
        self._is_showing = True
        self._protect_work()
        text = (
            "Something went wrong inside Mineplan. Your project is still open, and you can "
            f"save it.\n\n{kind.__name__}: {error}\n\nThe details are in {self._log}"
        )
        details = "".join(traceback.format_exception(kind, error, trace))
        box = dialogs.tell(
            self._window, "Unexpected error", text, QMessageBox.Icon.Critical, details
        )
        box.finished.connect(self._dismissed)

    def _dismissed(self) -> None:
        self._is_showing = False
