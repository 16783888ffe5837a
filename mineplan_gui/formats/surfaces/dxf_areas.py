"""The loops of the DXF entities that fill an area."""

import math
from typing import Any

import numpy as np
from ezdxf.lldxf import const
from ezdxf.math import NULLVEC
from ezdxf.path import Path as Curve
from ezdxf.path import from_hatch_boundary_path, make_path

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.surfaces.drawing import Area
from mineplan_gui.formats.surfaces.meshes import HUGE

AREAS = {"HATCH", "MPOLYGON", "SOLID", "TRACE", "WIPEOUT"}
_FEWEST_CHORDS, _MOST_CHORDS = 16, 128  # to each of a curve's pieces
_CHORD_GAP = 0.1


def area_of(entity: Any, stated_loops: int) -> Area:
    """One of `AREAS`, as ezdxf has loaded it. Raises ValueError if a loop is lost or damaged."""
    kind, loops = entity.dxftype(), _loops(entity, stated_loops)
    if not loops or not all(map(len, loops)):
        raise ValueError
    style = entity.dxf.hatch_style if kind == "HATCH" else const.HATCH_STYLE_NESTED
    has_holes = style != const.HATCH_STYLE_IGNORE
    return Area(kind, tuple(loops), has_holes, style != const.HATCH_STYLE_OUTERMOST)


def _loops(entity: Any, stated_count: int) -> list[Floats]:
    if entity.dxftype() not in ("HATCH", "MPOLYGON"):
        return [vertices_of(make_path(entity))]
    if len(entity.paths) < stated_count:
        raise ValueError
    offset = entity.dxf.offset_vector if entity.dxftype() == "MPOLYGON" else NULLVEC
    loops = []
    for boundary in entity.paths:
        # The gap that is left round a label is protected ground all the same.
        if not boundary.path_type_flags & const.BOUNDARY_PATH_TEXTBOX:
            curve = from_hatch_boundary_path(boundary, entity.ocs(), entity.dxf.elevation.z, offset)
            loops += [vertices_of(each) for each in list(curve.sub_paths()) or [curve]]
    return loops


def vertices_of(curve: Curve) -> Floats:
    """Chords cut inside a curve, so a large one gets more of them."""
    corners = np.array([point.xyz for point in curve.control_vertices()]).reshape(-1, 3)
    if not (np.abs(corners) < HUGE).all():
        raise ValueError
    bend = np.linalg.norm(np.diff(corners, 2, axis=0), axis=1).max(initial=0.0)
    # A cubic's n chords stray from it by at most 3/4 of that second difference over n squared.
    chords = np.clip(np.sqrt(0.75 * bend / _CHORD_GAP), _FEWEST_CHORDS, _MOST_CHORDS)
    points = np.array([point.xyz for point in curve.approximate(math.ceil(chords))])
    if len(points) and curve.is_closed:
        points[-1] = points[0]
    return points
