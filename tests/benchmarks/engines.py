"""Time 86 shells by each engine, on models thinned to around the size where `auto` changes over.

python tests/benchmarks/engines.py
"""

import numpy as np
from pits import CASES, PERCENTAGES, SLOPE, race, read_case

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver, quick_engine
from mineplan_gui.solver.cones import Cones
from mineplan_gui.solver.pattern import slope_pattern

THINNED = [("copper-pipe", 3), ("mclaughlin", 2), ("copper", 1)]


def gold():
    """E-type values by revenue factor, as in the case's study."""
    folder = CASES / "gold"
    model = read_model(read_study(folder / "study.toml").model, folder, Progress())
    grades = model.on_grid(model.etype_grades["au"])

    def values(percentage, cells):
        margin = (percentage / 10 - 0.05) * 0.95 * grades[cells] - 9
        return model.tonnes[cells] * (np.maximum(margin, 0) - 1)

    return "gold", model.grid.shape, model.grid.size, values


def thinned(name, stride):
    grid, size = read_case(CASES / name)
    grid = grid[::stride, ::stride, ::stride]
    flat = grid.ravel()

    def values(percentage, cells):
        return flat[cells] * np.where(flat[cells] > 0, percentage, 100)

    return name if stride == 1 else f"{name}, 1 in {stride}", grid.shape, size, values


def compare(name, shape, size, values):
    precedence = Cones(shape, slope_pattern(shape, size, ((0, SLOPE),)))
    richest = values(PERCENTAGES[-1], slice(None))
    ring = precedence.candidates(richest > 0, richest != 0)

    def values_at(step, places):
        return values(PERCENTAGES[step - 1], ring[places])

    def shells(engine):
        solver = Solver(precedence, engine, Progress())
        return lambda: solver.nested(ring, len(PERCENTAGES), values_at, "")

    flow, trees = race(shells("pseudoflow"), shells("lg"), (), runs=3)
    choice = quick_engine(precedence, len(ring))
    print(f"| {name} | {len(ring):,} | {flow:.2f} | {trees:.2f} | {choice} |", flush=True)


if __name__ == "__main__":
    print("| Model | Candidate cells | Pseudoflow, s | LG, s | `auto` |\n|---|--:|--:|--:|---|")
    compare(*gold())
    for case in THINNED:
        compare(*thinned(*case))
