"""A scenario as a study file that gives the same designs without the project."""

import os
import re
from contextlib import suppress
from itertools import count
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.exports.model_csv import write_model_csv
from mineplan_gui.formats.exports.pit_surfaces import write_surfaces
from mineplan_gui.formats.file_patterns import select_files
from mineplan_gui.formats.model_file import block_files, checksum
from mineplan_gui.formats.own_phases import have_changed
from mineplan_gui.formats.phase_surface_files import surface_files
from mineplan_gui.formats.study_file import write_study
from mineplan_gui.formats.topography_file import topography_file
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.model_folder import relative_path
from mineplan_gui.project.input_files import check_not_an_input
from mineplan_gui.project.scenarios import Project, Scenario, Source
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.study import Study

_NOT_IN_A_STUDY = re.compile("[\x00-\x1f\ud800-\udfff]")


def export_scenario(
    project: Project, scenario: Scenario, path: Path, progress: Progress
) -> tuple[Path, ...]:
    """The files written: the study, and then the model and the planner's own phase surfaces,
    each if its own files will no longer do.
    """
    progress.report("Exporting the scenario")
    check_not_an_input(path, project)
    surfaces, copies = _surfaces_for(path, project, scenario, progress)
    phases = scenario.study.phases.model_copy(update={"surfaces": surfaces})
    study = scenario.study.model_copy(update={"phases": phases})
    try:
        return *_with_model(project, study, path, progress), *copies
    except BaseException:
        for copy in copies:
            with suppress(OSError):
                copy.unlink()
        raise


def _surfaces_for(
    path: Path, project: Project, scenario: Scenario, progress: Progress
) -> tuple[tuple[str, ...] | None, list[Path]]:
    """`phases.surfaces` for a study at `path`, and the file written for it, if one was."""
    if (entries := scenario.study.phases.surfaces) is None:
        return None, []
    results = project.results_from(scenario)
    result = next((each for each in results if each.study.phases.surfaces == entries), None)
    try:
        names = tuple(
            _seen_from(path.parent, file.path) + f"#{file.part}" * bool(file.part)
            for file in surface_files(entries, project.folder)
        )
    except InputError:
        if result is None:
            raise
    else:
        is_named = not _NOT_IN_A_STUDY.search("".join(names))
        if result is None or (is_named and not have_changed(result, project.folder, progress)):
            return names, []
    copy = _unused_file(path, "phases", ".obj")
    write_surfaces(result, "conventional", copy, progress.silent())
    return (copy.name,), [copy]


def _with_model(project: Project, study: Study, path: Path, progress: Progress) -> tuple[Path, ...]:
    source = project.source_for(study)
    pointing = _pointing_from(path.parent, study.model, project.folder)
    if pointing and (source is None or _is_unchanged(source, project.folder, progress)):
        _write(study, pointing, path)
        return (path,)
    if source is None:
        raise InputError(
            "The project holds no block model for this scenario's settings, and the model's "
            "files cannot be found or named in a study.",
            "Give the model's file in the scenario's settings, run it, and export again.",
            file=path,
        )
    if source.model.arcs is not None:
        raise InputError(
            "The model's files have changed or cannot be found, and a CSV copy cannot hold the "
            "precedence that they bring.",
            "Put the files back, or share the project, which holds the model whole.",
            file=path,
        )
    model_file = _unused_file(path, "model", ".csv")
    mining_cost = study.economics.mining_cost or 0.0
    settings = write_model_csv(source.model, mining_cost, model_file, progress)
    try:
        _write(study, settings, path)
    except InputError:
        with suppress(OSError):
            model_file.unlink()
        raise
    return path, model_file


def _pointing_from(place: Path, settings: ModelSettings, folder: Path) -> ModelSettings | None:
    """Each file is named, since a pattern may match others by the time that the study is run."""
    holes = settings.drillholes
    try:
        names = tuple(_seen_from(place, file) for file in block_files(settings, folder))
        tables = {
            table: _seen_from(place, select_files(name, folder)[0])
            for table, name in (holes.tables if holes else {}).items()
        }
        file = topography_file(settings, folder)
    except InputError:
        return None
    topography = _seen_from(place, file) if file else None
    if _NOT_IN_A_STUDY.search("".join([*names, *tables.values(), topography or ""])):
        return None
    paths = names[0] if len(names) == 1 else names or None
    holes = holes and holes.model_copy(update=tables)
    return settings.model_copy(
        update={"path": paths, "topography": topography, "drillholes": holes}
    )


def _seen_from(folder: Path, file: Path) -> str:
    # ".." leads out of a link's target, not out of the link.
    target = Path(os.path.realpath(file.parent), file.name)
    return relative_path(target, Path(os.path.realpath(folder))) or target.as_posix()


def _is_unchanged(source: Source, folder: Path, progress: Progress) -> bool:
    try:
        return checksum(source.settings, folder, progress) == source.checksum
    except InputError:
        return False


def _unused_file(study_file: Path, name: str, suffix: str) -> Path:
    stem = _NOT_IN_A_STUDY.sub("_", study_file.stem[:60])
    endings = (f"-{number}" if number > 1 else "" for number in count(1))
    files = (study_file.with_name(f"{stem}-{name}{ending}{suffix}") for ending in endings)
    return next(file for file in files if not os.path.lexists(file))


def _write(study: Study, settings: ModelSettings, path: Path) -> None:
    name = study.name.encode(errors="replace").decode()
    write_study(study.model_copy(update={"name": name, "model": settings}), path)
