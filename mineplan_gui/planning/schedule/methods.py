"""Scheduling a design's benches by the method that the study asks for."""

from dataclasses import replace

import numpy as np

from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.optimiser.violations import broken_limits
from mineplan_gui.planning.schedule.plan import Benches, Policy, Schedule
from mineplan_gui.planning.schedule.sequential import schedule_in_sequence
from mineplan_gui.progress import Progress


def schedule_benches(
    mine: Mine, benches: Benches, calendar: Calendar, name: DesignName, progress: Progress
) -> Schedule:
    """On the tonnes and values that the design's own planner would expect."""
    benches, settings = benches.forecast(mine, name, progress), mine.study.schedule
    schedule = schedule_in_sequence(benches, calendar)
    if piles := len(calendar.stockpiles):
        top_ups = np.full((schedule.life + 1, calendar.min_feeds.shape[1]), np.inf)
        schedule = replace(schedule, policy=Policy(np.zeros(piles), top_ups))
    broken = broken_limits(benches, schedule, settings)
    if settings.method != "sequential":
        # Only these methods need SciPy's sparse matrices, which are slow to import.
        from mineplan_gui.planning.schedule.optimiser.driver import optimise_schedule

        start = None if broken else schedule
        return optimise_schedule(mine, benches, calendar, start, name, progress)
    warnings = tuple(
        f"The {name} design's schedule breaks {setting} in {periods}: the sequential method "
        'does not heed it. Set schedule.method to "npv" or "balanced" to keep it.'
        for setting, periods in broken.items()
    )
    return replace(schedule, warnings=warnings)
