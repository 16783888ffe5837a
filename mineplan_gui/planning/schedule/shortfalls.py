"""How a plan's feed stands to the plant's limits, period by period."""

import numpy as np

from mineplan_gui.arrays import Floats, Mask
from mineplan_gui.planning.schedule.accounts import Flows
from mineplan_gui.planning.schedule.calendar import Calendar, GradeLimit

TOLERANCE = 1e-4  # a limit that is missed by a lesser share of itself is kept


def chance_of_short_feed(flows: Flows, calendar: Calendar, process: int) -> Floats:
    """By period: the share of the realizations in which the process lacks its minimum feed."""
    feeds = flows.feed(process).realizations
    needed = calendar.min_feeds[: feeds.shape[1], process]
    return np.asarray((feeds < needed * (1 - TOLERANCE)).mean(axis=0))


def chance_off_grade(flows: Flows, limit: GradeLimit) -> Floats:
    """By period: the share of the realizations whose feed is outside the limits."""
    grades = flows.head_grade(limit.process, limit.element).realizations
    return np.asarray(is_off_grade(grades, limit).mean(axis=0))


def is_off_grade(grades: Floats, limit: GradeLimit) -> Mask:
    """No feed, whose grade is NaN, breaks no limit."""
    return (grades < limit.low * (1 - TOLERANCE)) | (grades > limit.high * (1 + TOLERANCE))
