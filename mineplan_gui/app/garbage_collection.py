"""Collecting garbage on the GUI thread only.

Python collects in whichever thread happens to allocate, and a Qt or VTK object that is freed in
a worker takes the process down.
"""

import gc

from PySide6.QtCore import QObject, QTimer

_EVERY_MS = 500
_TICKS_PER_FULL_PASS = 20


class GarbageCollector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        self._timer = QTimer(self, interval=_EVERY_MS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def close(self) -> None:
        self._timer.stop()
        gc.enable()

    def _collect(self) -> None:
        self._ticks += 1
        gc.collect(1 if self._ticks % _TICKS_PER_FULL_PASS else 2)
