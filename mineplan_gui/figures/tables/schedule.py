"""A design's schedule in words and tables."""

import math

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.tables.findings import tonnes_unit
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.tables.table import PERCENT, PLAIN, Column, Table, Unit
from mineplan_gui.figures.wording import titled
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.methods import is_searched
from mineplan_gui.planning.schedule.plan import Schedule
from mineplan_gui.planning.tables import schedule_frame
from mineplan_gui.settings.study import Study

_METHODS = {
    "sequential": "Phases are mined one after another, with no search for a better order.",
    "npv": "Several phases may be open at once, for the greatest NPV.",
    "balanced": "Several phases may be open at once, to keep the feed and the movement level.",
}


def method_sentence(study: Study) -> str:
    if study.schedule.method == "sequential" and is_searched(study):
        return "Phases are mined one after another, and the rate of mining is searched for."
    return _METHODS[study.schedule.method]


def gap_sentence(result: Result, name: DesignName) -> str:
    """How much more a schedule of the same phases might be worth. Empty if the order is fixed."""
    schedule, method = result.designs[name].schedule, result.study.schedule.method
    if schedule is None or method == "sequential":
        return ""
    if schedule.gap is None and result.study.economics.mixing_matters:
        return (
            "With stockpiles and a recovery curve, mass yield or penalty, the search cannot tell "
            "how much better a schedule might be."
        )
    if schedule.gap is None:
        return "The search ended before it could tell how much better a schedule might be."
    believed = "mean " if name == "stochastic" else "e-type "
    npv = believed * (result.model.realizations > 1 and schedule.gap_of != "balance")
    npv += schedule.gap_of
    if schedule.gap < 1e-6:
        return f"The {npv} is the best possible for these phases."
    percent = math.ceil(min(schedule.gap, 1e4) * 1e4) / 100  # rounded up, to stay true
    if method == "balanced" and schedule.gap_of not in ("balance", "NPV before overflow"):
        return f"No schedule of these phases, level or not, has over {percent:,g} % more {npv}."
    return f"The {npv} is within {percent:,g} % of the best possible for these phases."


def about_aims(result: Result) -> str:
    """What a planner would otherwise take for a fault of the schedules."""
    settings, economics, sentences = result.study.schedule, result.study.economics, []
    needs_feed = any(each.min_feed for each in economics.processes.values())
    if settings.method == "npv" and not needs_feed:
        sentences.append("An idle mill is allowed where it pays.")
    if settings.method == "npv" and result.model.realizations > 1:
        sentences.append(
            "The conventional plan is made on mean grades, so its mean NPV need not rise."
        )
    if result.study.stocks_little:
        sentences.append(
            "With a break-even cut-off, a stockpile takes only overflow and ore below a cut-off by "
            "hand. An optimised cut-off lets the mine dig ahead to fill it."
        )
    return " ".join(sentences)


def tonnes_by_phase(schedule: Schedule, grid: Grid) -> Floats:
    """[phase, period], with those that are idle or live on stock."""
    tonnes = schedule_frame(schedule, grid).groupby(["phase", "period"])["tonnes"].sum()
    periods = range(1, schedule.life + 1)
    return tonnes.unstack(fill_value=0).reindex(columns=periods, fill_value=0).to_numpy()


def movement_table(result: Result, name: DesignName) -> Table:
    title, schedule = titled(result, name, "tonnes by phase"), result.designs[name].schedule
    if schedule is None:
        return unscheduled(title, result, name)
    tonnes, unit = tonnes_by_phase(schedule, result.model.grid), tonnes_unit(result)
    tonnes = np.column_stack([tonnes, tonnes.sum(axis=1)])
    columns = [
        Column.of("Period", PLAIN, [*range(1, tonnes.shape[1]), "Total"]),
        *(Column.of(f"Phase {number}", unit, row) for number, row in enumerate(tonnes, 1)),
        Column.of("All phases", unit, tonnes.sum(axis=0)),
    ]
    note = f"{method_sentence(result.study)} {gap_sentence(result, name)}".strip()
    return Table(title, columns, note, has_total=True)


def timetable_table(result: Result, name: DesignName) -> Table:
    title, schedule = titled(result, name, "timetable"), result.designs[name].schedule
    if schedule is None:
        return unscheduled(title, result, name)
    grid, frame = result.model.grid, schedule_frame(schedule, result.model.grid)
    columns = [
        Column.of("Period", PLAIN, frame["period"]),
        Column.of("Phase", PLAIN, frame["phase"]),
        Column.of("Bench floor", Unit(grid.unit, 1), frame["floor"]),
        Column.of("Share of the bench", PERCENT, frame["share"]),
        Column.of("Rock", Unit("t"), frame["tonnes"]),
    ]
    return Table(title, columns)


def unscheduled(title: str, result: Result, name: DesignName) -> Table:
    return Table(title, [], NO_SCHEDULE if len(result.designs[name].phases) else "No pit pays.")
