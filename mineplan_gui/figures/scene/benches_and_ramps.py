"""The meshes of a designed pit: faces, berms and floors, the ramp, and the strings."""

from dataclasses import replace

import numpy as np

from mineplan_gui.arrays import AnyArray, Ints
from mineplan_gui.figures import palette
from mineplan_gui.figures.scene.coloured_mesh import Mesh, line_mesh, surface_mesh
from mineplan_gui.figures.scene.landform import Excavation, segments
from mineplan_gui.geometry.pit_design.designed_pit import Part
from mineplan_gui.model.grid import Grid

_PALER = 0.55
_CREST_POINTS, _TOE_POINTS = 4.5, 9.0  # the least that a bench must span


def _level_colour(face: AnyArray) -> AnyArray:
    """Of berms and floors, beside faces of this colour."""
    paler: AnyArray = (face + _PALER * (255 - face)).astype(np.uint8)
    return paler


def benches(name: str, dug: Excavation, colour: AnyArray, cells: Ints) -> Mesh:
    """All but the ramp."""
    assert dug.design is not None
    parts = dug.design.parts
    by_part = np.tile(_level_colour(colour), (len(Part), 1))
    by_part[Part.FACE], by_part[Part.GROUND] = colour, palette.rgb(palette.GROUND)
    kept = parts != Part.RAMP
    return surface_mesh(name, dug.pit.only(kept), by_part[parts[kept].repeat(3)], cells)


def ramp_and_strings(
    name: str, dug: Excavation, face: AnyArray, grid: Grid, cells: Ints
) -> list[Mesh]:
    """Strings are a dark shade of the face, since a wall seen edge on shows little else."""
    design, ink = dug.design, (face * 0.42).astype(np.uint8)
    assert design is not None
    road = dug.pit.only(design.parts == Part.RAMP)
    crests = line_mesh(f"{name} crests", segments(design.crests, grid), ink, 0.8)
    toes = line_mesh(
        f"{name} toes", segments(design.toes, grid), (face * 0.6).astype(np.uint8), 0.5
    )
    # From afar the strings would run together and blacken the wall.
    rises = np.diff(np.unique(design.toes.points[:, 2].round(2)))
    bench = float(np.median(rises)) if len(rises) else 0.0
    return [
        surface_mesh(f"{name} ramp", road, palette.rgb(palette.HAUL_ROAD), cells),
        replace(crests, widest_scale=bench / _CREST_POINTS),
        replace(toes, widest_scale=bench / _TOE_POINTS),
        line_mesh(f"{name} ramp edges", segments(design.ramp_edges, grid), ink, 0.8),
    ]


def key(face: str | None) -> tuple[tuple[str, str], ...]:
    """Labels and colours. Faces and berms have none of their own under another colouring."""
    ramp = (("Ramp", palette.HAUL_ROAD),)
    if face is None:
        return ramp
    berm = palette.hex_colour(_level_colour(palette.rgb(face)))
    return ("Face", face), ("Berm", berm), *ramp
