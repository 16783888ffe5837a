"""The program as it is started from outside."""

import os
import subprocess
import sys

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from mineplan_gui.app.opengl_probe import OpenGLProbe
from mineplan_gui.figures.palette import phase_colour

_MAIN = "import sys; from mineplan_gui.cli import main; sys.exit(main())"
_DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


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
