"""A table and the chart beside it give the same ore."""

import numpy as np
import pytest

from mineplan_gui.figures.charts.canvas import drawn
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.summary import key_figures
from mineplan_gui.progress import Progress
from mineplan_gui.reports.pdf import result_sections
from mineplan_gui.reports.pdf.board_chart import TonnesAndCash
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from tests.figures.subjects import result_of
from tests.reports.test_pdf import project_of

KT = 1000


class Recorder(Story):
    """Keeps a section's charts and tables, in place of setting them."""

    def __init__(self, section, case):
        super().__init__(Progress())
        self.charts, self.tables = [], {}
        project = project_of(result_of(case))
        section(self, Chapter(project, project.current, result_of(case), Progress()))

    def chart(self, chart, *_):
        self.charts.append(chart)

    def table(self, table, *_):
        self.tables[table.title] = {column.title: column.cells for column in table.columns}


def plots_of(chart):
    with drawn(chart, LIGHT, (760, 300)) as figure:
        return figure.axes


def dots(axes):
    return [KT * np.asarray(line.get_ydata()) for line in axes.lines if line.get_marker() == "o"]


def test_the_schedule_s_charts_have_its_table_s_ore():
    told = Recorder(result_sections.schedule, "stockpiles")
    for axes in plots_of(told.charts[0]):
        table = told.tables[f"{axes.get_title('left')} schedule"]
        assert dots(axes) == [pytest.approx(table["Ore fed"][:-1])]
        board = TonnesAndCash(result_of("stockpiles"), axes.get_title("left").lower())
        ore, waste = (KT * bars.datavalues for bars in plots_of(board)[0].containers)
        assert ore == pytest.approx(table["Ore mined"][:-1])
        assert waste == pytest.approx(table["Waste"][:-1])


def test_the_feed_s_charts_have_its_table_s_ore():
    told = Recorder(result_sections.feed, "stockpiles")
    tables = [told.tables[f"{name} feed"] for name in ("Stochastic", "Conventional")]
    feed, _, levels, _ = map(plots_of, told.charts)
    for axes, column in ((feed[0], "Feed to mill"), (levels[1], "In stockpile low")):
        assert dots(axes) == [pytest.approx(table[column]) for table in tables]


def test_the_board_s_chart_totals_the_ore_of_its_key_figure():
    result = result_of("usual")
    _, labels = plots_of(TonnesAndCash(result, "conventional"))[0].get_legend_handles_labels()
    assert labels[0] == f"Ore, {key_figures(result, 'conventional')[1].value}"
