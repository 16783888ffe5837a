"""Styling and rendering charts. Matplotlib's settings are global, so threads take turns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from threading import RLock
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.fonts import Font, fallbacks
from mineplan_gui.figures.palette import Ink

Chart = Callable[[Figure, Ink], None]
LegendKey = tuple[Artist, str]
_POINTS_PER_INCH = 96
_DRAWING = RLock()


@dataclass(frozen=True, eq=False)
class Picture:
    """A rendered chart: RGBA rows from the top, and the figure that they were drawn from."""

    pixels: AnyArray
    figure: Figure

    def locate(self, across: float, down: float) -> tuple[str, float, float] | None:
        """For shares of the picture's width and height: the plot's name there, and its x and y."""
        height, width, _ = self.pixels.shape
        at = (across * width, (1 - down) * height)
        for axes in self.figure.axes:
            if (name := axes.get_gid()) and axes.bbox.contains(*at):
                x, y = axes.transData.inverted().transform(at)
                return name, float(x), float(y)
        return None

    def units_across(self) -> float:
        """The picture's width, at the scale of its first plot's x axis."""
        axes = self.figure.axes[0]
        return float(np.ptp(axes.get_xlim()) * self.pixels.shape[1] / axes.bbox.width)


@contextmanager
def drawn(
    chart: Chart, ink: Ink, size: tuple[float, float], scale: float = 1.0
) -> Iterator[Figure]:
    """`size` is in screen points, and `scale` in pixels to the point. Save within the block."""
    with _DRAWING, matplotlib.rc_context(_style(ink)):
        inches = size[0] / _POINTS_PER_INCH, size[1] / _POINTS_PER_INCH
        figure = Figure(inches, _POINTS_PER_INCH * scale, layout="constrained")
        FigureCanvasAgg(figure)
        chart(figure, ink)
        for text in figure.findobj(Text):
            if fonts := fallbacks(text.get_text()):
                text.set_fontfamily([*text.get_fontfamily(), *map(_family, fonts)])
        yield figure


def render(chart: Chart, ink: Ink, size: tuple[float, float], scale: float = 1.0) -> Picture:
    with drawn(chart, ink, size, scale) as figure:
        canvas = FigureCanvasAgg(figure)
        canvas.draw()  # type: ignore[no-untyped-call]
        return Picture(np.array(canvas.buffer_rgba()), figure)  # type: ignore[no-untyped-call]


def plain_numbers(axes: Axes) -> None:
    """Thousands separated, and never an offset or an exponent."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 8) + 0.0:,.10g}"))


def halo(ink: Ink, width: float) -> list[AbstractPathEffect]:
    """An edge in the paper's colour, so that a line or a label shows on anything."""
    return [withStroke(linewidth=width, foreground=ink.paper)]


def grid_and_numbers(*plots: Axes, grid: Literal["x", "y", "both"] = "y") -> None:
    for axes in plots:
        axes.grid(axis=grid)
        plain_numbers(axes)


@cache
def _family(font: Font) -> str:
    """Its name, once Matplotlib knows it. The one file serves for bold too."""
    for weight in (400, 700):
        entry = FontEntry(str(font.path), name=font.family, weight=weight, size="scalable")
        fontManager.ttflist.append(entry)
    return font.family


def _style(ink: Ink) -> dict[Any, Any]:
    return {
        "font.size": 8,
        "text.parse_math": False,  # names and money hold dollar signs
        "text.color": ink.text,
        "figure.facecolor": ink.paper,
        "savefig.facecolor": ink.paper,
        "axes.facecolor": ink.paper,
        "axes.edgecolor": ink.faint,
        "axes.labelcolor": ink.text,
        "axes.titlesize": 9,
        "axes.titleweight": "bold",
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": ink.grid,
        "xtick.color": ink.faint,
        "ytick.color": ink.faint,
        "legend.frameon": False,
    }
