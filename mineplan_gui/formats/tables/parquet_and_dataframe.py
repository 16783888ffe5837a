"""Tables whose columns have types already: Parquet files, and pandas DataFrames."""

from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import require_memory_to_read
from mineplan_gui.formats.tables.number_parsing import MARKS, as_floats, hole_names, typed_columns
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

if TYPE_CHECKING:
    from pandas import DataFrame


def read_parquet(
    stream: IO[bytes], path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    try:
        return _read(stream, path, reading, progress)
    except InputError:
        raise
    except pa.ArrowException, OSError, ValueError, OverflowError:
        raise InputError(
            "The Parquet file is damaged or cut short.", "Copy or export it again.", file=path
        ) from None


def _read(stream: IO[bytes], path: Path, reading: ReadingSettings, progress: Progress) -> RawTable:
    file = pyarrow.parquet.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
    count = file.metadata.num_rows
    # The second kind is pandas's row number.
    fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
    nested = [field.name for field in fields if pa.types.is_nested(field.type)]
    names = list(dict.fromkeys(field.name for field in fields if field.name not in nested))
    if count <= 0 or not names:
        raise InputError("The file has no rows.", "Export it again.", file=path)
    require_memory_to_read(8 * count * (len(fields) + 3), path)

    found: list[tuple[str, Any]] = []
    for position, name in enumerate(names):
        progress.report(f"Reading {path.name}", position / len(names))
        read = file.read([name], use_threads=False)
        read.validate(full=True)
        if read.num_rows != count:
            raise ValueError("a column of another length")
        pairs = zip(read.column_names, read.columns, strict=True)
        found += [(name.strip(), _plain(column)) for own, column in pairs if own == name]
    return _as_table(found, nested, path, reading, progress)


def read_frame(
    frame: DataFrame, path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    """`path` stands for the frame in messages, where a line is a row, from 1. Nothing is shared."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    has_header = not np.array_equal(frame.columns, range(frame.shape[1]))
    found, nested = [], []
    for label, series in frame.items():
        name = "_".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)
        try:
            column = pa.table([pa.array(series, from_pandas=True)], [name]).column(0)
        except pa.ArrowException, OverflowError:  # numbers among words
            column = pa.chunked_array([series.map(str).where(series.notna(), "").tolist()])
        if pa.types.is_nested(column.type):
            nested.append(name)
        else:
            found.append((name.strip() if has_header else "", _plain(column)))
    if not found or not len(frame):
        raise InputError("The DataFrame is empty.", "Give a row for each block.", file=path)
    return _as_table(found, nested, path, reading, progress)


def _as_table(
    found: list[tuple[str, Any]],
    nested: list[str],
    path: Path,
    reading: ReadingSettings,
    progress: Progress,
) -> RawTable:
    columns, faults = typed_columns([c for _, c in found], MARKS[reading.decimal], None, progress)
    warnings = tuple(
        f'The column "{name}" of {path.name} holds lists or records, and was left out.'
        for name in nested
    )
    lines = np.arange(1, len(columns[0]) + 1)
    names = tuple(name for name, _ in found)
    written = hole_names(names, [column for _, column in found])
    return RawTable(path, names, columns, lines, faults, warnings=warnings, written=written)


def _plain(column: Any) -> Any:
    """An array of floats, or Arrow text without nulls."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    kind = column.type
    if pa.types.is_decimal(kind):
        # By way of text, 0.1 becomes the float nearest to 0.1.
        return as_floats(column.cast(pa.string()).cast(pa.float64()))
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_null)
    if any(test(kind) for test in tests):
        return as_floats(column.cast(pa.float64(), safe=False))
    try:
        return pc.fill_null(column.cast(pa.string()), "")
    except pa.ArrowInvalid, pa.ArrowNotImplementedError:
        # Such as a geometry or an identifier, in bytes.
        return pa.chunked_array([pa.repeat("(binary)", len(column))])
