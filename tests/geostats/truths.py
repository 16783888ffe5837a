"""Synthetic deposits whose every grade is known, drilled unevenly, and how to score on them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import fft
from scipy.spatial.transform import Rotation

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.model.drillholes import DISTANCE_COLUMN
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import validate

STEP = 2.5  # m between the points of a truth
BLOCK = (15, 15, 10)
COUNT = (24, 24, 10)


def gaussian_field(rng, ranges, nugget=0.0, angles=(0, 0, 0), shape="spherical", count=COUNT):
    """[z, y, x] at points, by filtering white noise. It shares no code with the simulation."""
    sides = (np.multiply(count, BLOCK) / STEP).astype(int)[::-1]
    padded = [fft.next_fast_len(int(side + max(ranges) / STEP), real=True) for side in sides]
    z, y, x = np.meshgrid(
        *(fft.fftfreq(n, 1 / n) * STEP for n in padded), indexing="ij", sparse=True
    )
    axes = Rotation.from_euler("zxy", angles, degrees=True).as_matrix() / np.array(ranges)[:, None]
    lag = np.sqrt(sum((a * x + b * y + c * z).astype(np.float32) ** 2 for a, b, c in axes))
    covariance = np.exp(-3 * lag)
    if shape == "spherical":
        covariance = np.where(lag < 1, 1 - 1.5 * lag + 0.5 * lag**3, 0)
    amplitude = np.sqrt(fft.rfftn(covariance).real.clip(0))
    field = fft.irfftn(amplitude * fft.rfftn(rng.standard_normal(padded, np.float32)), padded)
    field = field[: sides[0], : sides[1], : sides[2]].astype(float)
    return np.sqrt(1 - nugget) * field + np.sqrt(nugget) * rng.standard_normal(field.shape)


def block_means(points):
    x, y, z = (np.array(BLOCK) / STEP).astype(int)
    split = points.reshape(len(points) // z, z, -1, y, points.shape[2] // x, x)
    return split.mean(axis=(1, 3, 5)).ravel()


def drill(rng, grades, folder, holes=(45, 45)):
    """Vertical holes: some anywhere, and then more around the richest of those."""
    first = next(iter(grades.values()))
    depth, *plan = first.shape
    wide = rng.integers(0, plan, (holes[0], 2))
    richest = wide[np.argsort(-first[:, *wide.T].mean(axis=0))[: max(holes[0] // 5, 1)]]
    close = rng.choice(richest, holes[1]) + rng.normal(0, 25 / STEP, (holes[1], 2))
    places = np.unique(np.vstack([wide, close]).astype(int).clip(0, np.array(plan) - 1), axis=0)
    names = [f"DH{number}" for number in range(len(places))]
    y, x = (places.T + 0.5) * STEP
    collars = pd.DataFrame({"hole": names, "x": x, "y": y, "z": depth * STEP})
    tops = np.tile(np.arange(depth) * STEP, len(names))
    assays = pd.DataFrame({"hole": np.repeat(names, depth), "from": tops, "to": tops + STEP})
    for element, points in grades.items():
        assays[element] = points[::-1, *places.T].T.ravel()
    collars.to_csv(folder / "collars.csv", index=False)
    assays.to_csv(folder / "assays.csv", index=False)
    return {
        "drillholes": {
            "collars": "collars.csv",
            "assays": "assays.csv",
            "grades": {element: element for element in grades},
        },
        "density": 2.7,
        "grid": {
            "origin": [0, 0, 0],
            "size": BLOCK,
            "count": [
                int(n * STEP / size) for n, size in zip(first.shape[::-1], BLOCK, strict=True)
            ],
        },
    }


def simulated(data, folder, **simulation):
    data = data | {"simulation": data.get("simulation", {}) | simulation}
    return read_model(validate(ModelSettings, data), folder, Progress())


@dataclass
class Score:
    held: float  # the share of true block grades between P10 and P90
    mean: float  # simulated over true
    spread: float


def score(model, element, true_blocks):
    rows = np.isfinite(model.columns[DISTANCE_COLUMN])
    grades, truth = model.grades[element][:, rows], true_blocks[model.listed[rows]]
    low, high = np.percentile(grades, [10, 90], axis=0)
    held = np.mean((low <= truth) & (truth <= high))
    return Score(held, grades.mean() / truth.mean(), grades.std(axis=1).mean() / truth.std())


def walker_lake(samples_file, truth_file, folder, side):
    """Its study, and the true blocks. The samples take the truth's values, as a few differ."""
    truth = pd.read_csv(truth_file).pivot(index="Y", columns="X", values="V").to_numpy()
    x, y = np.loadtxt(samples_file, skiprows=8, usecols=(1, 2), dtype=int).T
    pd.DataFrame({"x": x, "y": y, "V": truth[y - 1, x - 1]}).to_csv(folder / "v.csv", index=False)
    count = [260 // side, 300 // side, 1]
    data = {
        "drillholes": {"samples": "v.csv", "grades": {"v": "V"}},
        "grid": {"origin": [0.5, 0.5, 0], "size": [side, side, 1], "count": count},
    }
    return data, truth.reshape(count[1], side, count[0], side).mean(axis=(1, 3)).ravel()
