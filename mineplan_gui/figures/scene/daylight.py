"""How bright a surface is. Light is worked into the colours, so drawing it costs nothing."""

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.model.grid import Grid

# From the west, across the usual camera's line of sight, which shows a wall's shape best.
_SUN = np.array([-0.7, 0.0, 0.714])
_SKY, _DIRECT = 0.58, 0.57
_DIMMEST_HOLLOW = 0.7


def lit(normals: Floats, grid: Grid) -> Floats:
    """For normals of any length, in the grid's own axes. Level ground is nearly 1."""
    unit = normals / np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-12)
    sun = np.maximum(0.15 + 0.85 * np.einsum("...i,i", unit, grid.axes @ _SUN), 0)
    brightness: Floats = _SKY * (0.8 + 0.2 * unit[..., 2]) + _DIRECT * sun
    return brightness


def relief(heights: Floats, grid: Grid) -> Floats:
    """[y, x]: the brightness of a surface over the columns."""
    from scipy.ndimage import gaussian_filter  # slow to import

    near = np.pad(gaussian_filter(heights, 0.7, mode="nearest"), 1, "reflect", reflect_type="odd")
    east = (near[1:-1, 2:] - near[1:-1, :-2]) / (2 * grid.size[0])
    north = (near[2:, 1:-1] - near[:-2, 1:-1]) / (2 * grid.size[1])
    return lit(np.stack([-east, -north, np.ones_like(east)], axis=-1), grid)


def at_depth(depths: Floats, deepest: float) -> Floats:
    """Less of the sky is seen from deep in a pit."""
    dimming: Floats = 1 - (1 - _DIMMEST_HOLLOW) * np.clip(depths / deepest, 0, 1)
    return dimming


def shaded(colours: AnyArray, brightness: Floats) -> AnyArray:
    """Rows of RGB bytes."""
    rows: AnyArray = (colours * np.clip(brightness, 0, 1)[:, None]).astype(np.uint8)
    return rows
