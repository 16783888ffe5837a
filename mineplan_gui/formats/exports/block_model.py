"""The block model with its phases, periods and shells: as CSV, GSLIB, Parquet, VTK or OMF."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.csv_writer import as_arrow, for_excel, heading_line, inert, write_rows
from mineplan_gui.formats.exports import suffix_among
from mineplan_gui.formats.exports.block_columns import (
    STAGE,
    BlockColumns,
    block_columns,
    rock_batches,
    unused_name,
)
from mineplan_gui.formats.exports.omf_volume import write_omf
from mineplan_gui.formats.exports.vtk_image import write_vtk
from mineplan_gui.model.coded_columns import encode_texts, is_text
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

_GSLIB_MISSING = "-999"


def write_csv(result: Result, stream: BinaryIO, progress: Progress) -> None:
    columns, texts = block_columns(result, progress), filter(is_text, result.model.columns.values())
    codes = (np.ascontiguousarray(column).view(np.uint32).max(initial=0) for column in texts)
    stream.write(for_excel(heading_line(map(inert, columns)), all(code < 128 for code in codes)))
    for batch in _batches(result, columns, progress):
        write_rows(stream, batch, guard=inert)


def write_gslib(result: Result, stream: BinaryIO, progress: Progress) -> None:
    """GSLIB holds only numbers, so text is coded from 1, with the key after the column's name."""
    columns: BlockColumns = {}
    headings = []
    for name, read in block_columns(result, progress).items():
        name = unused_name(_gslib_word(name if name[0].isalpha() else f"_{name}"), columns)
        columns[name], key = read, []
        if is_text(read(result.model.listed[:1])):
            labels = encode_texts(read(result.model.listed))[0]
            columns[name] = partial(_gslib_codes, read, np.array(labels, str))
            key = [f"{code}={_gslib_word(label)}" for code, label in enumerate(labels, 1)]
        headings.append(f"{name}    {' '.join(key)}".rstrip())
    title = f"Mineplan blocks of {_gslib_word(result.study.name)}"
    stream.write("\n".join([title, str(len(columns)), *headings, ""]).encode(errors="replace"))
    for batch in _batches(result, columns, progress):
        write_rows(stream, batch, " ", _GSLIB_MISSING)


def write_parquet(result: Result, stream: BinaryIO, progress: Progress) -> None:
    import pyarrow.parquet  # Slow to import.

    columns = block_columns(result, progress)
    kinds = [as_arrow(read(result.model.listed[:1])).type for read in columns.values()]
    schema = pa.schema(zip(columns, kinds, strict=True))
    with pyarrow.parquet.ParquetWriter(stream, schema) as writer:
        for batch in _batches(result, columns, progress):
            writer.write_table(pa.Table.from_arrays(list(map(as_arrow, batch)), schema=schema))


def _batches(result: Result, columns: BlockColumns, progress: Progress) -> Iterator[list[AnyArray]]:
    batches = rock_batches(result.model)
    for done, cells in enumerate(batches):
        progress.report(STAGE, done / len(batches))
        yield [read(cells) for read in columns.values()]


def _gslib_word(text: str) -> str:
    return re.sub(r"[\s,;|\x00-\x1f]+", "_", text)


def _gslib_codes(read: Callable[[Ints], AnyArray], labels: AnyArray, cells: Ints) -> AnyArray:
    texts = read(cells)
    return np.where(texts == "", np.nan, np.searchsorted(labels, texts) + 1.0)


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
