"""What the 3D view is given to draw."""

from dataclasses import dataclass, field

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.figures.scene.daylight import shaded
from mineplan_gui.geometry.sheets import Sheet


@dataclass(frozen=True, eq=False)
class Mesh:
    """Coloured quads, lines or dots, by their `corners`; or a surface, if it has `triangles`.

    Quads, lines and dots have their own points in turn, and a colour each; a surface has a colour
    at each point. A click picks one of `cells`, which has an entry for each quad, or for each of
    the grid's columns under a surface; with none, it picks the block at that place.

    A surface's `drape` is a picture [y, x, RGB] that tints it from above and covers `drape_box`:
    the least x and y, then the greatest. `contours` is the darkness of its mid-bench lines, to 1.
    """

    name: str
    points: Floats
    colours: AnyArray
    cells: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    opacity: float = 1.0
    two_sided: bool = False
    corners: int = 4
    triangles: Ints | None = None
    drape: AnyArray | None = None
    drape_box: tuple[float, ...] = ()
    contours: float = 0.0
    line_points: float = 2.0
    widest_scale: float = 0.0  # if given, it is left out when a point spans a greater length
    is_whole: bool = False  # the cutting plane has yet to trim it

    @property
    def is_empty(self) -> bool:
        return not len(self.points if self.triangles is None else self.triangles)


def line_mesh(name: str, ends: Floats, colour: AnyArray, line_points: float) -> Mesh:
    """From [segment, end, xyz]."""
    points, colours = ends.reshape(-1, 3).astype(np.float32), np.tile(colour, (len(ends), 1))
    return Mesh(name, points, colours, corners=2, line_points=line_points, is_whole=True)


def surface_mesh(
    name: str, sheet: Sheet, colours: AnyArray, cells: Ints, contours: float = 0.0
) -> Mesh:
    """From a sheet of x, y, z and brightness, in one colour or one for each point."""
    return Mesh(
        name,
        np.ascontiguousarray(sheet.values[:, :3]),
        shaded(colours, sheet.values[:, 3]),
        cells,
        corners=3,
        triangles=sheet.triangles,
        contours=contours,
        is_whole=True,
    )
