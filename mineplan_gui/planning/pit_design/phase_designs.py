"""Designing a design's phases, each as a pit with benches and ramps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Strings, Walls
from mineplan_gui.geometry.pit_design.designer import Designer, Pit
from mineplan_gui.geometry.pit_design.floors import BENCHES_WITHOUT_RAMP, find_floors
from mineplan_gui.geometry.pit_design.site import Worth
from mineplan_gui.geometry.pit_design.surface import centre_lines
from mineplan_gui.geometry.pit_design.walls import Walk, highest_walls, walks
from mineplan_gui.model.grid import Grid, round_coordinates
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.site_of_mine import MineSite
from mineplan_gui.progress import Progress

_AROUND = 8  # ramp widths about a shell, within which the rock is valued
_DETERRENT = 2.0  # times the cost of waste, for rock that is not the phase's to take
_FINAL_EFFORT = 4  # times that of another phase


def design_phases(
    place: MineSite, phase: Ints, name: DesignName, progress: Progress
) -> list[DesignedPit]:
    """The final pit is free to take its best ramp, and the phases before it are fitted in."""
    grid, count = place.mine.grid, int(phase.max())
    if not count:
        return []
    marks = np.r_[0, _FINAL_EFFORT + np.arange(count)] / (_FINAL_EFFORT + count - 1)
    parts = [progress.part(*ends) for ends in pairwise(marks.tolist())]

    def designer(number: int) -> Designer:
        shell = ((phase > 0) & (phase <= number)).reshape(grid.shape)
        floor = np.where(shell.any(axis=0), shell.argmax(axis=0) * float(grid.size[2]), np.nan)
        is_final = number == count
        worth_of = partial(_Rock(place, name, None if is_final else shell).worth, progress.silent())
        return Designer(place.site, floor, worth_of, place.exit, is_final)

    @cache  # a pit that no later phase changes is measured once
    def walks_down(pit: Pit) -> list[Walk]:
        return list(walks(place.site, pit.benches, pit.footprint, grid.rotation, place.slope_at))

    final = designer(count).final_pits(place.bounds, parts[0])
    phases: list[list[Pit]] = [[]]
    for number in range(1, count):
        phases.append(designer(number).pits_between(phases[-1], final, parts[number]))
    return [
        _in_world(grid, pits, highest_walls([walk for pit in pits for walk in walks_down(pit)]))
        for pits in (*phases[1:], final)
    ]


@dataclass(frozen=True, eq=False)
class _Rock:
    """The rock as a design's own planner values it.

    Ore outside a `shell` counts as waste, or each early phase would take the next one's.
    """

    place: MineSite
    name: DesignName
    shell: Mask | None

    def worth(self, progress: Progress, columns: Mask) -> Worth:
        mine, site = self.place.mine, self.place.site
        around = math.ceil(_AROUND * site.ramp_width / min(mine.grid.size[:2]))
        y, x = (np.arange(at.min() - around, at.max() + around + 1) for at in np.nonzero(columns))
        z, (levels, rows, across) = np.arange(mine.grid.count[2]), mine.grid.shape
        # Beyond the grid's sides lies waste, as high as the ground at the side.
        cells = np.ravel_multi_index(np.ix_(z, y, x), mine.grid.shape, mode="clip")
        is_counted = ((y >= 0) & (y < rows))[:, None] & (x >= 0) & (x < across)
        if self.shell is not None:
            is_counted = is_counted & self.shell.ravel()[cells]
        blocks = mine.orebody.blocks(cells.ravel())
        values = blocks.forecast(self.name, progress).values
        values = np.where(
            np.broadcast_to(is_counted, cells.shape).ravel(),
            values,
            _as_waste(values, blocks.tonnes),
        )
        overlaps = np.array([self.place.overlaps(level) for level in range(site.levels)])
        density = overlaps @ values.reshape(levels, -1) / (site.cell.real * site.cell.imag)
        corner = complex(x[0] * site.cell.real, y[0] * site.cell.imag)
        return Worth(density.reshape(-1, len(y), len(x)), corner, site.cell)


def _as_waste(values: Floats, tonnes: Floats) -> Floats:
    """A model of values may give no mining cost, so the usual loss on a tonne stands for it."""
    loses = (values < 0) & (tonnes > 0)
    cost = float(np.median(values[loses] / tonnes[loses])) if loses.any() else 0.0
    return np.asarray(np.minimum(values, _DETERRENT * cost * tonnes))


def _in_world(grid: Grid, pits: Sequence[Pit], walls: Walls) -> DesignedPit:
    def world(points: Floats) -> Floats:
        return round_coordinates(grid.to_world(points))

    meshes, strings = [e.surface.mesh for e in pits], [e.surface.strings for e in pits]
    firsts = np.cumsum([0, *(len(each.points) for each in meshes)])
    triangles = (mesh.triangles + first for mesh, first in zip(meshes, firsts, strict=False))
    lines = [line for pit in pits for line in centre_lines(pit.benches[-1])]
    unreached = np.array([row for pit in pits for row in _unreached(pit)]).reshape(-1, 4)
    return DesignedPit(
        # Not rounded, which could turn a sliver over.
        grid.to_world(np.concatenate([np.empty((0, 3)), *(each.points for each in meshes)])),
        np.concatenate([np.empty((0, 3), int), *triangles]).astype(np.int32),
        np.concatenate([[], *(each.surface.triangle_parts for each in pits)]).astype(np.uint8),
        **{
            kind: Strings.of(world(line) for each in strings for line in each[kind])
            for kind in ("toes", "crests", "ramp_edges", "rim")
        },
        ramps=Strings.of(map(world, sorted(lines, key=lambda line: line[0, 2]))),
        switchbacks=sum(ramp.switchbacks for pit in pits for ramp in pit.benches[-1].out),
        unreached=np.column_stack([world(unreached[:, :3]), unreached[:, 3]]),
        walls=walls,
    )


def _unreached(pit: Pit) -> Iterator[tuple[float, float, float, float]]:
    """Found anew from the toes: floors whose hollow has no leg within two benches of the bottom."""
    height = pit.site.bench_height
    for floor in find_floors(pit.site, [bench.toe for bench in pit.benches]):
        lowest = zip(
            floor.hollows[: BENCHES_WITHOUT_RAMP + 1], pit.benches[floor.level :], strict=False
        )
        has_ramp = any(
            leg.strip.distance(hollow) < 1 for hollow, bench in lowest for leg in bench.ways
        )
        if floor.needs_ramp(floor.level) and not has_ramp:
            middle = floor.hollows[0].representative_point()
            yield middle.x, middle.y, floor.level * height, floor.depth * height
