"""Numbers as people write them: with either decimal mark, in groups of thousands, or missing."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.formats.tables.known_headings import names_holes
from mineplan_gui.formats.tables.raw_table import MARK_IN_DOUBT
from mineplan_gui.progress import Progress

MARKS = {"auto": None, "point": ".", "comma": ","}
MISSING_WORDS = ("", "-", "--", "NA", "N/A", "#N/A", "NaN", "NULL", "None", "?", ".", "–", "—")
LONGEST_TEXT = 100
NO_NUMBER = "is not a number"

_MISSING = "(?i)^(" + "|".join(map(re.escape, MISSING_WORDS)) + ")$"
_EXPONENT = r"([eEdD][-+]?\d+)?"
_GAP = "[ '’\u00a0\u202f]"
PLAIN_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_ANY_NUMBER = re.compile(
    rf"[-+−]?(\d+|\d{{1,3}}((\.|,|{_GAP})\d{{3}})+|(?=[.,]\d))(\.\d*|,\d+)?{_EXPONENT}", re.ASCII
)
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_OTHER_MARK = {".": ",", ",": "."}


def is_number(field: str) -> bool:
    return _ANY_NUMBER.fullmatch(field) is not None


def is_missing(field: str) -> bool:
    return re.match(_MISSING, field) is not None


def typed_columns(
    columns: Sequence[Any], given_mark: str | None, usual_mark: str | None, progress: Progress
) -> tuple[tuple[AnyArray, ...], dict[int, tuple[int, str]]]:
    """A table's columns and faults, from Arrow columns of text or float64, or arrays of floats.

    The decimal mark is the given one, or else the one the text shows, or else the usual one.
    """
    mark = given_mark or mark_shown(columns) or usual_mark
    arrays: list[AnyArray] = []
    faults: dict[int, tuple[int, str]] = {}
    for position, column in enumerate(columns):
        progress.check()
        if not _is_arrow_text(column):
            arrays.append(column if isinstance(column, np.ndarray) else as_floats(column))
        elif isinstance(values := parse_numbers(column, mark, bool(given_mark)), tuple):
            faults[position] = values
            arrays.append(as_text(column))
        else:
            arrays.append(values)
    return tuple(arrays), faults


def _is_arrow_text(column: Any) -> bool:
    return str(getattr(column, "type", "")) == "string"


def mark_shown(columns: Sequence[Any]) -> str | None:
    """The decimal mark in the first rows of those that are Arrow columns of text."""
    return decimal_mark([column.slice(0, 2000) for column in columns if _is_arrow_text(column)])


def hole_names(names: Sequence[str], columns: Sequence[Any]) -> dict[int, AnyArray]:
    """The text of those Arrow columns that are headed as holes' names."""
    return {
        position: as_text(column)
        for position, (name, column) in enumerate(zip(names, columns, strict=True))
        if _is_arrow_text(column) and names_holes(name)
    }


def as_floats(column: Any, out: Floats | None = None) -> Floats:
    """An Arrow column of float64 as an array, NaN where it is null."""
    # From the buffers: Arrow's own conversions load pandas, which would delay the first picture.
    pieces = [np.empty(0)]
    for chunk in filter(len, column.chunks):
        valid, data = chunk.buffers()
        stop = chunk.offset + len(chunk)
        piece = np.frombuffer(data, np.float64, stop)
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(valid, np.uint8), count=stop, bitorder="little")
            piece = np.where(bits, piece, np.nan)
        pieces.append(piece[chunk.offset :])
    return np.concatenate(pieces, out=out)


def as_text(column: Any) -> AnyArray:
    # NumPy gives every row the room of the longest.
    short = pc.utf8_slice_codeunits(pc.utf8_trim_whitespace(column), 0, LONGEST_TEXT)
    encoded = short.combine_chunks().dictionary_encode()
    codes = np.frombuffer(encoded.indices.buffers()[1], np.int32, len(encoded))
    return np.array(encoded.dictionary.to_pylist(), dtype=str)[codes]


def decimal_mark(columns: Sequence[Any]) -> str | None:
    """The mark that these Arrow columns of text show beyond doubt: 1,5 does, 1,500 does not."""
    votes = dict.fromkeys(_OTHER_MARK, 0)
    for column in columns:
        fields = _tidied(column)
        telling = fields.filter(pc.invert(pc.match_substring_regex(fields, _EITHER_WAY)))
        for mark in votes:
            form = rf"^[-+]?\d*[{mark}]\d+{_EXPONENT}$|{_grouped(mark)}"
            votes[mark] += len(telling.filter(pc.match_substring_regex(telling, form)))
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def parse_numbers(
    column: Any, file_mark: str | None, mark_is_given: bool
) -> Floats | tuple[int, str]:
    """An Arrow column of text as numbers; or the first row that is none, and why."""
    # The closer look is slow, and most columns are plainly words or plainly numbers.
    for row, field in enumerate(column.slice(0, 20).to_pylist()):
        if not is_number(field.strip()) and not is_missing(field.strip()):
            return row, NO_NUMBER
    if file_mark != "," or _first(pc.match_substring(column, ".")) is None:
        with suppress(pa.ArrowInvalid):
            plain = pc.replace_substring(column, ",", ".") if file_mark == "," else column
            return _cast(pc.utf8_trim_whitespace(plain))

    fields = _tidied(column)
    if _first(pc.match_substring_regex(fields, "[.,]")) is not None:
        mark = file_mark if mark_is_given else decimal_mark([column]) or file_mark
        if mark is None:
            doubt = _first(pc.match_substring_regex(fields, r"^[-+]?\d+,\d{3}$"))
            if doubt is not None:
                return doubt, MARK_IN_DOUBT
        fields = _with_decimal_point(fields, mark or ".")
    numeric = pc.match_substring_regex(fields, PLAIN_NUMBER)
    fault = _first(pc.invert(pc.or_(numeric, pc.match_substring_regex(fields, _MISSING))))
    if fault is not None:
        return fault, NO_NUMBER
    return _cast(fields)


def _cast(fields: Any) -> Floats:
    return as_floats(pc.replace_substring_regex(fields, _MISSING, "nan").cast(pa.float64()))


def _grouped(mark: str) -> str:
    return rf"^[-+]?[1-9]\d{{0,2}}([{_OTHER_MARK[mark]}]\d{{3}})+([{mark}]\d*)?$"


def _tidied(column: Any) -> Any:
    fields = pc.replace_substring(pc.utf8_trim_whitespace(column), "−", "-")
    fields = pc.replace_substring_regex(fields, r"(\d)[dD]([-+]\d+)$", r"\1e\2")  # Fortran
    spaced = pc.match_substring_regex(fields, rf"^[-+]?\d{{1,3}}({_GAP}\d{{3}})+([.,]\d*)?$")
    if _first(spaced) is None:
        return fields
    return pc.if_else(spaced, pc.replace_substring_regex(fields, _GAP, ""), fields)


def _with_decimal_point(fields: Any, mark: str) -> Any:
    grouped = pc.match_substring_regex(fields, _grouped(mark))
    fields = pc.if_else(grouped, pc.replace_substring(fields, _OTHER_MARK[mark], ""), fields)
    return pc.replace_substring(fields, mark, ".")


def _first(mask: Any) -> int | None:
    rows = pc.indices_nonzero(mask)
    return int(rows[0].as_py()) if len(rows) else None
