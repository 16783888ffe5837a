"""The search for the ramps that keep most of a pit's value: a beam search, a level at a time.

A few part-dug pits are kept. Each is taken up a bench in every way worth trying, and the results
are ranked by what they have paid, what the walls above will pay, and what their ramps will cost.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.geometry.pit_design.benches import Bench, Choice, Choices, Move, Ramp, Start
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.floors import BENCHES_WITHOUT_RAMP, Floor, find_floors
from mineplan_gui.geometry.pit_design.legs import Leg
from mineplan_gui.geometry.pit_design.prospects import Prospects
from mineplan_gui.geometry.pit_design.route_costs import TURNS, Routes, WallCosts
from mineplan_gui.geometry.pit_design.shapes import Area, spot
from mineplan_gui.progress import Progress

_SAVED_BY_JOINING = 0.8  # of a ramp's cost above the level where its floor opens into another
_STAGE = "Designing benches and ramps"
_MOST_RETREATS, _RETREAT = 2, 7  # and the levels that each goes back
_SMALL_POD = 8  # benches
import os

# How much dearer than going on a switchback may look, and still be tried.
_FREE_TURN, _CRAMPED_TURN = 1.05, float(os.environ.get('T',2.0))
_MANY_FLOORS = 3  # with more, the beam is kept narrow
_HOPELESS = float(os.environ.get('H',.4))  # of what the leader's ramps have yet to cost

@dataclass(frozen=True, eq=False)
class Layout:
    """A pit as it was dug for some choices, up to some level. `to_go` is part of `score`."""

    choices: Choices
    benches: tuple[Bench, ...]
    score: float = 0.0
    to_go: float = 0.0

    @property
    def top(self) -> Bench:
        return self.benches[-1] if self.benches else Bench()

    def with_choices(self, changes: Choices) -> Layout:
        return replace(self, choices={**self.choices, **changes})

    def takes(self, leg: Leg | None, level: int) -> bool:
        legs = self.benches[level].legs if level < len(self.benches) else ()
        return leg is not None and any(map(leg.is_like, legs))


class _Opening(NamedTuple):
    """A floor's ramp before it is dug: where it may start, and what it will cost.

    That is net of `saving`, which it may hope for by joining another ramp.
    """

    starts: list[Start]
    cost: float
    saving: float


class RampSearch:
    """The search in one pit. With an `exit`, the ramp of the floor that it suits heads there."""

    def __init__(self, pit: Excavation, exit: complex | None, progress: Progress, fallback: Layout | None = None) -> None:
        self.fallback = fallback
        self.pit, self.exit, self.progress = pit, exit, progress
        self.plain = pit.dig({})
        toes = [bench.toe for bench in self.plain]
        self.floors = [e for e in find_floors(pit.site, toes) if e.depth > BENCHES_WITHOUT_RAMP]
        self.exit_floor = None
        self._whole_worth = float(np.abs(pit.worth.density).sum()) * abs(pit.site.cell) ** 2
        if not self.floors:
            return
        if exit is not None:
            self.exit_floor = min(
                self.floors, key=lambda each: each.hollows[0].distance(spot(exit)) / each.depth
            )
        self._following_costs: dict[int, float] = {}
        self._settled: set[Floor] = set()
        self._known: dict[tuple[Floor, int], _Opening] = {}

    @cached_property
    def free(self) -> Routes:
        return Routes(WallCosts(self.pit, [bench.toe for bench in self.plain]))

    @cached_property
    def to_exit(self) -> Routes:
        return self.free if self.exit is None else Routes(self.free.walls, self.exit)

    @cached_property
    def prospects(self) -> Prospects:
        return Prospects(self.pit, self.plain[-1].crest)

    def run(self, width: int) -> Layout:
        """The best that a beam this wide finds."""
        if not self.floors:
            return self.dug({})
        width = width if len(self.floors) <= _MANY_FLOORS else min(width, 2)
        beams = [[Layout({floor: self._first_choice(floor) for floor in self.floors}, ())]]
        finished: list[Layout] = []
        first, dead_ends = self.floors[0].level, Counter[Floor]()
        while beams[-1]:
            level = len(beams) - 1
            self.progress.report(_STAGE, min(max(level - first, 0) / (len(self.plain) - first), 1))
            tried = [each for parent in beams[-1] for each in self._children(parent, width)]
            going = _distinct([each for each in tried if not each.top.stuck])
            if (stuck := tried[0].top.stuck) and not going and not finished:
                dead_ends[stuck.floor] += 1
                if dead_ends[stuck.floor] == 1 and dead_ends.total() <= _MOST_RETREATS:
                    self._shun(tried, level)
                    del beams[max(level - _RETREAT, 0) + 1 :]
                else:
                    del beams[stuck.floor.level + 1 :]
                    settled = {stuck.floor: self._last_resort(stuck.floor)}
                    beams = [[e.with_choices(settled) for e in beam] for beam in beams]
                continue
            beams.append([])
            for layout in _kept(going, width):
                is_done = self.pit.is_done(layout.top, level + 1)
                (finished if is_done else beams[-1]).append(layout)
        return _distinct([replace(each, score=self.score(each.top)) for each in finished])[0]

    def _last_resort(self, floor: Floor) -> Choice:
        """For a floor whose ramp finds no way out. Asked again, it gives no ramp at all."""
        is_again = floor in self._settled
        self._settled.add(floor)
        bottom = floor.depth - BENCHES_WITHOUT_RAMP
        if is_again or self.pit.is_finished(floor.hollows[0], floor.level):
            return Choice()
        is_untouched = not floor.hollows[bottom - 1].intersects(self.pit.dug_before(floor.level + bottom - 1))
        if floor.depth <= _SMALL_POD and is_untouched and floor is not self.floors[0]:
            return Choice(bottom)
        return self._always_sharing if self.fallback else Choice()

    def _shun(self, stuck: Sequence[Layout], level: int) -> None:
        """Learn from a dead end, so that the same levels lead elsewhere when dug again."""
        for place in {each.top.stuck.top.place for each in stuck if each.top.stuck}:
            self.free.walls.shun(place, level)
        for routes in {self.free, self.to_exit}:
            routes.reckon()
        self._known.clear()

    @property
    def _always_sharing(self) -> Choice:
        return Choice(0, Start(0j, 1), frozenset((n, Move.SHARE) for n in range(self.pit.site.levels)))

    def following(self) -> Layout:
        """With the ramps that the bounds bring, all the way."""
        return self.dug(dict.fromkeys(self.floors, self._always_sharing))

    def _following_cost(self, following: Layout, level: int) -> float:
        """Of keeping to the final pit's ramp from this level on."""
        if level not in self._following_costs:
            below = following.benches[:level][-1]
            foreseen = self.score(below) + self.prospects.value(below.crest, level)
            self._following_costs[level] = max(foreseen - following.score, 0.0)
        return self._following_costs[level]

    def dug(self, choices: Choices) -> Layout:
        self.progress.check()
        benches = self.pit.dig(choices)
        return Layout(choices, tuple(benches), self.score(benches[-1]))

    def score(self, top: Bench) -> float:
        """A pit's value, less what counts against switchbacks, a missed exit and a missed floor."""
        if top.stuck:
            return -np.inf
        against = top.unreached * self._whole_worth
        for ramp in (*top.climbing, *top.out):
            against += ramp.switchbacks and ramp.switchbacks * self.free.switchback_price
            if self.exit_floor in ramp.lines and ramp in top.out:
                against += float(self.to_exit.miss(np.array([ramp.top.place]))[0])
        return top.value - against

    def _first_choice(self, floor: Floor) -> Choice:
        """A floor that has an earlier phase's ramp keeps it."""
        for skipped, hollow in enumerate(floor.hollows):
            level = floor.level + skipped
            kept = self.pit.earlier.legs[level] if self.pit.earlier else ()
            if any(hollow.distance(spot(leg.centre[0])) < 1 for leg in kept):
                return Choice(skipped, Start(0j, 1)).making(level, Move.SHARE)
            if hollow.intersects(self.pit.dug_before(level)):
                break
        return Choice(0, self._opening(floor, 0).starts[0])

    def _children(self, parent: Layout, width: int) -> list[Layout]:
        level = len(parent.benches)
        aim = self.pit.aim(parent.top, level)

        def dug(changes: Choices) -> Layout:
            self.progress.check()
            choices = {**parent.choices, **changes}
            bench = self.pit.bench(choices, level, parent.top, aim)
            return self._ranked(choices, (*parent.benches, bench))

        best = dug({})
        children = [best]
        # One floor's changes are tried on top of the best that those before it have found.
        for floor in self.floors:
            if floor in self._settled:
                continue
            settled = best.choices
            for changes in self._changes(floor, parent, best, aim, width):
                children.append(child := dug({**settled, **changes}))
                best = child if child.score > best.score else best
        return children

    def _changes(
        self, floor: Floor, parent: Layout, usual: Layout, aim: Area, width: int
    ) -> Iterator[Choices]:
        """What else might be done for a floor on this level."""
        level, choice = len(parent.benches), usual.choices[floor]
        is_open = choice.start and not choice.moves and level == floor.level + choice.skipped
        if is_open and _needs_ramp(floor, level):
            yield from ({floor: each} for each in self._openings(floor, choice, level, width))
        for junior, senior in usual.top.junctions:
            if junior is floor:
                back = {senior: usual.choices[senior].making(level, Move.TURN_BACK)}
                waiting = {floor: choice.making(level, Move.GIVE_WAY)}
                yield from (back, waiting, back | waiting)
                yield {floor: choice.making(level, Move.STAY_APART)}
        for ramp in parent.top.climbing:
            if ramp.floor is floor:
                for move in self._moves(ramp, level, usual.top, aim):
                    yield {floor: choice.making(level, move)}

    def _openings(self, floor: Floor, choice: Choice, level: int, width: int) -> Iterator[Choice]:
        skipped = choice.skipped
        count = 2 * width if floor is self.floors[0] and not skipped else 4
        starts = self._opening(floor, skipped).starts[:count]
        yield from (choice._replace(start=each) for each in starts if each != choice.start)
        if self.pit.shared_legs(floor.hollows[skipped], level):
            yield choice.making(level, Move.SHARE)
        if not self.pit.dug_before(level).intersects(floor.hollows[skipped]):
            yield Choice(skipped + 1, self._opening(floor, skipped + 1).starts[0])

    def _moves(self, ramp: Ramp, level: int, usual: Bench, aim: Area) -> Iterator[Move]:
        if self.pit.onward(ramp.top.place, level):
            return  # A shared ramp has no landing at which to turn off.
        routes, top, is_stuck = self._routes(ramp.lines), ramp.top, usual.stuck is not None
        onward, back = (routes.cost(top, level, turn) for turn in (top.turn, -top.turn))
        if self.pit.ways(level) and (is_stuck or self.pit.shared_legs(aim, level)):
            yield Move.SHARE
        if is_stuck or back < (_CRAMPED_TURN if self.pit.bounds else _FREE_TURN) * onward:
            yield Move.TURN_BACK
        if is_stuck:
            yield from [Move.STAY_APART] * (len(usual.climbing) > 1)
            yield Move.SWING_WIDE
        elif routes is not self.free:
            yield Move.LINGER

    def _routes(self, floors: Collection[Floor]) -> Routes:
        return self.to_exit if self.exit_floor in floors else self.free

    def _ranked(self, choices: Choices, benches: tuple[Bench, ...]) -> Layout:
        top, level = benches[-1], len(benches)
        if top.stuck:
            return Layout(choices, benches, -np.inf)
        to_go = 0.0
        for ramp in top.climbing:
            routes = self._routes(ramp.lines)
            cost = min(routes.cost(ramp.top, level, turn) for turn in TURNS)
            if self.fallback and self.fallback.takes(ramp.leg, level - 1):
                cost = self._following_cost(self.fallback, level)
            to_go += max(cost - self._opening(ramp.floor, 0).saving * (level <= ramp.floor.top), 0.0)
        for floor, choice in choices.items():
            if choice.start and level <= floor.level + choice.skipped:
                to_go += self._opening(floor, choice.skipped).cost
        score = self.score(top) + self.prospects.value(top.crest, level) - to_go
        return Layout(choices, benches, score, to_go)

    def _opening(self, floor: Floor, skipped: int) -> _Opening:
        if (floor, skipped) not in self._known:
            routes, level, hollow = self._routes([floor]), floor.level + skipped, floor.hollows[skipped]
            can_join = self.free.walls.has(floor.top)
            saving = _SAVED_BY_JOINING * self.free.least(floor.hollows[-1], floor.top) if can_join else 0
            cost = max(routes.least(hollow, level) - saving, 0.0) * _needs_ramp(floor, level)
            self._known[floor, skipped] = _Opening(routes.starts(hollow, level), cost, saving)
        return self._known[floor, skipped]


def _needs_ramp(floor: Floor, level: int) -> bool:
    return floor.top - level > BENCHES_WITHOUT_RAMP


def _distinct(layouts: list[Layout]) -> list[Layout]:
    """The best first, and no two that came to the same."""
    by_score = {each.score: each for each in reversed(layouts)}
    return [by_score[score] for score in sorted(by_score, reverse=True)]


def _kept(ranked: list[Layout], width: int) -> list[Layout]:
    """The best, but for the hopeless. The worth of a floor shows only some benches above it, so
    the best of each way of skipping benches comes before the second best of any.
    """
    hopeful = [e for e in ranked if e.score >= ranked[0].score - _HOPELESS * ranked[0].to_go]
    seen: Counter[tuple[int, ...]] = Counter()

    def place(layout: Layout) -> int:
        seen[skips := tuple(each.skipped for each in layout.choices.values())] += 1
        return seen[skips]

    return sorted(hopeful, key=place)[:width]
