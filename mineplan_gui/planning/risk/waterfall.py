"""From the conventional forecast to the stochastic one, in three parts that add up."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.planning.comparison import compare_npvs, compare_values
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.planning.schedule.plan import Benches, Plan, Schedule
from mineplan_gui.progress import Progress


class Waterfall(NamedTuple):
    """The steps between the two forecasts: in NPV where there is a schedule, or else undiscounted.

    `valuation` is the conventional plan on the realizations, less the same plan on mean grades.
    `pit_limit` is the rock that only the stochastic pit takes, less what only the conventional
    one does, each discounted from when it is mined. `timing` is all the rest.
    """

    conventional: float
    valuation: float
    pit_limit: float
    timing: float
    stochastic: float


def waterfall(result: Result) -> Waterfall:
    comparison = compare_npvs(result) or compare_values(result)
    forecast, same = comparison.read("forecast"), comparison.read("same")
    mine, designs = Mine.of(result.model, result.study), (result.stochastic, result.conventional)
    pit_limit = _worth_of_extra(mine, *designs) - _worth_of_extra(mine, *designs[::-1])
    return Waterfall(
        forecast.conventional,
        same.conventional - forecast.conventional,
        pit_limit,
        same.stochastic - same.conventional - pit_limit,
        same.stochastic,
    )


def _worth_of_extra(mine: Mine, design: Design, other: Design) -> float:
    """The rock that only this design takes, as a plan of its own: mined when the design mines it,
    with no capacity to share and no overheads, which `timing` bears.
    """
    when = design.phase if design.period is None else design.period
    benches = Benches.of(mine, np.where(other.phase == 0, when, 0))
    plan, count = Plan(mine.orebody, benches, None, None), len(benches)
    if count and (calendar := Calendar.of(mine.study)):
        schedule = Schedule.of(benches, np.arange(count), benches.phase + 1, np.ones(count))
        plan = Plan(mine.orebody, benches, schedule, calendar.only_discounting())
    values = value_in_realizations(plan, Progress())
    return float(
        np.mean([each.npv if plan.calendar else each.phases.cash.sum() for each in values])
    )
