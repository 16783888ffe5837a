"""Reading the block model that a study names, and the checksum of its files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.cut_pad_reblock import cut_pad_reblock
from mineplan_gui.formats.blocks.listed_blocks import BlockCollector, ListedBlocks
from mineplan_gui.formats.blocks.model_assembly import assemble
from mineplan_gui.formats.blocks.size_limits import MOST_REALIZATIONS
from mineplan_gui.formats.checksum import checksum_of
from mineplan_gui.formats.file_patterns import select_files
from mineplan_gui.formats.phase_surface_files import files_read
from mineplan_gui.formats.surfaces.detection import with_companions
from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.minelib import minelib_companions
from mineplan_gui.formats.tables.raw_table import TableReader
from mineplan_gui.formats.topography_file import topography_file
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.units import GradeUnit
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.study import Study, metal_units

if TYPE_CHECKING:
    from mineplan_gui.geostats.realizations import Prepared


def read_model(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    mining_cost: float | None = None,
    read: TableReader = read_table,
    grade_units: Mapping[str, GradeUnit] | None = None,
    paths: Sequence[Path] = (),
) -> BlockModel:
    """The block model that the settings give, from its files or simulated from its drillholes.

    Paths are relative to `folder`, and no table that `read` gives is changed.

    `mining_cost` ($/t) values the waste in a model of values. `grade_units` says, for a model of
    metal quantities, what each element's are to be turned into. Any `paths` are read in place of
    the files that the settings name.
    """
    if settings.drillholes:
        from mineplan_gui.geostats.realizations import simulate  # SciPy is slow to import

        prepared = prepare_simulation(settings, folder, progress.part(0.0, 0.4), read, paths)
        return simulate(prepared, progress.part(0.4, 1.0))
    warnings: list[str] = []
    share = 0.4 if settings.topography else 0.85
    paths = paths or block_files(settings, folder)
    listed = _listed_blocks(settings, paths, folder, progress.part(0.0, share), read, warnings)
    progress.report("Building the block model", share)
    model = assemble(listed, settings, mining_cost, grade_units or {}, warnings)
    del listed
    model = cut_pad_reblock(model, settings, folder, mining_cost, progress.part(share + 0.05, 1.0))
    progress.report("Building the block model", 1.0)
    return model


def prepare_simulation(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    read: TableReader = read_table,
    paths: Sequence[Path] = (),
) -> Prepared:
    """A model of drillholes, as far as its variograms."""
    from mineplan_gui.formats.hole_model import prepare_holes  # pandas is slow to import

    def read_blocks(own: ModelSettings, share: Progress, reader: TableReader) -> BlockModel:
        return read_model(own, folder, share, None, reader, None, paths)

    return prepare_holes(settings, folder, progress, read, read_blocks)


def _listed_blocks(
    settings: ModelSettings,
    paths: Sequence[Path],
    folder: Path,
    progress: Progress,
    read: TableReader,
    warnings: list[str],
) -> ListedBlocks:
    if len(paths) > MOST_REALIZATIONS:
        raise InputError(
            f"That is {len(paths):,} files, and at most {MOST_REALIZATIONS:,} realizations can be "
            "read.",
            "Narrow the pattern.",
            file=folder,
            setting="model.path",
        )
    collector = BlockCollector(settings, len(paths), warnings)
    for path, share in progress.each(paths):
        collector.add(read(path, settings.reading, share.part(0.0, 0.8)), share.part(0.8, 1.0))
    return collector.listed_blocks()


def model_of(
    study: Study,
    folder: Path,
    progress: Progress,
    read: TableReader = read_table,
    paths: Sequence[Path] = (),
) -> BlockModel:
    cost = study.economics.mining_cost
    return read_model(study.model, folder, progress, cost, read, metal_units(study), paths)


def block_files(settings: ModelSettings, folder: Path) -> list[Path]:
    return select_files(settings.path, folder) if settings.path else []


def source_files(settings: ModelSettings, folder: Path) -> list[Path]:
    """Every file that the model is read from: its own, MineLib's beside them, the topography,
    and the drillholes.
    """
    files = block_files(settings, folder)
    beside = [other for file in files for other in minelib_companions(file)]
    topography = topography_file(settings, folder)
    files += [*beside, *(with_companions(topography) if topography else [])]
    if settings.drillholes:
        from mineplan_gui.formats.drillholes.reading import hole_files

        files += hole_files(settings, folder)
    return files


def input_files(study: Study, folder: Path) -> list[Path]:
    """What no output may replace: the model's files, outlines, price paths and phase surfaces.

    Those that cannot be found are left to whatever reads them, which says why.
    """
    files: list[Path] = []
    with suppress(InputError):
        files += source_files(study.model, folder)
    for name in study.unread_files.values():
        with suppress(InputError):
            files += chain(*map(with_companions, select_files(name, folder)))
    return files + files_read(study.phases.surfaces or (), folder)


def checksum(settings: ModelSettings, folder: Path, progress: Progress) -> str:
    """The checksum of the model's source files."""
    return checksum_of(source_files(settings, folder), "Check that it is still there.", progress)
