"""A Surpac string file, text or binary, as third parties describe it.

A title and an axis are followed by records: a string's number, y, x, z and descriptions. A record
numbered 0 ends a segment, and END, in such a record or alone, ends the file.
"""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.formats.surfaces.meshes import EXPORT_AGAIN, check_coordinates
from mineplan_gui.formats.surfaces.spot_heights import are_spot_heights
from mineplan_gui.formats.surfaces.text_rows import rows_of, text_of
from mineplan_gui.model.phrases import first_few
from mineplan_gui.progress import Progress

POINTS_STRING = 32000  # the highest number, which holds loose points
END = re.compile(rb"(?im)^[ \t]*+(?:0[ \t]*+,[ \t0.,]*+)?END\b[ \t,]*+$")
_BINARY = re.compile(rb"[^\n\0]*+\n[^\n\0]*+\n(?=\0\0)")
# A title, which is any line but a point's, and an axis. Either may be missing.
_HEADER = re.compile(
    rb"\s*+(?:(?![1-9]\d*+ *+(?:, *+[-+]?[\d.]++ *+){3}[,\n]).*+\n)?"
    rb"(?:\s*+0[ \t]*+(?:,(?!.*END).*+)?\n)?"
)
_RECORD = np.dtype([("string", ">i4"), ("yxz", ">f8", 3)])
_PADDING = 5


def read_strings(content: bytes, path: Path, progress: Progress) -> Drawing:
    """Every segment as it is drawn, for any line may be an outline."""
    _, points, counts = _segments(content, path, progress)
    return _drawing(points, counts, counts > 1)


def read_ground_strings(content: bytes, path: Path, progress: Progress) -> Drawing:
    """Segments that seem to be spot heights are not joined."""
    numbers, points, counts = _segments(content, path, progress)
    if not len(points):
        return Drawing()
    is_loose = are_spot_heights(points, counts, numbers == POINTS_STRING, progress)
    warnings = [
        f"{dtm.name} lies beside {path.name}, whose strings were triangulated anew. For the "
        f"surface as it was made, give {dtm.name} as the topography."
        for dtm in files_beside(path, f"{path.stem}.dtm")
    ]
    if len(loose := np.unique(numbers[is_loose & (counts > 1)])):
        listed = first_few(list(map(str, loose)), 10)
        warnings.append(
            f"Segments of {path.name} were read as spot heights, not as lines: "
            f"{np.count_nonzero(is_loose & (counts > 1)):,}, of string {listed}. If they are break "
            "lines, make a DTM and give that."
        )
    return replace(_drawing(points, counts, ~is_loose & (counts > 1)), warnings=tuple(warnings))


def files_beside(path: Path, name: str) -> list[Path]:
    """The other file of this name, if there is one. As on Windows, any letter case will do."""
    alike: list[Path] = []
    with suppress(OSError):
        alike = [f for f in sorted(path.parent.iterdir()) if f.name.casefold() == name.casefold()]
    found = [file for file in alike if file.name == name] or alike[:1]
    return [file for file in found if file != path and file.is_file()]


def _segments(content: bytes, path: Path, progress: Progress) -> tuple[Ints, Floats, Ints]:
    """Each one's string number, all their points end to end, and how many each has."""
    numbers, points = records(content, path, progress)
    segment = np.cumsum(np.diff(numbers, prepend=0) != 0)[numbers != 0]
    _, starts, counts = np.unique(segment, return_index=True, return_counts=True)
    return numbers[numbers != 0][starts], points[numbers != 0], counts


def _drawing(points: Floats, counts: Ints, is_line: Mask) -> Drawing:
    spans = zip(counts.cumsum()[is_line].tolist(), counts[is_line].tolist(), strict=True)
    lines = tuple(points[end - count : end] for end, count in spans)
    return Drawing(points[~np.repeat(is_line, counts)], lines)


def records(content: bytes, path: Path, progress: Progress) -> tuple[Ints, Floats]:
    """Each record's string number, and its x, y and z."""
    if header := _BINARY.match(content):
        starts, _ = binary_records(content, header.end(), path, progress)
        raw = sliding_window_view(np.frombuffer(content, np.uint8), _RECORD.itemsize)[starts]
        found = raw.view(_RECORD)[:, 0]
        numbers, points = found["string"].astype(int), found["yxz"][:, [1, 0, 2]].astype(float)
        check_coordinates(points[numbers != 0], path)
        return numbers, points
    return _text_records(text_of(content, path), path, progress)


def binary_records(content: bytes, at: int, path: Path, progress: Progress) -> tuple[Ints, int]:
    """Where each record starts, and where the last, which says END, ends."""
    # Surpac puts five zeros first. The first string's number begins with two or three more.
    lead = content[at : at + 4096]
    if 3 < (len(lead) - len(lead.lstrip(b"\0"))) % (_RECORD.itemsize + 1) < _RECORD.itemsize:
        at += _PADDING
    starts: list[int] = []
    while (end := content.find(b"\0", at + _RECORD.itemsize)) >= 0 and not content[at]:
        if content[at + _RECORD.itemsize : end].strip() == b"END" and not any(content[at : at + 4]):
            return np.array(starts, int), end + 1
        starts.append(at)
        at = end + 1
        if not len(starts) % 100_000:
            progress.report(f"Reading {path.name}", at / len(content))
    cause = f"The Surpac file is damaged or cut short, at its record {len(starts) + 1:,}."
    raise InputError(cause, EXPORT_AGAIN, file=path)


def _text_records(text: bytes, path: Path, progress: Progress) -> tuple[Ints, Floats]:
    start = header.end() if (header := _HEADER.match(text)) else 0
    if not (end := END.search(text, start)):
        raise InputError(
            "The string file has no END record, so it may be cut short.",
            'Export it again; if it is whole, add the last line "0, 0, 0, 0, END".',
            file=path,
        )
    if more := re.compile(rb"(?m)^[ \t]*+[1-9]").search(text, end.end()):
        line = text.count(b"\n", 0, more.start()) + 1
        remedy = "If files were joined, delete the END and the header between them."
        raise InputError("Points follow the END record.", remedy, file=path, line=line)
    numbers, points = [np.empty(0, int)], [np.empty((0, 3))]
    for rows in rows_of(text[: end.start()], path, progress, start, commas=True):
        strings = rows.columns(0, 1)[:, 0]
        if (is_wrong := (strings != strings.round()) | (strings < 0)).any():
            raise rows.word_error(rows.starts[is_wrong.argmax()], "is not a string's number")
        numbers.append(strings.astype(int))
        points.append(np.zeros((len(strings), 3)))
        points[-1][strings != 0] = rows[strings != 0].columns(1, 3)[:, [1, 0, 2]]
    return np.concatenate(numbers), np.concatenate(points)
