"""The search for phases: its time, NPV and steadiness, beside those of an earlier commit.

    python tests/benchmarks/phases.py [--against 610fad7] [--seeds 1] [speed | mirrors | marvin ...]

Each commit runs the same study files in a process of its own, from the file to the result. A
time for speed is the least of three runs, of which the first also compiles and loads the kernels.
With more seeds than the product's one, today's mirror images are run again for each.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from models import CASES

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.planning.phases.mining_width import narrow_tonnes, piece_counts, square_of
from mineplan_gui.progress import Progress

ROOT = Path(__file__).resolve().parents[2]
FOR_NPV = 'sizing = "npv"\nfinal_pit = "npv"\n'
WIDTHS = {"gold": 45, "copper-creek": 60}
RUNS = 3
RUNNER = """
import json, os, sys, time, numpy, mineplan_gui
if seed := int(os.environ["SEED"]):
    from mineplan_gui.planning.phases import cones
    cones._SEED = seed
for study in sys.argv[1:]:
    start = time.perf_counter()
    result = mineplan_gui.run_study(study)
    seconds, designs = time.perf_counter() - start, result.summary()["designs"]
    numpy.savez(study, **{name: getattr(result, name).phase for name in designs})
    print(json.dumps([seconds, {name: each["npv"] for name, each in designs.items()}]))
"""


def study_file(folder, case, phases, schedule="", mirror=(False, False)):
    source = CASES / case / "study.toml"
    settings = read_study(source).model
    model, name = source.parent / settings.path, f"{case}-{len(list(folder.iterdir()))}"
    if any(mirror):
        blocks, grid = pd.read_csv(model), settings.grid
        for axis in np.flatnonzero(mirror):
            ends = 2 * grid.origin[axis] + grid.size[axis] * grid.count[axis]
            blocks["xy"[axis]] = ends - blocks["xy"[axis]]
        blocks.to_csv(model := folder / f"{name}.csv", index=False)
    text = source.read_text().replace(f'"{settings.path}"', json.dumps(str(model)))
    text = text.replace("[phases]\n", f"[phases]\n{phases}\n")
    (path := folder / f"{name}.toml").write_text(
        text.replace("[schedule]\n", f"[schedule]\n{schedule}\n")
    )
    return path


def mineable(folder, case, mirror=(False, False)):
    return study_file(folder, case, f"{FOR_NPV}min_width = {WIDTHS[case]}", mirror=mirror)


def measured(code, studies, unmeasured=0, seed=0):
    """For each study: its seconds, the gain in mean NPV, and a row of a table."""
    lines = subprocess.run(
        [sys.executable, "-c", RUNNER, *studies[:unmeasured], *studies],
        cwd=code,
        env=os.environ | {"PYTHONPATH": str(code), "SEED": str(seed)},
        check=True,
        stdout=subprocess.PIPE,
    ).stdout.splitlines()[unmeasured:]
    for path, (seconds, npvs) in zip(studies, map(json.loads, lines), strict=True):
        study, phases = read_study(path), np.load(f"{path}.npz")
        model = read_model(study.model, path.parent, Progress())
        square = square_of(model.grid, study.phases.min_width)
        narrow = [
            100 * narrow_tonnes(model, each, square).sum() / model.tonnes[each > 0].sum()
            for each in phases.values()
        ]
        stochastic, conventional = npvs["stochastic"], npvs["conventional"]
        gain = 100 * (stochastic["mean"] / conventional["mean"] - 1)
        cells = (
            f"{seconds:.1f} s",
            f"NPV {stochastic['mean']:,.0f}, {conventional['mean']:,.0f}",
            f"conventional e-type {conventional['etype'] / 1e6:.1f} M",
            f"gain {gain:.2f} %",
            f"narrow {narrow[0]:.2f}, {narrow[1]:.2f} %",
            f"pieces {[int(piece_counts(model.grid, each).sum()) for each in phases.values()]}",
        )
        yield seconds, gain, " | ".join(cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["speed", "mirrors", "marvin"])
    parser.add_argument("--against", default="610fad7", help='a commit, or "" for none')
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder, commits = Path(temporary), {"now": ROOT}
        if options.against:
            archive = subprocess.check_output(["git", "archive", options.against], cwd=ROOT)
            commits[options.against] = folder / "earlier"
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder / "earlier", filter="data")
        if "speed" in options.parts:
            studies, times = [mineable(folder, case) for case in WIDTHS], []
            for name, code in commits.items():
                runs = list(measured(code, studies * RUNS))
                found = [min(runs[place :: len(studies)]) for place in range(len(studies))]
                times.append([seconds for seconds, _, _ in found])
                for case, (_, _, row) in zip(WIDTHS, found, strict=True):
                    print(f"{case}, {name}: {row}", flush=True)
            print("Times as fast:", np.divide(times[-1], times[0]).round(1))
        for case in WIDTHS if "mirrors" in options.parts else ():
            studies = [mineable(folder, case, each) for each in product((False, True), repeat=2)]
            others = [(f"seed {seed}", ROOT, seed) for seed in range(1, options.seeds)]
            for name, code, seed in [*((*each, 0) for each in commits.items()), *others]:
                _, gains, rows = zip(*measured(code, studies, seed=seed), strict=True)
                print(
                    f"{case} mirrored, {name}: gains span {np.ptp(gains):.2f} points",
                    *rows,
                    sep="\n  ",
                    flush=True,
                )
        if "marvin" in options.parts:
            cut_offs = 'cut_off = "break-even"', 'cut_off = "optimised"'
            studies = [study_file(folder, "marvin", 'sizing = "npv"', each) for each in cut_offs]
            for cut_off, (_, _, row) in zip(
                cut_offs, measured(ROOT, studies, len(studies)), strict=True
            ):
                print(f"marvin, {cut_off}: {row}")


if __name__ == "__main__":
    main()
