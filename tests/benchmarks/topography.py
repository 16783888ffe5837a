"""Cutting a 500 × 500 × 20 grid by a million synthetic points, beside SciPy's interpolation.

Run as `python -m tests.benchmarks.topography`.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import LinearNDInterpolator

from mineplan_gui.progress import Progress
from tests.geometry.shaping import box, shaped, tonnes_of, write_points


def timed_cut(plan, folder):
    heights = 120 + 60 * np.sin(plan[:, 0] / 400) * np.cos(plan[:, 1] / 300)
    name, model = write_points(folder, np.column_stack([plan, heights])), box((20, 500, 500))
    reports = [time.perf_counter()]
    progress = Progress(lambda stage, fraction: reports.append(time.perf_counter()))
    found = shaped(model, folder, topography=name, progress=progress)
    reports.append(time.perf_counter())
    seconds = reports[-1] - reports[0]
    print(f"  Mineplan {seconds:.1f} s, at most {np.diff(reports).max():.1f} s between reports")
    return heights, tonnes_of(found).sum(axis=0) / 100, seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        print("A lattice")
        lattice = np.mgrid[-5:5005:1000j, -5:5005:1000j].reshape(2, -1).T
        timed_cut(lattice, Path(folder))
        print("A lattice with a gap")
        timed_cut(np.delete(lattice, 500_500, axis=0), Path(folder))
        print("Scattered")
        plan = np.random.default_rng(0).uniform(-20, 5020, (1_000_000, 2))
        heights, ground, seconds = timed_cut(plan, Path(folder))
    start, at = time.perf_counter(), (np.arange(2000) + 0.5) * 2.5
    wanted = LinearNDInterpolator(plan, heights)(*np.meshgrid(at, at))
    peer = time.perf_counter() - start
    worst = abs(ground - wanted.reshape(500, 4, 500, 4).mean((1, 3))).max()
    print(f"  SciPy {peer:.1f} s; ratio {seconds / peer:.2f}; worst difference {worst:.1g} m")


if __name__ == "__main__":
    main()
