"""Which cell of which grid each row of a table belongs to."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.spacing import Planes, roundest, rounding_of, tolerance_m
from mineplan_gui.formats.memory import require_memory
from mineplan_gui.formats.tables.headings import AXES, CENTRES, INDICES, SIZES, find_axes
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings

NAME_THE_AXES = "If the file has block centres, name their columns x, y and z in a first line."
_FARTHEST_M = 1e9
_SMALLEST_BLOCK_M = 1e-3
_MEMORY_PER_CELL = 40


def centre_columns(table: Table, taken: Collection[int], warnings: list[str]) -> list[int] | None:
    """The columns of x, y and z; None for a file without coordinates."""
    found = find_axes(table.names, CENTRES)
    columns = [column for column in found if column is not None]
    if len(columns) == 3:
        return columns
    unnamed = not any(table.names) and not {0, 1, 2} & set(taken) and _begins_with_places(table)
    if None not in find_axes(table.names, INDICES) or (unnamed and _are_indices(table.columns[:3])):
        raise table.error(
            None,
            "The file has block indices but no coordinates, which this version does not read.",
            "Export it with the block centres, in columns x, y and z.",
        )
    if unnamed:
        warnings.append("The file has no header: its first three columns were taken as x, y, z.")
        return [0, 1, 2]
    if set(columns) - set(taken):
        lacking = " or ".join(axis for axis, c in zip(AXES, found, strict=True) if c is None)
        raise table.error(
            None,
            f"The file has a {table.label(columns[0])}, but none for {lacking}.",
            "Name the columns of the block centres x, y and z.",
        )
    return None


def _begins_with_places(table: Table) -> bool:
    if len(table.columns) < 4 or {0, 1, 2} & set(table.faults):
        return False
    places = np.stack([column[:5000] for column in table.columns[:3]], axis=1)
    spanned = math.prod(len(np.unique(axis)) for axis in places.T)
    return spanned <= 100 * len(places) and len(np.unique(places, axis=0)) > 0.9 * len(places)


def _are_indices(columns: Collection[Floats]) -> bool:
    return all((axis == axis.round()).all() for axis in columns) and all(
        1 in np.diff(values) or len(values) == 1 for values in map(np.unique, columns)
    )


def flat_grid(table: Table, given: GridSettings) -> Grid:
    """The grid of a file without coordinates."""
    if given.count is None or given.size is None:
        raise table.error(
            None,
            "The file has no coordinates, so the study must give its grid.",
            f"Give count and size under [model.grid]. {NAME_THE_AXES}",
            "model.grid.count" if given.count is None else "model.grid.size",
        )
    grid = Grid(given.origin or (0.0, 0.0, 0.0), given.size, given.count, given.rotation)
    _check_given(table, given)
    if table.row_count % grid.cell_count:
        raise table.error(
            None,
            f"The file has {table.row_count:,} rows, but a grid of {_by(grid.count)} needs "
            f"{grid.cell_count:,} for each realization.",
            f"Correct the count, or export the file again if it was cut short. {NAME_THE_AXES}",
            "model.grid.count",
        )
    return grid


def fit_grid(table: Table, columns: list[int], given: GridSettings, warnings: list[str]) -> Grid:
    """The grid as given, with what is left out inferred from the centres."""
    _check_given(table, given)
    world = _centres(table, columns)
    frame = Grid(given.origin or (0.0, 0.0, 0.0), (1.0, 1.0, 1.0), (1, 1, 1), given.rotation)
    local = frame.to_local(world).T
    stated = given.size or _stated_size(table)
    planes = [
        Planes.of(local[axis], rounding_of(world[:, axis]), stated[axis] if stated else None)
        for axis in range(3)
    ]
    if not (given.origin and given.count):
        _check_none_far_off(table, world, local, planes)
    size = stated or _inferred_size(table, planes, given, warnings)

    corner, count, noise = [], [], []
    for axis, along in enumerate(planes):
        centre = size[axis] / 2 if given.origin else along.centre(size[axis])
        steps = np.round((along.positions - centre) / size[axis])
        misfits = np.abs(along.positions - centre - steps * size[axis])
        fitting = along.fitting(size[axis], centre)
        low = 0 if given.origin else steps.min()
        corner.append(0.0 if given.origin else centre + (low - 0.5) * size[axis])
        count.append(max(1, int(steps.max() - low) + 1))
        noise.append(float(misfits[fitting].max(initial=0)))
        if stated and fitting.all() and len(steps) > 3 and np.diff(steps).min() > 1:
            warnings.append(
                f"No two blocks touch along {AXES[axis]} at a block size of {size[axis]:g} m. "
                "Check model.grid.size."
            )
    if given.rotation:
        noise[0] = noise[1] = max(*noise[:2], min(planes[0].rounding_m, 0.01))
    x, y, z = map(roundest, frame.to_world(np.array(corner)).tolist(), noise)
    grid = replace(frame, origin=given.origin or (x, y, z), size=size)
    return replace(grid, count=given.count or (count[0], count[1], count[2]))


def locate(table: Table, columns: list[int], grid: Grid, given: GridSettings) -> Ints:
    """Each row's cell."""
    world = _centres(table, columns)
    local = grid.to_local(world)
    indices = np.floor(local / grid.size)
    tolerance = [
        tolerance_m(size, rounding_of(world[:, axis])) for axis, size in enumerate(grid.size)
    ]
    off = np.abs(local - (indices + 0.5) * grid.size) > tolerance
    if off.any():
        raise _off_grid(table, world, off, grid, given)
    outside = ((indices < 0) | (indices >= grid.count)).any(axis=1)
    if outside.any():
        raise _rows_error(
            table,
            world,
            outside,
            f"is outside the grid of {_by(grid.count)} blocks from ({_listed(grid.origin)})",
            "Correct the row, or the grid's origin and count.",
            "model.grid",
        )
    require_memory(
        _MEMORY_PER_CELL * grid.cell_count,
        f"A grid of {_by(grid.count)} blocks of {_by(grid.size)} m",
        "Check the grid and the coordinates, or use larger blocks.",
        file=table.file,
        setting="model.grid",
    )
    ix, iy, iz = indices.astype(np.int64).T
    cells: Ints = ix + grid.count[0] * (iy + grid.count[1] * iz)
    return cells


def rows_by_cell(table: Table, cells: Ints, grid: Grid) -> Ints:
    """The rows in the order of their cells, none of which may come twice."""
    order = np.argsort(cells, kind="stable")
    repeats = np.flatnonzero(np.diff(cells[order]) == 0)
    if len(repeats):
        first = repeats[np.argmin(order[repeats + 1])]
        others = f" In all, {len(repeats):,} rows repeat a block." if len(repeats) > 1 else ""
        raise table.error(
            int(order[first + 1]),
            f"The block at ({centre_text(grid, int(cells[order[first]]))}) is already on line "
            f"{table.lines[order[first]]}.{others}",
            "Keep one row for each block; give realizations a column or a file each.",
        )
    return order


def centre_text(grid: Grid, cell: int) -> str:
    return _listed(grid.centres(np.array([cell]))[0].round(3))


def _by(numbers: Collection[float]) -> str:
    return " × ".join(f"{number:,.10g}" for number in numbers)


def _listed(numbers: Collection[float]) -> str:
    return ", ".join(f"{number:.12g}" for number in numbers)


def _check_given(table: Table, given: GridSettings) -> None:
    checks = {
        "origin": all(abs(number) < _FARTHEST_M for number in given.origin or ()),
        "size": all(_SMALLEST_BLOCK_M <= number < _FARTHEST_M for number in given.size or ()),
        "count": all(number < _FARTHEST_M for number in given.count or ()),
    }
    for name, is_sound in checks.items():
        if not is_sound:
            cause = f"The grid's {name} is beyond that of any mine."
            raise table.error(None, cause, "Check the three numbers.", f"model.grid.{name}")


def _centres(table: Table, columns: list[int]) -> Floats:
    for column in columns:
        unusable = ~(np.abs(table.numbers(column)) < _FARTHEST_M)
        if unusable.any():
            raise table.error(
                int(unusable.argmax()),
                f"The coordinate in {table.label(column)} is missing or far too large.",
                "Correct or delete the row.",
            )
    return np.stack([table.columns[column] for column in columns], axis=1)


def _stated_size(table: Table) -> tuple[float, float, float] | None:
    """The block size, where the file has columns for it."""
    sizes = []
    for column in find_axes(table.names, SIZES):
        if column is None or column in table.faults:
            return None
        values = table.columns[column]
        if not ((values >= _SMALLEST_BLOCK_M) & (values < _FARTHEST_M)).all():
            return None
        if (smaller := values < 0.99 * values.max()).any():
            raise table.error(
                int(smaller.argmax()),
                f"The blocks differ in size ({table.label(column)}), and this version does not "
                "read sub-blocks.",
                "Regularise the model to its parent blocks, and export it again.",
            )
        sizes.append(float(values.max()))
    return sizes[0], sizes[1], sizes[2]


def _check_none_far_off(table: Table, world: Floats, local: Floats, planes: list[Planes]) -> None:
    far = np.zeros(table.row_count, bool)
    for along, positions in zip(planes, local, strict=True):
        if bounds := along.far_off():
            far |= (positions < bounds[0]) | (positions > bounds[1])
    if not far.any():
        return
    # Name the rows that are off the grid too, so that one visit to the file mends all.
    for along, positions in zip(planes, local, strict=True):
        if size := along.size():
            misfits = (positions - along.centre(size) + size / 2) % size - size / 2
            far |= np.abs(misfits) > along.tolerance(size)
    raise _rows_error(
        table,
        world,
        far,
        "is not in line with the rest of the model",
        "Correct or delete the row. If it is right, give the grid's origin, size and count.",
    )


def _inferred_size(
    table: Table, planes: list[Planes], given: GridSettings, warnings: list[str]
) -> tuple[float, float, float]:
    sizes = [along.size() for along in planes]
    for axis, along in enumerate(planes):
        size = sizes[axis]
        if given.origin and size and len(along.positions) <= 3:
            # So few planes need not be neighbours, and the origin can tell.
            parts = (size / n for n in range(1, 6) if along.fitting(size / n, size / n / 2).all())
            sizes[axis] = next(parts, size)
    known = [size for size in sizes if size]
    for axis, along in enumerate(planes):
        if sizes[axis] is not None:
            continue
        if given.origin and along.positions[0] > _SMALLEST_BLOCK_M:
            sizes[axis] = roundest(2 * float(along.positions[0]), 0)
        elif known:
            sizes[axis] = known[0]
        else:
            raise table.error(
                None, "One block does not show the block size.", "Give it.", "model.grid.size"
            )
        warnings.append(
            f"All blocks have the same {AXES[axis]}, so their size along it is unknown: "
            f"{sizes[axis]:g} m was assumed. Give model.grid.size."
        )
    if known and set(known) == {1.0}:
        warnings.append("The blocks are 1 m apart. Check that x, y and z are metres, not indices.")
    x, y, z = (size for size in sizes if size)
    return x, y, z


def _off_grid(
    table: Table, world: Floats, off: Mask, grid: Grid, given: GridSettings
) -> InputError:
    rows = np.logical_or.reduce(off, axis=1)
    axis = AXES[int(off[rows.argmax()].argmax())]
    remedy, setting = "Correct or delete the row.", None
    if rows.sum() > max(2, len(rows) / 4):
        setting = "model.grid"
        remedy = (
            "Check the grid's size and rotation, and that its origin is the low corner, not a "
            "block's centre."
            if given.origin
            else "Give the grid's size, and its rotation if it has one. Sub-blocks must be "
            "regularised first."
        )
    fault = f"is off the grid of {_by(grid.size)} m blocks in {axis}"
    return _rows_error(table, world, rows, fault, remedy, setting)


def _rows_error(
    table: Table, world: Floats, faulty: Mask, fault: str, remedy: str, setting: str | None = None
) -> InputError:
    first, *others = np.flatnonzero(faulty)[:6].tolist()
    cause = f"The block at ({_listed(world[first])}) {fault}."
    if others:
        lines = ", ".join(str(line) for line in table.lines[others])
        more = int(faulty.sum()) - 1 - len(others)
        cause += f" See also line{'s' * (len(others) > 1)} {lines}"
        cause += f" and {more:,} more." if more else "."
    return table.error(first, cause, remedy, setting)
