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
        return 0.6 + 0.4 * float(daylight.lit(outward, self.grid))

    def bands(
        self, top: Floats, floors: Sequence[Floats | float], lift: float = 0.0
    ) -> tuple[Floats, Ints, Ints]:
        """The face below a profile, in bands down to each of `floors`: a profile or a height.

        Gives [quad, corner, xyz], and each quad's band and block. `lift` is outward.
        """
        grid, axis, flipped = self.grid, self.cut.axis, self.cut.flipped
        profiles = [each for each in (top, *floors) if isinstance(each, np.ndarray)]
        if not all(map(len, profiles)):
            return np.empty((0, 4, 3), np.float32), np.empty(0, int), np.empty(0, int)
        edges = np.arange(grid.count[1 - axis] + 1) * grid.size[1 - axis]
        along = np.unique(np.concatenate([edges, *(p[:, 0] for p in profiles)]).clip(0, edges[-1]))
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
        middles = quads.mean(axis=1)
        middles[:, axis] = self.place[1]
        cells = grid.cells_at(middles)
        return quads[:, :: 1 if (axis == 0) == flipped else -1], band, cells
