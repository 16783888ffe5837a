"""Looking for the best schedule: quick starts, annealing, a bound, and HiGHS where it is quick.

All effort is counted, in rough nanoseconds of a usual core, and shared out of the time limit. So a
study gives the same schedule on every run, unless the clock itself reaches the limit.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS
from mineplan_gui.planning.schedule.optimiser.annealer import SAFETY, Annealer, Found
from mineplan_gui.planning.schedule.optimiser.clock import Clock, TimeUp
from mineplan_gui.planning.schedule.optimiser.heuristics import by_rank, rankings, relaxed_rankings
from mineplan_gui.planning.schedule.optimiser.ladder import Ladder
from mineplan_gui.planning.schedule.optimiser.problem import SchedulingProblem
from mineplan_gui.progress import Progress

# Of the time limit. The rest is left for computers that are slower or busy.
_FOR_STARTS, _FOR_RATES, _FOR_ORDER, _FOR_PROGRAMMES = 0.02, 0.05, 0.25, 0.22
_STEPS_FOR_EACH_PERIOD, _STEPS_FOR_EACH_BENCH = 1500, 1500  # more gain nothing
# As shares of the pit's worth. A small problem has time for hotter rounds, and needs them, as each
# of its periods is a large part of the whole.
_HOTTEST, _HOTTER_FOR_BALANCE = (1e-3, 1e-1, 1e-2), 100.0
_OTHER_LIVES = 2
_SURPLUSES = (1.0, 1.2, 1.5, 2.0, 3.0, math.inf)


class Search:
    """One search for a schedule. `bound` is an NPV that none passes, if one was found."""

    def __init__(
        self,
        problem: SchedulingProblem,
        annealer: Annealer,
        ladder: Callable[[int], Ladder],
        progress: Progress,
        stage: str,
    ) -> None:
        self._problem, self._annealer, self._ladder = problem, annealer, ladder
        self._progress, self._stage = progress, stage
        self._work = 1e9 * problem.settings.time_limit
        self.bound, self.is_cut_short = math.inf, False
        self.starts: list[Found] = []
        self._by_life: dict[int, Found] = {}  # the best quick schedule of each length

    @property
    def best(self) -> Found:
        assert self._annealer.best is not None
        return self._annealer.best

    def run(self) -> None:
        problem, annealer = self._problem, self._annealer
        if problem.allows(annealer.plain.mined()):
            annealer.offer(annealer.plain)
        else:
            annealer.offer(annealer.cut(by_rank(problem, np.zeros(len(problem.benches)))))
        if annealer.best is None:
            raise InputError(
                f"Within its limits on benches and leads, the pit takes more than "
                f"{MOST_PERIODS:,} periods.",
                "Loosen those limits, or raise the capacities.",
                setting="schedule.max_benches" if problem.max_benches else "schedule.max_lead",
            )
        self.starts.append(self.best)
        annealer.compile()
        try:
            if problem.settings.method == "sequential":
                self._in_sequence(Clock(problem.settings.time_limit, self._progress), 0.0, 1.0)
            else:
                self._in_any_order()
        except TimeUp:
            self.is_cut_short = True
        annealer.drop_idle_targets()

    def _in_sequence(self, clock: Clock, start: float, end: float) -> None:
        """The rates and the policy alone."""
        if self._problem.has_free_rates:
            self._try([np.zeros(len(self._problem.benches))], clock, list(self._targets()))
        steps = _STEPS_FOR_EACH_PERIOD * (self.best.life if self._problem.has_free_rates else 1)
        self._anneal(False, _FOR_RATES, steps, clock, start, end)

    def _in_any_order(self) -> None:
        # Only these methods need SciPy's sparse matrices, which are slow to import.
        from mineplan_gui.planning.schedule.optimiser.programmes import Programmes, compile_closures

        compile_closures(self._progress)
        problem, clock = self._problem, Clock(self._problem.settings.time_limit, self._progress)
        steps = _STEPS_FOR_EACH_BENCH * len(problem.benches)
        self._in_sequence(clock, 0.0, 0.1)
        self.starts.append(self.best)
        self._try(rankings(problem, clock.check), clock)
        self._anneal(True, 0.3 * _FOR_ORDER, steps // 3, clock, 0.1, 0.25)

        def glance() -> None:
            self._progress.report(self._stage, 0.25)

        life = max(each.mining_periods for each in (self.best, self._annealer.plain, *self.starts))
        periods = min(life + 1 + life // 20, MOST_PERIODS)
        programmes = Programmes(
            problem, periods, self._ladder, self.best, _FOR_PROGRAMMES * self._work, clock, glance
        )
        self._annealer.longest = periods  # the bound says nothing of longer lives
        self.bound, relaxed = programmes.relax(self.best)
        if relaxed is not None:
            self._try(relaxed_rankings(relaxed), clock)
        self._anneal(True, 0.7 * _FOR_ORDER, steps, clock, 0.6, 0.95)
        if problem.settings.method == "npv":
            unused = max((_FOR_RATES + _FOR_ORDER) * self._work - self._annealer.work, 0.0)
            for mined, bound in programmes.improve(lambda: self.best, self.bound, unused / 2):
                self.bound = min(self.bound, bound)
                if mined is not None:
                    self._annealer.offer_mined(mined)
            clock.check()

    def _try(self, ranks: Iterable[Floats], clock: Clock, targets: Sequence[Floats] = ()) -> None:
        """Cut each order at many rates: the first always, and the others while the work lasts."""
        last = self._annealer.work + _FOR_STARTS * self._work
        orders = (by_rank(self._problem, each) for each in ranks)
        for order, held in ((order, held) for order in orders for held in (None, *targets)):
            if self._annealer.work > last:
                return
            for rock, ore in self._rates():
                clock.check()
                if found := self._annealer.cut(order, rock, ore, held):
                    self._annealer.offer(found)
                    rival = self._by_life.setdefault(found.mining_periods, found)
                    self._by_life[found.mining_periods] = max(rival, found, key=_score)

    def _rates(self) -> Iterator[tuple[float, float]]:
        """The rock and the ore of every period."""
        problem = self._problem
        taken = float(problem.calendar.capacities[-1, 1:].sum())
        for more in _SURPLUSES if problem.may_mine_ahead else [math.inf]:
            yield math.inf, taken * more
        if problem.has_free_rates:
            total = float(problem.benches.tonnes.sum())
            lives = np.unique(np.ceil(problem.shortest_life * np.geomspace(0.5, 8, 24)))
            yield from ((total / life * (1 + 1e-12), math.inf) for life in lives.tolist())

    def _targets(self) -> Iterator[Floats]:
        """Feeds that build stock: none held back; or the minimum, with less at the start-up."""
        calendar = self._problem.calendar
        if calendar.stockpiles and calendar.min_feeds.any():
            least = np.where(calendar.min_feeds > 0, SAFETY * calendar.min_feeds, np.inf)
            yield least + np.inf
            for share in (1.0, 0.7, 0.4, 0.1):
                yield np.vstack([share * least[:1], least[1:]])

    def _anneal(
        self, reorders: bool, share: float, steps: int, clock: Clock, start: float, end: float
    ) -> None:
        problem, calendar = self._problem, self._problem.calendar
        is_balanced = problem.settings.method == "balanced"
        odds = np.array(
            [
                10.0 * reorders,
                8.0 if problem.has_free_rates else 2.0 * reorders,
                0.5 * any(not pile.min_grade for pile in calendar.stockpiles),
                2.0 * bool(calendar.stockpiles and (is_balanced or calendar.min_feeds.any())),
            ]
        )

        def report(done: float) -> None:
            self._progress.report(self._stage, start + (end - start) * done)
            clock.check()

        began, work = self._annealer.work, share * self._work
        for first, hottest in self._rounds() if odds.any() else ():
            hottest *= _HOTTER_FOR_BALANCE if is_balanced else 1.0
            self._annealer.anneal(first, odds, hottest, work, steps, report)
            work, start = share * self._work - (self._annealer.work - began), end
            if work < share * self._work / 2:
                return

    def _rounds(self) -> Iterator[tuple[Found, float]]:
        """Where each round of annealing starts, and how hot. Few moves change the life's length."""
        yield self.best, _HOTTEST[0]
        others = (each for life, each in self._by_life.items() if life != self.best.mining_periods)
        for other in sorted(others, key=_score, reverse=True)[:_OTHER_LIVES]:
            if other.mining_periods <= self._annealer.longest:
                yield other, _HOTTEST[0]
        for hottest in _HOTTEST[1:]:
            yield self.best, hottest


def _score(found: Found) -> float:
    return found.score
