"""Which cells the settings put in a slope zone, or keep from being mined."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import AnyArray, Mask
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.slopes import ByColumn, Slopes
from mineplan_gui.planning.columns import column_named, folded, holds_code

_YES, _NO = {"1", "yes", "y", "true", "t"}, {"0", "no", "n", "false", "f", "", "-", "na"}


def marked_cells(model: BlockModel, rule: ByColumn, key: str) -> Mask:
    """A flag per cell for the blocks that the rule's column marks. `key` names the rule."""
    column = _column(model, rule, key)
    if rule.values is not None:
        marked = np.any([holds_code(column, code) for code in _codes(rule)], axis=0)
    elif column.dtype.kind != "U":
        marked = np.nan_to_num(column) != 0
    else:
        words, word_of_block = np.unique(column, return_inverse=True)
        if not {folded(word) for word in words} <= _YES | _NO:
            cause = f'The column "{rule.column}" holds names, so say which of them are meant.'
            raise InputError(cause, suggest("", words.tolist()), setting=f"{key}.values")
        marked = np.array([folded(word) in _YES for word in words], bool)[word_of_block]
    return model.on_grid(marked, False)


def zoning_cautions(model: BlockModel, slopes: Slopes) -> Iterator[str]:
    """A mistyped name would otherwise leave a zone out unseen."""
    for key, rule in {"slopes.no_mining": slopes.no_mining}.items():
        if rule.column is None:
            continue
        column = _column(model, rule, key)
        for code in _codes(rule):
            if not holds_code(column, code).any():
                yield f'No block has "{code}" in the column "{rule.column}". Check {key}.values.'
        if rule.values is None and not marked_cells(model, rule, key).any():
            yield f'The column "{rule.column}" marks no block. Check {key}.column.'


def _column(model: BlockModel, rule: ByColumn, key: str) -> AnyArray:
    return column_named(model, str(rule.column), f"{key}.column")


def _codes(rule: ByColumn) -> tuple[str | int, ...]:
    if isinstance(rule.values, tuple):
        return rule.values
    return () if rule.values is None else (rule.values,)
