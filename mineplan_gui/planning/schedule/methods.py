"""Scheduling a design's benches by the method that the study asks for."""

from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.optimiser.driver import search_for_schedule
from mineplan_gui.planning.schedule.plan import Benches, Plan
from mineplan_gui.planning.schedule.plant import OreRules
from mineplan_gui.planning.schedule.sequential import schedule_in_sequence
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study


def plan_benches(
    mine: Mine, benches: Benches, calendar: Calendar, name: DesignName, progress: Progress
) -> Plan:
    """On the tonnes and values that the design's own planner would expect."""
    rules = OreRules(calendar)
    forecast = benches.forecast(mine, rules, name, progress)
    plan = Plan(mine.orebody, benches, schedule_in_sequence(forecast, rules), calendar)
    if not is_searched(mine.study):
        return plan
    return plan.on(search_for_schedule(mine, forecast, plan, name, progress))


def is_searched(study: Study) -> bool:
    """Whether the study leaves anything about its schedule to choose."""
    settings, economics = study.schedule, study.economics
    return bool(
        settings.method != "sequential"
        or settings.cut_off == "optimised"
        or settings.max_change is not None
        or economics.stockpiles
        or any(each.min_feed or each.grade_limits for each in economics.processes.values())
    )
