"""Compiling the kernels while the planner looks around, if set-up has not done it."""

from contextlib import suppress
from subprocess import Popen

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStatusBar

from mineplan_gui import precompile
from mineplan_gui.app.widgets.controls import plain_label
from mineplan_gui.parallel.child_processes import start_child

_POLL_MS = 250


class BackgroundCompilation:
    """A process that compiles, and a line in the status bar for as long as it does.

    A thread would hold Numba's one lock against a run, and the interpreter's against the window.
    A run does not wait: it loads what is ready, and compiles for itself what else it needs.
    """

    def __init__(self, bar: QStatusBar) -> None:
        self._child: Popen[bytes] | None = None
        self.label = plain_label(faint=True)
        self.label.setText("Compiling the solver (first start only)…")
        self.label.setContentsMargins(18, 0, 0, 0)
        bar.addPermanentWidget(self.label)
        self.label.hide()
        self._timer = QTimer(bar, interval=_POLL_MS)
        self._timer.timeout.connect(self._look)

    def start(self) -> None:
        if precompile.is_due():
            with suppress(OSError):
                self._child = start_child(precompile.__name__, is_urgent=False)
                self.label.show()
                self._timer.start()

    def close(self) -> None:
        """What has been compiled is kept, and the next start goes on from there."""
        self._timer.stop()
        self.label.hide()
        if child := self._child:
            child.kill()
            child.wait()

    def _look(self) -> None:
        if self._child and self._child.poll() is not None:
            self.close()
