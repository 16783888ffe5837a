"""Judging part-dug pits: what they have paid, what their walls will pay, and their ramps cost."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.geometry.pit_design.benches import Bench, Choices, Ramp, Start
from mineplan_gui.geometry.pit_design.digging import dig_pit
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.floors import Floor, find_floors
from mineplan_gui.geometry.pit_design.prospects import Prospects
from mineplan_gui.geometry.pit_design.route_costs import TURNS, Routes, WallCosts
from mineplan_gui.geometry.pit_design.shapes import spot

_SAVED_BY_JOINING = 0.8  # of a ramp's cost above the level where its floor opens into another


@dataclass(frozen=True, eq=False)
class Layout:
    """A pit as it was dug for some choices, up to some level.

    Its `score` is net of `to_go`, which is what its ramps have yet to cost.
    """

    choices: Choices
    benches: tuple[Bench, ...]
    score: float = 0.0
    to_go: float = 0.0

    @property
    def top(self) -> Bench:
        return self.benches[-1] if self.benches else Bench()

    def with_choices(self, changes: Choices) -> Layout:
        return replace(self, choices={**self.choices, **changes})


class Opening(NamedTuple):
    """A floor's ramp before it is dug: where it may start, and what it will cost.

    That is net of the `saving` that it may hope for by joining another ramp.
    """

    starts: list[Start]
    cost: float
    saving: float


class Ranking:
    """The estimates for one pit. With an `exit`, the ramp of the floor that it suits heads there.

    `fallback` is the pit with the final pit's ramp all the way, where that can be dug.
    """

    def __init__(self, pit: Excavation, exit: complex | None) -> None:
        self.pit, self.exit = pit, exit
        self.plain = dig_pit(pit, {})
        floors = find_floors(pit.site, [bench.toe for bench in self.plain])
        self.floors = [each for each in floors if each.needs_ramp(each.level)]
        self.fallback: Layout | None = None
        self._openings: dict[tuple[Floor, int], Opening] = {}
        self._following_costs: dict[int, float] = {}

    def routes(self, floors: Collection[Floor]) -> Routes:
        """For the ramp that serves these."""
        return self._to_exit if self._exit_floor in floors else self._free

    def opening(self, floor: Floor, skipped: int) -> Opening:
        if (floor, skipped) not in self._openings:
            routes, level = self.routes([floor]), floor.level + skipped
            saving = 0.0
            if routes.walls.has(floor.top):
                saving = _SAVED_BY_JOINING * self._free.least(floor.hollows[-1], floor.top)
            cost = max(routes.least(floor.hollows[skipped], level) - saving, 0.0)
            starts = routes.starts(floor.hollows[skipped], level)
            self._openings[floor, skipped] = Opening(starts, cost * floor.needs_ramp(level), saving)
        return self._openings[floor, skipped]

    def shun(self, places: Collection[complex], level: int) -> None:
        """Learn from dead ends, so that the same levels lead elsewhere when they are dug again."""
        for place in places:
            self._free.walls.shun(place, level)
        for routes in {self._free, self._to_exit}:
            routes.reckon()
        self._openings.clear()

    def finished(self, choices: Choices, benches: Collection[Bench]) -> Layout:
        layout = Layout(choices, tuple(benches))
        return replace(layout, score=self._so_far(layout.top))

    def part_dug(self, choices: Choices, benches: tuple[Bench, ...]) -> Layout:
        top, level = benches[-1], len(benches)
        if top.stuck:
            return Layout(choices, benches, -np.inf)
        to_go = sum(self._to_go(ramp, level) for ramp in top.climbing)
        for floor, choice in choices.items():
            if choice.start and level <= floor.level + choice.skipped:
                to_go += self.opening(floor, choice.skipped).cost
        return Layout(choices, benches, self._with_walls(top, level) - to_go, to_go)

    def _so_far(self, top: Bench) -> float:
        """A pit's value, less what counts against switchbacks, a missed exit and a missed floor."""
        if top.stuck:
            return -np.inf
        against = top.unreached * self.pit.worth.at_stake
        for ramp in (*top.climbing, *top.out):
            if ramp.switchbacks:
                against += ramp.switchbacks * self._free.switchback_price
            if self._exit_floor in ramp.lines and ramp in top.out:
                against += float(self._to_exit.miss(np.array([ramp.top.place]))[0])
        return top.value - against

    def _with_walls(self, top: Bench, level: int) -> float:
        return self._so_far(top) + self._prospects.value(top.crest, level)

    def _to_go(self, ramp: Ramp, level: int) -> float:
        if (cost := self._following_cost(ramp, level)) is None:
            cost = min(self.routes(ramp.lines).cost(ramp.top, level, turn) for turn in TURNS)
        return max(cost - self.opening(ramp.floor, 0).saving * (level <= ramp.floor.top), 0.0)

    def _following_cost(self, ramp: Ramp, level: int) -> float | None:
        """A ramp that has joined the final pit's has no way off it."""
        if not (self.fallback and ramp.leg and level <= len(self.fallback.benches)):
            return None
        below = self.fallback.benches[level - 1]
        if not any(map(ramp.leg.is_like, below.legs)):
            return None
        if level not in self._following_costs:
            cost = self._with_walls(below, level) - self.fallback.score
            self._following_costs[level] = max(cost, 0.0)
        return self._following_costs[level]

    @cached_property
    def _exit_floor(self) -> Floor | None:
        if self.exit is None:
            return None
        place = spot(self.exit)
        return min(self.floors, key=lambda e: e.hollows[0].distance(place) / e.depth, default=None)

    @cached_property
    def _free(self) -> Routes:
        return Routes(WallCosts(self.pit, [bench.toe for bench in self.plain]))

    @cached_property
    def _to_exit(self) -> Routes:
        return self._free if self.exit is None else Routes(self._free.walls, self.exit)

    @cached_property
    def _prospects(self) -> Prospects:
        return Prospects(self.pit, self.plain[-1].crest)
