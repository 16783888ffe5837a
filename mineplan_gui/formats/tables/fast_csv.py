"""The quick way through delimited text in which every line after the header is a plain row.

The text is never held whole: threads parse a chunk each, and the numbers go straight to their
columns. At the first sign of anything else the file is left to the careful reader, which gives
the same table for the files that both can read.
"""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats import file_bytes
from mineplan_gui.formats.tables import delimited_parser, number_parsing
from mineplan_gui.formats.tables.gslib import find_header
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import NO_ROW, SAMPLE_ROWS, TextLayout, find_layout
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.progress import Progress

_HEAD_BYTES = 1 << 18
_WIDE_HEAD_BYTES = 1 << 23
_CHUNK_BYTES = 1 << 21
_SPARE_ROWS = 1.25
_UNTIDY_FIELD = re.compile(r'[\x00\n\r\v\x1a]|^\s*"')


class _Untidy(Exception):
    """A sign that the text needs the careful reader."""


def read_clean(
    stream: IO[bytes], path: Path, mark: str | None, progress: Progress
) -> RawTable | None:
    """The file's table, or None if it needs the careful reader in `delimited_parser`."""
    raw = file_bytes.first_bytes(stream, _HEAD_BYTES)
    if raw.count(b"\n") < 2 * SAMPLE_ROWS:  # A row may hold a thousand realizations.
        raw = file_bytes.first_bytes(stream, _WIDE_HEAD_BYTES)
    is_whole = len(raw) == file_bytes.size_of(stream)
    raw = raw if is_whole else raw[: raw.rfind(b"\n") + 1]
    head = raw.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    if any(code in head for code in b"\0\r\v\x1a") or find_header(head):
        return None
    if head.count(b"\n") < 2 * SAMPLE_ROWS and not is_whole:
        return None
    try:
        layout = find_layout(head, path, mark)
    except InputError, UnicodeError:
        return None
    if layout.delimiter == " " and len(layout.names) == 1:
        layout = replace(layout, delimiter="\t")
    if layout.delimiter == " " or delimited_parser.with_rows_on_one_line(head) != head:
        return None
    if not mark and delimited_parser.commas_in_doubt(head, layout):
        return None

    skipped = layout.preamble.count("\n")
    start = len(raw) - len(
        raw.split(b"\n", skipped)[-1].removeprefix(codecs.BOM_UTF8 * (not skipped))
    )
    tail = file_bytes.last_bytes(stream, 4096)
    end = file_bytes.size_of(stream) - len(tail) + len(tail.rstrip(b"\r\n"))
    try:
        columns = _columns(_parsed_chunks(stream, start, end, layout), layout, path, progress)
    except _Untidy, pa.ArrowInvalid:
        return None
    lines = np.arange(skipped + 1, skipped + 1 + len(columns[0]))
    return delimited_parser.as_table(columns, lines, layout, path, mark, progress)


def _parsed_chunks(
    stream: IO[bytes], start: int, end: int, layout: TextLayout
) -> Iterator[tuple[Any, float]]:
    """Arrow tables in the file's order, each with the share of the rows' text read so far."""
    options = delimited_parser.arrow_options(layout, typed=True)
    options["read_options"].use_threads = False
    options["read_options"].block_size = 2 * _CHUNK_BYTES
    # An empty line then shows as a row of nothing, instead of shifting the line numbers.
    options["parse_options"].ignore_empty_lines = False

    def parse(chunk: bytes, length: int, share: float) -> tuple[Any, float]:
        if chunk.startswith(codecs.BOM_UTF8) or chunk.find(b"\r\r", 0, 4096) >= 0:
            raise _Untidy
        table = pyarrow.csv.read_csv(pa.BufferReader(pa.py_buffer(chunk)[:length]), **options)
        if chunk.find(b'"', 0, length) >= 0 and chunk.count(b'"', 0, length) % 2:
            raise _Untidy
        _check_rows(table)
        return table, share

    waiting: deque[Future[tuple[Any, float]]] = deque()
    with ThreadPool() as pool:
        position = start
        while position < end:
            stream.seek(position)
            chunk = stream.read(min(_CHUNK_BYTES, end - position))
            length = len(chunk) if position + len(chunk) == end else chunk.rfind(b"\n") + 1
            if not length:
                raise _Untidy
            position += length
            waiting.append(pool.submit(parse, chunk, length, (position - start) / (end - start)))
            if len(waiting) > 2 * pool.size:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _check_rows(table: Any) -> None:
    """Look for what Arrow takes as a row and the careful reader does not."""
    floats = [column for column in table.columns if column.type != pa.string()]
    if all(column.null_count for column in floats):
        empty = np.ones(table.num_rows, bool)
        for column in floats:
            empty &= np.isnan(number_parsing.as_floats(column))
        if empty.any():
            raise _Untidy
    for position, column in enumerate(table.columns):
        if column.type == pa.string():
            for field in column.unique().to_pylist():
                is_comment = position == 0 and field.strip() and re.fullmatch(NO_ROW, field)
                if is_comment or _UNTIDY_FIELD.search(field):
                    raise _Untidy


def _columns(
    chunks: Iterator[tuple[Any, float]], layout: TextLayout, path: Path, progress: Progress
) -> list[Any]:
    """An array for each column of numbers, and an Arrow column for each of text."""
    floats: dict[int, Floats] = {n: np.empty(0) for n, is_so in enumerate(layout.numeric) if is_so}
    texts: dict[int, list[Any]] = {n: [] for n in range(len(layout.names)) if n not in floats}
    count = room = 0
    for table, share in chunks:
        progress.report(f"Reading {path.name}", share)
        stop = count + table.num_rows
        if stop > room:
            # Room that is never written to costs no memory.
            room = stop if share == 1 else int(_SPARE_ROWS * stop / share)
            needed = (8 * len(floats) + 40 * len(texts)) * (stop / share - count)
            file_bytes.require_memory_to_read(needed, path)
            # As rows of one array, realizations side by side need no copy to make the model.
            for (position, old), row in zip(
                floats.items(), np.empty((len(floats), room)), strict=True
            ):
                row[:count] = old[:count]
                floats[position] = row
        for position, column in enumerate(table.columns):
            if position in floats:
                number_parsing.as_floats(column, floats[position][count:stop])
            else:
                texts[position] += column.chunks
        count = stop
    if not count:
        raise _Untidy
    return [
        floats[n][:count] if n in floats else pa.chunked_array(texts[n])
        for n in range(len(layout.names))
    ]
