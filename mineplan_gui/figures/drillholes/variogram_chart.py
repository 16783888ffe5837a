"""A factor's measured variograms, down the hole and along its model's axes, under that model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import Chart, grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.model.drillholes import AXES, DOWN_THE_HOLE, Factor, Measured, Variogram

MODEL_COLOUR = DESIGN_COLOURS["stochastic"]
_CURVE_POINTS = 120
_SMALLEST_DOT, _LARGEST_DOT = 5, 60
_HIGHEST_SHOWN = 2.0  # a lag with few pairs must not flatten the rest


def variogram_chart(factor: Factor, unit: str, *, with_model: bool = True) -> Chart:
    """`unit` is that of lengths. Each plot's name is its key in `factor.measured`."""

    def draw(figure: Figure, ink: Ink) -> None:
        names = [name for name in (DOWN_THE_HOLE, *AXES) if name in factor.measured]
        if not names:
            text = "There are too few pairs of composites to measure a variogram."
            figure.text(0.5, 0.5, text, ha="center", color=ink.faint)
            return
        width, height = figure.get_size_inches()
        rows = 2 if len(names) > 2 and width < 2.6 * height else 1
        columns = -(-len(names) // rows)
        highest = max(float(each.gammas.max()) for each in factor.measured.values())
        for place, name in enumerate(names):
            axes = figure.add_subplot(rows, columns, place + 1, gid=name)
            _draw_direction(axes, factor, name, ink, with_model=with_model)
            axes.set_ylim(0, 1.08 * min(max(highest, 1.1), _HIGHEST_SHOWN))
            axes.set_xlabel(f"Distance ({unit})")
            axes.set_ylabel("" if place % columns else "Semivariance")
        key = "Dots are measured on normal scores, and larger with more pairs."
        tuned = "\nIt is tuned to predict held-out holes too, so the first dots count most."
        key += " The line is the model." + tuned * factor.is_fitted
        figure.supxlabel(key, fontsize=8, color=ink.faint)

    return draw


def model_curve(variogram: Variogram, direction: Floats, reach: float) -> tuple[Floats, Floats]:
    """Distances from 0 to `reach`, and the model's semivariance at each."""
    lags = reach * np.linspace(0, 1, _CURVE_POINTS) ** 2
    return lags, variogram.gamma(np.outer(lags, direction))


def bearing_text(direction: Floats) -> str:
    """Of a line, by its lower end.

    >>> bearing_text(np.array([-0.866, 0, 0.5])), bearing_text(np.array([0, 0, 1.0]))
    ('azimuth 90°, plunge 30°', 'vertical')
    """
    east, north, up = direction if direction[2] <= 1e-9 else -direction
    azimuth, plunge = np.degrees([np.arctan2(east, north), np.arctan2(-up, np.hypot(east, north))])
    if round(plunge) == 90:
        return "vertical"
    return f"azimuth {round(azimuth) % 360}°, plunge {round(plunge)}°"


def _draw_direction(axes: Axes, factor: Factor, name: str, ink: Ink, *, with_model: bool) -> None:
    measured = factor.measured[name]
    reach = _reach(factor.variogram, name, measured)
    sizes = _SMALLEST_DOT + _LARGEST_DOT * np.sqrt(measured.pairs / measured.pairs.max())
    axes.axhline(1, color=ink.faint, linewidth=0.8, linestyle=(0, (4, 3)))
    axes.scatter(measured.lags, measured.gammas, sizes, ink.text, alpha=0.65, linewidths=0)
    if with_model:
        curve = model_curve(factor.variogram, measured.direction, reach)
        axes.plot(*curve, color=MODEL_COLOUR, linewidth=1.8)
    axes.set_xlim(0, reach)
    axes.locator_params(nbins=5)
    bearing = f"\n{bearing_text(measured.direction) * (name in AXES)}"
    axes.set_title(name.capitalize() + bearing, fontsize=8)
    grid_and_numbers(axes)


def _reach(variogram: Variogram, name: str, measured: Measured) -> float:
    """Past the last lag, and past the axis's ranges unless they are far beyond that."""
    longest = float(measured.lags.max())
    if name in AXES:
        ranges = np.maximum(variogram.ranges, variogram.second_ranges)
        longest = float(np.clip(ranges[AXES.index(name)], longest, 2.5 * longest))
    return 1.08 * longest
