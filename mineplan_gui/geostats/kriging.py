"""Kriging: the search for neighbours, and estimates at points."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geostats.kriging_kernels import JITTER, kriging_products, spread_over_holes
from mineplan_gui.model.drillholes import Variogram

_CANDIDATES = 2  # for each neighbour, so that there is a choice among holes
_SHARE_OF_ONE_HOLE = 0.25


def structures_of(variogram: Variogram) -> Floats:
    """Rows of the sill, three inverse squared ranges, and 1 if the structure is exponential."""
    parts = (variogram.sill, variogram.ranges), (variogram.second_sill, variogram.second_ranges)
    shape = variogram.shape == "exponential"
    return np.array([[sill, *1 / np.square(ranges), shape] for sill, ranges in parts if sill])


@dataclass(frozen=True, eq=False)
class Conditioning:
    """Samples to krige from, in the variogram's axes, with a tree in which it is about round."""

    variogram: Variogram
    points: Floats
    values: Floats
    holes: Ints
    stretch: Floats
    tree: KDTree

    @classmethod
    def of(cls, variogram: Variogram, world: Floats, values: Floats, holes: Ints) -> Conditioning:
        structures = structures_of(variogram)
        # How fast the variogram rises from the origin, along each axis.
        stretch = structures[:, 0] @ np.sqrt(structures[:, 1:4])
        points = world @ variogram.axes.T
        tree = KDTree(points * stretch)
        return cls(
            variogram, points, np.array(values, float), holes.astype(np.int64), stretch, tree
        )

    def nearest(self, targets: Floats, count: int) -> Ints:
        """[target, neighbour], for targets in the variogram's axes, and from several holes."""
        count = min(count, len(self.values))
        wanted = np.arange(min(_CANDIDATES * count, len(self.values))) + 1
        candidates = np.asarray(self.tree.query(targets * self.stretch, wanted)[1], np.int64)
        chosen = np.empty((len(targets), count), np.int64)
        spread_over_holes(candidates, self.holes, math.ceil(_SHARE_OF_ONE_HOLE * count), chosen)
        return chosen

    def krige(self, world: Floats, count: int, mean: float | None) -> tuple[Floats, Floats]:
        """Estimates at points, and their variances: simple kriging, or with no `mean` ordinary."""
        targets = world @ self.variogram.axes.T
        return self.krige_from(targets, self.nearest(targets, count), mean)

    def krige_from(
        self, targets: Floats, neighbours: Ints, mean: float | None
    ) -> tuple[Floats, Floats]:
        """As `krige`, for targets in the variogram's axes whose neighbours are known."""
        size = neighbours.shape[1] + 3
        products = np.empty((len(targets), 3, 3))
        structures, nugget = structures_of(self.variogram), float(self.variogram.nugget)
        known = self.values - (mean or 0.0)
        scratch = np.empty((3, size)), np.empty((size, size))
        kriging_products(
            self.points, known, structures, nugget, targets, neighbours, *scratch, products
        )
        estimates = products[:, 0, 2] + (mean or 0.0)
        variances = nugget + structures[:, 0].sum() - products[:, 0, 0]
        if mean is None:  # the weight that simple kriging leaves goes to the kriged local mean
            left = 1 - products[:, 0, 1]
            estimates += left * products[:, 1, 2] / products[:, 1, 1]
            variances += left**2 / products[:, 1, 1]
        return estimates, variances.clip(JITTER)
