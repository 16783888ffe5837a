"""GSLIB (GeoEAS) text: a title, the number of variables, a line to name each, then the rows."""

import io
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables.delimited_parser import parse_rows, single_spaced
from mineplan_gui.formats.tables.known_headings import CENTRES, find_axes
from mineplan_gui.formats.tables.number_parsing import is_missing, is_number
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.tables.text_layout import LONGEST_ROW_BYTES, TextLayout, split
from mineplan_gui.formats.tables.vendor_grid_headers import stated_grid
from mineplan_gui.progress import Progress

_LINE_FEED, _SPACE = b"\n "
_SGEMS_COUNT = re.compile(r"\(\s*(\d{1,9})\s*x\s*(\d{1,9})\s*x\s*(\d{1,9})\s*\)")
_SAMPLE_BYTES = 1 << 18


@dataclass(frozen=True)
class GslibHeader:
    """The lines above a GSLIB file's rows."""

    title: str
    grid: tuple[float, ...]  # the numbers that follow the count of variables
    names: tuple[str, ...]
    start: int  # the first row's byte


def find_header(text: bytes) -> GslibHeader | None:
    lines = io.BytesIO(text)

    def next_line() -> str:
        # A spreadsheet pads short lines with its delimiter.
        return lines.readline(LONGEST_ROW_BYTES).decode(errors="replace").strip().rstrip(",;")

    title, counts = next_line(), next_line().split()
    if not counts or not re.fullmatch(r"[1-9][0-9]{0,4}", counts[0]) or is_number(title):
        return None
    names = []
    for _ in range(int(counts[0])):
        name = next_line()
        words = re.split(r"[\s,;|]+", name)
        is_row = 2 * sum(is_number(word) or is_missing(word) for word in words) > len(words)
        is_row &= name != "Na"  # sodium
        if is_row or (is_number(words[0]) and len(counts) > 1):
            return None
        names.append(name)
    start = lines.tell()
    if len(counts) == len(names) == 1 and _is_no_name(names[0], next_line()):
        return None
    grid = []
    for word in counts[1:]:
        try:
            grid.append(float(word.lower().replace("d", "e").replace(",", ".")))
        except ValueError:
            break
    return GslibHeader(title, tuple(grid), tuple(names), start)


def _is_no_name(line: str, next_line: str) -> bool:
    """Whether a line that follows a lone 1 is a comment, or the header of several columns."""
    width, next_width = (len(re.split(r"[\s,;|]+", text)) for text in (line, next_line))
    return line.startswith(("#", "%", "!", "//")) or (
        width == next_width > 1 and not is_number(next_line)
    )


def read_gslib(
    text: bytes, header: GslibHeader, path: Path, mark: str | None, progress: Progress
) -> RawTable:
    width = len(header.names)
    sample = text[header.start : header.start + _SAMPLE_BYTES].decode(errors="ignore")
    rows = [row for row in sample.split("\n", 50)[:50] if row.strip()]
    delimiters = " \t;," if width > 1 else " "
    delimiter = next((d for d in delimiters if rows and len(split(rows[0], d)) == width), None)
    if delimiter is None and len(rows) > 2 and len(split(rows[1], " ")) == width > 1:
        delimiter = " "  # Only the first row is wrong, and will be named.
    lines = None
    if delimiter is None and rows:
        text, lines = _a_row_to_a_line(text, header, path)
        rows = []
    delimiter = delimiter or " "
    fields = split(rows[0], delimiter) if rows else []
    numeric = [is_number(field) or is_missing(field) for field in fields] + [True] * width
    has_commas = delimiter != "," and re.search(r"\d,\d", sample) is not None
    names, units = _names_and_units(header.names)
    comma = mark == "," if mark else has_commas
    layout = TextLayout(
        delimiter, names, tuple(numeric[:width]), comma, header.start, units, header.title
    )
    table = parse_rows(text, layout, path, mark, progress)
    if lines is not None and len(lines) == table.row_count:
        table = replace(table, lines=lines)
    return _with_grid(table, header)


def _names_and_units(lines: tuple[str, ...]) -> tuple[tuple[str, ...], dict[int, str]]:
    """GeoEAS sets a unit or a description well apart from the name."""
    parts = [re.split(r"\s{2,}|\t", line, maxsplit=1) for line in lines]
    if len({part[0] for part in parts}) < len(parts):
        return tuple(" ".join(line.split()) for line in lines), {}
    units = {n: part[1].strip("()[] ") for n, part in enumerate(parts) if len(part) > 1}
    return tuple(part[0] for part in parts), units


def _a_row_to_a_line(text: bytes, header: GslibHeader, path: Path) -> tuple[bytes, Ints]:
    """Rows that Fortran wrapped over lines, or one variable with many values to a line."""
    width = len(header.names)
    codes = np.frombuffer(single_spaced(text[header.start :] + b"\n"), np.uint8).copy()
    is_gap = (codes == _SPACE) | (codes == _LINE_FEED)
    ends = np.flatnonzero(is_gap[1:] & ~is_gap[:-1]) + 1
    lines = np.searchsorted(np.flatnonzero(codes == _LINE_FEED), ends[::width]) + width + 3
    row_ends = ends[width - 1 :: width]
    overrun = np.flatnonzero((codes[row_ends] != _LINE_FEED) & (width > 1))
    if len(overrun) or len(ends) % width:
        raise InputError(
            f"The row does not have a value for each of the {width} variables that line 2 counts.",
            "Correct the row or the count; if the file was cut short, export it again.",
            file=path,
            line=int(lines[overrun[0] if len(overrun) else -1]),
        )
    codes[is_gap] = _SPACE
    codes[row_ends] = _LINE_FEED
    return text[: header.start] + codes.tobytes(), lines


def _with_grid(table: RawTable, header: GslibHeader) -> RawTable:
    numbers = header.grid
    if len(numbers) < 3 and (counts := _SGEMS_COUNT.search(header.title)):
        numbers = tuple(map(float, counts.groups()))
    # Programs write zeros here for scattered points.
    if len(numbers) < 3 or not all(n >= 1 and n.is_integer() for n in numbers[:3]):
        return table
    facts: dict[str, object] = {"count": tuple(map(int, numbers[:3]))}
    is_full = len(numbers) >= 9 and min(numbers[6:9]) > 0
    if is_full:
        centre, size = numbers[3:6], numbers[6:9]
        facts |= {
            "size": size,
            "origin": tuple(c - s / 2 for c, s in zip(centre, size, strict=True)),
        }
    axes = [axis for axis in find_axes(table.names, CENTRES) if axis is not None]
    if len(axes) == 3:
        # Beside coordinates, line 2 may be left over from another file.
        if not is_full or not _centres_fit(table, axes, numbers):
            return table
    elif len(numbers) in (4, 10):
        table = _with_realizations_counted(table, math.prod(numbers[:3]), numbers[-1])
    return replace(table, grid=stated_grid(table.file, 2, **facts))


def _centres_fit(table: RawTable, axes: list[int], numbers: tuple[float, ...]) -> bool:
    for axis, column in enumerate(axes):
        if column in table.faults:
            return False
        with np.errstate(all="ignore"):
            steps = (table.columns[column][:1000] - numbers[3 + axis]) / numbers[6 + axis]
            fits = (abs(steps - steps.round()) < 0.05) & (steps > -0.5) & (steps < numbers[axis])
        if fits.mean() < 0.9:
            return False
    return True


def _with_realizations_counted(table: RawTable, cells: float, stated: float) -> RawTable:
    found = table.row_count / cells
    if not found.is_integer() or found >= stated:
        return table
    return table.with_warning(
        f"{table.file.name} has {found:g} of the {stated:g} realizations that its line 2 counts. "
        "If it was cut short, export it again."
    )
