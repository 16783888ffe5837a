"""Which blocks a plan or section shows, and where on its page."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.geometry.section_line import SectionLine
from mineplan_gui.model.grid import Grid

# By the grid's axis that a slice is across.
SLICE_NAMES = {2: "Plan", 1: "East–west", 0: "North–south"}
LINE_ENDS = ("A", "A′")


@dataclass(frozen=True)
class AnySlice(ABC):
    """A plan or an upright section, as rows and columns of blocks from the page's lower left."""

    grid: Grid

    @property
    @abstractmethod
    def cells(self) -> Ints:
        """[row, column]; -1 is off the grid."""

    @property
    @abstractmethod
    def edges(self) -> tuple[Floats, Floats]:
        """Of the columns, and of the rows: on the page once `matrix` has placed them."""

    @property
    def matrix(self) -> Floats:
        """The affine map of the edges, which only a plan needs."""
        return np.eye(3)

    @property
    @abstractmethod
    def line(self) -> SectionLine | None:
        """What a section follows, from the page's left; None for a plan."""

    @property
    @abstractmethod
    def axis_titles(self) -> tuple[str, str]: ...

    @property
    @abstractmethod
    def position(self) -> str: ...

    @abstractmethod
    def on_page(self, world: Floats, beside: Floats | None = None) -> Floats:
        """Where rows of world (x, y, z) fall, seen square to the slice.

        Round a bend, each is seen from the same leg as its row of `beside`.
        """

    @abstractmethod
    def is_near(self, world: Floats) -> Mask:
        """Within a plan's bench, or a block's width of a section."""

    @abstractmethod
    def shadow(self, marked: Mask) -> Mask:
        """The rows and columns to frame so that marked cells show, wherever the slice is moved."""

    @property
    def is_plan(self) -> bool:
        return self.line is None

    @property
    def corners(self) -> Floats:
        rows, columns = self.cells.shape
        return self.placed(np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]]))

    def placed(self, corners: Ints) -> Floats:
        """Where corners of blocks are on the page. Their last axis is (column, row)."""
        across, up = self.edges
        unturned = np.stack([across[corners[..., 0]], up[corners[..., 1]]], axis=-1)
        return unturned @ self.matrix[:2, :2].T + self.matrix[:2, 2]

    def of(self, per_cell: AnyArray) -> AnyArray:
        """[row, column] of an array over the grid; zero off it."""
        shown: AnyArray = per_cell[self.cells]
        shown[self.cells < 0] = 0
        return shown

    def outline(self, inside: Mask, outside: Mask) -> Floats:
        """Segments on the page, wherever one of `inside` meets one of `outside`."""
        beside = (inside[:, 1:] & outside[:, :-1]) | (outside[:, 1:] & inside[:, :-1])
        row, column = np.nonzero(beside)
        upright = np.stack([column + 1, row, column + 1, row + 1], axis=1)
        row, column = np.nonzero((inside[1:] & outside[:-1]) | (outside[1:] & inside[:-1]))
        level = np.stack([column, row + 1, column + 1, row + 1], axis=1)
        return self.placed(np.concatenate([upright, level]).reshape(-1, 2, 2))

    def cell_at(self, x: float, y: float) -> int | None:
        unturned = np.linalg.solve(self.matrix, [x, y, 1.0])
        column, row = (np.searchsorted(self.edges[n], unturned[n], "right") - 1 for n in (0, 1))
        rows, columns = self.cells.shape
        cell = int(self.cells[row, column]) if 0 <= row < rows and 0 <= column < columns else -1
        return cell if cell >= 0 else None


@dataclass(frozen=True)
class Slice(AnySlice):
    """The cells whose index along one of the grid's axes (0 is x) is `index`.

    Pages are in world coordinates, but a rotated grid's upright sections run along its own axes.
    """

    axis: int
    index: int

    @cached_property
    def cells(self) -> Ints:
        strides = (1, self.grid.count[0], self.grid.count[0] * self.grid.count[1])
        across, up = (np.arange(self.grid.count[a]) * strides[a] for a in self._page_axes)
        return self.index * strides[self.axis] + up[:, None] + across

    @cached_property
    def edges(self) -> tuple[Floats, Floats]:
        grid = self.grid
        across, up = (np.arange(grid.count[a] + 1.0) * grid.size[a] for a in self._page_axes)
        return across + self._starts[0], up + self._starts[1]

    @cached_property
    def matrix(self) -> Floats:
        matrix = np.eye(3)
        if self.axis == 2:
            matrix[:2, :2], matrix[:2, 2] = self.grid.axes[:2, :2].T, self.grid.origin[:2]
        return matrix

    @cached_property
    def line(self) -> SectionLine | None:
        if self.axis == 2:
            return None
        ends = np.array([np.zeros(3), self.grid.extent])
        ends[:, self.axis] = (self.index + 0.5) * self.grid.size[self.axis]
        return SectionLine(tuple((x, y) for x, y, _ in self.grid.to_world(ends).tolist()))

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

    def on_page(self, world: Floats, beside: Floats | None = None) -> Floats:
        if self.axis == 2:
            return world[:, :2]
        return self.grid.to_local(world)[:, self._page_axes] + self._starts

    def is_near(self, world: Floats) -> Mask:
        across = self.grid.to_local(world)[:, self.axis] / self.grid.size[self.axis]
        return np.abs(across - self.index - 0.5) <= (0.5 if self.axis == 2 else 1.0)

    def shadow(self, marked: Mask) -> Mask:
        return np.asarray(marked.reshape(self.grid.shape).any(axis=2 - self.axis))

    @property
    def _page_axes(self) -> list[int]:
        return [axis for axis in range(3) if axis != self.axis]

    @property
    def _starts(self) -> Floats:
        if self.axis == 2:
            return np.zeros(2)
        origin = self.grid.origin
        return np.array([0.0 if self.grid.rotation else origin[1 - self.axis], origin[2]])


@dataclass(frozen=True)
class LineSlice(AnySlice):
    """The section along a line drawn in plan. A block is as wide as the line's way through it."""

    drawn: SectionLine

    @cached_property
    def cells(self) -> Ints:
        columns, (across, deep, levels) = self._crossed[1], self.grid.count
        return np.where(columns < 0, -1, np.arange(levels)[:, None] * across * deep + columns)

    @cached_property
    def edges(self) -> tuple[Floats, Floats]:
        levels = range(self.grid.count[2] + 1)
        return self._crossed[0], np.array([self.grid.elevation(level) for level in levels], float)

    @property
    def line(self) -> SectionLine:
        return self.drawn

    @property
    def axis_titles(self) -> tuple[str, str]:
        return f"Distance from {LINE_ENDS[0]} ({self.grid.unit})", f"Elevation ({self.grid.unit})"

    @property
    def position(self) -> str:
        name, is_straight = "–".join(LINE_ENDS), len(self.drawn.places) == 2
        return f"{name}, bearing {round(self.drawn.bearing) % 360:03}°" if is_straight else name

    def on_page(self, world: Floats, beside: Floats | None = None) -> Floats:
        legs, _ = self.drawn.nearest_legs(world if beside is None else beside)
        return np.stack([self.drawn.along(world, legs), world[:, 2]], axis=1)

    def is_near(self, world: Floats) -> Mask:
        return self.drawn.nearest_legs(world)[1] <= max(self.grid.size[:2])

    def shadow(self, marked: Mask) -> Mask:
        """All of the line, since the planner chose its ends."""
        levels = marked.reshape(self.grid.shape).any(axis=(1, 2))
        return np.broadcast_to(np.reshape(levels, (-1, 1)), self.cells.shape)

    @cached_property
    def _crossed(self) -> tuple[Floats, Ints]:
        return self.drawn.columns_crossed(self.grid)
