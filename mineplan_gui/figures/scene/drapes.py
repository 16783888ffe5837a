"""The pictures that colour a surface from above."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.figures.scene.coloured_mesh import Mesh
from mineplan_gui.model.grid import Grid

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_PIXELS, _MOST_A_COLUMN = 250_000, 12
_BLUR, _REACH = 1.0, 3  # columns


def draped(mesh: Mesh, colours: AnyArray, known: Mask, grid: Grid, *, patches: bool) -> Mesh:
    """The mesh under the colours [y, x, RGB] of the `known` columns; others take the nearest.

    Colours blend from one column to the next. `patches` of one colour have smooth, sharp edges
    instead, and lose their specks.
    """
    from scipy.ndimage import distance_transform_edt  # slow to import

    if not known.any():
        return mesh
    rows, columns = (np.flatnonzero(known.any(axis=axis)) for axis in (1, 0))
    box = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    nearest = distance_transform_edt(~known[box], return_distances=False, return_indices=True)
    picture = colours[box][nearest[0], nearest[1]]
    ends = np.array([[columns[0], rows[0]], [columns[-1] + 1, rows[-1] + 1]]) * grid.size[:2]
    picture = _in_patches(picture) if patches else picture
    return replace(mesh, drape=picture, drape_box=tuple(ends.ravel().tolist()))


def _in_patches(picture: AnyArray) -> AnyArray:
    """Finer, with each pixel in the colour that is commonest around it."""
    codes: Ints = picture.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)
    kinds, first = np.unique(codes, return_index=True)
    if len(kinds) == 1:
        return picture
    # Fewer pixels for many colours, since each takes its own pass.
    pixels = _PIXELS * min(8 / len(kinds), 1)
    times = min(max(round(math.sqrt(pixels / codes.size)), 2), _MOST_A_COLUMN)
    down, across = (_blurring(count, times) for count in codes.shape)
    best = np.zeros((down.shape[0], across.shape[0]), np.float32)
    chosen = np.zeros(best.shape, np.uint8)
    for place, kind in enumerate(kinds):
        share = down @ (across @ (codes == kind).T.astype(np.float32)).T
        chosen[share > best] = place
        np.maximum(best, share, out=best)
    return picture.reshape(-1, 3)[first].take(chosen, axis=0)


def _blurring(count: int, times: int) -> csr_array:
    """[pixel, column]: how much each column counts at each pixel."""
    from scipy.sparse import csr_array  # slow to import

    at = (np.arange(count * times)[:, None] + 0.5) / times
    columns = at.astype(int) + np.arange(-_REACH, _REACH + 1)
    weights = np.exp(-0.5 * ((at - columns - 0.5) / _BLUR) ** 2).astype(np.float32)
    starts = np.arange(len(at) + 1) * columns.shape[1]
    return csr_array(
        (weights.ravel(), columns.clip(0, count - 1).ravel(), starts), (len(at), count)
    )
