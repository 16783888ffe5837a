"""The heights of triangles at the samples of a lattice."""

import math

from mineplan_gui.arrays import Floats
from mineplan_gui.solver.numba_compilation import kernel

_ON_THE_EDGE = 1e-7


@kernel
def lay_triangles(triangles: Floats, heights: Floats, highest_holds: bool) -> None:
    """Fill in `heights`, where NaN, from [triangle, corner, xyz].

    Sample [row, column] is at y = row, x = column. Each row is cut by the triangle's edges.
    """
    rows, columns = heights.shape
    for corners in triangles:
        low = max(corners[:, 1].min() - _ON_THE_EDGE, 0.0)
        high = min(corners[:, 1].max() + _ON_THE_EDGE, rows - 1.0)
        for row in range(math.ceil(min(low, rows)), math.floor(max(high, -1.0)) + 1):
            west, west_z, east, east_z = _crossing(corners, row)
            first = math.ceil(min(max(west - _ON_THE_EDGE, 0.0), columns))
            last = math.floor(max(min(east + _ON_THE_EDGE, columns - 1.0), -1.0))
            for column in range(first, last + 1):
                share = (column - west) / (east - west) if east > west else 0.0
                z = west_z + min(max(share, 0.0), 1.0) * (east_z - west_z)
                known = heights[row, column]
                if math.isnan(known) or (highest_holds and z > known):
                    heights[row, column] = z


@kernel
def _crossing(corners: Floats, row: int) -> tuple[float, float, float, float]:
    """x and z where the row enters the triangle, and where it leaves."""
    west, west_z, east, east_z = math.inf, 0.0, -math.inf, 0.0
    for edge in range(3):
        a, b = corners[edge], corners[(edge + 1) % 3]
        if min(a[1], b[1]) - _ON_THE_EDGE <= row <= max(a[1], b[1]) + _ON_THE_EDGE:
            share = min(max((row - a[1]) / (b[1] - a[1]), 0.0), 1.0) if a[1] != b[1] else 0.0
            x, z = a[0] + share * (b[0] - a[0]), a[2] + share * (b[2] - a[2])
            if x < west:
                west, west_z = x, z
            if x > east:
                east, east_z = x, z
    return west, west_z, east, east_z
