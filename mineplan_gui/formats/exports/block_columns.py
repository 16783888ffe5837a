"""What an exported block model says of each block."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.formats.tables.known_headings import AXES, CENTRES, SIZES, plain
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import is_text
from mineplan_gui.model.grid import Grid, round_coordinates
from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.progress import Progress

# Per name, what gives the column for some rock cells: whole numbers, floats or text.
BlockColumns = dict[str, Callable[[Ints], AnyArray]]
PLACING = ("x", "y", "z", "dx", "dy", "dz")
STAGE = "Writing the blocks"
_CELLS_AT_ONCE = 200_000
# Left from the model's own file, these would be taken to place the exported blocks.
_MISLEADING = {
    *(word for axis, own in zip(AXES, CENTRES, strict=True) for word in own[: own.index(axis) + 1]),
    *(word for words in SIZES for word in words),
    *(f"{axis}morig" for axis in AXES),
}
_IN_AIR = {"f": np.nan, "U": ""}


def block_columns(result: Result, progress: Progress) -> BlockColumns:
    model, grid = result.model, result.model.grid
    blocks = EconomicModel(model, result.study.economics).blocks
    columns: BlockColumns = {name: partial(_centres, grid, n) for n, name in enumerate(AXES)}
    columns |= {f"d{name}": partial(_sizes, grid, n) for n, name in enumerate(AXES)}
    columns["tonnes"] = lambda cells: np.round(model.tonnes[cells], 9)
    for name, design in result.designs.items():
        columns[f"{name}_phase"] = design.phase.take
        if design.period is not None:
            columns[f"{name}_period"] = design.period.take
    columns["shell"] = result.shells.shell.take
    if pit := result.analysis(ProbabilityPit):
        columns["probability"] = pit.shares
    for element, grades in model.etype_grades.items():
        columns[unused_name(f"{element}_etype", columns)] = partial(_of_listed, model, grades, 0.0)
    columns["etype_value"] = lambda cells: blocks(cells).appraise(ETYPE).values
    columns["expected_value"] = lambda cells: blocks(cells).expected_values(progress)
    if model.grades:
        columns["etype_nsr"] = lambda cells: blocks(cells).smelter_returns(ETYPE)[0]
    for title, column in model.columns.items():
        own = f"model_{title}" if plain(title) in _MISLEADING else title
        blank = "" if is_text(column) else np.nan
        columns[unused_name(own, columns)] = partial(_of_listed, model, column, blank)
    return columns


def unused_name(name: str, columns: BlockColumns) -> str:
    """On one line, and unlike the names so far even to a program that ignores letter case."""
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split()) or "column"
    taken = {each.casefold() for each in columns}
    while name.casefold() in taken:
        name = f"model_{name}"
    return name


def rock_batches(model: BlockModel) -> list[Ints]:
    """The rock cells, few enough at a time to keep memory low and cancelling quick."""
    cells = np.flatnonzero(model.rock)
    return np.array_split(cells, len(cells) // _CELLS_AT_ONCE + 1)


def _centres(grid: Grid, axis: int, cells: Ints) -> Floats:
    return round_coordinates(grid.centres(cells)[:, axis])


def _sizes(grid: Grid, axis: int, cells: Ints) -> Floats:
    return np.full(len(cells), float(grid.size[axis]))


def _of_listed(model: BlockModel, column: AnyArray, blank: float | str, cells: Ints) -> AnyArray:
    rows = model.rows(cells)
    return np.where(rows >= 0, column[rows], blank)


def grid_columns(result: Result, progress: Progress) -> Iterator[tuple[str, AnyArray]]:
    """One at a time, with an entry per cell. Air weighs nothing and has no other figures."""
    model, columns = result.model, block_columns(result, progress)
    batches = rock_batches(model)
    names = [name for name in columns if name not in PLACING]
    yield unused_name("is_rock", columns), model.rock.astype(np.uint8)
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
