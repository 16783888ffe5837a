"""A searched schedule, from a design's benches to the schedule with its policy and its gap."""

from dataclasses import replace
from functools import partial
from typing import Final

import numpy as np

from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import believed_realizations
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.planning.schedule.optimiser.annealer import Annealer, Found
from mineplan_gui.planning.schedule.optimiser.bench_precedence import BenchPrecedence, slope_needs
from mineplan_gui.planning.schedule.optimiser.ladder import ladder_of
from mineplan_gui.planning.schedule.optimiser.ore_classes import OreClasses, sample_of
from mineplan_gui.planning.schedule.optimiser.problem import ROUNDING, SchedulingProblem
from mineplan_gui.planning.schedule.optimiser.search import Search
from mineplan_gui.planning.schedule.plan import ForecastBenches, Plan, Schedule
from mineplan_gui.progress import Progress

_CLOSE = 0.002  # of the NPV: the classes of ore cannot tell plans apart that differ by less
_GAP_OF: Final = (("NPV", "NPV before tax"), ("NPV before closure", "NPV before closure and tax"))


def search_for_schedule(
    mine: Mine, benches: ForecastBenches, plain: Plan, name: DesignName, progress: Progress
) -> Schedule:
    """On the realizations that the design's own planner believes, from the `plain` schedule."""
    assert plain.schedule is not None
    whose = f" the {name} design" * (mine.model.realizations > 1)
    settings, stage = mine.study.schedule, f"Scheduling{whose}"
    progress.report(stage)
    if settings.method == "sequential":
        needs = BenchPrecedence.in_sequence(benches)
    else:
        slopes = slope_needs(benches, mine.constraints.precedence, progress)
        needs = BenchPrecedence.of(benches, slopes, settings)
    problem = SchedulingProblem(benches, needs, plain.rules, settings)
    believed = believed_realizations(mine.model, name)
    sample = sample_of(plain, believed, progress)
    annealer = Annealer(
        problem, OreClasses.of(plain, believed, sample, progress), plain.schedule.mined()
    )
    ladder = partial(ladder_of, plain, believed, sample, progress=progress)
    search = Search(problem, annealer, ladder, progress, stage)
    search.run()

    def true_npv(found: Found) -> tuple[float, float]:
        """After closure and tax; and before them, as the search and its bound count it."""
        values = value_in_realizations(plain.on(found.schedule(problem)), progress, believed)
        npv = float(np.mean([each.npv for each in values]))
        return npv, npv + float(np.mean([each.closure_and_tax for each in values]))

    economics, best, rivals = mine.study.economics, search.best, [search.best]
    # The search and the bound take stock to earn what its parts would.
    is_mixed = economics.mixing_matters
    is_rough = is_mixed or economics.tax.rate or economics.closure_cost
    if settings.method != "balanced":
        rivals += [
            start
            for start in search.starts
            if start is not best
            and start.broken <= best.broken
            and (is_rough or start.merit > best.merit - _CLOSE)
        ]
    bound = np.inf if is_mixed else search.bound
    npvs = list(map(true_npv, rivals)) if len(rivals) > 1 or bound < np.inf else [(0.0, 0.0)]
    best, (_, npv) = rivals[npvs.index(max(npvs))], max(npvs)
    gap = None
    if bound < np.inf and (npv or bound < ROUNDING):
        gap = excess if (excess := (bound - npv) / abs(npv or 1.0)) > 1e-8 else 0.0
    return replace(
        best.schedule(problem),
        gap=gap,
        gap_of=_GAP_OF[bool(economics.closure_cost)][bool(economics.tax.rate)],
        warnings=_about(search, name, settings.method),
    )


def _about(search: Search, name: DesignName, method: str) -> tuple[str, ...]:
    if search.is_cut_short:
        remark = (
            "may be far from the best, and may differ on the next run: the search ran out of time"
        )
    elif search.bound == np.inf and method == "npv":
        remark = "may be far from the best: it is too large to bound in the time allowed"
    else:
        return ()
    remedy = "Raise schedule.time_limit, or use fewer phases or longer periods."
    return (f"The {name} design's schedule {remark}. {remedy}",)
