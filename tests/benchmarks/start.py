"""From the command to a usable window, against a bare PySide6 and pyvistaqt window.

xvfb-run python tests/benchmarks/start.py
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

BARE = """
import os
from PySide6.QtWidgets import QApplication, QMainWindow
from pyvistaqt import QtInteractor
application, window = QApplication([]), QMainWindow()
view = QtInteractor(window, auto_update=False, multi_samples=0)
window.setCentralWidget(view)
window.resize(1600, 960)
window.show()
application.processEvents()
view.grabFramebuffer()
os._exit(0)
"""
# The real start, stopped when the window has been drawn and takes input, or shows the example.
OURS = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

def look():
    (window,) = [each for each in QApplication.topLevelWidgets() if hasattr(each, "scene")]
    view = window.scene.view
    if sys.argv[1] == "window" or (view and view.stage.scenes):
        window.grab()
        os._exit(0)
    QTimer.singleShot(5, look)

run = QApplication.exec
QApplication.exec = staticmethod(lambda: (QTimer.singleShot(0, look), run())[1])
from mineplan_gui.cli import main
main([])
"""
STARTS = {"bare": (BARE,), "usable window": (OURS, "window"), "example in 3D": (OURS, "example")}


def seconds(arguments, home):
    started = time.perf_counter()
    environment = os.environ | {"MINEPLAN_HOME": home}
    subprocess.run([sys.executable, "-c", *arguments], check=True, env=environment, timeout=120)
    return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        rounds = [[seconds(each, home) for each in STARTS.values()] for _ in range(8)]
    medians = [statistics.median(times[1:]) for times in zip(*rounds, strict=True)]
    for name, median in zip(STARTS, medians, strict=True):
        print(f"{name}: {median:.2f} s, {median / medians[0]:.2f} times the bare window")
