"""The rock that the files list, with nothing missing from it."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.formats.blocks.codes import heaviest, holds_codes
from mineplan_gui.formats.blocks.sub_blocks import SubBlocks


@dataclass(frozen=True, eq=False)
class Blocks:
    """Arrays run over `cells`. Each of `data` is [realization, block]."""

    cells: Ints
    tonnes: Floats
    data: dict[str, Floats]
    columns: dict[str, AnyArray]

    def only(self, kept: Mask) -> "Blocks":
        if kept.all():
            return self
        data = {key: array.compress(kept, axis=1) for key, array in self.data.items()}
        columns = {name: column[kept] for name, column in self.columns.items()}
        return Blocks(self.cells[kept], self.tonnes[kept], data, columns)


def regularised(blocks: Blocks, sub_blocks: SubBlocks, solid: Mask, *, summed: bool) -> Blocks:
    """The parents of the `solid` sub-blocks, which `blocks` are.

    Data are `summed` (values, metal) or else, like the other columns of numbers, averaged by
    tonnes. Text is that of the most tonnes.
    """
    shares = sub_blocks.shares[:, np.flatnonzero(solid)].tocsr()
    has_rock = np.diff(shares.indptr) > 0
    shares = shares[np.flatnonzero(has_rock)]
    weights = shares.multiply(blocks.tonnes).tocsr()
    tonnes = shares @ blocks.tonnes
    data: dict[str, Floats] = {}
    for key, array in blocks.data.items():
        data[key] = np.empty((len(array), len(tonnes)))
        for parents, own in zip(data[key], array, strict=True):
            parents[:] = shares @ own if summed else per_tonne(weights @ own, tonnes)
    pieces = weights.tocoo()
    columns = {}
    for name, column in blocks.columns.items():
        if not holds_codes(column):
            known = weights @ np.isfinite(column).astype(float)
            mean = per_tonne(weights @ np.nan_to_num(column), known)
            columns[name] = np.where(known > 0, mean, np.nan)
        else:
            columns[name] = heaviest(column[pieces.col], pieces.data, pieces.row, len(tonnes))
    cells = sub_blocks.parents[has_rock]
    return replace(blocks, cells=cells, tonnes=tonnes, data=data, columns=columns)


def per_tonne(amounts: Floats, tonnes: Floats) -> Floats:
    return amounts / np.where(tonnes > 1e-9, tonnes, np.inf)
