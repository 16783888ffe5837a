"""Finding the model's folder again after a project has moved."""

import os
from pathlib import Path

from mineplan_gui.formats.file_patterns import select_files
from mineplan_gui.project.file.schema import Fault, FolderRecord
from mineplan_gui.settings.block_model import ModelSettings


def _absolute(path: Path) -> Path:
    # Not resolved: that would turn a mapped drive into its server's name.
    return Path(os.path.normpath(path.absolute()))


def relative_path(target: Path, folder: Path) -> str | None:
    """With forward slashes; None where the two are on different drives."""
    try:
        return Path(os.path.relpath(target, folder)).as_posix()
    except ValueError:
        return None


def folder_record(folder: Path, project_file: Path) -> FolderRecord:
    return FolderRecord(
        relative=relative_path(folder, project_file.parent), absolute=_absolute(folder).as_posix()
    )


def found_folder(record: FolderRecord, project_file: Path, settings: ModelSettings) -> Path:
    """The first place with the model's files: the relative, the absolute, or beside the project."""
    if "\0" in f"{record.relative}{record.absolute}":
        raise Fault("the model's folder has an impossible name")
    beside = _absolute(project_file.parent)
    relative = [] if record.relative is None else [_absolute(beside / record.relative)]
    # Another system's absolute path is not absolute here.
    absolute = [Path(record.absolute)] if Path(record.absolute).is_absolute() else []
    without_topography = []
    holes = next(iter(settings.drillholes.tables.values())) if settings.drillholes else ""
    for folder in dict.fromkeys([*relative, *absolute, beside]):
        if _has(settings.path or holes, folder):
            if settings.topography is None or _has(settings.topography, folder):
                return folder
            without_topography.append(folder)
    return [*without_topography, *absolute, *relative, beside][0]


def _has(paths: str | tuple[str, ...], folder: Path) -> bool:
    try:
        select_files(paths, folder)
    except OSError, ValueError, RuntimeError:
        return False
    return True
