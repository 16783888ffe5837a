"""The page of questions about risk. Each is answered only when asked."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QPushButton

from mineplan_gui.app.pages.charts import PRESS_RUN, ChartPage
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.widgets.controls import Choice, column, plain_label, row
from mineplan_gui.errors import InputError
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from mineplan_gui.figures.risk.topic import Answer, Topic

_MOST_WAYS = 2


class AnalysisPage(ChartPage):
    """The page of risk analyses, which shows the answer to one question at a time."""

    answered = Signal(object)  # the answer in sight, or None, for the panel of tables

    def __init__(self, context: Context, run: Callable[[], None]) -> None:
        super().__init__(context)
        self._run = run
        self.question = Choice("Question", chosen=self.schedule_refresh)
        self.ways = [QPushButton() for _ in range(_MOST_WAYS)]
        for place, button in enumerate(self.ways):
            button.clicked.connect(partial(self._ask, place))
        self.caption = plain_label(faint=True, wrap=True)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.caption.setContentsMargins(8, 2, 8, 2)
        self.view.clicked.connect(self._adopt)
        self._topics: list[Topic] = []
        self._inputs: object = None
        controls = row(self.question, *self.ways, None)
        column(self, controls, self.view, self.caption, spacing=0, stretch=self.view)
        context.solver.changed.connect(self.schedule_refresh)

    @property
    def topic(self) -> Topic:
        return self._topics[self.question.currentIndex()]

    def refresh(self) -> None:
        from mineplan_gui.figures.risk.all_topics import topics_to_offer  # slow to import

        self._topics = topics_to_offer(self.context.result)
        self.question.offer({topic.title: topic.title for topic in self._topics})
        topic, result, project = self.topic, self.context.result, self.context.project
        ways = list(topic.ways.items())
        for place, button in enumerate(self.ways):
            is_offered = place < len(ways) and not (result and _has(result, ways[place][1]))
            button.setVisible(is_offered)
            button.setEnabled(project is not None and not self.context.solver.keys)
            button.setText(ways[place][0] if is_offered else "")
        if (inputs := (topic, result, self.context.ink)) != self._inputs:
            self._inputs = inputs
            self.context.charts.submit(
                self, lambda _: topic.answer(result) if result else None, partial(self._show, topic)
            )

    def hideEvent(self, event: QHideEvent) -> None:
        self._inputs = None
        self.answered.emit(None)

    def _show(self, topic: Topic, answer: Answer | None) -> None:
        self.caption.setText(f"{answer.caption} {topic.hint}".strip() if answer else "")
        if answer and (chart := answer.chart):
            self.view.show_chart(answer, lambda _: chart, self.context.ink)
        elif answer:
            self.view.show_message(" ".join(answer.sentences))
        else:
            self.view.show_message(topic.about + f"\n\n{PRESS_RUN}" * (not topic.ways))
        self.answered.emit(answer if self.isVisible() else None)

    def _ask(self, place: int, *_: object) -> None:
        project, settings = self.context.project, list(self.topic.ways.values())[place]
        assert project is not None
        try:
            study = with_values(project.current.study, settings)
        except InputError as error:
            self.context.report(error)
            return
        if study.design_settings == project.current.study.design_settings:
            self.context.workspace.edit(study, f"Ask: {self.topic.title}")
        else:  # the answer is another design, and the present one is kept to compare
            self._add(f"{project.current.name}, redesigned", study)
        self._run()

    def _adopt(self, plot: str, x: float, y: float) -> None:
        adopt, result = self.topic.adopt, self.context.result
        if adopt and result and (adopted := adopt(result, plot, x, y)):
            self._add(*adopted)
            self._run()

    def _add(self, name: str, study: Study) -> None:
        self.context.workspace.add_scenario(study, name, "Add a scenario")


def _has(result: Result, settings: Mapping[Key, Any]) -> bool:
    try:
        return with_values(result.study, settings) == result.study
    except InputError:
        return False
