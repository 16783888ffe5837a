"""The ground and a pit's walls without the steps of their blocks, as heights over the columns.

Smoothing is held within half a block of the steps, so a surface still passes above the centre of
every block that is left and below that of every block that is dug.
"""

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid

_PLAY = 0.48  # of a block's height
_GROUND_ROUNDS, _WALL_ROUNDS = 40, 5
_HIGHEST_BEYOND_RIM = 4  # blocks


def smooth_ground(model: BlockModel) -> Floats:
    """[y, x], above the grid's floor. A survey has no steps, and is left as it is."""
    tops = column_tops(model)
    if model.ground is not None:
        return tops
    play = _PLAY * model.grid.size[2]
    return _relaxed(tops, tops - play, tops + play, _GROUND_ROUNDS)


def lowest_dug(dug: Mask, grid: Grid) -> Ints:
    """[y, x]: the lowest bench that is dug in each column, or -1."""
    lowest = np.full(grid.shape[1:], -1)
    for level, bench in reversed(list(enumerate(dug.reshape(grid.shape)))):
        lowest[bench] = level
    return lowest


def smooth_walls(lowest: Ints, ground: Floats, grid: Grid) -> Floats:
    """[y, x]: the pit's height. Its walls run on up through the ground, to leave a sharp rim."""
    from scipy.ndimage import distance_transform_edt  # slow to import

    height, is_dug = grid.size[2], lowest >= 0
    if not is_dug.any():
        return ground + _HIGHEST_BEYOND_RIM * height
    beyond = distance_transform_edt(~is_dug, grid.size[1::-1]) - min(grid.size[:2]) / 2
    steps = np.where(
        is_dug, lowest * height, ground + np.minimum(beyond, _HIGHEST_BEYOND_RIM * height)
    )
    low = np.where(is_dug, steps, (ground / height).round() * height) - _PLAY * height
    high = np.where(is_dug, np.minimum(steps + _PLAY * height, (steps + 9 * ground) / 10), np.inf)
    return _relaxed(steps, np.maximum(low, 0), high, _WALL_ROUNDS)


def _relaxed(heights: Floats, low: Floats, high: Floats, rounds: int) -> Floats:
    from scipy.ndimage import correlate1d  # slow to import

    for _ in range(rounds):
        for axis in (0, 1):
            heights = correlate1d(heights, [0.25, 0.5, 0.25], axis, mode="nearest")
        heights = np.minimum(np.maximum(heights, low), high)
    return heights
