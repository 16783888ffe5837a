"""How often cross-validation's 95 % interval holds the true gain, on a synthetic deposit.

python tests/benchmarks/intervals.py [--studies N] [--realizations N]

Each study draws its own realizations. The true gain is what the designs made on all of them earn
on 400 fresh ones. The plain interval, which takes the realizations' gains for independent, is
given beside it.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

sys.path.insert(0, str(Path(__file__).parents[2]))
from mineplan_gui.parallel.workers import Threads
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.risk.cross_validation import FIGURES, Gain, deal, run_trials
from mineplan_gui.progress import Progress
from tests.planning.building import model_of, study_of

SHAPE, FRESH, FOLDS = (6, 12, 14), 400, 5
SETTINGS = {
    "schedule": {"mining_capacity": 5e4},
    "economics": {"discount_rate": 0.1, "processes": {"mill": {"capacity": 1.5e4}}},
    "shells": {"factors": [0.4, 0.55, 0.7, 0.85, 1.0]},
    "phases": {"count": 2},
}


def realizations(random, count):
    """A lens of ore, times lognormal noise that is alike over a few blocks."""
    z, y, x = np.meshgrid(*((np.arange(n) + 0.5) / n for n in SHAPE), indexing="ij")
    lens = np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / 0.07 - (z - 0.5) ** 2 / 0.15)
    noise = gaussian_filter(random.standard_normal((count, *SHAPE)), (0, 1, 1.5, 1.5), mode="wrap")
    return 2.5 * lens * np.exp(0.7 * noise / noise.std() - 0.245)


def covered(seed, count):
    """[figure, (corrected, plain)]"""
    model = model_of({"au": realizations(np.random.default_rng(seed), count + FRESH)})
    _, sizes, trials = deal(count, FOLDS)
    splits = [trial[1:] for trial in trials if trial[0] == len(sizes) - 1]
    splits.append((np.arange(count), count + np.arange(FRESH)))
    study = study_of(model, **SETTINGS)
    *folds, fresh = run_trials(Mine.of(model, study), study, splits, Threads(1), Progress())
    for outcomes, truth in zip(np.concatenate(folds, axis=2), fresh, strict=True):
        gain = Gain.of(outcomes, FOLDS)
        error, reach = abs(gain.mean - (truth[0] - truth[1]).mean()), gain.high - gain.mean
        yield error <= reach, error <= reach / np.sqrt(1 + FOLDS / (FOLDS - 1))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--studies", type=int, default=200)
    parser.add_argument("--realizations", type=int, default=20)
    options = parser.parse_args()
    found = [list(covered(seed, options.realizations)) for seed in range(options.studies)]
    for figure, (corrected, plain) in zip(FIGURES, np.mean(found, axis=0), strict=True):
        print(f"{figure}: {corrected:.1%} covered; {plain:.1%} by the plain interval")
