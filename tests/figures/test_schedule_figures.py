from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_hex

from mineplan_gui.figures.charts.canvas import drawn, render
from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Movement
from mineplan_gui.figures.palette import LIGHT, phase_colour
from mineplan_gui.figures.tables.results import period_table
from mineplan_gui.figures.tables.schedule import (
    about_aims,
    gap_sentence,
    method_sentence,
    movement_table,
    timetable_table,
)
from mineplan_gui.figures.view_settings import Dig, Subject
from tests.figures.subjects import result_of, subject_of
from tests.planning.building import deposit, planned, study_of

SIZE = (760, 320)


@pytest.fixture(scope="module")
def subject():
    result = planned(
        deposit(origin=(0.0, 0.0, 300.0)),
        phases={"count": 3},
        economics={"processes": {"mill": {"capacity": 2e4}}},
        schedule={"mining_capacity": [3e4, 5e4], "method": "npv", "max_lead": 1},
    )
    return Subject("Stochastic", result.model, result.study, result)


def lines_of(axes, gid):
    return [line.get_ydata() for line in axes.lines if line.get_gid() == gid]


def test_bars_stack_to_each_period_under_its_capacity(subject):
    with drawn(Movement([subject], Dig()), LIGHT, SIZE) as figure:
        axes, design = figure.axes[0], subject.design
    tonnes = np.zeros((3, len(design.periods)))
    colours = [phase_colour(number).lower() for number in (1, 2, 3)]
    for bar in axes.patches:
        phase, period = colours.index(to_hex(bar.get_facecolor())), round(bar.get_center()[0]) - 1
        assert bar.get_y() == pytest.approx(tonnes[:, period].sum() / 1000)
        tonnes[phase, period] = 1000 * bar.get_height()
    assert tonnes.sum(axis=0) == pytest.approx(design.periods.tonnes)
    assert tonnes.sum(axis=1) == pytest.approx(design.phases.tonnes)
    mine, mill = lines_of(axes, "limit")
    assert (list(mine[:3]), set(mill)) == ([30, 50, 50], {20})


def test_each_worked_bench_has_a_cell_of_its_own(subject):
    with drawn(BenchesByPeriod([subject], Dig()), LIGHT, SIZE) as figure:
        boxes = [path.get_extents() for path in figure.axes[0].collections[0].get_paths()]
    period, _, floor, *_ = timetable_table(subject.result, "stochastic").columns
    places = sorted((round(box.x0), round(box.x1), box.y0) for box in boxes)
    assert places == sorted(zip(period.cells, period.cells, floor.cells, strict=True))
    assert min(floor.cells) >= 300
    assert all(box.padded(-1e-6).count_overlaps(boxes) == 1 for box in boxes)


def test_the_table_of_movement_adds_up(subject):
    _, *phases, total = movement_table(subject.result, "stochastic").columns
    assert [column.cells[-1] for column in phases] == pytest.approx(subject.design.phases.tonnes)
    assert total.cells[:-1] == pytest.approx(subject.design.periods.tonnes)


@pytest.mark.parametrize(
    ("gap", "words"),
    [(0.00121, "within 0.13 %"), (0.0, "is the best possible"), (None, "before it could tell")],
)
def test_the_gap_is_never_understated(subject, gap, words):
    design = replace(subject.design, schedule=replace(subject.design.schedule, gap=gap))
    assert words in gap_sentence(replace(subject.result, stochastic=design), "stochastic")


def test_the_gap_of_a_balanced_schedule_is_what_levelling_may_cost(subject):
    design = replace(subject.design, schedule=replace(subject.design.schedule, gap=0.03))
    study = study_of(subject.model, schedule={"method": "balanced"})
    result = replace(subject.result, study=study, conventional=design)
    assert gap_sentence(result, "conventional").endswith("has over 3 % more e-type NPV.")


def test_the_words_follow_the_settings(subject):
    def words(**settings):
        result = replace(subject.result, study=study_of(subject.model, **settings))
        return f"{method_sentence(result.study)} {about_aims(result)}"

    stocked, optimised = {"stockpiles": {"low": {}}}, {"cut_off": "optimised"}
    assert "no search" in words()
    assert "rate of mining" in words(schedule=optimised)
    assert "takes only overflow" in words(economics=stocked)
    assert "takes only overflow" not in words(economics=stocked, schedule=optimised)


@pytest.mark.parametrize("case", ["stockpiles", "a last period on stock"])
def test_stocked_ore_is_not_waste(case):
    result = result_of(case)
    table = period_table(result, "stochastic", "mean")
    cells = {column.title: np.array(column.cells[:-1]) for column in table.columns}
    assert cells["Ore fed"] != pytest.approx(cells["Ore mined"])
    assert cells["Ore mined"] + cells["Waste"] == pytest.approx(cells["Rock"])
    has_ore = cells["Ore mined"] > 0
    strip = cells["Waste"][has_ore] / cells["Ore mined"][has_ore]
    assert cells["Strip ratio"][has_ore] == pytest.approx(strip)
    total = movement_table(result, "stochastic").columns[-1]
    assert total.cells[:-1] == pytest.approx(cells["Rock"])


@pytest.mark.parametrize("case", ["one block", "values only", "a last period on stock"])
def test_odd_models_are_drawn(case):
    subjects, dig = [subject_of(case), subject_of(case, "conventional")], Dig("period", 1)
    for chart in Movement(subjects, dig), BenchesByPeriod(subjects, dig):
        assert render(chart, LIGHT, SIZE).locate(0.3, 0.4)[0] == "period"
