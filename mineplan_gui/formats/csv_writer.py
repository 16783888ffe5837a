"""Writing rows of blocks as delimited text, quickly, and headings that a spreadsheet reads."""

import csv
import io
from collections.abc import Callable, Iterable
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mineplan_gui.arrays import AnyArray
from mineplan_gui.formats.tables.number_parsing import is_missing, is_number
from mineplan_gui.model.coded_columns import encode_texts, is_text
from mineplan_gui.parallel.threads import ThreadPool

_ROWS_PER_TASK = 1 << 16


def heading_line(names: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(names)
    return line.getvalue()


def for_excel(text: str, is_rest_ascii: bool = True) -> bytes:
    """A file's first text. Excel reads other alphabets rightly only after a byte order mark."""
    return text.encode("utf-8" if is_rest_ascii and text.isascii() else "utf-8-sig", "replace")


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula.

    >>> inert("=1+1"), inert("-99"), inert("-")
    ("'=1+1", '-99', '-')
    """
    is_risky = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_risky and not is_number(text) and not is_missing(text) else text


def write_rows(
    stream: BinaryIO,
    columns: Iterable[AnyArray],
    delimiter: str = ",",
    missing: str = "",
    guard: Callable[[str], str] = str,
) -> None:
    """Numbers keep every digit. Text is passed through `guard`, and quoted."""
    *first, last = columns

    def text_from(start: int) -> memoryview:
        rows = slice(start, start + _ROWS_PER_TASK)
        fields = [_fields(column[rows], missing, guard, delimiter) for column in first]
        lines = pc.binary_join_element_wise(*fields, _fields(last[rows], missing, guard, "\n"), "")
        _, ends, text = lines.buffers()
        return memoryview(text)[: np.frombuffer(ends, np.int32)[len(lines)]]

    with ThreadPool() as pool:
        stream.writelines(pool.map(text_from, range(0, len(last), _ROWS_PER_TASK)))


def as_arrow(column: AnyArray) -> Any:
    """Null where a number is NaN or a text is empty."""
    if is_text(column):
        labels, places = encode_texts(column)
        texts = pa.array([label.encode(errors="replace") for label in labels], pa.string())
        return texts.take(pa.array(places, mask=places < 0))
    is_whole = column.dtype.kind != "f"
    return pa.array(
        column.astype(np.int32) if is_whole else column.astype(float) + 0.0, from_pandas=True
    )


def _fields(column: AnyArray, missing: str, guard: Callable[[str], str], end: str) -> Any:
    """Blocks share most of their entries, so each distinct one is formatted only once."""
    distinct = as_arrow(column).dictionary_encode()
    if is_text(column):
        quoted = [guard(text).replace('"', '""') for text in distinct.dictionary.to_pylist()]
        texts = pa.array([f'"{text}"' for text in quoted], pa.string())
    else:
        texts = distinct.dictionary.cast(pa.string())
    return (
        pc.binary_join_element_wise(texts, end, "").take(distinct.indices).fill_null(missing + end)
    )
