"""Where a plan misses a limit or could not be run, in words, with the settings that would help."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import listed
from mineplan_gui.model.units import METRES
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.schedule.accounts import Accounts, Flows, RiskProfile, mean_grade
from mineplan_gui.planning.schedule.calendar import Calendar, GradeLimit
from mineplan_gui.planning.schedule.cash_flow import plan_accounts
from mineplan_gui.planning.schedule.optimiser.bench_precedence import max_lead_needs, phase_firsts
from mineplan_gui.planning.schedule.plan import Plan, Schedule, SequentialFault
from mineplan_gui.planning.schedule.shortfalls import TOLERANCE, is_off_grade
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

_FULL = 0.99
_STARVED = 0.5  # of the feed that a quarter of the periods reach
_WILD = 0.5  # of the most rock that any period mines
_SHARP_PEAK = 2.75  # times the mean rate of mining
_FASTEST_SINKING_M = 140  # in a period
_MOST_RUNS_NAMED = 6


def plan_warnings(
    study: Study, plan: Plan, periods: Accounts, name: DesignName, progress: Progress
) -> tuple[str, ...]:
    assert plan.schedule
    assert plan.calendar
    assert periods.flows
    review = _Review(
        study, plan, plan.schedule, plan.calendar, periods, periods.flows, name, progress
    )
    remarks = [*review.about_benches(), *review.about_sinking(), *review.about_movement()]
    for process, needed in enumerate(plan.calendar.min_feeds[: len(periods)].T):
        about_feed = review.about_minimum if needed.any() else review.about_capacity
        remarks += [*review.about_grades(process), *about_feed(process)]
    return tuple(f"The {name} design's schedule {remark}" for remark in remarks)


def starved_periods(
    calendar: Calendar, schedule: Schedule, periods: Accounts, name: DesignName, process: int
) -> Mask:
    """When a process that has begun to run gets under half its usual feed, while mining goes on."""
    capacities = calendar.capacities[: len(periods), 1 + process]
    if periods.flows is None or not np.isfinite(capacities).all():
        return np.zeros(len(periods), bool)
    feed = periods.flows.feed(process).believed(name)
    is_mining = np.arange(len(feed)) < schedule.period.max()
    is_running = _is_due(calendar, periods, process) & is_mining & (np.cumsum(feed) > feed)
    return is_running & is_far_below_usual(feed, capacities)


def is_far_below_usual(feed: Floats, capacities: Floats) -> Mask:
    """By period."""
    usual = np.minimum(capacities, np.percentile(feed, 75, method="higher"))
    return np.asarray(feed < _STARVED * usual)


def rock_while_mining(schedule: Schedule, periods: Accounts) -> Floats:
    """By period, without those that only reclaim stock."""
    return periods.tonnes[: schedule.period.max()]


def has_sharp_peak(rock: Floats) -> bool:
    return bool(rock.max() > _SHARP_PEAK * rock.mean())


def sequential_fault(
    study: Study, calendar: Calendar, schedule: Schedule, periods: Accounts, name: DesignName
) -> SequentialFault | None:
    """Why a planner would turn from this sequential schedule to a balanced one."""
    processes, settings = range(len(study.economics.process_names)), study.schedule
    if any(starved_periods(calendar, schedule, periods, name, each).any() for each in processes):
        return "starved"
    if has_sharp_peak(rock_while_mining(schedule, periods)):
        return "peak"
    limits = settings.max_benches, settings.max_lead, settings.max_change
    has_limits = any(each is not None for each in limits) or calendar.min_feeds.any()
    return "limits" if has_limits or calendar.grade_limits else None


def most_benches(schedule: Schedule) -> Ints:
    """By period of mining: the most benches that any one phase works."""
    counts = np.zeros((schedule.phase.max(), schedule.period.max()), np.int64)
    np.add.at(counts, (schedule.phase - 1, schedule.period - 1), 1)
    return np.asarray(counts.max(axis=0))


def benches_in_reach(grid: Grid) -> int:
    """The most that a fleet can work in a period. The first and last may be barely touched."""
    return int(_FASTEST_SINKING_M / (grid.size[2] * METRES[grid.unit])) + 1


def is_fleet_full(calendar: Calendar, periods: Accounts) -> Mask:
    """By period."""
    return periods.tonnes >= _FULL * calendar.capacities[: len(periods), 0]


def _is_due(calendar: Calendar, periods: Accounts, process: int) -> Mask:
    """By period: neither the process's start-up nor the life's last."""
    return np.append(calendar.is_started(process)[: len(periods) - 1], False)


def named_periods(flags: Mask) -> str:
    """
    >>> named_periods(np.array([True, True, True, False, True]))
    'periods 1 to 3 and 5'
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    runs = [f"{start + 1} to {end}" if end > start + 1 else f"{end}" for start, end in edges]
    if len(runs) > _MOST_RUNS_NAMED:
        runs[_MOST_RUNS_NAMED - 1 :] = ["later ones"]
    return f"period{'s' * int(flags.sum() > 1)} {listed(runs)}"


@dataclass(frozen=True, eq=False)
class _Review:
    """A plan as its own planner expects it to run. Each remark goes on from "The schedule"."""

    study: Study
    plan: Plan
    schedule: Schedule
    calendar: Calendar
    periods: Accounts
    flows: Flows
    name: DesignName
    progress: Progress

    def about_benches(self) -> Iterator[str]:
        """Only the sequential method can break these limits. It keeps any minimum lead."""
        settings, broken = self.study.schedule, {}
        if settings.method != "sequential":
            return
        if settings.max_lead is not None:
            benches, mined = self.plan.benches, self.schedule.mined()
            counts = max_lead_needs(benches, settings.max_lead)
            finishes = (mined == 1).argmax(axis=1)[phase_firsts(benches)[:-1] + counts - 1]
            is_held = np.arange(mined.shape[1]) < (finishes * (counts > 0)).max(axis=1)[:, None]
            broken["max_lead"] = (is_held & (np.diff(mined, prepend=0.0) > 0)).any(axis=0)
        if settings.max_benches is not None:
            broken["max_benches"] = self._most_benches > settings.max_benches
        for key, flags in broken.items():
            if flags.any():
                yield (
                    f"breaks schedule.{key} in {named_periods(flags)}: the sequential method does "
                    'not heed it. Set schedule.method to "npv" or "balanced" to keep it.'
                )

    def about_sinking(self) -> Iterator[str]:
        """Where the planner has set no limit of their own."""
        grid, settings = self.plan.orebody.model.grid, self.study.schedule
        is_fast = self._most_benches > benches_in_reach(grid)
        if settings.max_benches is None and is_fast.any():
            method = ', and set schedule.method to "npv"' * (settings.method == "sequential")
            yield (
                f"sinks fast in {named_periods(is_fast)}: one phase works as many as "
                f"{self._most_benches.max()} benches of {grid.size[2]:g} {grid.unit}. If your "
                f"fleet cannot, set schedule.max_benches{method}."
            )

    def about_movement(self) -> Iterator[str]:
        rock, share = rock_while_mining(self.schedule, self.periods), self.study.schedule.max_change
        changes = np.abs(np.diff(rock, prepend=rock[0]))
        if share is not None:
            excess = changes - self.calendar.most_changes(share)[: len(rock)]
            if (is_over := excess > 1e-6 * rock.max()).any():
                cures = self._remedies(["loosen the limit"], is_over, of_feed=False)
                yield (
                    f"passes schedule.max_change in {named_periods(is_over)}, by up to "
                    f"{excess.max():,.0f} t. {cures}"
                )
            return
        # The last period is a part of one, and a change of capacity is the planner's own.
        capacities = self.calendar.capacities[: len(rock)]
        is_planned = np.append(True, (capacities[1:] != capacities[:-1]).any(axis=1))
        changes[is_planned] = changes[-1] = 0.0
        if (is_wild := changes > _WILD * rock.max()).any():
            worst, has_fleet = int(changes.argmax()), self.study.schedule.mining_capacity
            limit = "set" if has_fleet else "give schedule.mining_capacity and"
            remedies = [f"{limit} schedule.max_change (a share of the mining capacity)"]
            if self.study.schedule.method != "balanced":
                remedies.append('set schedule.method to "balanced", which may cost much NPV')
            yield (
                f"swings in movement in {named_periods(is_wild)}: from {rock[worst - 1]:,.0f} t to "
                f"{rock[worst]:,.0f} t at worst. To steady it, {listed(remedies, 'or')}."
            )

    def about_grades(self, process: int) -> Iterator[str]:
        feed = self._feed(self.flows, process)
        for limit in self.calendar.grade_limits:
            if limit.process != process:
                continue
            key = f"{self._key(process)}.grade_limits.{limit.element}"
            grades = self._grades(self.flows, limit)
            if (is_off := is_off_grade(grades, limit)).any():
                yield (
                    f"misses {key} in {named_periods(is_off)}, to keep up the minimum feed: the "
                    f"grade {_worst(grades, is_off, limit)}. "
                    + self._remedies(["widen the limits", "lower the minimum feed"], is_off)
                )
                continue
            lost = self._feed(self._unblended, process) - feed
            grades = self._grades(self._unblended, limit)
            if (is_cut := is_off_grade(grades, limit) & (lost > feed)).any():
                yield (
                    f"keeps {key} in {named_periods(is_cut)} only by turning away most of the "
                    f"feed, {lost[is_cut].sum():,.0f} t in all: with it, the grade "
                    f"{_worst(grades, is_cut, limit)}. "
                    + self._remedies(["widen the limits"], is_cut)
                )

    def about_minimum(self, process: int) -> Iterator[str]:
        profile = self.flows.feed(process)
        needed = self.calendar.min_feeds[: len(self.periods), process]
        least = _is_due(self.calendar, self.periods, process) * needed * (1 - TOLERANCE)
        if (is_short := (feed := profile.believed(self.name)) < least).any():
            how, remedies = "", self._remedies(["lower the minimum"], is_short, process)
        elif (is_short := (feed := profile.mean) < least).any():
            how = " on the mean of the realizations, though not on mean grades,"
            remedies = "Only the stochastic plan is made to keep it there."
        else:
            return
        lack = (needed - feed)[is_short]
        yield (
            f"falls short of {self._key(process)}.min_feed{how} in {named_periods(is_short)}, by "
            f"up to {lack.max():,.0f} t ({100 * (lack / needed[is_short]).max():.3g} %). {remedies}"
        )

    def about_capacity(self, process: int) -> Iterator[str]:
        """For a process that has no minimum feed to be judged by."""
        feed, key, is_due = (
            self._feed(self.flows, process),
            self._key(process),
            _is_due(self.calendar, self.periods, process),
        )
        capacities = self.calendar.capacities[: len(feed), 1 + process]
        if not np.isfinite(capacities).all():
            return
        is_starved = starved_periods(self.calendar, self.schedule, self.periods, self.name, process)
        if is_starved.any():
            worst = np.flatnonzero(is_starved)[(feed[is_starved] / capacities[is_starved]).argmin()]
            first = [f"set {key}.min_feed"]
            if any(limit.process == process for limit in self.calendar.grade_limits):
                first.insert(0, f"widen {key}.grade_limits")
            if self.study.schedule.method != "balanced":
                first.append('set schedule.method to "balanced"')
            name = self.study.economics.process_names[process]
            yield (
                f"starves {name} in {named_periods(is_starved)}: it gets as little as "
                f"{feed[worst]:,.0f} t of its {capacities[worst]:,.0f} t. "
                + self._remedies(first, is_starved, process)
            )
        elif self.study.schedule.method == "balanced":
            offered = feed + self.periods.overflow.believed(self.name)
            has_more = feed.cumsum() < feed.sum() * (1 - 1e-6)
            if (is_short := has_more & is_due & (offered < _FULL * capacities)).any():
                yield (
                    f"falls {(capacities - feed)[is_short].sum():,.0f} t short of {key}.capacity "
                    f"in {named_periods(is_short)}. "
                    + self._remedies(["plan a smaller plant"], is_short, process)
                )

    def _remedies(
        self, first: list[str], when: Mask, process: int | None = None, of_feed: bool = True
    ) -> str:
        """Those given, what is not in use yet, and the limits that are reached in these periods."""
        settings, calendar, remedies = self.study.schedule, self.calendar, list(first)
        if settings.method == "sequential" and not any("schedule.method" in each for each in first):
            remedies.append('set schedule.method to "npv", which may strip ahead')
        if settings.cut_off == "break-even" and (calendar.grade_limits or not of_feed):
            remedies.append('set schedule.cut_off to "optimised"')
        if of_feed and not calendar.stockpiles:
            remedies.append("add a stockpile")
        if of_feed and is_fleet_full(calendar, self.periods)[: len(when)][when].any():
            remedies.append("raise schedule.mining_capacity")
        if settings.method != "sequential":
            if (
                settings.max_benches
                and (self._most_benches[: len(when)] >= settings.max_benches)[when].any()
            ):
                remedies.append("raise schedule.max_benches")
            leads = (key for key in ("min_lead", "max_lead") if getattr(settings, key) is not None)
            remedies += [f"loosen schedule.{key}" for key in leads]
        if process is not None and any(own == process for own, _ in calendar.cut_offs):
            remedies.append(f"lower {self._key(process)}.cut_off")
        text = listed(remedies, "or")
        return f"{text[0].upper()}{text[1:]}."

    def _key(self, process: int) -> str:
        return f"economics.processes.{self.study.economics.process_names[process]}"

    def _feed(self, flows: Flows, process: int) -> Floats:
        return flows.feed(process).believed(self.name)

    def _grades(self, flows: Flows, limit: GradeLimit) -> Floats:
        contained = RiskProfile(flows.grade_tonnes[limit.element][..., limit.process].sum(axis=2))
        return mean_grade(contained.believed(self.name), self._feed(flows, limit.process))

    @cached_property
    def _unblended(self) -> Flows:
        """As they would be with no limits on grade."""
        plan = replace(self.plan, calendar=replace(self.calendar, grade_limits=()))
        periods = plan_accounts(plan, self.progress)[1]
        assert periods
        assert periods.flows
        return periods.flows

    @cached_property
    def _most_benches(self) -> Ints:
        """With the periods that only reclaim stock."""
        worked = most_benches(self.schedule)
        return np.pad(worked, (0, len(self.periods) - len(worked)))


def _worst(grades: Floats, when: Mask, limit: GradeLimit) -> str:
    low, high = grades[when].min(), grades[when].max()
    is_low = limit.low - low > high - limit.high
    grade, bound = (low, limit.low) if is_low else (high, limit.high)
    digits = 3 if abs(grade - bound) > 0.01 * bound else 5
    return f"{'falls' if is_low else 'rises'} to {grade:.{digits}g} against {bound:g}"
