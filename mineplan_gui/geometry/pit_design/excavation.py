"""A pit that is to be dug: what it aims for on each level, and what it must keep to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import shapely

from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, Earlier
from mineplan_gui.geometry.pit_design.legs import Leg
from mineplan_gui.geometry.pit_design.shapes import (
    NOTHING,
    TOLERANCE,
    Area,
    pieces,
    spot,
    together,
    union,
    without_noses,
)
from mineplan_gui.geometry.pit_design.site import Site, Worth

_NOSE_RADIUS, _SHARED_WITHIN = 0.8, 1.5  # ramp widths
_FINISHED = 0.5  # of a floor


@dataclass(frozen=True, eq=False)
class Excavation:
    """A pit to be dug: the toes that it aims for, and what it must keep within."""

    site: Site
    worth: Worth
    outlines: Sequence[Area]
    bounds: Bounds | None
    earlier: Earlier | None = None

    def aim(self, below: Bench, level: int) -> Area:
        """A level's toe, before its ramps are thought of."""
        behind = self.site.behind_berm(below.wall, level)
        return self.smoothed(union([self.outlines[level], behind, self.dug_before(level)]), level)

    def dug_before(self, level: int) -> Area:
        return self.earlier.toes[level] if self.earlier else NOTHING

    def is_finished(self, hollow: Area, level: int) -> bool:
        """Whether the phase before has dug most of it."""
        return bool(hollow.intersection(self.dug_before(level)).area > _FINISHED * hollow.area)

    def ways(self, level: int) -> Sequence[Leg]:
        """The legs of other phases that are there to be shared."""
        return self.bounds.ways[level] if self.bounds and level < self.site.levels else ()

    def is_shared(self, leg: Leg | None, level: int) -> bool:
        return bool(self.bounds and self.bounds.has(leg, level))

    def onward(self, place: complex, level: int) -> Leg | None:
        """The shared leg that goes on from this very place."""
        for leg in self.ways(level):
            if len(leg.landing) and abs(leg.landing[0] - place) < TOLERANCE:
                return leg
            if abs(leg.centre[0] - place) < TOLERANCE:
                return replace(leg, landing=leg.landing[:0], is_switchback=False)
        return None

    def smoothed(self, toe: Area, level: int) -> Area:
        return self.bounded(without_noses(toe, _NOSE_RADIUS * self.site.ramp_width), level)

    def bounded(self, area: Area, level: int) -> Area:
        if self.bounds is None or self.bounds.toes[level].contains(area):
            return area
        return together(pieces(area.intersection(self.bounds.toes[level])))

    def is_done(self, below: Bench, level: int) -> bool:
        """Whether there is nothing to dig from this level up."""
        if below.stuck or level == self.site.levels:
            return True
        if below.climbing or below.crest.is_empty:
            return False
        dug = union([below.crest, self.outlines[level], self.dug_before(level)])
        return bool(self.site.cover(dug, level).max() <= 0)

    def is_near_a_way(self, toe: Area, level: int) -> bool:
        """Whether a pit of this toe could take a shared leg with little more digging."""
        reach = _SHARED_WITHIN * self.site.ramp_width
        ends = ([spot(leg.centre[0]), spot(leg.centre[-1])] for leg in self.ways(level))
        return any(shapely.distance(toe, each).max() < reach for each in ends)
