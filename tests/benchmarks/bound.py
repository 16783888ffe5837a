"""The bound on NPV beside both designs: its time and memory, and the wait after Cancel.

    python -m tests.benchmarks.bound [STUDY.toml [CASE ...]]

A case is lines of TOML with semicolons between them, laid over the study. Without a study, these
are Marvin, gold and Copper Creek from the folder named shared, with an optimised cut-off. The bound
is timed on its second run, which compiles nothing, and must repeat the first.
"""

import sys
import threading
import time
import tomllib
import tracemalloc

from mineplan_gui import run_study
from mineplan_gui.errors import Cancelled
from mineplan_gui.planning.bound.npv_bound import NpvBound
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.study import Study
from tests.planning.building import merged
from tests.shared_data import SHARED

OPTIMISED = 'schedule.cut_off = "optimised"'
STOCKED = f"{OPTIMISED}; economics.stockpiles.low.rehandling_cost = 0.2"


def wait_after_cancel(mine, seconds):
    progress, pressed = Progress(), []
    timer = threading.Timer(seconds, lambda: (pressed.append(time.monotonic()), progress.cancel()))
    timer.start()
    try:
        NpvBound.on(mine, progress)
    except Cancelled:
        return time.monotonic() - pressed[0]
    finally:
        timer.cancel()
    return 0.0


def measure(path, *cases):
    plain = run_study(path)
    for case in cases or (OPTIMISED, STOCKED):
        changes = tomllib.loads(case.replace(";", "\n"))
        study = validate(Study, merged(as_data(plain.study), changes))
        result, mine = run_scenario(plain.model, study, Progress()), Mine.of(plain.model, study)
        print(f"{study.name}: {case}")
        tracemalloc.start()
        first, megabytes = NpvBound.on(mine, Progress()), tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        if first.npv is None:
            print(f"  {first.warnings[0]}")
            continue
        began, used = time.monotonic(), time.process_time()
        found = NpvBound.on(mine, Progress())
        seconds, used = time.monotonic() - began, time.process_time() - used
        npvs = ", ".join(f"{n} {d.npv.mean[0]:,.0f}" for n, d in result.designs.items() if d.npv)
        print(f"  bound {found.npv:,.0f}; {npvs}")
        print(
            f"  {seconds:.1f} s ({used:.1f} s of processor), {megabytes:.0f} MB of arrays, "
            f"settled: {found.settled}, repeats: {found.npv == first.npv}, "
            f"wait after Cancel: {wait_after_cancel(mine, seconds / 3):.2f} s"
        )


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(*sys.argv[1:])
    else:
        for name in ("marvin", "gold", "copper-creek"):
            measure(SHARED / "cases" / name / "study.toml")
