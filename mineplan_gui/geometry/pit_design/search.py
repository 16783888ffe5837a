"""The search for the ramps that keep most of a pit's value: a beam search, a level at a time.

A few part-dug pits are kept. Each is taken up a bench in every way worth trying, and the results
are ranked by what they have paid, what the walls above will pay, and what their ramps will cost.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from mineplan_gui.geometry.pit_design.benches import Bench, Choice, Choices, Move, Ramp, Start
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.floors import BENCHES_WITHOUT_RAMP, Floor, find_floors
from mineplan_gui.geometry.pit_design.prospects import Prospects
from mineplan_gui.geometry.pit_design.route_costs import TURNS, Routes, WallCosts
from mineplan_gui.geometry.pit_design.shapes import Area, spot
from mineplan_gui.progress import Progress

_SAVED_BY_JOINING = 0.8  # of a ramp's cost above the level where its floor opens into another
_HOPELESS = 0.4  # of what the leader's ramps have yet to cost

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


class RampSearch:
    """The search in one pit. With an `exit`, the ramp of the floor that it suits heads there."""

    def __init__(self, pit: Excavation, exit: complex | None, progress: Progress) -> None:
        self.pit, self.progress = pit, progress
        self.plain = pit.dig({})
        toes = [bench.toe for bench in self.plain]
        self.floors = [e for e in find_floors(pit.site, toes) if e.depth > BENCHES_WITHOUT_RAMP]
        self.exit_floor = None
        self._whole_worth = max((abs(bench.value) for bench in self.plain), default=0.0)
        if not self.floors:
            return
        self.prospects = Prospects(pit, self.plain[-1].crest)
        self.free = self.to_exit = Routes(walls := WallCosts(pit, toes))
        if exit is not None:
            self.to_exit = Routes(walls, exit)
            self.exit_floor = min(
                self.floors, key=lambda each: each.hollows[0].distance(spot(exit)) / each.depth
            )
        self._starts, self._unstarted, self._saving = map(
            cache, (self._starts, self._unstarted, self._saving)
        )

    def run(self, width: int, without_ramp: Collection[Floor] = ()) -> Layout:
        """The best found with a beam this wide. If all ramps stick, one that is `stuck`."""
        if not self.floors:
            return Layout({}, tuple(self.plain), self.plain[-1].value if self.plain else 0.0)
        choices = {
            floor: Choice(0, None if floor in without_ramp else self._starts(floor, 0)[0])
            for floor in self.floors
        }
        beam, finished = [Layout(choices, ())], []
        while beam:
            done = (len(beam[0].benches) - self.floors[0].level) / (len(self.plain) - self.floors[0].level)
            self.progress.report("Designing benches and ramps", min(max(done, 0.0), 1.0))
            tried = [each for parent in beam for each in self._children(parent, width)]
            going = sorted((e for e in tried if not e.top.stuck), key=lambda each: -each.score)
            if not going and not finished:
                return tried[0]
            beam = []
            for layout in _best(going, width):
                is_done = self.pit.is_done(layout.top, len(layout.benches))
                (finished if is_done else beam).append(layout)
        return max(finished, key=lambda each: self.score(each.top))

    def score(self, top: Bench) -> float:
        """A finished pit's value, less what it counts against it to miss the exit or a floor."""
        ends = [ramp.top.place for ramp in top.out if self.exit_floor in ramp.lines]
        missed = float(self.to_exit.miss(np.array(ends)).sum()) if ends else 0.0
        return top.value - missed - top.unreached * self._whole_worth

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
        if choice.start and level == floor.level + choice.skipped and _needs_ramp(floor, level):
            yield from ({floor: each} for each in self._openings(floor, choice, level, width))
        for junior, senior in usual.top.junctions:
            if junior is floor:
                back = {senior: usual.choices[senior].making(level, Move.TURN_BACK)}
                waiting = {floor: choice.making(level, Move.GIVE_WAY)}
                yield from (back, waiting, back | waiting)
                yield {floor: choice.making(level, Move.STAY_APART)}
        for ramp in parent.top.climbing:
            if ramp.floor is floor:
                for moves in self._moves(ramp, level, usual.top, aim):
                    yield {floor: choice.making(level, *moves)}

    def _openings(self, floor: Floor, choice: Choice, level: int, width: int) -> Iterator[Choice]:
        skipped = choice.skipped
        count = 2 * width if floor is self.floors[0] and not skipped else 4
        yield from (choice._replace(start=each) for each in self._starts(floor, skipped)[1:count])
        if self.pit.shared_legs(floor.hollows[skipped], level):
            yield choice.making(level, Move.SHARE)
        yield Choice(skipped + 1, self._starts(floor, skipped + 1)[0])

    def _moves(self, ramp: Ramp, level: int, usual: Bench, aim: Area) -> Iterator[tuple[Move, ...]]:
        routes, top = self._routes(ramp.lines), ramp.top
        is_stuck = usual.stuck is not None
        onward, back = (routes.cost(top, level, turn) for turn in (top.turn, -top.turn))
        bounds = self.pit.bounds
        legs = bounds.legs[level - 1] if bounds else ()
        is_sharing = any(ramp.leg and ramp.leg.centre is each.centre for each in legs)
        if is_sharing:
            yield (Move.PART,)
        elif bounds and bounds.legs[level] and (is_stuck or self.pit.shared_legs(aim, level)):
            yield (Move.SHARE,)
        if is_stuck or back < 1.05 * onward:
            yield (Move.TURN_BACK, Move.PART)
        if is_stuck:
            yield (Move.STAY_APART,)
            yield (Move.SWING_WIDE, Move.PART)
        elif routes is not self.free:
            yield (Move.LINGER, Move.PART)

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
            to_go += max(cost - self._saving(ramp.floor) * (level <= ramp.floor.top), 0.0)
        for floor, choice in choices.items():
            if choice.start and level <= floor.level + choice.skipped:
                to_go += self._unstarted(floor, choice.skipped)
        score = self.score(top) + self.prospects.value(top.crest, level) - to_go
        return Layout(choices, benches, score, to_go)

    def _starts(self, floor: Floor, skipped: int) -> list[Start]:
        return self._routes([floor]).starts(floor.hollows[skipped], floor.level + skipped)

    def _unstarted(self, floor: Floor, skipped: int) -> float:
        """What a floor's ramp will cost."""
        level = floor.level + skipped
        if not _needs_ramp(floor, level):
            return 0.0
        cost = self._routes([floor]).least(floor.hollows[skipped], level)
        return max(cost - self._saving(floor), 0.0)

    def _saving(self, floor: Floor) -> float:
        """What its ramp may hope to save by joining another."""
        if not self.free.walls.has(floor.top):
            return 0.0
        return _SAVED_BY_JOINING * self.free.least(floor.hollows[-1], floor.top)


def _needs_ramp(floor: Floor, level: int) -> bool:
    return floor.top - level > BENCHES_WITHOUT_RAMP


def _best(ranked: list[Layout], width: int) -> list[Layout]:
    """No two that came to the same, and none that is far behind."""
    kept: list[Layout] = []
    for layout in ranked:
        if not kept or kept[-1].score > layout.score >= ranked[0].score - _HOPELESS * ranked[0].to_go:
            kept.append(layout)
    return kept[:width]
