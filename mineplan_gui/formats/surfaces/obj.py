"""A Wavefront OBJ file: numbered vertices, and the faces, lines and points that use them."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.formats.surfaces import meshes
from mineplan_gui.formats.surfaces.drawing import Drawing, unit_named
from mineplan_gui.formats.surfaces.text_rows import NamedRuns, Rows, cut_short, rows_of, text_of
from mineplan_gui.progress import Progress

_FEWEST_CORNERS = {"f": 3, "l": 2, "p": 1}
_MOST_CORNERS = 10_000
_UNREAD = {"surf": "free-form surface", "curv": "free-form curve", "call": "included file"}
_WITHOUT_SHAPE = (
    *("vt", "vn", "vp", "vc", "o", "g", "s", "mg", "usemtl", "mtllib", "usemap", "maplib", "lod"),
    *("bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj", "ctech", "stech", "cstype"),
    *("deg", "bmat", "step", "curv2", "parm", "trim", "hole", "scrv", "sp", "end", "con"),
)
_KEYWORDS = ("v", *_FEWEST_CORNERS, *_UNREAD, *_WITHOUT_SHAPE)
_UNIT = re.compile(rb"(?im)^#.{0,80}?(?:units? *[:=]|north and up, in) *(.{1,20})$")


def read_obj(content: bytes, path: Path, progress: Progress) -> Drawing:
    text = text_of(content, path)
    vertices: list[Floats] = [np.empty((0, 3))]
    total, skipped = 0, Counter[str]()
    # By keyword: the vertices that its rows name, end to end, and how many each names.
    named = {keyword: [np.empty(0, int)] for keyword in _FEWEST_CORNERS}
    counts = {keyword: [np.empty(0, int)] for keyword in _FEWEST_CORNERS}
    objects, groups = NamedRuns(), NamedRuns()
    for rows in rows_of(_statements(text), path, progress.part(0.0, 0.8)):
        kinds = rows.kinds(_KEYWORDS)
        if (kinds < 0).any():
            raise rows.word_error(rows.starts[kinds.argmin()], "begins no line of an OBJ file")
        so_far = total + np.cumsum(kinds == 0)
        vertices.append(rows[kinds == 0].columns(1, 3))
        total = int(so_far[-1])
        for keyword in _FEWEST_CORNERS:
            is_kind = kinds == _KEYWORDS.index(keyword)
            named[keyword].append(_named(rows[is_kind], keyword, so_far[is_kind]))
            counts[keyword].append(rows.counts[is_kind] - 1)
        fans = (kinds == _KEYWORDS.index("f")) * (rows.counts - 3)
        objects.add(rows, kinds == _KEYWORDS.index("o"), fans)
        groups.add(rows, kinds == _KEYWORDS.index("g"), fans)
        for keyword, name in _UNREAD.items():
            skipped[name] += int(np.count_nonzero(kinds == _KEYWORDS.index(keyword)))

    cloud = np.concatenate(vertices)
    faces, lines, points = (meshes.corners_at(cloud, np.concatenate(named[k]), path) for k in "flp")
    warnings = cut_short(text, path)
    if len(cloud) and not (len(faces) or len(lines) or len(points) or skipped.total()):
        points = cloud
        warnings += (f"{path.name} has no faces, so its vertices were read as points.",)
    unit = _UNIT.search(text, 0, 4096)
    triangles = _triangles(faces, np.concatenate(counts["f"]), progress.part(0.8, 1.0))
    # Some programs part a file by its objects, others by its groups.
    parts = max(objects.parts, groups.parts, key=lambda each: len(each.keys() - {""}))
    return Drawing(
        points,
        tuple(np.split(lines, np.concatenate(counts["l"]).cumsum())[:-1]),
        triangles,
        +skipped,
        unit_named(unit[1].decode(errors="replace")) if unit else None,
        warnings,
        parts=parts,
    )


def _statements(text: bytes) -> bytes:
    """Without comments, and each on one line. Every other line keeps its number."""

    def joined(found: re.Match[bytes]) -> bytes:
        return found[0].replace(b"\\\n", b" ") + b"\n" * found[0].count(b"\n")

    text = re.sub(rb"#.*", b"", text) if b"#" in text else text
    return re.sub(rb"\\\n(?:.*\\\n)*+.*", joined, text)


def _named(rows: Rows, keyword: str, vertices_above: Ints) -> Ints:
    """Counted from 0. The file counts from 1, or back from the row by a negative number."""
    if (is_short := rows.counts <= _FEWEST_CORNERS[keyword]).any():
        raise rows[is_short].error("The line names too few vertices, or is cut short.")
    if keyword == "f" and (is_long := rows.counts > _MOST_CORNERS + 1).any():
        cause = f"The face has more than the limit of {_MOST_CORNERS:,} corners."
        raise rows[is_long].error(cause, "Export the surface as triangles.")
    places = rows.places(1)
    numbers = rows.numbers(places, until="/")
    is_whole = (numbers == numbers.round()) & (numbers != 0) & (np.abs(numbers) < meshes.HUGE)
    if not is_whole.all():
        raise rows.word_error(places[is_whole.argmin()], "is not a vertex's number")
    back = numbers + np.repeat(vertices_above, rows.counts - 1)
    return np.where(numbers < 0, back, numbers - 1).astype(int)


def _triangles(corners: Floats, counts: Ints, progress: Progress) -> Floats:
    """Each face as a fan from its first corner, unless that would reach outside it in plan."""
    if (counts == 3).all():
        return corners.reshape(-1, 3, 3)
    starts, face = counts.cumsum() - counts, np.repeat(np.arange(len(counts)), counts - 2)
    second = np.arange(len(face)) + 2 * face + 1
    fans: Floats = corners[np.column_stack([starts[face], second, second + 1])]
    a, b = fans[:, 1, :2] - fans[:, 0, :2], fans[:, 2, :2] - fans[:, 0, :2]
    turns = a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
    is_hollow = (np.bincount(face, turns > 1e-9) > 0) & (np.bincount(face, turns < -1e-9) > 0)
    for done, hollow in enumerate(hollows := np.flatnonzero(is_hollow)):
        progress.report("Triangulating the faces", done / len(hollows))
        ears = _ears(corners[starts[hollow] : starts[hollow] + counts[hollow]])
        # Each face keeps its own rows. Corners in a line give fewer ears, and those are repeated.
        first, count = starts[hollow] - 2 * hollow, counts[hollow] - 2
        fans[first : first + count] = (
            np.resize(ears, (count, 3, 3)) if len(ears) else fans[first, 0]
        )
    return fans


def _ears(face: Floats) -> Floats:
    from ezdxf.math.triangulation import mapbox_earcut_2d  # Slow to import.

    heights = {(x, y): z for x, y, z in face.tolist()}
    ears = mapbox_earcut_2d(face[:, :2].tolist())
    return np.reshape([(p.x, p.y, heights[p.x, p.y]) for ear in ears for p in ear], (-1, 3, 3))
