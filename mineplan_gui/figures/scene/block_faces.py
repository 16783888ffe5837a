"""The outer faces of sets of cells: all that can be seen of a block model."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.figures.view_settings import Cut
from mineplan_gui.model.grid import Grid

# Sides, numbered: west, east, south, north, down, up.
_NORMALS = np.array([[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]])
_DOWN, _UP = 4, 5
_BRIGHTNESS = np.array([0.84, 0.70, 0.78, 0.72, 0.55, 1.0], np.float32)
OUTSIDE = -1


def _unit_corners() -> Floats:
    """[side, corner, axis] on the unit cube, anticlockwise as seen from outside."""
    corners = np.zeros((6, 4, 3), np.float32)
    for side in range(6):
        axis, high = divmod(side, 2)
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])[:: 1 if high else -1]
        corners[side][:, [(axis + 1) % 3, (axis + 2) % 3]] = square
        corners[side][:, axis] = high
    return corners


_CORNERS = _unit_corners()


@dataclass(frozen=True, eq=False)
class Faces:
    """A set of block faces, as arrays with an entry for each face."""

    grid: Grid
    cells: Ints
    indices: Ints  # the cell's (ix, iy, iz)
    sides: Ints
    beyond: Ints  # the cell on the other side, or OUTSIDE
    brightness: Floats

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def _arrays(self) -> tuple[AnyArray, ...]:
        return self.cells, self.indices, self.sides, self.beyond, self.brightness

    def where(self, chosen: Mask) -> Faces:
        places = np.flatnonzero(chosen)
        return Faces(self.grid, *(array.take(places, axis=0) for array in self._arrays))

    def joined(self, other: Faces) -> Faces:
        return Faces(self.grid, *map(np.concatenate, zip(self._arrays, other._arrays, strict=True)))

    def seen_from_within(self) -> Faces:
        turned = _BRIGHTNESS.take(self.sides ^ 1) / _BRIGHTNESS.take(self.sides)
        return replace(self, brightness=self.brightness * turned)

    def beyond_is(self, per_cell: Mask) -> Mask:
        flags: Mask = (self.beyond != OUTSIDE) & per_cell[self.beyond]
        return flags

    def on_cut(self, cut: Cut | None) -> Mask:
        if cut is None:
            return np.zeros(len(self), bool)
        on_plane: Mask = self.indices[:, cut.axis] == cut.blocks - cut.flipped
        on_plane &= self.sides == 2 * cut.axis + cut.flipped
        on_plane &= self.beyond != OUTSIDE
        return on_plane

    def points(self, lift: float = 0.0) -> Floats:
        """Four corners a face, in local units. Of two faces in one place, the lifted one shows."""
        size = np.array(self.grid.size, np.float32)
        corners = ((_CORNERS + lift * _NORMALS[:, None]) * size).astype(np.float32)
        points: Floats = corners.reshape(6, 12).take(self.sides, axis=0)
        points += self.indices.astype(np.float32) @ np.tile(np.diag(size), 4)  # beats broadcasting
        return points.reshape(-1, 3)

    def shaded(self, colours: AnyArray) -> AnyArray:
        shaded: AnyArray = (colours * self.brightness[:, None]).astype(np.uint8)
        return shaded


def outer_faces(labels: AnyArray, grid: Grid, cut: Cut | None = None) -> Faces:
    """The faces between each cell with a label (not 0) and a neighbour with another."""
    kept = [slice(None)] * 3
    if cut:
        kept[2 - cut.axis] = slice(cut.blocks) if cut.flipped else slice(cut.blocks, None)
    padded = np.zeros(np.add(grid.shape, 2), labels.dtype)
    padded[1:-1, 1:-1, 1:-1][tuple(kept)] = labels.reshape(grid.shape)[tuple(kept)]
    flat = padded.reshape(-1)
    row = grid.count[0] + 2
    level = row * (grid.count[1] + 2)

    by_side = []
    for stride in (1, row, level):
        lower = np.flatnonzero(flat[:-stride] != flat[stride:])
        by_side += [places[flat[places] != 0] for places in (lower + stride, lower)]
    sides = np.repeat(np.arange(6, dtype=np.uint8), [len(places) for places in by_side])
    z, rest = np.divmod(np.concatenate(by_side), level)
    y, x = np.divmod(rest, row)
    indices = np.stack([x, y, z], axis=1, dtype=np.int32, casting="unsafe") - 1
    columns, rows, _ = grid.count
    cells = ((z - 1) * rows + y - 1) * columns + x - 1

    along = np.take_along_axis(indices, sides[:, None] // 2, axis=1)[:, 0]
    edge = np.array([[0, count - 1] for count in grid.count]).ravel().take(sides)
    steps = (_NORMALS @ [1, columns, columns * rows]).take(sides)
    is_flat = along == edge
    beyond = np.where(is_flat, OUTSIDE, cells + steps)
    if cut:
        is_flat |= (sides == 2 * cut.axis + cut.flipped) & (along == cut.blocks - cut.flipped)
    relief = _relief(grid, indices[sides == _UP]).take(cells % (columns * rows))
    brightness = _BRIGHTNESS.take(sides) * np.where(is_flat, np.float32(0.95), relief)
    return Faces(grid, cells, indices, sides, beyond, brightness)


def floor_faces(dug: Mask, grid: Grid, cut: Cut | None) -> Faces:
    """Both sides of the grid's floor where it is dug bare. Each face belongs to the cell above."""
    cells = np.flatnonzero(dug[: grid.count[0] * grid.count[1]])
    if cut:
        cells = cells[(grid.indices(cells)[:, cut.axis] < cut.blocks) == cut.flipped]
    sides = np.repeat(np.array([_DOWN, _UP], np.uint8), len(cells))
    cells = np.tile(cells, 2)
    indices = grid.indices(cells).astype(np.int32)
    indices[:, 2] -= sides == _UP
    return Faces(grid, cells, indices, sides, cells, np.full(len(cells), 0.8, np.float32))


def _relief(grid: Grid, tops: Ints) -> Floats:
    """Brightness per column: lit from the west like a map, and dimmer down in a hollow.

    Blocks' faces point in six directions only, so by those alone a pit looks like a flat patch.
    """
    from scipy.ndimage import uniform_filter  # slow to import, so not while the window opens

    heights, known = np.zeros((2, *grid.shape[1:]), np.float32)
    heights[tops[:, 1], tops[:, 0]] = tops[:, 2] * grid.size[2]
    known[tops[:, 1], tops[:, 0]] = 1

    def smoothed(width: int) -> Floats:
        weights = np.maximum(uniform_filter(known, width, mode="nearest"), 1e-3)
        means: Floats = uniform_filter(heights, width, mode="nearest") / weights
        return means

    near, reach = np.pad(smoothed(3), 1, mode="edge"), max(min(grid.count[:2]) // 2, 3)
    east = (near[1:-1, 2:] - near[1:-1, :-2]) / (2 * grid.size[0])
    north = (near[2:, 1:-1] - near[:-2, 1:-1]) / (2 * grid.size[1])
    light = np.tanh(1.2 * east + 0.4 * north)
    hollow = np.clip((smoothed(reach) - near[1:-1, 1:-1]) / (0.2 * reach * grid.size[0]), 0, 1)
    relief: Floats = (0.94 + np.where(light > 0, 0.06, 0.26) * light) * (1 - 0.2 * hollow)
    return relief.astype(np.float32).ravel()
