import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest

from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.scene.meshes import build_scene
from mineplan_gui.figures.view_settings import Cut, Look, Subject
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.reports.offscreen_3d import NoOpenGL, Shot, render_shots
from mineplan_gui.reports.offscreen_3d_child import pack_shot, unpack_shot
from tests.planning.building import model_of, study_of

# 40 m east by 20 m north, far from the origin.
MODEL = model_of({"au": np.zeros((1, 1, 2, 4))}, origin=(615850.0, 5846925.0, 750.0))
FROM_ABOVE = Camera((615870.0, 5846935.0, 760.0), 100.0, 0.0, 90.0, orthographic=True)


def scene(look=Look()):
    return build_scene(Subject("Карьер", MODEL, study_of(MODEL)), look, PictureCache(), Progress())


@pytest.fixture(autouse=True)
def no_child_is_left(monkeypatch):
    monkeypatch.delenv("MINEPLAN_NO_3D", raising=False)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def stand_in_for_the_child(monkeypatch, code):
    start = subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda _, **options: start([sys.executable, "-c", code], **options)
    )


def test_a_shot_crosses_to_the_child_unchanged():
    sent = Shot([scene(Look(cut=Cut(0, 1)))], FROM_ABOVE, (30, 20), False, np.int64(3))
    got = unpack_shot(pack_shot(sent))
    assert (got.size, got.with_axes) == ((30, 20), False)
    assert (got.camera, got.block) == (FROM_ABOVE, 3)
    for before, after in zip(sent.scenes, got.scenes, strict=True):
        assert (after.title, after.grid, after.cut) == (before.title, before.grid, before.cut)
        assert np.array_equal(after.meshes[0].points, before.meshes[0].points)


def test_pictures_are_to_scale_and_upright_from_a_thread_with_no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    shots = [Shot([scene()], FROM_ABOVE, (300 * n, 200 * n), False) for n in (1, 2)]
    shots.append(replace(shots[1], block=7))
    with ThreadPoolExecutor(1) as pool:
        small, large, marked = pool.submit(lambda: list(render_shots(shots, Progress()))).result()
    assert (small.shape, large.shape) == ((200, 300, 3), (400, 600, 3))
    is_drawn = (large != 255).any(axis=2)
    assert is_drawn[220].sum() == pytest.approx(40 * 4, abs=2)  # 4 pixels to the metre
    rows, columns = np.nonzero((large != marked).any(axis=2))
    assert (columns.mean(), rows.mean()) == pytest.approx((360, 180), abs=3)  # the north-east

    def title_width(picture):
        return np.ptp(np.nonzero((picture[: len(picture) // 8] < 128).any(axis=2))[1])

    assert title_width(large) == pytest.approx(2 * title_width(small), rel=0.2)


def test_3d_can_be_turned_off(monkeypatch):
    monkeypatch.setenv("MINEPLAN_NO_3D", "1")
    with pytest.raises(NoOpenGL, match="MINEPLAN_NO_3D"):
        next(render_shots([Shot([scene()], None, (30, 20))], Progress()))


@pytest.mark.parametrize(
    ("code", "reason"),
    [("import os; os._exit(134)", "does not offer OpenGL"), ("raise MemoryError", "MemoryError")],
)
def test_a_child_that_dies_is_an_error_and_no_crash(monkeypatch, code, reason):
    stand_in_for_the_child(monkeypatch, code)
    with pytest.raises(NoOpenGL, match=reason):
        next(render_shots([Shot([scene()], None, (30, 20))], Progress()))


def test_a_hung_driver_can_be_cancelled(monkeypatch):
    stand_in_for_the_child(monkeypatch, "import time; time.sleep(600)")
    progress = Progress()
    threading.Timer(0.2, progress.cancel).start()
    with pytest.raises(Cancelled):
        next(render_shots([Shot([scene()], None, (30, 20))], progress))


def test_an_impossible_size_is_refused():
    with pytest.raises(InputError, match="cannot be 0 × 20"):
        next(render_shots([Shot([scene()], None, (0, 20))], Progress()))


def test_the_start_of_mining_crosses_to_the_child():
    subject = Subject("Steered", MODEL, study_of(MODEL, phases={"start": [615860, 5846930]}))
    sent = Shot([build_scene(subject, Look(), PictureCache(), Progress())], None, (30, 20))
    assert unpack_shot(pack_shot(sent)).scenes[0].steering.head.tolist() == [615860, 5846930, 760]
