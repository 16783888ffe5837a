"""The planner's own phases in a model, read from their surfaces or taken over from a result."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.checksum import checksum_of
from mineplan_gui.formats.phase_surface_files import (
    SETTING,
    SurfaceFile,
    surface_files,
    surfaces_in,
)
from mineplan_gui.formats.surfaces.detection import with_companions
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces, blocks_above, cut_by, tonnes_above
from mineplan_gui.geometry.topography import Survey, extents
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.phrases import first_few
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import MOST_PHASES
from mineplan_gui.settings.study import Study

_CONTAINED = 0.8  # of a pit's blocks, for the next in its file to be taken for a later phase
_NAMES_LISTED = 12
_AS_LAST_READ = "The phase surfaces are as they were last read"
_SAME_DATUM = "Check that its elevations are on the model's datum and in its length unit."


class _Pit(NamedTuple):
    """One surface's pit, with its `floors` as in a `Cut`."""

    name: str
    survey: Survey
    floors: Ints
    blocks: int


def own_phases(
    study: Study,
    model: BlockModel,
    folder: Path,
    progress: Progress,
    earlier: Iterable[Result] = (),
) -> PhaseSurfaces | None:
    """The phases that the study's surfaces cut from the model, or None if it has none.

    Those of an `earlier` result serve again while their files are unchanged, and also where the
    files cannot be found.
    """
    if (entries := study.phases.surfaces) is None:
        return None
    kept = [
        result
        for result in earlier
        if result.study.phases.surfaces == entries and _have_same_blocks(result.model, model)
    ]
    try:
        files = surface_files(entries, folder)
    except InputError as error:
        if not (kept and kept[0].surfaces):
            raise
        return _without_files(kept[0].surfaces, error)
    checksum = _checksum(files, progress)
    for result in kept:
        surfaces = result.surfaces
        is_same = surfaces and result.model is model and surfaces.checksum == checksum
        if surfaces and is_same and not _lacked_files(surfaces):
            return surfaces
    return _read(files, model, checksum, progress)


def have_changed(result: Result, folder: Path, progress: Progress) -> bool:
    """Whether the result has surfaces whose files are there, and are no longer as they were."""
    with suppress(InputError):
        if result.surfaces and (entries := result.study.phases.surfaces):
            return _checksum(surface_files(entries, folder), progress) != result.surfaces.checksum
    return False


def _checksum(files: list[SurfaceFile], progress: Progress) -> str:
    paths = (each for file in files for each in with_companions(file.path))
    try:
        return checksum_of(paths, "Check that it is a file you may open.", progress)
    except InputError as error:
        error.setting = SETTING
        raise


def _have_same_blocks(one: BlockModel, other: BlockModel) -> bool:
    return one is other or (one.grid == other.grid and np.array_equal(one.tonnes, other.tonnes))


def _lacked_files(surfaces: PhaseSurfaces) -> bool:
    return any(warning.startswith(_AS_LAST_READ) for warning in surfaces.warnings)


def _without_files(surfaces: PhaseSurfaces, error: InputError) -> PhaseSurfaces:
    if _lacked_files(surfaces):
        return surfaces
    note = f"{_AS_LAST_READ}, since {Path(error.file or '').name} cannot be found."
    return replace(surfaces, warnings=(note, *surfaces.warnings))


def _read(
    files: list[SurfaceFile], model: BlockModel, checksum: str, progress: Progress
) -> PhaseSurfaces:
    warnings: list[str] = []
    pits: list[_Pit] = []
    lowest: list[Floats] = []  # of all the surfaces so far, once there is one
    for file, part in progress.each(files):
        part.report(f"Reading {file.path.name}")
        surveys = surfaces_in(file, model.grid, part.part(0.0, 0.8), warnings)
        found = []
        for name, survey in surveys.items():
            part.report(f"Laying {file.path.name} on the blocks", 0.8)
            title = f"{file.path.name}#{name}" if name else file.path.name
            pit, heights = _pit(title, survey, model, part, warnings)
            lowest = [np.minimum(lowest[0], heights) if lowest else heights]
            found.append(pit)
        pits += found if len(found) == 1 else _in_order(found, model, warnings)
    phase, names = _phases(pits, model, warnings)
    part_tonnes = tonnes_above(lowest[0], model)
    return PhaseSurfaces(phase, names, part_tonnes, checksum, tuple(dict.fromkeys(warnings)))


def _pit(
    name: str, survey: Survey, model: BlockModel, progress: Progress, warnings: list[str]
) -> tuple[_Pit, Floats]:
    grid = model.grid
    if (cut := cut_by(survey, model, progress)) is None:
        raise _error(
            survey,
            f"{name} lies over no part of the model. {extents(survey, grid)}",
            "Check that both have the same coordinates and length unit, and that x and y are not "
            "swapped.",
        )
    if (top := survey.bounds[1, 2]) <= grid.origin[2]:
        cause = f"{name} lies wholly below the model. {extents(survey, grid)}"
        raise _error(survey, cause, _SAME_DATUM)
    if (is_dug := cut.floors < grid.count[2]).any():
        cover = grid.origin[2] + column_tops(model)[is_dug].min() - top
        if cover > grid.size[2]:
            warnings.append(
                f"{name} does not reach the ground: its top lies {cover:,.0f} {grid.unit} or more "
                f"below it. All the rock straight above it was taken as mined. {_SAME_DATUM}"
            )
    if cut.skin:
        warnings.append(
            f"Beyond its pit, {name} passes under the centres of {cut.skin:,} blocks at the top of "
            "the model. It was taken to be the ground there, and they are not mined."
        )
    blocks = int(np.count_nonzero(blocks_above(cut.floors, model)))
    # Only where it lies is still needed, and a surface may have a million triangles.
    outline = Survey.of_points(survey.file, survey.bounds)
    return _Pit(name, outline, cut.floors, blocks), cut.heights


def _in_order(pits: list[_Pit], model: BlockModel, warnings: list[str]) -> list[_Pit]:
    """A file's several surfaces are phases only if each pit lies within the next."""
    file, ordered = pits[0].survey.file, sorted(pits, key=lambda pit: pit.blocks)
    for inner, outer in pairwise(ordered):
        shared = np.count_nonzero(blocks_above(np.maximum(inner.floors, outer.floors), model))
        if shared < _CONTAINED * inner.blocks:
            raise _error(
                inner.survey,
                f"The file has {len(pits)} surfaces that do not lie one within the next, so their "
                f"order cannot be told: {_listed(pits, file)}.",
                f'List those that are phases, in order, each written as "{inner.name}".',
            )
    # An ultimate pit often repeats the last phase.
    distinct = ordered[:1] + [
        outer for inner, outer in pairwise(ordered) if (inner.floors != outer.floors).any()
    ]
    if len(distinct) > 1:
        warnings.append(
            f"{file.name} holds several surfaces, which were taken from the smallest pit to the "
            f"largest: {_listed(distinct, file)}."
        )
    return distinct


def _listed(pits: list[_Pit], file: Path) -> str:
    names = [pit.name.removeprefix(file.name).removeprefix("#") or "(no name)" for pit in pits]
    return first_few(names, _NAMES_LISTED)


def _phases(
    pits: list[_Pit], model: BlockModel, warnings: list[str]
) -> tuple[Ints, tuple[str, ...]]:
    phase, names = np.zeros(model.grid.cell_count, np.uint8), list[str]()
    for pit in pits:
        above = blocks_above(pit.floors, model)
        if not (added := above & (phase == 0)).any():
            warnings += _about_adding_nothing(pit, model)
            continue
        if (left := (phase > 0) & ~above).any():
            warnings.append(
                f"{pit.name} leaves out {np.count_nonzero(left):,} blocks "
                f"({model.tonnes[left].sum():,.0f} t) that the surfaces before it mine. The "
                "surfaces were taken together: what is mined stays mined."
            )
        if len(names) == MOST_PHASES:
            raise _error(pit.survey, f"That is more than {MOST_PHASES} phases.", "Give fewer.")
        names.append(pit.name)
        phase[added] = len(names)
    if not names:
        survey = pits[-1].survey
        cause = f"No block of the model lies above {pits[-1].name}. {extents(survey, model.grid)}"
        raise _error(survey, cause, f"Give the pit's surface, not the ground. {_SAME_DATUM}")
    return phase, tuple(names)


def _about_adding_nothing(pit: _Pit, model: BlockModel) -> Iterator[str]:
    if pit.blocks:
        yield (
            f"{pit.name} adds no block to the surfaces before it, so it makes no phase. Check "
            f"that {SETTING} runs from the first phase to the final pit."
        )
    else:
        yield (
            f"No block lies above {pit.name}, so it makes no phase. "
            f"{extents(pit.survey, model.grid)}"
        )


def _error(survey: Survey, cause: str, remedy: str) -> InputError:
    return InputError(cause, remedy, file=survey.file, setting=SETTING)
