"""The files that `phases.surfaces` names, and the surfaces in each."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError, suggest
from mineplan_gui.formats.file_patterns import natural_key, select_files
from mineplan_gui.formats.surfaces.detection import read_drawing, with_companions
from mineplan_gui.formats.surfaces.drawing import SURFACE_SUFFIXES, Drawing, parts_in_turn
from mineplan_gui.formats.surfaces.meshes import ElementNeeded
from mineplan_gui.formats.surfaces.surpac_strings import files_beside
from mineplan_gui.formats.topography_file import survey_of, without_placeholders
from mineplan_gui.geometry.phase_surfaces import columns_under
from mineplan_gui.geometry.topography import Survey
from mineplan_gui.model.grid import Grid
from mineplan_gui.progress import Progress

SETTING = "phases.surfaces"
_OVERLAP = 0.25  # of the smaller of two parts, in plan
# What a pattern may match beside the surfaces: materials, projections and Surpac's styles.
_SIDE_FILES = (".mtl", ".prj", ".ssi", ".xml", ".bak")


class SurfaceFile(NamedTuple):
    """A file of phase surfaces. `part` is a name or a pattern for some of its layers or objects."""

    path: Path
    part: str = ""


def surface_files(entries: str | tuple[str, ...], folder: Path) -> list[SurfaceFile]:
    """In order. An entry is a file or a pattern, which "#name" may follow."""
    entries = (entries,) if isinstance(entries, str) else entries
    return [file for entry in entries for file in _entry_files(entry, folder)]


def _entry_files(entry: str, folder: Path) -> list[SurfaceFile]:
    part = ""
    try:
        files = select_files(entry, folder, SETTING)
    except InputError:
        name, _, part = entry.rpartition("#")
        # A file that is missing may have the sign in its own name.
        if not name.strip() or re.search(r"[/\\]", part) or part.lower().endswith(SURFACE_SUFFIXES):
            raise
        files = select_files(name.strip(), folder, SETTING)
    files = [file for file in files if file.suffix.lower() not in _SIDE_FILES] or files
    # Surpac's strings come with the DTM that was made of them, which has the walls as designed.
    surfaces = (
        next(iter(files_beside(file, f"{file.stem}.dtm")), file)
        if file.suffix.lower() == ".str"
        else file
        for file in files
    )
    return [SurfaceFile(file, part.strip()) for file in dict.fromkeys(surfaces)]


def files_read(entries: str | tuple[str, ...], folder: Path) -> list[Path]:
    """All that can be found of them, with each DTM's strings."""
    files: list[Path] = []
    for entry in (entries,) if isinstance(entries, str) else entries:
        with suppress(InputError):
            files += (
                each for file in surface_files(entry, folder) for each in with_companions(file.path)
            )
    return files


def surfaces_in(
    file: SurfaceFile, grid: Grid, progress: Progress, warnings: list[str]
) -> dict[str, Survey]:
    """By the names of their parts; under "" if the file is all one surface."""
    said: list[str] = []
    try:
        drawing = _drawing(file.path, progress.part(0.0, 0.9))
        survey = survey_of(drawing, file.path, grid, progress.part(0.9, 1.0), said)
    except InputError as error:
        error.setting, error.remedy = SETTING, _of_a_pit(error.remedy)
        raise
    if not len(survey.triangles):
        said.append(
            f"{file.path.name} has no faces, so its lines and points were triangulated as one "
            "surface. A triangulation from your own package follows the design more closely."
        )
    parts = _chosen(dict(drawing.parts) if drawing else {}, file)
    surveys = {
        name: replace(survey, triangles=survey.triangles[rows])
        for name, rows in _whole_surfaces(parts, survey, grid, progress).items()
    }
    if len(surveys) < 2 and not file.part:
        surveys = {"": survey}
    elif len(surveys) == 1:
        surveys = {name or file.part: each for name, each in surveys.items()}
    # A pit's floor may well be at elevation 0.
    elevations = grid.elevation(0), grid.elevation(grid.count[2])
    surveys = {n: without_placeholders(each, said, elevations) for n, each in surveys.items()}
    warnings += map(_of_a_pit, said)
    return surveys


def _of_a_pit(text: str) -> str:
    """The readers speak of a topography."""
    return text.replace("the topography ", "").replace("the ground", "the pit")


def _drawing(path: Path, progress: Progress) -> Drawing | None:
    """All the surfaces of an OMF file are read, as the parts of one drawing."""
    try:
        return read_drawing(path, progress)
    except ElementNeeded as error:
        elements = {name: read_drawing(path, progress.silent(), name) for name in error.parts}
        faced = {name: each for name, each in elements.items() if each and len(each.triangles)}
        if not faced:
            raise
    return replace(
        next(iter(faced.values())),
        triangles=np.concatenate([each.triangles for each in faced.values()]),
        warnings=tuple(warning for each in faced.values() for warning in each.warnings),
        parts=parts_in_turn(faced, [len(each.triangles) for each in faced.values()]),
    )


def _chosen(parts: dict[str, Ints], file: SurfaceFile) -> dict[str, Ints]:
    if not file.part:
        return parts
    wanted = file.part.casefold()
    names = [name for name in parts if name.casefold() == wanted]
    if names := names or [name for name in parts if fnmatchcase(name.casefold(), wanted)]:
        return {name: parts[name] for name in names}
    raise InputError(
        f'The file has no layer or object of faces named "{file.part}".',
        suggest(file.part, filter(None, parts)) or "Give the file's name alone.",
        file=file.path,
        setting=SETTING,
    )


def _whole_surfaces(
    parts: dict[str, Ints], survey: Survey, grid: Grid, progress: Progress
) -> dict[str, Ints]:
    """Parts that lie side by side, as faces, berms and ramps do, make one surface.

    Where some lie over others, those are tried together whose names agree up to their last number.
    """

    def joined(names: list[str], title: str) -> Iterator[tuple[str, Ints]]:
        if len(names) == 1:
            yield names[0], parts[names[0]]
        elif not _overlap([survey.triangles[parts[name]] for name in names], grid, progress):
            yield title, np.concatenate([parts[name] for name in names])
        elif title:
            yield from ((name, parts[name]) for name in names)
        else:
            alike: dict[str, list[str]] = {}
            for name in names:
                stem = re.match(r".*\d", name)
                alike.setdefault(f"{stem[0]}*" if stem else name or "*", []).append(name)
            for pattern, some in alike.items():
                yield from joined(some, pattern)

    return dict(joined(sorted(parts, key=natural_key), "")) if parts else {}


def _overlap(parts: list[Floats], grid: Grid, progress: Progress) -> bool:
    taken = np.zeros(grid.shape[1:], bool)
    for triangles in parts:
        under = columns_under(triangles, grid, progress)
        if (under & taken).sum() > _OVERLAP * min(under.sum(), taken.sum()):
            return True
        taken |= under
    return False
