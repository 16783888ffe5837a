"""The upright faces under a surface: the model's sides, and what a cutting plane lays bare."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.figures.scene import daylight
from mineplan_gui.figures.view_settings import Cut
from mineplan_gui.model.grid import Grid

_WITHIN = 1e-3  # of a block: a plane along a sheet's very edge would not cross it


@dataclass(frozen=True)
class Upright:
    """The face of the rock that an upright cut leaves. The model's sides are such cuts too."""

    grid: Grid
    cut: Cut

    @classmethod
    def sides(cls, grid: Grid) -> list[Upright]:
        ends = ((axis, far) for axis in (0, 1) for far in (False, True))
        return [cls(grid, Cut(axis, grid.count[axis] * far, far)) for axis, far in ends]

    @property
    def place(self) -> tuple[int, float]:
        """The axis, and where on it to take a surface's profile."""
        axis, inward = self.cut.axis, -_WITHIN if self.cut.flipped else _WITHIN
        return axis, (self.cut.blocks + inward) * self.grid.size[axis]

    @property
    def brightness(self) -> float:
        """Not so dark as to spoil the colours of a section that faces away from the sun."""
        outward = np.eye(3)[self.cut.axis] * (1 if self.cut.flipped else -1)
        return 0.68 + 0.2 * float(daylight.lit(outward, self.grid))

    def bands(
        self, top: Floats, floors: Sequence[Floats | float], lift: float = 0.0
    ) -> tuple[Floats, Ints]:
        """The face below a profile, in bands down to each of `floors`: a profile or a height.

        Gives [quad, corner, xyz], and each quad's band. `lift` is outward.
        """
        axis, flipped, length = self.cut.axis, self.cut.flipped, self.grid.extent[1 - self.cut.axis]
        profiles = [each for each in (top, *floors) if isinstance(each, np.ndarray)]
        if not all(map(len, profiles)):
            return np.empty((0, 4, 3), np.float32), np.empty(0, int)
        along = np.unique(np.concatenate([each[:, 0] for each in profiles]).clip(0, length))
        heights = np.minimum.accumulate(
            [
                np.interp(along, *each.T) if isinstance(each, np.ndarray) else along * 0 + each
                for each in (top, *floors)
            ]
        )
        thick = heights[:-1] - heights[1:] > _WITHIN
        band, start = np.nonzero(thick[:, :-1] | thick[:, 1:])
        ends = start[:, None] + np.array([0, 1, 1, 0], int)
        quads = np.empty((len(band), 4, 3), np.float32)
        quads[..., axis] = self.place[1] + (lift if flipped else -lift)
        quads[..., 1 - axis] = along[ends]
        quads[..., 2] = heights[band[:, None] + np.array([1, 1, 0, 0], int), ends]
        return quads[:, :: 1 if (axis == 0) == flipped else -1], band

    def plain(self, top: Floats) -> Floats:
        """The face below a profile in few quads, since tall thin ones are slow to draw."""
        import shapely  # slow to import

        if len(top) > 2:
            line = shapely.LineString(top).simplify(_WITHIN * self.grid.size[2])
            top = shapely.get_coordinates(line)
        return self.bands(top, [0.0])[0]

    def blocks(self, top: Floats) -> tuple[Floats, Ints]:
        """The face below a profile in quads that each lie in one block, and those blocks."""
        grid, across = self.grid, 1 - self.cut.axis
        edges = np.arange(grid.count[across] + 1) * grid.size[across]
        floor = np.column_stack([edges, np.zeros_like(edges)])
        benches = np.arange(grid.count[2] - 1, 0, -1) * grid.size[2]
        quads, _ = self.bands(top, [*benches.tolist(), floor])
        return quads, grid.cells_at(quads.mean(axis=1))
