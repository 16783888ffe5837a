"""A block model as a CSV file, with the settings that read it back as it is."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.formats.atomic import replacing
from mineplan_gui.formats.blocks.ground import below_ground
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import ModelSettings
from mineplan_gui.model.validation import validated
from mineplan_gui.progress import Progress

# The reader prefers these to any other heading, so no column of the model's can pass for them.
_CENTRES = ("xc", "yc", "zc")
_FIELDS_AT_ONCE = 500_000


def write_model_csv(model: BlockModel, path: Path, progress: Progress) -> ModelSettings:
    """The settings' path is the file's bare name."""
    taken = {name.casefold() for name in model.columns}
    tonnage = _unused("tonnes", taken)
    stems = [name if name.isidentifier() else "grade" for name in model.grades] or ["value"]
    groups = [
        [_unused(f"{stem}_{number + 1}", taken) for number in range(model.realizations)]
        for stem in stems
    ]
    names = [*_CENTRES, tonnage, *(name for group in groups for name in group), *model.columns]
    cells, absent = _cells_to_list(model)

    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(names)
    options = pyarrow.csv.WriteOptions(include_header=False)
    step = max(1, _FIELDS_AT_ONCE // len(names))
    with replacing(path) as stream:
        stream.write(heading.getvalue().encode(errors="replace"))
        for start in range(0, len(cells), step):
            progress.report("Writing the block model", start / len(cells))
            columns = _columns(model, cells[start : start + step])
            text = pa.BufferOutputStream()
            pyarrow.csv.write_csv(pa.table(columns, names=names), text, options)
            stream.write(text.getvalue())

    grid = model.grid
    settings: dict[str, Any] = {"path": path.name, "tonnage": tonnage, "absent": absent}
    settings["grid"] = {
        "origin": grid.origin,
        "size": grid.size,
        "count": grid.count,
        "rotation": grid.rotation,
    }
    if model.grades:
        settings["grades"] = dict(zip(model.grades, groups, strict=True))
    else:
        settings["value"] = groups[0]
    return validated(ModelSettings, settings)


def _unused(name: str, taken: set[str]) -> str:
    while name.casefold() in taken:
        name += "_"
    taken.add(name.casefold())
    return name


def _cells_to_list(model: BlockModel) -> tuple[Ints, str]:
    """The fewest rows that give the same rock and tonnes, and what the other cells then are."""
    listed = model.on_grid(np.ones(len(model.listed), bool), False)
    barren = model.rock & ~listed
    weights = model.tonnes[model.listed]
    # The reader gives absent rock the median tonnes of the rest.
    if not barren.any() or (model.tonnes[barren] != np.median(weights[weights > 0])).any():
        return np.flatnonzero(model.rock), "air"
    if np.array_equal(below_ground(listed, np.zeros_like(listed), model.grid), model.rock):
        return model.listed, "auto"
    return np.flatnonzero(~barren), "waste"  # Air is then a row that weighs nothing.


def _columns(model: BlockModel, cells: Ints) -> list[AnyArray]:
    rows = model.rows(cells)
    columns = [*model.grid.centres(cells).T, model.tonnes[cells].astype(float)]
    for data in model.grades.values() if model.values is None else [model.values]:
        columns.extend(np.where(rows >= 0, data[:, rows], 0.0).astype(float))
    for column in model.columns.values():
        columns.append(
            np.where(rows >= 0, column[rows], "" if column.dtype.kind == "U" else np.nan)
        )
    return columns
