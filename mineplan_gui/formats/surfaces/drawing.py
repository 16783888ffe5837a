"""The geometry that the reader of any surface format gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.model.units import LengthUnit

# What file dialogs offer. A reader goes by a file's content.
SURFACE_SUFFIXES = (".dxf", ".str", ".dtm", ".00t", ".asc", ".obj", ".stl", ".omf")


class Area(NamedTuple):
    """A filled area, such as a hatch. With `has_holes`, a loop within another is left bare."""

    kind: str
    loops: tuple[Floats, ...]
    has_holes: bool = True


@dataclass(frozen=True, eq=False)
class Drawing:
    """The points, lines and faces of a file, in world coordinates.

    `points` and each of `lines` have rows of (x, y, z), and a closed line ends with its first
    vertex again. `triangles` is [triangle, corner, xyz]. `skipped` counts, by kind, what else the
    file holds. `unit` is the one that the file states, and `warnings` tell what was assumed.

    `areas` are those of the skipped that mark ground in plan, though they make no surface. `aside`
    counts what else is not in the geometry: empty entities, those on a paper layout, the widths of
    lines. `first_lines` tell where in a text file a kind is first met.
    """

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    lines: tuple[Floats, ...] = ()
    triangles: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    skipped: Mapping[str, int] = field(default_factory=dict)
    unit: LengthUnit | None = None
    warnings: tuple[str, ...] = ()
    areas: tuple[Area, ...] = ()
    aside: Mapping[str, int] = field(default_factory=dict)
    first_lines: Mapping[str, int | None] = field(default_factory=dict)
