"""Making room for a ramp in the wall below it.

A shell's slope is overall, so it already allows for the ramp. Under one the wall may stand at the
inter-ramp angle, and leave waste that the shell takes, with the rim no further in than the shell's.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.outlines import with_wide_floors
from mineplan_gui.geometry.pit_design.shapes import (
    Area,
    Points,
    areas_below,
    as_xy,
    evenly,
    line,
    pieces,
    union,
)
from mineplan_gui.geometry.pit_design.site import Site, Worth

_SPACING, _BESIDE = 0.5, 0.8  # ramp widths
_MOST_CROSSINGS = 3


class Crossings:
    """How often a ramp crosses the wall above each place on each level's toe."""

    def __init__(self, site: Site, benches: Sequence[Bench]) -> None:
        self.site = site
        self._levels: dict[int, tuple[Points, Ints]] = {}
        above = was_beside = None
        for level, bench in reversed(list(enumerate(benches))):
            rings = [evenly(e.exterior, _SPACING * site.ramp_width) for e in pieces(bench.toe)]
            if not rings:
                break
            places = np.concatenate(rings)
            is_beside = np.zeros(len(places), bool)
            for leg in bench.legs:
                near = np.abs(places[:, None] - leg.centre).min(axis=1)
                is_beside |= near < _BESIDE * site.ramp_width
            counts = is_beside.astype(int)
            if above and was_beside is not None:
                nearest = _nearest(places, above[0])
                counts = above[1][nearest] + (is_beside & ~was_beside[nearest])
            above, was_beside = (places, counts), is_beside
            self._levels[level] = above

    def steepened(self, outline: Area, level: int, share: float, ore: Area) -> Area:
        """The outline drawn in by this share of the ramps above it, but not through the `ore`."""
        if level not in self._levels or outline.is_empty:
            return outline
        toe, counts = self._levels[level]
        width, bands = self.site.ramp_width, []
        for part in pieces(outline):
            ring = evenly(part.exterior, _SPACING * width)
            own = np.minimum(counts[_nearest(ring, toe)], _MOST_CROSSINGS)
            ring, own = np.r_[ring, ring[:1]], np.r_[own, own[:1]]
            for run in np.split(np.arange(len(ring)), np.flatnonzero(np.diff(own)) + 1):
                if own[run[0]] and len(run) > 1:
                    bands.append(shapely.buffer(line(ring[run]), share * width * own[run[0]], quad_segs=4))
        return with_wide_floors(self.site, outline.difference(union(bands).difference(ore)))


def ore_areas(worth: Worth, least: float) -> list[Area]:
    """Where each level pays at least this many times what waste costs."""
    from scipy.ndimage import gaussian_filter  # slow to import

    blurred: Floats = gaussian_filter(worth.density, (0, 1, 1))
    costs = -worth.density[worth.density < 0]
    limit = -least * float(np.median(costs)) if len(costs) else 0.0
    return [areas_below(-each, [limit], worth.corner, worth.cell)[0] for each in blurred]


def _nearest(places: Points, among: Points) -> Ints:
    from scipy.spatial import KDTree  # slow to import

    return np.asarray(KDTree(as_xy(among)).query(as_xy(places))[1])
