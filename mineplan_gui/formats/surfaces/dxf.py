"""The points, lines and faces of a DXF drawing's model space, in world coordinates.

Entities are read one at a time rather than as an ezdxf document, so that a large surface can be
cancelled, a fault has a line number, and flaws in parts that hold no geometry do no harm.
"""

import io
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from pathlib import Path
from struct import error as unpacking_error
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities import factory
from ezdxf.lldxf.const import DXFError
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader, tag_compiler
from ezdxf.lldxf.types import DXFTag
from ezdxf.math import OCS, Vec2
from ezdxf.math.triangulation import mapbox_earcut_3d
from ezdxf.path import Path as Curve
from ezdxf.path import add_2d_polyline, make_path

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.file_bytes import unreadable_file
from mineplan_gui.formats.surfaces.drawing import Area, Drawing, parts_in_turn
from mineplan_gui.formats.surfaces.dxf_areas import AREAS, area_of, vertices_of
from mineplan_gui.formats.surfaces.meshes import HUGE
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

_BINARY_MARK = b"AutoCAD Binary DXF"
_EXPORT_AGAIN = "Export it again as DXF."
_CURVES = {"SPLINE", "ARC", "CIRCLE", "ELLIPSE"}
# By $INSUNITS; 21 is survey feet.
_UNITS = {
    "1": "in",
    "2": "ft",
    "3": "mi",
    "4": "mm",
    "5": "cm",
    "6": "m",
    "7": "km",
    "10": "yd",
    "14": "dm",
    "21": "ft",
}
_EXTERNAL = 4 | 8  # BLOCK flags
_WIDTHS = (40, 41, 43)  # group codes
_DEEPEST_BLOCK = 50
_BYTES_PER_VERTEX = 400
# POLYLINE flags, then VERTEX flags.
_CLOSED, _IN_3D, _POLYGON_MESH, _CLOSED_ACROSS, _POLYFACE = 1, 8, 16, 32, 64
_SPLINE_FRAME, _MESH_VERTEX = 16, 64
# ezdxf has no one error for an entity that makes no sense.
_NONSENSE = (DXFError, ValueError, ArithmeticError, LookupError, TypeError, AttributeError)
_DAMAGE = (*_NONSENSE, AssertionError, StopIteration)

_Fields = dict[int, Any]  # an entity's values by their group codes


class _Entity(NamedTuple):
    """A DXF entity as its raw tags, with its line if the file is text."""

    kind: str
    tags: list[DXFTag]
    line: int | None


@dataclass
class _Block:
    """A DXF block's own entities; the model space is one too."""

    base: tuple[float, ...] = (0.0, 0.0, 0.0)
    points: list[Any] = field(default_factory=list)
    lines: list[Floats] = field(default_factory=list)
    triangles: list[Any] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)  # of each triangle
    inserts: list[Any] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
    aside: Counter[str] = field(default_factory=Counter)

    @property
    def size(self) -> int:
        parts = self.points, self.lines, self.triangles, self.inserts
        return sum(map(len, parts)) + self.skipped.total()


@dataclass
class _Contents:
    """A drawing's model space and named blocks, and what it says of itself."""

    space: _Block = field(default_factory=_Block)
    blocks: dict[str, _Block] = field(default_factory=dict)
    unit_code: str = "0"  # none
    first_lines: dict[str, int | None] = field(default_factory=dict)


def read_dxf(path: Path, progress: Progress) -> Drawing:
    try:
        require_memory(
            6 * path.stat().st_size, "Reading the drawing", "Export less of it.", file=path
        )
        content = path.read_bytes()
    except OSError as error:
        raise unreadable_file(path, error, "Check that it is a file you may open.") from error
    if content.startswith(b"AC10"):
        raise InputError("This is a DWG drawing.", "Save it as DXF.", file=path)
    found = _contents(_with_vertices(_entities(content, path, progress), path), path)
    drawing = _Exploder(found.blocks, path, progress).drawing(found.space)
    parts = (drawing.points, drawing.triangles, *drawing.lines)
    if not all((np.abs(part) < HUGE).all() for part in parts):
        raise InputError("A coordinate is huge or is not a number.", _EXPORT_AGAIN, file=path)
    unit, warnings = _UNITS.get(found.unit_code), _about_unit(found.unit_code, path)
    return replace(drawing, unit=unit, warnings=warnings, first_lines=found.first_lines)


def _about_unit(code: str, path: Path) -> tuple[str, ...]:
    if code == "0" or code in _UNITS:
        return ()
    return (
        f"{path.name} states an unusual unit ($INSUNITS), but was taken to be in the model's "
        "coordinates, unscaled. If it is not, scale the drawing. If it is, correct its unit.",
    )


def _entities(content: bytes, path: Path, progress: Progress) -> Iterator[_Entity]:
    """Those of the BLOCKS and ENTITIES sections, after the HEADER as one."""
    stream, is_binary = io.BytesIO(content), content.startswith(_BINARY_MARK)
    text = io.TextIOWrapper(stream, "utf-8-sig", "surrogateescape")
    source = binary_tags_loader(content) if is_binary else ascii_tags_loader(text, False)
    entity, section, count = _Entity("", [], None), "", 0
    try:
        for count, tag in enumerate(source, 1):
            if not count % 20_000:
                done = min(10 * count, len(content)) if is_binary else stream.tell()
                progress.report(f"Reading {path.name}", done / len(content))
            if tag.code:
                entity.tags.append(tag)
                continue
            if entity.kind == "SECTION":
                section = next((t.value for t in entity.tags if t.code == 2), "?").strip().upper()
                if section == "HEADER":
                    yield entity._replace(kind=section)
            elif section in ("BLOCKS", "ENTITIES"):
                yield entity
            kind = tag.value.strip().upper()
            if section == "ENTITIES" and kind in ("ENDSEC", "EOF"):
                yield _Entity("ENDSEC", [], None)
                return
            if kind == "EOF":
                return
            entity = _Entity(kind, [], None if is_binary else 2 * count - 1)
    except (*_NONSENSE, unpacking_error) as error:
        cause = "The drawing is damaged here." if section else "This is not a DXF drawing."
        line = None if is_binary else 2 * count + 1
        raise InputError(cause, _EXPORT_AGAIN, file=path, line=line) from error
    cause = "The drawing is cut short." if section else "This is not a DXF drawing."
    raise InputError(cause, _EXPORT_AGAIN, file=path, line=entity.line)


def _with_vertices(
    entities: Iterator[_Entity], path: Path
) -> Iterator[tuple[_Entity, list[_Fields]]]:
    """A POLYLINE's vertices follow it as entities of their own."""
    last: _Entity | None = None
    vertices: list[_Fields] = []
    for entity in entities:
        if entity.kind == "VERTEX" and last and last.kind == "POLYLINE":
            vertices.append({tag.code: tag.value for tag in entity.tags})
            try:
                _point(vertices[-1])  # Fail on the vertex's own line.
            except ValueError as error:
                raise _damaged(last._replace(line=entity.line), path) from error
            continue
        if last:
            yield last, vertices
        last, vertices = None if entity.kind == "SEQEND" else entity, []
    if last:
        yield last, vertices


def _contents(entities: Iterator[tuple[_Entity, list[_Fields]]], path: Path) -> _Contents:
    found, paper = _Contents(), _Block()
    block = space = found.space
    for entity, vertices in entities:
        kind, fields = entity.kind, {tag.code: tag.value for tag in entity.tags}
        try:
            if kind == "HEADER":
                stated = {str(a.value).strip(): b.value for a, b in pairwise(entity.tags)}
                found.unit_code = str(stated.get("$INSUNITS", 0)).strip()
            elif kind == "BLOCK":
                name = fields[2].strip().upper()
                block = found.blocks[name] = _Block(_point(fields))
                if int(fields.get(70, 0)) & _EXTERNAL:
                    block.skipped[f"external reference {fields[2].strip()!r}"] += 1
                elif name[1:].startswith(("MODEL_SPACE", "PAPER_SPACE")):
                    block = space if name[1] == "M" else paper
            elif kind in ("ENDBLK", "ENDSEC"):
                block = space
            elif block is paper or (block is space and int(fields.get(67, 0))):
                if kind != "VIEWPORT":  # Every layout has these, and they only show the model.
                    space.aside[f"{kind} on a paper layout"] += 1
            else:
                size = block.size
                _add(block, entity, fields, vertices)
                if added := len(block.triangles) - len(block.layers):
                    block.layers += [sys.intern(str(fields.get(8, "0")).strip())] * added
                found.first_lines.setdefault(kind, entity.line)
                if block.size == size:
                    block.aside[f"empty {kind}"] += 1
                elif kind.endswith("POLYLINE") and _has_width(entity, vertices):
                    block.aside[f"width of a {kind}"] += 1
        except _DAMAGE as error:
            raise _damaged(entity, path) from error
    return found


def _has_width(polyline: _Entity, vertices: list[_Fields]) -> bool:
    widths = [tag.value for tag in polyline.tags if tag.code in _WIDTHS]
    widths += [vertex[code] for vertex in vertices for code in _WIDTHS if code in vertex]
    return any(map(float, widths))


def _damaged(entity: _Entity, path: Path) -> InputError:
    cause = f"A {entity.kind} of the drawing is damaged."
    return InputError(cause, _EXPORT_AGAIN, file=path, line=entity.line)


def _point(fields: _Fields, code: int = 10) -> tuple[float, float, float]:
    get = fields.get
    return float(get(code, 0)), float(get(code + 10, 0)), float(get(code + 20, 0))


def _add(block: _Block, entity: _Entity, fields: _Fields, vertices: list[_Fields]) -> None:
    if entity.kind == "POLYLINE":
        _add_polyline(block, fields, vertices)
    elif entity.kind == "3DFACE":
        codes = (10, 11, 12, 13) if 13 in fields else (10, 11, 12)
        _add_face(block, [_point(fields, code) for code in codes])
    elif entity.kind == "POINT":
        block.points.append(_point(fields))
    elif entity.kind == "LINE":
        block.lines.append(np.array([_point(fields), _point(fields, 11)]))
    elif entity.kind == "LWPOLYLINE":
        _add_flat_line(block, fields, _flat_vertices(entity), float(fields.get(38, 0)))
    elif entity.kind == "MESH":
        mesh = _loaded(entity)
        corners = [tuple(map(float, vertex)) for vertex in mesh.vertices]
        for face in mesh.faces:
            _add_face(block, [corners[index] for index in face])
    elif entity.kind == "INSERT":
        block.inserts.append(_loaded(entity))
    elif entity.kind in _CURVES:
        _add_curve(block, make_path(_loaded(entity)))
    else:
        block.skipped[entity.kind] += 1
        if entity.kind in AREAS:
            # A damaged one is only counted: it spoils no topography, and outlines refuse it.
            with suppress(*_DAMAGE):
                loops = next((int(tag.value) for tag in entity.tags if tag.code == 91), 0)
                block.areas.append(area_of(_loaded(entity), loops))


def _loaded(entity: _Entity) -> Any:
    # The compiler needs a tag after the last point.
    tags = [DXFTag(0, entity.kind), *(t for t in entity.tags if t.code != 999), DXFTag(0, "EOF")]
    return factory.load(ExtendedTags(list(tag_compiler(iter(tags)))[:-1]))


def _flat_vertices(entity: _Entity) -> list[list[float]]:
    """x, y and bulge."""
    vertices: list[list[float]] = []
    for tag in entity.tags:
        if tag.code == 10:
            vertices.append([float(tag.value), np.nan, 0.0])
        elif tag.code in (20, 42):
            vertices[-1][1 if tag.code == 20 else 2] = float(tag.value)
    return vertices


def _add_polyline(block: _Block, fields: _Fields, vertices: list[_Fields]) -> None:
    flags = int(fields.get(70, 0))
    vertices = [vertex for vertex in vertices if not int(vertex.get(70, 0)) & _SPLINE_FRAME]
    if flags & _POLYFACE:
        _add_polyface(block, vertices)
        return
    points = [_point(vertex) for vertex in vertices]
    elevation = _point(fields)[2]
    if flags & _POLYGON_MESH:
        _add_polygon_mesh(block, fields, points)
    # Mining programs often write a string's elevations without marking it as 3D.
    elif flags & _IN_3D or (not elevation and any(z for _, _, z in points)):
        _add_line(block, np.array(points), bool(flags & _CLOSED))
    else:
        flat = [[*p[:2], float(v.get(42, 0))] for p, v in zip(points, vertices, strict=True)]
        _add_flat_line(block, fields, flat, elevation)


def _add_polyface(block: _Block, vertices: list[_Fields]) -> None:
    faces = [v for v in vertices if int(v.get(71, 0)) and not int(v.get(70, 0)) & _MESH_VERTEX]
    face_records = set(map(id, faces))
    points = [_point(vertex) for vertex in vertices if id(vertex) not in face_records]
    for face in faces:
        numbers = [abs(int(face.get(code, 0))) for code in (71, 72, 73, 74)]
        _add_face(block, [points[number - 1] for number in numbers if number])


def _add_polygon_mesh(block: _Block, fields: _Fields, points: list[Any]) -> None:
    flags, rows, columns = (int(fields.get(code, 0)) for code in (70, 71, 72))
    if rows * columns != len(points):  # A smoothed mesh has counts of its own.
        rows, columns = int(fields[73]), int(fields[74])
    net = np.arange(len(points)).reshape(rows, columns)
    wraps = (0, int(bool(flags & _CLOSED))), (0, int(bool(flags & _CLOSED_ACROSS)))
    net = np.pad(net, wraps, "wrap")
    quads = np.stack([net[:-1, :-1], net[1:, :-1], net[1:, 1:], net[:-1, 1:]], axis=-1)
    for quad in quads.reshape(-1, 4).tolist():
        _add_face(block, [points[index] for index in quad])


def _add_face(block: _Block, corners: list[Any]) -> None:
    corners = list(dict.fromkeys(corners))
    if len(corners) == 3:
        block.triangles.append(corners)
    elif len(corners) == 4:
        a, b, c, d = corners
        if _turn(a, b, c) * _turn(a, c, d) < 0:  # Hollow at b or d: cut from there.
            a, b, c, d = b, c, d, a
        block.triangles += [(a, b, c), (a, c, d)]
    elif len(corners) > 4:
        block.triangles += [[p.xyz for p in triangle] for triangle in mapbox_earcut_3d(corners)]


def _turn(a: tuple[float, ...], b: tuple[float, ...], c: tuple[float, ...]) -> float:
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def _add_flat_line(
    block: _Block, fields: _Fields, vertices: list[list[float]], elevation: float
) -> None:
    """Vertices of x, y and bulge, in the plane that the entity's extrusion gives."""
    plane = OCS(_point(fields, 210)) if any(_point(fields, 210)) else OCS()
    is_closed = bool(int(fields.get(70, 0)) & _CLOSED)
    if len(vertices) > 1 and any(bulge for _, _, bulge in vertices):
        curve = Curve(Vec2(vertices[0][:2]))
        add_2d_polyline(curve, vertices, is_closed, plane, elevation)
        _add_curve(block, curve)
    else:
        points = np.array(vertices).reshape(-1, 3)
        points[:, 2] = elevation
        if plane.transform:
            points = np.array([point.xyz for point in plane.points_to_wcs(points.tolist())])
        _add_line(block, points, is_closed)


def _add_curve(block: _Block, curve: Curve) -> None:
    _add_line(block, vertices_of(curve), False)


def _add_line(block: _Block, points: Floats, is_closed: bool) -> None:
    if len(points) == 1:
        block.points.append(points[0])
    elif len(points):
        is_open = (points[0] != points[-1]).any()
        block.lines.append(np.vstack([points, points[:1]]) if is_closed and is_open else points)


@dataclass
class _Exploder:
    """An exploder of inserted blocks, which puts their entities where the drawing shows them."""

    blocks: dict[str, _Block]
    path: Path
    progress: Progress
    _done: dict[str, Drawing] = field(default_factory=dict)

    def drawing(self, block: _Block, depth: int = 0) -> Drawing:
        points = [np.array(block.points, float).reshape(-1, 3)]
        triangles = [np.array(block.triangles, float).reshape(-1, 3, 3)]
        lines, areas = list(block.lines), list(block.areas)
        skipped, aside = block.skipped.copy(), block.aside.copy()
        runs = [(layer, len(list(run))) for layer, run in groupby(block.layers)]
        for inner, matrix, layer in self._placed(block, depth):
            runs.append((layer, len(inner.triangles)))
            turn, shift = matrix[:3, :3], matrix[3, :3]
            points.append(inner.points @ turn + shift)
            triangles.append(inner.triangles @ turn + shift)
            lines += [line @ turn + shift for line in inner.lines]
            for area in inner.areas:
                areas.append(area._replace(loops=tuple(loop @ turn + shift for loop in area.loops)))
            skipped.update(inner.skipped)
            aside.update(inner.aside)
        pieces = np.concatenate(points), tuple(lines), np.concatenate(triangles)
        parts = parts_in_turn((layer for layer, _ in runs), (count for _, count in runs))
        return Drawing(*pieces, skipped, areas=tuple(areas), aside=aside, parts=parts)

    def _placed(self, block: _Block, depth: int) -> Iterator[tuple[Drawing, Floats, str]]:
        vertices = 0
        for insert in block.inserts:
            name = str(insert.dxf.name).strip().upper()
            inner = self._named(name, depth)
            size = len(inner.points) + 3 * len(inner.triangles) + sum(map(len, inner.lines))
            size += sum(len(loop) for area in inner.areas for loop in area.loops)
            vertices += (size + 1) * insert.mcount
            if vertices > 1e6:
                need, remedy = _BYTES_PER_VERTEX * vertices, "Export the ground alone."
                require_memory(need, "The drawing's inserted blocks", remedy, file=self.path)
            try:
                for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
                    self.progress.check()
                    matrix = np.array(list(copy.matrix44().rows()))
                    if not (np.abs(matrix) < HUGE).all():
                        raise ValueError
                    matrix[3, :3] -= self.blocks[name].base @ matrix[:3, :3]
                    yield inner, matrix, str(insert.dxf.layer).strip()
            except _NONSENSE as error:
                cause = "An INSERT of the drawing is damaged."
                raise InputError(cause, _EXPORT_AGAIN, file=self.path) from error

    def _named(self, name: str, depth: int) -> Drawing:
        if name not in self.blocks or depth > _DEEPEST_BLOCK:
            fault = "holds itself" if name in self.blocks else "is inserted but not defined"
            cause = f"The drawing's block {name[:40]!r} {fault}."
            raise InputError(cause, "Explode the blocks and export it again.", file=self.path)
        if name not in self._done:
            self._done[name] = self.drawing(self.blocks[name], depth + 1)
        return self._done[name]
