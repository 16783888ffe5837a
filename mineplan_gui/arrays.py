"""Names for the kinds of array that pass between layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
AnyArray = NDArray[Any]
Pixels = tuple[int, int]  # a picture's width and height


def freeze(*arrays: AnyArray | None) -> None:
    """Make arrays read-only, so that threads and scenarios can share them."""
    for array in arrays:
        if array is not None:
            array.flags.writeable = False
