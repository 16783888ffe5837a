"""From the conventional forecast to the stochastic one, in three parts that add up."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.planning.comparison import npv_contest, value_contest
from mineplan_gui.planning.economics.block_values import Valuation
from mineplan_gui.planning.result import Design, Result
from mineplan_gui.planning.schedule.sequential import Calendar


class Bridge(NamedTuple):
    """In NPV where there is a schedule, and otherwise undiscounted.

    `valuation` is the conventional plan on the realizations, less the same plan on mean grades.
    `pit_limit` is the rock that only the stochastic pit takes, less what only the conventional
    one does, each discounted from when it is mined. `timing` is all the rest.
    """

    conventional: float
    valuation: float
    pit_limit: float
    timing: float
    stochastic: float


def bridge(result: Result) -> Bridge:
    contest = npv_contest(result) or value_contest(result)
    forecast, same = contest.read("forecast"), contest.read("same")
    ours, theirs = result.stochastic, result.conventional
    pit_limit = _worth_of_extra(result, ours, theirs) - _worth_of_extra(result, theirs, ours)
    return Bridge(
        forecast.conventional,
        same.conventional - forecast.conventional,
        pit_limit,
        same.stochastic - same.conventional - pit_limit,
        same.stochastic,
    )


def _worth_of_extra(result: Result, design: Design, other: Design) -> float:
    model, calendar = result.model, Calendar.of(result.study)
    cells = np.flatnonzero((design.phase > 0) & (other.phase == 0))
    blocks = Valuation(model, result.study.economics, cells)
    discounts = np.ones(len(cells))
    if calendar and design.period is not None:
        discounts = calendar.discounts[design.period[cells] - 1].astype(float)
    cases = range(model.realizations)
    return float(np.mean([blocks.appraise(case).values @ discounts for case in cases]))
