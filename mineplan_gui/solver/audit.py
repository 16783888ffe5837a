"""A geometric check of a pit's walls. It shares no code with the solver's patterns."""

from collections.abc import Sequence

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.progress import Progress


def slope_breaches(
    mined: Mask,
    rock: Mask,
    block_size: Sequence[float],
    angles_by_azimuth: Sequence[Sequence[float]],
    benches: int | None = None,
    rotation: float = 0.0,
    progress: Progress | None = None,
) -> int:
    """How many unmined rock cells have their centre in the upward cone of a mined rock cell.

    The masks are [z, y, x]. With `benches`, a cone reaches only that many benches up.

    >>> mined = np.array([[[False, True, False]], [[True, True, False]]])
    >>> slope_breaches(mined, np.ones_like(mined), (10, 10, 10), [(0, 45)])
    1
    """
    progress = progress or Progress()
    dug = np.logical_and(mined, rock)
    standing = np.logical_and(rock, ~dug)
    if not dug.any():
        return 0
    levels = len(dug)
    reach = min(levels - 1, benches or levels)
    walls = _wall_heights(dug.shape, block_size, angles_by_azimuth, rotation)
    if reach < levels - 1:
        undermined = _in_short_cones(dug, walls, reach, progress)
    else:
        # The lowest dug cell of a column has the cones of all the others in its own.
        floor = np.where(dug.any(axis=0), dug.argmax(axis=0), levels).astype(np.int32)
        undermined = _above_lowest_cones(floor, walls, levels, progress)
    return int(np.count_nonzero(undermined & standing))


def _wall_heights(
    shape: Sequence[int],
    block_size: Sequence[float],
    angles_by_azimuth: Sequence[Sequence[float]],
    rotation: float,
) -> Ints:
    """For every column around an apex in the middle, the first bench up that is in its cone."""
    levels, rows, columns = shape
    north, east = np.meshgrid(
        np.arange(1 - rows, rows) * float(block_size[1]),
        np.arange(1 - columns, columns) * float(block_size[0]),
        indexing="ij",
    )
    azimuths, angles = zip(*angles_by_azimuth, strict=True)
    bearing = np.degrees(np.arctan2(east, north)) + rotation
    gradient: Floats = np.tan(np.radians(np.interp(bearing, azimuths, angles, period=360)))
    benches_up = np.hypot(east, north) * gradient / block_size[2]
    heights: Ints = np.ceil(benches_up - 1e-9).clip(1, levels).astype(np.int32)
    return heights


def _overlap(shift: int, used: Ints, count: int) -> tuple[slice, slice]:
    """Along one axis, the span of `used` that a shift keeps in the grid, and where it lands."""
    start = max(used[0], -shift)
    stop = max(min(used[-1] + 1, count - shift), start)
    return slice(start, stop), slice(start + shift, stop + shift)


def _above_lowest_cones(floor: Ints, walls: Ints, levels: int, progress: Progress) -> Mask:
    """The cells in the cone of some column's lowest dug cell; `floor` is `levels` if none is."""
    rows, columns = floor.shape
    lowest = np.full(floor.shape, levels, dtype=np.int32)
    near = np.argwhere(walls < levels - floor.min())
    if len(near):
        (south, west), (north, east) = near.min(axis=0), near.max(axis=0) + 1
        for y in range(rows):
            progress.report("Checking the slopes", y / rows)
            for x in np.flatnonzero(floor[y] < levels).tolist():
                dy, dx = rows - 1 - y, columns - 1 - x
                y0, y1 = max(south - dy, 0), min(north - dy, rows)
                x0, x1 = max(west - dx, 0), min(east - dx, columns)
                window = lowest[y0:y1, x0:x1]
                cone = walls[y0 + dy : y1 + dy, x0 + dx : x1 + dx] + floor[y, x]
                np.minimum(window, cone, out=window)
    return np.arange(levels)[:, None, None] >= lowest


def _in_short_cones(dug: Mask, walls: Ints, reach: int, progress: Progress) -> Mask:
    """The cells in the cone of a dug cell at most `reach` benches below them."""
    _, rows, columns = dug.shape
    used_z, used_y, used_x = (np.unique(indices) for indices in np.nonzero(dug))
    undermined = np.zeros_like(dug)
    over_dug = np.zeros_like(dug)  # from `rise` to `reach` benches straight above a dug cell
    for rise in range(reach, 0, -1):
        over_dug[rise:] |= dug[:-rise]
        lowest = used_z[0] + rise
        for dy, dx in (np.argwhere(walls == rise) - (rows - 1, columns - 1)).tolist():
            progress.report("Checking the slopes", 1 - rise / reach)
            from_y, to_y = _overlap(dy, used_y, rows)
            from_x, to_x = _overlap(dx, used_x, columns)
            undermined[lowest:, to_y, to_x] |= over_dug[lowest:, from_y, from_x]
    return undermined
