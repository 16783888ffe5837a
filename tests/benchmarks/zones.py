"""Time one pit with slope zones against one with a single slope, both over the full height.

python tests/benchmarks/zones.py [--runs 3] [MODEL]
"""

import argparse
from functools import partial

import numpy as np
from models import SLOPE, load, race, smooth_field

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.slope_audit import zoned_slope_breaches
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence


def layouts(shape):
    """Synthetic zones: each cell's, and each zone's angles by azimuth."""
    z, y, x = np.indices(shape, sparse=True)
    plain = tuple(((0, angle),) for angle in (50, 45, 38))
    turning = tuple(((0, a), (120, a + 5), (240, a - 3)) for a in (48, 44, 40, 36))
    patches = smooth_field(shape, 12, np.random.default_rng(0))
    return {
        "3 ranges of elevation": (np.broadcast_to(z * 3 // shape[0], shape), plain),
        "4 sectors, angles by azimuth": (
            np.broadcast_to(y * 2 // shape[1] * 2 + x * 2 // shape[2], shape),
            turning,
        ),
        "3 rock types in patches": (np.digitize(patches, [-0.43, 0.43]), plain),
    }


def pit(values, size, zone_of_cell, angles):
    cones = SlopePrecedence(values.shape, slope_pattern(values.shape, size, angles), zone_of_cell)
    ring = cones.candidates(values > 0, values != 0)
    mined = np.zeros(values.shape, bool)
    mined.flat[ring] = Solver(cones, "pseudoflow", Progress()).best(ring, values.ravel()[ring])
    return mined


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("name", nargs="?", default="mclaughlin")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    values, size = load(options.name)
    uniform = partial(pit, values, size, None, (((0, SLOPE),),))
    print("| Zones | One slope, s | Zoned, s | Ratio | Breaches |\n|---|--:|--:|--:|--:|")
    for name, (zone_of_cell, angles) in layouts(values.shape).items():
        zoned = partial(pit, values, size, zone_of_cell, angles)
        breaches = zoned_slope_breaches(zoned(), values != 0, size, angles, zone_of_cell)
        one, several = race([uniform, zoned], options.runs, same=False)
        print(
            f"| {name} | {one:.2f} | {several:.2f} | {several / one:.1f} | {breaches} |", flush=True
        )
