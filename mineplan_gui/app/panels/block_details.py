"""The dock that tells about the block that was clicked."""

from functools import partial

from PySide6.QtWidgets import QFormLayout

from mineplan_gui.app.pages.charts import chosen_element
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label
from mineplan_gui.figures.block_details import NEVER_ORE, BlockHistogram, block_facts
from mineplan_gui.figures.view_settings import Subject

_Block = tuple[Subject, int]  # its cell


class BlockPanel(ContextWidget):
    """The panel of the selected block's values, with a histogram of its realizations."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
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
        parts = (self._hint, self._form, self.element, self.histogram)
        column(self, *parts, None, margins=(6, 6, 4, 4))
        self._draw()

    def refresh(self) -> None:
        context = self.context
        subjects, cell = context.viewing.subjects(), context.viewing.view.block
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

    def _draw(self) -> None:
        if self._shown and "Tonnes" in self.facts and self._shown[0].model.realizations > 1:
            subject, cell = self._shown
            element = chosen_element(self.element, subject)
            chart = BlockHistogram(subject, cell, element, NEVER_ORE in self.facts)
            self.histogram.show()
            self.histogram.show_chart(chart, lambda _: chart, self.context.ink)
        else:
            self.histogram.hide()
            self.element.hide()
