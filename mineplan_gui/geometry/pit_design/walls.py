"""The angles of a pit's walls, measured by walking down them from the rim."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from mineplan_gui.arrays import Floats
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.designed_pit import COMPASS_POINTS, Walls
from mineplan_gui.geometry.pit_design.shapes import Area, as_xy, evenly, pieces, points_of
from mineplan_gui.geometry.pit_design.site import Site

# The study's slope in degrees, at a place and a height, for a wall toward an azimuth.
type SlopeAt = Callable[[complex, float, float], float]

_COMPASS = 360 / len(COMPASS_POINTS)  # degrees between the walls that are reported
_HIGH = 0.8  # of the highest wall in a direction: those among which the steepest is taken
_WIDEST_STEP = 4  # ramp widths: more is a floor, where the wall ends
_STACK = 3  # benches


class Walk(NamedTuple):
    """One line down a wall, with what `Walls` holds of it."""

    azimuth: float
    height: float
    inter_ramp: float
    overall: float
    allowed: float


def walks(
    site: Site, benches: Sequence[Bench], footprint: Area, rotation: float, slope_at: SlopeAt
) -> Iterator[Walk]:
    """From places all round the rim, each step to the nearest point of the toe below."""
    rings = [evenly(each.exterior, site.ramp_width) for each in pieces(footprint)]
    rim = np.concatenate([np.empty(0, complex), *rings])
    heights, at, is_over = site.ground(rim), rim.copy(), np.zeros(len(rim), bool)
    stops = np.full((len(benches), len(rim)), np.nan, complex)
    for level in reversed(range(len(benches))):
        going = np.flatnonzero(~is_over & (heights > (level + 0.05) * site.bench_height))
        if benches[level].toe.is_empty:
            break
        steps = shapely.shortest_line(shapely.points(as_xy(at[going])), benches[level].toe)
        is_over[going] = shapely.length(steps) > _WIDEST_STEP * site.ramp_width
        at[going] = np.where(is_over[going], at[going], points_of(steps)[1::2])
        stops[level, going] = np.where(is_over[going], np.nan, at[going])
    for top, height, toes in zip(rim.tolist(), heights.tolist(), stops.T, strict=True):
        levels = np.flatnonzero(~np.isnan(toes))
        if len(levels) < _STACK or not (run := top - complex(toes[levels[0]])):
            continue
        azimuth = (math.degrees(math.atan2(run.real, run.imag)) + rotation) % 360
        rise = height - float(levels[0]) * site.bench_height
        allowed = [slope_at(toes[n], (n + 0.5) * site.bench_height, azimuth) for n in levels]
        yield Walk(
            azimuth,
            rise,
            _inter_ramp(site, np.abs(np.diff(toes[levels]))),
            math.degrees(math.atan2(rise, abs(run))),
            math.degrees(math.atan2(1, np.mean(1 / np.tan(np.radians(allowed))))),
        )


def _inter_ramp(site: Site, steps: Floats) -> float:
    """A ramp makes the step from toe to toe wider, and at its start narrower."""
    plain = [each.toe_to_toe for profiles in site.profiles for each in profiles]
    least, most = min(plain), max(plain)
    runs = groupby(steps.tolist(), lambda step: 0.95 * least < step < most + site.ramp_width / 2)
    stacks = [list(stack) for is_plain, stack in runs if is_plain] or [steps.tolist()]
    tall = min(_STACK, max(map(len, stacks)))
    run = min(sum(each) / len(each) for each in stacks if len(each) >= tall)
    return math.degrees(math.atan2(site.bench_height, run))


def highest_walls(found: Sequence[Walk]) -> Walls:
    """Toward each point of the compass, the high wall that stands steepest for its slope."""
    rows = []
    for azimuth in COMPASS_POINTS:
        own = [e for e in found if (e.azimuth - azimuth + _COMPASS / 2) % 360 < _COMPASS]
        high = [e for e in own if e.height >= _HIGH * max(each.height for each in own)]
        if high:
            rows.append(max(high, key=lambda e: e.overall - e.allowed)._replace(azimuth=azimuth))
    return Walls(*np.array(rows, float).reshape(-1, len(Walk._fields)).T)
