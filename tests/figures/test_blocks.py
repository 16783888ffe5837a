"""What is said of single blocks: attributes, facts, and their places in a section."""

from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.block_colouring import attribute_of
from mineplan_gui.figures.block_details import block_facts
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.palette import ramp_colours
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.view_settings import Colouring, Look, Subject
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from tests.figures.subjects import grades_of, subject_of, values_of
from tests.planning.building import model_of, study_of


def attribute(subject, kind, name="", memo=None, realization=0):
    look = Look(colouring=Colouring(kind, name), realization=realization)
    return attribute_of(subject, look, memo or PictureCache(), Progress())


def facts_of(subject, cell):
    return block_facts(subject, cell, PictureCache(), Progress())


def unrun(model, **settings):
    return Subject("Model", model, study_of(model, **settings))


def with_column(name, column):
    return unrun(replace(model_of({"au": np.ones((1, 1, 1, len(column)))}), columns={name: column}))


def test_attributes_are_the_plain_statistics():
    subject, memo = subject_of("usual"), PictureCache()
    grades, rock = grades_of(subject.model), subject.model.rock
    for asked, expected in [
        (("etype", "au", memo), grades.mean(axis=0)),
        (("std_dev", "au", memo), grades.std(axis=0)),
        (("realization", "au", memo, 1), grades[1]),
        (("realization", "au", memo, 99), grades[3]),
        (("ore_chance", "", memo), 100 * (grades > 1).mean(axis=0)),
        (("value", "", memo), values_of(1000, grades).mean(axis=0)),
        (("elevation", "", memo), np.arange(len(rock)) // 168 * 10),
    ]:
        found = attribute(subject, *asked).per_cell
        assert np.allclose(found, np.where(rock, expected, np.nan), equal_nan=True), asked


def test_a_new_price_is_not_answered_from_memory():
    model, memo = model_of({"au": np.full((1, 1, 1, 1), 2)}), PictureCache()
    subjects = [unrun(model, economics={"elements": {"au": {"price": p}}}) for p in (10.0, 20.0)]
    assert [attribute(each, "value", memo=memo).per_cell[0] for each in subjects] == [8e3, 26e3]


@pytest.mark.parametrize(
    "subject",
    [
        lambda: subject_of("two elements"),
        lambda: unrun(subject_of("usual").model, economics={"processes": {"mill": {"cost": 9.5}}}),
    ],
    ids=["two elements", "a cut-off that rounds up"],
)
def test_the_usual_grade_filter_hides_no_ore(subject):
    subject = subject()
    model, cost = subject.model, subject.study.economics.processes["mill"].cost
    is_ore = 9 * sum(model.etype_grades.values()) > cost
    assert attribute(subject, "etype", "au").passing(None)[model.listed][is_ore].all()


def test_a_ramp_runs_from_low_to_high_and_leaves_out_the_missing():
    found = attribute(with_column("sg", np.array([0.0, 0.1, np.inf, np.nan])), "column", "sg")
    low, high = ramp_colours()[[0, -1]].tolist()
    assert found.colours(np.arange(4), None, "#010203").tolist() == [low, high, high, [1, 2, 3]]
    assert found.passing((0.05, 1)).tolist() == [False, True, False, False]


def test_a_text_column_keeps_its_commonest_kinds():
    column = np.array(["", *[f"k{n:02}" for n in range(30)], "k29"])
    found = attribute(with_column("rock", column), "column", "rock")
    labels = ["", *(label for label, _ in found.categories)]
    expected = ["", *column[1:23], *["Others"] * 7, "k29", "k29"]
    assert [labels[number] for number in found.per_cell] == expected


def test_a_blocks_facts_by_hand():
    grades = np.reshape([[0.5, 0], [2.5, 0]], (2, 1, 1, 2))
    subject = unrun(model_of({"au": grades}, tonnes=6615, origin=(1000, 2000, 50), rotation=90))
    assert facts_of(subject, 0) == {
        "Easting": "1,005.00 m",
        "Northing": "1,995.00 m",
        "Elevation": "55.00 m",
        "Tonnes": "6,615 t",
        "Mean Au": "1.5 g/t",
        "E-type NSR": "$13.50/t",
        "NSR cut-off": "$9.00/t",
        "Expected value": "$38,036",
        "E-type value": "$23,152",
        "Chance of ore": "50 %",
    }
    assert facts_of(subject, 1)["Expected value"] == "-$6,615"


def test_facts_give_the_phase_in_each_design_and_know_air():
    subject = subject_of("usual")
    design, phase = subject.result.conventional, subject.design.phase
    cell = int(np.argmax(design.phase == 2))
    assert facts_of(subject, cell)["Conventional"] == f"phase 2, period {design.period[cell]}"
    assert facts_of(subject, int(np.argmin(phase)))["Stochastic"] == "not mined"
    assert facts_of(subject, int(np.argmin(subject.model.rock)))["Material"] == "air"


def test_an_imported_column_keeps_its_digits_and_hides_behind_no_fact():
    subject = with_column("Tonnes", np.array([1234567891.0, np.nan]))
    assert [facts_of(subject, n)["Column Tonnes"] for n in (0, 1)] == ["1,234,567,891", ""]
    assert facts_of(with_column("sg", np.float32([2.7])), 0)["sg"] == "2.7"


@pytest.mark.parametrize("rotation", [0.0, 30.0, 250.0])
@pytest.mark.parametrize("axis", range(3))
def test_a_slice_is_plain_indexing_with_each_cell_in_its_place(axis, rotation):
    grid = Grid((5e5, 7e6, 300.0), (10.0, 12.0, 8.0), (4, 5, 3), rotation)
    cut = Slice(grid, axis, 2)
    assert np.array_equal(cut.cells, np.arange(60).reshape(3, 5, 4).take(2, axis=2 - axis))
    sin, cos = np.sin(np.radians(rotation)), np.cos(np.radians(rotation))
    for cell in cut.cells.ravel():
        x, y, z = (cell % 4 + 0.5) * 10, (cell // 4 % 5 + 0.5) * 12, 304 + cell // 20 * 8
        east, north = 5e5 + x * cos + y * sin, 7e6 - x * sin + y * cos
        on_page = [(y if rotation else north, z), (x if rotation else east, z), (east, north)]
        assert cut.cell_at(*on_page[axis]) == cell
    assert cut.cell_at(*(cut.corners.min(axis=0) - 0.1)) is None
