"""The level road by which one ramp joins another."""

import numpy as np
import shapely

from mineplan_gui.geometry.pit_design.legs import Pose, Road
from mineplan_gui.geometry.pit_design.shapes import Area, Points, as_xy, grown, points_of


def turnout(road: Road, top: Pose) -> Pose:
    """The first place past a leg's top from which a truck may head anywhere."""
    return top.moved(0.7 * road.width, -top.turn / (2 * road.width))


def level_road(
    road: Road, start: Pose, end: complex, void: Area, room: Area | None, longest: float
) -> Points | None:
    """The shortest centre line that keeps off the `void` below and within `room`, if any does.

    It never turns by more than a right angle, from the heading of `start` or on its way.
    """
    from scipy.sparse.csgraph import dijkstra  # slow to import

    corners = points_of(grown(void, road.half + road.berm + 1).simplify(1.0))
    corners = corners[np.abs(corners - start.place) + np.abs(corners - end) < longest]
    stops = np.r_[start.place, end, corners]
    first, second = np.triu_indices(len(stops), 1)
    hops = shapely.linestrings(as_xy(np.stack([stops[first], stops[second]], axis=1)))
    shapely.prepare(edge := grown(void, road.half))
    is_clear = ~shapely.intersects(edge, hops)
    is_clear &= (first > 0) | (((stops[second] - start.place) / start.heading).real >= 0)
    if room is not None:
        is_clear[is_clear] = shapely.contains(room, hops[is_clear])
    lengths = np.zeros((len(stops), len(stops)))
    lengths[first, second] = np.abs(stops[first] - stops[second]) * is_clear
    distances, previous = dijkstra(lengths, directed=False, indices=1, return_predecessors=True)
    if distances[0] > longest:
        return None
    way = [0]
    while way[-1] != 1:
        way.append(int(previous[way[-1]]))
    steps = np.diff(stops[way])
    doubles_back = ((steps[1:] * steps[:-1].conj()).real < 0).any()
    return None if doubles_back else np.asarray(stops[way])
