"""Plans of conceptual designs, as an engineer would draw them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import halo, plain_numbers
from mineplan_gui.figures.charts.design_lines import RAMP_COLOUR, draw_strings, shade, string_keys
from mineplan_gui.figures.charts.section import PLAN, Zoom, plot_title
from mineplan_gui.figures.palette import Ink
from mineplan_gui.figures.tables.table import round_step
from mineplan_gui.figures.view_settings import Subject
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Part
from mineplan_gui.geometry.section_line import SectionLine

_MARGIN = 0.09  # of the pits' size
_LABEL_INCHES = np.array([0.36, 0.15])
_MOST_EXITS_NAMED = 2
_LEAST_FLOOR_INCHES = 0.04  # across, for a label that would hide less than it tells
_SCALE_SHARE = 0.25  # of a plot's width, at most
_UNREACHED: dict[str, Any] = {"marker": "X", "color": "#C1121F", "markersize": 8, "linestyle": ""}
_EXIT: dict[str, Any] = {"marker": "o", "color": RAMP_COLOUR, "markersize": 6, "linestyle": ""}


@dataclass(frozen=True)
class DesignPlans:
    """A chart of each subject's designed pit at the end of a phase, or of its final pit."""

    subjects: Sequence[Subject]
    phase: int | None = None
    zoom: Zoom = field(default_factory=Zoom)

    def __call__(self, figure: Figure, ink: Ink) -> None:
        count, page = len(self.subjects), figure.get_size_inches()
        centre, span = self._frame()
        # Inches for each plot, less its labels, its title and the key.
        rooms = {
            rows: np.maximum((page - [0.9, 0.7]) / [count // rows, rows] - [0.05, 0.24], 0.1)
            for rows in (1, count)
        }
        rows = max(rooms, key=lambda rows: (rooms[rows] / span).min())
        scale = float((rooms[rows] / span).min())
        plots = figure.subplots(rows, count // rows, sharex=True, sharey=True, squeeze=False)
        keys, is_unreached = [*string_keys(ink), Line2D([], [], label="Ramp exit", **_EXIT)], False
        for axes, subject in zip(plots.ravel(), self.subjects, strict=True):
            pits, unit = subject.designed_pits[: self.phase], subject.model.grid.unit
            self.zoom.apply(axes, centre, rooms[rows] / scale)
            if pits and len(pits[-1].triangles):
                _draw(axes, pits[-1], scale * self.zoom.factor, ink)
                is_unreached |= bool(len(pits[-1].unreached))
            else:
                words = "The shell is too small for a pit floor." if pits else "No pit is designed."
                axes.text(0.5, 0.5, words, ha="center", color=ink.faint, transform=axes.transAxes)
            _north_and_scale(axes, unit, ink)
            which = "final pit" if len(pits) == len(subject.designed_pits) else f"phase {len(pits)}"
            axes.set_title(plot_title(subject.title, which, rooms[rows][0]))
            axes.set(xlabel=f"Easting ({unit})", ylabel=f"Northing ({unit})", gid=PLAN)
            ticks = max(int(rooms[rows][0] / 0.9), 2), max(int(rooms[rows][1] / 0.5), 2)
            for axis, most in zip((axes.xaxis, axes.yaxis), ticks, strict=True):
                axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
            axes.spines[:].set_visible(True)
            axes.grid(linewidth=0.4)
            plain_numbers(axes)
            axes.label_outer()
        if is_unreached:
            keys.append(Line2D([], [], label="Floor not reached", **_UNREACHED))
        keys.insert(0, Line2D([], [], linestyle="", label="Conceptual design:"))
        figure.set_layout_engine("compressed")
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), handlelength=1.6)

    def _frame(self) -> tuple[Floats, Floats]:
        """The centre and size of the final pits, so that every phase has the same frame."""
        grid = self.subjects[0].model.grid
        points = [pit.points for each in self.subjects for pit in each.designed_pits[-1:]]
        held = np.concatenate([np.empty((0, 3)), *points])[:, :2]
        if not len(held):
            return grid.to_world(grid.extent / 2)[:2], grid.extent[:2]
        return (held.min(axis=0) + held.max(axis=0)) / 2, (1 + 2 * _MARGIN) * np.ptp(held, axis=0)


def _draw(axes: Axes, pit: DesignedPit, scale: float, ink: Ink) -> None:
    """`scale` is inches of the page to a unit of length."""
    shade(axes, pit, Part.FACE, ink.grid)
    draw_strings(axes, pit, ink, scale)
    taken: list[Floats] = []

    def label(place: Floats, words: str, offset: Sequence[float] = (0, 0), **style: Any) -> None:
        taken.append(place[:2] + np.divide(offset, 72 * scale))
        axes.annotate(
            words,
            (place[0], place[1]),
            (offset[0], offset[1]),
            fontsize=6.5,
            textcoords="offset points",
            ha="center",
            va="center",
            path_effects=halo(ink, 2.2),
            zorder=4,
            **style,
        ).set_in_layout(False)

    def is_clear(place: Floats) -> bool:
        return all((np.abs(place[:2] - each) * scale > _LABEL_INCHES).any() for each in taken)

    edged: dict[str, Any] = {"markeredgecolor": ink.paper, "markeredgewidth": 0.7, "zorder": 3}
    middle = pit.points[:, :2].mean(axis=0)
    exits = np.unique([line[-1] for line in pit.ramps], axis=0)
    for way_out in exits:
        axes.plot(*way_out[:2], **_EXIT, **edged)
        if len(exits) <= _MOST_EXITS_NAMED and is_clear(way_out):
            outward = (way_out[:2] - middle) / (math.dist(way_out[:2], middle) or 1.0)
            label(way_out, f"Exit\n{way_out[2]:,.0f}", (17 * outward).tolist(), fontweight="bold")
    for floor in pit.unreached:
        axes.plot(*floor[:2], **_UNREACHED, **edged)
        label(floor, f"{floor[2]:,.0f}", (0, -9))
    for place in _levels_to_label(pit, (_LEAST_FLOOR_INCHES / scale) ** 2):
        if is_clear(place):
            label(place, f"{round(place[2], 1):,g}")


def _levels_to_label(pit: DesignedPit, least_area: float) -> Iterator[Floats]:
    """A place on each level of floor, from the lowest; then berms up the longest wall."""
    floors = pit.points[pit.triangles[pit.parts == Part.FLOOR]]
    areas, centres = np.linalg.det(floors[:, 1:, :2] - floors[:, :1, :2]) / 2, floors.mean(axis=1)
    levels = centres[:, 2].round(2)
    for place, level in enumerate(np.unique(levels)):
        own = np.where(levels == level, areas, 0.0)
        if not place or own.sum() > least_area:
            yield centres[own.argmax()]
    lowest = pit.points[pit.points[:, 2].argmin(), :2]
    furthest = pit.points[np.hypot(*(pit.points[:, :2] - lowest).T).argmax(), :2]
    line = SectionLine(((lowest[0], lowest[1]), (furthest[0], furthest[1])))
    segments, triangles = line.profile(pit.points, pit.triangles)
    berms = segments[pit.parts[triangles] == Part.BERM].mean(axis=1)
    for distance, z in berms[np.unique(berms[:, 1].round(2), return_index=True)[1]]:
        yield np.array([*line.at(distance), z])


def _north_and_scale(axes: Axes, unit: str, ink: Ink) -> None:
    axes.annotate(
        "N",
        (0.955, 0.985),
        (0, -32),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        fontweight="bold",
        arrowprops={"arrowstyle": "-|>", "color": ink.text, "linewidth": 1.1},
        path_effects=halo(ink, 2.2),
    ).set_in_layout(False)
    length = round_step(_SCALE_SHARE * axes.viewLim.width, down=True)
    marks = 0.03 + np.array([0, 0.5, 1]) * length / axes.viewLim.width
    on_plot: dict[str, Any] = {"transform": axes.transAxes, "zorder": 5}
    for ends, colour, width in ((marks, ink.text, 4.0), (marks[1:] - [0, 0.002], ink.paper, 2.6)):
        bar = Line2D(ends, [0.03] * len(ends), color=colour, linewidth=width, **on_plot)
        bar.set_solid_capstyle("butt")
        axes.add_artist(bar)
    axes.annotate(
        f"{length:,g} {unit}",
        (marks[1], 0.03),
        (0, 4),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        fontsize=7,
        path_effects=halo(ink, 2.2),
    ).set_in_layout(False)
