"""An ESRI or GRASS ASCII grid: keywords, then each cell's elevation, from the north-west."""

import math
import re
from itertools import product
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces import meshes
from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.formats.surfaces.meshes import EXPORT_AGAIN, HUGE
from mineplan_gui.formats.surfaces.no_data import stray_codes
from mineplan_gui.formats.surfaces.text_rows import cut_short, rows_of, text_of
from mineplan_gui.progress import Progress

_HEADING = re.compile(
    rb"(?i)\s*+(ncols|nrows|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|[xy]dim|nodata(?:_value)?"
    rb"|north|south|east|west|rows|cols|null|multiplier|type)"
    rb"[ \t,;=:]++([^\s;]{1,400}+(?:[ \t]++[\d.,]{1,400}+)?)[ \t,;]*+"
)
# As Windows' C library, GRASS and R write it.
_NO_NUMBER = re.compile(
    rb"(?i)(?<![^\s,;:=])[-+]?(?:1[.,]#(?:inf|ind|[qs]nan)0*+|nan\(\w{1,9}\)|inf(?:inity)?|\*|na|null)"
    rb"(?![^\s,;])"
)
_SYNONYMS = {"xdim": "dx", "ydim": "dy", "nodata": "nodata_value"}
_SYNONYMS |= {"rows": "nrows", "cols": "ncols", "null": "nodata_value"}
_SYNONYMS |= {"west": "xllcorner", "south": "yllcorner"}
_USUAL_NO_DATA = -9999.0  # the format's own, where the header gives none


def read_esri_mask(content: bytes, path: Path, progress: Progress) -> Drawing:
    """A grid of protected ground."""
    return read_esri_grid(content, path, progress, is_mask=True)


def read_esri_grid(
    content: bytes, path: Path, progress: Progress, *, is_mask: bool = False
) -> Drawing:
    text = _with_nan(text_of(content, path))
    header, start = _header(text, path)
    columns, rows = (_count(header, name, path) for name in ("ncols", "nrows"))
    for axis, far, count in (("x", "east", columns), ("y", "north", rows)):
        if far in header:  # GRASS gives the grid's edges.
            header[f"d{axis}"] = (header[far] - header.get(f"{axis}llcorner", math.nan)) / count
    heights = _heights(text, start, (rows, columns), path, progress.part(0.0, 0.6))
    warnings = [*cut_short(text, path), *_clear_no_data(heights, header, path)]
    if not 0 < abs(multiplier := header.get("multiplier", 1.0)) < HUGE:
        raise _header_error("multiplier", "a number other than 0", path)
    warnings += (_clear_unmarked if is_mask else _clear_codes)(heights, path)
    meshes.require_room(2 * (rows + 1) * (columns + 1), path)

    # With a border of no data, the grid's edge is like that of any gap.
    nodes = np.empty((rows + 2, columns + 2, 3))
    nodes[..., 0] = _centres(header, "x", columns, path)
    nodes[..., 1] = _centres(header, "y", rows, path)[:, None]
    nodes[..., 2] = np.pad(multiplier * heights[::-1], 1, constant_values=np.nan)
    edges = _edge_triangles(nodes, path, progress)
    return Drawing(
        triangles=meshes.grid_triangles(nodes, progress.part(0.6, 1.0), edges),
        warnings=tuple(warnings),
        gap_rims=meshes.gap_rims(nodes[1:-1, 1:-1]),
    )


def _with_nan(text: bytes) -> bytes:
    """In place of the other words for no data. Most grids have none, and are spared the search."""
    has_words = any(
        mark in text for mark in (b"#", b"*", b"(", b"nf", b"NF", b"NA", b"ull", b"ULL")
    )
    return _NO_NUMBER.sub(b"nan", text) if has_words else text


def _header(text: bytes, path: Path) -> tuple[dict[str, float], int]:
    header: dict[str, float] = {}
    start = 0
    while found := _HEADING.match(text, start):
        name, start = found[1].decode().lower().replace("centre", "center"), found.end()
        name, words = _SYNONYMS.get(name, name), found[2].replace(b",", b".").split()
        if name == "type":  # GRASS's: int, float or double
            start = found.start(2) + len(words[0])
            continue
        try:
            numbers = [float(word.rstrip(b".")) for word in words]
            if name in header:
                raise ValueError
        except ValueError:
            cause, line = f"The grid's {name} is damaged.", text.count(b"\n", 0, start) + 1
            raise InputError(cause, EXPORT_AGAIN, file=path, line=line) from None
        header[name] = numbers[0]
        if name == "cellsize":  # Surfer may give two.
            header = {"dx": numbers[0], "dy": numbers[-1]} | header
        else:
            start = found.start(2) + len(words[0])
    return header, start


def _header_error(name: str, kind: str, path: Path) -> InputError:
    cause = f"The grid's header has no {name} that is {kind}."
    return InputError(cause, "Correct the header, or export the grid again.", file=path)


def _count(header: dict[str, float], name: str, path: Path) -> int:
    count = header.get(name, math.nan)
    if not (count >= 1 and count.is_integer()):
        raise _header_error(name, "a whole number above 0", path)
    return int(count)


def _centres(header: dict[str, float], axis: str, count: int, path: Path) -> Floats:
    """With one more at each end."""
    size = header.get(f"d{axis}", math.nan)
    if not 0 < size < HUGE / count:
        raise _header_error(f"cellsize or d{axis}", "a length above 0", path)
    first = header.get(f"{axis}llcenter", header.get(f"{axis}llcorner", math.nan) + size / 2)
    if not abs(first) < HUGE:
        raise _header_error(f"{axis}llcorner or {axis}llcenter", "a coordinate", path)
    return first + size * np.arange(-1.0, count + 1)


def _heights(
    text: bytes, start: int, shape: tuple[int, int], path: Path, progress: Progress
) -> Floats:
    """Rows may be wrapped anywhere, so only the count of all the values can be checked."""
    # Spreadsheets part values by semicolons, or by commas that are then no decimal marks.
    has_commas = re.compile(rb",\s|,[^\s;]{0,99},").search(text, start, start + 4096)
    text = text.replace(b";", b" ").replace(b"," if has_commas else b";", b" ")
    parts: list[Floats] = [np.empty(0)]
    for rows in rows_of(text, path, progress, start, flows=True):
        parts.append(rows.numbers(rows.places()))
    heights = np.concatenate(parts)
    if len(heights) != math.prod(shape):
        raise InputError(
            f"The grid has {len(heights):,} values, and its header says {shape[0]:,.9g} rows of "
            f"{shape[1]:,.9g}.",
            "Correct ncols and nrows; if the file was cut short, export it again.",
            file=path,
        )
    return heights.reshape(shape)


def _clear_no_data(heights: Floats, header: dict[str, float], path: Path) -> list[str]:
    """Makes NaN of it."""
    stated, warnings = header.get("nodata_value", _USUAL_NO_DATA), []
    if not math.isnan(stated) and (count := np.count_nonzero(np.isnan(heights))):
        warnings.append(
            f"Cells of {path.name} without a number were taken to have no data: {count:,}."
        )
    # The lowest float32 is a usual code, and is rounded differently in the header.
    slack = 1e-5 * abs(stated) if HUGE < abs(stated) < math.inf else 0.0
    heights[(heights >= stated - slack) & (heights <= stated + slack)] = np.nan
    known = heights[~np.isnan(heights)]
    if not len(known):
        raise InputError("No cell of the grid has data.", EXPORT_AGAIN, file=path)
    if (furthest := np.abs(known).max()) >= HUGE:
        remedy = "If it marks cells without data, give it as the header's NODATA_value."
        raise InputError(f"An elevation is huge ({furthest:g}).", remedy, file=path)
    return warnings


def _clear_codes(heights: Floats, path: Path) -> list[str]:
    """Those for no data that the header does not state."""
    codes, others = stray_codes([heights[~np.isnan(heights)]])
    warnings = []
    for code in codes:
        is_code = heights == code
        heights[is_code] = np.nan
        warnings.append(
            f"Cells of {path.name} at elevation {code:.0f}, far from the rest ({others}), were "
            f"taken to have no data: {np.count_nonzero(is_code):,}."
        )
    return warnings


def _clear_unmarked(cells: Floats, path: Path) -> list[str]:
    """Among elevations or classes, a 0 may be ground to spare like any other."""
    values = np.unique(cells[~np.isnan(cells)])
    warnings = _clear_codes(cells, path) if len(values) > 2 or values.all() else []
    values = np.unique(cells[~np.isnan(cells)])
    if len(values) == 2 and not values.all():
        cells[cells == 0] = np.nan
        warnings.append(
            f"{path.name} was read as a mask: cells of {values.sum():g} are spared, and cells of 0 "
            "may be mined."
        )
    elif len(values) > 1 or not values.all():
        warnings.append(
            f"Every cell of {path.name} that has data is spared, whatever its value "
            f"({values[0]:g} to {values[-1]:g}). To spare only some, give them 1 and the rest 0."
        )
    return warnings


def _edge_triangles(nodes: Floats, path: Path, progress: Progress) -> list[Floats]:
    """Beside a gap, the quarters of cells that lie beyond the triangles between their centres."""
    has = ~np.isnan(nodes[..., 2])
    triangles = []
    for north, east in product((-1, 1), repeat=2):
        progress.check()
        beside = has & np.roll(has, -east, axis=1)
        row, column = np.nonzero(has & ~(beside & np.roll(beside, -north, axis=0)))
        meshes.require_room(2 * has.size + 8 * len(row), path)
        centre, halves = nodes[row, column], []
        for up, right in ((0, east), (north, 0)):
            step = nodes[row + up, column + right] - centre
            behind = np.nan_to_num(centre[:, 2] - nodes[row - up, column - right, 2])
            step[:, 2] = np.where(np.isnan(step[:, 2]), behind, step[:, 2])
            halves.append(step / 2)
        a, b = halves[:: north * east]  # Anticlockwise, like the others.
        corners = [centre, centre + a, centre + a + b, centre, centre + a + b, centre + b]
        triangles.append(np.stack(corners, axis=1).reshape(-1, 3, 3))
    return triangles
