"""A design's surfaces as OBJ or STL."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.exports import suffix_among
from mineplan_gui.geometry.pit_surface import Surface, design_surfaces
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

KINDS = {".obj": "Wavefront OBJ", ".stl": "STL"}


def write_surfaces(result: Result, design_name: DesignName, path: Path, progress: Progress) -> None:
    """An object for each phase and one for the ultimate pit. The suffix is one of `KINDS`."""
    is_obj = suffix_among(KINDS, path) == ".obj"
    surfaces = design_surfaces(
        result.model, result.designs[design_name].phase, design_name, progress.part(0.0, 0.6)
    )
    points_so_far = 0
    with replacing(path) as stream:
        if is_obj:
            stream.write(f"# East, north and up, in {result.model.grid.unit}\n".encode())
        elif not surfaces:
            stream.write(b"solid no_pit\nendsolid no_pit\n")
        for done, surface in enumerate(surfaces):
            progress.report("Writing the surfaces", 0.6 + 0.4 * done / len(surfaces))
            for text in _obj(surface, points_so_far) if is_obj else _stl(surface):
                progress.check()
                stream.write(text.encode())
            points_so_far += len(surface.points)
        progress.check()


def _obj(surface: Surface, points_so_far: int) -> Iterator[str]:
    # Some programs part a file by its objects, others by its groups.
    yield f"o {surface.name}\ng {surface.name}\n"
    yield from (f"v {x} {y} {z}\n" for x, y, z in surface.points.tolist())
    yield from (f"f {a} {b} {c}\n" for a, b, c in (surface.triangles + points_so_far + 1).tolist())


def _stl(surface: Surface) -> Iterator[str]:
    """As text: binary STL has single precision, which rounds a northing to half a metre."""
    corners = surface.points[surface.triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals = np.round(normals / np.linalg.norm(normals, axis=1, keepdims=True), 6) + 0.0
    vertex = [f"vertex {x} {y} {z}\n" for x, y, z in surface.points.tolist()]
    yield f"solid {surface.name}\n"
    for (x, y, z), (a, b, c) in zip(normals.tolist(), surface.triangles.tolist(), strict=True):
        loop = f"outer loop\n{vertex[a]}{vertex[b]}{vertex[c]}endloop\n"
        yield f"facet normal {x} {y} {z}\n{loop}endfacet\n"
    yield f"endsolid {surface.name}\n"
