"""A pit with benches and ramps, as triangles and strings in world coordinates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Floats, Ints


class Part(IntEnum):
    """What a triangle is of. `GROUND` is untouched ground that the pit surrounds."""

    FLOOR = 0
    FACE = 1
    BERM = 2
    RAMP = 3
    GROUND = 4


@dataclass(frozen=True, eq=False)
class Strings:
    """Lines of (x, y, z), end to end in `points`. A closed one repeats its first point."""

    points: Floats
    starts: Ints  # of each line, and then the end of the last

    @classmethod
    def of(cls, lines: Iterable[Floats]) -> Strings:
        listed = list(lines)
        return cls(np.concatenate([np.empty((0, 3)), *listed]), np.cumsum([0, *map(len, listed)]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[Floats]:
        return (self.points[start:stop] for start, stop in pairwise(self.starts))


@dataclass(frozen=True, eq=False)
class Walls:
    """The highest wall toward each point of the compass that has one. Angles are in degrees.

    `inter_ramp` is of its steepest stack of benches, toe to toe; `overall` is from its lowest toe
    to the rim; `allowed` is the study's slope there.
    """

    azimuth: Floats
    height: Floats
    inter_ramp: Floats
    overall: Floats
    allowed: Floats


@dataclass(frozen=True, eq=False)
class DesignedPit:
    """The pit at the end of one phase. It has no triangles if the shell is too small for a floor.

    The `triangles` meet edge to edge, run anticlockwise from above, never overlap in plan, and
    stop at the `rim`, where the pit meets the ground. `parts` holds each one's `Part`.
    `ramps` are centre lines, each from its foot to the ground; two that join share the rest.
    `unreached` has a row for each floor over two benches deep with no ramp: x, y, z and depth.
    """

    points: Floats
    triangles: Ints
    parts: Ints
    toes: Strings
    crests: Strings
    ramp_edges: Strings
    rim: Strings
    ramps: Strings
    switchbacks: int
    unreached: Floats
    walls: Walls
