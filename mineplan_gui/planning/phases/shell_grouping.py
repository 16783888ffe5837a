"""Grouping consecutive shells into the conventional design's phases."""

from collections.abc import Callable

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning.phases.pit_by_pit import ShellBenches
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.sequential import estimate_npvs
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES, MOST_PHASES, Phases

TINY_SHARE = 0.25  # of an equal share of the pit's tonnes
_MOST_CHOICES = 150
_EVALUATIONS = 2_000_000
_BATCH = 5_000
_ROUNDING = 1 + 1e-9


def phase_shells(benches: ShellBenches, progress: Progress, final: int = 0) -> tuple[int, ...]:
    """The shell that ends each phase, up to `final` or else factor 1; no phase is empty."""
    phases = benches.mine.study.phases
    if phases.shells:
        sizes = np.diff(benches.blocks[[0, *phases.shells]])
        return tuple(shell for shell, size in zip(phases.shells, sizes, strict=True) if size)
    final = final or benches.mine.study.shells.revenue_factors.index(1.0) + 1
    blocks = benches.blocks[: final + 1]
    if not blocks[-1]:
        return ()
    return best_grouping(benches.loads, benches.values, blocks, benches.calendar, phases, progress)


def best_grouping(
    loads: Floats,
    values: Floats,
    blocks: Ints,
    calendar: Calendar | None,
    phases: Phases,
    progress: Progress,
) -> tuple[int, ...]:
    """The best ends among any nested pits, given as for `estimate_npvs`, as far as `blocks` go."""
    choices = _choices(blocks)
    tonnes, ore = loads[..., 0].sum(axis=1), loads[..., 1:].sum(axis=(1, 2))
    allowed = _allowed_phases(tonnes[choices], ore[choices], phases)
    calendar = calendar and calendar.without_closure()  # or a crumb would be left to put it off

    def score(groupings: Ints) -> Floats:
        progress.check()
        shells = choices[groupings]
        if calendar is None:
            unevenness: Floats = (np.diff(tonnes[shells], prepend=0.0) ** 2).sum(axis=1)
            return -unevenness
        return estimate_npvs(calendar, loads, values, shells)

    return tuple(choices[_grow_grouping(allowed, score)].tolist())


def smaller_pits(blocks: Ints) -> Ints:
    """The distinct nested pits short of the last, given their blocks from the empty one on."""
    return np.flatnonzero((np.diff(blocks, prepend=0) > 0) & (blocks < blocks[-1]))


def _choices(blocks: Ints) -> Ints:
    """The shells that may end a phase, after 0 for the start: each is larger than the last."""
    distinct = smaller_pits(blocks)
    if len(distinct) > _MOST_CHOICES:
        steps = (blocks[distinct] * _MOST_CHOICES) // blocks[-1]
        distinct = distinct[np.unique(steps, return_index=True)[1]]
    return np.array([0, *distinct, len(blocks) - 1])


def _allowed_phases(tonnes: Floats, ore: Floats, phases: Phases) -> list[Mask]:
    """For each phase, a table of [start, end] among the choices: whether it may span them."""
    rock_between, ore_between = tonnes - tonnes[:, None], ore - ore[:, None]
    steps = np.arange(len(tonnes)) - np.arange(len(tonnes))[:, None]

    def not_tiny(count: int) -> Mask:
        return np.asarray((steps > 0) & (rock_between >= TINY_SHARE * tonnes[-1] / count))

    if not phases.has_limits:
        for count in range(min(phases.count or DEFAULT_PHASES, len(tonnes) - 1), 1, -1):
            if _can_finish([not_tiny(count)] * count)[0][0]:
                return [not_tiny(count)] * count
        return [steps > 0]

    limits = np.array([phases.limits(index) for index in range(MOST_PHASES)]) * _ROUNDING
    fits = [(steps > 0) & (rock_between <= rock) & (ore_between <= ore) for rock, ore in limits]
    # A shell cannot be divided. Excuse those that no phase can hold, and only then any other.
    for excused in ((steps == 1) & ~np.any(fits, axis=0), steps == 1):
        tables = [table | excused for table in fits]
        if within := _fewest(tables):
            preferred = [table & not_tiny(len(within)) for table in within]
            return preferred if _can_finish(preferred)[0][0] else within
    return [*tables[:-1], steps > 0]


def _fewest(allowed: list[Mask]) -> list[Mask]:
    """The first phases, as few as can reach the final pit; none if all of them cannot."""
    reached = np.arange(len(allowed[0])) == 0
    for count, table in enumerate(allowed, 1):
        reached = table[reached].any(axis=0)
        if reached[-1]:
            return allowed[:count]
    return []


def _can_finish(allowed: list[Mask]) -> list[Mask]:
    """Before each phase and after the last: from which choices the final pit can be reached."""
    reach = [np.arange(len(allowed[0])) == len(allowed[0]) - 1]
    for table in reversed(allowed):
        reach.insert(0, (table & reach[0]).any(axis=1))
    return reach


def _grow_grouping(allowed: list[Mask], score: Callable[[Ints], Floats]) -> Ints:
    """Grow groupings a phase at a time, scoring each with the rest of the pit as one phase.

    Two that end on the same shell leave the same rock, so the worse seldom catches up. Where
    there are too many to keep them all, the best of those that end on each shell are kept.
    """
    final = len(allowed[0]) - 1
    kept_per_end = max(1, _EVALUATIONS // (final * len(allowed)) ** 2)
    groupings = np.zeros((1, 1), dtype=np.int64)
    for table, can_finish in zip(allowed, _can_finish(allowed)[1:], strict=True):
        rows, ends = np.nonzero(table[groupings[:, -1]] & can_finish)
        groupings = np.column_stack([groupings[rows], ends])
        whole = np.column_stack([groupings[:, 1:], np.full(len(ends), final)])
        batches = np.array_split(whole, len(whole) // _BATCH + 1)
        order = np.lexsort((-np.concatenate([score(batch) for batch in batches]), ends))
        rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
        groupings = groupings[order[rank < kept_per_end]]
    return groupings[0, 1:]
