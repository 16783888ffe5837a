"""The words and marks over a 3D view. Nothing is rendered, so no OpenGL is needed."""

import re

import pytest
from vtkmodules.vtkRenderingCore import vtkRenderer

from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.annotations import Annotator, Overlay, frame_camera
from mineplan_gui.figures.scene.meshes import build_scene
from mineplan_gui.figures.view_settings import Cut, Layer, Look
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import STANDARD_VIEWS, Camera
from tests.figures.subjects import AWKWARD_NAME, EDGE_CASES, subject_of

SIZE = (800, 600)


def written(subject, view, zoom=1.0, size=SIZE, cut=None):
    scene = build_scene(subject, Look(blocks=Layer(), cut=cut), PictureCache(), Progress())
    camera = frame_camera(Camera().standard(view), scene, *size)
    overlay = Overlay(vtkRenderer())
    Annotator(overlay, scene, camera.zoomed(zoom), LIGHT, *size).draw(True, None, None)
    overlay.finish()
    return overlay.texts


@pytest.mark.parametrize("case", EDGE_CASES)
def test_every_view_of_an_edge_model_has_its_title_and_north(case):
    subject = subject_of(case, scenario=AWKWARD_NAME)
    for view in STANDARD_VIEWS:
        for zoom in (1e-4, 1.0, 1e4):
            assert {subject.title, "N"} <= set(written(subject, view, zoom))


def test_a_rotated_plan_is_labelled_in_world_coordinates():
    texts = written(subject_of("rotated"), "Plan")
    # The grid is 140 m by 144 m, turned 30 degrees clockwise about (500,000, 7,000,000).
    for suffix, low, high in ((" E", 500_000, 500_193.3), (" N", 6_999_930, 7_000_124.8)):
        ticks = [float(text[:-2].replace(",", "")) for text in texts if text.endswith(suffix)]
        assert len(ticks) >= 2
        assert all(low <= tick <= high for tick in ticks)


def ticks_of(texts, suffix):
    ticks = (text for text in texts if re.fullmatch(rf"[\d,.]+ {suffix}", text))
    return [float(text[:-2].replace(",", "")) for text in ticks]


@pytest.mark.parametrize(("view", "suffixes"), [("Plan", "EN"), ("Looking north", "Em")])
def test_half_of_a_small_window_has_room_for_both_axes(view, suffixes):
    texts = written(subject_of("rotated"), view, size=(410, 385))
    for suffix in suffixes:
        assert len([tick for tick in ticks_of(texts, suffix) if tick >= 300]) >= 2


def test_the_axes_hug_what_a_cut_leaves():
    subject = subject_of("usual")
    middle = subject.model.grid.origin[0] + 70
    assert min(ticks_of(written(subject, "Plan", cut=Cut(0, 7)), "E")) >= middle
    assert max(ticks_of(written(subject, "Plan", cut=Cut(0, 7, True)), "E")) <= middle


def test_a_plan_is_true_to_scale_and_has_no_axis_of_elevation():
    assert Camera().standard("Plan").orthographic
    assert not Camera(orthographic=True).standard("Oblique").orthographic
    scene = build_scene(subject_of("rotated"), Look(blocks=Layer()), PictureCache(), Progress())
    for orthographic in (True, False):
        overlay = Overlay(vtkRenderer())
        camera = frame_camera(Camera(dip=90, orthographic=orthographic), scene, *SIZE)
        Annotator(overlay, scene, camera, LIGHT, *SIZE).draw(True, None, None)
        assert not [text for text in overlay.texts if re.fullmatch(r"3\d\d m", text)]
