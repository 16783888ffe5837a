"""Twenty realizations' own pits on two threads, against the time of one pit.

python tests/benchmarks/probability.py [--large] [--runs N]

One pit is all the same work on a model of one realization: setting up the slopes, valuing, solving
and counting. Realizations differ, so it is the mean over the twenty. The second ratio leaves the
setting up out of one pit, by taking a twentieth of all twenty on one thread.
"""

import argparse
import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))
from mineplan_gui.parallel.workers import Threads
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.risk.probability_pit import own_pits
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import project_for
from tests.benchmarks.study import MCLAUGHLIN, MODELS
from tests.planning.building import study_of
from tests.shared_data import SHARED

GOLD = SHARED / "cases" / "gold" / "study.toml"


def seconds_for(model, study, threads):
    fresh = replace(model)  # so that nothing is remembered from the last run
    started = time.perf_counter()
    own_pits(Mine.of(fresh, study), Threads(threads), Progress())
    return time.perf_counter() - started


def alone(model, realization):
    one = slice(realization, realization + 1)
    if model.values is not None:
        return replace(model, values=model.values[one])
    return replace(model, grades={name: each[one] for name, each in model.grades.items()})


def compare(name, model, study, runs):
    count, found = model.realizations, []
    seconds_for(alone(model, 0), study, 1)  # loads the kernels
    for _ in range(runs):
        one = statistics.mean(seconds_for(alone(model, n), study, 1) for n in range(count))
        both, single = (seconds_for(model, study, threads) for threads in (2, 1))
        found.append((one, both, both / one, both / single * count))
    one, both, ratio, strict = map(statistics.median, zip(*found, strict=True))
    print(
        f"{name}: one pit {one:.4f} s, {count} pits {both:.3f} s, ratio {ratio:.1f} "
        f"(target 13), {strict:.1f} without the setting up",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--runs", type=int, default=7)
    options = parser.parse_args()
    if options.large:
        for name in list(MODELS)[: 1 + MCLAUGHLIN.exists()]:
            model = MODELS[name](20)
            compare(name, model, study_of(model), options.runs)
    else:
        project = project_for(GOLD, Progress())
        compare("gold", project.sources[0].model, project.current.study, options.runs)
