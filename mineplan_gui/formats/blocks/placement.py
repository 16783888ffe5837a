"""Which cell of which grid each row of a table belongs to."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.formats.blocks import limits, sub_blocks
from mineplan_gui.formats.blocks.centres import cells_on, place_centres
from mineplan_gui.formats.blocks.indices import place_indices
from mineplan_gui.formats.blocks.places import Places, Triple
from mineplan_gui.formats.blocks.points import Points
from mineplan_gui.formats.blocks.rotation import inferred_rotation
from mineplan_gui.formats.blocks.strays import Strays
from mineplan_gui.formats.blocks.wording import by, counted
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.source import GridSettings, ModelSettings

NAME_THE_AXES = "If the file has block centres or indices, give their columns."
_SAME_SIZE = 0.01
_ENOUGH_PARENTS = 200


@dataclass(frozen=True)
class Frame:
    """What the first file settles for all: the grid, and how rows are put on it."""

    grid: Grid
    given: GridSettings
    has_sub_blocks: bool = False


def given_grid(table: Table, settings: ModelSettings) -> GridSettings:
    """The study's grid, with what the file states for whatever the study leaves out."""
    own, stated = settings.grid, table.grid
    given = stated.model_copy(update=own.model_dump(exclude_defaults=True))
    limits.check_given(table, given)
    return given


def flat_frame(table: Table, settings: ModelSettings) -> Frame:
    """For a file without coordinates."""
    given = given_grid(table, settings)
    if given.count is None or given.size is None:
        lacking = [name for name in ("count", "size") if getattr(given, name) is None]
        raise table.error(
            None,
            "The file has no coordinates, so its grid must be given.",
            f"Give the block {' and '.join(lacking)}. {NAME_THE_AXES}",
            f"model.grid.{lacking[0]}",
        )
    grid = replace(_unsized(given, settings), size=given.size, count=given.count)
    if table.row_count % grid.cell_count:
        raise table.error(
            table.row_count - 1,
            f"The file ends after {table.row_count:,} rows, but a grid of {by(grid.count)} needs "
            f"{grid.cell_count:,} for each realization.",
            f"Correct the count, or export the file again if it was cut short. {NAME_THE_AXES}",
            "model.grid.count",
        )
    limits.check_grid(table, grid)
    return Frame(grid, given)


def place_rows(
    strays: Strays,
    places: Places,
    settings: ModelSettings,
    first: Frame | None,
    warnings: list[str],
) -> tuple[Frame, Ints]:
    """Each row's key: its cell or, among sub-blocks, a number for its centre; -1 for a stray."""
    table = strays.table
    given = first.given if first else given_grid(table, settings)
    centres = signed_axes(table, strays.axes, z_down=given.z_down and bool(places.centres))
    points = Points(strays, centres, [table.numbers(c, "model.sizes") for c in places.sizes or ()])
    points.drop_unusable()
    if not places.centres:
        grid, keys, start = place_indices(points, _unsized(given, settings), given)
        frame = Frame(grid, given.model_copy(update={"first_index": start, "count": grid.count}))
    elif first is None:
        frame, keys = _by_centres(points, given, settings, warnings)
    elif not first.has_sub_blocks:
        frame, keys = first, cells_on(points, first.grid, given)
    elif points.sizes:
        frame, keys = first, sub_blocks.centre_keys(points, first.grid, given)
    else:
        cause = "The first file has the sizes of its sub-blocks, and this one has not."
        raise table.error(None, cause, "Export all with the same columns.", "model.sizes")
    if points.kept is None:
        return frame, keys
    of_all_rows = np.full(table.row_count, -1)
    of_all_rows[points.kept] = keys
    return frame, of_all_rows


def signed_axes(table: Table, columns: Triple, *, z_down: bool) -> list[Floats]:
    x, y, z = (table.numbers(column) for column in columns)
    return [x, y, -z if z_down else z]


def _unsized(given: GridSettings, settings: ModelSettings) -> Grid:
    origin = given.origin or (0.0, 0.0, 0.0)
    return Grid(origin, (1.0, 1.0, 1.0), (1, 1, 1), given.rotation, settings.units.length)


def _by_centres(
    points: Points, given: GridSettings, settings: ModelSettings, warnings: list[str]
) -> tuple[Frame, Ints]:
    own, stated = settings.grid, points.strays.table.grid
    if not own.count and any(
        getattr(own, part) not in (None, getattr(stated, part)) for part in ("origin", "size")
    ):
        # The file's count is of other blocks than the study's.
        given = given.model_copy(update={"count": None})
    is_largest = bool(points.sizes) and not given.size
    if is_largest:
        given = given.model_copy(update={"size": tuple(float(s.max()) for s in points.sizes)})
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
        grid, cells = place_centres(points, frame, given, warnings)
        return Frame(grid, given), cells
    grid = sub_blocks.parent_grid(points, replace(frame, size=given.size), given)
    warnings.append(
        f"{counted(len(points), 'row')} of sub-blocks were regularised to parents of "
        f"{by(grid.size)} {grid.unit}"
        + (", the largest size in the file (model.grid.size)." if is_largest else ".")
    )
    return Frame(grid, given, has_sub_blocks=True), sub_blocks.centre_keys(points, grid, given)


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
