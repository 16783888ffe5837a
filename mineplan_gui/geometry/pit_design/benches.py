"""A pit as it is dug upward: what is decided for each floor, and the benches that result."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.floors import Floor
from mineplan_gui.geometry.pit_design.legs import Leg, Pose
from mineplan_gui.geometry.pit_design.shapes import NOTHING, Area, Points


class Start(NamedTuple):
    """A place on a floor's wall, and the way to go from it."""

    near: complex
    turn: int


class Move(Enum):
    """What a ramp does on a level, other than go on along the wall and join any ramp it meets."""

    TURN_BACK = auto()
    SWING_WIDE = auto()
    LINGER = auto()  # on a long landing
    STAY_APART = auto()
    GIVE_WAY = auto()  # at a junction, it waits for the other ramp
    SHARE = auto()  # it drives over to a ramp that the bounds bring


class Choice(NamedTuple):
    """What is decided for a floor: the benches left undug at its bottom, and its ramp, if any."""

    skipped: int = 0
    start: Start | None = None
    moves: frozenset[tuple[int, Move]] = frozenset()  # each with its level

    def making(self, level: int, *moves: Move) -> Choice:
        return self._replace(moves=self.moves | {(level, each) for each in moves})


type Choices = Mapping[Floor, Choice]


@dataclass(frozen=True, eq=False)
class Ramp:
    """A ramp on its way up from its deepest `floor`.

    `lines` has the stretches of centre line so far, from each floor that it serves.
    """

    floor: Floor
    top: Pose
    lines: Mapping[Floor, tuple[tuple[Points, Floats], ...]]
    leg: Leg | None = None
    switchbacks: int = 0
    leads: tuple[Points, ...] = ()  # just after a junction: the way from each ramp that joined

    def extended(self, points: Points, heights: Floats | float) -> Ramp:
        stretch = points, np.broadcast_to(heights, len(points))
        return replace(self, lines={key: (*own, stretch) for key, own in self.lines.items()})


class Sump(NamedTuple):
    """A closed hollow with no ramp. It is not `new` if an earlier phase finished its floor."""

    hollow: Area
    depth: int
    is_new: bool


@dataclass(frozen=True, eq=False)
class Bench:
    """A level of a pit, with all that the levels above need to know of those below."""

    toe: Area = NOTHING
    crest: Area = NOTHING
    wall: Area = NOTHING  # the crest, as it would be without this level's legs
    legs: tuple[Leg, ...] = ()
    ways: tuple[Leg, ...] = ()  # those legs, with a landing from each ramp that takes them
    roads: tuple[Area, ...] = ()  # level ones
    junctions: tuple[tuple[Floor, Floor], ...] = ()  # the shallower floor's ramp first
    climbing: tuple[Ramp, ...] = ()
    out: tuple[Ramp, ...] = ()
    sumps: tuple[Sump, ...] = ()
    unreached: int = 0  # how many new sumps, here and below, have grown too deep
    stuck: Ramp | None = None  # one that found no way on
    value: float = 0.0
