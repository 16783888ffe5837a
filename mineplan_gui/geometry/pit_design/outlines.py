"""A shell's smoothed outline on each level."""

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.shapes import (
    TOLERANCE,
    Area,
    areas_below,
    grown,
)
from mineplan_gui.geometry.pit_design.site import Site

_BLUR = 0.6  # columns
_RIM = 4  # columns
_NARROWEST_FLOOR = 0.9  # ramp widths


def shell_outlines(site: Site, floor: Floats, share: float) -> list[Area]:
    """The toes that follow a shell, whose `floor` [y, x] is NaN where it digs nothing.

    Each is drawn where the shell is this `share` of the way up the bench, so less gives less pit.
    """
    from scipy.ndimage import distance_transform_edt, gaussian_filter  # slow to import

    floor = np.pad(floor, _RIM, constant_values=np.nan)
    tops, is_whole = np.pad(site.tops, _RIM, mode="edge"), np.isnan(floor)
    away, nearest = distance_transform_edt(
        is_whole, (site.cell.imag, site.cell.real), return_indices=True
    )
    # The wall goes on into the air, so that no outline spreads over lower ground.
    beyond = np.maximum(tops, floor[nearest[0], nearest[1]]) + away - abs(site.cell) / 3
    heights = gaussian_filter(np.where(is_whole, beyond, floor), _BLUR)
    levels = (np.arange(site.levels) + share) * site.bench_height
    return [
        with_wide_floors(site, grown(area, -site.widest(level).face_run / 2))
        for level, area in enumerate(areas_below(heights, levels, -_RIM * site.cell, site.cell))
    ]


def with_wide_floors(site: Site, area: Area) -> Area:
    """Less its corners and necks in which no truck could turn."""
    radius = _NARROWEST_FLOOR * site.ramp_width / 2
    return grown(grown(area.simplify(TOLERANCE), -radius), radius).simplify(TOLERANCE)
