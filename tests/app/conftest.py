"""Real windows on small synthetic models. They have no 3D unless a test asks for it."""

import gc
import threading
import time
from functools import cache

import pytest
from PySide6.QtCore import QEvent, QThread, QTimer
from PySide6.QtWidgets import QApplication

from mineplan_gui.app import scenario_runner
from mineplan_gui.app.opengl_probe import OpenGLProbe, ask_for_modern_opengl
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.window import Window
from tests.app.desk import Desk
from tests.app.driving import NO_3D, SETTINGS, Driver, wait_until
from tests.planning.building import deposit
from tests.planning.on_disk import saved

ask_for_modern_opengl()  # before the first QApplication


@cache
def _problem_with_3d():
    return OpenGLProbe().problem()


@pytest.fixture
def study(tmp_path):
    return saved(tmp_path, deposit(origin=(615850.0, 5846925.0, 750.0)), **SETTINGS)


@pytest.fixture
def launch(qapp, tmp_path):
    """Starts windows that share their preferences. None may leave a thread or timer running."""
    drivers, threads = [], set(threading.enumerate())
    gc.collect(1)
    gc.freeze()  # as the program does: a window's collector need not search what other tests left

    def start(with_3d=False):
        if with_3d and _problem_with_3d():
            pytest.skip(_problem_with_3d())
        preferences = Preferences(tmp_path / "home")
        preferences.set("folder", preferences.text("folder", str(tmp_path)))
        window = Window(preferences, "" if with_3d else NO_3D)
        drivers.append(Driver(window))
        window.resize(1366, 768)
        window.show()
        drivers[-1].activate()
        return drivers[-1]

    yield start
    leaks = [leak for driver in drivers for leak in _shut(driver.window)]
    surprises = [text for driver in drivers for text in driver.dialogs.stop()]
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.unfreeze()
    assert not surprises
    assert not leaks
    started = set(threading.enumerate()) - threads
    assert not [thread for thread in started if not isinstance(thread, threading._DummyThread)]


def _shut(window):
    window.shut_down()
    window.close()
    for _ in range(2):
        QApplication.processEvents()
    leaks = [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    leaks += [timer for timer in window.findChildren(QTimer) if timer.isActive()]
    window.deleteLater()
    return [f"{type(leak).__name__} of {type(leak.parent()).__name__}" for leak in leaks]


@pytest.fixture
def opened(launch, study):
    driver = launch()
    driver.window.pages.setCurrentWidget(driver.window.scene)  # with no 3D it is quick to draw
    driver.open(study)
    return driver


@pytest.fixture
def solved(opened):
    opened.press("run")
    return opened


@pytest.fixture
def solved_in_3d(launch, study):
    driver = launch(with_3d=True)
    driver.open(study)
    driver.press("run")
    return driver


@pytest.fixture
def desk(qtbot, tmp_path):
    desk = Desk(tmp_path)
    qtbot.addWidget(desk.panel)
    desk.panel.resize(300, 600)
    with qtbot.waitActive(desk.panel):
        desk.panel.show()
        desk.panel.activateWindow()
    return desk


class Gate:
    """Makes a quick function last until it is released or cancelled."""

    def __init__(self, function):
        self._function, self.is_open = function, False
        self.entered = self.passed = 0

    def __call__(self, *arguments):
        progress = next(each for each in arguments if hasattr(each, "report"))
        self.entered += 1
        while not self.is_open:
            progress.report("Held", 0.3)
            time.sleep(0.002)
        self.passed += 1
        return self._function(*arguments)

    def wait_for(self, count=1):
        wait_until(lambda: self.entered >= count)


@pytest.fixture
def hold(monkeypatch):
    def held(module=scenario_runner, name="run_scenario"):
        monkeypatch.setattr(module, name, gate := Gate(getattr(module, name)))
        return gate

    return held
