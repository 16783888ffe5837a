"""Columns of names or codes, which cannot be averaged when blocks are merged."""

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints

_MOST_CODES = 100


def holds_codes(column: AnyArray) -> bool:
    """Text, or a few whole numbers, as rock types and zones are."""
    if column.dtype.kind == "U":
        return True
    known = column[np.isfinite(column)]
    return bool((known == known.round()).all()) and len(np.unique(known)) <= _MOST_CODES


def heaviest(column: AnyArray, tonnes: Floats, owners: Ints, count: int) -> AnyArray:
    """For each owner the code of most tonnes, or of equals the first. A missing one never wins."""
    is_text = column.dtype.kind == "U"
    merged = np.full(count, "", column.dtype) if is_text else np.full(count, np.nan)
    known = column != "" if is_text else np.isfinite(column)
    if known.any():
        codes, code = np.unique(column[known], return_inverse=True)
        keys = owners[known].astype(np.int64) * len(codes) + code
        pairs, places = np.unique(keys, return_inverse=True)
        ranked = pairs[np.argsort(-np.bincount(places, tonnes[known]), kind="stable")]
        blocks, first = np.unique(ranked // len(codes), return_index=True)
        merged[blocks] = codes[ranked[first] % len(codes)]
    return merged
