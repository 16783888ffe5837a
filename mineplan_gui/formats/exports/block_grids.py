"""Columns for the kinds of file that hold every cell of the grid, air too."""

from collections.abc import Iterator

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.exports.block_columns import (
    PLACING,
    STAGE,
    block_columns,
    rock_batches,
    unused,
)
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_IN_AIR = {"f": np.nan, "U": ""}


def grid_columns(result: Result, progress: Progress) -> Iterator[tuple[str, AnyArray]]:
    """One at a time, with an entry per cell. Air weighs nothing and has no other figures."""
    model, columns = result.model, block_columns(result, progress)
    batches = rock_batches(model)
    names = [name for name in columns if name not in PLACING]
    yield unused("is_rock", columns), model.rock.astype(np.uint8)
    for place, name in enumerate(names):
        parts = []
        for done, cells in enumerate(batches):
            progress.report(STAGE, (place + done / len(batches)) / len(names))
            parts.append(columns[name](cells))
        in_rock = np.concatenate(parts)
        in_air = 0 if name == "tonnes" else _IN_AIR.get(in_rock.dtype.kind, 0)
        per_cell = np.full(model.grid.cell_count, in_air, in_rock.dtype)
        per_cell[model.rock] = in_rock
        yield name, per_cell
