"""The limit on the rows of a table of holes."""

import gzip
import zlib
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path

import pyarrow as pa

from mineplan_gui.errors import InputError
from mineplan_gui.formats import compression, file_bytes
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.progress import Progress

MOST_ROWS = 5_000_000
_BYTES_AT_ONCE = 1 << 22
# A title and a header may come before the rows: the table that is read has the last word.
_SPARE_LINES = 1000


def check_file(path: Path, progress: Progress) -> None:
    """Refuse text or Parquet with too many rows, without holding any.

    A sheet cannot have so many, and an archive's members are held to a size as they are unpacked.
    """
    rows = 0
    # The table reader says what is wrong with a damaged file.
    with suppress(OSError, EOFError, zlib.error, pa.ArrowException), path.open("rb") as stream:
        head = file_bytes.first_bytes(stream, 4)
        if head == b"PAR1":
            from pyarrow.parquet import read_metadata

            rows = read_metadata(stream).num_rows
        elif not head.startswith((b"PK", b"\xd0\xcf")):
            text = gzip.GzipFile(fileobj=stream) if compression.is_gzip(stream) else stream
            rows = _lines(text, progress) - _SPARE_LINES
    _check(rows, path)


def within_limit(table: RawTable) -> RawTable:
    _check(table.row_count, table.file)
    return table


def _lines(stream: BufferedIOBase, progress: Progress) -> int:
    """Those that are not empty, counted only until they are too many."""
    lines = 0
    while lines <= MOST_ROWS + _SPARE_LINES and (chunk := stream.read(_BYTES_AT_ONCE)):
        progress.check()
        lines += chunk.count(b"\n") - chunk.count(b"\n\n") - chunk.count(b"\n\r\n")
    return lines


def _check(rows: int, path: Path) -> None:
    if rows > MOST_ROWS:
        raise InputError(
            f"The table has more than the {MOST_ROWS:,} rows that can be read.",
            "Export only the holes of this deposit, or their composites.",
            file=path,
        )
