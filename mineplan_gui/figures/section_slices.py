"""One layer of a grid, and where it lies on the page."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.grid import Grid

# By the grid's axis that a slice is across.
SLICE_NAMES = {2: "Plan", 1: "East–west", 0: "North–south"}


@dataclass(frozen=True)
class Slice:
    """The cells whose index along `axis` (0 is x) is `index`.

    Pages are in world coordinates, but a rotated grid's upright sections run along its own axes.
    """

    grid: Grid
    axis: int
    index: int

    @cached_property
    def cells(self) -> Ints:
        """[row, column] from the page's lower left."""
        strides = (1, self.grid.count[0], self.grid.count[0] * self.grid.count[1])
        across, up = (np.arange(self.grid.count[a]) * strides[a] for a in self._page_axes)
        return self.index * strides[self.axis] + up[:, None] + across

    @cached_property
    def matrix(self) -> Floats:
        """The affine map from (column, row, 1) to the page."""
        grid, axes = self.grid, self._page_axes
        matrix = np.diag([*(grid.size[axis] for axis in axes), 1.0])
        matrix[:2, 2] = [grid.origin[axis] for axis in axes]
        if self.axis == 2:
            matrix[:2, :2] = grid.axes[:2, :2].T @ matrix[:2, :2]
        elif grid.rotation:
            matrix[0, 2] = 0.0
        return matrix

    @property
    def corners(self) -> Floats:
        rows, columns = self.cells.shape
        corners = np.array([[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]])
        on_page: Floats = corners @ self.matrix[:2].T
        return on_page

    @property
    def axis_titles(self) -> tuple[str, str]:
        if self.axis == 2:
            across, up = "Easting", "Northing"
        elif self.grid.rotation:
            bearing = (self.grid.rotation + 90 * self.axis) % 360
            across, up = f"Along bearing {bearing:g}°", "Elevation"
        else:
            across, up = ("Northing", "Easting")[self.axis], "Elevation"
        return f"{across} ({self.grid.unit})", f"{up} ({self.grid.unit})"

    @property
    def position(self) -> str:
        """
        >>> Slice(Grid((1000, 0, 700), (15, 15, 10), (4, 4, 4)), 0, 1).position
        '1,022.5 E'
        """
        grid = self.grid
        if self.axis == 2:
            return f"bench {grid.elevation(self.index):,.10g} {grid.unit}"
        distance = (self.index + 0.5) * grid.size[self.axis]
        if grid.rotation:
            return f"{'xy'[self.axis]} = {distance:,.10g} {grid.unit}"
        return f"{round(grid.origin[self.axis] + distance, 2):,.10g} {'EN'[self.axis]}"

    def cell_at(self, x: float, y: float) -> int | None:
        column, row, _ = np.floor(np.linalg.solve(self.matrix, [x, y, 1.0])).astype(int)
        rows, columns = self.cells.shape
        return int(self.cells[row, column]) if 0 <= row < rows and 0 <= column < columns else None

    @property
    def _page_axes(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]
