"""A table from text of any layout, with a word about what had to be assumed."""

import re
from pathlib import Path
from typing import IO

import numpy as np

from mineplan_gui.formats.file_bytes import last_bytes, read_all
from mineplan_gui.formats.tables.delimited_parser import parse_rows, with_rows_on_one_line
from mineplan_gui.formats.tables.fast_csv import read_clean
from mineplan_gui.formats.tables.gslib import find_header, read_gslib
from mineplan_gui.formats.tables.number_parsing import MARKS, is_number
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import find_layout
from mineplan_gui.formats.text_encoding import decode_text
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ReadingSettings

_TAIL_BYTES = 1 << 17
_FEWEST_ROWS_TO_JUDGE = 10


def read_text_table(
    stream: IO[bytes], path: Path, reading: ReadingSettings, progress: Progress
) -> RawTable:
    mark = MARKS[reading.decimal]
    is_utf8 = re.sub(r"\W|_", "", reading.encoding or "utf8").lower() == "utf8"
    if is_utf8 and (table := read_clean(stream, path, mark, progress)):
        return table.with_warning(_cut_short(table, last_bytes(stream, _TAIL_BYTES)))

    text, guess = decode_text(read_all(stream, path, progress.part(0, 0.2)), path, reading.encoding)
    if header := find_header(text):
        table = read_gslib(text, header, path, mark, progress.part(0.2, 1))
    else:
        text = with_rows_on_one_line(text)
        layout = find_layout(text, path, mark)
        table = parse_rows(text, layout, path, mark, progress.part(0.2, 1))
    table = table.with_warning(_cut_short(table, text[-_TAIL_BYTES:]))
    return table.with_warning(guess and _guessed_code_page(table, guess))


def _guessed_code_page(table: RawTable, guess: str) -> str | None:
    words = [*table.names, *table.units.values()]
    for position in table.faults:
        column = table.columns[position]
        is_foreign = (column.view(np.uint32).reshape(len(column), -1) > 127).any(axis=1)
        words.append(str(column[is_foreign.argmax()]))
    word = next((word for word in words if not word.isascii()), None)
    return word and (
        f'{table.file.name} does not state its encoding and was read as {guess}. If "{word:.40}" '
        "looks wrong, set model.reading.encoding."
    )


def _cut_short(table: RawTable, tail: bytes) -> str | None:
    """A row that lacks whole fields is refused; this is for one that ends inside its last."""
    if tail.endswith((b"\n", b"\r")):
        return None
    rows = [row for row in tail.decode(errors="replace").splitlines()[1:] if row.strip()]
    rows = rows[-min(table.row_count, 500) :]
    if len(rows) <= _FEWEST_ROWS_TO_JUDGE:
        return None
    delimiter = next((d for d in "\t;|," if all(d in row for row in rows)), None)
    if len(table.names) == 1 or rows[0].count(delimiter or "\n") < len(table.names) - 1:
        delimiter = None
    *others, last = (row.rsplit(delimiter, 1)[-1].strip() for row in rows)
    if last in others:
        return None
    if all(map(is_number, others)):
        fewest = min(len(re.sub(r"^[^.,]*", "", field)) for field in others)
        is_cut = not is_number(last) or len(re.sub(r"^[^.,]*", "", last)) < fewest
    else:
        is_cut = any(field.startswith(last) for field in others)
    if not is_cut:
        return None
    return (
        f"{table.file.name} may be cut short: line {table.lines[-1]} has no line end, and its "
        f'last field, "{last:.40}", is shorter than those above it. If so, export it again.'
    )
