"""The fewest offsets whose repeated use gives a slope's whole cone."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from mineplan_gui.arrays import Ints, freeze

# A centre on the cone's boundary is inside it, whichever way the tangent was rounded.
_BOUNDARY_TOLERANCE = 1e-9


@lru_cache(maxsize=8)
def slope_pattern(
    shape: tuple[int, int, int],
    block_size: tuple[float, float, float],
    angles_by_azimuth: tuple[tuple[float, float], ...],
    benches: int | None = None,
    rotation: float = 0.0,
) -> Ints:
    """Rows of (dz, dy, dx), lowest first: the cells that a cell needs directly.

    An offset is dropped only when others reach it without ever stepping away from it along x or
    y. Such a path stays in the box that its ends span, so the pattern is exact at the grid's
    edges too, where a detour might leave the grid.

    >>> slope_pattern((2, 5, 5), (10, 10, 10), ((0, 45),)).tolist()
    [[1, 0, 0], [1, -1, 0], [1, 0, -1], [1, 0, 1], [1, 1, 0]]
    """
    height = min(shape[0] - 1, benches or shape[0])
    offsets = {(1, 0, 0)} if height else set()
    for north, east in product((1, -1), repeat=2):
        rise = _cone_quadrant(shape, block_size, angles_by_azimuth, rotation, height, north, east)
        offsets |= {(dz, dy * north, dx * east) for dz, dy, dx in _irreducible(rise, height)}
    ordered = sorted(offsets, key=lambda step: (step[0], step[1] ** 2 + step[2] ** 2, step))
    pattern = np.array(ordered, dtype=np.int64).reshape(-1, 3)
    freeze(pattern)
    return pattern


def _cone_quadrant(
    shape: tuple[int, int, int],
    block_size: tuple[float, float, float],
    angles_by_azimuth: Sequence[tuple[float, float]],
    rotation: float,
    height: int,
    north: int,
    east: int,
) -> Ints:
    """For each [|dy|, |dx|], the fewest benches up at which that column is inside the cone."""
    size_x, size_y, size_z = block_size
    azimuths, angles = np.array(angles_by_azimuth, dtype=float).T
    radius = height * size_z / np.tan(np.radians(angles.min()))
    y = north * size_y * np.arange(min(shape[1], int(radius / size_y) + 2))[:, None]
    x = east * size_x * np.arange(min(shape[2], int(radius / size_x) + 2))[None, :]
    angle = np.interp(np.degrees(np.arctan2(x, y)) + rotation, azimuths, angles, period=360)
    benches_up = np.hypot(x, y) * np.tan(np.radians(angle)) / size_z
    rise: Ints = np.clip(np.ceil(benches_up - _BOUNDARY_TOLERANCE), 1, height + 1).astype(np.int64)
    return rise


def _irreducible(rise: Ints, height: int) -> list[tuple[int, int, int]]:
    """The offsets of a quadrant that no sum of lower ones matches."""
    rows, columns = rise.shape
    reached = np.full_like(rise, height + 1)  # the lowest rise that the kept offsets give
    reached[0, 0] = 0
    kept = []
    for dz in range(1, height + 1):
        for dy, dx in np.argwhere((rise == dz) & (reached > dz)).tolist():
            kept.append((dz, dy, dx))
            # Doubling the step covers every multiple of it.
            up, across, along = dz, dy, dx
            while up <= height and across < rows and along < columns:
                onward = reached[across:, along:]
                np.minimum(onward, reached[: rows - across, : columns - along] + up, out=onward)
                up, across, along = 2 * up, 2 * across, 2 * along
    return kept
