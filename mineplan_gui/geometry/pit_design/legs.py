"""A leg of ramp, which climbs one bench, and how it is steered along the wall."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.shapes import (
    NOTHING,
    Area,
    Points,
    evenly,
    grown,
    headings,
    line,
    pieces,
    polygon,
    spot,
    thinned,
    union,
)
from mineplan_gui.geometry.pit_design.site import Site

# In ramp widths:
_STEP, _LOOK_AHEAD, _SWITCHBACK_RADIUS, _NOSE_RADIUS, _LONGEST_LANDING = 1 / 3, 1.5, 0.75, 2.0, 30
_MOST_TURNED = 0.2  # radians between cross-sections
_SLACK = 0.999  # of the gradient, for the rounding of coordinates
# Between cross-sections a bend is a chord, and so narrower.
_CHORD_ALLOWANCE = 1.012


class Pose(NamedTuple):
    """A place on a road's centre line. `turn` is 1 anticlockwise round the pit, or else -1."""

    place: complex
    heading: complex
    turn: int

    def moved(self, length: float, curvature: float = 0.0) -> Pose:
        half = cmath.exp(0.5j * curvature * length)
        return Pose(self.place + length * self.heading * half, self.heading * half**2, self.turn)


@dataclass(frozen=True)
class Road:
    """The dimensions of a ramp on one stretch of wall."""

    site: Site
    face_run: float
    berm: float

    @classmethod
    def on(cls, site: Site, level: int, near: Area | None = None) -> Road:
        """For the widest benches of a level, or of that part of it."""
        profile = site.widest(level, near)
        return cls(site, profile.face_run, profile.berm)

    @property
    def width(self) -> float:
        return self.site.ramp_width

    @property
    def half(self) -> float:
        return _CHORD_ALLOWANCE * self.width / 2

    @property
    def shoulder(self) -> float:
        """From a leg's edge at its top to the toe below: the face, and the start of a berm."""
        return self.face_run + self.width / 20

    @property
    def reach(self) -> float:
        """From the centre line into the wall, within which no floor is dug behind a leg."""
        return self.half + self.shoulder + self.berm + self.width / 2

    def guide(self, toe: Area, room: Area | None = None) -> Area:
        """The area on whose outline legs should end, to stand just outside this toe."""
        radius = _NOSE_RADIUS * self.width
        wide = shapely.buffer(toe, self.half + self.shoulder + radius, quad_segs=6)
        guide = shapely.buffer(thinned(wide, self.width / 80), -radius, quad_segs=6)
        return guide if room is None else guide.intersection(room)


@dataclass(frozen=True, eq=False)
class Leg:
    """The ramp on one bench: a `landing` on its floor, if any, then the climb to the next.

    Cross-sections are level. `climbed` is the share of the bench below each point of `centre`.
    """

    road: Road
    landing: Points
    centre: Points
    headings: Points
    climbed: Floats
    turn: int
    is_switchback: bool

    @property
    def top(self) -> Pose:
        return Pose(complex(self.centre[-1]), complex(self.headings[-1]), self.turn)

    def is_like(self, other: Leg) -> bool:
        """Whether they are one climb, whatever their landings."""
        return self.centre is other.centre

    def is_a_ridge_in(self, toe: Area) -> bool:
        """Whether this toe would leave it standing, with the pit on both sides."""
        behind = self.side(self.road.reach + self.road.width / 2)
        return bool(shapely.contains_xy(toe, behind.real, behind.imag).mean() >= 0.5)

    def side(self, distance: float | Floats) -> Points:
        """A line beside the centre: toward the wall, or if negative toward the pit."""
        return self.centre - 1j * self.turn * self.headings * distance

    @cached_property
    def strip(self) -> Area:
        return polygon(self.side(-self.road.half), self.side(self.road.half)[::-1])

    @cached_property
    def flat(self) -> Area:
        if not len(self.landing):
            return NOTHING
        # The last stretch is as square to the climb as its first cross-section.
        points = np.r_[self.landing, self.centre[0] - self.headings[0] / 10, self.centre[0]]
        return shapely.buffer(line(points), self.road.half, cap_style="flat")

    @cached_property
    def slot(self) -> Area:
        """What the climb cuts out of the bench's top."""
        road = self.road
        wall = self.side(road.half + road.face_run * (1 - self.climbed))
        pit = self.side(-road.half - road.shoulder)
        return polygon(pit, self.side(-road.half)[-1:], wall[::-1])

    @cached_property
    def support(self) -> Area:
        """The rock that carries the climb, at the bench's floor."""
        return self._under(self.side(self.road.half + self.road.shoulder * self.climbed))

    @cached_property
    def support_to_wall(self) -> Area:
        """With the rock behind it, which would otherwise be dug as a crevice."""
        return self._under(np.r_[self.side(self.road.half)[:1], self.side(self.road.reach)])

    @cached_property
    def run_out(self) -> Area:
        """The road's width, just past the top."""
        return grown(spot(self.top.moved(self.road.width / 2).place), self.road.half)

    def _under(self, wall: Points) -> Area:
        road = self.road
        pit = self.side(-road.half - road.shoulder * self.climbed)
        # It runs on, so that the next leg has rock to start on.
        onward = self.top.moved(road.shoulder + road.width, self._last_bend)
        turned = onward.heading / self.headings[-1]
        ahead = onward.place + (np.array([pit[-1], wall[-1]]) - self.centre[-1]) * turned
        return polygon(pit, ahead, wall[::-1])

    @property
    def _last_bend(self) -> float:
        bend = cmath.phase(self.headings[-1] / self.headings[-2])
        inward = self.turn * bend / abs(self.centre[-1] - self.centre[-2])
        return self.turn * max(0.0, min(float(inward) / 2, 0.25 / self.road.width))


class Guide:
    """The line along the wall that a ramp follows, in one direction."""

    def __init__(self, road: Road, area: Area, near: complex, turn: int) -> None:
        rings = [each.exterior for each in pieces(area)]
        ring = rings[int(shapely.distance(rings, spot(near)).argmin())]
        points = evenly(ring, road.width / 8)[::turn]
        self.road, self.turn, self.spacing = road, turn, ring.length / len(points)
        self.points, self.outward = points, -1j * turn * headings(points)

    def nearest(self, place: complex) -> tuple[int, float]:
        """A point's number, and how far outside it the place is."""
        number = int(np.abs(self.points - place).argmin())
        return number, float(((place - self.points[number]) / self.outward[number]).real)

    def foot(self, near: complex, on_floor: float) -> Pose:
        """Where a ramp would leave a floor, with this share of its width on it."""
        number, _ = self.nearest(near)
        outward = complex(self.outward[number])
        inward = self.road.face_run + on_floor * self.road.width
        place = complex(self.points[number]) - outward * inward
        return Pose(place, 1j * self.turn * outward, self.turn)

    def leg(self, start: Pose, landing: float, push: float) -> Leg:
        """From here, after at least this length of landing, to end `push` outside the guide."""
        road, step = self.road, _STEP * self.road.width
        is_switchback = start.turn != self.turn
        poses = _hairpin(road, start) if is_switchback else [start]
        tightest = 1 / (_SWITCHBACK_RADIUS * road.width)
        for count in range(round(_LONGEST_LANDING / _STEP)):
            number, outside = self.nearest(poses[-1].place)
            # Across a wide floor the road stays level until it comes to the wall.
            if count * step >= landing and outside > -road.reach:
                break
            bend = self._bend(poses[-1], number, push - road.face_run)
            poses.append(poses[-1].moved(step, max(-tightest, min(bend, tightest))))
        climb, climbed = self._climb(poses.pop(), push)
        centre, heading, _ = (np.array(each) for each in zip(*climb, strict=True))
        flat = np.array([each.place for each in poses], complex)
        return Leg(road, flat, centre, heading, np.array(climbed), self.turn, is_switchback)

    def _climb(self, start: Pose, push: float) -> tuple[list[Pose], list[float]]:
        """It drifts evenly onto the guide, so that one leg runs into the next without a kink."""
        road, length = self.road, self.road.site.leg_length
        longest, look = min(_STEP * road.width, length / 3), _LOOK_AHEAD * road.width / length
        to_pit, to_wall = road.half + road.shoulder + road.width / 4, road.reach + road.width / 4
        poses, climbed = [start], [0.0]
        astray = self.nearest(start.place)[1] - push
        while climbed[-1] < 1:
            number, _ = self.nearest(poses[-1].place)
            offset = push + astray * max(1 - climbed[-1] - look, -0.3 * (astray < 0))
            inward = self.turn * self._bend(poses[-1], number, offset)
            bend = self.turn * max(-1 / to_wall, min(inward, 1 / to_pit))
            step = min(longest, _MOST_TURNED / abs(bend)) if bend else longest
            # The gradient holds on the inside of a bend, where the road is shortest.
            rate = (1 - abs(bend) * road.half) * math.cos(bend * step) / length * _SLACK
            is_last = climbed[-1] + 1.3 * step * rate >= 1
            poses.append(poses[-1].moved((1 - climbed[-1]) / rate if is_last else step, bend))
            climbed.append(1.0 if is_last else climbed[-1] + step * rate)
        return poses, climbed

    def _bend(self, pose: Pose, number: int, offset: float) -> float:
        """The curvature of the arc to a point further along the guide."""
        count = len(self.points)
        ahead = (
            number + min(round(_LOOK_AHEAD * self.road.width / self.spacing), count // 5)
        ) % count
        aim = complex(self.points[ahead] + self.outward[ahead] * offset - pose.place) / pose.heading
        if aim.real <= 0:
            return math.copysign(math.inf, aim.imag)
        return 2 * aim.imag / abs(aim) ** 2


def _hairpin(road: Road, start: Pose) -> list[Pose]:
    """A level half turn into the wall."""
    radius, steps = max(_SWITCHBACK_RADIUS * road.width, road.half + road.berm / 2), 10
    poses = [start, start.moved(road.berm)]
    for _ in range(steps):
        poses.append(poses[-1].moved(math.pi * radius / steps, -start.turn / radius))
    return [each._replace(turn=-start.turn) for each in poses]


def approach(road: Road, foot: Pose, floor: Area) -> Area:
    """The level ground behind a ramp's foot, which opens onto the floor."""
    behind = foot.moved(-road.width * 0.6, 0.0).place
    across = 1j * foot.heading * road.half
    lane = polygon(np.array([foot.place + across, foot.place - across, behind]))
    beside = floor.intersection(grown(spot(behind), 1.6 * road.width))
    pad = shapely.GeometryCollection([lane, grown(spot(behind), road.half), beside]).convex_hull
    if not beside.is_empty:
        return pad
    return union([pad, grown(shapely.shortest_line(spot(behind), floor), road.width)])
