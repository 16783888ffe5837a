"""The dock that tells about the block that was clicked."""

from PySide6.QtWidgets import QFormLayout

from mineplan_gui.app.pages.charts import chosen_element
from mineplan_gui.app.state.context import Context, ContextWidget
from mineplan_gui.app.widgets.chart_view import ChartView
from mineplan_gui.app.widgets.controls import Choice, column, plain_label
from mineplan_gui.figures.block_details import BlockHistogram, block_facts


class BlockPanel(ContextWidget):
    """The panel of the selected block's values, with a histogram of its realizations."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.facts: dict[str, str] = {}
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

    def refresh(self) -> None:
        subjects, cell = self.context.viewing.subjects(), self.context.viewing.view.block
        facts = block_facts(subjects[0], cell) if subjects and cell is not None else {}
        self._hint.setVisible(not facts)
        if facts != self.facts:
            self._show(facts)
        has_spread = cell is not None and "Tonnes" in facts and subjects[0].model.realizations > 1
        self.histogram.setVisible(has_spread)
        if has_spread and cell is not None:
            chart = BlockHistogram(subjects[0], cell, chosen_element(self.element, subjects[0]))
            self.histogram.show_chart(chart, lambda _: chart, self.context.ink)
        else:
            self.element.hide()

    def _show(self, facts: dict[str, str]) -> None:
        self.facts = facts
        while self._form.rowCount():
            self._form.removeRow(0)
        for name, text in facts.items():
            self._form.addRow(plain_label(name, faint=True), plain_label(text, selectable=True))
