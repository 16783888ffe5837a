"""A conceptual design as lines: its strings and ramp on a plan, and its profile on a section."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import halo
from mineplan_gui.figures.charts.slices import AnySlice
from mineplan_gui.figures.palette import Ink
from mineplan_gui.figures.view_settings import Dig, Subject
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Part, Strings
from mineplan_gui.geometry.section_line import crossings

RAMP_COLOUR = "#D6168B"
_RAMP_SHADE = f"{RAMP_COLOUR}55"
_ROOMY_BENCH_INCHES = 0.048
_TOE = (0, (3, 2))
_CENTRE_LINE = (0, (7, 2, 1, 2))


def pit_at(subject: Subject, dig: Dig) -> DesignedPit | None:
    """The design of what is dug. Only phases are designed, so a shell or a period has none."""
    pits = subject.designed_pits[: subject.last_phase_dug(dig) or 0]
    return pits[-1] if pits else None


def draw_strings(
    axes: Axes, pit: DesignedPit, ink: Ink, scale: float, lowest: float = -np.inf
) -> None:
    """From `lowest` up: crests solid, toes dashed, and the ramp shaded, with its centre line.

    `scale` is inches to a unit of length. Where benches crowd, the pen is finer.
    """
    levels = np.unique([np.median(line[:, 2]).round(1) for line in pit.crests])
    bench = float(np.median(np.diff(levels))) if len(levels) > 1 else np.inf
    weight = min(max(bench * scale / _ROOMY_BENCH_INCHES, 0.25), 1.2)

    def lines(strings: Strings, colour: str, width: float, style: object = "solid") -> None:
        shown = [np.where(each[:, 2:] >= lowest, each[:, :2], np.nan) for each in strings]
        drawn = LineCollection(shown, zorder=2.2)
        drawn.set(color=colour, linewidth=weight * width, linestyle=style)
        axes.add_collection(drawn, autolim=False)

    shade(axes, pit, Part.RAMP, _RAMP_SHADE, lowest)
    lines(pit.toes, ink.faint, 0.45, _TOE)
    lines(pit.crests, ink.text, 0.55)
    lines(pit.ramp_edges, RAMP_COLOUR, 0.6)
    lines(pit.rim, ink.text, 1.3)
    lines(_unshared(pit.ramps), RAMP_COLOUR, 0.8, _CENTRE_LINE)


def _unshared(ramps: Strings) -> Strings:
    """Each as far as it joins an earlier one, or its dashes would fill that one's gaps."""
    parts, seen = [], set[tuple[float, ...]]()
    for line in ramps:
        points = list(map(tuple, line.tolist()))
        last_own = max((n for n, point in enumerate(points) if point not in seen), default=-1)
        parts.append(line[: last_own + 2])
        seen.update(points)
    return Strings.of(parts)


def shade(axes: Axes, pit: DesignedPit, part: Part, colour: str, lowest: float = -np.inf) -> None:
    """As one path, which shows no seams between its triangles."""
    corners = pit.points[pit.triangles[pit.parts == part]]
    if len(corners := corners[corners[..., 2].max(axis=1) >= lowest]):
        shape = Path.make_compound_path_from_polys(corners[..., :2])
        patch = PathPatch(shape, facecolor=colour, linewidth=0, zorder=2.1)
        axes.add_artist(patch).set_in_layout(False)


def string_keys(ink: Ink) -> list[Line2D | Patch]:
    return [
        Line2D([], [], color=ink.text, linewidth=0.8, label="Crest"),
        Line2D([], [], color=ink.faint, linewidth=0.8, linestyle=_TOE, label="Toe"),
        Patch(facecolor=_RAMP_SHADE, edgecolor=RAMP_COLOUR, linewidth=0.6, label="Ramp"),
    ]


def draw_design(axes: Axes, pit: DesignedPit, cut: AnySlice, ink: Ink, scale: float) -> None:
    """Over a slice's blocks. A plan has the wall from its own bench up, to leave them in sight."""
    if line := cut.line:
        segments, triangles = line.profile(pit.points, pit.triangles)
        segments = segments + np.array([cut.corners[0, 0], 0.0])
        is_ramp = pit.parts[triangles] == Part.RAMP
        _bold(axes, segments, ink.text, 1.2, ink)
        _bold(axes, segments[is_ramp], RAMP_COLOUR, 3.0, ink)
    else:
        # A little off the blocks' centres, where a berm may lie level with the plan.
        level = cut.grid.centres(cut.cells[0, :1])[0, 2] + cut.grid.size[2] / 1000
        draw_strings(axes, pit, ink, scale, level - 0.51 * cut.grid.size[2])
        segments, _ = crossings(pit.points[:, :2], pit.triangles, pit.points[:, 2] - level)
        _bold(axes, segments, ink.text, 1.4, ink)


def design_keys(cut: AnySlice, ink: Ink, gap: str) -> list[Line2D | Patch]:
    wall = Line2D([], [], color=ink.text, linewidth=1.4, label=f"Conceptual{gap}design")
    ramp = Line2D([], [], color=RAMP_COLOUR, linewidth=3, label="Ramp")
    return [wall, *string_keys(ink)] if cut.is_plan else [wall, ramp]


def _bold(axes: Axes, segments: Floats, colour: str, width: float, ink: Ink) -> None:
    """Edged in the paper's colour, to show on any grade. One path, or each edge hides the last."""
    x, y = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    line = Line2D(x, y, linewidth=width, color=colour, solid_capstyle="round", zorder=2.5)
    line.set_path_effects(halo(ink, width + 1.2))
    axes.add_artist(line)
