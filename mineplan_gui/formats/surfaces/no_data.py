"""Elevations that only stand in for one: frames, grid lines and holes lie at zero or at a code."""

from collections.abc import Sequence

import numpy as np

from mineplan_gui.arrays import Floats

_CODES = (-9966699.0, -99999.0, -32768.0, -32767.0, -9999.0, -999.0, -99.0, 0.0)
_LEAST_GAP = 10.0


def stray_codes(elevations: Sequence[Floats]) -> tuple[list[float], str]:
    """The codes that lie far from the other elevations, and the range of those in words.

    >>> stray_codes([np.array([0, 410, 415, 420, -9999])])
    ([-9999.0, 0.0], '410 to 420')
    """
    if not any(np.isin(each[each <= 0], _CODES).any() for each in elevations):
        return [], ""
    levels = np.unique(np.concatenate([np.unique(each) for each in elevations]))
    real = levels[~np.isin(levels, _CODES)]
    if not len(real):
        real = levels[-1:]
    step = float(np.median(np.diff(real))) if len(real) > 1 else 0.0
    codes = [
        code
        for code in np.intersect1d(levels, _CODES).tolist()
        if max(real[0] - code, code - real[-1]) > max(1.5 * step, _LEAST_GAP)
    ]
    return codes, f"{real[0]:,.0f} to {real[-1]:,.0f}"
