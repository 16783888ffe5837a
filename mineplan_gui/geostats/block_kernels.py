"""The kernels of direct block simulation, in the variogram's axes.

A block's points are Gaussian given its neighbours, which are composites and the means of earlier
blocks. Their weights and their spread depend on geometry alone, so all realizations share them
and any thread may work them out. Only adding the earlier blocks' part must follow the path.

One system holds the composites, then the earlier blocks, then the block's own points.
"""

import math

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.geostats.kriging_kernels import JITTER, covariances, eliminate
from mineplan_gui.solver.numba_compilation import in_place_kernel, kernel_part


@in_place_kernel
def add_covariances(
    structures: Floats, points: Floats, weights: Floats, places: Floats, row: Floats, total: Floats
) -> None:
    """Add each point's weighted covariances to the `places`, whose last column is spare."""
    for point in range(len(points)):
        for axis in range(3):
            places[axis, len(total)] = points[point, axis]
        covariances(structures, places, len(total), len(total), row)
        for place in range(len(total)):
            total[place] += weights[point] * row[place]


@in_place_kernel
def find_earlier_blocks(
    turn: Ints, indices: Ints, first: int, steps: Ints, found: Ints, found_steps: Ints
) -> None:
    """For each block from turn `first` on, the turns of the nearest earlier ones, and which of
    `steps` leads to each. `turn` is [z, y, x], huge where nothing is simulated; -1 fills the rest.
    """
    benches, rows, columns = turn.shape
    for block in range(len(found)):
        count = 0
        for step in range(len(steps)):
            x = indices[block, 0] + steps[step, 0]
            y = indices[block, 1] + steps[step, 1]
            z = indices[block, 2] + steps[step, 2]
            inside = 0 <= x < columns and 0 <= y < rows and 0 <= z < benches
            if inside and turn[z, y, x] < first + block:
                found[block, count], found_steps[block, count] = turn[z, y, x], step
                count += 1
                if count == found.shape[1]:
                    break
        found[block, count:] = -1
        found_steps[block, count:] = -1


@in_place_kernel
def draw_points(
    samples: Floats,
    values: Floats,
    structures: Floats,
    nugget: float,
    centres: Floats,
    neighbours: Ints,
    found_steps: Ints,
    steps: Ints,
    offsets: Floats,
    points: Floats,
    to_points: Floats,
    between: Floats,
    places: Floats,
    matrix: Floats,
    noise: Floats,
    weights: Floats,
    scores: Floats,
) -> None:
    """Give `scores` ([block, point, realization]) all but the earlier blocks' part, and `weights`
    ([block, earlier block, point]) the means of adding that.

    A step's `offsets` are its length in space. `to_points` is [step, point]: from that block to
    the points of the block at step 0. `between` is [z, y, x] about its middle: between blocks.
    """
    data, count = neighbours.shape[1], len(points)
    for block in range(len(centres)):
        earlier = found_steps[block]
        blocks = 0
        while blocks < len(earlier) and earlier[blocks] >= 0:
            blocks += 1
        known = data + blocks
        for axis in range(3):
            for row in range(data):
                places[axis, row] = samples[neighbours[block, row], axis] - centres[block, axis]
            for point in range(count):
                places[axis, data + point] = points[point, axis]
                for other in range(blocks):
                    place = data + (other + 1) * count + point
                    places[axis, place] = points[point, axis] + offsets[earlier[other], axis]
        _fill_composite_rows(structures, nugget, places, data, blocks, count, matrix)
        _fill_block_rows(earlier, steps, to_points, between, data, blocks, matrix)
        for point in range(count):
            covariances(structures, places, data + point, data + count, places[3])
            for other in range(count):
                matrix[known + point, known + other] = places[3, data + other]
            matrix[known + point, known + point] += JITTER
        eliminate(matrix, known + count, known + count)
        _solve_weights(matrix, known, count)
        for point in range(count):
            mean = 0.0
            for row in range(data):
                mean += matrix[row, known + point] * values[neighbours[block, row]]
            for other in range(blocks):
                weights[block, other, point] = matrix[data + other, known + point]
            own = scores[block, point]
            own[:] = mean
            for source in range(point + 1):
                spread, draws = (
                    np.float32(matrix[known + source, known + point]),
                    noise[block, source],
                )
                for realization in range(len(own)):
                    own[realization] += spread * draws[realization]


@kernel_part
def _fill_composite_rows(
    structures: Floats,
    nugget: float,
    places: Floats,
    data: int,
    blocks: int,
    count: int,
    matrix: Floats,
) -> None:
    row_of = places[3]
    for row in range(data):
        covariances(structures, places, row, data + (blocks + 1) * count, row_of)
        for column in range(row, data):
            matrix[row, column] = row_of[column]
        matrix[row, row] += nugget + JITTER
        for point in range(count):
            matrix[row, data + blocks + point] = row_of[data + point]
        for other in range(blocks):
            total, start = 0.0, np.uintp(data + (other + 1) * count)
            for place in range(start, start + np.uintp(count)):
                total += row_of[place]
            matrix[row, data + other] = total / count


@kernel_part
def _fill_block_rows(
    earlier: Ints,
    steps: Ints,
    to_points: Floats,
    between: Floats,
    data: int,
    blocks: int,
    matrix: Floats,
) -> None:
    for one in range(blocks):
        row, step = data + one, earlier[one]
        x = steps[step, 0] + between.shape[2] // 2
        y = steps[step, 1] + between.shape[1] // 2
        z = steps[step, 2] + between.shape[0] // 2
        for other in range(one, blocks):
            back = steps[earlier[other]]
            matrix[row, data + other] = between[z - back[2], y - back[1], x - back[0]]
        matrix[row, row] += JITTER
        for point in range(to_points.shape[1]):
            matrix[row, data + blocks + point] = to_points[step, point]


@kernel_part
def _solve_weights(matrix: Floats, known: int, count: int) -> None:
    """Back-substitution, which leaves each neighbour's weights in the points' columns."""
    start, end = np.uintp(known), np.uintp(known + count)
    for row in range(known - 1, -1, -1):
        own = matrix[row]
        for later in range(row + 1, known):
            factor, solved = own[later], matrix[later]
            for column in range(start, end):
                own[column] -= factor * solved[column]
        inverse = 1.0 / own[row]
        for column in range(start, end):
            own[column] *= inverse


@in_place_kernel
def add_earlier_blocks(
    scores: Floats, weights: Floats, found: Ints, first: int, means: Floats
) -> None:
    """Complete the scores in the path's order, and keep each block's in `means` ([turn, real.])."""
    count = scores.shape[1]
    for block in range(len(scores)):
        mean = means[first + block]
        mean[:] = 0.0
        for point in range(count):
            own = scores[block, point]
            for other in range(found.shape[1]):
                if found[block, other] >= 0:
                    weight, theirs = weights[block, other, point], means[found[block, other]]
                    for realization in range(len(own)):
                        own[realization] += weight * theirs[realization]
            for realization in range(len(own)):
                mean[realization] += own[realization] / np.float32(count)


@in_place_kernel
def mean_grades(scores: Floats, table: Floats, reach: float, grades: Floats) -> None:
    """Each block's mean of its points' grades, from a table that runs from -`reach` to `reach`."""
    count, last = scores.shape[1], len(table) - 1
    per_score = last / (2 * reach)
    for block in range(len(scores)):
        own = grades[block]
        own[:] = 0.0
        for point in range(count):
            for realization in range(len(own)):
                place = (scores[block, point, realization] + reach) * per_score
                place = min(max(place, 0.0), last - 1e-6)
                below = math.floor(place)
                own[realization] += table[below] + (place - below) * (
                    table[below + 1] - table[below]
                )
        for realization in range(len(own)):
            own[realization] /= count
