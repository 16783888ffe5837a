"""What a fitted camera holds, and where the axes go: around the pit, not the whole model."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.view_settings import Cut, Look, Stepping, Subject, design_subjects
from mineplan_gui.geometry.ground import column_tops
from mineplan_gui.geometry.smooth_pits import lowest_dug
from mineplan_gui.model.grid import Grid

_MARGIN = 1.5  # blocks
_LEAST_PIT = 0.01  # of the largest one's volume
_ALIKE = 0.1  # of the longest side
_SEEN_FROM_ABOVE = 20  # degrees of dip
# The points furthest along these outline a pit well enough from any side.
_DIRECTIONS = np.array([each for each in product((-2, -1, 0, 1, 2), repeat=3) if any(each)])


@dataclass(frozen=True, eq=False)
class Frame:
    """World points to keep in sight. `ground` is the elevation of what hides those below it."""

    points: Floats
    ground: float | None = None

    def is_like(self, other: Frame) -> bool:
        """Whether a camera fitted to one would do for the other."""
        ours, theirs = (np.array([f.points.min(0), f.points.max(0)]) for f in (self, other))
        return bool(np.abs(ours - theirs).max() <= _ALIKE * np.ptp(ours, axis=0).max())

    def axes_box(self, dip: float) -> Floats:
        """The corners of a box square to the world's axes; flat on the ground, if that is seen."""
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        if self.ground is not None and dip > _SEEN_FROM_ABOVE:
            low[2] = high[2] = self.ground
        return np.array(list(product(*zip(low, high, strict=True))))


def whole_grid(grid: Grid, cut: Cut | None) -> Frame:
    """What a cut leaves of it."""
    ends = [[0.0, float(length)] for length in grid.extent]
    if cut and 0 < cut.blocks < grid.count[cut.axis]:
        ends[cut.axis][cut.flipped] = cut.blocks * grid.size[cut.axis]
    return Frame(grid.to_world(np.array(list(product(*ends)))))


def frame_of(subjects: Sequence[Subject], look: Look, cache: PictureCache) -> Frame | None:
    """All that the slider can dig in either design, so that all their pictures have one scale.

    None where there is no pit, or blocks or drillholes are shown that may lie outside it.
    """
    if look.holes or (look.blocks.visible and look.blocks_within != "pit"):
        return None
    by: Stepping = look.dig.by if look.dig.by in ("shell", "confidence") else "phase"

    def outline(subject: Subject) -> Floats:
        grid, key = subject.model.grid, (subject.model, subject.result, subject.pit_name, by)
        points = cache.get(("columns", *key), lambda: _outline(subject, by))
        furthest = cache.get(("outline", *key, look.cut), lambda: _furthest(points, grid, look.cut))
        return grid.to_world(furthest)

    results = dict.fromkeys(each.result for each in subjects if each.result)
    outlines = [outline(each) for result in results for each in design_subjects(result)]
    if not len(points := np.concatenate([np.empty((0, 3)), *outlines])):
        return None
    is_covered = look.ground.visible and look.ground.opacity == 1 and look.cut is None
    rim = points[np.concatenate([points[:, :2].argmin(axis=0), points[:, :2].argmax(axis=0)]), 2]
    return Frame(points, float(rim.mean()) if is_covered else None)


def _outline(subject: Subject, by: Stepping) -> Floats:
    """The top and the foot of each column that is dug, in the grid's own coordinates.

    Scratches far from the main pits are left out, or those would be specks.
    """
    from scipy.ndimage import label  # slow to import

    grid = subject.model.grid
    lowest = lowest_dug(subject.dug_by_all(by) | subject.dug_by_all("phase"), grid)
    tops = column_tops(subject.model)
    pits, _ = label(lowest >= 0, np.ones((3, 3)))
    volumes = np.bincount(pits.ravel(), ((tops - lowest * grid.size[2]) * (pits > 0)).ravel())
    rows, columns = np.nonzero((volumes >= _LEAST_PIT * volumes.max())[pits] & (pits > 0))
    plan = (np.column_stack([columns, rows]) + 0.5) * grid.size[:2]
    heights = tops[rows, columns], lowest[rows, columns] * grid.size[2]
    rims = [grid.to_local(each.rim.points) for each in subject.designed_pits[-1:]]
    return np.concatenate([*(np.column_stack([plan, each]) for each in heights), *rims])


def _furthest(points: Floats, grid: Grid, cut: Cut | None) -> Floats:
    """The outermost of what a cut leaves, with a margin in plan."""
    if cut and cut.axis == 2:
        height, feet = cut.blocks * grid.size[2], points[cut.leaves(points, grid)]
        points = np.concatenate([feet, np.column_stack([feet[:, :2], np.full(len(feet), height)])])
    elif cut:
        points = points[cut.leaves(points, grid)]
    if not len(points):
        return points
    x, y, z = np.ascontiguousarray(points.T, np.float32)
    furthest = points[[(a * x + b * y + c * z).argmax() for a, b, c in _DIRECTIONS.tolist()]]
    furthest[:, :2] += _MARGIN * np.sign(_DIRECTIONS[:, :2]) * grid.size[:2]
    if cut:
        nearest = np.minimum if cut.flipped else np.maximum
        furthest[:, cut.axis] = nearest(furthest[:, cut.axis], cut.blocks * grid.size[cut.axis])
    return furthest
