"""Delimited text, parsed by Arrow a chunk at a time."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import require_memory_to_read
from mineplan_gui.formats.tables import number_parsing
from mineplan_gui.formats.tables.preamble import with_preamble
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import (
    INNER_BREAK,
    NO_ROW,
    TextLayout,
    check_row_length,
    split,
)
from mineplan_gui.progress import Progress

_CHUNK_BYTES = 1 << 22
_MEMORY_PER_FIELD = 20
_LINE_FEED, _SPACE, _QUOTE = b'\n "'
_BREAK = INNER_BREAK.encode()
_NO_ROW = re.compile(f"(?m)^(?:{NO_ROW})$".encode())
_MAY_BE_NO_ROW = np.isin(np.arange(256), list(b' \t,;|"#%!/'))
_QUOTED_FIELD = re.compile(rb'(?<![^,;\t\n])"(?:[^"]|""){0,1000}+"(?![^,;\t\n])')


def parse_rows(
    text: bytes, layout: TextLayout, path: Path, mark: str | None, progress: Progress
) -> RawTable:
    """Any rows, however untidy, from text that has each on one line."""
    require_memory_to_read(_MEMORY_PER_FIELD * len(layout.names) * text.count(b"\n"), path)
    parsing = progress.part(0.0, 0.9)
    typed = bool(mark) or not commas_in_doubt(text, layout)
    try:
        parsed, lines = _parse(text, layout, path, parsing, typed=typed)
    except pa.ArrowInvalid:
        # Some field is not a plain number: take them all as text, and look closer.
        parsed, lines = _parse(text, layout, path, parsing, typed=False)
    if not len(lines):
        raise InputError("The file has no rows.", "Export it again.", file=path)
    return as_table(parsed.columns, lines, layout, path, mark, progress)


def as_table(
    parsed: list[Any],
    lines: Ints,
    layout: TextLayout,
    path: Path,
    mark: str | None,
    progress: Progress,
) -> RawTable:
    # Spreadsheets write semicolons where the comma is the decimal mark.
    usual = "," if layout.decimal_comma and layout.delimiter == ";" else None
    columns, faults = number_parsing.typed_columns(parsed, mark, usual, progress)
    shown = (number_parsing.mark_shown(parsed) or usual) if faults else None
    written = number_parsing.hole_names(layout.names, parsed)
    table = RawTable(
        path,
        layout.names,
        columns,
        lines,
        faults,
        units=layout.units,
        written=written,
        decimal_mark=shown,
    )
    return with_preamble(table, layout)


def with_rows_on_one_line(text: bytes) -> bytes:
    text = text.replace(_BREAK, b" ")
    if b'"' not in text:
        return text
    codes = np.frombuffer(text, np.uint8)
    quotes_before = np.searchsorted(
        np.flatnonzero(codes == _QUOTE), np.flatnonzero(codes == _LINE_FEED)
    )
    if not (quotes_before % 2).any():
        return text
    return _QUOTED_FIELD.sub(lambda field: field[0].replace(b"\n", _BREAK), text)


def arrow_options(layout: TextLayout, *, typed: bool) -> dict[str, Any]:
    types = {
        str(position): pa.float64() if numeric and typed else pa.string()
        for position, numeric in enumerate(layout.numeric)
    }
    return {
        "read_options": pyarrow.csv.ReadOptions(column_names=list(types)),
        "parse_options": pyarrow.csv.ParseOptions(delimiter=layout.delimiter),
        "convert_options": pyarrow.csv.ConvertOptions(
            column_types=types,
            null_values=list(number_parsing.MISSING_WORDS),
            decimal_point="," if layout.decimal_comma else ".",
        ),
    }


def _parse(
    text: bytes, layout: TextLayout, path: Path, progress: Progress, *, typed: bool
) -> tuple[Any, Ints]:
    """An Arrow table, and each row's line."""
    options = arrow_options(layout, typed=typed)
    tables = []
    lines: list[Ints] = [np.empty(0, np.int64)]
    for chunk, row_lines, end in _chunks(text, layout):
        progress.report(f"Reading {path.name}", end / len(text))
        if not len(row_lines):
            continue
        try:
            table = pyarrow.csv.read_csv(pa.BufferReader(chunk), **options)
        except pa.ArrowInvalid:
            if typed:
                raise
            table = None
        if table is None or table.num_rows != len(row_lines):
            raise _ragged_row(chunk, row_lines, layout, path)
        tables.append(table)
        lines.append(row_lines)
    return pa.concat_tables(tables) if tables else None, np.concatenate(lines)


def commas_in_doubt(text: bytes, layout: TextLayout) -> bool:
    """Without other evidence 1,500 is in doubt, which only a closer look can tell."""
    if layout.delimiter == ";" or not layout.decimal_comma:
        return False
    lines = text[layout.start : layout.start + 20_000].decode(errors="ignore").split("\n")[:-1]
    fields = (field for line in lines for field in split(line, layout.delimiter))
    return not any(re.fullmatch(r"[-+]?(0,\d+|\d+,(\d{1,2}|\d{4,}))", field) for field in fields)


def _chunks(text: bytes, layout: TextLayout) -> Iterator[tuple[bytes, Ints, int]]:
    """Stretches with only rows and empty lines in them; each row's line; where the stretch ends."""
    start = layout.start
    line = 1 + text.count(b"\n", 0, start) + text.count(_BREAK, 0, start)
    while start < len(text):
        end = text.find(b"\n", start + _CHUNK_BYTES) + 1 or len(text)
        chunk = text[start:end] if text[end - 1] == _LINE_FEED else text[start:end] + b"\n"
        if layout.delimiter == " ":
            chunk = single_spaced(chunk)
        elif b' "' in chunk:
            # Arrow knows a quote only at the very start of a field.
            chunk = re.sub(f'(?<![^{layout.delimiter}\n]) +"'.encode(), b'"', chunk)
        starts, first_bytes = _line_starts(chunk)
        if _MAY_BE_NO_ROW[first_bytes].any():
            chunk = _NO_ROW.sub(b"", chunk)
            starts, first_bytes = _line_starts(chunk)
        lines = np.arange(line, line + len(starts))
        line += len(starts)
        if _BREAK in chunk:
            breaks = np.flatnonzero(np.frombuffer(chunk, np.uint8) == _BREAK[0])
            lines += np.searchsorted(breaks, starts)
            line += len(breaks)
            chunk = chunk.replace(_BREAK, b" ")
        yield chunk, lines[first_bytes != _LINE_FEED], end
        start = end


def _line_starts(chunk: bytes) -> tuple[Ints, AnyArray]:
    codes = np.frombuffer(chunk, np.uint8)
    starts = np.concatenate([[0], np.flatnonzero(codes[:-1] == _LINE_FEED) + 1])
    return starts, codes[starts]


def single_spaced(chunk: bytes) -> bytes:
    if b" " not in chunk and b"\t" not in chunk:
        return chunk
    codes = np.frombuffer(chunk.replace(b"\t", b" "), np.uint8)
    follows_gap = np.concatenate([[True], (codes[:-1] == _SPACE) | (codes[:-1] == _LINE_FEED)])
    return bytes(codes[~(follows_gap & (codes == _SPACE))].data).replace(b" \n", b"\n")


def _ragged_row(chunk: bytes, lines: Ints, layout: TextLayout, path: Path) -> InputError:
    width = len(layout.names)
    rows = [row for row in chunk.decode().split("\n") if row]
    for row, line in zip(rows, lines.tolist(), strict=True):
        check_row_length(row.encode(), path, line)
        count = len(split(row, layout.delimiter))
        if row.count('"') % 2 and re.search(f'(^|[{layout.delimiter}])"', row):
            cause, remedy = "A quote is opened and not closed.", "Close it or remove it."
        elif count != width:
            cause = f"The row has {count} field{'s' * (count != 1)} for {width} column"
            cause += "s." if width != 1 else "."
            remedy = (
                "Complete or delete the row; if the file was cut short, export it again."
                if count < width
                else "Remove the extra fields, or put quotes around a field that holds the "
                "separator (a decimal comma, or a name with a space)."
            )
        else:
            continue
        return InputError(cause, remedy, file=path, line=line)
    return InputError(
        "The rows from here on cannot be told apart.",
        "Export the file again as CSV.",
        file=path,
        line=int(lines[0]),
    )
