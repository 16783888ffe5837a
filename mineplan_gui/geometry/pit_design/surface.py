"""A pit's benches as one surface that stops at the ground, and the strings along its edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.benches import Bench
from mineplan_gui.geometry.pit_design.designed_pit import Part
from mineplan_gui.geometry.pit_design.mesh import PatchMesh
from mineplan_gui.geometry.pit_design.shapes import (
    NOTHING,
    Area,
    Points,
    as_xy,
    grown,
    nearest_among,
    pieces,
    union,
)
from mineplan_gui.geometry.pit_design.site import CHORD_ALLOWANCE, Site

_PRECISION = 1e-4  # to which strings are joined
_HEIGHT_DIGITS = 4
_EASINGS = 6
_HAIR = 0.02  # a point so near the ground is on it
_MOST_HALVINGS = 14


@dataclass(frozen=True, eq=False)
class PitSurface:
    """A mesh, with the `Part` and the level of each of its patches."""

    mesh: PatchMesh
    parts: Ints
    levels: Ints

    @classmethod
    def of(cls, site: Site, benches: Sequence[Bench]) -> PitSurface:
        """From benches of which some are dug."""
        strings = np.array([*_strings(site, benches)])
        noded = shapely.union_all(shapely.force_2d(strings), grid_size=_PRECISION)
        patches = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
        parts, levels = _labels(patches, benches)
        face_runs = np.array([min(each.face_run for each in own) for own in site.profiles])
        steepest = CHORD_ALLOWANCE * site.bench_height / face_runs[levels]
        mesh = _triangulated(patches, strings)
        # Where offsets fold into a corner, a triangle across it may still be a little too steep.
        is_fixed = np.zeros(len(mesh.points), bool)
        is_sloping = np.ptp(mesh.points[mesh.triangles, 2], axis=1) > 0
        is_fixed[mesh.triangles[is_sloping & (parts[mesh.patch] == Part.RAMP)]] = True
        for _ in range(_EASINGS):
            mesh = mesh.flipped(steepest).nudged(steepest, is_fixed)
            if not mesh.is_too_steep(steepest).any():
                break
        is_road = _on_the_way(patches, benches[-1]) & (parts == Part.RAMP)
        return cls(mesh, parts, levels)._at_the_ground(site, is_road)

    @property
    def triangle_parts(self) -> Ints:
        return self.parts[self.mesh.patch]

    def footprint(self) -> Area:
        mesh = self.mesh
        rim = mesh.points[mesh.edges[mesh.neighbours[:, 0] == mesh.neighbours[:, 1]]]
        return union(shapely.get_parts(shapely.polygonize(shapely.linestrings(rim[..., :2]))))

    @cached_property
    def strings(self) -> dict[str, list[Floats]]:
        """Toes, crests, ramp edges and the rim. They are the mesh's own edges, so none cross."""
        patches = self.mesh.patch[self.mesh.neighbours]
        parts, levels = self.parts[patches], self.levels[patches]
        is_face, is_ramp = parts == Part.FACE, parts == Part.RAMP
        by_face = is_face.any(axis=1) & np.isin(parts, (Part.FLOOR, Part.BERM)).any(axis=1)
        is_outer = np.equal(*self.mesh.neighbours.T)
        chosen = {
            "toes": by_face & (levels[:, 0] == levels[:, 1]),
            "crests": by_face & (levels[:, 0] != levels[:, 1]),
            "ramp_edges": is_face.any(axis=1) & is_ramp.any(axis=1),
            "rim": is_outer | ((parts == Part.GROUND).sum(axis=1) == 1),
        }
        return {name: self._chained(edges) for name, edges in chosen.items()}

    def _chained(self, chosen: Mask) -> list[Floats]:
        if not chosen.any():
            return []
        edges = shapely.linestrings(self.mesh.points[self.mesh.edges[chosen]])
        lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(edges)))
        return [shapely.get_coordinates(each, include_z=True) for each in lines]

    def _at_the_ground(self, site: Site, is_road: Mask) -> PitSurface:
        """Cut off where it comes out into the air. Ground that it surrounds is kept."""
        mesh = _finer_near_ground(site, self.mesh, self.parts == Part.GROUND)
        above = mesh.points[:, 2] - site.ground(_plan(mesh.points))
        above[np.abs(above) < _HAIR] = 0.0
        # Where a ramp comes out on a slope, its low side is filled to keep its width.
        on_road = mesh.triangles[is_road[mesh.patch]]
        above[on_road] = np.minimum(above[on_road], 0.0)
        starts, ends = above[mesh.edges.T]
        crosses = starts * ends < 0
        mesh = mesh.split(crosses, starts[crosses] / (starts - ends)[crosses])
        above = np.r_[above, np.zeros(np.count_nonzero(crosses))]
        is_dug = (above[mesh.triangles].min(axis=1) < 0) | is_road[mesh.patch]
        is_dug &= (above[mesh.triangles].max(axis=1) <= 0) & (self.parts[mesh.patch] != Part.GROUND)
        is_island = _surrounded(mesh, is_dug)
        points = mesh.points.copy()
        draped = np.setdiff1d(mesh.triangles[is_island], mesh.triangles[is_dug])
        points[draped, 2] = site.ground(_plan(points[draped]))
        patch = np.where(is_island, len(self.parts), mesh.patch)
        mesh = replace(mesh, points=points, patch=patch).only(is_dug | is_island)
        return PitSurface(mesh, np.r_[self.parts, Part.GROUND], np.r_[self.levels, 0])


def centre_lines(top: Bench) -> list[Floats]:
    """Of the ramps that have reached the ground, from the deepest foot's."""
    lines = []
    for ramp in top.out:
        for stretches in ramp.lines.values():
            places, heights = (np.concatenate(each) for each in zip(*stretches, strict=True))
            is_new = np.r_[True, np.abs(np.diff(places)) > _HAIR]
            lines.append(np.column_stack([as_xy(places), heights])[is_new])
    return sorted((each for each in lines if len(each) > 1), key=lambda each: each[0, 2])


def _on_the_way(patches: Any, top: Bench) -> Mask:
    """The patches along a ramp's centre line, up to where it comes out."""
    lines = [each[:, :2].copy() for each in centre_lines(top)]
    for each in lines:
        each[-1] += (each[-2] - each[-1]) / 20
    is_along = np.zeros(len(patches), bool)
    roads = [shapely.linestrings(each) for each in lines]
    if roads:
        is_along[shapely.STRtree(patches).query(roads, "dwithin", 2 * _PRECISION)[1]] = True
    return is_along


def _plan(points: Floats) -> Points:
    return np.asarray(points[:, 0] + 1j * points[:, 1])


def _landings(bench: Bench, below: Bench) -> Area:
    """A hair inside the flat that they cross, so that they meet no other string."""
    if not bench.roads:
        return NOTHING
    flat = grown(bench.toe.difference(below.crest), -_HAIR)
    return union(pieces(union(bench.roads).intersection(flat)))


def _strings(site: Site, benches: Sequence[Bench]) -> Iterator[Any]:
    for level, (below, bench) in enumerate(zip((Bench(), *benches), benches, strict=False)):
        for area, at in ((bench.toe, 0), (_landings(bench, below), 0), (bench.crest, 1)):
            yield from shapely.force_3d(
                shapely.get_rings(pieces(area)), (level + at) * site.bench_height
            )
        for leg in bench.legs:
            heights = (level + leg.climbed) * site.bench_height
            sides = [np.c_[as_xy(leg.side(way * leg.road.half)), heights] for way in (-1, 0, 1)]
            yield from shapely.linestrings(sides)
            # Each triangle of a ramp then has a level side, and so the ramp's own gradient.
            yield from shapely.linestrings(np.stack(sides, axis=1))


def _labels(patches: Any, benches: Sequence[Bench]) -> tuple[Ints, Ints]:
    """The part and the level of each patch: those of the lowest area that holds it."""
    x, y = shapely.get_coordinates(shapely.point_on_surface(patches)).T
    parts, levels = np.full(len(patches), int(Part.GROUND)), np.zeros(len(patches), int)
    for level, (below, bench) in enumerate(zip((Bench(), *benches), benches, strict=False)):
        floors = union(each for each in pieces(bench.toe) if not each.intersects(below.crest))
        for area, part in (
            (_landings(bench, below), Part.RAMP),
            (floors, Part.FLOOR),
            (bench.toe, Part.BERM),
            *((leg.strip, Part.RAMP) for leg in bench.legs),
            (bench.crest, Part.FACE),
        ):
            found = (parts == Part.GROUND) & shapely.contains_xy(area, x, y)
            parts[found], levels[found] = part, level
    return parts, levels


def _triangulated(patches: Any, strings: Any) -> PatchMesh:
    """Each corner takes its height from the string that it lies on."""
    triangles, patch = shapely.get_parts(
        shapely.constrained_delaunay_triangles(patches), return_index=True
    )
    xy = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    corners = xy[..., 0] + 1j * xy[..., 1]
    is_clockwise = ((corners[:, 2] - corners[:, 0]) / (corners[:, 1] - corners[:, 0])).imag < 0
    corners[is_clockwise] = corners[is_clockwise, ::-1]
    places, numbers = np.unique(corners, return_inverse=True)
    points = np.column_stack([as_xy(places), _heights(places, strings).round(_HEIGHT_DIGITS)])
    return PatchMesh(points, numbers.reshape(-1, 3), patch)


def _heights(places: Points, strings: Any) -> Floats:
    """Most places are corners of a string; the rest are where two touch."""
    known, owner = shapely.get_coordinates(strings, include_z=True, return_index=True)
    away, nearest = nearest_among(_plan(known), places)
    heights = known[nearest, 2]
    if len(rest := np.flatnonzero(away > _PRECISION)):
        segments = np.stack([known[:-1], known[1:]], axis=1)[owner[1:] == owner[:-1]]
        tree = shapely.STRtree(shapely.linestrings(segments[..., :2]))
        start, end = segments[tree.nearest(shapely.points(as_xy(places[rest])))].transpose(1, 0, 2)
        along = _plan(end) - _plan(start)
        share = ((places[rest] - _plan(start)) / np.where(along == 0, 1, along)).real.clip(0, 1)
        heights[rest] = start[:, 2] + share * (end[:, 2] - start[:, 2])
    return np.asarray(heights)


def _finer_near_ground(site: Site, mesh: PatchMesh, is_island: Mask) -> PatchMesh:
    """So that the ground is nearly flat across each triangle that it may cut."""
    longest = 0.75 * min(site.cell.real, site.cell.imag)
    for _ in range(_MOST_HALVINGS):
        plan = _plan(mesh.points)
        above = (mesh.points[:, 2] - site.ground(plan))[mesh.edges]
        lengths = np.abs(np.subtract(*plan[mesh.edges.T]))
        reach = lengths * site.steepest_ground / 2
        is_near = (above.max(axis=1) + reach > 0) & (above.min(axis=1) < reach)
        is_near[mesh.sides[is_island[mesh.patch]]] = True
        if not (chosen := is_near & (lengths > longest)).any():
            break
        mesh = mesh.split(chosen, 0.5)
    return mesh


def _surrounded(mesh: PatchMesh, is_dug: Mask) -> Mask:
    """The triangles not dug from which no way leads out but over those that are."""
    from scipy.sparse import coo_array  # slow to import
    from scipy.sparse.csgraph import connected_components

    one, other = mesh.neighbours[~is_dug[mesh.neighbours].any(axis=1)].T
    outside = len(is_dug)
    other = np.where(one == other, outside, other)
    links = coo_array((np.ones(len(one), bool), (one, other)), shape=(outside + 1,) * 2)
    group = connected_components(links, directed=False)[1]
    return np.asarray(~is_dug & (group[:-1] != group[outside]))
