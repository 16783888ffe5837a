"""The dock that tells about the block that was clicked."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QFormLayout

from mineplan_gui.app.pages.charts import chosen_element
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label, push_button
from mineplan_gui.figures.block_details import NEVER_ORE, BlockHistogram, block_facts
from mineplan_gui.figures.view_settings import Subject
from mineplan_gui.model.grid import round_coordinates
from mineplan_gui.settings.editing import with_values

_Block = tuple[Subject, int]  # its cell


class BlockPanel(ContextWidget):
    """The panel of the selected block's values, with a histogram of its realizations."""

    def __init__(self, context: Context, run: Callable[[], None]) -> None:
        super().__init__(context)
        self._run = run
        self.start_here = push_button(
            "Start mining here",
            self._start_here,
            "Put the first phase around this place",
        )
        self.facts: dict[str, str] = {}
        self._asked: _Block | None = None
        self._shown: _Block | None = None
        self._hint = plain_label(
            "Click a block in the 3D view or on a section.", faint=True, wrap=True
        )
        self._form = QFormLayout()
        self._form.setVerticalSpacing(2)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.element = Choice("Element", chosen=self.schedule_refresh)
        self.histogram = ChartView(context.charts)
        self.histogram.setFixedHeight(190)
        parts = (self._hint, self.start_here, self._form, self.element, self.histogram)
        column(self, *parts, None, margins=(6, 6, 4, 4))
        self._draw()

    def refresh(self) -> None:
        context = self.context
        subjects, cell = context.viewing.drawn(), context.viewing.view.block
        if not subjects or cell is None:
            context.scenes.cancel(self)
            self._asked = None
            self._show(None, {})
        elif (block := (subjects[0], cell)) != self._asked:
            self._asked = block
            find = partial(block_facts, *block, context.scene_cache)
            context.scenes.submit(self, find, partial(self._show, block))
        else:
            self._draw()

    def _show(self, block: _Block | None, facts: dict[str, str]) -> None:
        self._hint.setVisible(not facts)
        if facts != self.facts:
            while self._form.rowCount():
                self._form.removeRow(0)
            for name, text in facts.items():
                self._form.addRow(plain_label(name, faint=True), plain_label(text, selectable=True))
        self._shown, self.facts = block, facts
        self._draw()

    def _place(self) -> tuple[float, float] | None:
        if self._shown is None:
            return None
        subject, cell = self._shown
        x, y, _ = round_coordinates(subject.model.grid.centres(np.array([cell])))[0].tolist()
        return x, y

    def _start_here(self) -> None:
        if project := self.context.project:
            study = with_values(project.current.study, {("phases", "start"): self._place()})
            self.context.workspace.edit(study, "Start mining here")
            if self.context.result:
                self._run()

    def _draw(self) -> None:
        project, place = self.context.project, self._place()
        self.start_here.setVisible(place is not None)
        self.start_here.setEnabled(bool(project and project.current.study.phases.start != place))
        if self._shown and "Tonnes" in self.facts and self._shown[0].model.realizations > 1:
            subject, cell = self._shown
            element = chosen_element(self.element, subject)
            chart = BlockHistogram(subject, cell, element, NEVER_ORE in self.facts)
            self.histogram.show()
            self.histogram.show_chart(chart, lambda _: chart, self.context.ink)
        else:
            self.histogram.hide()
            self.element.hide()
