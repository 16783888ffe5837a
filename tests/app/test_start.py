"""The program as it is started from outside."""

import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from mineplan_gui.app.opengl_probe import OpenGLProbe
from mineplan_gui.figures.palette import phase_colour

_MAIN = "import sys; from mineplan_gui.cli import main; sys.exit(main())"
_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
# Each is run first by every new Python. None of them touches the OpenGL that Qt has loaded.
_VTK_FINDS_NO_OPENGL = """
import ctypes

class Library(ctypes.CDLL):
    def __init__(self, name, *arguments, **options):
        super().__init__(name, *arguments, **options)
        if name == "libGL.so.1":
            self.glXGetProcAddressARB = ctypes.CFUNCTYPE(ctypes.c_void_p)(lambda: None)

ctypes.CDLL = Library
"""
_VTK_DRAWS_NOTHING = """
from vtkmodules import vtkRenderingCore as core, vtkRenderingOpenGL2 as opengl
core.vtkRenderer = type("Blind", (opengl.vtkOpenGLRenderer,), {"AddActor": lambda *_: None})
"""
_VTK_IS_DAMAGED = "import sys; sys.modules['vtkmodules.vtkRenderingCore'] = None"


def gui(folder, *arguments, without=()):
    variables = {name: value for name, value in os.environ.items() if name not in without}
    return subprocess.run(
        [sys.executable, "-c", _MAIN, "gui", *arguments],
        env=variables | {"MINEPLAN_HOME": str(folder / "home")},
        capture_output=True,
        text=True,
        timeout=240,
        check=False,
    )


def test_a_screenshot_shows_the_finished_run(study, tmp_path):
    done = gui(tmp_path, study, "--screenshot", tmp_path / "window.png")
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    pixels = imread(tmp_path / "window.png")[..., :3]
    assert pixels.shape[1] >= 1366
    for phase in (1, 2, 3):
        assert (np.abs(pixels - to_rgb(phase_colour(phase))).max(axis=2) < 0.02).any()


def test_a_bad_study_gives_status_2_and_no_picture_even_without_a_display(study, tmp_path):
    study.write_text(study.read_text().replace("mining_cost", "minig_cost"))
    done = gui(tmp_path, study, "--screenshot", tmp_path / "window.png", without=_DISPLAYS)
    assert done.returncode == 2
    assert "minig_cost" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "window.png").exists()


def test_the_probe_says_why_3d_is_off(monkeypatch):
    monkeypatch.delenv("MINEPLAN_NO_3D", raising=False)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    assert "does not offer OpenGL" in OpenGLProbe().problem()
    monkeypatch.setenv("MINEPLAN_NO_3D", "1")
    assert "MINEPLAN_NO_3D" in OpenGLProbe().problem()


@pytest.fixture
def spoil(tmp_path, monkeypatch):
    if not os.environ.get("DISPLAY") or os.environ.get("MINEPLAN_NO_3D"):
        pytest.skip("needs an X server with OpenGL")

    def with_code(code):
        (tmp_path / "sitecustomize.py").write_text(code)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)

    return with_code


@pytest.mark.parametrize(
    ("code", "words"),
    [
        pytest.param("", "", id="sound"),  # were it to fail, the tests of 3D would only skip
        pytest.param(_VTK_DRAWS_NOTHING, "The graphics driver failed to draw", id="blank"),
        pytest.param(_VTK_IS_DAMAGED, "The library that draws 3D could not", id="damaged"),
    ],
)
def test_the_probe_passes_only_if_vtk_draws(spoil, code, words):
    spoil(code)
    assert OpenGLProbe().problem()[: len(words) or None] == words


def test_the_window_opens_though_only_qt_finds_opengl(spoil, tmp_path):
    spoil(_VTK_FINDS_NO_OPENGL)
    script = """if True:
        import os
        from PySide6.QtWidgets import QApplication
        from mineplan_gui.app.start import start
        from mineplan_gui.app.widgets.controls import Banner

        def look():
            (window,) = [each for each in QApplication.topLevelWidgets() if hasattr(each, "scene")]
            window.grab()
            told = [each.text for each in window.findChildren(Banner) if each.isVisible()]
            print(window.pages.currentWidget() is window.sections, *told)
            os._exit(0)

        QApplication.exec = staticmethod(look)
        start(None, None)
    """
    done = subprocess.run(
        [sys.executable, "-u", "-c", script],
        env=os.environ | {"MINEPLAN_HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("True 3D is off. The graphics driver failed to draw")
