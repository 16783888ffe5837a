"""Knowing a mesh that has y up, as Blender and other graphics programs write it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.formats.surfaces.drawing import Drawing

_CLEARLY = 1.2
_MOST_JUDGED = 100_000
_REMEDY = "Export it again with z up and y to the north (in Blender: Up Axis Z, Forward Axis Y)."


def with_z_up(drawing: Drawing, path: Path) -> Drawing:
    """Refuses a sheet that stands on edge. It is not turned, as which way is north is unknown."""
    triangles = drawing.triangles[:: 1 + len(drawing.triangles) // _MOST_JUDGED]
    points = np.concatenate([drawing.points, triangles.reshape(-1, 3), *drawing.lines])
    if not len(points):
        return drawing
    wide, deep, tall = np.ptp(points, axis=0)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    from_east, from_north, from_above = np.abs(normals).sum(axis=0)
    if len(triangles):
        is_on_edge = deep < tall and from_north > _CLEARLY * max(from_east, from_above)
    else:
        is_on_edge = _CLEARLY * deep < min(wide, tall)
    if not is_on_edge:
        return drawing
    cause = "seems to have y up: it stands on edge, facing north or south."
    # Faces that cancel are a solid's or a closed wall's, which may well be tall and narrow.
    if abs(normals[:, 1].sum()) < from_north / 2:
        warning = f"{path.name} {cause} If so: {_REMEDY[0].lower()}{_REMEDY[1:]}"
        return replace(drawing, warnings=(*drawing.warnings, warning))
    raise InputError(f"The file {cause}", _REMEDY, file=path)
