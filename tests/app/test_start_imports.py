import subprocess
import sys


def test_the_window_opens_without_the_slow_libraries():
    slow = {
        "numba",
        "pandas",
        "pyarrow",
        "scipy",
        "networkx",
        "ezdxf",
        "shapely",
        "highspy",
        "reportlab",
        "distributed",
    }
    code = "import sys, mineplan_gui.app.window; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not slow & set(loaded)
