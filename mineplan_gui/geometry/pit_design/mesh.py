"""Triangles that meet edge to edge, and the few things done to them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask

_MOST_FLIPS, _MOST_NUDGES = 6, 100  # rounds
_NUDGE = 0.1  # the most that one triangle moves a corner in a round
_SLIVER = 1e-3


@dataclass(frozen=True, eq=False)
class PatchMesh:
    """Anticlockwise triangles, each a part of some polygon, its `patch`."""

    points: Floats
    triangles: Ints
    patch: Ints

    @cached_property
    def _edge_table(self) -> tuple[Ints, Ints]:
        starts, ends = self.triangles, np.roll(self.triangles, -1, axis=1)
        keys = np.minimum(starts, ends) * len(self.points) + np.maximum(starts, ends)
        distinct, sides = np.unique(keys, return_inverse=True)
        return np.column_stack(np.divmod(distinct, len(self.points))), sides.reshape(-1, 3)

    @property
    def edges(self) -> Ints:
        """Rows of two points."""
        return self._edge_table[0]

    @property
    def sides(self) -> Ints:
        """Each triangle's edges, from each of its corners to the next."""
        return self._edge_table[1]

    @cached_property
    def neighbours(self) -> Ints:
        """The two triangles on each edge. At the boundary they are the same one."""
        owners = np.repeat(np.arange(len(self.triangles)), 3)
        found = np.empty((len(self.edges), 2), int)
        found[self.sides.ravel(), 0] = owners
        found[self.sides.ravel()[::-1], 1] = owners[::-1]
        return found

    def only(self, kept: Mask) -> PatchMesh:
        used, triangles = np.unique(self.triangles[kept], return_inverse=True)
        return PatchMesh(self.points[used], triangles.reshape(-1, 3), self.patch[kept])

    def split(self, chosen: Mask, shares: Floats | float) -> PatchMesh:
        """With a point added on each chosen edge, this share of the way along. No slope changes."""
        starts, ends = self.points[self.edges[chosen].T]
        points = np.r_[self.points, starts + (ends - starts) * np.reshape(shares, (-1, 1))]
        middles = np.where(chosen, len(self.points) + chosen.cumsum() - 1, -1)[self.sides]
        counts = (middles >= 0).sum(axis=1)
        # Turned so that the first side is cut, and the third is not unless all are.
        first = ((middles >= 0) & np.roll(middles < 0, 1, axis=1)).argmax(axis=1)
        turned = np.arange(len(first))[:, None], (first[:, None] + np.arange(3)) % 3
        (a, b, c), (ab, bc, ca) = self.triangles[turned].T, middles[turned].T
        lengths = [np.linalg.norm(points[p] - points[q], axis=1) for p, q in ((a, bc), (ab, c))]
        counts[(counts == 2) & (lengths[1] < lengths[0])] = 4
        patterns = (
            [(a, b, c)],
            [(a, ab, c), (ab, b, c)],
            [(ab, b, bc), (a, ab, bc), (a, bc, c)],
            [(a, ab, ca), (ab, b, bc), (bc, c, ca), (ab, bc, ca)],
            [(ab, b, bc), (a, ab, c), (ab, bc, c)],
        )
        rows = [
            np.column_stack([*corners, self.patch])[counts == count]
            for count, pattern in enumerate(patterns)
            for corners in pattern
        ]
        table = np.concatenate(rows)
        return PatchMesh(points, table[:, :3], table[:, 3])

    def is_too_steep(self, steepest: Floats) -> Mask:
        """Of each triangle, given the most that each patch may rise over its run."""
        return slopes(self.points[self.triangles]) > steepest[self.patch] * (1 + 1e-6)

    def flipped(self, steepest: Floats) -> PatchMesh:
        """With the diagonal of two triangles of a patch swapped, where one is then less steep."""
        mesh = self
        for _ in range(_MOST_FLIPS):
            one, side = np.nonzero(np.tile(mesh.is_too_steep(steepest)[:, None], 3))
            if not len(one):
                break
            other = mesh.neighbours[mesh.sides[one, side]].sum(axis=1) - one
            a, b, c = (mesh.triangles[one, (side + n) % 3] for n in range(3))
            d = np.where(other == one, c, mesh.triangles[other].sum(axis=1) - a - b)
            swapped = np.array([[a, d, c], [d, b, c]]).transpose(0, 2, 1)
            before, after = (
                np.maximum(*(slopes(mesh.points[each]) for each in pair))
                for pair in (mesh.triangles[[one, other]], swapped)
            )
            helps = np.flatnonzero((after < before) & (mesh.patch[one] == mesh.patch[other]))
            if not len(helps):
                break
            triangles, is_free = mesh.triangles.copy(), np.ones(len(mesh.triangles), bool)
            for n in helps[np.argsort(after[helps])]:
                if is_free[pair := [one[n], other[n]]].all():
                    triangles[pair], is_free[pair] = swapped[:, n], False
            mesh = replace(mesh, triangles=triangles)
        return mesh

    def nudged(self, steepest: Floats, is_fixed: Mask) -> PatchMesh:
        """With corners moved in plan, as little as will do, until no triangle is too steep.

        A triangle's normal n must keep to |(nx, ny)| ≤ steepest × nz, which also keeps a level
        one from folding over. Each round projects those that fail onto that limit.
        """
        points, near = self.points.copy(), np.arange(len(self.triangles))
        first_area = _normals(points[self.triangles])[:, 2]
        least_area = (first_area / 10).clip(_SLIVER / 100, _SLIVER)
        has_moved = np.zeros(len(points), bool)
        for _ in range(_MOST_NUDGES):
            corners, limit = points[self.triangles[near]], steepest[self.patch[near]]
            normals = _normals(corners)
            rise = np.hypot(normals[:, 0], normals[:, 1])
            room = np.where(rise > 1e-9, normals[:, 2], normals[:, 2] - least_area[near])
            if not (fails := rise > limit * room + 1e-9).any():
                break
            excess = (rise - limit * (0.997 * room - least_area[near] / 2 * (rise <= 1e-9)))[fails]
            along = np.c_[normals[:, :2] / np.maximum(rise, 1e-9)[:, None], -limit][fails]
            opposite = np.roll(corners[fails], -1, axis=1) - np.roll(corners[fails], -2, axis=1)
            numbers = self.triangles[near[fails]]
            pulls = np.cross(opposite, along[:, None])[..., :2] * ~is_fixed[numbers][..., None]
            steps = pulls * (excess / np.maximum((pulls**2).sum(axis=(1, 2)), 1e-12))[:, None, None]
            shared = np.bincount(numbers.ravel(), minlength=len(points))[numbers][..., None]
            np.subtract.at(points[:, :2], numbers, steps.clip(-_NUDGE, _NUDGE) / np.sqrt(shared))
            if not has_moved[numbers].all():
                has_moved[numbers] = True
                near = np.flatnonzero(has_moved[self.triangles].any(axis=1))
        while (
            folded := _normals(points[self.triangles])[:, 2] < np.minimum(first_area, 1e-7)
        ).any():
            points[self.triangles[folded]] = self.points[self.triangles[folded]]
        return replace(self, points=points)


def _normals(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def slopes(corners: Floats) -> Floats:
    """Rise over run of [triangle, corner, xyz]; infinite unless it runs anticlockwise."""
    normals = _normals(corners)
    run = np.maximum(normals[:, 2], 1e-9)
    return np.where(normals[:, 2] > 1e-9, np.hypot(normals[:, 0], normals[:, 1]) / run, np.inf)
