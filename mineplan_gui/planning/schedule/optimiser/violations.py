"""Naming the limits that a schedule breaks, and those that keep a process from being full."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.schedule.optimiser.bench_precedence import (
    max_lead_needs,
    min_lead_needs,
    phase_firsts,
)
from mineplan_gui.planning.schedule.optimiser.objective import SchedulingProblem, kept_full
from mineplan_gui.planning.schedule.plan import Benches, Schedule
from mineplan_gui.settings.schedule import ScheduleSettings

_FULL = 0.99
_MOST_RUNS_NAMED = 6


def broken_limits(
    benches: Benches, schedule: Schedule, settings: ScheduleSettings
) -> dict[str, str]:
    """The settings that the plain schedule breaks, and in which periods. It keeps any min_lead."""
    if settings.max_lead is None and settings.max_benches is None:
        return {}
    mined = schedule.mined()
    periods: dict[str, Mask] = {}
    if settings.max_lead is not None:
        is_held = _is_held(benches, mined, max_lead_needs(benches, settings.max_lead))
        is_worked = np.diff(mined, prepend=0.0) > 0
        periods["schedule.max_lead"] = np.asarray((is_held & is_worked).any(axis=0))
    if settings.max_benches is not None:
        periods["schedule.max_benches"] = _most_benches(benches, mined) > settings.max_benches
    return {key: named_periods(flags) for key, flags in periods.items() if flags.any()}


def describe_shortfalls(
    problem: SchedulingProblem, mined: Floats, slopes: Ints, settings: ScheduleSettings
) -> Iterator[str]:
    """For each capacity that should be full and is not: when, and which limits are reached then."""
    calendar, used = problem.calendar, problem.used(mined)
    capacities = calendar.capacities[: len(used)]
    is_full = used >= _FULL * capacities
    reached = dict(zip(calendar.settings, is_full.T, strict=False))
    reached |= _order_limits_reached(problem.benches, mined, slopes, settings)
    for index in kept_full(problem):
        has_more = used[:, index].cumsum() < used[:, index].sum() - 1e-6 * used[:, index].max()
        is_short = has_more & ~is_full[:, index] & np.isfinite(capacities[:, index])
        if is_short.any():
            key = calendar.settings[index] if index < len(calendar.settings) else "the capacity"
            limits = [limit for limit, flags in reached.items() if (flags & is_short).any()]
            cause = f" It is held back there by {' and '.join(limits)}." if limits else ""
            lack = (capacities[:, index] - used[:, index])[is_short].sum()
            yield f"falls {lack:,.0f} t short of {key} in {named_periods(is_short)}.{cause}"


def named_periods(flags: Mask) -> str:
    """
    >>> named_periods(np.array([True, True, True, False, True]))
    'periods 1 to 3 and 5'
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{start + 1} to {end}" if end > start + 1 else f"{end}" for start, end in edges]
    if len(runs) > _MOST_RUNS_NAMED:
        runs[_MOST_RUNS_NAMED - 1 :] = ["later ones"]
    listed = " and ".join(filter(None, [", ".join(runs[:-1]), runs[-1]]))
    return f"period{'s' * int(flags.sum() > 1)} {listed}"


def _order_limits_reached(
    benches: Benches, mined: Floats, slopes: Ints, settings: ScheduleSettings
) -> dict[str, Mask]:
    reached, is_open = {}, ~_is_held(benches, mined, slopes)
    for key, lead, needs in (
        ("schedule.min_lead", settings.min_lead, min_lead_needs),
        ("schedule.max_lead", settings.max_lead, max_lead_needs),
    ):
        if lead is not None:
            reached[key] = np.any(is_open & _is_held(benches, mined, needs(benches, lead)), axis=0)
    if settings.max_benches is not None:
        reached["schedule.max_benches"] = _most_benches(benches, mined) >= settings.max_benches
    return reached


def _is_held(benches: Benches, mined: Floats, counts: Ints) -> Mask:
    """[bench, period]: whether a bench that it needs is unfinished at the period's end."""
    finishes = (mined == 1).argmax(axis=1)[phase_firsts(benches)[:-1] + counts - 1]
    opens: Ints = (finishes * (counts > 0)).max(axis=1)
    return np.arange(mined.shape[1]) < opens[:, None]


def _most_benches(benches: Benches, mined: Floats) -> Ints:
    is_worked = np.diff(mined, prepend=0.0) > 0
    return np.asarray(
        np.add.reduceat(is_worked.astype(int), phase_firsts(benches)[:-1]).max(axis=0)
    )
