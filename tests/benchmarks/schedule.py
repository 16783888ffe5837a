"""The three schedules of the same phases: NPV, gap, time, and the wait after Cancel.

    python -m tests.benchmarks.schedule STUDY.toml [setting=value ...]

The settings are those of [schedule], such as max_benches=4.
"""

import sys
import threading
import time
import tomllib

import numpy as np

from mineplan_gui import run_study
from mineplan_gui.errors import Cancelled
from mineplan_gui.planning.phases.design import design_from_phases
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress


def scheduled(result, name, settings, progress):
    schedule = result.study.schedule.model_copy(update=settings)
    study = result.study.model_copy(update={"schedule": schedule})
    return design_from_phases(
        Mine.of(result.model, study), result.designs[name].phase, name, progress
    )


def wait_after_cancel(result, settings, seconds):
    progress, pressed = Progress(), []
    timer = threading.Timer(seconds, lambda: (pressed.append(time.monotonic()), progress.cancel()))
    timer.start()
    try:
        scheduled(result, "stochastic", settings, progress)
    except Cancelled:
        return time.monotonic() - pressed[0]
    finally:
        timer.cancel()
    return 0.0


def main(path, *changes):
    result, settings = run_study(path), tomllib.loads("\n".join(changes))
    print("design        method       NPV (M)  × plain    gap  seconds  periods  peak (Mt)")
    for name in result.designs:
        npvs = []
        for method in ("sequential", "npv", "balanced"):
            began = time.monotonic()
            design = scheduled(result, name, settings | {"method": method}, Progress())
            seconds, gap = time.monotonic() - began, design.schedule.gap
            npvs.append((design.npv.mean if name == "stochastic" else design.npv.etype)[0])
            print(
                f"{name:<13} {method:<10} {npvs[-1] / 1e6:9.2f} {npvs[-1] / npvs[0]:8.4f} "
                f"{np.nan if gap is None else gap:6.2%} {seconds:8.1f} {len(design.periods):8} "
                f"{design.periods.tonnes.max() / 1e6:10.1f}",
                *design.schedule.warnings,
                sep="\n    ",
            )
    waits = [wait_after_cancel(result, settings | {"method": "balanced"}, s) for s in (0.3, 1, 4)]
    print(f"Longest of three waits after Cancel: {max(waits):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
