"""Picking and text size on a stage. Nothing is rendered, so no OpenGL is needed."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkTextActor
from vtkmodules.vtkRenderingOpenGL2 import vtkGenericOpenGLRenderWindow

from mineplan_gui.figures.palette import LIGHT
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.annotations import frame_camera
from mineplan_gui.figures.scene.meshes import build_scenes
from mineplan_gui.figures.scene.vtk_display import Stage
from mineplan_gui.figures.view_settings import Cut, Dig, Layer, Look
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from tests.figures.subjects import subject_of

SIDE = 400


def staged(subject, scale, dpi=72):
    """Two views of the undug ground, from above."""
    window, renderers = vtkGenericOpenGLRenderWindow(), [vtkRenderer(), vtkRenderer()]
    window.SetSize(round(2 * SIDE * scale), round(SIDE * scale))
    window.SetDPI(dpi)
    for renderer in renderers:
        window.AddRenderer(renderer)
    stage = Stage(SimpleNamespace(renderers=renderers))
    stage.show(
        build_scenes([subject] * 2, Look(Dig("phase", 0)), False, PictureCache(), Progress())
    )
    camera = Camera(bearing=70, dip=90, orthographic=True)
    camera = frame_camera(camera, replace(stage.scenes[0], frame=None), SIDE, SIDE)
    stage.compose(camera, LIGHT, (2 * SIDE, SIDE), scale)
    return stage, camera, window


@pytest.mark.parametrize(("place", "scale"), [(0, 1), (1, 2)])
def test_a_click_on_a_rotated_grid_finds_the_top_block_under_it(place, scale):
    subject = subject_of("rotated")
    stage, camera, _window = staged(subject, scale)
    rock = subject.model.rock.reshape(-1, 12, 14)
    cosine, sine = np.cos(np.radians(30)), np.sin(np.radians(30))
    for row, column in [(0, 0), (0, 13), (11, 0), (11, 13), (4, 9)]:
        x, y = 10 * (column + 0.5), 12 * (row + 0.5)
        world = np.array([[5e5 + x * cosine + y * sine, 7e6 - x * sine + y * cosine, 300]])
        at = (camera.project(world)[0] + [place + 0.5, 0.5]) * SIDE * scale
        top = np.flatnonzero(rock[:, row, column])[-1]
        assert stage.pick(place, *at).cell == (top * 12 + row) * 14 + column
        assert stage.pick(place, *at).point[:2] == pytest.approx(world[0, :2], abs=0.5)
    assert stage.pick(place, place * SIDE * scale + 2, 2) is None


@pytest.mark.parametrize(("scale", "dpi"), [(2, 144), (2, 72), (1.5, 108), (3, 300)])
def test_text_grows_with_the_picture_whatever_the_windows_dpi(scale, dpi):
    def title_width(scale, dpi):
        _stage, _camera, window = staged(subject_of("rotated"), scale, dpi)
        renderer, size = window.GetRenderers().GetFirstRenderer(), [0.0, 0.0]
        title = next(each for each in renderer.GetViewProps() if isinstance(each, vtkTextActor))
        title.GetSize(renderer, size)
        return size[0]

    assert title_width(scale, dpi) == pytest.approx(scale * title_width(1, 72), rel=0.08)


@pytest.mark.parametrize("phases", [(), (Layer(),)])
def test_a_click_on_the_cutting_plane_finds_the_block_there(phases):
    subject = subject_of("rotated")
    stage, _, _window = staged(subject, 1)
    look = Look(Dig("phase", 0), phases=phases, cut=Cut(1, 6))
    stage.show(build_scenes([subject] * 2, look, False, PictureCache(), Progress()))
    camera = frame_camera(Camera(bearing=30, dip=0, orthographic=True), stage.scenes[0], SIDE, SIDE)
    stage.compose(camera, LIGHT, (2 * SIDE, SIDE), 1)
    for level in range(4):
        cell = (level * 12 + 6) * 14 + 7
        at = (camera.project(subject.model.grid.centres(np.array([cell])))[0] + 0.5) * SIDE
        assert stage.pick(0, *at).cell == cell
