"""The ground as a topography file gives it."""

import re
from pathlib import Path

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_patterns import select_files
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.known_headings import CENTRES, find_axes
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.geometry.topography import SETTING, Survey
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings, ReadingSettings

_NO_ELEVATION = (-99999.0, -32768.0, -32767.0, -9999.0, -999.0, -99.0, 0.0)
_LEAST_GAP = 10.0
_FURTHEST = 1e12
_DXF_START = re.compile(rb"AutoCAD Binary DXF|AC10\d\d|(\xef\xbb\xbf)?\s*(999\s.*\s+)*0\s+SECTION")
_SURFACES_UNREAD = ("3DSOLID", "BODY", "REGION", "SURFACE", "ACAD_PROXY_ENTITY", "AECC")
_HEADINGS = (
    (*CENTRES[0], "e"),
    (*CENTRES[1], "n"),
    (*CENTRES[2], "height", "h", "alt", "topo", "altura"),
)


def topography_file(settings: ModelSettings, folder: Path) -> Path | None:
    if settings.topography is None:
        return None
    try:
        files = select_files(settings.topography, folder)
    except InputError as error:
        error.setting = SETTING
        raise
    if len(files) > 1:
        raise InputError(f"{len(files)} files match this pattern.", "Name one.", setting=SETTING)
    return files[0]


def read_survey(path: Path, progress: Progress, warnings: list[str]) -> Survey:
    try:
        if _is_drawing(path):
            survey = _from_drawing(path, progress, warnings)
        else:
            # The model's sheet, encoding and decimal mark say nothing of this file's.
            survey = _from_table(read_table(path, ReadingSettings(), progress), warnings)
    except InputError as error:
        error.setting = SETTING
        raise
    return _without_placeholders(survey, warnings)


def _is_drawing(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(1000)
    except OSError:
        start = b""
    return path.suffix.lower() in (".dxf", ".dwg") or bool(_DXF_START.match(start))


def _from_drawing(path: Path, progress: Progress, warnings: list[str]) -> Survey:
    from mineplan_gui.formats.surfaces.dxf import read_dxf  # Slow to import.

    drawing = read_dxf(path, progress)
    pairs = [np.stack([line[:-1], line[1:]], axis=1) for line in drawing.lines]
    segments = np.concatenate([np.empty((0, 2, 3)), *pairs])
    survey = Survey(path, drawing.points[:, None], segments, drawing.triangles)
    skipped = ", ".join(f"{count:,} {kind[:30]}" for kind, count in sorted(drawing.skipped.items()))
    remedy = "Export the ground as 3D faces, a mesh, contours or points."
    if not len(survey.vertices):
        only = f", only {skipped}" if skipped else ""
        raise survey.error(
            f"The drawing's model space has no faces, lines or points{only}.", remedy
        )
    if skipped:
        may_be_ground = any(part in kind for kind in drawing.skipped for part in _SURFACES_UNREAD)
        advice = f" If the ground is among them: {remedy.lower()}" if may_be_ground else ""
        warnings.append(f"Left out of the topography {path.name}: {skipped}.{advice}")
    if not survey.vertices[:, 2].any():
        warnings.append(f"All of {path.name} is at elevation 0: it may be a 2D drawing.")
    return survey


def _from_table(table: RawTable, warnings: list[str]) -> Survey:
    warnings += table.warnings
    points = np.column_stack([table.numbers(c, SETTING) for c in _axis_columns(table, warnings)])
    is_known = (np.abs(points) < _FURTHEST).all(axis=1)
    if not is_known.any():
        raise table.error("No row has all of x, y and z.", "Export the points again.")
    if not is_known.all():
        warnings.append(
            f"Rows of {table.file.name} that lack a coordinate were left out: "
            f"{np.count_nonzero(~is_known):,}, the first on line {table.lines[is_known.argmin()]}."
        )
    return Survey(table.file, points[is_known, None], np.empty((0, 2, 3)), np.empty((0, 3, 3)))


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
        warnings.append(f"{table.file.name} was read as point number, x, y, z.")
        return columns[1:]
    rest = [column for column in columns if column not in named]
    if len(rest) != 3 - len(named):
        cause = f"Which columns are x, y and z cannot be told: {len(columns)} hold numbers."
        raise table.error(cause, "Add a first row that names three of them X, Y and Z.")
    return [rest.pop(0) if column is None else column for column in found]


def _numbers_the_rows(table: RawTable, column: int) -> bool:
    numbers = table.numbers(column, SETTING)
    return bool((numbers == numbers.round()).all() and (numbers[1:] > numbers[:-1]).all())


def _without_placeholders(survey: Survey, warnings: list[str]) -> Survey:
    """Frames, grid lines and holes in a survey lie at zero or at a code, far from the ground."""
    levels = np.unique(survey.vertices[:, 2])
    real = levels[~np.isin(levels, _NO_ELEVATION)]
    if not len(real):
        real = levels[-1:]
    step = float(np.median(np.diff(real))) if len(real) > 1 else 0.0
    # A few points may well be the corners of a plane that comes down to zero.
    is_sketch = len(survey.vertices) < 10 and not len(survey.segments)
    for code in np.intersect1d(levels, _NO_ELEVATION).tolist():
        gap = max(real[0] - code, code - real[-1])
        if gap <= max(1.5 * step, _LEAST_GAP) or (is_sketch and not code):
            continue
        pieces = {"points": survey.points, "segments": survey.segments}
        pieces["triangles"] = survey.triangles
        kept = {name: each[(each[:, :, 2] != code).all(axis=1)] for name, each in pieces.items()}
        if not any(map(len, kept.values())):
            continue
        dropped = {name: len(pieces[name]) - len(kept[name]) for name in pieces}
        listed = ", ".join(
            f"{n:,} {name[: -1 if n == 1 else None]}" for name, n in dropped.items() if n
        )
        warnings.append(
            f"Left out of the topography {survey.file.name}: {listed} at elevation {code:g}, far "
            f"from the rest ({real[0]:,.0f} to {real[-1]:,.0f}), such as a frame or missing data."
        )
        survey = Survey(survey.file, **kept)
    return survey
