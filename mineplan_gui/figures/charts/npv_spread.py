"""Both designs' NPVs over the realizations, as two strips on one scale."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.figures.charts.canvas import Chart, grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning.result import Result

_HALF_BAND = 0.26


def npv_spread(result: Result) -> Chart | None:
    """None where there is no spread to show."""
    return _NpvSpread(result) if result.model.realizations > 1 and result.has_pit else None


@dataclass(frozen=True)
class _NpvSpread:
    """A dot for each realization, over a band from P10 to P90 with a line at the mean."""

    result: Result

    def __call__(self, figure: Figure, ink: Ink) -> None:
        result, money, axes = self.result, money_unit(self.result), figure.subplots()
        for row, (name, design) in enumerate(result.designs.items()):
            outcomes, colour = design.outcomes, DESIGN_COLOURS[name]
            low, high = (float(outcomes.percentile(p)[0]) / money.divisor for p in (10, 90))
            axes.barh(row, high - low, 2 * _HALF_BAND, low, color=colour, alpha=0.22)
            each = np.sort(outcomes.realizations[:, 0]) / money.divisor
            # Neighbours take turns in three lanes, so that they do not hide each other.
            lanes = row + (np.arange(len(each)) % 3 - 1) * _HALF_BAND / 2
            axes.plot(each, lanes, "o", color=colour, markersize=3, markeredgewidth=0)
            mean = design.worth / money.divisor
            axes.vlines(mean, row - _HALF_BAND, row + _HALF_BAND, ink.text, linewidth=1.6)
        axes.use_sticky_edges = False
        if axes.get_xlim()[0] < 0 < axes.get_xlim()[1]:
            axes.axvline(0, color=ink.faint, linewidth=0.8)
        grid_and_numbers(axes, grid="x")
        axes.locator_params(axis="x", nbins=5)
        axes.set_yticks(range(len(result.designs)), [name.capitalize() for name in result.designs])
        axes.set_ylim(len(result.designs) - 0.5, -0.5)
        axes.tick_params(axis="y", length=0, labelcolor=ink.text)
        axes.spines["left"].set_visible(False)
        worth = f"NPV{after_tax(result.study)}" if result.has_schedule else "Value"
        axes.set_xlabel(f"{worth} ({money.name}) in each realization")
        figure.supxlabel("Band: P10 to P90. Line: the mean.", size=7, color=ink.faint)
