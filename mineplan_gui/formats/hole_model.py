"""Reading all that a simulation needs: the holes, and the blocks to simulate into."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks import size_limits
from mineplan_gui.formats.blocks.coordinate_columns import find_coordinates
from mineplan_gui.formats.blocks.cut_pad_reblock import cut_pad_reblock
from mineplan_gui.formats.blocks.data_columns import grade_or_value_columns
from mineplan_gui.formats.blocks.missing_values import without_missing_codes
from mineplan_gui.formats.blocks.model_assembly import COUNTED_AS_ZERO
from mineplan_gui.formats.blocks.row_weights import cell_tonnes
from mineplan_gui.formats.drillholes.reading import read_holes
from mineplan_gui.formats.tables.raw_table import RawTable, TableReader
from mineplan_gui.formats.topography_file import read_survey, topography_file
from mineplan_gui.geometry.ground import surveyed_tops
from mineplan_gui.geometry.topography import Survey, bounds_of, ground_heights, shares_below
from mineplan_gui.geostats.composites import composite
from mineplan_gui.geostats.desurvey import place_intervals
from mineplan_gui.geostats.domains import nearest_samples
from mineplan_gui.geostats.new_grid import grid_around, ground_from_collars
from mineplan_gui.geostats.realizations import Prepared, prepare
from mineplan_gui.geostats.spacing import hole_spacing, with_holes_traced
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import SHARE_COLUMN, Samples, Simulation, estimate_column
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import by
from mineplan_gui.model.units import METRES
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings, ReadingSettings

BlockReader = Callable[[ModelSettings, Progress, TableReader], BlockModel]


def prepare_holes(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    read: TableReader,
    read_blocks: BlockReader,
) -> Prepared:
    """The composites, blocks and variograms, ready to simulate.

    `read_blocks` reads the planner's own block model, if the settings name one.
    """
    tables, simulation = settings.drillholes, settings.simulation
    assert tables
    assert simulation
    own = None
    if settings.path:
        own = _own_blocks(settings, progress.part(0.0, 0.2), read, read_blocks)
        units = settings.units.model_copy(update={"length": own.grid.unit})
        settings = settings.model_copy(update={"units": units})
    holes = read_holes(settings, folder, progress.part(0.2, 0.35), read)
    progress.report("Placing the holes", 0.35)
    intervals = with_holes_traced(place_intervals(holes))
    spacing, wide = hole_spacing(intervals) or (50 / METRES[holes.length_unit],) * 2
    # A new grid has no other bound, so there it reaches less far past the outermost holes.
    usual = max(1.5 * spacing, wide) * (1.75 if own or settings.grid.count else 1.0)
    reach = simulation.max_distance or float(f"{usual:.2g}")
    collars = holes.collars[["x", "y", "z"]].to_numpy(float)
    remarks = list(holes.remarks)
    grid = own.grid if own else None
    grid = grid or grid_around(intervals, collars, settings.grid, holes.length_unit, spacing, reach)
    if not simulation.max_distance:
        reach = max(reach, float(math.ceil(math.hypot(*grid.size))))
    length = tables.composite or grid.size[2]
    composites = with_holes_traced(composite(holes, length, tables.unassayed))
    if holes.is_flat or _lie_in_its_bench(composites, grid):
        middle = grid.origin[2] + grid.extent[2] / 2
        intervals, composites = _at_height(intervals, middle), _at_height(composites, middle)
    model = own or _new_blocks(
        *(grid, composites, collars, reach, settings, folder), remarks, progress.part(0.4, 0.5)
    )
    model = replace(model, warnings=(*holes.warnings, *model.warnings))
    record = Simulation(intervals, composites, holes.findings, tuple(remarks), length, reach)
    return prepare(model, record, simulation, progress.part(0.5, 1.0))


def _lie_in_its_bench(samples: Samples, grid: Grid) -> bool:
    """Whether they are a plan of the grid's only bench, as from blastholes."""
    heights = samples.centres[:, 2] - grid.origin[2]
    return bool(grid.count[2] == 1 and not np.ptp(heights) and 0 <= heights[0] <= grid.size[2])


def _at_height(samples: Samples, height: float) -> Samples:
    points = np.column_stack([samples.centres[:, :2], np.full(len(samples), height)])
    return replace(samples, starts=points, centres=points, ends=points)


def _own_blocks(
    settings: ModelSettings, progress: Progress, read: TableReader, read_blocks: BlockReader
) -> BlockModel:
    """Read with a grade of 1 beside any estimates. What is left of that is each block's share of
    ore, after part blocks, sub-blocks and reblocking have had their say.
    """
    estimates = settings.model_copy(update={"drillholes": None, "simulation": None})

    def with_ones(path: Path, reading: ReadingSettings, share: Progress) -> RawTable:
        table = read(path, reading, share)
        is_flat = not (settings.centres or settings.indices or find_coordinates(table).axes)
        table = table if is_flat else table.without_blank_rows()
        ones = np.ones(table.row_count)
        if is_flat and settings.grades:  # there, only a missing grade tells the air
            column = next(iter(grade_or_value_columns(table, estimates).values()))[0]
            ones[np.isnan(without_missing_codes(table.numbers(column), reading.missing))] = np.nan
        return table.with_column(len(table.columns), ones, SHARE_COLUMN)

    if settings.grades_as == "metal":
        cause = "An estimate to check the realizations against must be of grades."
        raise InputError(cause, "Clear this, or name columns of grades.", setting="model.grades_as")
    grades = {**settings.grades, SHARE_COLUMN: SHARE_COLUMN}
    model = read_blocks(estimates.model_copy(update={"grades": grades}), progress, with_ones)
    means, columns = dict(model.etype_grades), dict(model.columns)
    if ((shares := means.pop(SHARE_COLUMN)) < 1 - 1e-6).any():
        columns[SHARE_COLUMN] = shares
    columns |= {estimate_column(name): np.where(m > 0, m, np.nan) for name, m in means.items()}
    return replace(
        model,
        grades={},
        columns=columns,
        warnings=tuple(each for each in model.warnings if COUNTED_AS_ZERO not in each),
        tallies=tuple(each for each in model.tallies if each.name not in grades),
    )


def _new_blocks(
    grid: Grid,
    composites: Samples,
    collars: Floats,
    reach: float,
    settings: ModelSettings,
    folder: Path,
    remarks: list[str],
    progress: Progress,
) -> BlockModel:
    """Only the blocks within `reach` of a composite are listed."""
    warnings: list[str] = []
    size_limits.check_given(None, settings.grid)
    size_limits.check_grid(None, grid)
    progress.report("Laying out the blocks")
    survey, ground = None, "The whole grid is rock: give model.topography for a ground."
    if path := topography_file(settings, folder):
        survey = read_survey(path, settings.topography_part, grid, progress.part(0, 0.3), warnings)
        ground = f"Its ground is from {path.name}."
        if not settings.grid.count:
            grid = _up_to(_highest_over(survey, grid), grid)
            size_limits.check_grid(None, grid)
    elif len(collars):
        survey, buried = ground_from_collars(collars, grid)
        ground = "Its ground is drawn through the collars"
        ground += f", less {buried:,} that seem to be underground." if buried else "."
        if survey.bounds[1, 2] <= grid.origin[2]:
            cause = (
                f"The collars, up to {survey.bounds[1, 2]:,.0f}, are all below the grid's floor."
            )
            raise InputError(cause, "Check its elevation.", setting="model.grid.origin")
    shares: Floats = np.ones(grid.cell_count)
    if survey:
        heights = ground_heights(survey, grid, progress.part(0.3, 0.6), warnings)
        shares = shares_below(heights, grid.count[2], progress.part(0.6, 0.7)).ravel()
    remarks.append(f"The grid has {by(grid.count)} blocks of {by(grid.size)} {grid.unit}. {ground}")
    weight, cells = np.array([settings.tonnage or settings.density], float), np.flatnonzero(shares)
    tonnes = shares * cell_tonnes(weight, settings, settings.units, grid.cell_volume, warnings)
    tops = surveyed_tops(shares, grid) if survey else None
    model = BlockModel(grid, shares > 0, tonnes, cells, warnings=tuple(warnings), ground=tops)
    rows = np.arange(len(cells))
    distances, _ = nearest_samples(model, rows, composites.centres, reach, progress)
    cells = cells[np.isfinite(distances)]
    model = replace(model, listed=cells, grades={SHARE_COLUMN: np.ones((1, len(cells)))})
    if len(cells):
        cut = settings.model_copy(update={"topography": None})
        model = cut_pad_reblock(model, cut, folder, None, progress.part(0.9, 1.0))
    return replace(model, grades={})


def _highest_over(survey: Survey, grid: Grid) -> float:
    points = np.concatenate([piece.reshape(-1, 3) for piece in survey.pieces.values()])
    low, high = bounds_of(grid)[:, :2]
    is_over = ((points[:, :2] >= low) & (points[:, :2] <= high)).all(axis=1)
    return float(points[is_over | ~is_over.any(), 2].max())


def _up_to(height: float, grid: Grid) -> Grid:
    benches = math.ceil((height - grid.origin[2]) / grid.size[2])
    return replace(grid, count=(*grid.count[:2], max(benches, grid.count[2])))
