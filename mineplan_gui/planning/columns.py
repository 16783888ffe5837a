"""Finding a model's column by name, and the blocks in which it holds a code."""

import math

import numpy as np

from mineplan_gui.arrays import AnyArray, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel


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
