"""Direct block simulation beside boitata's, and how its time and memory grow with the blocks.

    python -m tests.benchmarks.simulation

Both get the same synthetic composites, variogram, points (eight a block), number of neighbours and
cores, and give 20 realizations of the blocks. boitata takes its quickest way, one shared path.
The growth is of the whole job, from the files of holes to a checked model. Times are the best of
three, but for the largest.
"""

import tempfile
import time
import tracemalloc
from pathlib import Path

import boitata
import numpy as np

from mineplan_gui.geostats import block_simulation
from mineplan_gui.geostats.block_simulation import BlockSimulation, ElementScore, internal_points
from mineplan_gui.geostats.kriging import Conditioning
from mineplan_gui.geostats.normal_scores import BackTransform, normal_scores
from mineplan_gui.model.drillholes import Variogram
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress
from tests.geostats import truths

REALIZATIONS = 20
NEIGHBOURS = block_simulation.COMPOSITES_USED + block_simulation.BLOCKS_USED


def best_of(work, runs=3):
    seconds = []
    for _ in range(runs):
        began = time.monotonic()
        found = work()
        seconds.append(time.monotonic() - began)
    return min(seconds), found


def ours(grid, samples):
    scores = normal_scores(samples.grades["cu"], samples.lengths, np.arange(len(samples)))
    variogram = Variogram(0.2, 0.8, (120, 120, 120), 0, (120, 120, 120))
    data = [Conditioning.of(variogram, samples.centres, scores, samples.hole)]
    points = internal_points(grid.sides, data, np.zeros((1, 3)))
    assert len(points) == 8
    run = BlockSimulation(grid, np.arange(grid.cell_count), data, points, REALIZATIONS, [1])
    element = ElementScore(np.ones(1), BackTransform.of(scores, samples.grades["cu"]))
    grades = np.empty((REALIZATIONS, grid.cell_count))
    for places, (drawn,) in run.run([element], Progress()):
        grades[:, places] = drawn.T
    return grades


def boitatas(grid, samples):
    variogram = boitata.Variogram([boitata.Structure("spherical", 0.8, 120)], nugget=0.2)
    simulation = boitata.SGS(variogram, boitata.Search(120, max_samples=NEIGHBOURS))
    simulation.fit(samples.centres, samples.grades["cu"])
    nodes = boitata.BlockModel(
        grid.origin, tuple(side / 2 for side in grid.size), tuple(2 * n for n in grid.count)
    )
    blocks = boitata.BlockModel(grid.origin, grid.size, grid.count)
    found = simulation.simulate(nodes, n=REALIZATIONS, seed=1, keep=True, blocks=blocks)
    return np.asarray(found.realizations)


def beside_boitata(samples):
    for count in ((50, 50, 15), (100, 100, 15)):
        grid = Grid((0, 0, 0), (15, 15, 10), count)
        (seconds, grades), (peers, theirs) = (
            best_of(lambda work=work, grid=grid: work(grid, samples)) for work in (ours, boitatas)
        )
        print(
            f"{8 * grid.cell_count:,} points: {seconds:.2f} s against {peers:.2f} s, "
            f"{peers / seconds:.1f} times as fast. Mean {grades.mean():.3f} against "
            f"{theirs.mean():.3f}; spread {grades.std():.3f} against {theirs.std():.3f}"
        )


def growth(data, folder):
    earlier = None
    for count in ((100, 100, 10), (250, 200, 20), (500, 500, 40)):
        size = (np.divide((1500, 1500, 150), count)).tolist()
        study = data | {"grid": {"origin": [0, 0, 0], "size": size, "count": count}}

        def job(study=study):
            return len(truths.simulated(study, folder, max_distance=500.0).listed)

        seconds, blocks = best_of(job, 3 if count[0] < 500 else 1)
        tracemalloc.start()
        job()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        times = (
            f" ({seconds / earlier[0]:.1f} and {megabytes / earlier[1]:.1f} times)"
            if earlier
            else ""
        )
        print(
            f"{blocks:,} blocks: {seconds:.1f} s, {megabytes:,.0f} MB of arrays{times}", flush=True
        )
        earlier = seconds, megabytes


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    field = truths.gaussian_field(rng, (120, 120, 120), 0.2, count=(100, 100, 15))
    with tempfile.TemporaryDirectory() as name:
        data = truths.drill(rng, {"cu": np.exp(0.7 * field)}, Path(name), (400, 100))
        beside_boitata(truths.simulated(data, Path(name), realizations=1).simulation.composites)
        growth(data, Path(name))
