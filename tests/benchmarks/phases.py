"""What each phase setting gives and costs, beside the usual design of the same case.

python tests/benchmarks/phases.py [case ...]
"""

import sys
import time
from pathlib import Path

from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.phases.mining_width import narrow_tonnes, square_of
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress

CASES = Path(__file__).resolve().parents[3] / "shared" / "cases"
FOR_NPV = [{"sizing": "npv"}, {"final_pit": "npv"}]
TRIALS = {"gold": (45.0, FOR_NPV), "marvin": (90.0, FOR_NPV), "mclaughlin": (45.0, [])}


def measure(case):
    width, others = TRIALS[case]
    study = read_study(CASES / case / "study.toml")
    model = read_model(study.model, CASES / case, Progress(), study.economics.mining_cost)
    design_both(Mine.of(model, study), Progress())  # loads the kernels
    usual = None
    for settings in ({}, {"min_width": width}, *others):
        changed = study.model_copy(update={"phases": study.phases.model_copy(update=settings)})
        start = time.process_time()
        result = design_both(Mine.of(model, changed), Progress())
        seconds = time.process_time() - start
        usual = usual or seconds
        print(f"{case} {settings}: {seconds:.1f} s of CPU, {seconds / usual:.1f} times the usual")
        for name, design in result.designs.items():
            tonnes = design.phases.tonnes
            narrow = narrow_tonnes(model, design.phase, square_of(model.grid, width))
            shares = tonnes / tonnes.mean()
            print(
                f"  {name:12}  NPV {design.npv.mean[0] / 1e6 if design.npv else 0:6.1f} M"
                f"  value {design.phases.cash.mean.sum() / 1e6:7.1f} M"
                f"  narrow at {width:g} m {narrow.sum() / tonnes.sum():5.1%}"
                f"  sizes {shares.min():.2f} to {shares.max():.2f}"
                f"  pieces {design.quality.pieces.sum()}",
                flush=True,
            )


if __name__ == "__main__":
    for case in sys.argv[1:] or TRIALS:
        measure(case)
