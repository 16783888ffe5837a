"""A design's surfaces as DXF, with its bench outlines, or as OBJ or STL.

ezdxf writes the drawing's frame. The entities are streamed into it as text, because a pit has too
many to hold as objects, and ezdxf streams only R12, which has neither units nor true colours.
"""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count, pairwise
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.formats.exports import suffix_among
from mineplan_gui.geometry.pit_surface import Surface, bench_outlines, design_surfaces
from mineplan_gui.model.units import LengthUnit
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.progress import Progress

# Red, green and blue for a phase, or with None for the ultimate pit.
LayerColours = Callable[[int | None], tuple[int, ...]]
_UNIT_CODES: dict[LengthUnit, int] = {"m": 6, "ft": 2}
_ENTITIES = "  2\nENTITIES\n"
KINDS = {".obj": "Wavefront OBJ", ".stl": "STL"}


@dataclass(frozen=True, eq=False)
class Lines:
    """A layer of lines, in red, green and blue. A closed line ends with its first point again."""

    name: str
    lines: list[Floats]
    colour: tuple[int, ...]


def write_dxf(
    colours: LayerColours, result: Result, design_name: DesignName, path: Path, progress: Progress
) -> None:
    """A design that mines nothing gives an empty drawing."""
    grid, phase = result.model.grid, result.designs[design_name].phase
    surfaces = design_surfaces(result.model, phase, design_name, progress.part(0.0, 0.4))
    outlines = []
    for name, number, *_ in surfaces:
        if number:
            progress.report("Tracing the benches", 0.4 + 0.2 * number / len(surfaces))
            rings = bench_outlines(phase == number, grid, progress)
            closed = [np.concatenate([ring, ring[:1]]) for ring in rings]
            outlines.append(Lines(f"{name}_benches", closed, colours(number)))
    write_drawing(colours, surfaces, outlines, grid.unit, path, progress.part(0.6, 1.0))


def write_drawing(
    colours: LayerColours,
    surfaces: list[Surface],
    outlines: list[Lines],
    unit: LengthUnit,
    path: Path,
    progress: Progress,
) -> None:
    """As DXF, with a layer for each surface and each set of lines."""
    layers: list[Surface | Lines] = [*surfaces, *outlines]
    before, after, first_handle = _frame(surfaces, outlines, unit, colours)
    handles = count(first_handle)
    with replacing(path) as stream:
        stream.write(before.encode())
        for done, layer in enumerate(layers):
            progress.report("Writing the drawing", done / len(layers))
            for text in _entities(layer, handles):
                progress.check()
                stream.write(text.encode())
        stream.write(after.encode())
        progress.check()


def _frame(
    surfaces: list[Surface], outlines: list[Lines], unit: LengthUnit, colours: LayerColours
) -> tuple[str, str, int]:
    """The text before and after the entities, and the first of the handles kept for them."""
    from ezdxf.filemanagement import new  # Slow to import.

    drawing = new("R2004", units=_UNIT_CODES[unit])
    drawing.header["$MEASUREMENT"] = int(unit == "m")
    layers: list[Surface | Lines] = [*surfaces, *outlines]
    for layer in layers:
        colour = layer.colour if isinstance(layer, Lines) else colours(layer.phase)
        red, green, blue = colour
        drawing.layers.add(layer.name.upper(), color=_nearest_index(colour)).rgb = red, green, blue
    if surfaces:  # The drawing opens on the pit, however far that is from the origin.
        points = np.concatenate([surface.points for surface in surfaces])
        low, high = points.min(axis=0), points.max(axis=0)
        drawing.modelspace().reset_extents(low.tolist(), high.tolist())
        drawing.set_modelspace_vport(1.1 * float(max(high - low)), ((low + high) / 2)[:2].tolist())
    first = int(drawing.entitydb.next_handle(), 16)
    needed = sum(len(surface.triangles) for surface in surfaces)
    needed += sum(len(line) - _is_closed(line) + 2 for each in outlines for line in each.lines)
    drawing.entitydb.handles.reset(f"{first + needed:X}")
    text = io.StringIO()
    drawing.write(text)
    before, after = text.getvalue().split(_ENTITIES)
    return before + _ENTITIES, after, first


def _nearest_index(colour: tuple[int, ...]) -> int:
    """For programs that know only AutoCAD's numbered colours."""
    from ezdxf.colors import aci2rgb

    return min(range(10, 255), key=lambda n: np.square(np.subtract(aci2rgb(n), colour)).sum())


def _entities(layer: Surface | Lines, handles: Iterator[int]) -> Iterator[str]:
    return _faces(layer, handles) if isinstance(layer, Surface) else _polylines(layer, handles)


def _entity(kind: str, handles: Iterator[int], layer: str) -> str:
    return f"0\n{kind}\n5\n{next(handles):X}\n100\nAcDbEntity\n8\n{layer}\n"


def _faces(surface: Surface, handles: Iterator[int]) -> Iterator[str]:
    layer, points = surface.name.upper(), surface.points.tolist()
    first, second, third, fourth = (
        [f"1{n}\n{x}\n2{n}\n{y}\n3{n}\n{z}\n" for x, y, z in points] for n in range(4)
    )
    for a, b, c in surface.triangles.tolist():
        corners = f"{first[a]}{second[b]}{third[c]}{fourth[c]}"
        yield f"{_entity('3DFACE', handles, layer)}100\nAcDbFace\n{corners}"


def _polylines(outlines: Lines, handles: Iterator[int]) -> Iterator[str]:
    """3D polylines: some programs drop the elevation of a 2D one."""
    layer = outlines.name.upper()
    for line in outlines.lines:
        is_closed = _is_closed(line)
        yield _entity("POLYLINE", handles, layer)
        yield f"100\nAcDb3dPolyline\n66\n1\n10\n0.0\n20\n0.0\n30\n0.0\n70\n{8 + is_closed}\n"
        for x, y, z in line[: len(line) - is_closed].tolist():
            yield _entity("VERTEX", handles, layer)
            yield f"100\nAcDbVertex\n100\nAcDb3dPolylineVertex\n10\n{x}\n20\n{y}\n30\n{z}\n70\n32\n"
        yield _entity("SEQEND", handles, layer)


def _is_closed(line: Floats) -> bool:
    return np.array_equal(line[0], line[-1])


def write_surfaces(result: Result, design_name: DesignName, path: Path, progress: Progress) -> None:
    """An object for each phase and one for the ultimate pit. The suffix is one of `KINDS`."""
    is_obj = suffix_among(KINDS, path) == ".obj"
    surfaces = design_surfaces(
        result.model, result.designs[design_name].phase, design_name, progress.part(0.0, 0.6)
    )
    if is_obj:
        write_obj(surfaces, result.model.grid.unit, path, progress.part(0.6, 1.0))
    else:
        heading = "" if surfaces else "solid no_pit\nendsolid no_pit\n"
        _write_objects(heading, list(map(_stl, surfaces)), path, progress.part(0.6, 1.0))


def write_obj(
    objects: Sequence[Surface | Lines],
    unit: LengthUnit,
    path: Path,
    progress: Progress,
    remark: str = "",
) -> None:
    heading = f"# East, north and up, in {unit}\n" + f"# {remark}\n" * bool(remark)
    texts, points_so_far = [], 0
    for each in objects:
        texts.append(_obj(each, points_so_far))
        points_so_far += len(_vertices(each))
    _write_objects(heading, texts, path, progress)


def _write_objects(
    heading: str, objects: Sequence[Iterator[str]], path: Path, progress: Progress
) -> None:
    with replacing(path) as stream:
        stream.write(heading.encode())
        for done, texts in enumerate(objects):
            progress.report("Writing the surfaces", done / len(objects))
            for text in texts:
                progress.check()
                stream.write(text.encode())
        progress.check()


def _vertices(each: Surface | Lines) -> Floats:
    return each.points if isinstance(each, Surface) else np.concatenate(each.lines)


def _obj(each: Surface | Lines, points_so_far: int) -> Iterator[str]:
    # Some programs part a file by its objects, others by its groups.
    yield f"o {each.name}\ng {each.name}\n"
    yield from (f"v {x} {y} {z}\n" for x, y, z in _vertices(each).tolist())
    if isinstance(each, Surface):
        yield from (f"f {a} {b} {c}\n" for a, b, c in (each.triangles + points_so_far + 1).tolist())
    else:
        for start, stop in pairwise(accumulate(map(len, each.lines), initial=points_so_far + 1)):
            yield f"l {' '.join(map(str, range(start, stop)))}\n"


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
