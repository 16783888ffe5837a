"""Optimal pits straight from an array of block values."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress
from mineplan_gui.settings.fields import as_plain, validate
from mineplan_gui.settings.slopes import Slopes
from mineplan_gui.solver.closures import Solver
from mineplan_gui.solver.integer_scaling import LARGEST_TOTAL, total_gain
from mineplan_gui.solver.slope_pattern import slope_pattern
from mineplan_gui.solver.slope_precedence import SlopePrecedence


def ultimate_pit(
    values: ArrayLike, block_size: ArrayLike, slope: ArrayLike, benches: int | None = None
) -> Mask:
    """Whether each cell is in the pit of greatest value; among equal pits, the smallest.

    `values` is [z, y, x] with z up, and air is 0. Integers are solved exactly, floats to 15 digits
    or as many as 64 bits leave. `block_size` is (x, y, z). `slope` is degrees from the horizontal,
    or [[azimuth, degrees], ...] clockwise from the y axis. It holds over the full height unless
    `benches` shortens the pattern. The pit has every cell that it needs, air included.

    >>> section = [[[-1, -1, 9, -1, -1]], [[-1, -1, -1, 0, -1]]]
    >>> ultimate_pit(section, (10, 10, 10), 45)[::-1, 0].astype(int)
    array([[0, 1, 1, 1, 0],
           [0, 0, 1, 0, 0]])
    """
    grid = _block_values(values)
    precedence = _precedence(grid, block_size, slope, benches)
    ring = precedence.candidates(grid > 0, grid != 0)
    ring_values = grid.ravel()[ring]
    mined = Solver(precedence, "pseudoflow", Progress()).best(ring, ring_values)
    # The smallest pit is just the cones of its paying cells, which brings back the air.
    floor = precedence.deepened(precedence.untouched(), ring[mined & (ring_values > 0)])
    return precedence.inside(floor)


def nested_pits(
    values: ArrayLike,
    factors: ArrayLike,
    block_size: ArrayLike,
    slope: ArrayLike,
    benches: int | None = None,
) -> Ints:
    """For each cell, the first of `factors` (counted from 1) whose ultimate pit has it, or 0.

    A factor scales the positive values; the other arguments are those of `ultimate_pit`. Factors
    count in the order given, so one that is no greater than an earlier one numbers no cell. Give
    them rising to see every shell.

    >>> section = [[[-1, -1, 4, -1, -1]], [[-1, -1, -1, -1, 1]]]
    >>> nested_pits(section, [0.5, 0.75, 1.0], (10, 10, 10), 45)[::-1, 0].tolist()
    [[0, 3, 3, 3, 1], [0, 0, 3, 0, 0]]
    """
    grid = _block_values(values)
    given = _factors(factors)
    precedence = _precedence(grid, block_size, slope, benches)
    rising, first_places = np.unique(np.maximum.accumulate(given), return_index=True)
    ring = precedence.candidates(grid > 0, grid != 0)
    ring_values = grid.ravel()[ring]
    values_at = _exactly_factored(ring_values, rising) or _factored(ring_values, rising)
    steps = Solver(precedence, "pseudoflow", Progress()).nested(ring, len(rising), values_at, "")

    paying = (steps > 0) & (ring_values > 0)
    cells, steps = ring[paying], steps[paying]
    numbers = np.zeros(grid.size, dtype=np.int32)
    floor = precedence.untouched()
    for step in np.unique(steps):
        upper, floor = floor, precedence.deepened(floor, cells[steps == step])
        numbers[precedence.cells_between(upper, floor)] = first_places[step - 1] + 1
    return numbers.reshape(grid.shape)


def _factored(values: AnyArray, factors: Floats) -> Callable[[int, Ints], AnyArray]:
    if not math.isfinite(float(values.max(initial=0)) * float(factors[-1])):
        raise InputError("The factored values are too large.", "Check the factors and the units.")

    def values_at(step: int, places: Ints) -> Floats:
        scaled = values[places].astype(np.float64, copy=False)
        scaled *= np.where(scaled > 0, factors[step - 1], 1.0)
        return scaled

    return values_at


def _exactly_factored(values: AnyArray, factors: Floats) -> Callable[[int, Ints], AnyArray] | None:
    """Integer values times the factors over their common denominator, where that fits 64 bits."""
    if values.dtype.kind == "f":
        return None
    fractions = [Fraction(f"{factor:.15g}") for factor in factors]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    numerators = [int(fraction * denominator) for fraction in fractions]
    if max(total_gain(values), 1) * numerators[-1] + denominator > LARGEST_TOTAL:
        return None
    whole = np.maximum(values.astype(np.int64), -(LARGEST_TOTAL // denominator))

    def values_at(step: int, places: Ints) -> Ints:
        chosen = whole[places]
        return chosen * np.where(chosen > 0, numerators[step - 1], denominator)

    return values_at


def _numbers(given: ArrayLike, name: str, remedy: str) -> AnyArray:
    """A finite array of integers or floats."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except TypeError, ValueError, OverflowError:
        raise InputError("This is no regular array of numbers.", remedy, setting=name) from None
    if array.dtype.kind not in "biuf":
        raise InputError("These are not real numbers.", remedy, setting=name)
    if np.ma.is_masked(given):
        raise InputError("Some entries are masked.", remedy, setting=name)
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"The entry at {place} is {array[tuple(place)]}.", remedy, setting=name)
    return array


def _block_values(values: ArrayLike) -> AnyArray:
    remedy = (
        "Give a finite number for every cell, indexed [z, y, x]: 0 for air, and a great loss "
        "such as -1e30 for a cell that must stay."
    )
    grid = _numbers(values, "values", remedy)
    if grid.ndim != 3 or not grid.size:
        raise InputError(f"An array of shape {grid.shape} is no grid.", remedy, setting="values")
    return np.ascontiguousarray(grid)


def _factors(factors: ArrayLike) -> Floats:
    remedy = "Give a list of one or more numbers, none negative, such as [0.5, 0.75, 1.0]."
    given = np.atleast_1d(_numbers(factors, "factors", remedy)).astype(np.float64)
    if given.ndim != 1 or not given.size or given.min() < 0:
        raise InputError(f"{given.tolist()!r:.60} cannot be used.", remedy, setting="factors")
    return given


def _precedence(
    grid: AnyArray, block_size: ArrayLike, slope: ArrayLike, benches: int | None
) -> SlopePrecedence:
    remedy = "Give three lengths above 0: (x, y, z)."
    size = _numbers(block_size, "block_size", remedy)
    if size.shape != (3,) or size.min() <= 0:
        raise InputError(f"{size.tolist()!r:.60} cannot be used.", remedy, setting="block_size")
    try:
        slopes = validate(Slopes, {"angle": as_plain(slope), "benches": as_plain(benches)})
    except InputError as error:
        name = "benches" if error.setting == "benches" else "slope"
        raise InputError(error.cause, error.remedy, setting=name) from None
    levels, rows, columns = grid.shape
    x, y, z = map(float, size)
    shape = levels, rows, columns
    return SlopePrecedence(
        shape, slope_pattern(shape, (x, y, z), (slopes.by_azimuth,), slopes.benches)
    )
