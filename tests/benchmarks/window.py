"""Time the real window: its stalls, Cancel, and building scenes. It needs a display.

    python tests/benchmarks/window.py [CASE] [--slider]

A stall is the gap between two ticks of a 5 ms timer. Painting the 3D view is timed apart, since
without a graphics card it says little about a planner's computer. With --slider, only
the steps of the slider are timed, from the move until the new picture is painted.
"""

import argparse
import gc
import statistics
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from mineplan_gui.app.opengl_probe import ask_for_modern_opengl
from mineplan_gui.app.pages import view_3d
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.start import shorten_thread_switch_interval
from mineplan_gui.app.widgets.scene_view import SceneView
from mineplan_gui.app.window import Window
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.settings.editing import with_values

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
CANCEL_AT = (0.05, 0.2, 0.35, 0.5, 0.65, 0.8)


def _clocks():
    return np.array([time.perf_counter(), time.thread_time()])


def timed(owner, name):
    """A list that gets each call's seconds: by the clock, and of its thread's CPU time."""
    function, seconds = getattr(owner, name), []

    def wrapper(*arguments):
        started = _clocks()
        try:
            return function(*arguments)
        finally:
            seconds.append(_clocks() - started)

    setattr(owner, name, wrapper)
    return seconds


PAINTS = timed(SceneView, "paintGL")
BUILDS, HANDOVERS = timed(view_3d, "build_scenes"), timed(SceneView, "show_scenes")


def watch(action, is_done):
    """The seconds until done, the longest stall, and the longest with painting taken out."""
    loop, timer = QEventLoop(), QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    ticks = [(time.perf_counter(), sum(paint[0] for paint in PAINTS))]

    def tick():
        ticks.append((time.perf_counter(), sum(paint[0] for paint in PAINTS)))
        if len(ticks) > 2 and is_done():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    action()
    loop.exec()
    gaps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(ticks)]
    return ticks[-1][0] - ticks[0][0], max(gap for gap, _ in gaps), max(g - p for g, p in gaps)


def report(title, seconds):
    middle, worst = 1000 * statistics.median(seconds), 1000 * max(seconds)
    print(f"{title}: median {middle:.0f} ms, worst {worst:.0f} ms, of {len(seconds)}", flush=True)


def time_stalls(window, title, action):
    seconds, stall, unpainted = watch(action, lambda: window.is_idle)
    print(
        f"{title}: {seconds:.1f} s, longest stall {1000 * stall:.0f} ms, "
        f"{1000 * unpainted:.0f} ms without painting",
        flush=True,
    )
    return seconds


def time_cancel(window, title, action, seconds):
    solver, waits = window.context.solver, []
    for share in CANCEL_AT:
        due = time.perf_counter() + share * seconds
        watch(action, lambda due=due: time.perf_counter() > due or not solver.is_busy)
        if solver.is_busy:
            waits.append(watch(window.runner.cancel, lambda: not solver.is_busy)[0])
    report(f"Cancel while {title}", waits)


def time_scenes(window, title, actions):
    """In the worker, and then handing the arrays to VTK."""
    BUILDS.clear()
    HANDOVERS.clear()
    for action in actions:
        watch(action, lambda: window.is_idle)
    clock, cpu = np.add(BUILDS, HANDOVERS).T
    report(title, clock)
    report("  in CPU time", cpu)


def time_slider(window, study):
    """Each step is new, so none is remembered. The first sight has dug the last phase already."""
    viewing, view = window.context.viewing, window.scene.view

    def settle(action):
        watch(action, lambda: window.is_idle and view.is_still)

    def step(dig):
        started, shown = time.perf_counter(), len(HANDOVERS)
        paints, ends = [len(PAINTS)], []

        def is_painted():
            if len(HANDOVERS) == shown:
                paints[0] = len(PAINTS)
            elif len(PAINTS) > paints[0]:
                ends.append(time.perf_counter() - started)
            return bool(ends)

        watch(lambda: viewing.select(dig), is_painted)
        return ends[0], BUILDS[-1][0] + HANDOVERS[-1][0], PAINTS[-1][0]

    for mode in ("single", "pair"):
        settle(lambda: window.documents.open(study))
        settle(lambda mode=mode: viewing.change(mode=mode))
        settle(window.runner.run_current)
        for by in ("phase", "shell", "period"):
            if count := viewing.steps(by):
                settle(lambda by=by: viewing.select(Dig(by)))
                steps = range(1, count + 1, max(count // 10, 1))
                whole, built, painted = zip(*(step(Dig(by, each)) for each in steps), strict=True)
                report(f"Slider step by {by}, {mode}", whole)
                report("  building and handing over", built)
                report("  painting", painted)
        window.context.workspace.mark_saved(window.context.project, study)


def measure(window, study):
    workspace, viewing = window.context.workspace, window.context.viewing
    opening = time_stalls(window, "Open", lambda: window.documents.open(study))
    time_cancel(window, "opening", lambda: window.documents.open(study), opening)
    running = time_stalls(window, "Run", window.runner.run_current)
    workspace.duplicate_scenario()
    flatter = with_values(workspace.project.current.study, {("slopes", "angle"): 40})
    watch(lambda: workspace.edit(flatter, "Flatten"), lambda: window.is_idle)
    time_cancel(window, "running", window.runner.run_current, running)
    time_stalls(window, "Run at 40 degrees", window.runner.run_current)

    ids = [scenario.id for scenario in workspace.project.scenarios]
    for mode in ("single", "pair"):
        watch(lambda mode=mode: viewing.change(mode=mode), lambda: window.is_idle)
        first = 10 + (mode == "pair")  # other shells, so that none is remembered
        digs = [Dig("shell", step) for step in range(first, first + 60, 6)]
        time_scenes(window, f"Slider step, {mode}", [lambda d=d: viewing.select(d) for d in digs])
        watch(lambda: viewing.select(Dig()), lambda: window.is_idle)
        switches = [lambda each=each: workspace.select(each) for each in ids * 3]
        time_scenes(window, f"Scenario switch, {mode}", switches)
    report("Painting", [paint[0] for paint in PAINTS])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("case", nargs="?", default="mclaughlin")
    parser.add_argument("--slider", action="store_true")
    asked = parser.parse_args()
    study = CASES / asked.case / "study.toml"
    ask_for_modern_opengl()
    QApplication(sys.argv[:1])
    shorten_thread_switch_interval()
    with tempfile.TemporaryDirectory() as folder:
        window = Window(Preferences(Path(folder)))
        gc.freeze()
        window.resize(1600, 960)
        watch(window.show, lambda: window.is_idle)
        try:
            (time_slider if asked.slider else measure)(window, study)
        finally:
            window.shut_down()


if __name__ == "__main__":
    main()
