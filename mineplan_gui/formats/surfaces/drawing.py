"""The geometry that the reader of any surface format gives."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.units import METRES, length_unit_named

# What file dialogs offer. A reader goes by a file's content.
SURFACE_SUFFIXES = (".dxf", ".str", ".dtm", ".00t", ".asc", ".obj", ".stl", ".omf")


class Unit(NamedTuple):
    """A unit of length that a file may state."""

    name: str
    metres: float


UNITS = {
    "m": Unit("metres", 1.0),
    "ft": Unit("feet", METRES["ft"]),
    "mm": Unit("millimetres", 0.001),
    "cm": Unit("centimetres", 0.01),
    "dm": Unit("decimetres", 0.1),
    "km": Unit("kilometres", 1000.0),
    "in": Unit("inches", METRES["ft"] / 12),
    "yd": Unit("yards", METRES["ft"] * 3),
    "mi": Unit("miles", METRES["ft"] * 5280),
}


def unit_named(words: str) -> str | None:
    """Which of `UNITS` a file's own words mean.

    >>> unit_named("Millimeters"), unit_named("US survey feet"), unit_named("chains")
    ('mm', 'ft', None)
    """
    word = words.strip().lower().replace("meter", "metre")
    named = (key for key, unit in UNITS.items() if word in (key, unit.name, unit.name[:-1]))
    return length_unit_named(words) or next(named, None)


class Area(NamedTuple):
    """A filled area, such as a hatch. With `has_holes`, a loop within another is left bare.

    Without `has_islands`, CAD leaves bare a loop within a hole too.
    """

    kind: str
    loops: tuple[Floats, ...]
    has_holes: bool = True
    has_islands: bool = True


@dataclass(frozen=True, eq=False)
class Drawing:
    """The points, lines and faces of a file, in world coordinates.

    `points` and each of `lines` have rows of (x, y, z), and a closed line ends with its first
    vertex again. `triangles` is [triangle, corner, xyz]. `skipped` counts, by kind, what else the
    file holds. `unit` is the one of `UNITS` that it states, and `warnings` tell what was assumed.

    `areas` are those of the skipped that mark ground in plan, though they make no surface. `aside`
    counts what else is not in the geometry: empty entities, those on a paper layout, the widths of
    lines. `first_lines` tell where in a text file a kind is first met.

    `parts` has the rows of `triangles` in each layer or object, by its name. `gap_rims` are the
    nodes of a grid that lie beside its gaps. `is_unit_firm` if the writer chose the unit, which in
    CAD a template often does.
    """

    points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    lines: tuple[Floats, ...] = ()
    triangles: Floats = field(default_factory=lambda: np.empty((0, 3, 3)))
    skipped: Mapping[str, int] = field(default_factory=dict)
    unit: str | None = None
    warnings: tuple[str, ...] = ()
    areas: tuple[Area, ...] = ()
    aside: Mapping[str, int] = field(default_factory=dict)
    first_lines: Mapping[str, int | None] = field(default_factory=dict)
    parts: Mapping[str, Ints] = field(default_factory=dict)
    gap_rims: Floats = field(default_factory=lambda: np.empty((0, 3)))
    is_unit_firm: bool = False


def parts_in_turn(names: Iterable[str], counts: Iterable[int]) -> dict[str, Ints]:
    """A drawing's `parts`, from the name and length of each run of triangles.

    >>> parts_in_turn(["wall", "floor", "none", "wall"], [2, 1, 0, 1])
    {'wall': array([0, 1, 3]), 'floor': array([2])}
    """
    runs: dict[str, list[range]] = {}
    start = 0
    for name, count in zip(names, counts, strict=True):
        if count:
            runs.setdefault(name, []).append(range(start, start := start + count))
    return {
        name.encode(errors="replace").decode(): np.fromiter(chain(*rows), np.int64)
        for name, rows in runs.items()
    }
