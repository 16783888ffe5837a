"""Time `ultimate_pit` and `nested_pits` against PyMineFlow, from arrays in memory to the pit.

    python tests/benchmarks/pits.py [--runs 3] [--nested | --memory] [MODEL ...]

Both sides get the same int64 values and take turns. Set-up is timed and compilation is not.
"""

import argparse
import multiprocessing
import re
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pymineflow
from models import PERCENTAGES, REAL, SLOPE, load, race

from mineplan_gui.pits import nested_pits, ultimate_pit

# It pays only at a later factor, so that every kernel is compiled.
TINY = np.array([[[2]], [[-1]]]), (1.0, 1.0, 1.0), None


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


def megabytes(side, values, size, benches):
    """How far one pit raises the resident memory of a fresh process. Linux only."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(file := Path(folder) / "values.npy", values)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(_growth, side, file, size, benches).result()


def _growth(side, file, size, benches):
    def status(name):
        return int(re.search(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[1])

    side(*TINY)
    values = np.load(file)
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = status("VmRSS")
    side(values, size, benches)
    return (status("VmHWM") - before) * 1024 / 1e6


def compare(values, size, benches, options):
    if options.memory:
        return [megabytes(side, values, size, benches) for side in (our_pit, peer_pit)]
    sides = our_pit, peer_pit
    if options.nested:
        sides = our_shells, partial(peer_shells, indices=np.indices(values.shape).reshape(3, -1))
    return race([partial(side, values, size, benches) for side in sides], options.runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[*REAL, "synthetic"])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--nested", action="store_true", help="86 shells instead of one pit")
    parser.add_argument("--memory", action="store_true", help="the peak memory of one pit")
    options = parser.parse_args()

    our_shells(*TINY)
    unit, digits = ("MB", 0) if options.memory else ("s", 2)
    print(f"| Model | Pattern | Mineplan, {unit} | PyMineFlow, {unit} | Ratio |")
    print("|---|---|--:|--:|--:|")
    ratios = {"8 benches": [], "full height": []}
    for name in options.names:
        values, size = load(name)
        for pattern, benches in zip(ratios, (8, None), strict=True):
            ours, peer = compare(values, size, benches, options)
            ratios[pattern].append(peer / ours)
            figures = f"{ours:.{digits}f} | {peer:.{digits}f} | {peer / ours:.1f}"
            print(f"| {name} | {pattern} | {figures} |", flush=True)
    for pattern, found in ratios.items():
        print(f"| geometric mean | {pattern} | | | {statistics.geometric_mean(found):.1f} |")


if __name__ == "__main__":
    main()
