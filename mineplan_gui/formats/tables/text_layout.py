"""How a file of delimited text is laid out, judged from its first lines."""

import csv
import dataclasses
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.known_headings import CENTRES, find_axes, names_holes
from mineplan_gui.formats.tables.number_parsing import is_missing, is_number
from mineplan_gui.formats.tables.raw_table import SET_DECIMAL

# An empty row or a comment; but #N/A and #DIV/0! are a spreadsheet's values.
NO_ROW = r"""[ \t,;|"]*|[ \t"]*(?:#(?!N/A|[A-Z/0]+[!?])|%|!|//).*"""
# Stands for a line break inside quotes, so that a row is always one line.
INNER_BREAK = "\v"

_DELIMITERS = "\t;|, "
SAMPLE_ROWS = 120
LONGEST_ROW_BYTES = 4_000_000
_MOST_COLUMNS = 100_000
_SAMPLE_BYTES = 1 << 23
_SAMPLE_LINES = 100_000
# Micromine's line of origins and sizes ends by saying which point of a block the origin is.
GRID_LINE_END = re.compile(r"(?i)cent(re|er)|(bottom|lower)[ _-]?left|(top|upper)[ _-]?right")
_DESCRIBING = re.compile(r"(?i)(variable )?(description|type|default)s?\b")
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|m|ft|t|%|pct|pp[mb]|usd|gpt|opt|oz|g|kg|lb|tons?|tonnes|met(er|re)s|feet|percent|m3|m³|\$|\S+/\S+|-?"
)


@dataclass(frozen=True)
class TextLayout:
    """The delimiter, columns and decimal mark of a text table, and where its rows begin.

    `preamble` is all the text above them, and `under_header` the rows of it that follow the header.
    """

    delimiter: str  # a space means any run of spaces and tabs
    names: tuple[str, ...]
    numeric: tuple[bool, ...]
    decimal_comma: bool
    start: int  # the first row's byte
    units: dict[int, str] = dataclasses.field(default_factory=dict)
    preamble: str = ""
    under_header: tuple[list[str], ...] = ()


@dataclass(frozen=True)
class _Line:
    """A line of text and its first byte. Comments and empty rows are not rows."""

    text: str
    start: int
    is_row: bool


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        fields = line.split(delimiter)
    return [field.replace(INNER_BREAK, " ").strip() for field in fields]


def find_layout(
    text: bytes, file: Path, mark: str | None = None, delimiter: str | None = None
) -> TextLayout:
    """`mark` is the decimal mark and `delimiter` the delimiter, where they are known."""
    lines = _first_lines(text, file)
    rows = [line for line in lines if line.is_row]
    delimiter = delimiter or _delimiter(rows, file, mark)
    fields = [split(row.text, delimiter) for row in rows]
    numeric = _numeric_columns(fields)
    if not any(numeric):
        raise InputError(
            "The file has no rows of numbers.",
            "Give a block model, with a row for each block.",
            file=file,
        )
    header, first = _header_and_first_row(fields, numeric)
    if header is None:
        above = [line for line in lines if line.start < rows[first].start]
        names = _commented_header(above, delimiter, len(numeric))
    else:
        names = _header_names(rows[header].text, fields[header], delimiter, len(numeric))
    # Rows that end in a delimiter have one more field than their header.
    while len(names) < len(numeric) and not any(f for r in fields[first:] for f in r[len(names) :]):
        names.append("")
    decimal_comma = any("," in field and is_number(field) for r in fields[first:] for field in r)
    numeric = (numeric + [False] * len(names))[: len(names)]
    # Holes 1.1 and 1.10 are two, so their names are first taken as they are written.
    numeric = [is_so and not names_holes(name) for is_so, name in zip(numeric, names, strict=True)]
    under_header = [] if header is None else fields[header + 1 : first]
    start = rows[first].start
    decimal_comma = mark == "," if mark else decimal_comma
    return TextLayout(
        *(delimiter, tuple(names), tuple(numeric), decimal_comma, start),
        units=_units(under_header, len(names)),
        preamble=text[:start].decode(),
        under_header=tuple(under_header),
    )


def _units(under_header: list[list[str]], width: int) -> dict[int, str]:
    for row in under_header:
        given = {n: field for n, field in enumerate(row[:width]) if not is_missing(field)}
        known = sum(bool(_UNIT.fullmatch(field)) for field in given.values())
        if 2 * known > len(given) and not any(row[width:]) and len(row) >= width:
            return {n: field.strip("()[] ") for n, field in given.items()}
    return {}


def check_row_length(row: bytes, file: Path, line: int) -> None:
    if len(row) > LONGEST_ROW_BYTES:
        cause = f"The line is longer than the {LONGEST_ROW_BYTES / 1e6:g} MB that a row may be."
    elif len(row) > _MOST_COLUMNS and _most_fields(row) > _MOST_COLUMNS:
        cause = f"The line has more than the {_MOST_COLUMNS:,} columns that can be read."
    else:
        return
    remedy = "Export the file with a line for each block, and a file for each realization."
    raise InputError(cause, remedy, file=file, line=line)


def _most_fields(row: bytes) -> int:
    return max(len(row.split(None, _MOST_COLUMNS)), *(row.count(d) + 1 for d in b"\t;|,"))


def _first_lines(text: bytes, file: Path) -> list[_Line]:
    lines, start, rows = [], 0, 0
    for number, raw in enumerate(islice(io.BytesIO(text), _SAMPLE_LINES), 1):
        check_row_length(raw, file, number)
        line = raw.decode().removesuffix("\n")
        is_row = not re.fullmatch(NO_ROW, line) and not re.fullmatch(r'"?sep=.\W*', line)
        if line:
            lines.append(_Line(line, start, is_row))
        start, rows = start + len(raw), rows + is_row
        if rows == SAMPLE_ROWS or start > _SAMPLE_BYTES:
            break
    return lines


def _delimiter(rows: list[_Line], file: Path, mark: str | None) -> str:
    """The delimiter that leaves the most numbers and the least else."""
    tail = [row.text for row in rows[-20:] if re.search(r"\d", row.text)]

    def merit(delimiter: str) -> tuple[float, bool]:
        fields = [field for line in tail for field in split(line, delimiter)]
        numbers = sum(map(is_number, fields))
        joined = sum(not is_number(f) and bool(re.search(r"\d[;|\t]|[;|\t]\d", f)) for f in fields)
        return numbers - joined, len(fields) > len(tail)

    best = max(_DELIMITERS, key=merit)
    if not merit(best)[1]:
        return " "
    if best == " ":
        # Spaces also group thousands, so they only count where nothing else parts the numbers.
        parting = (d for d in "\t;|" if merit(d)[1] and merit(d)[0] >= len(tail))
        best = next((d for d in parting if d != "\t" or _tabs_align(tail)), best)
    if best == "," and mark != "." and _is_one_column(rows, file, mark):
        return " "
    return best


def _tabs_align(lines: list[str]) -> bool:
    fields = [field for line in lines for field in split(line, "\t")]
    return not any(re.search(r"\.\d* +[-+]?\d|\d +[-+]?(\d{1,2}|\d{4,})\b", f) for f in fields)


def _is_one_column(rows: list[_Line], file: Path, mark: str | None) -> bool:
    """Whether lines such as 12,5 are one number each rather than two."""
    texts = [row.text.strip() for row in rows]
    first = next((n for n, text in enumerate(texts) if re.match(r"[-+]?\d", text)), len(texts))
    body = texts[first:]
    if not body or not all(is_number(text) or is_missing(text) for text in body):
        return False
    if first:
        return "," not in texts[first - 1]
    if mark or any("," not in text or re.search(r",0\d|^-0,", text) for text in body):
        return True
    raise InputError(
        f'"{body[0]:.40}" may be one number with a decimal comma, or two columns.',
        f"{SET_DECIMAL} Or add a first line that names the column or the columns.",
        file=file,
        setting="model.reading.decimal",
    )


def _numeric_columns(rows: list[list[str]]) -> list[bool]:
    with_numbers = [row for row in rows if any(map(is_number, row))]
    if not with_numbers:
        return []
    typical = with_numbers[len(with_numbers) // 3 :]
    width = Counter(map(len, typical)).most_common(1)[0][0]
    columns = zip(*(row for row in typical if len(row) == width), strict=True)
    return [
        2 * sum(is_number(field) or is_missing(field) for field in column) >= len(column)
        for column in columns
    ]


def _header_and_first_row(rows: list[list[str]], numeric: list[bool]) -> tuple[int | None, int]:
    def kinds(row: list[str]) -> tuple[int, int]:
        fields = [field for field, wanted in zip(row, numeric, strict=False) if wanted]
        numbers = sum(map(is_number, fields))
        return numbers, sum(not is_missing(field) for field in fields) - numbers

    def is_data(row: list[str]) -> bool:
        numbers, words = kinds(row)
        if sum(numeric) == 1 and len(row) == len(numeric) and any(row):
            return not words
        return numbers > words and (numbers >= 3 or 2 * numbers >= sum(numeric))

    def names_axes(row: list[str]) -> bool:
        return None not in find_axes(row, CENTRES)

    first = next(
        (n for n, row in enumerate(rows) if is_data(row) and not names_axes(row)), len(rows) - 1
    )

    def fitness(n: int) -> tuple[bool, bool, bool, int, bool, int]:
        row, fits = rows[n], len(rows[n]) == len(numeric)
        is_units = all(_UNIT.fullmatch(field) for field in row)
        # An interval whose assays are "<0.01" and "NS" has as many words as its header.
        of_holes = fits and all(row[:3]) and any(map(names_holes, row))
        distinct = min(len(set(row) - {""}), len(numeric))
        return names_axes(row), of_holes, not is_units, distinct, fits, n

    header = max(range(first), key=fitness, default=None)
    if header is None:
        return None, first
    if not names_axes(rows[header]) and 2 * sum(map(bool, rows[header])) <= sum(numeric):
        return None, first  # Only a title.
    # Units and descriptions may follow the header, but a row with a number is never passed over,
    first = next((n for n in range(header + 1, first) if kinds(rows[n])[0]), first)
    # unless it is Vulcan's row of default values.
    axes = [axis for axis in find_axes(rows[header], CENTRES) if axis is not None]
    while len(axes) == 3 and first < len(rows) - 1:
        place = [rows[first][axis] for axis in axes if axis < len(rows[first])]
        is_labelled = bool(rows[first]) and bool(_DESCRIBING.match(rows[first][0]))
        if any(map(is_number, place)) and not (is_labelled and numeric[0]):
            break
        if not is_labelled and first == header + 1:
            break
        first += 1
    # In a column of text, straight under the header, "centre" is a block's zone.
    may_be_zone = first == header + 1 and not all(numeric[6:7])
    first += 0 if may_be_zone else _grid_lines(rows[first : first + 2])
    return header, min(first, len(rows) - 1)


def _grid_lines(rows: list[list[str]]) -> int:
    """How many of the first two rows state the grid: its origins and sizes, and its rotation."""

    def six_numbers(row: list[str]) -> list[float]:
        try:
            return [float(field.replace(",", ".")) for field in row[:6] if len(row) >= 6]
        except ValueError:
            return []

    grid, turn = six_numbers(rows[0]), six_numbers(rows[-1])
    if not (grid and rows[0][6:] and GRID_LINE_END.fullmatch(rows[0][6])) or any(rows[0][7:]):
        return 0
    if len(rows) == 1 or not turn or any(rows[1][6:]):
        return 1
    is_block = all(0 < size <= parent for size, parent in zip(turn[3:], grid[1::2], strict=True))
    return 1 if is_block else 2


def _header_names(line: str, names: list[str], delimiter: str, width: int) -> list[str]:
    if delimiter == " " and len(names) > width:
        # Names may hold spaces of their own: "X (m)  Au grade".
        for gap in (r"\s+(?![\s(\[{])", r"\s{2,}|\t"):
            if len(parts := re.split(gap, line.strip())) == width:
                return parts
        if width == 1:
            return [line.strip()]
    while len(names) > width and not names[-1]:
        names = names[:-1]
    return list(names)


def _commented_header(above: list[_Line], delimiter: str, width: int) -> list[str]:
    for line in reversed(above):
        names = split(line.text.lstrip("#%!/ \t"), delimiter)
        if not line.is_row and len(names) == width and all(names):
            return names
    return [""] * width
