"""From real values to the 64-bit integers that the kernels add exactly."""

import math
from dataclasses import dataclass

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.errors import InputError

_LARGEST_SUM = 2.0**61
# Past 14 digits a float's own rounding would break ties such as 0.1 + 0.2 against 0.3.
_LARGEST_WEIGHT = 1e14


@dataclass(frozen=True)
class Scale:
    """A power of ten, and the loss past which a cell is out of reach of all gains together."""

    factor: float
    deepest_loss: float

    @classmethod
    def fitting(cls, gains: AnyArray) -> "Scale":
        """The finest scale for any values whose positive ones are at most these."""
        total, largest = float(np.sum(gains, dtype=float)), float(np.max(gains, initial=0))
        if not math.isfinite(total):
            raise InputError("The block values are too large to add up.", "Check their units.")
        if total <= 0:
            return cls(1.0, 1.0)
        room = _LARGEST_SUM / total
        exponent = math.floor(math.log10(min(room, _LARGEST_WEIGHT / largest, 1e300)))
        factor = max(10.0**exponent, 1.0) if room >= 1 else 10.0**exponent
        return cls(factor, (1.5 * total * factor + len(gains)) / factor)

    def weights(self, values: AnyArray) -> Ints:
        scaled = np.maximum(values, -self.deepest_loss, dtype=float)
        scaled *= self.factor
        weights: Ints = np.rint(scaled, out=scaled).astype(np.int64)
        return weights
