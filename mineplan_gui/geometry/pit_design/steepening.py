"""Making room for a ramp in the wall below it.

A shell's slope is overall, so it already allows for the ramp. Under one, the wall may stand at the
inter-ramp angle and leave waste that the shell takes. The search works on walls that are steep
all round, and those that its ramp does not cross are then put back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, repeat

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.bounds import Bounds, Earlier
from mineplan_gui.geometry.pit_design.digging import dig_pit
from mineplan_gui.geometry.pit_design.excavation import Excavation
from mineplan_gui.geometry.pit_design.outlines import with_wide_floors
from mineplan_gui.geometry.pit_design.shapes import (
    NOTHING,
    TOLERANCE,
    Area,
    Points,
    areas_below,
    evenly,
    grown,
    line,
    nearest_among,
    pieces,
    union,
)
from mineplan_gui.geometry.pit_design.site import Site, Worth

_SPACING, _BESIDE = 0.5, 0.8  # ramp widths
_MOST_CROSSINGS = 3
_ORE = 2.0  # times the cost of waste: rock that pays less may be left


@dataclass(frozen=True, eq=False)
class Steepening:
    """A shell's `outlines`, with the `ore` on each level that no steeper wall may leave."""

    site: Site
    outlines: Sequence[Area]
    ore: Sequence[Area]

    @cached_property
    def all_round(self) -> list[Area]:
        """Each level drawn in by a ramp's width for each whole turn above it, and at least once."""
        site, turns, found = self.site, 0.0, []
        for level, outline in reversed(list(enumerate(self.outlines))):
            around = max((each.length for each in pieces(outline)), default=math.inf)
            # A ramp can come out once the lowest part of the rim is in the air.
            is_closed = around < math.inf and site.cover(outline, level).min() > 0
            turns += site.leg_length / around * is_closed
            inset = site.ramp_width * min(max(math.floor(turns), 1), _MOST_CROSSINGS)
            steep = union([grown(outline, -inset), outline.intersection(self.ore[level])])
            found.append(with_wide_floors(site, steep))
        return found[::-1]

    def put_back(self, pit: Excavation, benches: Sequence[Bench]) -> list[Bench]:
        """Benches that were dug steep all round, widened wherever no ramp crosses above."""
        site, crossings, outlines = self.site, _crossings(self.site, benches), []
        free = pit.bounds or Bounds.beside(site, [NOTHING] * site.levels)
        bounds = free.keeping([bench.ways for bench in benches], benches)
        cone, below = NOTHING, Bench()
        for level, bench in enumerate(benches):
            # The cone keeps the rim at the study's slope from a floor that a ramp has widened.
            whole = union([self.outlines[level], cone])
            if level in crossings:
                whole = whole.difference(_bands(site, whole, *crossings[level]))
            whole = with_wide_floors(site, whole.intersection(bounds.toes[level]))
            outlines.append(union(each for each in pieces(whole) if each.intersects(bench.toe)))
            floors = (each for each in pieces(bench.toe) if not each.intersects(below.crest))
            cone, below = grown(union([cone, *floors]), site.slope_run).simplify(TOLERANCE), bench
        outlines += [NOTHING] * (site.levels - len(benches))
        wider = dig_pit(
            Excavation(site, pit.worth, outlines, bounds, Earlier.of(benches, bounds)), {}
        )
        top = replace(benches[-1], ways=(), roads=())
        return [
            replace(new, ways=old.ways, roads=old.roads, out=top.out, unreached=top.unreached)
            for new, old in zip(wider, chain(benches, repeat(top)), strict=False)
        ]


def ore_areas(worth: Worth) -> list[Area]:
    """Where each level pays well."""
    from scipy.ndimage import gaussian_filter  # slow to import

    blurred: Floats = gaussian_filter(worth.density, (0, 1, 1))
    costs = -worth.density[worth.density < 0]
    limit = -_ORE * float(np.median(costs)) if len(costs) else 0.0
    return [areas_below(-each, [limit], worth.corner, worth.cell)[0] for each in blurred]


def _crossings(site: Site, benches: Sequence[Bench]) -> dict[int, tuple[Points, Ints]]:
    """By level: places along the toe, and how often a ramp crosses the wall above each."""
    found: dict[int, tuple[Points, Ints]] = {}
    was_beside = np.zeros(0, bool)
    for level, bench in reversed(list(enumerate(benches))):
        if not (parts := pieces(bench.toe)):
            break
        places = np.concatenate([evenly(e.exterior, _SPACING * site.ramp_width) for e in parts])
        is_beside = np.zeros(len(places), bool)
        for leg in bench.legs:
            is_beside |= (
                np.abs(places[:, None] - leg.centre).min(axis=1) < _BESIDE * site.ramp_width
            )
        counts = is_beside.astype(int)
        if above := found.get(level + 1):
            nearest = nearest_among(above[0], places)[1]
            counts = above[1][nearest] + (is_beside & ~was_beside[nearest])
        found[level], was_beside = (places, counts), is_beside
    return found


def _bands(site: Site, outline: Area, toe: Points, counts: Ints) -> Area:
    """Along the outline, a ramp's width for each crossing above the nearest place on the toe."""
    bands = []
    for part in pieces(outline):
        ring = evenly(part.exterior, _SPACING * site.ramp_width)
        ring = np.r_[ring, ring[:1]]
        own = np.minimum(counts[nearest_among(toe, ring)[1]], _MOST_CROSSINGS)
        for run in np.split(np.arange(len(ring)), np.flatnonzero(np.diff(own)) + 1):
            if own[run[0]] and len(run) > 1:
                width = 1.03 * site.ramp_width * own[run[0]]
                bands.append(shapely.buffer(line(ring[run]).simplify(0.5), width, quad_segs=4))
    return union(bands)
