"""Simulations with fitted variograms, scored on true block grades.

    python -m tests.benchmarks.simulation_accuracy

Walker Lake is from the folder named shared. The synthetic truths are lognormal, of four kinds, with
seeds that no constant was chosen on. Each is drilled unevenly, once thinly and once twice as well.
"""

import tempfile
from dataclasses import astuple
from pathlib import Path

import numpy as np

from tests.geostats import truths
from tests.shared_data import SHARED

# The field's ranges, nugget, angles and shape; and the spread of the grade's logarithm.
KINDS = (
    (((120, 60, 30), 0.2, (30, 0, 0), "spherical"), 0.8),
    (((80, 80, 40), 0.1, (0, 0, 0), "exponential"), 0.6),
    (((150, 80, 40), 0.35, (60, 25, 10), "spherical"), 1.0),
    (((60, 60, 60), 0.0, (0, 0, 0), "spherical"), 0.7),
)
LIMITS = np.array([[0.73, 0.95, 0.85], [0.87, 1.05, 1.15]])


def walker_lake(folder):
    files = [SHARED / "drillholes/walker-lake" / n for n in ("walker.dat", "Exhaustive_set.csv")]
    for side in (5, 10, 20):
        data, truth = truths.walker_lake(*files, folder, side)
        for count in (20, 100):
            models = (
                truths.simulated(data, folder, realizations=count, seed=s) for s in range(1, 6)
            )
            scores = np.array([astuple(truths.score(model, "v", truth)) for model in models])
            spans = (f"{low:.3f} to {high:.3f}" for low, high in np.sort(scores, 0)[[0, -1]].T)
            print(f"Walker Lake, {side} m, {count} realizations, five seeds:", "; ".join(spans))


def synthetic(folder):
    scores = {(45, 45): [], (110, 70): []}
    for seed in range(100, 140):
        rng, (field, spread) = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
        grades = np.exp(spread * truths.gaussian_field(rng, *field))
        for holes, found in scores.items():
            data = truths.drill(rng, {"cu": grades}, folder, holes)
            model = truths.simulated(data, folder, realizations=100, max_distance=200.0)
            found.append(astuple(truths.score(model, "cu", truths.block_means(grades))))
    for holes, found in scores.items():
        meets = (LIMITS[0] <= found) & (found <= LIMITS[1])
        spans = (
            f"{m:.3f} ± {s:.3f}" for m, s in zip(np.mean(found, 0), np.std(found, 0), strict=True)
        )
        print(f"{len(found)} truths, {sum(holes)} holes:", "; ".join(spans))
        print(
            f"  within the limits: {meets.sum(axis=0)}, and {meets.all(axis=1).sum()} in all three"
        )


if __name__ == "__main__":
    print("Held by P10 to P90; mean over the true one; spread over the true one")
    with tempfile.TemporaryDirectory() as name:
        walker_lake(Path(name))
        synthetic(Path(name))
