"""What a planner should know of the conceptual designs."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from mineplan_gui.geometry.pit_design.designed_pit import COMPASS_POINTS, DesignedPit, Part, Walls
from mineplan_gui.model.grid import Grid
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.pit_design.reconciliation import DESIGN, SHELL, Reconciliation
from mineplan_gui.planning.pit_design.site_of_mine import MineSite

_SLOPE_TOLERANCE = 2.0  # degrees
_LOW_WALL = 8  # benches: under this, the top bench's missing berm steepens a wall by degrees
_EXIT_TOLERANCE = 3  # ramp widths
_MOST_NAMED = 5
LITTLE_KEPT = 0.85


def design_warnings(
    place: MineSite, designs: Mapping[DesignName, Sequence[DesignedPit]]
) -> Iterator[str]:
    yield from _about_settings(place)
    for name, pits in designs.items():
        if empty := [n for n, pit in enumerate(pits, 1) if not len(pit.triangles)]:
            which = "pit" if len(empty) == len(pits) else f"pit at the end of phase {empty[-1]}"
            yield (
                f"The {name} {which} has no floor as wide as the ramp, so it has no design. "
                "Lower pit_design.ramp_width."
            )
        yield from _about_floors(place.mine.grid, name, pits)
        if pits and len(pits[-1].triangles):
            yield from _about_final_pit(place, name, pits[-1])


def reconciliation_warnings(name: DesignName, phases: Sequence[Reconciliation]) -> Iterator[str]:
    """Where the designs have come out far from their shells."""
    if phases and (kept := phases[-1].value_kept) is not None and kept < LITTLE_KEPT:
        yield (
            f"The {name} design keeps {share_kept(kept)} of its shell's value: the pit is "
            "narrow for its ramps and floors. Try a lower pit_design.ramp_width or a higher "
            "pit_design.ramp_gradient, or solve the shells at a flatter slope."
        )
    if outrun := outrunning_phases(phases):
        which = f"phase{'s' * (len(outrun) > 1)} {listed(map(str, outrun))}"
        yield (
            f"To fit a ramp, the {name} design of {which} takes most of the next phase's rock, and "
            "may leave that one too narrow to mine. Treat the two as one phase, or draw the "
            "earlier one by hand."
        )


def share_kept(share: float) -> str:
    """
    >>> share_kept(0.962), share_kept(0.7), share_kept(-0.2)
    ('96 %', 'only 70 %', 'none')
    """
    return "none" if share <= 0 else f"{'only ' * (share < LITTLE_KEPT)}{100 * share:.0f} %"


def outrunning_phases(phases: Sequence[Reconciliation]) -> list[int]:
    """The numbers of those whose design leaves the next phase under half of its shell's rock."""
    added = (later.tonnes - own.tonnes for own, later in pairwise(phases))
    return [number for number, each in enumerate(added, 1) if each[DESIGN] < each[SHELL] / 2]


def _about_settings(place: MineSite) -> Iterator[str]:
    for zone in place.zones:
        slope = max(angle for _, angle in zone.slope)
        if zone.inter_ramp < slope - 0.05:
            where = "" if zone.name is None else f' in the zone "{zone.name}"'
            yield (
                f"The benches{where} give {zone.inter_ramp:.1f}° between ramps, which is flatter "
                f"than the study's slope of {slope:g}°, so the designs take more waste than their "
                "shells. Raise pit_design.face_angle or pit_design.bench_height, lower "
                "pit_design.berm_width, or flatten the slope."
            )


def _about_floors(grid: Grid, name: DesignName, pits: Sequence[DesignedPit]) -> Iterator[str]:
    last_phase = {
        f"x {x:,.0f}, y {y:,.0f}, z {z:,.0f} ({depth:,.0f} {grid.unit} deep)": number
        for number, pit in enumerate(pits, 1)
        for x, y, z, depth in pit.unreached.tolist()
    }
    floors = [
        f"phase {number} at {place}"
        for place, number in sorted(last_phase.items(), key=lambda each: -each[1])
    ]
    if floors:
        more = f"; and {len(floors) - _MOST_NAMED} more" * (len(floors) > _MOST_NAMED)
        yield (
            f"No ramp reaches these floors of the {name} design: {'; '.join(floors[:_MOST_NAMED])}"
            f"{more}. Their rock is counted all the same. A narrower or steeper ramp may fit."
        )


def too_steep(walls: Walls, bench_height: float) -> tuple[str, str] | None:
    """The wall that most exceeds the study's slope, if one does: its name, and the two angles."""
    excess = (walls.overall - walls.allowed) * (walls.height >= _LOW_WALL * bench_height)
    if excess.max(initial=0) <= _SLOPE_TOLERANCE:
        return None
    worst = int(excess.argmax())
    return (
        f"{COMPASS_POINTS[int(walls.azimuth[worst])]} wall",
        f"{walls.overall[worst]:.1f}° overall, where the study's slope is "
        f"{walls.allowed[worst]:.1f}°",
    )


def _about_final_pit(place: MineSite, name: DesignName, pit: DesignedPit) -> Iterator[str]:
    grid, site = place.mine.grid, place.site
    if steep := too_steep(pit.walls, site.bench_height):
        wall, angles = steep
        yield (
            f"The {wall} of the {name} design stands at {angles}. Widen pit_design.berm_width to "
            "flatten it."
        )
    dug = grid.to_local(pit.points[pit.triangles[pit.parts != Part.GROUND].ravel()])[:, :2]
    beyond = float(np.maximum(-dug, dug - grid.extent[:2]).max())
    if beyond > min(grid.size[:2]) / 2:
        yield (
            f"The {name} design reaches {beyond:,.0f} {grid.unit} beyond the grid's side. The "
            "rock out there is not counted. Extend the model, with model.padding for instance."
        )
    if place.settings.exit is not None and len(pit.ramps):
        ends = np.array([line[-1, :2] for line in pit.ramps])
        missed, nearest = (
            float(np.linalg.norm(points - place.settings.exit, axis=1).min())
            for points in (ends, pit.rim.points[:, :2])
        )
        if missed > nearest + _EXIT_TOLERANCE * site.ramp_width:
            yield (
                f"The {name} design's ramp comes out {missed:,.0f} {grid.unit} from "
                "pit_design.exit: no route that was tried came nearer."
            )
