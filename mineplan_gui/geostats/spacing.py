"""How far apart the holes are, and which samples belong to one hole."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mineplan_gui.model.drillholes import Samples

_SAMPLES_USED, _SAMPLES_ASKED = 30_000, 3000


def hole_spacing(samples: Samples) -> tuple[float, float] | None:
    """The distance from a sample to another hole: its median, and its upper quartile."""
    every = len(samples) // _SAMPLES_USED + 1
    points, holes = samples.centres[::every], samples.hole[::every]
    asked = np.arange(0, len(points), len(points) // _SAMPLES_ASKED + 1)
    nearest = np.full(len(asked), np.inf)
    # Any two holes differ in some bit of their numbers.
    for bit in range(int(holes.max()).bit_length()):
        has_bit = (holes >> bit) % 2 == 1
        for side in (has_bit, ~has_bit):
            if side.any():
                rows = ~side[asked]
                found = KDTree(points[side], balanced_tree=False).query(points[asked[rows]])[0]
                nearest[rows] = np.minimum(nearest[rows], found)
    if not len(nearest := nearest[np.isfinite(nearest) & (nearest > 0)]):
        return None
    return float(np.median(nearest)), float(np.quantile(nearest, 0.75))


def with_holes_traced(samples: Samples) -> Samples:
    """Samples without hole names, in holes if they lie in strings.

    Taken each for a hole, they would seem a few metres apart, and check each other too well.
    """
    if any(samples.names) or len(samples) < 3:
        return samples
    found = KDTree(samples.centres).query(samples.centres, [2, 3])
    gaps, near = np.asarray(found[0]), np.asarray(found[1])
    steps = samples.centres[near] - samples.centres[:, None]
    is_in_line = (steps[:, 0] * steps[:, 1]).sum(axis=1) < -0.95 * gaps.prod(axis=1)
    is_sloping = np.abs(steps[:, 0, 2]) > 0.2 * gaps[:, 0]
    if np.mean(is_in_line & is_sloping) < 0.5:
        return samples
    rows, columns = np.nonzero(gaps <= 2.5 * np.median(gaps[:, 0]))
    links = coo_array((np.ones(len(rows)), (rows, near[rows, columns])), (len(samples),) * 2)
    count, hole = connected_components(links, directed=False)
    traced = replace(samples, names=np.full(count, ""), hole=hole.astype(np.int64))
    return traced.only(np.lexsort((-samples.centres[:, 2], hole)))
