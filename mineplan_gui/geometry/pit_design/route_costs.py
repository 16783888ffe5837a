"""What a ramp would cost from any place on the walls to the ground, by dynamic programming.

The costs are estimates, taken on the pit without ramps. They steer no ramp: they rank where one
may start and the pits that are part dug, and say where a switchback is worth trying. A finished
pit is valued for itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Start
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.legs import Pose, Road
from mineplan_gui.geometry.pit_design.shapes import Area, Points, evenly, headings, pieces
from mineplan_gui.geometry.pit_design.site import Site, Worth

TURNS = (1, -1)
_SPACING = 0.8  # ramp widths
_SWITCHBACK, _SWITCHBACK_PRICE = 4.0, 6.0  # ramp widths of road that cost as much
# What it adds, in usual costs, to have the bounds within so many ramp widths of the centre line.
# A switchback needs the last.
_EDGES = {0.3: 1.5, 0.5: 1.5, 1.0: 0.5, 2.0: 0.3}
_MOST_TURNS = 1.5
_SHUNNED = 3  # levels
_NO_ROOM, _MISSED_EXIT = 3.0, 30.0  # times the usual cost of a length of ramp


@dataclass(frozen=True, eq=False)
class _Level:
    """Places along a level's guide. `onward` is the next place in each of `TURNS`."""

    places: Points
    outward: Points
    onward: Ints
    cost: Floats  # of a length of ramp


class WallCosts:
    """What a length of ramp costs at each place on the walls: the slab of rock above it."""

    def __init__(self, pit: Excavation, toes: Sequence[Area]) -> None:
        self.site = site = pit.site
        self.levels = [_level(site, toe, level) for level, toe in enumerate(toes)]
        self._add_slabs(pit.worth, toes)
        costs = np.concatenate([each.cost for each in self.levels])
        self.usual = max(float(np.abs(costs).mean()), 1e-9)
        self.typical: list[float] = []
        self.squeeze: list[Floats] = []  # the cost of nearness to the bounds, or of a basin
        self.cramped: list[Mask] = []  # too near the bounds for a switchback
        for level, each in enumerate(self.levels):
            each.cost[:] = np.maximum(each.cost, 0) + self.usual / 50
            self.typical.append(float(each.cost.sum()) / max(len(each.cost), 1))
            self.cramped.append(np.zeros(len(each.cost), bool))
            over_air = np.isinf(site.outer_ground(each.places, level))
            self.squeeze.append(_NO_ROOM * self.usual * over_air)
            if pit.bounds:
                self._add_squeeze(pit.bounds.toes[level], level)

    def _add_squeeze(self, room: Area, level: int) -> None:
        here, width = self.levels[level], self.site.ramp_width
        # Each turn of a ramp below will have pushed the wall out by its width.
        turns = sum(
            self.site.leg_length / (_SPACING * width * len(e.cost))
            for e in self.levels[:level]
            if len(e.cost)
        )
        distances = np.array(list(_EDGES)) + [0, 1, 1, 1] * np.array(min(turns, _MOST_TURNS))
        edges = here.places + here.outward * distances[:, None] * width
        shapely.prepare(room)
        is_out = ~shapely.contains_xy(room, edges.real, edges.imag)
        self.cramped[level] = is_out[-1]
        self.squeeze[level] += self.usual * (list(_EDGES.values()) @ is_out)

    def shun(self, place: complex, level: int) -> None:
        """Make it costly to pass near a place where a ramp has stuck."""
        for near in filter(self.has, range(max(level - _SHUNNED, 0), level + _SHUNNED)):
            is_near = np.abs(self.levels[near].places - place) < 1.5 * self.site.leg_length
            self.squeeze[near][is_near] += _NO_ROOM * self.usual

    def _add_slabs(self, worth: Worth, toes: Sequence[Area]) -> None:
        site, width = self.site, self.site.ramp_width
        steps = np.cumsum([site.widest(level).toe_to_toe for level in range(len(toes))])
        sizes = [len(each.places) for each in self.levels]
        firsts = np.cumsum([0, *sizes])
        places = np.concatenate([each.places for each in self.levels])
        outward = np.concatenate([each.outward for each in self.levels])
        onward = np.concatenate(
            [e.onward[0] + n for e, n in zip(self.levels, firsts, strict=False)]
        )
        own_step, cost = np.repeat(steps, sizes), np.zeros(len(places))
        along = places[onward] - places
        for level, toe in enumerate(toes):
            some = slice(firsts[level + 1])
            middles = places[some] + outward[some] * (steps[level] - own_step[some])
            # Above a bend, a length of ramp pushes back a longer or a shorter piece of wall.
            spread = ((middles[onward[some]] - middles) / along[some]).real.clip(0.0, 10.0)
            shapely.prepare(toe)
            for share in (-0.25, 0.25):
                at = middles + outward[some] * share * width
                is_rock = ~shapely.contains_xy(toe, at.real, at.imag)
                cost[some] -= worth.at(at, level) * is_rock * spread * width / 2
        for each, own in zip(self.levels, np.split(cost, firsts[1:-1]), strict=True):
            each.cost[:] = own

    def nearest(self, places: Points, level: int) -> Ints:
        return np.asarray(np.abs(self.levels[level].places - places[:, None]).argmin(axis=1))

    def has(self, level: int) -> bool:
        return level < len(self.levels) and len(self.levels[level].places) > 0


def _level(site: Site, toe: Area, level: int) -> _Level:
    guide = Road.on(site, level).guide(toe)
    rings = [evenly(each.exterior, _SPACING * site.ramp_width) for each in pieces(guide)]
    firsts = np.cumsum([0, *map(len, rings)])
    onward = [
        first + (np.arange(len(ring)) + np.array(TURNS)[:, None]) % len(ring)
        for ring, first in zip(rings, firsts, strict=False)
    ]
    none = np.empty(0, complex)
    return _Level(
        np.concatenate([none, *rings]),
        -1j * np.concatenate([none, *map(headings, rings)]),
        np.concatenate([np.empty((2, 0), int), *onward], axis=1),
        np.zeros(firsts[-1]),
    )


class Routes:
    """The least cost to the ground from each place, in each direction.

    With an `exit`, it costs more the further from there a ramp comes out.
    """

    def __init__(self, walls: WallCosts, exit: complex | None = None) -> None:
        self.walls, self.exit = walls, exit
        self._to_go: dict[int, Floats] = {}
        self.reckon()

    def reckon(self) -> None:
        """Work the costs out, from those of the walls as they now are."""
        walls = self.walls
        for level in reversed(range(len(walls.levels))):
            if walls.has(level):
                self._to_go[level] = np.array([self._from(level, way) for way in (0, 1)])

    def cost(self, pose: Pose, level: int, turn: int) -> float:
        """Of going on from here in that direction."""
        if not self.walls.has(level):
            return float(turn != pose.turn)
        place = self.walls.nearest(np.array([pose.place]), level)
        extra = self._switchback(level)[place] * (turn != pose.turn)
        return float((self._to_go[level][TURNS.index(turn), place] + extra)[0])

    def least(self, floor: Area, level: int) -> float:
        """Of a ramp from anywhere on this floor."""
        return float(self._to_go[level][:, self._beside(floor, level)].min())

    def _beside(self, floor: Area, level: int) -> Ints:
        places = self.walls.levels[level].places
        away = shapely.distance(shapely.points(places.real, places.imag), floor)
        return np.flatnonzero(away <= away.min() + self.walls.site.ramp_width / 2)

    def starts(self, floor: Area, level: int) -> list[Start]:
        """The cheapest first, and no two that are much alike."""
        places, width = self.walls.levels[level].places, self.walls.site.ramp_width
        beside = self._beside(floor, level)
        apart = max(floor.length / 10, width)
        starts: list[Start] = []
        for number in np.argsort(self._to_go[level][:, beside].ravel(), kind="stable").tolist():
            way, place = divmod(number, len(beside))
            start = Start(complex(places[beside[place]]), TURNS[way])
            if all(start.turn != e.turn or abs(start.near - e.near) > apart for e in starts):
                starts.append(start)
        return starts

    def miss(self, places: Points) -> Floats:
        """What it counts against a ramp to come out here."""
        if self.exit is None:
            return np.zeros(len(places))
        return np.asarray(np.abs(places - self.exit) * _MISSED_EXIT * self.walls.usual)

    @property
    def switchback_price(self) -> float:
        """Trucks slow for each one, so a route with fewer is worth a little rock."""
        return _SWITCHBACK_PRICE * self.walls.site.ramp_width * self.walls.usual

    def _switchback(self, level: int) -> Floats:
        # The landing and the legs that it stacks go deep into the wall, however cheap its skin.
        costs = self.walls.levels[level].cost + self.walls.typical[level]
        costs += self.walls.cramped[level] * _NO_ROOM * self.walls.usual
        return costs * _SWITCHBACK * self.walls.site.ramp_width + self.switchback_price

    def _from(self, level: int, way: int) -> Floats:
        walls, site, here = self.walls, self.walls.site, self.walls.levels[level]
        at, ground = np.arange(len(here.places)), site.outer_ground(here.places, level)
        total, climbed = np.zeros(len(at)), np.zeros(len(at))
        is_out = ground <= level * site.bench_height
        while (going := ~is_out & (climbed < 1)).any():
            ahead = here.onward[way, at]
            length = np.abs(here.places[ahead] - here.places[at])
            bend = np.abs(np.angle(here.outward[ahead] / here.outward[at]))
            inside = np.maximum(length - bend * site.ramp_width / 2, length / 4) + 1e-3
            rise = inside / site.leg_length
            share = np.minimum((1 - climbed) / rise, 1.0) * going
            total += (here.cost + walls.squeeze[level])[at] * length * share
            climbed = np.where(share < 1, np.maximum(climbed, going), climbed + rise)
            at = np.where(share > 0.5, ahead, at)
            is_out |= ground[at] <= (level + climbed) * site.bench_height + 1e-6
        rest = self.miss(here.places[at])
        if walls.has(level + 1):
            above, to_go = walls.nearest(here.places[at], level + 1), self._to_go[level + 1]
            turned = to_go[1 - way] + self._switchback(level + 1)
            rest = np.where(is_out, rest, np.minimum(to_go[way], turned)[above])
        return np.asarray(total + rest)
