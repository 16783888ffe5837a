"""A whole study after reading: what more realizations cost in time and memory.

python tests/benchmarks/study.py [--large] [--runs N]
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy.ndimage import zoom

sys.path.insert(0, str(Path(__file__).parents[2]))
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from tests.planning.building import deposit, planned, study_of
from tests.shared_data import SHARED

MCLAUGHLIN = SHARED / "cases" / "mclaughlin" / "study.toml"


def smooth_noise(random, shape, coarseness):
    coarse = random.standard_normal([n // coarseness + 2 for n in shape]).astype(np.float32)
    return zoom(coarse, coarseness, order=1)[: shape[0], : shape[1], : shape[2]].ravel()


def scatter(random, count, realizations):
    """Lognormal factors with a mean of one; a row at a time, to keep the peak low."""
    factors = np.ones((realizations, count))
    for row in factors if realizations > 1 else ():
        row[:] = random.lognormal(-0.125, 0.5, count)
    return factors


def generated(count, realizations):
    """A synthetic gold deposit in which a tenth of the cells is mineralised."""
    grid, random = Grid((0.0, 0.0, 0.0), (10.0, 10.0, 10.0), count), np.random.default_rng(1)
    z, y, x = np.ogrid[tuple(slice(0, 1, n * 1j) for n in grid.shape)]
    nearness = -((x - 0.5) ** 2 / 0.09 + (y - 0.5) ** 2 / 0.12 + (z - 0.55) ** 2 / 0.2).ravel()
    nearness += 0.35 * smooth_noise(random, grid.shape, 8)
    listed = np.flatnonzero(nearness > np.quantile(nearness, 0.9))
    mean = np.exp(1.3 * (nearness[listed] - nearness[listed].mean())) * 1.15
    grades = scatter(random, len(listed), realizations)
    grades *= mean
    cells = grid.cell_count
    return BlockModel(grid, np.ones(cells, bool), np.full(cells, 2700.0), listed, {"au": grades})


def mclaughlin(realizations):
    """Its paying blocks' values, scattered."""
    from dataclasses import replace

    from mineplan_gui.project.opening import project_for

    model = project_for(MCLAUGHLIN, Progress()).sources[0].model
    pays = np.flatnonzero(model.values[0] > 0)
    values = np.tile(model.values[0], (realizations, 1))
    values[:, pays] *= scatter(np.random.default_rng(1), len(pays), realizations)
    return replace(model, values=values)


MODELS = {
    "generated, 2.8 M cells": lambda realizations: generated((140, 296, 68), realizations),
    "mclaughlin": mclaughlin,
    "generated, 16 M cells": lambda realizations: generated((400, 400, 100), realizations),
}


def measure(name, realizations):
    planned(deposit(), schedule={"mining_capacity": 5e4}, shells={"engine": "pseudoflow"})
    model = MODELS[name](realizations)
    tonnes = model.tonnes.sum()
    study = study_of(
        model,
        schedule={"mining_capacity": tonnes / 60},
        economics={"processes": {"mill": {"capacity": tonnes / 300}}},
    )
    started = time.perf_counter()
    result = design_both(Mine.of(model, study), Progress())
    seconds = time.perf_counter() - started
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    return seconds, peak_gb, int(result.stochastic.phase_blocks.sum())


def compare(name, few, many, runs):
    found = {few: [], many: []}
    for _ in range(runs):
        for realizations, figures in found.items():
            command = [sys.executable, __file__, "--one", name, str(realizations)]
            figures.append(json.loads(subprocess.check_output(command)))
    medians = {n: list(map(statistics.median, zip(*f, strict=True))) for n, f in found.items()}
    for realizations, (seconds, peak_gb, blocks) in medians.items():
        figures = f"{seconds:.1f} s, {peak_gb:.2f} GB, pit of {blocks:,.0f} blocks"
        print(f"{name}, {realizations} realizations: {figures}")
    print(f"  ratio of times: {medians[many][0] / medians[few][0]:.2f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.one:
        print(json.dumps(measure(options.one[0], int(options.one[1]))))
    elif options.large:
        compare("generated, 16 M cells", 10, 100, options.runs)
    else:
        for name in list(MODELS)[: 1 + MCLAUGHLIN.exists()]:
            compare(name, 1, 50, options.runs)
