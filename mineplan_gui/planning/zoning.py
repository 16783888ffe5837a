"""Which cells the settings put in a slope zone, or keep from being mined."""

import math
from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import AnyArray, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.slopes import ByColumn, Slopes

_YES, _NO = {"1", "yes", "y", "true", "t"}, {"0", "no", "n", "false", "f", "", "-", "na"}


def marked_cells(model: BlockModel, rule: ByColumn, key: str) -> Mask:
    """A flag per cell for the blocks that the rule's column marks. `key` names the rule."""
    column = _column(model, rule, key)
    if rule.values is not None:
        marked = np.any([_holds(column, code) for code in _codes(rule)], axis=0)
    elif column.dtype.kind != "U":
        marked = np.nan_to_num(column) != 0
    else:
        words, word_of_block = np.unique(column, return_inverse=True)
        if not {_folded(word) for word in words} <= _YES | _NO:
            cause = f'The column "{rule.column}" holds names, so say which of them are meant.'
            raise InputError(cause, suggest("", words.tolist()), setting=f"{key}.values")
        marked = np.array([_folded(word) in _YES for word in words], bool)[word_of_block]
    return model.on_grid(marked, False)


def zoning_cautions(model: BlockModel, slopes: Slopes) -> Iterator[str]:
    """A mistyped name would otherwise leave a zone out unseen."""
    for key, rule in {"slopes.no_mining": slopes.no_mining}.items():
        if rule.column is None:
            continue
        column = _column(model, rule, key)
        for code in _codes(rule):
            if not _holds(column, code).any():
                yield f'No block has "{code}" in the column "{rule.column}". Check {key}.values.'
        if rule.values is None and not marked_cells(model, rule, key).any():
            yield f'The column "{rule.column}" marks no block. Check {key}.column.'


def _column(model: BlockModel, rule: ByColumn, key: str) -> AnyArray:
    for name in sorted(model.columns, key=lambda name: name != rule.column):
        if _folded(name) == _folded(rule.column):
            return model.columns[name]
    raise InputError(
        f'The model has no column "{rule.column}" beside its coordinates, grades and weights.',
        suggest(str(rule.column), model.columns) or "Export the model again with that column.",
        setting=f"{key}.column",
    )


def _codes(rule: ByColumn) -> tuple[str | int, ...]:
    if isinstance(rule.values, tuple):
        return rule.values
    return () if rule.values is None else (rule.values,)


def _holds(column: AnyArray, code: str | int) -> Mask:
    if column.dtype.kind == "U":
        return np.isin(column, [word for word in np.unique(column) if _same(word, code)])
    return np.isclose(column, _number(code), rtol=1e-7 * bool(_number(code) % 1), atol=0)


def _same(word: str, code: str | int) -> bool:
    return _folded(word) == _folded(code) or _number(word) == _number(code)


def _number(code: str | int) -> float:
    try:
        return float(code)
    except ValueError:
        return math.nan


def _folded(name: object) -> str:
    return str(name).strip().casefold()
