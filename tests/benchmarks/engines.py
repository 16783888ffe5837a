"""Time 86 shells by Lerchs-Grossmann against pseudoflow, with full-height slopes.

python tests/benchmarks/engines.py [--runs 3] [MODEL ...]
"""

import argparse

import numpy as np
from models import PERCENTAGES, REAL, SLOPE, load, race

from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver, quick_engine
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence


def compare(grid, size, runs):
    precedence = SlopePrecedence(grid.shape, slope_pattern(grid.shape, size, (((0, SLOPE),),)))
    ring = precedence.candidates(grid > 0, grid != 0)
    values = grid.ravel()[ring]

    def values_at(step, places):
        return values[places] * np.where(values[places] > 0, PERCENTAGES[step - 1], 100)

    def shells(engine):
        solver = Solver(precedence, engine, Progress())
        return lambda: solver.nested(ring, len(PERCENTAGES), values_at, "")

    flow, trees = race([shells("pseudoflow"), shells("lg")], runs)
    choice = quick_engine(precedence, len(ring))
    return f"{len(ring):,} | {flow:.2f} | {trees:.2f} | {trees / flow:.1f} | {choice}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", default=[*REAL, "synthetic"])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    compare(np.array([[[5]], [[-1]]]), (1, 1, 1), 1)
    print("| Model | Candidate cells | Pseudoflow, s | LG, s | Ratio | `auto` |")
    print("|---|--:|--:|--:|--:|---|")
    for name in options.names:
        print(f"| {name} | {compare(*load(name), options.runs)} |", flush=True)
