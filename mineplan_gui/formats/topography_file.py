"""The ground as a topography file gives it."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_patterns import select_file
from mineplan_gui.formats.surfaces.detection import READ_FORMATS, read_drawing, refuse_packed
from mineplan_gui.formats.surfaces.drawing import UNITS, Drawing
from mineplan_gui.formats.surfaces.meshes import HUGE, ElementNeeded
from mineplan_gui.formats.surfaces.no_data import stray_codes
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.heading_units import LENGTH_UNITS, unit_in
from mineplan_gui.formats.tables.known_headings import CENTRES, find_axes
from mineplan_gui.formats.tables.raw_table import PartNeeded, RawTable, ask_for_part
from mineplan_gui.formats.unread_formats import UnreadFormat
from mineplan_gui.geometry.topography import SETTING, Survey, bounds_of
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.units import METRES
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings, ReadingSettings

_PART = "model.topography_part"
_EXPORT = f"Export the ground as {READ_FORMATS}, or as a CSV file of x, y and z."
_SURFACES_UNREAD = (
    "3DSOLID",
    "BODY",
    "REGION",
    "SURFACE",
    "ACAD_PROXY_ENTITY",
    "AECC",
    "free-form",
)
_HEADINGS = (
    (*CENTRES[0], "e"),
    (*CENTRES[1], "n"),
    (*CENTRES[2], "height", "h", "alt", "topo", "altura"),
)


class _Units(NamedTuple):
    """Those that a file states for x, y and z. A drawing's are often only its template's."""

    of_axes: tuple[str | None, ...]
    are_firm: bool


def topography_file(settings: ModelSettings, folder: Path) -> Path | None:
    if settings.topography is None:
        return None
    assert isinstance(settings.topography, str)
    return select_file(settings.topography, folder, SETTING)


def read_survey(
    path: Path, part: str | None, grid: Grid, progress: Progress, warnings: list[str]
) -> Survey:
    """The ground, in the grid's length unit. `part` names an element, a sheet or a packed file."""
    try:
        survey, units = _as_stated(
            read_drawing(path, progress, part), path, part, progress, warnings
        )
    except (ElementNeeded, PartNeeded) as error:
        remedy = ask_for_part(_PART, error.parts)
        cause = error.cause.replace("the block model", "the ground")
        raise InputError(cause, remedy, file=path, setting=_PART) from None
    except InputError as error:
        error.setting = SETTING
        raise
    return _in_unit_of(grid, without_placeholders(survey, warnings), units, warnings)


def survey_of(
    drawing: Drawing | None, path: Path, grid: Grid, progress: Progress, warnings: list[str]
) -> Survey:
    """All of a drawing, or else of the file's table of points, in the grid's length unit."""
    return _in_unit_of(grid, *_as_stated(drawing, path, None, progress, warnings), warnings)


def _as_stated(
    drawing: Drawing | None, path: Path, part: str | None, progress: Progress, warnings: list[str]
) -> tuple[Survey, _Units]:
    if drawing:
        return _from_drawing(drawing, path, warnings)
    try:
        return _from_table(_table(path, part, progress), warnings)
    except InputError as error:
        refuse_packed(path)
        if (error.setting or "").startswith("model.reading"):
            error.remedy = "Save it as a CSV file in UTF-8, with decimal points and no separators "
            error.remedy += "of thousands."
        raise


def _table(path: Path, part: str | None, progress: Progress) -> RawTable:
    """The table reader's advice is for a block model, so the ground's takes its place."""
    try:
        # The model's sheet, encoding and decimal mark say nothing of this file's.
        return read_table(path, ReadingSettings(part=part), progress)
    except PartNeeded:
        raise
    except InputError as error:
        if re.search("(not a|has no) block model", error.cause):
            cause = "The archive holds a surface or a drawing, which is read only unpacked."
            raise InputError(cause, "Unpack it first.", file=path) from None
        is_unread = isinstance(error, UnreadFormat) and not error.is_archive
        if is_unread or "block model" in error.remedy:
            error.remedy = _EXPORT
        raise


def _from_drawing(drawing: Drawing, path: Path, warnings: list[str]) -> tuple[Survey, _Units]:
    warnings += drawing.warnings
    pairs = [np.stack([line[:-1], line[1:]], axis=1) for line in drawing.lines]
    segments = np.concatenate([np.empty((0, 2, 3)), *pairs])
    survey = Survey(path, drawing.points[:, None], segments, drawing.triangles)
    skipped = ", ".join(f"{count:,} {kind[:80]}" for kind, count in sorted(drawing.skipped.items()))
    remedy = "Export the ground as 3D faces, a mesh, contours or points."
    if not any(map(len, survey.pieces.values())):
        only = f", only {skipped}" if skipped else ""
        paper = " outside its paper layouts" * any("paper" in kind for kind in drawing.aside)
        raise survey.error(f"The file has no faces, lines or points{paper}{only}.", remedy)
    if skipped:
        may_be_ground = any(part in kind for kind in drawing.skipped for part in _SURFACES_UNREAD)
        advice = f" If the ground is among them: {remedy.lower()}" if may_be_ground else ""
        warnings.append(f"Left out of the topography {path.name}: {skipped}.{advice}")
    if not any(piece[..., 2].any() for piece in survey.pieces.values()):
        warnings.append(f"All of {path.name} is at elevation 0: it may be a 2D drawing.")
    units = _Units((drawing.unit,) * 3, drawing.is_unit_firm)
    return replace(survey, gap_rims=drawing.gap_rims[:, None]), units


def _from_table(table: RawTable, warnings: list[str]) -> tuple[Survey, _Units]:
    warnings += table.warnings
    columns = _axis_columns(table, warnings)
    points = np.column_stack([table.numbers(column, SETTING) for column in columns])
    is_known = (np.abs(points) < HUGE).all(axis=1)
    if not is_known.any():
        raise table.error("No row has all of x, y and z.", "Export the points again.")
    if not is_known.all():
        warnings.append(
            f"Rows of {table.file.name} that lack a coordinate were left out: "
            f"{np.count_nonzero(~is_known):,}, the first on line {table.lines[is_known.argmin()]}."
        )
    units = [unit_in(table.headings[c], LENGTH_UNITS) or table.length_unit for c in columns]
    units[:2] = [units[0] or units[1]] * 2
    survey = Survey.of_points(table.file, points[is_known])
    return survey, _Units(tuple(units), are_firm=True)


def _axis_columns(table: RawTable, warnings: list[str]) -> list[int]:
    found = find_axes(table.names, _HEADINGS)
    named = [column for column in found if column is not None]
    if len(named) == 3:
        return named
    columns = list(range(len(table.columns)))
    if len(columns) > 3:
        # A column that is text from its first row is a label; any other is numbers with a slip.
        columns = [c for c in columns if c not in table.faults or table.faults[c][0] > 0]
    if len(columns) == 4 and not named and _numbers_the_rows(table, columns[0]):
        columns = columns[1:]
    rest = [column for column in columns if column not in named]
    if len(rest) != 3 - len(named):
        cause = f"Which columns are x, y and z cannot be told: {len(columns)} hold numbers."
        raise table.error(cause, "Add a first row that names three of them X, Y and Z.")
    axes = [rest.pop(0) if column is None else column for column in found]
    taken = [f"{table.label(c)} as {a}" for a, c in zip("xyz", axes, strict=True) if c not in named]
    warnings.append(
        f"Columns of {table.file.name} were taken by position: {', '.join(taken)}. If that is "
        "wrong, as where northings come first, name them X, Y and Z in its first row."
    )
    return axes


def _numbers_the_rows(table: RawTable, column: int) -> bool:
    numbers = table.numbers(column, SETTING)
    return bool((numbers == numbers.round()).all() and (numbers[1:] > numbers[:-1]).all())


def without_placeholders(
    survey: Survey, warnings: list[str], real: tuple[float, float] = (1, -1)
) -> Survey:
    """Less what lies at a code for no data, unless that is within the `real` elevations."""
    codes, others = stray_codes([piece[..., 2] for piece in survey.pieces.values()])
    codes = [code for code in codes if not real[0] <= code <= real[1]]
    # A few points may well be the corners of a plane that comes down to zero.
    is_sketch = len(survey.points) + 3 * len(survey.triangles) < 10 and not len(survey.segments)
    for code in codes:
        pieces = survey.pieces
        kept = {name: each[(each[:, :, 2] != code).all(axis=1)] for name, each in pieces.items()}
        if (is_sketch and not code) or not any(map(len, kept.values())):
            continue
        dropped = {name: len(pieces[name]) - len(kept[name]) for name in pieces}
        listed = ", ".join(
            f"{n:,} {name[: -1 if n == 1 else None]}" for name, n in dropped.items() if n
        )
        warnings.append(
            f"Left out of the topography {survey.file.name}: {listed} at elevation {code:.0f}, far "
            f"from the rest ({others}), such as a frame or missing data."
        )
        rims = survey.gap_rims[survey.gap_rims[:, 0, 2] != code]
        survey = Survey(survey.file, **kept, gap_rims=rims)
    return survey


def _in_unit_of(grid: Grid, survey: Survey, units: _Units, warnings: list[str]) -> Survey:
    """A firm unit is obeyed and another is not, unless only the other way meets the model."""
    scale = np.array(
        [UNITS[unit or grid.unit].metres / METRES[grid.unit] for unit in units.of_axes]
    )
    if (scale == 1).all():
        return survey
    bounds, model = survey.bounds, bounds_of(grid)
    meets_as_is, meets_scaled = (
        bool(((low <= model[1]) & (high >= model[0])).all())
        for low, high in (bounds, bounds * scale)
    )
    other = next(unit for unit in units.of_axes if unit and unit != grid.unit)
    if other not in METRES and not units.are_firm:
        # Shrunk by a template's millimetres, any ground meets a model that lies at the origin.
        meets_scaled &= bool(np.ptp(bounds * scale, axis=0)[:2].max() > min(grid.extent[:2]) / 2)
    what = "lengths" if (scale != 1).all() else "elevations" if scale[2] != 1 else "x and y"
    stated = (
        f"{survey.file.name} gives its {what} in {UNITS[other].name}, and the model is in "
        f"{UNITS[grid.unit].name}."
    )
    if units.are_firm if meets_as_is == meets_scaled else meets_scaled:
        warnings.append(f"{stated} They were converted. If they should not be, correct its unit.")
        pieces = {name: piece * scale for name, piece in survey.pieces.items()}
        return Survey(survey.file, **pieces, gap_rims=survey.gap_rims * scale)
    why = "it would then miss the model" if meets_as_is > meets_scaled else "a template may say so"
    warnings.append(
        f"{stated} They were not converted, as {why}. Check its unit and model.units.length."
    )
    return survey
