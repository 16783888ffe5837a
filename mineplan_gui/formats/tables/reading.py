"""Reading a table from a file of any format."""

from pathlib import Path

from mineplan_gui.formats.tables.delimited import read_delimited
from mineplan_gui.formats.tables.table import Table
from mineplan_gui.model.source import Reading
from mineplan_gui.progress import Progress


def read_table(path: Path, reading: Reading, progress: Progress) -> Table:
    return read_delimited(path, progress)
