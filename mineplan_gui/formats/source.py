"""Reading a study's model, with a record of where it came from."""

import hashlib
from contextlib import suppress
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.formats.ground.survey import topography_file
from mineplan_gui.formats.model_file import TableReader, read_model
from mineplan_gui.formats.tables.reading import read_table
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import ModelSettings
from mineplan_gui.model.study import Study
from mineplan_gui.planning.project import Source, metal_units
from mineplan_gui.progress import Progress

_BYTES_AT_ONCE = 1 << 22


def read_source(
    study: Study, folder: Path, progress: Progress, read: TableReader = read_table
) -> Source:
    model, digest = model_of(study, folder, progress, read), checksum(study.model, folder, progress)
    return Source(study.model, study.economics.mining_cost, digest, model, metal_units(study))


def model_of(
    study: Study, folder: Path, progress: Progress, read: TableReader = read_table
) -> BlockModel:
    cost = study.economics.mining_cost
    return read_model(study.model, folder, progress, cost, read, metal_units(study))


def source_files(settings: ModelSettings, folder: Path) -> list[Path]:
    """Every file that the model is read from: its own, MineLib's beside them, the topography."""
    files = select_files(settings.path, folder)
    beside = [other for file in files for other in _minelib_companions(file)]
    topography = topography_file(settings, folder)
    return [*files, *beside, *([topography] if topography else [])]


def input_files(study: Study, folder: Path) -> list[Path]:
    """What no output may replace: the model's files, outlines and price paths.

    Those that cannot be found are left to whatever reads them, which says why.
    """
    files: list[Path] = []
    with suppress(InputError):
        files += source_files(study.model, folder)
    for name in study.unread_files.values():
        with suppress(InputError):
            files += select_files(name, folder)
    return files


def _minelib_companions(file: Path) -> list[Path]:
    if file.suffix.lower() != ".upit":
        return []
    endings = (".blocks", ".BLOCKS", ".prec", ".PREC")
    found = {
        end.lower(): file.with_suffix(end) for end in endings if file.with_suffix(end).is_file()
    }
    return list(found.values())


def checksum(settings: ModelSettings, folder: Path, progress: Progress) -> str:
    """The SHA-256 of the source files, end to end."""
    digest = hashlib.sha256()
    for path in source_files(settings, folder):
        try:
            with path.open("rb") as stream:
                while chunk := stream.read(_BYTES_AT_ONCE):
                    progress.check()
                    digest.update(chunk)
        except OSError as error:
            cause = f"The file could not be read ({error.strerror or error})."
            raise InputError(cause, "Check that it is still there.", file=path) from error
    return digest.hexdigest()
