"""A block model as a CSV file, with the settings that read it back as it is."""

from pathlib import Path
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints, Mask
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.blocks.waste_values import whole_block_tonnes
from mineplan_gui.formats.csv_writer import heading_line, write_rows
from mineplan_gui.geometry.air_and_rock import below_ground
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import validate

# The reader prefers these to any other heading, so no column of the model's can pass for them.
_CENTRES = ("xc", "yc", "zc")
_FIELDS_AT_ONCE = 500_000


def write_model_csv(
    model: BlockModel, mining_cost: float, path: Path, progress: Progress
) -> ModelSettings:
    """The settings' path is the file's bare name. `mining_cost` values rock that has no value.

    The blocks are written as cut, padded and reblocked, so the settings ask for none of these.
    """
    taken = {name.casefold() for name in model.columns}
    tonnage = _unused("tonnes", taken)
    stems = [name if name.isidentifier() else "grade" for name in model.grades] or ["value"]
    groups = [
        [_unused(f"{stem}_{number + 1}", taken) for number in range(model.realizations)]
        for stem in stems
    ]
    names = [*_CENTRES, tonnage, *(name for group in groups for name in group), *model.columns]
    cells, absent = _cells_to_list(model)

    step = max(1, _FIELDS_AT_ONCE // len(names))
    with replacing(path) as stream:
        stream.write(heading_line(names).encode(errors="replace"))
        for start in range(0, len(cells), step):
            progress.report("Writing the block model", start / len(cells))
            write_rows(stream, _columns(model, cells[start : start + step], mining_cost))

    grid = model.grid
    settings: dict[str, Any] = {"path": path.name, "tonnage": tonnage, "absent": absent}
    settings["grid"] = {
        "origin": grid.origin,
        "size": grid.size,
        "count": grid.count,
        "rotation": grid.rotation,
    }
    settings["units"] = {"length": grid.unit}
    if model.grades:
        settings["grades"] = dict(zip(model.grades, groups, strict=True))
    else:
        settings["value"] = groups[0]
    return validate(ModelSettings, settings)


def _unused(name: str, taken: set[str]) -> str:
    while name.casefold() in taken:
        name += "_"
    taken.add(name.casefold())
    return name


def _cells_to_list(model: BlockModel) -> tuple[Ints, str]:
    """The fewest rows that give the same rock and tonnes, and what the other cells then are."""
    listed = model.on_grid(np.ones(len(model.listed), bool), False)
    barren = model.rock & ~listed
    if model.values is not None or not barren.any() or not _weigh_as_absent(barren, model):
        return np.flatnonzero(model.rock), "air"
    if np.array_equal(below_ground(listed, np.zeros_like(listed), model.grid), model.rock):
        return model.listed, "auto"
    return np.flatnonzero(~barren), "waste"  # Air is then a row that weighs nothing.


def _weigh_as_absent(barren: Mask, model: BlockModel) -> bool:
    """Whether the reader would give these blocks their tonnes, were they left out."""
    weights, volume = model.tonnes[model.listed], model.grid.cell_volume
    return bool(
        weights.any() and (model.tonnes[barren] == whole_block_tonnes(weights, volume)).all()
    )


def _columns(model: BlockModel, cells: Ints, mining_cost: float) -> list[AnyArray]:
    rows, tonnes = model.rows(cells), model.tonnes[cells].astype(float)
    columns = [*model.grid.centres(cells).T, tonnes]
    barren = 0.0 if model.values is None else -mining_cost * tonnes
    for data in model.grades.values() if model.values is None else [model.values]:
        columns.extend(np.where(rows >= 0, data[:, rows], barren))
    for column in model.columns.values():
        columns.append(np.where(rows >= 0, column[rows], "" if is_text(column) else np.nan))
    return columns
