"""A design's schedule in words and tables."""

import math

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.tables.findings import tonnes_unit
from mineplan_gui.figures.tables.results import NO_SCHEDULE, Statistic
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.plan import Schedule
from mineplan_gui.planning.tables import accounts_frame, schedule_frame

METHODS = {
    "sequential": "Phases are mined one after another, with no search for a better order.",
    "npv": "Several phases may be open at once, for the greatest NPV.",
    "balanced": "Several phases may be open at once, to keep the mill full and movement level.",
}


def gap_sentence(result: Result, name: DesignName) -> str:
    """How much better a schedule of the same phases might be. Empty where nothing was sought."""
    schedule, method = result.designs[name].schedule, result.study.schedule.method
    if schedule is None or method == "sequential":
        return ""
    if schedule.gap is None:
        return "The search ended before it could tell how much better a schedule might be."
    npv = "NPV before overflow" if name == "stochastic" else "E-type NPV"
    aim = "Balance" if method == "balanced" else npv if result.model.realizations > 1 else "NPV"
    if schedule.gap < 1e-6:
        return f"{aim} is the best possible for these phases."
    percent = math.ceil(min(schedule.gap, 1e4) * 1e4) / 100  # rounded up, to stay true
    return f"{aim} is within {percent:,g} % of the best possible for these phases."


def about_aims(result: Result) -> str:
    """What a planner would otherwise take for a fault of the optimised schedules."""
    method = result.study.schedule.method
    if method == "balanced" and any(
        d.schedule and d.schedule.warnings for d in result.designs.values()
    ):
        return "The Notes say what limits the balance."
    if method != "npv":
        return ""
    words = "An idle mill is allowed where it pays."
    if result.model.realizations > 1:
        words += " The conventional plan is made on mean grades, so its mean NPV need not rise."
    return words


def tonnes_by_phase(schedule: Schedule, grid: Grid) -> Floats:
    """[phase, period], idle periods among them."""
    tonnes = schedule_frame(schedule, grid).groupby(["phase", "period"])["tonnes"].sum()
    periods = range(1, int(schedule.period.max()) + 1)
    return tonnes.unstack(fill_value=0).reindex(columns=periods, fill_value=0).to_numpy()


def movement_table(result: Result, name: DesignName) -> Table:
    title, schedule = f"{name.capitalize()} tonnes by phase", result.designs[name].schedule
    if schedule is None:
        return _unscheduled(title, result, name)
    tonnes, unit = tonnes_by_phase(schedule, result.model.grid), tonnes_unit(result)
    tonnes = np.column_stack([tonnes, tonnes.sum(axis=1)])
    columns = [
        Column.of("Period", PLAIN, [*range(1, tonnes.shape[1]), "Total"]),
        *(Column.of(f"Phase {number}", unit, row) for number, row in enumerate(tonnes, 1)),
        Column.of("All phases", unit, tonnes.sum(axis=0)),
    ]
    note = f"{METHODS[result.study.schedule.method]} {gap_sentence(result, name)}".strip()
    return Table(title, columns, note, has_total=True)


def feed_table(result: Result, name: DesignName, statistic: Statistic) -> Table:
    title, periods = f"{name.capitalize()} feed", result.designs[name].periods
    if not periods:
        return _unscheduled(title, result, name)
    unit, elements = tonnes_unit(result), result.study.economics.elements
    frame = accounts_frame(periods).iloc[:-1]
    columns = [Column.of("Period", PLAIN, frame.index + 1)]
    feeds = {process: f"feed_{process}" for process in periods.feeds} or {"the mill": "ore_tonnes"}
    for process, key in feeds.items():
        columns.append(Column.of(f"Feed to {process}", unit, frame[f"{key}_{statistic}"]))
    for element, sold in elements.items():
        grades = frame[f"grade_{element}_{statistic}"]
        columns.append(Column.of(f"Grade of {element}", Unit(sold.grade_unit, 3), grades))
    return Table(title, columns)


def timetable_table(result: Result, name: DesignName) -> Table:
    title, schedule = f"{name.capitalize()} timetable", result.designs[name].schedule
    if schedule is None:
        return _unscheduled(title, result, name)
    grid, frame = result.model.grid, schedule_frame(schedule, result.model.grid)
    columns = [
        Column.of("Period", PLAIN, frame["period"]),
        Column.of("Phase", PLAIN, frame["phase"]),
        Column.of("Bench floor", Unit(grid.unit, 1), frame["floor"]),
        Column.of("Share of the bench", Unit("%", 1, 0.01), frame["share"]),
        Column.of("Rock", Unit("t"), frame["tonnes"]),
    ]
    return Table(title, columns)


def _unscheduled(title: str, result: Result, name: DesignName) -> Table:
    return Table(title, [], NO_SCHEDULE if len(result.designs[name].phases) else "No pit pays.")
