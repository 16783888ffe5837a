"""From real values to the 64-bit integers that the kernels add exactly.

A kernel's sums stay between minus the greatest loss and the total of the gains, so only those two
must fit. A loss beyond all gains together is never taken and a gain beyond all losses always is:
cutting either down changes no pit, and leaves the digits to the values that decide it.
"""

import math
from collections.abc import Callable

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.solver.numba_compilation import kernel

LARGEST_TOTAL = 2**63 - 1
_LARGEST_SCALED_TOTAL = 2.0**62
# Past 15 digits a float's own rounding would break ties such as 0.1 + 0.2 against 0.3.
_SURE_DIGITS = 1e15
_FEWEST_DIGITS = 10**7


def to_weights(values: AnyArray) -> Ints:
    """Integers with the same smallest best closure: exactly so for integer values.

    >>> tenth, fifth, loss = to_weights(np.array([0.1, 0.2, -0.3])).tolist()
    >>> tenth + fifth + loss
    0
    """
    return common_scale(values, values)(values)


def common_scale(lowest: AnyArray, highest: AnyArray) -> Callable[[AnyArray], Ints]:
    """`to_weights` with one scale for all values between these, or for those of some cells."""
    if lowest.dtype.kind in "iub" and highest.dtype.kind in "iub":
        if total_gain(highest) > LARGEST_TOTAL:
            raise InputError(
                "The block values are too large to add up exactly.",
                "Use a larger unit of money, or give them as floats.",
            )
        return _whole_weights
    real = _real(highest)
    gains, losses = _totals(real, math.inf)
    if lowest is not highest:
        _, losses = _totals(_real(lowest), math.inf)
    if not gains or not losses:
        return lambda values: np.sign(_real(values)).astype(np.int64)
    most_gain = 1.5 * losses
    if gains > most_gain:
        gains, _ = _totals(real, most_gain)
    if not math.isfinite(1.5 * gains):
        raise InputError("The block values are too large to add up.", "Check their units.")
    exponent = math.floor(math.log10(min(_LARGEST_SCALED_TOTAL / gains, 1e308)))
    return lambda values: _scaled(_real(values), 1.5 * gains, most_gain, 10.0**exponent)


def is_coarse(values: AnyArray, weights: Ints) -> bool:
    """Whether a scale that was made for far greater values has left these too few digits."""
    if values.dtype.kind != "f":
        return False
    short = np.count_nonzero(np.abs(weights) < _FEWEST_DIGITS) - np.count_nonzero(weights == 0)
    return bool(short > len(weights) / 100)


def total_gain(values: Ints) -> int:
    """The exact sum of the positive values, however large."""
    gains = values[values > 0].astype(np.uint64)
    return (int((gains >> 32).sum()) << 32) + int((gains & 0xFFFFFFFF).sum())


def _whole_weights(values: Ints) -> Ints:
    return np.maximum(values.astype(np.int64, casting="same_kind", copy=False), -LARGEST_TOTAL)


def _real(values: AnyArray) -> Floats:
    return np.require(values, np.float64, ["C", "W"])


@kernel
def _totals(values: Floats, most_gain: float) -> tuple[float, float]:
    gains = losses = 0.0
    for value in values:
        gains += min(max(value, 0.0), most_gain)
        losses -= min(value, 0.0)
    return gains, losses


@kernel
def _scaled(values: Floats, most_loss: float, most_gain: float, factor: float) -> Ints:
    """`factor` is a power of ten. No value loses its sign, and no whole number a digit."""
    weights = np.empty(len(values), dtype=np.int64)
    for index in range(len(values)):
        value = min(max(values[index], -most_loss), most_gain)
        scaled, unit = abs(value) * factor, 1
        if scaled < _SURE_DIGITS:
            size = int(np.rint(scaled))
        elif factor >= 1 and abs(value) >= _SURE_DIGITS and value == np.rint(value):
            size = int(abs(value)) * int(factor)
        else:
            while scaled >= _SURE_DIGITS * unit:
                unit *= 10
            size = int(np.rint(scaled / unit)) * unit
        weights[index] = max(size, 1) * (int(value > 0) - int(value < 0))
    return weights
