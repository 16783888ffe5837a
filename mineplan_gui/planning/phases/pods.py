"""A pit's pods: the separate hollows of its shells, which a plan may take at different times.

Surfaces are as in `cone_kernels`, and no block of a shell is at the edge of their box.
"""

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.solver.numba_compilation import kernel

_LEAST_SHARE, _MOST_PODS = 0.004, 16
_BLUR, _LEAST_WIDTH = 1.4, 3  # hollows within so many widths, of at least so many columns, are one


def find_pods(shells: Ints, stride: int, square: tuple[int, int]) -> Ints:
    """Each column's pod, from 1: the hollow of the shells' mean surface into which it drains.

    It is 0 in a hollow that is too small, and everywhere if there is only one.
    """
    from scipy import ndimage  # slow to import

    dug = (shells - shells[0]).mean(axis=0).reshape(-1, stride)
    blurred = ndimage.gaussian_filter(dug, _BLUR * np.maximum(square, _LEAST_WIDTH))
    by_depth = np.argsort(blurred, axis=None, kind="stable")
    ranks = np.argsort(by_depth).reshape(dug.shape)
    bottoms = by_depth[ndimage.maximum_filter(ranks, 3).ravel()]
    while not np.array_equal(deeper := bottoms[bottoms], bottoms):
        bottoms = deeper
    sizes = np.bincount(bottoms, dug.ravel(), len(bottoms))
    largest = np.argsort(-sizes, kind="stable")[:_MOST_PODS]
    largest = largest[sizes[largest] > _LEAST_SHARE * sizes.sum()]
    numbers = np.zeros(len(bottoms), np.int64)
    if len(largest) > 1:
        numbers[largest] = np.arange(1, len(largest) + 1)
    return numbers[bottoms]


@kernel
def shells_of_pods(shells: Ints, pods: Ints, rises: Ints) -> Ints:
    """[pod, shell, column]: a shell in the pod's columns, with all that this needs; pod 0 is all.

    `rises` is [dy, dx] from the middle, of a pointed cone. A shell keeps the slope, so only the
    columns at a pod's edge can need anything outside it.
    """
    rows, stride = rises.shape[0] // 2, rises.shape[1] // 2
    parts = np.zeros((pods.max() + 1, len(shells), len(pods)), np.uint8)
    for shell in range(len(shells)):
        for column in range(len(pods)):
            pod, depth = pods[column], shells[shell, column]
            for each in range(len(parts)):
                own = depth if each in (0, pod) else shells[0, column]
                parts[each, shell, column] = max(parts[each, shell, column], own)
            if not pod or depth == shells[0, column]:
                continue
            is_inside = True
            for middle in (column - stride, column, column + stride):
                is_inside &= pods[middle - 1] == pods[middle] == pods[middle + 1] == pod
            north, east = divmod(column, stride)
            for y in range(0 if is_inside else rows):
                wall = rises[rows + y - north, stride - east :]
                part, whole = parts[pod, shell, y * stride :], shells[shell, y * stride :]
                for x in range(stride):
                    part[x] = max(part[x], min(np.uint8(depth - min(depth, wall[x])), whole[x]))
    return parts
