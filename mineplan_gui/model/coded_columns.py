"""Columns of codes, such as rock types: finding one by name, matching codes, numbering texts."""

import math
import unicodedata

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel


def column_named(model: BlockModel, wanted: str, setting: str) -> AnyArray:
    for name in sorted(model.columns, key=lambda name: name != wanted):
        if fold_name(name) == fold_name(wanted):
            return model.columns[name]
    raise InputError(
        f'The model has no column "{wanted}" beside its coordinates, grades and weights.',
        suggest(wanted, model.columns) or "Export the model again with that column.",
        setting=setting,
    )


def holds_code(column: AnyArray, code: str | int) -> Mask:
    if is_text(column):
        return np.isin(column, [word for word in np.unique(column) if _same(word, code)])
    return np.isclose(column, _number(code), rtol=1e-7 * bool(_number(code) % 1), atol=0)


def fold_name(name: object) -> str:
    """A name as it is matched: in any letter case, and however its letters are encoded.

    >>> fold_name(" \\u00d3xido") == fold_name("O\\u0301XIDO")
    True
    """
    return unicodedata.normalize("NFKC", str(name)).strip().casefold()


def _same(word: str, code: str | int) -> bool:
    return fold_name(word) == fold_name(code) or _number(word) == _number(code)


def _number(code: str | int) -> float:
    try:
        return float(code)
    except ValueError:
        return math.nan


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


def code_text(code: object) -> str:
    """One entry of a column, as a planner would write it. A missing one is empty.

    >>> code_text(np.float32(3.0)), code_text(np.float32(0.1)), code_text(np.nan), code_text(" ox")
    ('3', '0.1', '', 'ox')
    """
    if isinstance(code, str):
        return code.strip()
    return "" if (text := str(code)) == "nan" else text.removesuffix(".0")
