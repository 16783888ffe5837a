"""Conceptual designs of the real cases: what they keep, how long they take, and whether they pass
the check on their triangles. No peer chooses a ramp's route, so the times stand alone.

    python tests/benchmarks/designs.py [CASE ...]
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from mineplan_gui import run_study
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.phase_designs import design_phases
from mineplan_gui.planning.pit_design.reconciliation import DESIGN, SHELL, Reconciliation
from mineplan_gui.progress import Progress
from mineplan_gui.settings.pit_design import PitDesign
from tests.planning.pit_design.cones import Case, check
from tests.shared_data import case_study

BENCHES = PitDesign(bench_height=10, face_angle=70, berm_width=4.5, ramp_width=25)


def measure(name):
    result = run_study(case_study(name))
    mine = Mine.of(result.model, result.study.model_copy(update={"pit_design": BENCHES}))
    for design_name, design in result.designs.items():
        case, start = Case(mine, design.phase), time.perf_counter()
        pits = design_phases(case.place, design.phase, design_name, Progress())
        seconds = time.perf_counter() - start
        found = [
            Reconciliation.of(
                mine.orebody, (design.phase > 0) & (design.phase <= n), pit, Progress()
            )
            for n, pit in enumerate(pits, 1)
        ]
        rock = " ".join(f"{each.tonnes[DESIGN] / each.tonnes[SHELL] - 1:+.0%}" for each in found)
        etype = found[-1].value[0, DESIGN] / found[-1].value[0, SHELL]
        try:
            check(case, pits)
            verdict = "sound"
        except AssertionError as error:
            verdict = str(error)
        print(
            f"{name}, {design_name}: keeps {found[-1].value_kept:.1%} ({etype:.1%} on mean grades) "
            f"in {seconds:.0f} s; rock by phase {rock}; {len(pits[-1].ramps)} ramps; floors not "
            f"reached {[len(pit.unreached) for pit in pits]}; {verdict}",
            flush=True,
        )


if __name__ == "__main__":
    for each in sys.argv[1:] or ("gold", "marvin", "copper-creek"):
        measure(each)
