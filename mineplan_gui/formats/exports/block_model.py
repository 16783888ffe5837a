"""The block model with its phases, periods and shells: as CSV, GSLIB, Parquet, VTK or OMF."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.exports import suffix_among
from mineplan_gui.formats.exports.block_columns import (
    STAGE,
    BlockColumns,
    block_columns,
    coded,
    is_text,
    rock_batches,
    unused,
)
from mineplan_gui.formats.exports.omf_volume import write_omf
from mineplan_gui.formats.exports.vtk_image import write_vtk
from mineplan_gui.formats.tables.number_parsing import is_missing, is_number
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_GSLIB_MISSING = "-999"


def write_csv(result: Result, stream: BinaryIO, progress: Progress) -> None:
    columns = block_columns(result, progress)
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(map(_inert, columns))
    texts = filter(is_text, result.model.columns.values())
    is_ascii = heading.getvalue().isascii() and all(
        np.ascontiguousarray(column).view(np.uint32).max(initial=0) < 128 for column in texts
    )
    # Excel reads other alphabets rightly only after a byte order mark.
    stream.write(heading.getvalue().encode("utf-8" if is_ascii else "utf-8-sig"))
    for batch in _batches(result, columns, progress):
        stream.write(_lines([_fields(column, "") for column in batch], ","))


def write_gslib(result: Result, stream: BinaryIO, progress: Progress) -> None:
    """GSLIB holds only numbers, so text is coded from 1, with the key after the column's name."""
    columns: BlockColumns = {}
    headings = []
    for name, read in block_columns(result, progress).items():
        name = unused(_gslib_word(name if name[0].isalpha() else f"_{name}"), columns)
        columns[name], key = read, []
        if is_text(read(result.model.listed[:1])):
            labels = coded(read(result.model.listed))[0]
            columns[name] = partial(_gslib_codes, read, np.array(labels, str))
            key = [f"{code}={_gslib_word(label)}" for code, label in enumerate(labels, 1)]
        headings.append(f"{name}    {' '.join(key)}".rstrip())
    title = f"Mineplan blocks of {_gslib_word(result.study.name)}"
    stream.write("\n".join([title, str(len(columns)), *headings, ""]).encode(errors="replace"))
    for batch in _batches(result, columns, progress):
        stream.write(_lines([_fields(column, _GSLIB_MISSING) for column in batch], " "))


def write_parquet(result: Result, stream: BinaryIO, progress: Progress) -> None:
    import pyarrow.parquet  # Slow to import.

    columns = block_columns(result, progress)
    kinds = [_as_arrow(read(result.model.listed[:1])).type for read in columns.values()]
    schema = pa.schema(zip(columns, kinds, strict=True))
    with pyarrow.parquet.ParquetWriter(stream, schema) as writer:
        for batch in _batches(result, columns, progress):
            writer.write_table(pa.Table.from_arrays(list(map(_as_arrow, batch)), schema=schema))


def _batches(result: Result, columns: BlockColumns, progress: Progress) -> Iterator[list[AnyArray]]:
    batches = rock_batches(result.model)
    for done, cells in enumerate(batches):
        progress.report(STAGE, done / len(batches))
        yield [read(cells) for read in columns.values()]


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula.

    >>> _inert("=1+1"), _inert("-99"), _inert("-")
    ("'=1+1", '-99', '-')
    """
    is_risky = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_risky and not is_number(text) and not is_missing(text) else text


def _gslib_word(text: str) -> str:
    return re.sub(r"[\s,;|\x00-\x1f]+", "_", text)


def _gslib_codes(read: Callable[[Ints], AnyArray], labels: AnyArray, cells: Ints) -> AnyArray:
    texts = read(cells)
    return np.where(texts == "", np.nan, np.searchsorted(labels, texts) + 1.0)


def _fields(column: AnyArray, missing: str) -> Any:
    """Blocks share most of their entries, so each distinct one is formatted only once."""
    distinct = _as_arrow(column).dictionary_encode()
    if is_text(column):
        quoted = [_inert(text).replace('"', '""') for text in distinct.dictionary.to_pylist()]
        texts = _strings([f'"{text}"' for text in quoted])
    else:
        texts = distinct.dictionary.cast(pa.string())
    return pc.coalesce(texts.take(distinct.indices), _strings([missing])[0])


def _lines(fields: list[Any], delimiter: str) -> Any:
    between, end, nothing = _strings([delimiter, "\n", ""])
    last = pc.binary_join_element_wise(fields[-1], nothing, end)
    lines = pc.binary_join_element_wise(*fields[:-1], last, between)
    _, ends, text = lines.buffers()
    return memoryview(text)[: np.frombuffer(ends, np.int32)[len(lines)]]


# From buffers, because Arrow's own conversions import pandas wherever it is installed.
def _as_arrow(column: AnyArray) -> Any:
    """Null where a number is NaN or a text is empty."""
    if is_text(column):
        labels, places = coded(column)
        return _strings(labels).take(_numbers(places, places >= 0))
    if column.dtype.kind == "f":
        return _numbers(column.astype(float) + 0.0, ~np.isnan(column))
    return _numbers(column.astype(np.int32), np.ones(len(column), bool))


def _numbers(values: AnyArray, known: AnyArray) -> Any:
    buffers = [pa.py_buffer(np.packbits(known, bitorder="little")), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def _strings(texts: list[str]) -> Any:
    encoded = [text.encode(errors="replace") for text in texts]
    ends = pa.py_buffer(np.cumsum([0, *map(len, encoded)], dtype=np.int32))
    buffers = [None, ends, pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


_WRITERS = {
    ".csv": ("CSV", write_csv),
    ".parquet": ("Parquet", write_parquet),
    ".out": ("GSLIB", write_gslib),
    ".dat": ("GSLIB", write_gslib),
    ".vti": ("VTK image data", write_vtk),
    ".omf": ("Open Mining Format 1", write_omf),
}
KINDS = {suffix: title for suffix, (title, _) in _WRITERS.items()}


def write_blocks(result: Result, path: Path, progress: Progress) -> None:
    """The path's suffix, one of `KINDS`, chooses the kind of file."""
    _, write = _WRITERS[suffix_among(KINDS, path)]
    with replacing(path) as stream:
        write(result, stream, progress)
        progress.check()
