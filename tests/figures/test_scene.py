from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from mineplan_gui.figures.block_colouring import colourings
from mineplan_gui.figures.palette import DESIGN_COLOURS
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.block_faces import OUTSIDE, outer_faces
from mineplan_gui.figures.scene.meshes import build_difference, build_scene, build_scenes
from mineplan_gui.figures.view_settings import Colouring, Cut, Dig, Layer, Look, Subject
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from tests.figures.subjects import EDGE_CASES, subject_of
from tests.planning.building import study_of

STEPS = [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0), (0, 0, -1), (0, 0, 1)]
LABELS = arrays(
    np.uint8, array_shapes(min_dims=3, max_dims=3, max_side=4), elements=st.integers(0, 2)
)
CUTS = st.none() | st.builds(Cut, st.integers(0, 2), st.integers(0, 4), st.booleans())


def faces_one_by_one(labels, cut):
    numbers = {(x, y, z): n for n, (z, y, x) in enumerate(np.ndindex(labels.shape))}

    def label(at):
        is_gone = at not in numbers or (cut and (at[cut.axis] < cut.blocks) != cut.flipped)
        return 0 if is_gone else labels[at[::-1]]

    for at, (side, step) in product(numbers, enumerate(STEPS)):
        beyond = tuple(a + b for a, b in zip(at, step, strict=True))
        if label(at) and label(at) != label(beyond):
            yield numbers[at], side, numbers.get(beyond, OUTSIDE)


def volume(*meshes):
    """By the divergence theorem; right only for a closed surface that faces outward."""
    quads = np.concatenate([mesh.points for mesh in meshes]).astype(float).reshape(-1, 4, 3)
    return (np.cross(quads[:, 1] - quads[:, 0], quads[:, 3] - quads[:, 0]) * quads[:, 0]).sum() / 3


def scene_of(subject, **look):
    return build_scene(subject, Look(surface="blocks", **look), PictureCache(), Progress())


@settings(max_examples=150)
@given(LABELS, CUTS)
def test_outer_faces_are_those_found_one_by_one(labels, cut):
    grid = Grid((0, 0, 0), (2.0, 3.0, 5.0), labels.shape[::-1])
    faces = outer_faces(labels.ravel(), grid, cut)
    found = zip(faces.cells.tolist(), faces.sides.tolist(), faces.beyond.tolist(), strict=True)
    assert sorted(found) == sorted(faces_one_by_one(labels, cut))
    quads, outward = faces.points().reshape(-1, 4, 3), np.array(STEPS)[faces.sides]
    assert np.allclose(
        quads.mean(axis=1), grid.local_centres(faces.cells) + outward * grid.size / 2
    )
    normals = np.cross(quads[:, 1] - quads[:, 0], quads[:, 3] - quads[:, 0])
    assert np.allclose(normals, outward * [15, 10, 6])
    assert ((faces.brightness > 0.2) & (faces.brightness <= 1)).all()


@pytest.mark.parametrize("cut", [None, Cut(0, 7), Cut(1, 5, True), Cut(2, 3, True)])
@pytest.mark.parametrize("dig", [Dig(), Dig("phase", 1), Dig("shell", 3), Dig("period", 2)])
def test_the_ground_and_the_walls_enclose_the_rock_that_is_left(dig, cut):
    subject = subject_of("rotated", "conventional")
    design, grid = subject.design, subject.model.grid
    order = {"phase": design.phase, "shell": subject.result.shells.shell, "period": design.period}
    left = subject.model.rock & ~np.isin(order[dig.by], range(1, (dig.step or 99) + 1))
    if cut:
        left &= (grid.indices(np.arange(len(left)))[:, cut.axis] < cut.blocks) == cut.flipped
    assert volume(*scene_of(subject, dig=dig, cut=cut).meshes) == pytest.approx(960 * left.sum())


def test_each_solid_phase_has_its_blocks_volume():
    subject = subject_of("usual")
    meshes = {mesh.name: mesh for mesh in scene_of(subject, phases=(Layer(),)).meshes}
    for number, blocks in enumerate(subject.design.phase_blocks, 1):
        assert volume(meshes[f"phase {number}"]) == pytest.approx(1000 * blocks, rel=0.02)
    assert (subject.design.phase[meshes["pit"].cells] > 0).all()


@pytest.mark.parametrize("case", EDGE_CASES)
def test_every_colouring_of_an_edge_model_makes_whole_meshes(case):
    solved = subject_of(case)
    for subject in (solved, Subject("Unrun", solved.model, solved.study)):
        for colouring, style in zip(colourings(subject), ["solid", "shell"] * 20, strict=False):
            layers = {"blocks": Layer(), "phases": (Layer(),), "phase_style": style}
            scene = scene_of(subject, colouring=colouring, cut=Cut(0, 1, True), **layers)
            assert all(
                len(m.points) == 4 * len(m.colours) == 4 * len(m.cells) for m in scene.meshes
            )
            assert all(np.inf > legend.high > legend.low > -np.inf for legend in scene.legends)
        assert len(build_difference(subject, solved, Look()).legends[0].swatches) == 3


def test_the_difference_weighs_each_part_and_keeps_the_designs_colours():
    first, second = subject_of("usual", "conventional"), subject_of("usual")
    theirs, ours = first.design.phase > 0, second.design.phase > 0
    swatches = build_difference(first, second, Look()).legends[0].swatches
    kilotonnes = [float(label.split()[-2]) for label, _ in swatches]
    assert kilotonnes == [part.sum() for part in (theirs & ~ours, ours & ~theirs, ours & theirs)]
    assert [colour for _, colour in swatches[:2]] == list(DESIGN_COLOURS.values())[::-1]


@pytest.mark.parametrize(
    ("design", "scenario", "expected"),
    [
        ("conventional", "Base", ["the stochastic pit", "the conventional pit"]),
        ("stochastic", "Dear · 2", ["Base", "Dear · 2"]),
        ("conventional", "Dear", ["Base (stochastic)", "Dear (conventional)"]),
    ],
)
def test_the_difference_names_what_sets_the_pits_apart(design, scenario, expected):
    pair = subject_of("usual", scenario="Base"), subject_of("usual", design, scenario)
    labels = [label for label, _ in build_difference(*pair, Look()).legends[0].swatches]
    assert [label.partition(":")[0] for label in labels[:2]] == [f"Only in {e}" for e in expected]


def side_by_side(subjects, as_difference=False, **look):
    look = Look(surface="blocks", **look)
    return build_scenes(subjects, look, as_difference, PictureCache(), Progress())


def test_a_shell_is_never_shown_as_the_stochastic_pit():
    pair, dig = [subject_of("usual"), subject_of("usual", "conventional")], Dig("shell", 3)
    whole, shell = side_by_side(pair, dig=dig)
    assert whole.caption.startswith("Whole pit, for comparison")
    assert volume(*whole.meshes) == volume(*scene_of(pair[0]).meshes) < volume(*shell.meshes)
    (alone,) = side_by_side(pair[:1], dig=dig)
    assert (alone.title, alone.caption) == ("Conventional", shell.caption)
    assert "whole stochastic pit" in side_by_side(pair, True, dig=dig)[0].caption


@pytest.mark.parametrize("cut", [None, Cut(0, 7)])
def test_a_pit_through_the_grids_floor_leaves_no_hole(cut):
    subject = subject_of("one bench")
    assert subject.dug(Dig()).any()
    quads = np.concatenate([m.points for m in scene_of(subject, cut=cut).meshes]).reshape(-1, 4, 3)
    upward = np.cross(quads[:, 1] - quads[:, 0], quads[:, 3] - quads[:, 0])[:, 2]
    assert upward[upward > 0].sum() == (70 if cut else 140) * 120


def test_two_views_share_their_colours():
    usual, small = subject_of("usual"), subject_of("one bench")
    assert usual.steps("period") > small.steps("period")
    left, right = side_by_side([small, usual], colouring=Colouring("period"))
    assert left.legends == right.legends
    first, second = (bytes.fromhex(colour[1:]) for _, colour in left.legends[0].swatches[:2])
    assert sum(second) - sum(first) > 150

    dear = replace(
        usual, study=study_of(usual.model, economics={"elements": {"au": {"price": 30}}})
    )
    value = Colouring("value")
    own = [scene_of(each, colouring=value).legends[0].high for each in (usual, dear)]
    shared = [scene.legends[0].high for scene in side_by_side([usual, dear], colouring=value)]
    assert own[0] < own[1] == shared[0] == shared[1]
