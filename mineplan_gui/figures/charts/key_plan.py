"""A section's line on a plan, and the small plan beside a section that shows where it runs."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from mineplan_gui.figures.charts.canvas import halo
from mineplan_gui.figures.charts.slices import LINE_ENDS, Slice
from mineplan_gui.figures.palette import Ink, phase_colour
from mineplan_gui.figures.view_settings import Subject
from mineplan_gui.geometry.section_line import SectionLine

KEY_PLAN = "key plan"  # the plot's name
KEY_PLAN_INCHES = 1.75
_TALLEST_SHARE = 0.36  # of the page
_TOP_INCHES, _TEXT_INCHES = 0.22, 0.34
_LETTER_POINTS = 7


def draw_line(axes: Axes, line: SectionLine, ink: Ink) -> None:
    """With its ends' letters, each just beyond its end."""
    axes.plot(*line.points.T, color=ink.text, linewidth=1.4, path_effects=halo(ink, 3), zorder=5)
    for letter, (end, before) in zip(
        LINE_ENDS, (line.points[:2], line.points[:-3:-1]), strict=True
    ):
        axes.annotate(
            letter,
            tuple(end),
            tuple(_LETTER_POINTS * (end - before) / math.dist(end, before)),
            textcoords="offset points",
            ha="center",
            va="center",
            fontweight="bold",
            path_effects=halo(ink, 2.5),
            zorder=5,
        ).set_in_layout(False)


def draw_rim(axes: Axes, subject: Subject, colour: str) -> None:
    """The edge of all that a design mines, seen from above."""
    if (numbers := subject.numbers("phase")) is not None:
        plan = Slice(subject.model.grid, 2, 0)
        mined = plan.shadow(numbers > 0)
        rim = LineCollection(list(plan.outline(mined, ~mined)), colors=colour, linewidths=0.8)
        axes.add_collection(rim, autolim=False)


def key_plan(figure: Figure, subject: Subject, line: SectionLine, ink: Ink) -> float:
    """In the page's top right corner, north up. Gives the share of the page's height under it."""
    width, height = figure.get_size_inches()
    tall = min(KEY_PLAN_INCHES - 0.2, _TALLEST_SHARE * height)
    left, foot = 1 - (KEY_PLAN_INCHES - 0.05) / width, 1 - (_TOP_INCHES + tall) / height
    axes = figure.add_axes((left, foot, (KEY_PLAN_INCHES - 0.15) / width, tall / height))
    axes.set_in_layout(False)
    grid = subject.model.grid
    plan, numbers = Slice(grid, 2, 0), subject.numbers("phase")
    phases = np.zeros(plan.cells.shape, int)
    for bench in () if numbers is None else numbers.reshape(grid.shape):
        phases = np.where(bench > 0, bench, phases)  # as they meet the ground
    colours = [ink.rock, *(f"{phase_colour(n)}99" for n in range(1, int(phases.max()) + 1))]
    axes.pcolorfast(
        *plan.edges,
        phases,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(colours) - 0.5,
        transform=Affine2D(plan.matrix) + axes.transData,
    )
    if numbers is None and (record := subject.model.simulation):  # no pit to go by
        east, north, _ = record.composites.centres.T
        axes.plot(east, north, ",", color=ink.faint)
    draw_line(axes, line, ink)
    rows, columns = np.nonzero(phases)
    held = plan.placed(np.stack([columns, rows], axis=1)) if len(rows) else plan.corners
    held = np.concatenate([held, line.points])
    room = np.array([KEY_PLAN_INCHES - 0.15, tall])
    half = room / 2 * (np.ptp(held, axis=0) / np.maximum(room - 0.4, room / 2)).max()
    low, high = (held.min(axis=0) + held.max(axis=0)) / 2 + np.array([-half, half])
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], gid=KEY_PLAN)
    axes.spines[:].set_visible(True)
    axes.set_title("Key plan, north up", fontsize=7, fontweight="normal", pad=3)
    ends = zip(LINE_ENDS, line.points[[0, -1]], strict=True)
    for row, (letter, (east, north)) in enumerate(ends):
        y = foot - (0.16 + 0.14 * row) / height
        figure.text(left, y, letter, fontsize=7, fontweight="bold")
        figure.text(left + 0.18 / width, y, f"{east:,.0f} E  {north:,.0f} N", fontsize=7)
    return float(foot - _TEXT_INCHES / height)


def mark_ends(axes: Axes, line: SectionLine, ink: Ink) -> None:
    """On its section: the letters at the top of its ends, and a dashed line at each bend."""
    for bend in line.distances[1:-1]:
        axes.axvline(bend, color=ink.faint, linewidth=0.7, linestyle=(0, (6, 3)))
    for letter, distance, inward in zip(LINE_ENDS, (0.0, line.length), (1, -1), strict=True):
        axes.annotate(
            letter,
            (distance, 0.999),
            (3 * inward, -1),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            ha="left" if inward > 0 else "right",
            va="top",
            fontsize=10,
            fontweight="bold",
            path_effects=halo(ink, 2.5),
            clip_on=True,
        ).set_in_layout(False)
