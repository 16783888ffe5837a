"""A geometric check of a pit's walls. It shares no code with the solver's patterns."""

from collections.abc import Sequence

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.progress import Progress
from mineplan_gui.solver.numba_compilation import inlined, kernel

_Cell = tuple[int, int, int]
# The dug cells, each cell's zone, each zone's cells counted from the origin, and the wall heights.
_Ground = tuple[Mask, Ints, Ints, Ints]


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
        undermined = _above_lowest_cones(_lowest(dug), walls, levels, progress)
    return int(np.count_nonzero(undermined & standing))


def zoned_slope_breaches(
    mined: Mask,
    rock: Mask,
    block_size: Sequence[float],
    zones: Sequence[Sequence[Sequence[float]]],
    zone_of_cell: Ints,
    benches: int | None = None,
    rotation: float = 0.0,
    progress: Progress | None = None,
) -> int:
    """The same with angles by azimuth for each zone. Between two cells, the steepest holds of
    the zones that have a cell in the box spanned by the two.
    """
    progress = progress or Progress()
    dug, zone = np.logical_and(mined, rock), zone_of_cell.astype(np.uint8).reshape(rock.shape)
    standing, (levels, rows, _) = np.logical_and(rock, ~dug), rock.shape
    walls = np.stack([_wall_heights(dug.shape, block_size, one, rotation) for one in zones], -1)
    counts = np.zeros((len(zones), *np.add(dug.shape, 1)), np.int32)
    for number, count in enumerate(counts):
        count[1:, 1:, 1:] = zone == number
        for axis in range(3):
            np.cumsum(count, axis, out=count)
    floors = np.stack([_lowest(dug & (zone == number)) for number in range(len(zones))], -1)
    tops = levels - 1 - _lowest(standing[::-1])
    ground, left = (dug, zone, counts, walls), standing.copy()
    for y in range(rows):
        progress.report("Checking the slopes", y / rows)
        _strike_undermined(left, tops, ground, walls.min(axis=-1), floors[y], y, benches or levels)
    return int(np.count_nonzero(standing & ~left))


def _lowest(marked: Mask) -> Ints:
    """Per column, the lowest marked level, or the number of levels."""
    return np.where(marked.any(axis=0), marked.argmax(axis=0), len(marked)).astype(np.int32)


@kernel
def _strike_undermined(
    standing: Mask, tops: Ints, ground: _Ground, flattest: Ints, floors: Ints, y: int, reach: int
) -> None:
    """Unmark the cells that a dug cell of row `y` needs. `floors` is [x, zone] for that row."""
    walls, (levels, rows, columns) = ground[3], standing.shape
    for x in range(columns):
        floor = floors[x].min()
        for row in range(rows if floor < levels else 0):
            dy = row - y + rows - 1
            for column in range(columns):
                dx = column - x + columns - 1
                if floor + flattest[dy, dx] > tops[row, column]:
                    continue
                lowest = levels  # no dug cell needs more than the cone of its own zone
                for zone in range(floors.shape[1]):
                    lowest = min(lowest, floors[x, zone] + walls[dy, dx, zone])
                for z in range(lowest, tops[row, column] + 1):
                    if standing[z, row, column] and _is_needed(
                        ground, (z, row, column), (max(floor, z - reach), y, x), dy, dx
                    ):
                        standing[z, row, column] = False


@inlined
def _is_needed(ground: _Ground, cell: _Cell, deepest: _Cell, dy: int, dx: int) -> bool:
    """Whether `deepest`, or a dug cell straight above it, needs `cell`."""
    dug, zone_of_cell, counts, walls = ground
    (z, row, column), (floor, y, x) = cell, deepest
    y0, y1, x0, x1 = min(y, row), max(y, row) + 1, min(x, column), max(x, column) + 1
    level = z - walls[dy, dx, zone_of_cell[z, row, column]]
    while level >= floor:
        steepest = 0
        for zone in range(len(counts)):
            if walls[dy, dx, zone] > z - level:
                held = 0
                for face, sign in ((z + 1, 1), (level, -1)):
                    held += sign * (counts[zone, face, y1, x1] + counts[zone, face, y0, x0])
                    held -= sign * (counts[zone, face, y0, x1] + counts[zone, face, y1, x0])
                steepest = max(steepest, walls[dy, dx, zone] if held else 0)
        if not steepest and dug[level, y, x]:
            return True
        level = z - steepest if steepest else level - 1  # a lower cell's box holds this one's
    return False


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
