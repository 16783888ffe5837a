"""The ground's height on a fine lattice over a grid, and the share of each block below it."""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.errors import InputError
from mineplan_gui.geometry.triangle_heights import lay_triangles
from mineplan_gui.geometry.triangulation import triangle_layers
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import require_memory
from mineplan_gui.progress import Progress

SETTING = "model.topography"
_SAMPLES_WANTED = 4_000_000
_FEWEST_A_SIDE, _MOST_A_SIDE = 4, 16
_MOST_POINTS_ADDED = 200_000
_TRIANGLES_AT_ONCE = 20_000
_SAME_LEVEL = 0.01  # benches


@dataclass(frozen=True, eq=False)
class Survey:
    """A ground survey: points, segments and triangles, each as [piece, vertex, world xyz].

    `gap_rims` are points beside the gaps of a grid of elevations, across which they are joined.
    """

    file: Path
    points: Floats
    segments: Floats
    triangles: Floats
    gap_rims: Floats = field(default_factory=lambda: np.empty((0, 1, 3)))

    @classmethod
    def of_points(cls, file: Path, points: Floats) -> Survey:
        """From rows of world (x, y, z)."""
        return cls(file, points[:, None], np.empty((0, 2, 3)), np.empty((0, 3, 3)))

    @property
    def pieces(self) -> dict[str, Floats]:
        return {"points": self.points, "segments": self.segments, "triangles": self.triangles}

    @property
    def bounds(self) -> Floats:
        """The lowest x, y and z, and the highest."""
        pieces = [piece for piece in self.pieces.values() if len(piece)]
        return np.array(
            [[end([end(p[..., n]) for p in pieces]) for n in range(3)] for end in (np.min, np.max)]
        )

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, file=self.file, setting=SETTING)


def ground_heights(survey: Survey, grid: Grid, progress: Progress, warnings: list[str]) -> Floats:
    """[y, sample along y, x, sample along x], in benches above the grid's floor."""
    columns, rows, benches = grid.count
    a_side = min(max(math.isqrt(_SAMPLES_WANTED // (rows * columns)), _FEWEST_A_SIDE), _MOST_A_SIDE)
    shape = (rows * a_side, columns * a_side)
    require_memory(50 * math.prod(shape), "The ground", "Use a smaller grid.", file=survey.file)
    spacing = np.divide(grid.size, (a_side, a_side, 1))
    heights = _sampled(survey, grid, spacing, shape, progress, warnings)
    if np.isnan(heights).all():
        raise survey.error(
            f"The topography covers none of the model. {extents(survey, grid)}",
            "Check that both have the same coordinates and length unit, that x and y are not "
            "swapped, that z is up, and that the points are not all in one line.",
        )
    progress.report("Laying the topography on the grid", 0.95)
    # Rounded, so that ground on a bench's floor leaves no sliver of the bench.
    heights = _extended(heights, spacing, grid, warnings).round(6)
    if heights.max() <= 0:
        raise survey.error(
            f"The topography lies wholly below the model. {extents(survey, grid)}",
            "Check that the file has elevations, on the model's datum and in its length unit.",
        )
    if (over := heights > benches + 1e-3).any():
        warnings.append(
            f"The ground is above the model's top over {_percent(over.mean())} of its area, by up "
            f"to {(heights.max() - benches) * grid.size[2]:,.1f} {grid.unit}. The waste up there "
            "is not counted: extend the grid upward (model.grid.count)."
        )
    return heights.reshape(rows, a_side, columns, a_side)


def _sampled(
    survey: Survey,
    grid: Grid,
    spacing: Floats,
    shape: tuple[int, int],
    progress: Progress,
    warnings: list[str],
) -> Floats:
    """NaN where the survey does not reach."""
    heights = np.full(shape, np.nan)
    progress.report("Laying the topography on the grid")
    if len(survey.triangles):
        depths = np.full(shape, np.nan)  # the lowest faces, upside down
        for into, up in ((heights, 1), (depths, -1)):
            steps = spacing * (1, 1, up)
            lay_on_grid(survey.triangles, grid, steps, into, progress, highest_holds=True)
        warnings += _about_overlap(heights + depths, survey, grid)
    has_faces, open_samples = not np.isnan(heights).all(), np.count_nonzero(np.isnan(heights))
    points = survey_points(survey, min(grid.size[:2]) / 2)
    if open_samples and len(points):
        for triangles in triangle_layers(points, progress.part(0.0, 0.9)):
            lay_on_grid(triangles, grid, spacing, heights, progress)
    if has_faces and len(points):
        filled = open_samples - np.count_nonzero(np.isnan(heights))
        use = f"only beyond them, for {_percent(filled / heights.size)} of the model's area"
        warnings.append(
            f"The ground follows the faces of {survey.file.name}; its lines and points were "
            f"{f'used {use}' if filled else 'not used'}."
        )
    if len(survey.gap_rims) and (bare := np.count_nonzero(np.isnan(heights))):
        for triangles in triangle_layers(survey.gap_rims[:, 0], progress.part(0.0, 0.9)):
            lay_on_grid(triangles, grid, spacing, heights, progress)
        if filled := bare - np.count_nonzero(np.isnan(heights)):
            warnings.append(
                f"{survey.file.name} has no data for {_percent(filled / heights.size)} of the "
                "model's area. The ground there was interpolated from the cells around."
            )
    return heights


def lay_on_grid(
    triangles: Floats,
    grid: Grid,
    spacing: Floats,
    heights: Floats,
    progress: Progress,
    *,
    highest_holds: bool = False,
    offset: float = 0.5,
) -> None:
    """Fill in `heights` [y, x] from world triangles. A height stays, unless the highest holds.

    Samples lie `spacing` apart along the grid's x and y, the first `offset` of that from its
    origin. The third spacing is the unit of the heights.
    """
    for start in range(0, len(triangles), _TRIANGLES_AT_ONCE):
        progress.check()
        local = grid.to_local(triangles[start : start + _TRIANGLES_AT_ONCE])
        on_lattice = np.ascontiguousarray(local / spacing - (offset, offset, 0))
        lay_triangles(on_lattice, heights, highest_holds)


def _about_overlap(gaps: Floats, survey: Survey, grid: Grid) -> list[str]:
    """`gaps` are between each sample's highest and lowest faces, in benches."""
    differs = gaps > _SAME_LEVEL
    # A single row of samples may lie on an upright wall, which has its top and its foot there.
    if not (differs[1:, 1:] & differs[1:, :-1] & differs[:-1, 1:] & differs[:-1, :-1]).any():
        return []
    return [
        f"Faces of {survey.file.name} lie over one another in {_percent(differs.mean())} of the "
        f"model's area, up to {np.nanmax(gaps) * grid.size[2]:,.1f} {grid.unit} apart. The highest "
        "were taken as the ground, so a pit beneath them counts as rock. If the file holds "
        "several surfaces or a solid, export the ground alone."
    ]


def survey_points(survey: Survey, spacing: float) -> Floats:
    """Its own points, and others along its lines, to be triangulated."""
    return np.concatenate([survey.points[:, 0], _along(survey.segments, spacing)])


def _along(segments: Floats, spacing: float) -> Floats:
    """Points close enough together that triangles follow a contour rather than cross it."""
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(steps[:, 0], steps[:, 1])
    spacing = max(spacing, lengths.sum() / _MOST_POINTS_ADDED)
    parts = np.ceil(lengths / spacing).astype(int)
    owner = np.repeat(np.arange(len(segments)), parts)
    shares = (np.arange(len(owner)) - (parts.cumsum() - parts)[owner]) / parts[owner]
    return np.concatenate([segments[owner, 0] + shares[:, None] * steps[owner], segments[:, 1]])


def _extended(heights: Floats, spacing: Floats, grid: Grid, warnings: list[str]) -> Floats:
    bare = np.isnan(heights)
    if not bare.any():
        return heights
    from scipy.ndimage import distance_transform_edt  # slow to import

    distances, nearest = distance_transform_edt(bare, spacing[1::-1], return_indices=True)
    # Points at the columns' centres leave half a block bare all round, which is no fault.
    if distances.max() > 0.75 * max(grid.size[:2]):
        warnings.append(
            f"The topography does not cover {_percent(bare.mean())} of the model's area, and "
            f"stops up to {distances.max():,.0f} {grid.unit} short. The ground there was taken "
            "to be level with the nearest that it covers."
        )
    extended: Floats = heights[nearest[0], nearest[1]]
    return extended


def _percent(share: float | np.floating) -> str:
    return "less than 0.1 %" if share < 0.001 else f"{100 * share:.3g} %"


def bounds_of(grid: Grid) -> Floats:
    """The lowest x, y and z in the world, and the highest."""
    corners = grid.to_world(np.array(list(np.ndindex(2, 2, 2))) * grid.extent)
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def extents(survey: Survey, grid: Grid) -> str:
    """A sentence that says where each lies."""
    return f"It spans {span_of(survey.bounds)}; the model spans {span_of(bounds_of(grid))}."


def span_of(points: Floats) -> str:
    """The range of some world points along each axis, in words."""
    return ", ".join(
        f"{name} {axis.min():,.0f} to {axis.max():,.0f}"
        for name, axis in zip("xyz", points.T, strict=True)
    )


def shares_below(heights: Floats, benches: int, progress: Progress) -> Floats:
    """[z, y, x]: the share of each cell's volume that is below the ground."""
    rows, _, columns, _ = heights.shape
    shares = np.empty((benches, rows, columns))
    for row in range(rows):
        progress.report("Cutting the blocks at the ground", row / rows)
        samples = heights[row].transpose(1, 0, 2).reshape(columns, -1).clip(0, benches)
        levels = samples.astype(int)
        places = (levels * columns + np.arange(columns)[:, None]).ravel()
        size = (benches + 1) * columns
        ending = np.bincount(places, minlength=size).reshape(-1, columns)
        within = np.bincount(places, (samples - levels).ravel(), size).reshape(-1, columns)
        passing = samples.shape[1] - ending.cumsum(axis=0)
        shares[:, row] = (passing + within)[:-1] / samples.shape[1]
    return shares
