"""Digging a pit upward, a bench at a time, with its ramps.

On every level the toe holds the crest below it, and the crest holds the toe. Each leg of ramp
stands on rock that no toe takes, and starts where the last one ended.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.benches import Bench, Choice, Choices, Move, Ramp, Start, Sump
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.floors import BENCHES_WITHOUT_RAMP, Floor, opens_to_ground
from mineplan_gui.geometry.pit_design.junctions import level_road, turnout
from mineplan_gui.geometry.pit_design.legs import Guide, Leg, Pose, Road, approach
from mineplan_gui.geometry.pit_design.shapes import (
    NOTHING,
    TOLERANCE,
    Area,
    Points,
    grown,
    line,
    overlap,
    pieces,
    points_of,
    polygon,
    spot,
    together,
    union,
    without_islands,
)
from mineplan_gui.geometry.pit_design.site import Site

_LONGEST_JUNCTION, _WIDE_SWING, _LONG_LANDING = 12, 0.5, 2  # ramp widths
_FINER = 32  # places between cross-sections at which the ground is looked for
_FOOT_ON_FLOOR = 0.3  # of a ramp's width
# The landing before a leg and how far it is pushed into the wall, in the order tried.
_EASINGS = ((0, 0), (0, 0.15), (0.6, 0.1), (0.6, 0.4), (1.5, 0.2), (3, 0.3), (1.5, 0.9), (0, 1.2))


def dig_pit(pit: Excavation, choices: Choices) -> list[Bench]:
    """Its benches from level 0, up to the ground or to a ramp that is stuck."""
    benches = [Bench()]
    while not pit.is_done(benches[-1], level := len(benches) - 1):
        benches.append(dig_bench(pit, choices, level, benches[-1], pit.aim(benches[-1], level)))
    return benches[1:]


def dig_bench(pit: Excavation, choices: Choices, level: int, below: Bench, aim: Area) -> Bench:
    return _BenchLayer(pit, choices, level, below, aim).dig() if pieces(aim) else below


@dataclass(eq=False)
class _BenchLayer:
    """One bench while it is laid out."""

    pit: Excavation
    choices: Choices
    level: int
    below: Bench
    toe: Area  # without what its own ramps add
    approaches: list[Area] = field(default_factory=list)
    legs: list[Leg] = field(default_factory=list)
    ways: list[Leg] = field(default_factory=list)
    roads: list[Area] = field(default_factory=list)
    junctions: list[tuple[Floor, Floor]] = field(default_factory=list)

    @property
    def site(self) -> Site:
        return self.pit.site

    @property
    def height(self) -> float:
        return self.level * self.site.bench_height

    @property
    def room(self) -> Area | None:
        return self.pit.bounds and self.pit.bounds.for_centre_lines[self.level]

    @property
    def _dug_before(self) -> Area:
        return self.pit.dug_before(self.level)

    def dig(self) -> Bench:
        site, level, below = self.site, self.level, self.below
        ramps = self._joined([*below.climbing, *self._new_ramps()])
        climbing: list[Ramp] = []
        out = list(below.out)
        for place, ramp in enumerate(ramps):
            if not (leg := self._leg(ramp, ramps[:place], ramps[place + 1 :])):
                return replace(below, stuck=ramp)
            onward, is_out = self._climb(ramp, leg)
            _add_ramp(out if is_out else climbing, onward)
        for leg in self.pit.earlier.legs[level] if self.pit.earlier else ():
            self._lay(replace(leg, landing=leg.landing[:0]))
        toe = self._final_toe()
        wall = site.crest(toe, level)
        crest = without_islands(union([wall, *(leg.slot for leg in self.legs)]), 1.0)
        value = (self.pit.worth.within(toe, level) + self.pit.worth.within(crest, level)) / 2
        sumps = tuple(self._sumps(toe))
        return Bench(
            *(toe, crest, wall, tuple(self.legs), tuple(self.ways), tuple(self.roads)),
            junctions=tuple(self.junctions),
            climbing=tuple(climbing),
            out=tuple(out),
            sumps=sumps,
            unreached=below.unreached
            + sum(e.is_new and e.depth == BENCHES_WITHOUT_RAMP + 1 for e in sumps),
            value=below.value + value,
        )

    @cached_property
    def _served(self) -> list[Area]:
        """The hollows below that have a ramp or are open to the ground."""
        sumps = [each.hollow for each in self.below.sumps]
        return [e for e in pieces(self.below.toe) if not shapely.equals_exact(e, sumps, 0).any()]

    def _sumps(self, toe: Area) -> Iterator[Sump]:
        served = [*self._served, *(leg.strip for leg in self.ways)]
        for hollow in pieces(toe):
            if shapely.intersects(hollow, served).any():
                continue
            if not opens_to_ground(self.site, hollow, self.level):
                inside = (each for each in self.below.sumps if each.hollow.intersects(hollow))
                fresh = Sump(hollow, 0, not self.pit.is_finished(hollow, self.level))
                deepest = max(inside, key=lambda each: each.depth, default=fresh)
                yield Sump(hollow, deepest.depth + 1, deepest.is_new)

    def _makes(self, floor: Floor, move: Move) -> bool:
        return (self.level, move) in self.choices[floor].moves

    def _road(self, place: complex) -> Road:
        site = self.site
        near = grown(spot(place), site.leg_length) if len(site.profiles[self.level]) > 1 else None
        return Road.on(site, self.level, near)

    def _new_ramps(self) -> list[Ramp]:
        """One for each floor that opens here and needs one. Floors that are skipped are dropped."""
        ramps, kept, void = {}, [], self.below.crest
        for hollow in sorted(pieces(self.toe), key=lambda each: each.area):
            floors = () if shapely.intersects(hollow, self._served).any() else self.choices
            floor = next((each for each in floors if each.holds(hollow, self.level)), None)
            choice = self.choices[floor] if floor else Choice()
            is_skipped = floor and self.level < floor.level + choice.skipped
            if is_skipped and not shapely.intersects(hollow, [self._dug_before, void]).any():
                continue
            kept.append(hollow)
            is_deep = floor and (floor.needs_ramp(self.level) or hollow.intersects(void))
            if floor and choice.start and is_deep and not is_skipped:
                ramps[floor] = choice.start, hollow
        self.toe = together(kept)
        served = {floor for ramp in (*self.below.climbing, *self.below.out) for floor in ramp.lines}
        return [self._from_floor(key, *ramps[key]) for key in ramps if key not in served]

    def _from_floor(self, floor: Floor, start: Start, hollow: Area) -> Ramp:
        road = self._road(start.near)
        if (shared := self.pit.ways(self.level)) and self._makes(floor, Move.SHARE):
            leg = min(shared, key=lambda each: hollow.distance(spot(each.centre[0])))
            foot = Pose(complex(leg.centre[0]), complex(leg.headings[0]), leg.turn)
        else:
            guide = Guide(road, road.guide(hollow), start.near, start.turn)
            is_dug = self.pit.dug_before(self.level).distance(spot(start.near)) < 2 * road.width
            foot = guide.foot(start.near, 0.0 if is_dug else _FOOT_ON_FLOOR)
        self.approaches.append(approach(road, foot, hollow))
        return Ramp(floor, foot, {floor: ()})

    def _joined(self, ramps: list[Ramp]) -> list[Ramp]:
        """Less those that join another by a level road."""
        by_depth = sorted((each for each in ramps if each.leg), key=lambda each: -each.floor.depth)
        for senior, junior in combinations(by_depth, 2):
            is_shared = any(self.pit.onward(e.top.place, self.level) for e in (senior, junior))
            if is_shared or self._makes(junior.floor, Move.STAY_APART):
                continue
            waits = self._makes(junior.floor, Move.GIVE_WAY)
            one, other = (senior, junior) if waits else (junior, senior)
            if (way := self._junction(one, other)) is None:
                continue
            road = self._road(one.top.place)
            arrived = one.extended(np.r_[one.top.place, way[:-1]], self.height)
            waiting = other.extended(np.array([other.top.place]), self.height)
            lines, switchbacks = (
                {**waiting.lines, **arrived.lines},
                one.switchbacks + other.switchbacks,
            )
            leads = np.r_[one.top.place, way[:-1]], np.array([other.top.place])
            joined = Ramp(senior.floor, turnout(road, other.top), lines, None, switchbacks, leads)
            centre = line(np.r_[one.top.place, way, other.top.place])
            self.roads.append(shapely.buffer(centre, road.half, cap_style="flat"))
            self.junctions.append((junior.floor, senior.floor))
            wider = union([self.toe, self.roads[-1], *map(self._bulge, (one, other))])
            self.toe = self.pit.smoothed(wider, self.level)
            return self._joined([joined, *(each for each in ramps if each not in (one, other))])
        return ramps

    def _junction(self, one: Ramp, other: Ramp) -> Points | None:
        """The way from one ramp to the other, if they are near each other in one hollow."""
        road = self._road(one.top.place)
        start, end = turnout(road, one.top), turnout(road, other.top).place
        longest, tops = _LONGEST_JUNCTION * road.width, [spot(start.place), spot(end)]
        if abs(start.place - end) > longest:
            return None
        if all(shapely.distance(tops, each).max() > 2 * road.width for each in pieces(self.toe)):
            return None
        void = union([self.below.crest, self.site.basins[self.level], *self.approaches])
        return level_road(road, start, end, void, self.room, longest)

    def _bulge(self, ramp: Ramp) -> Area:
        """What a ramp's last leg adds to this level's toe."""
        return self.site.behind_berm(ramp.leg.slot, self.level) if ramp.leg else NOTHING

    def _leg(self, ramp: Ramp, before: list[Ramp], after: list[Ramp]) -> Leg | None:
        if shared := self.pit.onward(ramp.top.place, self.level):
            return shared
        road = self._road(ramp.top.place)
        waiting = [grown(spot(turnout(road, e.top).place), 0.6 * road.width) for e in after]
        taken = union([*self.roads, *(leg.slot for leg in self.legs), *waiting])
        others = [self._bulge(each) for each in (*before, *after)]
        legs = self._own_legs(ramp, road, [self.toe, taken, *others, *self.approaches])
        if self._makes(ramp.floor, Move.SHARE):
            legs = self._shared_legs(ramp, road)
        return next((leg for leg in legs if self._fits(leg, taken)), None)

    def _own_legs(self, ramp: Ramp, road: Road, dug: list[Area]) -> Iterator[Leg]:
        """Legs that the ramp might take along the wall, the likeliest first."""
        top, floor, bounds = ramp.top, ramp.floor, self.pit.bounds
        # A leg must end outside what the phase before took on the next level, to go on from there.
        inside = union([*dug, grown(self.pit.dug_before(self.level + 1), -road.face_run)])
        basins = pieces(self.site.basins[self.level])
        inside = union([inside, *(e for e in basins if e.distance(inside) < 2 * road.width)])
        turns = [top.turn, -top.turn][:: -1 if self._makes(floor, Move.TURN_BACK) else 1]
        wide = _WIDE_SWING * self._makes(floor, Move.SWING_WIDE)
        long = _LONG_LANDING * self._makes(floor, Move.LINGER)
        for turn in turns if any(ramp.lines.values()) else turns[:1]:
            wall = inside if turn == top.turn else union([inside, self._bulge(ramp)])
            if pieces(area := road.guide(wall, self.room)):
                guide = Guide(road, area, top.place, turn)
                for landing, push in _EASINGS:
                    leg = guide.leg(top, (landing + long) * road.width, (push + wide) * road.width)
                    if not bounds or bounds.toes[self.level].contains(leg.strip):
                        yield leg
                    elif landing:
                        break  # The rest go further into the wall.

    def _shared_legs(self, ramp: Ramp, road: Road) -> Iterator[Leg]:
        """Those that the ramp can drive over to, each with the way there as its landing."""
        start, longest = turnout(road, ramp.top), _LONGEST_JUNCTION * road.width
        for leg in self.pit.ways(self.level):
            end = complex(leg.centre[0] - leg.headings[0] * 0.6 * road.width)
            if (way := level_road(road, start, end, self.below.crest, None, longest)) is not None:
                turns_back = leg.turn != ramp.top.turn
                yield replace(leg, landing=np.r_[ramp.top.place, way], is_switchback=turns_back)

    def _fits(self, leg: Leg, taken: Area) -> bool:
        void, bounds = self.below.crest, self.pit.bounds
        if any(overlap(self.site.basins[self.level], each) for each in (leg.strip, leg.flat)):
            return False
        is_own = not self.pit.is_shared(leg, self.level)
        if is_own and not (
            shapely.is_valid([leg.strip, leg.slot, leg.support]).all()
            and not any(overlap(e, leg.support) for e in (void, taken, self._dug_before))
            and not any(overlap(each, leg.run_out) for each in self.approaches)
            and not any(overlap(each.support, leg.slot) for each in self.legs)
        ):
            return False
        if not len(leg.landing):
            return True
        lane = grown(leg.flat, -TOLERANCE)
        if any(overlap(e, lane) for e in (void, *(each.support for each in (leg, *self.legs)))):
            return False
        return not bounds or bool(bounds.toes[self.level].contains(lane))

    def _lay(self, leg: Leg) -> None:
        if not any(map(leg.is_like, self.legs)):
            self.legs.append(leg)
        if len(leg.landing):
            self.roads.append(leg.flat)

    def _climb(self, ramp: Ramp, leg: Leg) -> tuple[Ramp, bool]:
        """The ramp at the leg's top, or where it meets the ground; and whether it has."""
        self._lay(leg)
        self.ways += [replace(leg, landing=np.r_[e, leg.landing]) for e in ramp.leads] or [leg]
        points = np.r_[leg.landing, leg.centre]
        heights = self.height + np.r_[0.0 * leg.landing.real, leg.climbed] * self.site.bench_height
        way_out = _up_to_the_ground(self.site, points, heights)
        top = leg.top._replace(place=complex(way_out[0][-1])) if way_out else leg.top
        onward = Ramp(ramp.floor, top, ramp.lines, leg, ramp.switchbacks + leg.is_switchback)
        return onward.extended(*(way_out or (points[:-1], heights[:-1]))), way_out is not None

    def _final_toe(self) -> Area:
        site, below, before = self.site, self.below, self._dug_before
        bulges = [site.behind_berm(leg.slot, self.level) for leg in below.legs]
        beside = [area for leg in self.legs for area in self._between(leg)]
        toe = self.pit.bounded(union([self.toe, *bulges, *self.approaches, *beside]), self.level)
        if self.pit.bounds:
            toe = union([toe, grown(below.crest, TOLERANCE / 2), before])
        toe = union([toe.simplify(TOLERANCE / 4), *(grown(e, TOLERANCE) for e in self.roads)])
        toe = without_islands(toe, (2 * site.ramp_width) ** 2)
        if not self.legs:
            return toe
        dug = union([below.crest, before, *self.roads])
        for leg in self.legs:
            wide = leg.support_to_wall
            is_clear = wide.is_valid and not overlap(dug, wide)
            toe = toe.difference(wide if is_clear else leg.support)
        smallest = 2 * site.ramp_width**2
        needed = union([dug, *(spot(leg.centre[0]).buffer(TOLERANCE) for leg in self.legs)])
        return together([e for e in pieces(toe) if e.area > smallest or e.intersects(needed)])

    def _between(self, leg: Leg) -> list[Area]:
        """The rock between a leg and the pit, which would otherwise stand as a ridge."""
        centre = np.r_[leg.landing, leg.centre, leg.top.moved(leg.road.shoulder).place]
        nearest = shapely.shortest_line(shapely.points(centre.real, centre.imag), self.toe)
        edge = points_of(nearest)[1::2]
        area = shapely.make_valid(
            polygon(centre, edge[::-1]), method="structure", keep_collapsed=False
        )
        return [] if area.is_empty else [grown(area, leg.road.width / 20)]


def _up_to_the_ground(site: Site, points: Points, heights: Floats) -> tuple[Points, Floats] | None:
    """A centre line as far as where it first comes out, if it does."""
    along = np.arange((len(points) - 1) * _FINER + 1) / _FINER
    places: Points = np.interp(along, np.arange(len(points)), points)
    levels: Floats = np.interp(along, np.arange(len(points)), heights)
    if not (is_out := site.ground(places) <= levels + 1e-6).any():
        return None
    last = int(is_out.argmax())
    kept = np.r_[0:last:_FINER, last]
    return places[kept], levels[kept]


def _add_ramp(ramps: list[Ramp], ramp: Ramp) -> None:
    """Two that have taken the same leg are one from there on."""
    twin = next((e for e in ramps if e.leg and ramp.leg and e.leg.is_like(ramp.leg)), None)
    if twin:
        ramps.remove(twin)
        senior = max(twin, ramp, key=lambda each: each.floor.depth)
        ramp = replace(senior, lines={**twin.lines, **ramp.lines})
    ramps.append(ramp)
