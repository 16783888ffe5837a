"""Smooth shells and designed pits as meshes, against the blocks and the designs themselves."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.spatial import KDTree

from mineplan_gui.figures import palette
from mineplan_gui.figures.block_colouring import colourings
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.drapes import draped
from mineplan_gui.figures.scene.meshes import build_difference, build_scene
from mineplan_gui.figures.view_settings import (
    Cut,
    Dig,
    Layer,
    Look,
    Subject,
    design_subjects,
)
from mineplan_gui.geometry.pit_design.designed_pit import Part
from mineplan_gui.geometry.smooth_pits import lowest_dug, smooth_ground, smooth_walls
from mineplan_gui.progress import Progress
from tests.figures.designed import designed_result
from tests.figures.subjects import EDGE_CASES, SCHEDULED, subject_of
from tests.planning.building import model_of, planned


def scene_of(subject, **look):
    return build_scene(subject, Look(**look), PictureCache(), Progress())


def meshes_of(subject, **look):
    return {mesh.name: mesh for mesh in scene_of(subject, **look).meshes}


def triangles_of(*meshes):
    parts = []
    for mesh in meshes:
        if mesh.corners == 3:
            parts.append(mesh.points[mesh.triangles])
        elif mesh.corners == 4:
            parts.append(mesh.points.reshape(-1, 4, 3)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3))
    return np.concatenate(parts).astype(float)


def areas(triangles):
    """As vectors along the normals."""
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def volume_under(*meshes):
    triangles = triangles_of(*meshes)
    return areas(triangles)[:, 2] @ triangles[..., 2].mean(axis=1)


@settings(max_examples=40)
@given(arrays(int, array_shapes(min_dims=2, max_dims=2, max_side=7), elements=st.integers(0, 35)))
def test_a_smooth_surface_parts_the_centres_of_the_blocks_left_from_the_rest(numbers):
    tops, depths = 1 + numbers // 6, numbers % 6
    levels = np.arange(6)[:, None, None]
    rock, left = levels < tops, levels < tops - depths
    model = model_of({"au": np.ones((1, *rock.shape))}, rock=rock, size=(10, 15, 8))
    ground = smooth_ground(model)
    walls = smooth_walls(lowest_dug(rock & ~left, model.grid), ground, model.grid)
    assert np.array_equal(8 * (levels + 0.5) < ground, rock)
    assert np.array_equal(8 * (levels + 0.5) < np.minimum(ground, walls), left)


@pytest.mark.parametrize("dig", [Dig(), Dig("phase", 0), Dig("shell", 3), Dig("period", 2)])
def test_the_ground_and_the_walls_close_around_the_rock_that_is_left(dig):
    subject = subject_of("rotated", "conventional")
    meshes = meshes_of(subject, dig=dig).values()
    assert np.abs(areas(triangles_of(*meshes)).sum(axis=0)).max() < 2  # of 20,160 m² in plan
    left = subject.model.rock & ~subject.dug(dig)
    assert volume_under(*meshes) == pytest.approx(960 * left.sum(), rel=0.025)


def test_the_surveyed_ground_is_drawn_in_place_of_the_blocks_tops():
    model = subject_of("usual").model
    rows, columns = np.indices(model.grid.shape[1:]) + 0.5
    surveyed = replace(model, ground=30 + rows + columns / 2)
    points = meshes_of(Subject("", surveyed, subject_of("usual").study))["ground"].points
    x, y, z = points[((points[:, :2] > 15) & (points[:, :2] < 100)).all(axis=1)].T
    np.testing.assert_allclose(z, 30 + y / 10 + x / 20, atol=1e-3)


@pytest.mark.parametrize("cut", [Cut(0, 7), Cut(1, 5, True), Cut(2, 3, True)])
def test_a_cut_lays_bare_the_rock_and_each_phase(cut):
    subject = subject_of("usual")
    meshes = meshes_of(subject, cut=cut, phases=(Layer(),))
    exposed = subject.model.grid.indices(np.arange(subject.model.grid.cell_count))[:, cut.axis]
    phase = subject.design.phase[subject.model.rock & (exposed == cut.blocks - cut.flipped)]
    for number, blocks in enumerate(np.bincount(phase)):
        mesh = meshes[f"phase {number} cut" if number else "cut"]
        outward = areas(triangles_of(mesh)).sum(axis=0)[cut.axis] * (1 if cut.flipped else -1)
        assert outward == pytest.approx(100 * blocks, rel=0.15, abs=500)


def test_the_phases_as_solids_fill_the_pit():
    subject = subject_of("usual")
    meshes = meshes_of(subject, phases=(Layer(),))
    tops, floors = ([meshes[f"phase {n}{end}"] for n in (1, 2, 3)] for end in (" top", ""))
    hole = volume_under(*meshes_of(subject, dig=Dig("phase", 0)).values())
    hole -= volume_under(*meshes_of(subject).values())
    assert volume_under(*tops) - volume_under(*floors) == pytest.approx(hole, rel=0.1)


def test_patches_of_colour_lose_their_specks_and_blend_nowhere():
    subject = subject_of("usual")
    colours = np.zeros((12, 14, 3), np.uint8)
    colours[:, 7:] = colours[5, 2] = 200
    mesh, known = meshes_of(subject)["pit"], np.ones((12, 14), bool)
    drape = draped(mesh, colours, known, subject.model.grid, patches=True).drape
    west, east = np.split(drape, 2, axis=1)
    assert (west == 0).all()
    assert (east == 200).all()


@pytest.mark.parametrize("case", EDGE_CASES)
def test_every_colouring_of_an_edge_model_makes_whole_surfaces(case):
    solved = subject_of(case)
    cuts = cycle([None, Cut(0, 1, True), Cut(2, 1, True), Cut(1, 0)])
    styles, cache = cycle(["solid", "shell", "outline"]), PictureCache()
    for subject in (solved, Subject("Unrun", solved.model, solved.study)):
        looks = [
            Look(colouring=each, cut=next(cuts), phases=(Layer(),), phase_style=next(styles))
            for each in list(colourings(subject))[:5]
        ]
        scenes = [build_scene(subject, look, cache, Progress()) for look in looks]
        for scene in (*scenes, build_difference(subject, solved, Look(cut=next(cuts)))):
            for mesh in scene.meshes:
                assert np.isfinite(mesh.points).all()
                each = mesh.corners if mesh.triangles is None else 1
                assert len(mesh.points) == each * len(mesh.colours)
                assert ((mesh.cells >= 0) & (mesh.cells < subject.model.grid.cell_count)).all()


def test_rock_with_hollows_or_arcs_of_its_own_is_drawn_as_blocks():
    subject = subject_of("usual")
    rock = subject.model.rock.copy()
    rock[: 2 * 12 * 14] = False
    for change in ({"rock": rock}, {"arcs": np.array([[0, 168]])}):
        assert replace(subject, model=replace(subject.model, **change)).surface(Look()) == "blocks"
    assert subject.surface(Look()) == "smooth"


def test_the_frame_holds_the_pit_and_not_the_slab_around_it():
    values = np.full((1, 4, 40, 50), -1.0)
    values[0, 1, 9:12, 29:32] = 1e4  # its pit is 70 m square, and 30 m deep
    subject = design_subjects(planned(model_of(values=values), **SCHEDULED))[0]
    grid = subject.model.grid

    def box(**look):
        points = grid.to_local(scene_of(subject, **look).frame.points)
        return np.array([points.min(axis=0), points.max(axis=0)])

    np.testing.assert_allclose(box(), [[270, 70, 10], [340, 140, 40]], atol=11)
    np.testing.assert_array_equal(box(dig=Dig("phase", 0)), box())
    assert box(cut=Cut(0, 30))[0, 0] == 300
    assert box(cut=Cut(2, 2, True))[:, 2].tolist() == [10, 20]
    assert scene_of(subject, cut=Cut(0, 45)).frame is None


def test_both_designs_have_one_frame_when_drawn_apart():
    first, second = (subject_of("usual", name) for name in ("stochastic", "conventional"))
    assert not np.array_equal(first.dug(Dig()), second.dug(Dig()))
    np.testing.assert_array_equal(scene_of(first).frame.points, scene_of(second).frame.points)


@pytest.fixture
def designed():
    return design_subjects(designed_result())[0]


@pytest.mark.parametrize("phase", [1, 2])
def test_the_ground_meets_a_designed_pit_at_its_rim(designed, phase):
    scene, pit = scene_of(designed, dig=Dig("phase", phase)), designed.designed_pits[phase - 1]
    meshes, grid = {mesh.name: mesh for mesh in scene.meshes}, designed.model.grid
    assert scene.caption.startswith(f"Conceptual design, to phase {phase} of 2")
    in_plan = areas(pit.points[pit.triangles])[:, 2]
    ramp = areas(triangles_of(meshes["pit ramp"]))[:, 2].sum()
    assert ramp == pytest.approx(in_plan[pit.parts == Part.RAMP].sum(), rel=1e-3)
    assert ramp > 0

    plan = shapely.box(0, 0, *grid.extent[:2])
    ground, hole = (
        shapely.polygons(each[..., :2])
        for each in (triangles_of(meshes["ground"]), grid.to_local(pit.points)[pit.triangles])
    )
    hole = shapely.union_all(hole)
    assert shapely.area(ground).sum() == pytest.approx(plan.difference(hole).area, abs=0.5)
    assert shapely.area(shapely.intersection(ground, hole)).sum() < 0.5
    rim = grid.to_local(pit.rim.points)
    rim = rim[shapely.contains_xy(plan.buffer(-0.1), *rim[:, :2].T)]
    assert KDTree(meshes["ground"].points).query(rim)[0].max() < 0.01


def test_a_design_is_drawn_only_for_whole_phases_and_when_it_is_chosen(designed):
    assert "pit ramp" in meshes_of(designed)
    others = {"surface": "smooth"}, {"dig": Dig("period", 1)}, {"phases": (Layer(),)}
    for look in (*others, {"surface": "blocks"}, {"dig": Dig("phase", 0)}):
        scene = scene_of(designed, **look)
        assert "pit ramp" not in {mesh.name for mesh in scene.meshes}
        assert "Conceptual" not in scene.caption
    assert ("Ramp", palette.HAUL_ROAD) in scene_of(designed).legends[-1].swatches


def test_a_floor_with_no_ramp_is_marked_unless_it_is_cut_away(designed):
    analysis, grid = designed.result.analyses["pit_design"], designed.model.grid
    floor = grid.to_world(np.array([100.0, 100.0, 20.0]))
    last = analysis.stochastic[-1]
    last = replace(last, pit=replace(last.pit, unreached=np.array([[*floor, 40.0]])))
    analyses = {"pit_design": replace(analysis, stochastic=(*analysis.stochastic[:-1], last))}
    subject = replace(designed, result=replace(designed.result, analyses=analyses))
    np.testing.assert_array_equal(scene_of(subject, cut=Cut(0, 3)).unreached, [floor])
    assert not len(scene_of(subject, cut=Cut(0, 3, True)).unreached)
