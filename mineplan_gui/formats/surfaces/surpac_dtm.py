"""A Surpac DTM, text or binary, as third parties describe it.

A line names the string file that holds the points. Any strings of the DTM's own follow, up to an
END, and then objects of triangles: a triangle's number, three points, and three neighbours.
"""

import re
from pathlib import Path, PureWindowsPath

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import open_input, read_all
from mineplan_gui.formats.surfaces import meshes, surpac_strings
from mineplan_gui.formats.surfaces.drawing import Drawing, parts_in_turn
from mineplan_gui.formats.surfaces.meshes import EXPORT_AGAIN
from mineplan_gui.formats.surfaces.text_rows import NamedRuns, rows_of, text_of
from mineplan_gui.progress import Progress

_BINARY = re.compile(rb"[^\n\0]*+\n(?=\0\0)")
_FIRST_OBJECT = re.compile(rb"(?im)^[ \t]*+(OBJECT|TRISOLATION)\b")
_KEYWORDS = ("object", "trisolation", "end", "0")  # Triangles are numbered from 1.
# A binary record is its kind, its numbers, and text that ends in a NUL.
_HEADING = re.compile(rb"(?s)\0\0\0[\x01\x02].{4}[^\0]*+\0")
_TRIANGLES = re.compile(rb"(?s)(?:\0\0\0\x03.{28}\0){1,100000}+|\0\0\0\x03.{28}[^\0]*+\0")
_TRIANGLE = np.dtype([("labels", ">i4", 2), ("points", ">i4", 3), ("neighbours_and_text", "V13")])
_OBJECT = b"\0\0\0\x01"
_Triangles = tuple[Ints, dict[str, Ints]]  # [triangle, corner] counted from 0, and each object's
_LAST = b"\xff" * 4
_SHARP_FOLD = 0.5  # the cosine of 60°
_SLIVER = 0.05  # a width in plan at which rounding may turn a triangle over
_FOLDS_OF_A_SOLID = 0.15  # of its sides, for it may thin to an edge
_SIDES_AT_ONCE = 200_000


def read_dtm(content: bytes, path: Path, progress: Progress) -> Drawing:
    if header := _BINARY.match(content):
        corners, parts = _binary_corners(content, header.end(), path, progress.part(0.0, 0.5))
    else:
        corners, parts = _text_corners(text_of(content, path), path, progress.part(0.0, 0.5))
    if not (files := string_files(content, path)):
        raise InputError(
            f"A DTM keeps its points in a string file, and {path.stem}.str is not beside it.",
            "Copy the string file into the same folder.",
            file=path,
        )
    with open_input(files[0]) as stream:
        strings = read_all(stream, files[0], progress.part(0.5, 0.5))
    numbers, points = surpac_strings.records(strings, files[0], progress.part(0.5, 1.0))
    warnings = tuple(
        f"The points of {path.name} were taken from {files[0].name}, though it names {other.name}."
        for other in files[1:]
    )
    points = _numbered(points, numbers, corners, path, files[0])
    triangles = meshes.corners_at(points, corners, path)
    if _is_folded(triangles, corners, progress):
        warnings += (
            f"Triangles of {path.name} fold back over each other, as they do if "
            f"{files[0].name} was changed after the DTM was made. If it was, the surface is "
            "scrambled: make the DTM again, and copy both files.",
        )
    return Drawing(triangles=triangles, warnings=warnings, parts=parts)


def string_files(head: bytes, path: Path) -> list[Path]:
    """Those that could be the DTM's: its namesake first, as a copied pair keeps the old title."""
    title = head[:1000].partition(b"\n")[0].partition(b",")[0].decode("utf-8-sig", "replace")
    names = f"{path.stem}.str", PureWindowsPath(title.strip()).name
    return list(dict.fromkeys(f for name in names for f in surpac_strings.files_beside(path, name)))


def _numbered(points: Floats, strings: Ints, corners: Ints, path: Path, other: Path) -> Floats:
    """Surpac counts the records that end segments too. Some other programs count only points."""
    if not corners.size or (
        0 <= corners.min() <= corners.max() < len(points) and strings[corners].all()
    ):
        return points
    if np.array_equal(np.unique(corners), np.arange(np.count_nonzero(strings))):
        return np.asarray(points[strings != 0])
    raise InputError(
        f"The triangles use points that {other.name} does not have: one of the two is damaged, "
        "or the strings were changed after the DTM was made.",
        "Make the DTM again, and copy both files.",
        file=path,
    )


def _is_folded(triangles: Floats, corners: Ints, progress: Progress) -> bool:
    """Points taken by the wrong numbers lay triangles back over their neighbours.

    The title's checksum would tell, but how it is reckoned is not published.
    """
    ends, count = np.roll(corners, -1, axis=1), corners.max(initial=0) + 1
    keys = (np.minimum(corners, ends) * count + np.maximum(corners, ends)).ravel()
    order = np.argsort(keys)
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    uses = np.diff(firsts, append=len(keys))
    shared, folds = firsts[uses == 2], 0
    for done in range(0, len(shared), _SIDES_AT_ONCE):
        progress.check()
        some = shared[done : done + _SIDES_AT_ONCE]
        (one, side), (other, its_side) = np.divmod(order[some], 3), np.divmod(order[some + 1], 3)
        start = triangles[one, side]
        hinge = triangles[one, side - 2] - start
        a = np.cross(hinge, triangles[one, side - 1] - start)
        b = np.cross(hinge, triangles[other, its_side - 1] - start)
        length, size_a, size_b = (np.linalg.norm(each, axis=1) for each in (hinge, a, b))
        is_sharp = (a * b).sum(axis=1) > _SHARP_FOLD * size_a * size_b
        overlap = np.minimum(np.abs(a[:, 2]), b[:, 2] * np.sign(a[:, 2]))
        is_twin = corners[one, side - 1] == corners[other, its_side - 1]
        folds += int(np.count_nonzero(is_sharp & (overlap > _SLIVER * length) & ~is_twin))
    return folds > (0 if (uses == 1).any() else _FOLDS_OF_A_SOLID * len(shared))


def _binary_corners(content: bytes, at: int, path: Path, progress: Progress) -> _Triangles:
    _, at = surpac_strings.binary_records(content, at, path, progress.part(0.0, 0.1))
    records, names, starts = bytearray(), [""], [0]
    while not content.startswith(_LAST, at):
        progress.check()
        if found := _TRIANGLES.match(content, at):
            has_text = content[at + _TRIANGLE.itemsize - 1]
            records += found[0][: _TRIANGLE.itemsize] if has_text else found[0]
        elif not (found := _HEADING.match(content, at)):
            done = len(records) // _TRIANGLE.itemsize
            cause = f"The DTM is damaged or cut short, after {done:,} triangles."
            raise InputError(cause, EXPORT_AGAIN, file=path)
        elif content.startswith(_OBJECT, at):
            names.append(str(int.from_bytes(found[0][4:8])))
            starts.append(len(records) // _TRIANGLE.itemsize)
        at = found.end()
    corners = np.asarray(np.frombuffer(records, _TRIANGLE)["points"].astype(int) - 1)
    return corners, parts_in_turn(names, np.diff([*starts, len(corners)]).tolist())


def _text_corners(text: bytes, path: Path, progress: Progress) -> _Triangles:
    first = _FIRST_OBJECT.search(text, text.find(b"\n") + 1)
    corners, objects = [np.empty((0, 3), int)], NamedRuns()
    for rows in rows_of(text, path, progress, first.start() if first else len(text), commas=True):
        kinds = rows.kinds(_KEYWORDS)
        objects.add(rows, kinds == _KEYWORDS.index("object"), kinds < 0)
        numbers = (rows := rows[kinds < 0]).columns(0, 4)
        if (is_wrong := (numbers != numbers.round()).any(axis=1)).any():
            raise rows[is_wrong].error("A triangle's points must be whole numbers.")
        corners.append(numbers[:, 1:].astype(int) - 1)
    if not (first and surpac_strings.END.fullmatch(text.rstrip().rpartition(b"\n")[2])):
        cause = "The DTM has no OBJECT of triangles followed by END, so it may be cut short."
        raise InputError(cause, EXPORT_AGAIN, file=path)
    return np.concatenate(corners), objects.parts
