"""The marks of the final pit on a graph, and of the start or direction in the views."""

from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.charts.canvas import render
from mineplan_gui.figures.charts.pit_by_pit import PitByPit
from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.steering import Steering
from mineplan_gui.figures.view_settings import Dig, Subject
from mineplan_gui.planning.phases.pit_by_pit import stochastic_graph
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.settings.editing import with_values
from tests.figures.subjects import EDGE_CASES, subject_of
from tests.planning.building import deposit, study_of


def stochastic_figure(result):
    mine = Mine.of(result.model, result.study)
    graph = stochastic_graph(mine, result.stochastic.phase, Progress())
    return graph, render(PitByPit(result, Dig(), (), graph), LIGHT, (700, 360)).figure


@pytest.mark.parametrize("case", EDGE_CASES)
def test_the_final_pit_is_marked_at_the_pit_of_its_tonnes(case):
    result = subject_of(case).result
    graph, figure = stochastic_figure(result)
    marks = [line.get_xdata()[0] for line in figure.axes[1].lines if line.get_gid() == "final pit"]
    sizes = [np.interp(mark, np.arange(1, 41), graph.tonnes) for mark in marks]
    assert sizes == pytest.approx(result.stochastic.phases.tonnes.cumsum()[-1:])


def test_a_graph_says_that_it_knows_no_optimised_cut_off():
    result = subject_of("usual").result
    optimised = with_values(result.study, {("schedule", "cut_off"): "optimised"})
    for study, is_said in ((result.study, False), (optimised, True)):
        _, figure = stochastic_figure(replace(result, study=study))
        assert ("break-even" in figure.legends[0].get_title().get_text()) == is_said


def test_the_start_and_the_direction_are_in_world_coordinates_on_a_rotated_grid():
    model = deposit(hills=False, origin=(5000.0, 7000.0, 100.0), rotation=90.0)

    def steering(dug=None, **phases):
        return Steering.of(Subject("", model, study_of(model, phases=phases)), dug)

    dug = np.zeros(model.grid.shape, bool)
    dug[4:, 2, 3] = True  # 25 m east of the origin, and 35 m south
    pole = steering(dug.ravel(), start=[5025.0, 6965.0])
    assert (pole.tail.tolist(), pole.head.tolist()) == ([5025, 6965, 140], [5025, 6965, 160])
    assert steering(dug.ravel(), start=[-1e300, 0.0]).tail[2] == 160
    arrow = steering(direction=270.0)
    assert arrow.head - arrow.tail == pytest.approx([-30, 0, 0])
    assert steering() is None
