"""The npv and balanced methods, from a design's units to its schedule."""

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.pit.constraints import precedence_of
from mineplan_gui.planning.result import DesignName
from mineplan_gui.planning.schedule.cash_flow import Ledger
from mineplan_gui.planning.schedule.optimiser.bench_precedence import Needs, slope_needs
from mineplan_gui.planning.schedule.optimiser.objective import Aim, Problem, mined_by, slices_of
from mineplan_gui.planning.schedule.optimiser.search import Clock, search
from mineplan_gui.planning.schedule.optimiser.violations import broken_limits, unfilled
from mineplan_gui.planning.schedule.sequential import Calendar, Sequenced, Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

_WIDE = 10  # times the gap at which the search stops


def optimised(
    model: BlockModel,
    study: Study,
    units: Units,
    calendar: Calendar,
    name: DesignName,
    progress: Progress,
) -> Sequenced:
    settings, slices = study.schedule, calendar.slices(units.loads)
    clock = Clock(settings.time_limit, progress, f"Scheduling the {name} design")
    clock.report()
    slopes = slope_needs(units, precedence_of(model, study.slopes), progress)
    problem = Problem(units, Needs.of(units, slopes, settings), calendar, settings.max_benches)
    plain = None if broken_limits(units, slices, settings) else mined_by(slices)
    found = search(problem, Aim.npv if settings.method == "npv" else Aim.balance, plain, clock)
    best = found.schedules[-1]
    remarks: list[str] = []

    def mean_npv(mined: Floats) -> float:
        ledger = Ledger(model, study.economics, units, slices_of(mined), calendar)
        periods = ledger.accounts(progress)[1]
        return float(periods.discounted.mean.sum()) if periods and periods.discounted else -np.inf

    if settings.method == "balanced":
        remarks += unfilled(problem, best, slopes, settings)
    elif name == "stochastic" and model.realizations > 1:
        # The search knows nothing of overflow, so its best need not be best in the realizations.
        best = max([*found.schedules[::-1], *([] if plain is None else [plain])], key=mean_npv)
    gap = found.gap(found.schedules[-1])
    if gap is None or (gap > _WIDE * found.aim.small_gap and not clock.left):
        remarks.append(
            "keeps every limit, but may be far from the best: the search did not finish. Raise "
            "schedule.time_limit, or use fewer phases or longer periods."
        )
    cautions = tuple(f"The {name} design's schedule {remark}" for remark in remarks)
    return Sequenced(slices_of(best), found.gap(best), cautions)
