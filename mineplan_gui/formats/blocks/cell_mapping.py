"""Which cell of which grid each row of a table belongs to."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks import grid_fitting, size_limits, sub_blocks
from mineplan_gui.formats.blocks.block_spacing import tolerance_m
from mineplan_gui.formats.blocks.coordinate_columns import CoordinateColumns, Triple
from mineplan_gui.formats.blocks.grid_fitting import Axes, inferred_rotation
from mineplan_gui.formats.blocks.stray_rows import Points, StrayRows
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import by, count_of, listed
from mineplan_gui.settings.block_model import GridSettings, ModelSettings

_NAME_THE_AXES = "If the file has block centres or indices, give their columns instead."
_SAME_SIZE = 0.01
_ENOUGH_PARENTS = 200
_ROWS_AT_ONCE = 1 << 15  # The working arrays stay in the processor's cache.
_SUB_BLOCKS = (
    "If these are sub-blocks, export each one's size too (XINC, YINC, ZINC) or give model.sizes."
)


@dataclass(frozen=True)
class GridMapping:
    """The grid, and how rows are put on it, which the first file settles for all."""

    grid: Grid
    given: GridSettings
    has_sub_blocks: bool = False


def given_grid(table: RawTable, settings: ModelSettings) -> GridSettings:
    """The study's grid, with what the file states for whatever the study leaves out."""
    own, stated = settings.grid, table.grid
    given = stated.model_copy(update=own.model_dump(exclude_defaults=True))
    size_limits.check_given(table.file, given)
    return given


def flat_mapping(table: RawTable, settings: ModelSettings) -> GridMapping:
    """For a file without coordinates."""
    given = given_grid(table, settings)
    if given.count is None or given.size is None:
        lacking = [name for name in ("count", "size") if getattr(given, name) is None]
        raise table.error(
            "The file has no coordinates, so its grid must be given.",
            f"Give the block {listed(lacking)}. {_NAME_THE_AXES}",
            f"model.grid.{lacking[0]}",
        )
    grid = replace(_unsized(given, settings), size=given.size, count=given.count)
    if table.row_count % grid.cell_count:
        raise table.error(
            f"The file ends after {table.row_count:,} rows, but a grid of {by(grid.count)} needs "
            f"{grid.cell_count:,} for each realization.",
            f"Correct the count, or export the file again if it was cut short. {_NAME_THE_AXES}",
            "model.grid.count",
            row=table.row_count - 1,
        )
    size_limits.check_grid(table.file, grid)
    return GridMapping(grid, given)


def place_rows(
    strays: StrayRows,
    coordinates: CoordinateColumns,
    settings: ModelSettings,
    first: GridMapping | None,
    warnings: list[str],
) -> tuple[GridMapping, Ints]:
    """Each row's key: its cell or, among sub-blocks, a number for its centre; -1 for a stray."""
    table = strays.table
    given = first.given if first else given_grid(table, settings)
    centres = signed_axes(table, strays.axes, z_down=given.z_down and bool(coordinates.centres))
    sizes = [table.numbers(column, "model.sizes") for column in coordinates.size_columns]
    points = Points(strays, centres, sizes)
    points.drop_unusable()
    if not coordinates.centres:
        grid, keys, start = _place_indices(points, _unsized(given, settings), given)
        settled = given.model_copy(update={"first_index": start, "count": grid.count})
        mapping = GridMapping(grid, settled)
    elif first is None:
        mapping, keys = _by_centres(points, given, settings, warnings)
    elif not first.has_sub_blocks:
        mapping, keys = first, _cells_on(points, first.grid, given)
    elif points.sizes:
        mapping, keys = first, sub_blocks.centre_keys(points, first.grid, given)
    else:
        cause = "The first file has the sizes of its sub-blocks, and this one has not."
        raise table.error(cause, "Export all with the same columns.", "model.sizes")
    if points.kept is None:
        return mapping, keys
    of_all_rows = np.full(table.row_count, -1)
    of_all_rows[points.kept] = keys
    return mapping, of_all_rows


def signed_axes(table: RawTable, columns: Triple, *, z_down: bool) -> list[Floats]:
    x, y, z = (table.numbers(column) for column in columns)
    return [x, y, -z if z_down else z]


def _unsized(given: GridSettings, settings: ModelSettings) -> Grid:
    origin = given.origin or (0.0, 0.0, 0.0)
    return Grid(origin, (1.0, 1.0, 1.0), (1, 1, 1), given.rotation, settings.units.length)


def _by_centres(
    points: Points, given: GridSettings, settings: ModelSettings, warnings: list[str]
) -> tuple[GridMapping, Ints]:
    own, stated = settings.grid, points.strays.table.grid
    if not own.count and any(
        getattr(own, part) not in (None, getattr(stated, part)) for part in ("origin", "size")
    ):
        # The file's count is of other blocks than the study's.
        given = given.model_copy(update={"count": None})
    is_largest = bool(points.sizes) and not given.size
    if is_largest:
        size = sub_blocks.parent_size(points, _unsized(given, settings), given)
        is_largest = size == tuple(float(sizes.max()) for sizes in points.sizes)
        given = given.model_copy(update={"size": size})
    has_sub_blocks = any(
        np.abs(sizes / size - 1).max() > _SAME_SIZE
        for sizes, size in zip(points.sizes, given.size or (), strict=False)
    )
    if not given.rotation and (rotation := _rotation(points, given, has_sub_blocks)):
        given = given.model_copy(update={"rotation": rotation})
        warnings.append(
            f"The centres lie on a rotated grid: its y axis was found to bear {rotation:g}° "
            "(model.grid.rotation)."
        )
    frame = _unsized(given, settings)
    if not (has_sub_blocks and given.size):
        grid, cells = _place_centres(points, frame, given, warnings)
        return GridMapping(grid, given), cells
    grid = sub_blocks.parent_grid(points, replace(frame, size=given.size), given)
    warnings.append(
        f"{count_of(len(points), 'row')} of sub-blocks were regularised to parents of "
        f"{by(grid.size)} {grid.unit}"
        + (", the largest size in the file (model.grid.size)." if is_largest else ".")
    )
    keys = sub_blocks.centre_keys(points, grid, given)
    return GridMapping(grid, given, has_sub_blocks=True), keys


def _rotation(points: Points, given: GridSettings, has_sub_blocks: bool) -> float:
    east, north, _ = points.axes
    if not has_sub_blocks:
        return inferred_rotation(east, north, given)
    # Only blocks of one size in plan lie on one lattice; an oblong one also tells x from y.
    plan_sizes = points.sizes[0] + 1j * points.sizes[1]
    kinds, times = np.unique(plan_sizes[:: len(east) // 100_000 + 1], return_counts=True)
    kind = kinds[np.lexsort((kinds.real * kinds.imag, np.minimum(times, _ENOUGH_PARENTS)))[-1]]
    alike = plan_sizes == kind
    hints = GridSettings(origin=given.origin, size=(float(kind.real), float(kind.imag), 1.0))
    return inferred_rotation(east[alike], north[alike], hints)


def _place_centres(
    points: Points, frame: Grid, given: GridSettings, warnings: list[str]
) -> tuple[Grid, Ints]:
    """The grid, and the cell of each of the points that are left."""
    table = points.strays.table
    planes = grid_fitting.planes_of(points.axes, frame, given.size)
    if not (given.origin and given.count) and points.drop_far(
        grid_fitting.far_off(points.axes, frame, planes)
    ):
        planes = grid_fitting.planes_of(points.axes, frame, given.size)
    said: list[str] = []
    grid = grid_fitting.fitted_grid(table, planes, frame, given, said)
    count = len(points)
    cells = _cells_on(points, grid, given)
    if len(points) < count:
        # A row that is off in x may be all that stretches the grid in y.
        said.clear()
        planes = grid_fitting.planes_of(points.axes, frame, given.size)
        grid = grid_fitting.fitted_grid(table, planes, frame, given, said)
        cells = _cells_on(points, grid, given)
    if not given.size and grid_fitting.hides_larger_blocks(cells, grid):
        raise table.error(
            f"The blocks seem to differ in size: their centres need a grid of {by(grid.size)} "
            f"{grid.unit}, on which many stand evenly apart.",
            f"{_SUB_BLOCKS} If all have one size, give model.grid.size.",
            "model.sizes",
        )
    warnings += said
    return grid, cells


def _cells_on(points: Points, grid: Grid, given: GridSettings) -> Ints:
    """The cell of each point that is left, once those off the grid or outside it are dropped."""
    cells, off, outside = _located(points.axes, grid)
    if off.any():
        rows = points.rows(off)
        fault = f"is off the grid of {by(grid.size)} {grid.unit} blocks"
        if not points.strays.are_few(rows):
            raise _wrong_grid(points, rows, fault, given)
        points.drop(off, fault, _SUB_BLOCKS if len(rows) > 1 else "")
        cells, outside = cells[~off], outside[~off]
    if points.drop_outside(outside, grid):
        cells = cells[~outside]
    points.check_grid(grid, given)
    return cells


def _located(world: Axes, grid: Grid) -> tuple[Ints, Mask, Mask]:
    count = len(world[0])
    cells, (off, outside) = np.empty(count, np.int64), np.zeros((2, count), bool)
    first_centre = grid_fitting.turned_origin(grid) + np.array(grid.size) / 2
    tolerances = list(map(tolerance_m, grid.size, grid_fitting.roundings(world, grid), strict=True))
    for start in range(0, count, _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        local = grid_fitting.along_grid([axis[part] for axis in world], grid)
        numbers = np.zeros(len(local[0]))
        for axis in (2, 1, 0):
            steps = (local[axis] - first_centre[axis]) / grid.size[axis]
            index = np.rint(steps)
            off[part] |= np.abs(steps - index) > tolerances[axis] / grid.size[axis]
            outside[part] |= (index < 0) | (index >= grid.count[axis])
            numbers = numbers * grid.count[axis] + index
        cells[part] = numbers.clip(0, size_limits.MOST_CELLS)
    return cells, off, outside


def _wrong_grid(points: Points, rows: Ints, fault: str, given: GridSettings) -> InputError:
    remedy = "Give the grid's size, and its rotation if it has one."
    if given.origin:
        remedy = (
            "Check the grid's size and rotation, and that its origin is the low corner, not a "
            "block's centre."
        )
    elif given.size:
        remedy = "Check the grid's size and rotation."
    return points.strays.error(rows, fault, f"{remedy} {_SUB_BLOCKS}", "model.grid")


def _place_indices(points: Points, frame: Grid, given: GridSettings) -> tuple[Grid, Ints, int]:
    """The grid, the cell of each of the points that are left, and the first index."""
    table = points.strays.table
    if given.size is None:
        raise table.error(
            "The file has block indices and no coordinates, so it does not say how large a "
            "block is.",
            "Give the block size. If these columns are coordinates, give them as model.centres.",
            "model.grid.size",
        )
    odd = np.logical_or.reduce([(axis != np.rint(axis)) | (axis < 0) for axis in points.axes])
    fault = "has an index that is not a whole number from 0 up"
    if not points.strays.are_few(points.rows(odd)):
        remedy = "If these columns are coordinates, give them as model.centres."
        raise points.strays.error(points.rows(odd), fault, remedy, "model.indices")
    points.drop(odd, fault)
    if not given.count and table.arcs is None:
        plain = Grid((0.0, 0.0, 0.0), given.size, (1, 1, 1))
        planes = grid_fitting.planes_of(points.axes, plain, None)
        points.drop_far(grid_fitting.far_off(points.axes, plain, planes))

    first = given.first_index
    if first is None:
        first = int(table.arcs is None and all(axis.min() > 0 for axis in points.axes))
    x, y, z = (max(1, int(axis.max()) + 1 - first) for axis in points.axes)
    grid = replace(frame, size=given.size, count=given.count or (x, y, z))
    outside = [
        (axis < first) | (axis >= first + count)
        for axis, count in zip(points.axes, grid.count, strict=True)
    ]
    points.drop_outside(np.logical_or.reduce(outside), grid)
    points.check_grid(grid, given)
    ix, iy, iz = (axis.astype(np.int64) - first for axis in points.axes)
    if given.z_down:
        iz = grid.count[2] - 1 - iz
    return grid, ix + grid.count[0] * (iy + grid.count[1] * iz), first
