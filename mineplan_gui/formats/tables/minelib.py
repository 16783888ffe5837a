"""MineLib's ultimate pit problems: values in x.upit, indices in x.blocks, precedence in x.prec."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables import number_parsing
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.formats.text_encoding import read_text
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import GridSettings

_PARTS = (".upit", ".blocks", ".prec")
_ASSUMED_SIZE = 10.0
_CHUNK_BYTES = 1 << 22
_MEMORY_PER_TEXT_BYTE = 6
_MOST_INDEX = 2**31 - 1
_COPY_AGAIN = "Mend the line, or copy the file again if it was cut short."


def is_minelib(path: Path) -> bool:
    """By its name. Without its values, a .blocks file is a plain table."""
    suffix = _unpacked(path).suffix.lower()
    if suffix == ".blocks":
        return _find(path, ".upit") is not None
    return suffix in (*_PARTS, ".cpit", ".pcpsp")


def minelib_companions(path: Path) -> list[Path]:
    """The other files that are read with this one."""
    found = (_find(path, suffix) for suffix in _PARTS if is_minelib(path))
    return [file for file in found if file and file != path]


def read_minelib(path: Path, progress: Progress) -> RawTable:
    """`path` is any of the three files. The table has a row per block, in the order of numbers."""
    upit, blocks, prec = (_beside(path, suffix) for suffix in _PARTS)
    values = _values(upit, progress.part(0.0, 0.1))
    lines, fields, faults = _blocks(blocks, len(values), progress.part(0.1, 0.3))
    arcs, arc_lines = _arcs(prec, len(values), progress.part(0.3, 0.9))
    ix, iy, iz = (_indices(field, lines, blocks) for field in fields[:3])
    warnings = [
        f"MineLib gives no block size, so {_ASSUMED_SIZE:g} is assumed along each axis unless "
        "model.grid.size is set. The pits do not depend on it."
    ]
    rises = np.sign(iz.astype(np.int32)[arcs[:, 1]] - iz.astype(np.int32)[arcs[:, 0]])
    if abs(upward := rises.sum(dtype=np.int64)) < len(arcs):
        _refuse_cycles(arcs, arc_lines, prec)
    if upward < 0:
        iz = iz.max() - iz
        warnings.append(f"By the precedence, z counts down in {blocks.name}. It is turned to rise.")
    return RawTable(
        blocks,
        ("ix", "iy", "iz", "value", *(f"field {n}" for n in range(5, len(fields) + 2))),
        (ix, iy, iz, values, *fields[3:]),
        lines,
        faults,
        GridSettings(size=(_ASSUMED_SIZE,) * 3, first_index=0),
        arcs,
        tuple(warnings),
    )


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def _find(path: Path, suffix: str) -> Path | None:
    plain = _unpacked(path)
    if plain.suffix.lower() == suffix or not path.exists():
        return path
    names = (plain.stem + ending for ending in (suffix, suffix.upper(), f"{suffix}.gz"))
    return next((found for found in map(plain.with_name, names) if found.exists()), None)


def _beside(path: Path, suffix: str) -> Path:
    if found := _find(path, suffix):
        return found
    raise InputError(
        f"{_unpacked(path).stem}{suffix} is not beside this file.",
        "A MineLib model is three files of one name: put its .upit, .blocks and .prec together.",
        file=path,
    )


class _Rows(NamedTuple):
    """Lines that hold something: their numbers, how many fields each has, and all the fields."""

    file: Path
    lines: Ints
    widths: Ints
    fields: Any

    def error(self, row: int, cause: str) -> InputError:
        return InputError(cause, _COPY_AGAIN, file=self.file, line=int(self.lines[row]))

    def columns(self, width: int) -> list[Any]:
        if (odd := np.flatnonzero(self.widths != width)).size:
            raise self.error(odd[0], f"The line has {self.widths[odd[0]]} fields, not {width}.")
        return [self.fields[column::width] for column in range(width)]

    def numbers(self, fields: Any, widths: Ints | int = 1) -> Floats:
        """`fields` are `widths` from each row."""
        try:
            found = number_parsing.as_floats(fields.cast(pa.float64()))
            faults = np.flatnonzero(~np.isfinite(found)).tolist()
        except pa.ArrowInvalid:
            plain = pc.match_substring_regex(fields, number_parsing.PLAIN_NUMBER)
            faults = [pc.index(plain, False).as_py()]
        if faults:
            cause = f'"{fields[faults[0]].as_py():.40}" is not a number.'
            raise self.error(self.row_of(faults[0], widths), cause)
        return found

    def blocks(self, found: Floats, count: int, widths: Ints | int = 1) -> Ints:
        if (odd := np.flatnonzero((found < 0) | (found >= count) | (found % 1 != 0))).size:
            cause = f"There is no block {found[odd[0]]:.12g}: they run from 0 to {count - 1}."
            raise self.error(self.row_of(odd[0], widths), cause)
        return found.astype(np.int32)

    def row_of(self, field: int, widths: Ints | int) -> int:
        ends = np.cumsum(np.broadcast_to(widths, len(self.lines)))
        return int(np.searchsorted(ends, field, side="right"))


def _text(path: Path, progress: Progress) -> bytes:
    progress.report(f"Reading {path.name}")
    text, _ = read_text(path, progress)
    needed = _MEMORY_PER_TEXT_BYTE * len(text)
    require_memory(needed, "Reading the file", "Close other programs.", file=path)
    # The format lets a colon part fields as a space does.
    return re.sub(rb"%[^\n]*", b"", text).replace(b":", b" ")


def _rows(text: bytes, path: Path, progress: Progress, start: int = 0) -> Iterator[_Rows]:
    line = 1 + text.count(b"\n", 0, start)
    while start < len(text):
        progress.report(f"Reading {path.name}", start / len(text))
        end = text.find(b"\n", start + _CHUNK_BYTES) + 1 or len(text)
        lines = pc.split_pattern(pa.array([text[start:end].decode(errors="replace")]), "\n")
        lines = pc.utf8_trim_whitespace(lines.flatten())
        used = pc.indices_nonzero(pc.binary_length(lines))
        split = pc.utf8_split_whitespace(lines.take(used))
        if len(used):
            widths = pc.list_value_length(split).to_numpy()
            fields = pa.chunked_array([split.flatten()])
            yield _Rows(path, line + used.to_numpy().astype(np.int64), widths, fields)
        line, start = line + len(lines) - 1, end


def _in_order(blocks: list[Ints], lines: list[Ints], count: int, path: Path) -> tuple[Ints, Ints]:
    """Each block's row and line. Every block must have one line."""
    block, line = (np.concatenate([np.empty(0, np.int64), *parts]) for parts in (blocks, lines))
    order = np.argsort(block, kind="stable")
    if (twice := np.flatnonzero(np.diff(block[order]) == 0)).size:
        first, second = order[twice[0] : twice[0] + 2]
        cause = f"Block {block[first]} is also on line {line[first]}."
        raise InputError(cause, "Keep one of the lines.", file=path, line=int(line[second]))
    if len(block) < count:
        gap = int(np.count_nonzero(block[order] == np.arange(len(block))))
        raise InputError(
            f"Block {gap} has no line: the file has {len(block):,} of the {count:,} blocks.",
            "Add the line, or copy the file again if it was cut short.",
            file=path,
            line=int(line[order[min(gap, len(block) - 1)]]) if len(block) else None,
        )
    return order, line[order]


def _values(path: Path, progress: Progress) -> Floats:
    text = re.sub(rb"(?im)^[ \t]*EOF\s*\Z", b"", _text(path, progress))
    objective = re.search(rb"(?im)^[ \t]*OBJECTIVE[_ ]FUNCTION", text)
    head = text[: objective.start()] if objective else b""
    stated = re.search(rb"(?im)^[ \t]*NBLOCKS[ \t]*([1-9]\d{0,8})[ \t]*$", head)
    if not objective or not stated:
        raise InputError(
            f"The line {'NBLOCKS: with a count' if objective else 'OBJECTIVE_FUNCTION:'} "
            "is missing.",
            "A .upit file has NAME:, TYPE: UPIT, NBLOCKS: and OBJECTIVE_FUNCTION:, and then a "
            "block's number and value on each line.",
            file=path,
        )
    count, blocks, lines, values = int(stated[1]), [], [], []
    for rows in _rows(text, path, progress, objective.end()):
        block, value = map(rows.numbers, rows.columns(2))
        blocks.append(rows.blocks(block, count))
        lines.append(rows.lines)
        values.append(value)
    order, _ = _in_order(blocks, lines, count, path)
    return np.concatenate(values)[order]


def _blocks(
    path: Path, count: int, progress: Progress
) -> tuple[Ints, list[AnyArray], dict[int, tuple[int, str]]]:
    """Each block's line, its fields from x on, and the faults of those that are text."""
    blocks, lines, coordinates, others, width = [], [], [], [], 0
    for rows in _rows(_text(path, progress), path, progress):
        width = width or max(int(np.bincount(rows.widths).argmax()), 4)
        columns = rows.columns(width)
        blocks.append(rows.blocks(rows.numbers(columns[0]), count))
        lines.append(rows.lines)
        coordinates.append([rows.numbers(column) for column in columns[1:4]])
        others.append([column.combine_chunks() for column in columns[4:]])
    order, line = _in_order(blocks, lines, count, path)
    axes = [np.concatenate(parts)[order] for parts in zip(*coordinates, strict=True)]
    texts = [pa.chunked_array(parts).take(order) for parts in zip(*others, strict=True)]
    further, faults = number_parsing.typed_columns(texts, ".", None, progress)
    return line, [*axes, *further], {4 + position: fault for position, fault in faults.items()}


def _indices(coordinates: Floats, lines: Ints, path: Path) -> Floats:
    """From 0. MineLib's own positions are indices already, but other writers give centres."""
    if (far := np.flatnonzero(np.abs(coordinates) > _MOST_INDEX / 2)).size:
        cause = f"{coordinates[far[0]]:g} is too far away for a block's place."
        raise InputError(cause, "Mend the line.", file=path, line=int(lines[far[0]]))
    gaps = np.diff(np.unique(coordinates))
    usual = np.quantile(gaps, 0.5, method="lower") if len(gaps) else 1.0
    for step in (max(usual, 1e-3), 1.0):
        steps = (coordinates - np.quantile(coordinates, 0.5, method="lower")) / step
        off_grid = np.flatnonzero(np.abs(steps - np.rint(steps)) > 0.01)
        if not off_grid.size and np.ptp(steps) < _MOST_INDEX:
            return np.asarray(np.rint(steps) - np.rint(steps).min())
    row = off_grid[0]
    cause = f"{coordinates[row]:g} is off the grid of the other blocks."
    raise InputError(cause, "Give x, y and z as whole indices.", file=path, line=int(lines[row]))


def _arcs(path: Path, count: int, progress: Progress) -> tuple[Ints, Ints]:
    """Rows of a block and a block that it needs, and each block's line."""
    blocks, lines, arcs = [], [], []
    for rows in _rows(_text(path, progress), path, progress):
        found = rows.numbers(rows.fields, rows.widths)
        firsts, listed = np.cumsum(rows.widths) - rows.widths, rows.widths - 2
        if (short := np.flatnonzero(listed < 0)).size:
            raise rows.error(short[0], "The line has a block, but no count of those it needs.")
        if (odd := np.flatnonzero(found[firsts + 1] != listed)).size:
            stated, row = found[firsts[odd[0]] + 1], odd[0]
            raise rows.error(row, f"The line counts {stated:g} blocks, and lists {listed[row]}.")
        blocks.append(rows.blocks(found[firsts], count))
        lines.append(rows.lines)
        needed = rows.blocks(np.delete(found, np.r_[firsts, firsts + 1]), count, listed)
        arcs.append(np.column_stack([np.repeat(blocks[-1], listed), needed]))
    _, line = _in_order(blocks, lines, count, path)
    return np.concatenate(arcs), line


def _refuse_cycles(arcs: Ints, lines: Ints, path: Path) -> None:
    from scipy.sparse import csgraph, csr_array  # Slow to import, and seldom needed.

    graph = csr_array((np.ones(len(arcs), bool), tuple(arcs.T)), shape=(len(lines),) * 2)
    _, group = csgraph.connected_components(graph, connection="strong")
    if (circular := np.flatnonzero(group[arcs[:, 0]] == group[arcs[:, 1]])).size:
        block, needed = arcs[circular[0]]
        what = "itself" if block == needed else f"block {needed}, which in turn needs it"
        raise InputError(
            f"Block {block} needs {what}, so it can never be mined.",
            "Remove one of the arcs of this cycle.",
            file=path,
            line=int(lines[block]),
        )
