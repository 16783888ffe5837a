"""An STL file, text or binary: triangles, each with its own corners."""

from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces import meshes
from mineplan_gui.formats.surfaces.drawing import Drawing
from mineplan_gui.formats.surfaces.meshes import EXPORT_AGAIN
from mineplan_gui.formats.surfaces.text_rows import NamedRuns, rows_of, text_of
from mineplan_gui.progress import Progress

_HEADER = 84
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_COARSE = 0.1
_FACET = ("facet", "outer", "vertex", "vertex", "vertex", "endloop", "endfacet")
_KEYWORDS = (*dict.fromkeys(_FACET), "solid", "endsolid", "color")


def read_binary_stl(content: bytes, path: Path, progress: Progress) -> Drawing:
    stated = int.from_bytes(content[_HEADER - 4 : _HEADER], "little")
    count, spare = divmod(len(content) - _HEADER, _RECORD.itemsize)
    # Programs that write as they go may leave the count at 0.
    if count < 1 or (count != stated and (stated or spare)):
        cause = f"The STL file counts {stated:,} triangles, and has room for {max(count, 0):,}."
        raise InputError(cause, EXPORT_AGAIN, file=path)
    meshes.require_room(count, path)
    with np.errstate(invalid="ignore"):
        triangles = np.frombuffer(content, _RECORD, count, _HEADER)["corners"].astype(float)
    progress.check()
    meshes.check_coordinates(triangles, path)
    step = np.spacing(np.float32(max(triangles.max(), -triangles.min())))
    warning = (
        f"{path.name} is a binary STL file, which rounds coordinates as large as its own to the "
        f"nearest {step:g}. Export it as text STL or as OBJ to keep them whole."
    )
    return Drawing(triangles=triangles, warnings=(warning,) if step > _COARSE else ())


def read_text_stl(content: bytes, path: Path, progress: Progress) -> Drawing:
    order = np.array([_KEYWORDS.index(word) for word in _FACET])
    corners: list[Floats] = [np.empty((0, 3))]
    done, has_end, solids = 0, False, NamedRuns()
    for rows in rows_of(text_of(content, path), path, progress):
        kinds = rows.kinds(_KEYWORDS)
        has_end = kinds[-1] == _KEYWORDS.index("endsolid")
        solids.add(rows, kinds == _KEYWORDS.index("solid"), kinds == _KEYWORDS.index("endfacet"))
        in_facet = kinds <= order.max()
        facets, kinds = rows[in_facet], kinds[in_facet]
        due = order[(done + np.arange(len(kinds))) % len(order)]
        if (is_wrong := kinds != due).any():
            keyword = _KEYWORDS[due[is_wrong][0]]
            raise facets[is_wrong].error(f'The line should begin with "{keyword}".')
        corners.append(facets[kinds == _KEYWORDS.index("vertex")].columns(1, 3))
        done += len(kinds)
    if not has_end or done % len(order):
        raise InputError('The STL file is cut short before "endsolid".', EXPORT_AGAIN, file=path)
    return Drawing(triangles=np.concatenate(corners).reshape(-1, 3, 3), parts=solids.parts)
