"""Reading the block model that a study names."""

from collections.abc import Callable, Mapping
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.assembly import assemble
from mineplan_gui.formats.blocks.limits import MOST_REALIZATIONS
from mineplan_gui.formats.blocks.rows import Gathering, Rows
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.formats.ground.reshaping import reshaped
from mineplan_gui.formats.tables.reading import read_table
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import ModelSettings, Reading
from mineplan_gui.model.units import GradeUnit
from mineplan_gui.progress import Progress

TableReader = Callable[[Path, Reading, Progress], Table]


def read_model(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    mining_cost: float | None = None,
    read: TableReader = read_table,
    grade_units: Mapping[str, GradeUnit] | None = None,
) -> BlockModel:
    """Paths are relative to `folder`, and no table that `read` gives is changed.

    `mining_cost` ($/t) values the waste in a model of values. `grade_units` says, for a model of
    metal quantities, what each element's are to be turned into.
    """
    warnings: list[str] = []
    share = 0.4 if settings.topography else 0.85
    rows = _listed_blocks(settings, folder, progress.part(0.0, share), read, warnings)
    progress.report("Building the block model", share)
    model = assemble(rows, settings, mining_cost, grade_units or {}, warnings)
    del rows
    model = reshaped(model, settings, folder, mining_cost, progress.part(share + 0.05, 1.0))
    progress.report("Building the block model", 1.0)
    return model


def _listed_blocks(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    read: TableReader,
    warnings: list[str],
) -> Rows:
    paths = select_files(settings.path, folder)
    if len(paths) > MOST_REALIZATIONS:
        raise InputError(
            f"That is {len(paths):,} files, and at most {MOST_REALIZATIONS:,} realizations can be "
            "read.",
            "Narrow the pattern.",
            file=folder,
            setting="model.path",
        )
    gathering = Gathering(settings, len(paths), warnings)
    for position, path in enumerate(paths):
        share = progress.part(position / len(paths), (position + 1) / len(paths))
        gathering.add(read(path, settings.reading, share.part(0.0, 0.8)), share.part(0.8, 1.0))
    return gathering.rows()
