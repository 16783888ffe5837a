"""The kernels of kriging: covariances, and Cholesky's method.

They work in the variogram's own axes, where a structure is its sill and three inverse squared
ranges. The nugget is only on the diagonal of samples, so twinned samples need no merging.
"""

import math

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.solver.numba_compilation import in_place_kernel, kernel_part

JITTER = 1e-7  # added to every variance, so that no system is singular


@in_place_kernel
def spread_over_holes(candidates: Ints, holes: Ints, most: int, chosen: Ints) -> None:
    # The nearest, but no more than `most` of a hole until the other candidates have run out.
    for target in range(len(chosen)):
        count = 0
        for limit in (most, chosen.shape[1]):
            for place in range(candidates.shape[1]):
                sample = candidates[target, place]
                if sample < 0 or count == chosen.shape[1]:
                    continue
                of_hole = 0
                for earlier in range(count):
                    of_hole += holes[chosen[target, earlier]] == holes[sample]
                if of_hole < limit:
                    chosen[target, count], candidates[target, place] = sample, -1
                    count += 1


@in_place_kernel
def kriging_products(
    points: Floats,
    values: Floats,
    structures: Floats,
    nugget: float,
    targets: Floats,
    neighbours: Ints,
    places: Floats,
    matrix: Floats,
    products: Floats,
) -> None:
    # With K among the neighbours, and columns B of their covariances to the target, of ones and
    # of their values, each target's products are the upper triangle of B' K⁻¹ B.
    count = neighbours.shape[1]
    for target in range(len(targets)):
        for axis in range(3):
            places[axis, count] = 0.0
            for row in range(count):
                places[axis, row] = points[neighbours[target, row], axis] - targets[target, axis]
        for row in range(count):
            covariances(structures, places, row, count + 1, matrix[row])
            matrix[row, row] += nugget + JITTER
            matrix[row, count + 1], matrix[row, count + 2] = 1.0, values[neighbours[target, row]]
        matrix[count:] = 0.0
        eliminate(matrix, count, count + 3)
        for row in range(3):
            for column in range(row, 3):
                products[target, row, column] = -matrix[count + row, count + column]


@kernel_part
def covariances(structures: Floats, places: Floats, one: int, count: int, into: Floats) -> None:
    """From one of the `places` ([axis, place]) to each of the first `count`, without the nugget."""
    xs, ys, zs = places[0], places[1], places[2]
    x, y, z = xs[one], ys[one], zs[one]
    for other in range(count):
        into[other] = 0.0
    for row in range(len(structures)):
        sill, a, b, c = (
            structures[row, 0],
            structures[row, 1],
            structures[row, 2],
            structures[row, 3],
        )
        if structures[row, 4]:
            for other in range(count):
                dx, dy, dz = xs[other] - x, ys[other] - y, zs[other] - z
                into[other] += sill * math.exp(
                    -3 * math.sqrt(a * dx * dx + b * dy * dy + c * dz * dz)
                )
        else:
            for other in range(count):
                dx, dy, dz = xs[other] - x, ys[other] - y, zs[other] - z
                square = min(a * dx * dx + b * dy * dy + c * dz * dz, 1.0)
                into[other] += sill * (1.0 - math.sqrt(square) * (1.5 - 0.5 * square))


@kernel_part
def eliminate(matrix: Floats, pivots: int, size: int) -> None:
    """Cholesky steps on the upper triangle.

    The first rows become the factor's, and the rest the covariances left once those are known.
    """
    # Unsigned indices spare a test for wrapping, which would keep the loops from being vectorised.
    end = np.uintp(size)
    for pivot in range(pivots):
        own = matrix[pivot]
        root = math.sqrt(max(own[pivot], JITTER))
        own[pivot], inverse = root, 1.0 / root
        for column in range(np.uintp(pivot + 1), end):
            own[column] *= inverse
        for row in range(pivot + 1, size):
            later, factor = matrix[row], own[row]
            for column in range(np.uintp(row), end):
                later[column] -= factor * own[column]
