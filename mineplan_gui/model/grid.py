"""The regular grid that a block model lives on."""

import math
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.units import METRES, LengthUnit


@dataclass(frozen=True)
class Grid:
    """A regular grid of blocks, which may be rotated about the vertical.

    Triples are (x, y, z). A cell's number runs x fastest, then y, then z upward.
    Local coordinates are lengths from the origin (the low corner) along the grid's own axes.
    `rotation` is the bearing of the y axis, in degrees clockwise from north. All lengths are in
    `unit`, that of the planner's own coordinates.
    """

    origin: tuple[float, float, float]
    size: tuple[float, float, float]
    count: tuple[int, int, int]
    rotation: float = 0.0
    unit: LengthUnit = "m"

    @property
    def shape(self) -> tuple[int, int, int]:
        """The shape of an array over the grid: [z, y, x]."""
        return self.count[2], self.count[1], self.count[0]

    @property
    def cell_count(self) -> int:
        return math.prod(self.count)

    @property
    def cell_volume(self) -> float:
        """In m³."""
        return math.prod(self.size) * METRES[self.unit] ** 3

    @property
    def extent(self) -> Floats:
        """The grid's length along each of its axes."""
        return np.multiply(self.size, self.count, dtype=float)

    @property
    def axes(self) -> Floats:
        """The grid's axes as rows of world (east, north, up) directions."""
        sin, cos = math.sin(math.radians(self.rotation)), math.cos(math.radians(self.rotation))
        return np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])

    @property
    def sides(self) -> Floats:
        """A block's edges along the grid's axes, as rows of world (east, north, up)."""
        sides: Floats = self.axes * np.array(self.size, dtype=float)[:, None]
        return sides

    def indices(self, cells: Ints) -> Ints:
        """Rows of (ix, iy, iz)."""
        return np.stack(np.unravel_index(cells, self.shape)[::-1], axis=-1)

    def cells_at(self, local: Floats) -> Ints:
        """The cell that holds each local point, or the nearest."""
        x, y, z = (local // self.size).astype(int).T
        return np.asarray(np.ravel_multi_index((z, y, x), self.shape, mode="clip"))

    def levels(self, cells: Ints) -> Ints:
        """Each cell's bench, counted from 0 at the grid's floor."""
        return cells // (self.count[0] * self.count[1])

    def local_centres(self, cells: Ints) -> Floats:
        centres: Floats = (self.indices(cells) + 0.5) * np.array(self.size, dtype=float)
        return centres

    def centres(self, cells: Ints) -> Floats:
        """Rows of world (x, y, z)."""
        return self.to_world(self.local_centres(cells))

    def to_world(self, local: Floats) -> Floats:
        world: Floats = local @ self.axes + np.array(self.origin)
        return world

    def to_local(self, world: Floats) -> Floats:
        local: Floats = (world - np.array(self.origin)) @ self.axes.T
        return local

    def elevation(self, level: int) -> float:
        """The height of a bench's floor."""
        return self.origin[2] + level * self.size[2]


def round_coordinates(coordinates: Floats) -> Floats:
    """To a millionth of the unit, which sheds the noise of the arithmetic and nothing else."""
    return np.round(coordinates, 6) + 0.0
