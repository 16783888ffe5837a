"""Reading the block model that a study names."""

from collections.abc import Callable
from pathlib import Path

from mineplan_gui.formats.blocks.assembly import assemble
from mineplan_gui.formats.blocks.rows import Rows, joined, rows_of
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.formats.tables.reading import read_table
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.source import ModelSettings, Reading
from mineplan_gui.progress import Progress

TableReader = Callable[[Path, Reading, Progress], Table]


def read_model(
    settings: ModelSettings,
    folder: Path,
    progress: Progress,
    mining_cost: float | None = None,
    read: TableReader = read_table,
) -> BlockModel:
    """Paths are relative to `folder`. `mining_cost` ($/t) values the waste in a model of values."""
    warnings: list[str] = []
    rows = _listed_blocks(settings, folder, progress.part(0.0, 0.9), read, warnings)
    progress.report("Building the block model", 0.9)
    model = assemble(rows, settings, mining_cost, warnings)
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
    files: list[Rows] = []
    for position, path in enumerate(paths):
        share = progress.part(position / len(paths), (position + 1) / len(paths))
        table = read(path, settings.reading, share)
        files.append(rows_of(table, settings, files[0] if files else None, warnings))
    return joined(files)
