"""A reader that keeps its tables, for work that tries many settings on the same files."""

from contextlib import suppress
from pathlib import Path

from mineplan_gui.formats.tables.format_detection import read_table
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

PARSING_OPTIONS = ("part", "encoding", "decimal", "omf_order")


class KeptTables:
    """Reads a file again only once it has changed. It is for one thread at a time."""

    def __init__(self) -> None:
        self._tables: dict[tuple[object, ...], tuple[object, RawTable]] = {}

    def __call__(self, path: Path, reading: ReadingSettings, progress: Progress) -> RawTable:
        key, now = (path, *(getattr(reading, name) for name in PARSING_OPTIONS)), stamp(path)
        if key not in self._tables or self._tables[key][0] != now:
            self._tables[key] = now, read_table(path, reading, progress)
        return self._tables[key][1]


def stamp(path: Path) -> tuple[int, int] | None:
    """What changes when the file is saved."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None
