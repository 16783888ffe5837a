"""Completing rows that give bench numbers for elevations, or sizes along only some axes."""

from dataclasses import replace

import numpy as np

from mineplan_gui.formats.blocks import grid_fitting
from mineplan_gui.formats.blocks.coordinate_columns import CoordinateColumns
from mineplan_gui.formats.blocks.lattice_columns import lattice_of
from mineplan_gui.formats.blocks.size_limits import FARTHEST
from mineplan_gui.formats.tables.known_headings import AXES, CENTRES, headings, plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.settings.block_model import GridSettings

_SAMPLE_ROWS = 1000
_WIDEST_FOR_THIN_BENCHES = 3
_HIGHEST_FIRST_BENCH = 200


def with_elevations(
    table: RawTable, coordinates: CoordinateColumns, given: GridSettings, warnings: list[str]
) -> RawTable:
    """Bench numbers become elevations or, where z counts down, depths."""
    if not coordinates.centres or coordinates.sizes or (given.size and given.size[2] == 1):
        return table
    *plan, column = coordinates.centres
    if column in table.faults or (table.columns[column][:_SAMPLE_ROWS] % 1 > 0).any():
        return table
    benches = lattice_of(table, column)
    if not benches or benches.step != 1:
        return table
    widths = [lattice.step for axis in plan if (lattice := lattice_of(table, axis))]
    label, heading = table.label(column), plain(table.names[column])
    is_high = np.nanmin(table.columns[column]) > _HIGHEST_FIRST_BENCH
    if not heading or (heading in CENTRES[2] and (is_high or heading not in headings("bench"))):
        if not given.size and min(widths, default=0) > _WIDEST_FOR_THIN_BENCHES:
            warnings.append(
                f"The {label} counts in ones, so the blocks are only 1 high. If it numbers the "
                "benches, give their height in model.grid.size."
            )
        if not given.size:
            return table
    if not given.size:
        like = f", such as [{widths[0]:g}, {widths[1]:g}, height]" if len(widths) == 2 else ""
        raise table.error(
            f"The {label} numbers the benches, so the file does not say how high they are.",
            f"Give the block size{like}. If bench numbers count down from the top, set "
            "model.grid.z_down too.",
            "model.grid.size",
        )
    numbers = table.columns[column]
    known = numbers[np.abs(numbers) < FARTHEST]
    first = int(known.min() > 0) if given.first_index is None else given.first_index
    levels = numbers - first
    if given.z_down:
        levels = (given.count[2] - 1 if given.count else known.max() - first) - levels
    base = given.origin[2] if given.origin else 0.0
    way = "down" if given.z_down else "up (set model.grid.z_down if it counts down)"
    warnings.append(
        f"The {label} was taken to number benches {given.size[2]:g} high, counting {way}, above "
        f"an elevation of {base:g} (model.grid.origin)."
    )
    elevations = base + (levels + 0.5) * given.size[2]
    return table.with_column(column, -elevations if given.z_down else elevations)


def with_every_size(
    table: RawTable, coordinates: CoordinateColumns, given: GridSettings, warnings: list[str]
) -> tuple[RawTable, CoordinateColumns]:
    """Along an axis that has no column of sizes, every row is as large as the grid's blocks."""
    if not coordinates.centres or not coordinates.sizes or None not in coordinates.sizes:
        return table, coordinates
    own = {axis: column for axis, column in enumerate(coordinates.sizes) if column is not None}
    sizes: list[float | None] = list(given.size or _spacings(table, coordinates.centres, given))
    used = " and ".join(f"the {table.label(c)} along {AXES[axis]}" for axis, c in own.items())
    warnings.append(f"Each row's size was taken from {used} (model.sizes).")
    for axis, size in enumerate(sizes):
        if axis in own:
            continue
        if size is None:
            cause = f"The centres do not show the block size along {AXES[axis]}."
            raise table.error(cause, "Give the block size.", "model.grid.size")
        own[axis] = len(table.columns)
        table = table.with_column(own[axis], np.full(table.row_count, size), f"size {AXES[axis]}")
    return table, replace(coordinates, sizes=(own[0], own[1], own[2]))


def _spacings(
    table: RawTable, centres: tuple[int, int, int], given: GridSettings
) -> list[float | None]:
    axes = [table.numbers(column) for column in centres]
    usable = np.logical_and.reduce([np.abs(axis) < FARTHEST for axis in axes])
    if not usable.any():
        return [None] * 3
    axes = [axis[usable] for axis in axes]
    rotation = given.rotation or grid_fitting.inferred_rotation(axes[0], axes[1], given)
    frame = Grid((0.0, 0.0, 0.0), (1.0, 1.0, 1.0), (1, 1, 1), rotation)
    return [planes.size() for planes in grid_fitting.planes_of(axes, frame, None)]
