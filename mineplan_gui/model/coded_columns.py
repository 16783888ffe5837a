"""Columns of codes, such as rock types: finding one, matching a code, and merging blocks."""

import math

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel

_MOST_CODES = 100


def column_named(model: BlockModel, wanted: str, setting: str) -> AnyArray:
    for name in sorted(model.columns, key=lambda name: name != wanted):
        if folded(name) == folded(wanted):
            return model.columns[name]
    raise InputError(
        f'The model has no column "{wanted}" beside its coordinates, grades and weights.',
        suggest(wanted, model.columns) or "Export the model again with that column.",
        setting=setting,
    )


def holds_code(column: AnyArray, code: str | int) -> Mask:
    if column.dtype.kind == "U":
        return np.isin(column, [word for word in np.unique(column) if _same(word, code)])
    return np.isclose(column, _number(code), rtol=1e-7 * bool(_number(code) % 1), atol=0)


def folded(name: object) -> str:
    return str(name).strip().casefold()


def _same(word: str, code: str | int) -> bool:
    return folded(word) == folded(code) or _number(word) == _number(code)


def _number(code: str | int) -> float:
    try:
        return float(code)
    except ValueError:
        return math.nan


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


def is_text(column: AnyArray) -> bool:
    return column.dtype.kind == "U"


def encode_texts(texts: AnyArray) -> tuple[list[str], Ints]:
    """The distinct texts in order, and each entry's place among them, or -1 for an empty one.

    >>> encode_texts(np.array(["oxide", "", "fresh"]))
    (['fresh', 'oxide'], array([ 1, -1,  0]))
    """
    labels, places = np.unique(texts, return_inverse=True)
    blanks = int((labels[:1] == "").sum())
    return labels[blanks:].tolist(), places - blanks
