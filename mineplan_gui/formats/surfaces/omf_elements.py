"""A surface, a line set or a point set of an OMF 1 project."""

import io
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats
from mineplan_gui.errors import InputError
from mineplan_gui.formats.omf_project import OmfProject, open_omf
from mineplan_gui.formats.surfaces import meshes
from mineplan_gui.formats.surfaces.drawing import Drawing, parts_in_turn, unit_named
from mineplan_gui.formats.surfaces.meshes import ElementNeeded
from mineplan_gui.model.phrases import first_few
from mineplan_gui.progress import Progress

_KINDS = {"SurfaceElement": "surface", "LineSetElement": "line set", "PointSetElement": "point set"}
_BEST_RATIO = 200  # Far beyond what real vertices and triangles are packed by.
_FEWEST_NODES_TO_JUDGE = 20
_CLEARLY_SMOOTHER = 0.5


def read_omf_element(
    content: bytes, path: Path, progress: Progress, part: str | None, *, in_plan: bool
) -> Drawing:
    """`in_plan`, for outlines, lines are as likely to be meant as a surface."""
    with open_omf(io.BytesIO(content), path) as project:
        elements = project.elements()
        kinds = {n: _KINDS[e["__class__"]] for n, e in elements.items() if e["__class__"] in _KINDS}
        name = _chosen(kinds, part, {"surface", "line set"} if in_plan else {"surface"}, path)
        geometry = project.objects[elements[name]["geometry"]]
        found = _READERS[geometry["__class__"]](project, geometry, path, progress)
        words = project.units
    others = {f'{kind} "{_shown(n)}"': 1 for n, kind in kinds.items() if n != name and not part}
    unit, warnings = unit_named(words), found.warnings
    if words and not unit:
        warnings += (
            f'{path.name} gives its unit as "{_shown(words)}", which is not known. '
            "It was taken to be in the model's unit.",
        )
    found = replace(found, parts=parts_in_turn([name], [len(found.triangles)]))
    return replace(found, skipped=others, unit=unit, is_unit_firm=True, warnings=warnings)


def _shown(name: str) -> str:
    return name[:60].encode(errors="replace").decode()


def _chosen(kinds: dict[str, str], part: str | None, wanted: set[str], path: Path) -> str:
    if not kinds:
        cause = "The OMF file has no surface, lines or points."
        raise InputError(cause, "Export it again with the surface.", file=path)
    if part:
        likely = [n for n in kinds if n.strip().casefold() == part.strip().casefold()]
        likely = [part] if part in kinds else likely
        cause = f'The OMF file has no surface, lines or points named "{part}".'
    else:
        likely = [name for name, kind in kinds.items() if kind in wanted] or list(kinds)
        listed = first_few([f'"{_shown(name)}"' for name in likely], 5)
        cause = f"{len(likely):,} elements of the OMF file could be meant: {listed}."
    if len(likely) != 1:
        raise ElementNeeded(cause, list(map(_shown, kinds)), path)
    return likely[0]


def _table(project: OmfProject, key: str, width: int, path: Path) -> AnyArray:
    stored = project.objects[key]["array"]
    most = min(stored["length"], 1 << 40) * _BEST_RATIO // 8 + 100_000
    meshes.require_room(min(stored["length"], project.stream.seek(0, io.SEEK_END)) / 24, path)
    return project.array(stored, most).reshape(-1, width)


def _vertices(project: OmfProject, geometry: dict[str, Any], path: Path) -> Floats:
    vertices = _table(project, geometry["vertices"], 3, path).astype(float)
    meshes.check_coordinates(vertices, path)
    vertices += project.origin_of(geometry)
    meshes.check_coordinates(vertices, path)
    return vertices


def _point_set(project: OmfProject, geometry: dict[str, Any], path: Path, _: Progress) -> Drawing:
    return Drawing(points=_vertices(project, geometry, path))


def _line_set(project: OmfProject, geometry: dict[str, Any], path: Path, _: Progress) -> Drawing:
    """Segments that follow on from each other make one line."""
    segments = _table(project, geometry["segments"], 2, path)
    ends = meshes.corners_at(_vertices(project, geometry, path), segments, path)
    runs = np.split(ends, np.flatnonzero((ends[1:, 0] != ends[:-1, 1]).any(axis=1)) + 1)
    return Drawing(lines=tuple(np.concatenate([run[:1, 0], run[:, 1]]) for run in runs if len(run)))


def _mesh(project: OmfProject, geometry: dict[str, Any], path: Path, _: Progress) -> Drawing:
    corners = _table(project, geometry["triangles"], 3, path)
    return Drawing(triangles=meshes.corners_at(_vertices(project, geometry, path), corners, path))


def _grid(project: OmfProject, geometry: dict[str, Any], path: Path, progress: Progress) -> Drawing:
    u, v = (np.r_[0, np.array(geometry[f"tensor_{a}"], float).ravel().cumsum()] for a in "uv")
    meshes.require_room(2 * len(u) * len(v), path)
    axes = np.array([geometry.get(f"axis_{a}", np.eye(3)[n]) for n, a in enumerate("uv")], float)
    axes = axes.reshape(2, 3) / np.linalg.norm(axes, axis=1, keepdims=True)
    nodes = project.origin_of(geometry) + u[:, None, None] * axes[0] + v[:, None] * axes[1]
    meshes.check_coordinates(nodes, path)
    warnings: tuple[str, ...] = ()
    if key := geometry.get("offset_w"):
        offsets = project.array(project.objects[key]["array"], len(u) * len(v)).astype(float)
        meshes.check_coordinates(offsets[~np.isnan(offsets)], path)
        offsets, warnings = _in_order(offsets, (len(u), len(v)), path)
        nodes += offsets[..., None] * np.cross(*axes)
    triangles = meshes.grid_triangles(nodes, progress)
    return Drawing(triangles=triangles, warnings=warnings, gap_rims=meshes.gap_rims(nodes))


def _in_order(
    offsets: Floats, shape: tuple[int, int], path: Path
) -> tuple[Floats, tuple[str, ...]]:
    """OMF 1 says that v runs fastest, but programs differ. The wrong order mostly roughens it."""

    def roughness(heights: Floats) -> float:
        return sum(float(np.nansum(np.abs(np.diff(heights, 2, axis)))) for axis in (0, 1))

    stated, other = offsets.reshape(shape), offsets.reshape(shape, order="F")
    if np.array_equal(stated, other, True) or roughness(stated) < _CLEARLY_SMOOTHER * roughness(
        other
    ):
        return stated, ()
    check = "Check its shape, or export it as a triangulated surface."
    is_large = len(offsets) >= _FEWEST_NODES_TO_JUDGE
    if is_large and roughness(other) < _CLEARLY_SMOOTHER * roughness(stated):
        why = "was read u fastest, because OMF's own order, v fastest, scatters its elevations"
        return other, (f"The grid of {path.name} {why}. {check}",)
    why = "was read v fastest, as OMF says, but some programs write it u fastest"
    return stated, (f"The grid of {path.name} {why}. {check}",)


_READERS: dict[str, Callable[[OmfProject, dict[str, Any], Path, Progress], Drawing]] = {
    "PointSetGeometry": _point_set,
    "LineSetGeometry": _line_set,
    "SurfaceGeometry": _mesh,
    "SurfaceGridGeometry": _grid,
}
