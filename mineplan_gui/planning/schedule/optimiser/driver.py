"""The npv and balanced methods, from a design's benches to its schedule."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.planning.schedule.optimiser.bench_precedence import BenchPrecedence, slope_needs
from mineplan_gui.planning.schedule.optimiser.objective import Objective, SchedulingProblem
from mineplan_gui.planning.schedule.optimiser.search import Clock, search
from mineplan_gui.planning.schedule.optimiser.violations import describe_shortfalls
from mineplan_gui.planning.schedule.plan import ForecastBenches, Plan, Schedule
from mineplan_gui.progress import Progress

_WIDE = 10  # times the gap at which the search stops


def optimise_schedule(
    mine: Mine,
    benches: ForecastBenches,
    calendar: Calendar,
    start: Schedule | None,
    name: DesignName,
    progress: Progress,
) -> Schedule:
    """`start` is the sequential schedule, if that keeps the limits."""
    settings, plain = mine.study.schedule, start.mined() if start else None
    clock = Clock(settings.time_limit, progress, f"Scheduling the {name} design")
    clock.report()
    slopes = slope_needs(benches, mine.constraints.precedence, progress)
    needs = BenchPrecedence.of(benches, slopes, settings)
    problem = SchedulingProblem(benches, needs, calendar, settings.max_benches)
    objective = Objective.npv if settings.method == "npv" else Objective.balance
    found = search(problem, objective, plain, clock)
    best = found.schedules[-1]
    remarks: list[str] = []

    def mean_npv(mined: Floats) -> float:
        plan = Plan(mine.orebody, benches, Schedule.of_mined(benches, mined), calendar)
        return float(np.mean([value.npv for value in value_in_realizations(plan, progress)]))

    if settings.method == "balanced":
        remarks += describe_shortfalls(problem, best, slopes, settings)
    elif name == "stochastic" and mine.model.realizations > 1:
        # The search knows nothing of overflow, so its best need not be best in the realizations.
        best = max([*found.schedules[::-1], *([] if plain is None else [plain])], key=mean_npv)
    gap = found.gap(found.schedules[-1])
    if gap is None or (gap > _WIDE * found.objective.small_gap and not clock.left):
        remarks.append(
            "keeps every limit, but may be far from the best: the search did not finish. Raise "
            "schedule.time_limit, or use fewer phases or longer periods."
        )
    warnings = tuple(f"The {name} design's schedule {remark}" for remark in remarks)
    return replace(Schedule.of_mined(benches, best), gap=found.gap(best), warnings=warnings)
