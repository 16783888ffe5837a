"""A pit with benches and ramps, as triangles and strings in world coordinates."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Floats, Ints

COMPASS_POINTS = {
    0: "north",
    45: "north-east",
    90: "east",
    135: "south-east",
    180: "south",
    225: "south-west",
    270: "west",
    315: "north-west",
}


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

    def is_whole(self) -> bool:
        starts = self.starts
        has_shapes = self.points.shape[1:] == (3,) and starts.ndim == 1 and len(starts) > 0
        has_ends = has_shapes and starts[0] == 0 and starts[-1] == len(self.points)
        return bool(has_ends and (np.diff(starts.astype(np.int64)) >= 2).all())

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

    def is_whole(self) -> bool:
        """Whether its arrays have the shapes and ranges that drawing it takes for granted."""
        strings = (self.toes, self.crests, self.ramp_edges, self.rim, self.ramps)
        return bool(
            self.points.shape[1:] == self.triangles.shape[1:] == (3,)
            and self.unreached.shape[1:] == (4,)
            and self.parts.shape == self.triangles.shape[:1]
            and np.isin(self.parts, list(Part)).all()
            and ((self.triangles >= 0) & (self.triangles < len(self.points))).all()
            and all(each.is_whole() for each in strings)
            and {each.shape for each in vars(self.walls).values()} == {(self.walls.azimuth.size,)}
            and np.isin(self.walls.azimuth, list(COMPASS_POINTS)).all()
        )
