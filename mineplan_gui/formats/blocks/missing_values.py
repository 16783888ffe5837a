"""The numbers that stand for a missing grade, value or weight."""

import numpy as np

from mineplan_gui.arrays import Floats, Mask

# Programs write -1e30 or -1e21 for missing, and nothing real comes near.
BEYOND_REAL = 1e20
MISSING_CODES = (-99.0, -999.0, -9999.0)
_SGEMS_CODE = -9966699.0


def is_missing_code(values: Floats, codes: tuple[float, ...]) -> Mask:
    """One of these codes, or of those that always mean missing."""
    return np.isin(values, codes_as_stored(codes)) | (
        (values <= -BEYOND_REAL) & np.isfinite(values)
    )


def codes_as_stored(codes: tuple[float, ...]) -> list[float]:
    """The codes, also as single precision keeps one such as -99.9; and that of SGeMS."""
    singles = (float(np.float32(code)) for code in codes if abs(code) < 1e38)
    return sorted({_SGEMS_CODE, *codes, *singles})


def without_missing_codes(values: Floats, codes: tuple[float, ...] | None = None) -> Floats:
    """A column of unknown meaning, with NaN for its codes. Beside other negatives, -99 is real."""
    if codes is None and values.min(initial=0) >= 0 and values.max(initial=0) < BEYOND_REAL:
        return values
    values = np.where((np.abs(values) < BEYOND_REAL) & (values != _SGEMS_CODE), values, np.nan)
    coded = is_missing_code(values, MISSING_CODES if codes is None else codes)
    if codes is None and (values[~coded] < 0).any():
        return values
    return np.where(coded, np.nan, values)
