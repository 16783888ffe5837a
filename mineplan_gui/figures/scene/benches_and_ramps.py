"""The meshes of a designed pit: faces, berms and floors, the ramp, and the strings."""

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.figures import palette
from mineplan_gui.figures.scene.coloured_mesh import Mesh, line_mesh, surface_mesh
from mineplan_gui.figures.scene.landform import Excavation, segments
from mineplan_gui.geometry.pit_design.designed_pit import Part
from mineplan_gui.model.grid import Grid

_PALER = 0.45


def level_colour(face: AnyArray) -> AnyArray:
    """Of berms and floors, beside faces of this colour."""
    paler: AnyArray = (face + _PALER * (255 - face)).astype(np.uint8)
    return paler


def benches(name: str, dug: Excavation, colour: AnyArray, cells: Ints) -> Mesh:
    """All but the ramp."""
    assert dug.design is not None
    parts = dug.design.parts
    by_part = np.tile(level_colour(colour), (len(Part), 1))
    by_part[Part.FACE], by_part[Part.GROUND] = colour, palette.rgb(palette.GROUND)
    kept = parts != Part.RAMP
    return surface_mesh(name, dug.pit.only(kept), by_part[parts[kept].repeat(3)], cells)


def ramp_and_strings(name: str, dug: Excavation, grid: Grid, cells: Ints) -> list[Mesh]:
    design, ink = dug.design, palette.rgb(palette.STRING)
    assert design is not None
    road = dug.pit.only(design.parts == Part.RAMP)
    return [
        surface_mesh(f"{name} ramp", road, palette.rgb(palette.HAUL_ROAD), cells),
        line_mesh(f"{name} crests", segments(design.crests, grid), ink, 0.9),
        line_mesh(f"{name} toes", segments(design.toes, grid), palette.rgb(palette.TOE), 0.6),
        line_mesh(f"{name} ramp edges", segments(design.ramp_edges, grid), ink, 0.9),
    ]
