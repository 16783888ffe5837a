from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.figures.block_colouring import attribute_of
from mineplan_gui.figures.block_details import block_facts
from mineplan_gui.figures.charts.canvas import drawn
from mineplan_gui.figures.charts.section import Sections
from mineplan_gui.figures.charts.slices import Slice
from mineplan_gui.figures.drillholes import tables
from mineplan_gui.figures.drillholes.all_checks import CHARTS
from mineplan_gui.figures.drillholes.selection import selections
from mineplan_gui.figures.hole_colouring import HoleColouring
from mineplan_gui.figures.palette import LEAN_HOLE, LIGHT, ramp_colours, rgb
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import build_scene
from mineplan_gui.figures.view_settings import Colouring, Cut, Layer, Look, Subject
from mineplan_gui.formats.model_file import prepare_simulation
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from tests.figures.drilled import EAST, NORTH, OXIDE, drilled_study, read

GOLD = Look(colouring=Colouring("etype", "au"), blocks=Layer(), holes=True)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return drilled_study(tmp_path_factory.mktemp("holes"))


@pytest.fixture(scope="module")
def subject(path):
    study, model = read(path)
    return Subject("Drilled", model, study)


def cells_of(table):
    return {column.title: list(column.cells) for column in table.columns}


def scene_of(subject, look):
    scene = build_scene(subject, look, PictureCache(), Progress())
    return scene, {mesh.name: mesh for mesh in scene.meshes}


def test_the_populations_have_their_caps_and_each_domains_simulated_mean(subject):
    model = subject.model
    cells = cells_of(tables.populations_table(model, {"au": "g/t"}))
    assert cells["Element"] == ["Au (g/t)", "Cu"] * 2
    assert cells["Domain"] == ["fresh", "fresh", OXIDE, OXIDE]
    assert (cells["Cap"][:2], cells["Capped"][0] > 0) == ([3.0, None], True)
    oxide = model.grades["cu"][:, model.columns["zone"] == OXIDE]
    assert cells["Simulated"][3] == pytest.approx(oxide.mean())


def test_the_tables_need_no_realizations(subject, path):
    prepared = prepare_simulation(subject.study.model, path.parent, Progress()).model
    simulated = cells_of(tables.populations_table(subject.model))
    del simulated["Simulated"]
    assert cells_of(tables.populations_table(prepared)) == simulated
    found = cells_of(tables.findings_table(prepared.simulation.findings))
    assert (found["Hole"], found["Line"], found["File"]) == (["DH0"], ["11"], ["assays.csv"])
    assert not tables.findings_table(()).row_count


@pytest.mark.parametrize("title", CHARTS)
def test_each_chart_names_its_axes_with_units(subject, title):
    chosen = selections(subject.model, {"au": "g/t"})[2]
    answer = CHARTS[title](chosen)
    assert f"Au in {OXIDE}" in answer.sentences[0]
    with drawn(answer.chart, LIGHT, (800, 300)) as figure:
        labels = [axes.get_xlabel() for axes in figure.axes] + [figure.axes[0].get_ylabel()]
        assert all(
            each.endswith(("(g/t)", "(m)", "(%)", "(sill = 1)", "Semivariance")) for each in labels
        )


def test_the_swath_plot_has_each_benchs_mean(subject):
    model = subject.model
    with drawn(CHARTS["Swath plots"](selections(model)[0]).chart, LIGHT, (800, 300)) as figure:
        heights, means = figure.axes[2].lines[1].get_data()
    levels = model.grid.levels(model.listed)
    assert list(heights) == [5, 15, 25, 35, 45, 55]
    assert means == pytest.approx([model.grades["au"][:, levels == n].mean() for n in range(6)])


def test_holes_take_the_blocks_colours_near_the_grids_origin(subject):
    scene, meshes = scene_of(subject, replace(GOLD, limits=(1.0, None)))
    samples, holes = subject.model.simulation.intervals, meshes["holes"]
    assert holes.points[::2] == pytest.approx(samples.starts - [EAST, NORTH, 0], abs=1e-4)
    grades, scale = samples.grades["au"], scene.attribute
    assert (holes.colours[grades < 1] == rgb(LEAN_HOLE)).all()
    shares = ((grades[grades >= 1] - scale.low) / (scale.high - scale.low)).clip(0, 1)
    assert (holes.colours[grades >= 1] == ramp_colours()[(255 * shares).astype(int)]).all()
    ramp, grey = scene.legends
    assert (ramp.title, grey.swatches[0][0]) == (scale.title, "Holes below 1 or not assayed")


def test_holes_have_their_own_scale_where_blocks_show_no_grade(subject):
    scene, _ = scene_of(subject, replace(GOLD, colouring=Colouring("std_dev", "cu")))
    assert scene.legends[1].title == "Cu in holes (%)"
    assert "holes" not in scene_of(subject, replace(GOLD, holes=False))[1]


@pytest.mark.parametrize("flipped", [False, True])
def test_the_cutting_plane_of_a_rotated_grid_cuts_the_holes(subject, flipped):
    # Turned a quarter, the grid's x runs south from the old north-west corner.
    grid = replace(subject.model.grid, origin=(EAST, NORTH + 180, 0), rotation=90.0)
    turned = replace(subject, model=replace(subject.model, grid=grid))
    points = scene_of(turned, replace(GOLD, cut=Cut(0, 4, flipped)))[1]["holes"].points
    starts = subject.model.simulation.intervals.starts
    kept = starts[(starts[:, 1] < NORTH + 120) != flipped]
    assert grid.to_world(points[::2].astype(float)) == pytest.approx(kept, abs=1e-3, rel=0)


def test_a_section_has_the_holes_within_a_block_and_a_plan_a_dot_for_each(subject):
    cache, record = PictureCache(), subject.model.simulation
    blocks = attribute_of(subject, GOLD, cache, Progress())
    holes = HoleColouring.of(subject, GOLD, blocks, cache, Progress())

    def collections(axis, index):
        chart = Sections([(subject, blocks)], Slice(subject.model.grid, axis, index), holes=holes)
        with drawn(chart, LIGHT, (600, 400)) as figure:
            return figure.axes[0].collections

    lean, _, rich, _ = collections(1, 4)[-4:]
    tops = [tuple(line[0]) for each in (lean, rich) for line in each.get_segments()]
    starts = record.intervals.starts
    near = starts[np.abs(starts[:, 1] - NORTH - 67.5) <= 15][:, [0, 2]]
    assert len(near)
    assert sorted(np.round(tops, 3).tolist()) == sorted(near.round(3).tolist())
    assert len(collections(2, 3)[-1].get_offsets()) == len(record.composites.names)


def test_a_point_falls_on_a_rotated_page_where_its_block_does():
    grid = Grid((EAST, NORTH, 100), (15, 10, 5), (4, 5, 6), rotation=30.0)
    for axis in range(3):
        cut = Slice(grid, axis, 2)
        cell = cut.cells[3, 1]
        assert cut.cell_at(*cut.on_page(grid.centres(np.array([cell])))[0]) == cell


def test_a_blocks_details_have_its_distance_from_data(subject):
    model = subject.model
    facts = block_facts(subject, int(model.listed[0]), PictureCache(), Progress())
    gaps = model.simulation.composites.centres - model.grid.centres(model.listed[:1])
    assert facts["Nearest composite"] == f"{np.linalg.norm(gaps, axis=1).min().round(1):g} m"
