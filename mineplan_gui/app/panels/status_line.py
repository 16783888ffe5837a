"""The status bar: what is being done, and how far it has come."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import plain_label
from mineplan_gui.model.phrases import count_of

_POLL_MS = 60


class StatusLine(QStatusBar):
    """The status bar: the progress of work, the last message and the model's size."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.label, self._model = plain_label(), plain_label(faint=True)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedSize(200, 12)
        self.bar.hide()
        self.addWidget(self.bar)
        self.addWidget(self.label, 1)
        self.addPermanentWidget(self._model)
        self._said, self._generation = "", 0
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._show_work)
        for worker in (context.solver, context.files, context.exports, context.graphs):
            worker.changed.connect(self._show_work)
        context.message_posted.connect(self._say)
        context.error_reported.connect(lambda _: self._say(""))
        context.changed.connect(self._show_model)
        context.changed.connect(self._forget_last_project)

    def _say(self, text: str) -> None:
        self._said = text
        self._show_work()

    def _forget_last_project(self) -> None:
        if self._generation != self._context.workspace.generation:
            self._generation = self._context.workspace.generation
            self._say("")

    def _show_work(self) -> None:
        context = self._context
        workers = context.solver, context.exports, context.files, context.graphs
        status = next(filter(None, (worker.status for worker in workers)), None)
        self.bar.setVisible(status is not None)
        self.label.setText(f"{status[0]}…" if status else self._said)
        if status is None:
            self._timer.stop()
            return
        self.bar.setValue(round(1000 * status[1]))
        self._timer.start()

    def _show_model(self) -> None:
        model = self._context.model
        if model is None:
            self._model.clear()
            return
        count, size = (
            " × ".join(f"{n:g}" for n in triple) for triple in (model.grid.count, model.grid.size)
        )
        self._model.setText(
            f"{count} blocks of {size} {model.grid.unit}, "
            f"{count_of(model.realizations, 'realization')}"
        )
