"""Time `ultimate_pit` and `nested_pits` against PyMineFlow, from arrays in memory to the pit.

    python tests/benchmarks/pits.py [--runs 3] [--nested] [CASE ...]

Both sides get the same int64 values and take turns. Set-up is timed and compilation is not.
"""

import argparse
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np
import pymineflow

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.pits import nested_pits, ultimate_pit
from mineplan_gui.progress import Progress
from mineplan_gui.solver.pattern import slope_pattern

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
SLOPE = 45
PERCENTAGES = np.arange(30, 201, 2)


def read_case(folder):
    """Values in thousandths, and the block size."""
    model = read_model(read_study(folder / "study.toml").model, folder, Progress())
    values = model.on_grid(model.values.mean(axis=0)).reshape(model.grid.shape)
    return np.rint(values * 1000).astype(np.int64), model.grid.size


def our_pit(values, size, benches):
    return ultimate_pit(values, size, SLOPE, benches).ravel()


def peer_pit(values, size, benches):
    """The peer's low-level entry for a full grid, which needs no coordinates."""
    pit = pymineflow.Pit(
        *values.shape[::-1],
        values.ravel(),
        pattern="minsearch",
        slope_deg=SLOPE,
        n_benches=benches or len(values),
        block_size=size,
    )
    return pit.solve()[0]


def our_shells(values, size, benches):
    return nested_pits(values, PERCENTAGES / 100, size, SLOPE, benches).ravel()


def peer_shells(values, size, benches, indices):
    iz, iy, ix = indices
    model = pymineflow.PitModel(
        ix=ix, iy=iy, iz=iz, block_size=size, slopes=SLOPE, n_benches=benches
    )

    def scenario(step, rows):
        chosen = values.ravel() if rows is None else values.ravel()[rows]
        return chosen * np.where(chosen > 0, PERCENTAGES[step], 100)

    return model.nested_pit_numbers(scenario, len(PERCENTAGES))[0]


def race(ours, peer, arguments, runs):
    """The median seconds of each side, whose answers must agree in every cell."""
    seconds = {ours: [], peer: []}
    for _ in range(runs):
        slope_pattern.cache_clear()
        answers = []
        for side, times in seconds.items():
            start = time.perf_counter()
            answers.append(side(*arguments))
            times.append(time.perf_counter() - start)
        if differing := np.count_nonzero(answers[0] != answers[1]):
            raise SystemExit(f"The answers differ in {differing:,} cells.")
    return [statistics.median(times) for times in seconds.values()]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=["copper", "copper-pipe", "mclaughlin"])
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder of the cases")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--nested", action="store_true", help="86 shells instead of one pit")
    options = parser.parse_args()
    if not options.cases.is_dir():
        parser.error(f"{options.cases} is missing. Name the folder of the cases with --cases.")

    our_shells(np.array([[[5]], [[-1]]]), (1, 1, 1), None)
    print("| Model | Pattern | Mineplan, s | PyMineFlow, s | Ratio |\n|---|---|--:|--:|--:|")
    for name in options.names:
        values, size = read_case(options.cases / name)
        sides = our_pit, peer_pit
        if options.nested:
            indices = np.indices(values.shape).reshape(3, -1)
            sides = our_shells, partial(peer_shells, indices=indices)
        for pattern, benches in [("8 benches", 8), ("full height", None)]:
            ours, peer = race(*sides, (values, size, benches), options.runs)
            row = f"| {name} | {pattern} | {ours:.2f} | {peer:.2f} | {peer / ours:.1f} |"
            print(row, flush=True)


if __name__ == "__main__":
    main()
