"""Schedules of the same phases: NPV, gap, time, and the wait after Cancel.

    python -m tests.benchmarks.schedule STUDY.toml [CASE ...]

A case is lines of TOML with semicolons between them, laid over the study, such as
'schedule.method = "npv"; schedule.cut_off = "optimised"'. Without any, the cases are the three
methods. Each is timed on its second run, which compiles nothing, and must repeat the first.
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
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.study import Study
from tests.planning.building import merged

METHODS = [f'schedule.method = "{method}"' for method in ("sequential", "npv", "balanced")]


def scheduled(result, name, case, progress):
    study = validate(Study, merged(as_data(result.study), tomllib.loads(case.replace(";", "\n"))))
    mine = Mine.of(result.model, study)
    return design_from_phases(mine, result.designs[name].phase, name, progress)


def wait_after_cancel(result, case, seconds):
    progress, pressed = Progress(), []
    timer = threading.Timer(seconds, lambda: (pressed.append(time.monotonic()), progress.cancel()))
    timer.start()
    try:
        scheduled(result, "stochastic", case, progress)
    except Cancelled:
        return time.monotonic() - pressed[0]
    finally:
        timer.cancel()
    return 0.0


def main(path, *cases):
    result, cases = run_study(path), cases or METHODS
    print("  design        NPV (M)     gap  seconds  periods  most change (Mt)  repeats")
    for case in cases:
        print(case)
        for name in result.designs:
            first, began = scheduled(result, name, case, Progress()), time.monotonic()
            design = scheduled(result, name, case, Progress())
            seconds, schedule = time.monotonic() - began, design.schedule
            npv = (design.npv.mean if name == "stochastic" else design.npv.etype)[0]
            gap = np.nan if schedule.gap is None else schedule.gap
            changes = np.abs(np.diff(design.periods.tonnes[: schedule.period.max() - 1]))
            print(
                f"  {name:<12} {npv / 1e6:8.1f} {gap:7.1%} "
                f"{seconds:8.1f} {len(design.periods):8} {changes.max(initial=0) / 1e6:17.1f} "
                f"{np.array_equal(first.schedule.share, schedule.share)!s:>8}"
            )
    waits = [wait_after_cancel(result, cases[-1], seconds) for seconds in (0.2, 0.7, 1.5, 2.5)]
    print(f"Longest of four waits after Cancel: {max(waits):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
