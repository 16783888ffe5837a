"""The benchmarks' models: the shared cases, and a synthetic one of 16 million cells."""

import statistics
import time
from pathlib import Path

import numpy as np
from scipy import ndimage

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
REAL = ["copper", "copper-pipe", "mclaughlin"]
SLOPE = 45
PERCENTAGES = np.arange(30, 201, 2)


def load(name):
    """Whole values [z, y, x], and the block size."""
    if name == "synthetic":
        return synthetic(), (10.0, 10.0, 10.0)
    folder = CASES / name
    if not folder.is_dir():
        raise SystemExit(f"{folder} is missing. Only the model named synthetic runs without it.")
    model = read_model(read_study(folder / "study.toml").model, folder, Progress())
    values = model.on_grid(model.values.mean(axis=0)).reshape(model.grid.shape)
    return np.rint(values * 1000).astype(np.int64), model.grid.size


def smooth_field(shape, cells_per_wave, random):
    """Noise of mean 0 and deviation 1 that varies over about this many cells."""
    coarse = random.standard_normal([count // cells_per_wave + 3 for count in shape], np.float32)
    field = ndimage.zoom(coarse, np.divide(shape, coarse.shape), order=1)
    return (field - field.mean()) / field.std()


def synthetic(shape=(100, 400, 400)):
    """Patchy ore in a tenth of the cells, richest toward the middle, under rolling ground."""
    random = np.random.default_rng(16)
    z, y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij", sparse=True)
    richness = smooth_field(shape, 25, random) - 9 * (x**2 + y**2) - 2 * z**2
    edge = np.quantile(richness, 0.9)
    grade = np.maximum(richness - edge, 0) * 0.5 * random.lognormal(0, 0.6, shape)
    values = np.rint(np.maximum(grade * 30 - 12, 0) * 1000 - 2500).astype(np.int64)
    return values * (z < 0.8 + 0.06 * smooth_field(shape[1:], 60, random))


def race(sides, runs, same=True):
    """The median seconds of each side. They take turns, and must agree in every cell."""
    seconds = [[] for _ in sides]
    for _ in range(runs):
        answers = []
        for side, times in zip(sides, seconds, strict=True):
            start = time.perf_counter()
            answers.append(side())
            times.append(time.perf_counter() - start)
        if same and (differing := np.count_nonzero(answers[0] != answers[1])):
            raise SystemExit(f"The answers differ in {differing:,} cells.")
    return [statistics.median(times) for times in seconds]
