"""The best draft so far, and annealing from it for a counted amount of work."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS
from mineplan_gui.planning.schedule.destinations import Parcels, Queue, Routing, room_to_blend
from mineplan_gui.planning.schedule.optimiser.drafts import (
    CASH,
    LIFE,
    MINING,
    Draft,
    Order,
    Pit,
    add_up_period,
    cut_into_periods,
)
from mineplan_gui.planning.schedule.optimiser.estimate import (
    Aims,
    Orebody,
    Scratch,
    estimate,
    judge,
    score,
)
from mineplan_gui.planning.schedule.optimiser.moves import DICE, Heat, Moves, anneal
from mineplan_gui.planning.schedule.optimiser.ore_classes import OreClasses
from mineplan_gui.planning.schedule.optimiser.problem import SchedulingProblem
from mineplan_gui.planning.schedule.plan import Policy, Schedule

_SEED = 2012
_STEPS_AT_ONCE = 2000
_WORK_AT_ONCE = 2e7
_STAGES = 100
SAFETY = 1.001  # on a minimum feed
_COLDEST = 1e-7
_SOFTEST = 0.02  # the weight of broken limits at first, so that the search can pass through them


class Found(NamedTuple):
    """A draft that is kept: its pieces by period, its policy, and how it was judged."""

    bench: Ints
    share: Floats
    starts: Ints
    stock_margins: Floats
    feed_targets: Floats
    merit: float
    broken: float
    npv: float

    @property
    def mining_periods(self) -> int:
        return len(self.starts) - 1

    @property
    def life(self) -> int:
        return len(self.feed_targets)

    @property
    def score(self) -> float:
        return score(self.merit, self.broken)

    def mined(self) -> Floats:
        shares = np.zeros((self.bench.max() + 1, self.mining_periods))
        shares[self.bench, np.repeat(np.arange(shares.shape[1]), np.diff(self.starts))] = self.share
        mined = shares.cumsum(axis=1)
        return np.asarray(mined / mined[:, -1:])

    def schedule(self, problem: SchedulingProblem) -> Schedule:
        piles, margins = problem.calendar.stockpiles, self.stock_margins.copy()
        for pile in piles:  # of stockpiles that are alike, the first listed is the richest
            alike = [place for place, other in enumerate(piles) if other == pile]
            margins[alike] = np.sort(margins[alike])[::-1]
        policy = Policy(margins, self.feed_targets) if piles else None
        return replace(Schedule.of_mined(problem.benches, self.mined()), policy=policy)


class Annealer:
    """The keeper of the best schedule of a problem, which judges and improves on others."""

    def __init__(self, problem: SchedulingProblem, classes: OreClasses, plain: Floats) -> None:
        """`plain` is the plain schedule. It is only judged, as it may break limits on benches."""
        self._problem, self._random = problem, np.random.RandomState(np.random.PCG64(_SEED))
        self._pit, self._ore = _pit(problem), _orebody(problem, classes)
        self._plant, piles = problem.rules.plant(), problem.calendar.stockpiles
        self._free_piles = np.flatnonzero([not pile.min_grade for pile in piles])
        self._floors = classes.floors[::-1].copy()
        # The richest range starts at about the middle of the ore.
        places = len(self._floors) * np.arange(len(self._free_piles))[::-1] // (2 * len(piles) or 1)
        self._plant.stock_margins[self._free_piles] = self._floors[places]
        self._plant.stock_ranks[self._free_piles] = self._floors[places]
        stock_shape = classes.tonnes.shape[1], len(piles), len(classes.traits) + 1
        self._now, self._trial = (Draft.empty(self._pit, stock_shape) for _ in range(2))
        self._order, processes = Order.empty(self._pit), self._plant.capacities.shape[1]
        routing = Routing.empty(self._plant, len(self._ore.parcels.tonnes))
        self._scratch = Scratch(routing, np.zeros(processes), np.zeros(processes + 1), np.zeros(1))
        self._blend = room_to_blend(self._plant, len(routing.left))
        self._aims = _aims(problem, classes, plain)
        self.best: Found | None = None
        self.longest = MOST_PERIODS  # of mining
        self.plain = self._of_mined(plain)

    @property
    def work(self) -> float:
        """All done so far, in rough nanoseconds."""
        return float(self._scratch.work[0])

    def offer(self, found: Found | None) -> None:
        is_allowed = found is not None and found.mining_periods <= self.longest
        if found and is_allowed and (self.best is None or found.score > self.best.score + 1e-12):
            self.best = found

    def offer_mined(self, mined: Floats) -> None:
        self._take_up_policy()
        self.offer(self._of_mined(mined))

    def cut(
        self,
        benches: Ints,
        rock: float = np.inf,
        ore: float = np.inf,
        targets: Floats | None = None,
    ) -> Found | None:
        """The benches in this order, with periods that end at so much rock or so much ore.

        The policy is the best one's, but for any feed `targets` that are given.
        """
        order, count = self._order, len(benches)
        order.bench[:count], order.share[:count] = benches, 1.0
        order.rock[:], order.ore[:], order.ends[:] = rock, ore, np.inf
        self._take_up_policy()
        if targets is not None:
            self._plant.feed_targets[:] = targets
        is_cut = cut_into_periods(self._pit, order, count, 0, self._now, self._scratch.loads)
        order.rock[:] = order.ore[:] = np.inf
        return self._judged() if is_cut else None

    def drop_idle_targets(self) -> None:
        """A target that changes nothing here could still hold feed back in another realization."""
        assert self.best is not None
        for place in np.argwhere(np.isfinite(self.best.feed_targets))[::-1]:
            targets = np.pad(
                self.best.feed_targets, ((0, place[0]), (0, 0)), constant_values=np.inf
            )
            targets[tuple(place)] = np.inf
            found = self._take_up(self.best._replace(feed_targets=targets[:MOST_PERIODS]))
            if found.score >= self.best.score - 1e-12:
                self.best = found

    def compile(self) -> None:
        """So that compiling takes none of the search's time."""
        self._steps(np.ones(4), Heat(0.0, 0.0, 0.0, 0.0, 0), np.zeros((0, DICE)), np.zeros(0))

    def anneal(
        self,
        start: Found,
        odds: Floats,
        hottest: float,
        work: float,
        steps: int,
        report: Callable[[float], None],
    ) -> None:
        """Cool from `hottest` over so much work or so many steps, whichever is done first."""
        self._take_up(start)
        began, taken, done = self.work, 0, 0.0
        old_feed_targets = np.zeros(min(2 * start.life + 8, MOST_PERIODS))
        dice = np.zeros((0, DICE))
        while done < 1:
            report(done)
            if not len(dice):
                dice = self._random.random_sample((min(_STEPS_AT_ONCE, steps // _STAGES + 1), DICE))
            assert self.best is not None
            heat = Heat(
                hottest * (_COLDEST / hottest) ** done**2,
                _SOFTEST ** max(1 - done / 0.6, 0.0),
                self.best.score + _COLDEST * (1 - done),
                self.work + min(_WORK_AT_ONCE, work / _STAGES),
                self.longest,
            )
            count = self._steps(odds, heat, dice, old_feed_targets)
            self.offer(self._kept())
            self._scratch.work[0] += 40_000
            dice, taken = dice[count:], taken + count
            done = max((self.work - began) / work, taken / steps)

    def _steps(self, odds: Floats, heat: Heat, dice: Floats, old_feed_targets: Floats) -> int:
        moves = Moves(np.cumsum(odds) / np.cumsum(odds)[-1], self._free_piles, self._floors)
        state = self._now, self._trial, self._order, self._scratch, self._blend, old_feed_targets
        return anneal(self._pit, self._ore, self._plant, self._aims, moves, heat, dice, *state)

    def _take_up_policy(self, found: Found | None = None) -> None:
        if found := found or self.best:
            plant, free = self._plant, self._free_piles
            plant.stock_margins[free] = plant.stock_ranks[free] = found.stock_margins[free]
            plant.feed_targets[:] = np.inf
            plant.feed_targets[: len(found.feed_targets)] = found.feed_targets

    def _take_up(self, found: Found) -> Found:
        self._take_up_policy(found)
        return self._of_pieces(found.bench, found.share, found.starts)

    def _of_mined(self, mined: Floats) -> Found:
        order = self._problem.order_of(mined)
        shares = np.diff(mined[order], prepend=0.0)
        period, place = np.nonzero(shares.T)
        starts = np.searchsorted(period, np.arange(period[-1] + 2))
        return self._of_pieces(order[place], shares[place, period], starts)

    def _of_pieces(self, bench: Ints, share: Floats, starts: Ints) -> Found:
        now = self._now
        now.bench[: len(bench)], now.share[: len(bench)] = bench, share
        now.starts[: len(starts)], now.periods[MINING] = starts, len(starts) - 1
        for period in range(len(starts) - 1):
            add_up_period(self._pit, now, period)
        return self._judged()

    def _judged(self) -> Found:
        self._trial.periods[:] = 0  # nothing is known
        problem = self._pit, self._ore, self._plant, self._aims
        estimate(*problem, self._now, 0, self._trial, False, self._scratch, self._blend)
        return self._kept()

    def _kept(self) -> Found:
        now = self._now
        starts, life = now.starts[: now.periods[MINING] + 1], now.periods[LIFE]
        return Found(
            now.bench[: starts[-1]].copy(),
            now.share[: starts[-1]].copy(),
            starts.copy(),
            self._plant.stock_margins.copy(),
            self._plant.feed_targets[:life].copy(),
            *judge(self._pit, self._aims, now),
            float(now.figures[:life, CASH].sum()) - self._problem.calendar.capital,
        )


def _pit(problem: SchedulingProblem) -> Pit:
    benches, needs = problem.benches, problem.needs
    return Pit(
        np.ascontiguousarray(benches.loads),
        problem.rules.stage_of_period.astype(np.intp),
        problem.capacities,
        problem.changes,
        benches.phase.astype(np.intp),
        (np.arange(len(benches)) - needs.firsts[benches.phase]).astype(np.intp),
        needs.cones.astype(np.intp),
        problem.max_benches or len(benches),
        problem.settings.method == "sequential",
    )


def _orebody(problem: SchedulingProblem, classes: OreClasses) -> Orebody:
    rules, piles = problem.rules, len(problem.calendar.stockpiles)
    processes, room = problem.calendar.min_feeds.shape[1], ((0, 0), (0, piles))
    margins, passes = classes.traits[:processes], np.pad(classes.passes, room, constant_values=True)
    allowed, stockable = np.split(np.ascontiguousarray(passes), [rules.stage_count * processes])
    chosen = margins.argmax(axis=0) == np.arange(processes)[:, None]
    per_tonne = np.vstack([chosen, margins.max(axis=0)])
    at_break_even = np.ascontiguousarray(np.einsum("brk,ck->brc", classes.tonnes, per_tonne))
    traits = np.ascontiguousarray(np.pad(classes.traits, room))
    return Orebody(
        classes.tonnes,
        at_break_even,
        problem.benches.values - at_break_even[..., -1].mean(axis=1),
        Parcels(np.zeros(traits.shape[1]), traits, stockable),
        allowed.reshape(rules.stage_count, processes, -1),
        Queue.of(margins, margins > 0),
        bool(problem.calendar.only_capacities_steer_ore),
    )


def _aims(problem: SchedulingProblem, classes: OreClasses, plain: Floats) -> Aims:
    calendar, processes = problem.calendar, problem.calendar.min_feeds.shape[1]
    cash = problem.benches.values @ np.diff(plain, prepend=0.0)
    money = float(np.abs(cash) @ calendar.discounts[: len(cash)] + calendar.fixed_cost) or 1.0
    by_class = classes.tonnes.sum(axis=(0, 1))
    margin = float(by_class @ classes.traits[:processes].max(axis=0) / (by_class.sum() or 1.0))
    levels = problem.level_rates
    return Aims(
        calendar.discounts,
        calendar.running_costs,
        money,
        margin,
        1.0 if classes.are_exact or calendar.only_capacities_steer_ore else SAFETY,
        float(levels[0]) or 1.0,
        levels[1:].copy(),
        problem.settings.method == "balanced",
        problem.may_mine_ahead and problem.settings.cut_off == "break-even",
    )
