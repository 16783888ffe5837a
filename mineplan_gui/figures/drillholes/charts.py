"""Charts of realizations against the holes that they came from."""

from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.drillholes import measures
from mineplan_gui.figures.drillholes.selection import Estimate, Selection
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink, category_colour
from mineplan_gui.figures.tables.table import unit_for
from mineplan_gui.model.drillholes import Factor
from mineplan_gui.model.grid import Grid

_SIMULATED, _ESTIMATED, _HOLES = *DESIGN_COLOURS.values(), category_colour(3)
_BINS = 40
_MOST_DOTS = 3000
_MOST_BLOCKS = 200_000
_COMPOSITES = "Declustered composites"


def histogram(chosen: Selection, figure: Figure, ink: Ink) -> None:
    bars, curve = figure.subplots(1, 2)
    order = np.argsort(chosen.assays)
    shares = chosen.weights / chosen.weights.sum()
    top = float(np.interp(0.99, shares[order].cumsum(), chosen.assays[order])) or 1.0
    edges = np.append(np.linspace(0, 1.05 * top, _BINS + 1), np.inf)
    rows = chosen.rows[:: len(chosen.rows) // _MOST_BLOCKS + 1]
    holes = 100 * np.histogram(chosen.assays, edges, weights=shares)[0]
    blocks = np.array([np.histogram(each, edges)[0] for each in chosen.realizations(rows)])
    blocks = 100 * blocks / len(rows)
    bars.stairs(holes[:-1], edges[:-1], fill=True, color=_HOLES, alpha=0.45, label=_COMPOSITES)
    _realizations(bars, (edges[:-2] + edges[1:-1]) / 2, blocks[:, :-1])
    curve.plot(edges[:-1], holes[::-1].cumsum()[::-1], color=_HOLES)
    _realizations(curve, edges[:-1], blocks[:, ::-1].cumsum(axis=1)[:, ::-1])
    for axes, title in ((bars, "Histogram"), (curve, "Above each grade")):
        axes.set(title=title, xlabel=chosen.name + chosen.in_unit, ylabel="Share of the rock (%)")
        axes.set(xlim=(0, edges[-2]), ylim=(0, None))
    _finish(figure, (bars, curve))


def reproduction(factor: Factor, grid: Grid, figure: Figure, ink: Ink) -> None:
    plots = figure.subplots(1, len(factor.reproduced), sharey=True, squeeze=False)[0]
    for axes, (name, along) in zip(plots, factor.reproduced.items(), strict=True):
        data, lags = along.data, np.linspace(0, along.lags[-1], 100)
        model = factor.variogram.gamma(np.outer(lags, data.direction))
        seen = data.lags <= lags[-1]
        axes.plot(
            data.lags[seen], data.gammas[seen], "o", color=_HOLES, markersize=4, label="Composites"
        )
        axes.plot(lags, model, "--", color=ink.text, linewidth=1, label="Model")
        _realizations(axes, along.lags, measures.as_composites(factor, along))
        axes.set(title=f"Along the grid's {name}", xlabel=f"Distance ({grid.unit})")
        axes.set_xlim(0, 1.03 * lags[-1])
    plots[0].set(ylabel="Semivariance (sill = 1)", ylim=(0, None))
    _finish(figure, plots)


def swath_plots(chosen: Selection, swaths: list[measures.Swath], figure: Figure, ink: Ink) -> None:
    grid = chosen.model.grid
    plots = figure.subplots(1, len(swaths), sharey=True, squeeze=False)[0]
    for axes, swath in zip(plots, swaths, strict=True):
        is_turned = bool(grid.rotation) and swath.axis < 2
        places = swath.places + (0.0 if is_turned else grid.origin[swath.axis])
        axes.plot(places, swath.composites, "o", color=_HOLES, markersize=4, label=_COMPOSITES)
        _realizations(axes, places, swath.realizations)
        own = chosen.own_estimate
        grades, label = (
            (swath.own_estimate, own.name) if own else (swath.kriging, "ordinary kriging")
        )
        axes.plot(places, grades, "--", color=_ESTIMATED, label=label.capitalize())
        name = "From the origin" if is_turned else ("Easting", "Northing", "Elevation")[swath.axis]
        axes.set(title=f"Along the grid's {'xyz'[swath.axis]}", xlabel=f"{name} ({grid.unit})")
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 2.5, 3, 4, 5, 10]))
    plots[0].set(ylabel=chosen.name + chosen.in_unit, ylim=(0, None))
    _finish(figure, plots)


def held_out(chosen: Selection, figure: Figure, ink: Ink) -> None:
    dots, accuracy = figure.subplots(1, 2)
    ranks, rows = measures.held_out_ranks(chosen)
    record = chosen.record
    assayed = record.composites.grades[chosen.element][rows]
    _scatter(dots, record.held_out[chosen.element][1, rows], assayed, _HOLES, ink)
    dots.set(title=f"{chosen.name} in held-out holes")
    dots.set(xlabel=f"Predicted{chosen.in_unit}", ylabel=f"Assayed{chosen.in_unit}")
    widths = np.linspace(0, 1, 21)
    held = [100 * measures.is_inside(ranks, width).mean() for width in widths]
    accuracy.plot([0, 100], [0, 100], "--", color=ink.text, linewidth=1)
    accuracy.plot(100 * widths, held, color=_SIMULATED)
    share = 100 * measures.is_inside(ranks).mean()
    accuracy.plot(80, share, "o", color=_SIMULATED, label=f"P10 to P90 held {share:.0f} %")
    accuracy.set(title="How often a range held", xlim=(0, 100), ylim=(0, 100))
    accuracy.set(xlabel="Should hold (%)", ylabel="Held (%)")
    _finish(figure, (dots, accuracy))


def against_estimate(chosen: Selection, estimate: Estimate, figure: Figure, ink: Ink) -> None:
    dots, above, means = figure.subplots(1, 3)
    every = slice(None, None, len(estimate.rows) // _MOST_BLOCKS + 1)
    rows, grades, name = estimate.rows[every], estimate.grades[every], estimate.name.capitalize()
    etype, model = chosen.etype(rows), chosen.model
    _scatter(dots, grades, etype, ink.faint, ink)
    dots.set(
        title=f"{chosen.name} by block",
        xlabel=name + chosen.in_unit,
        ylabel=f"E-type{chosen.in_unit}",
    )
    # Kriging is of a random sample of the blocks, which stands for them all.
    stood_for = estimate.rows if estimate is chosen.own_estimate else chosen.rows
    tonnes, total = model.tonnes[model.listed[rows]], model.tonnes[model.listed[stood_for]].sum()
    unit = unit_for("t", total)
    tonnes = tonnes * total / (tonnes.sum() or 1.0) / unit.divisor
    cut_offs = np.linspace(0, float(np.percentile([grades, etype], 99)) or 1.0, _BINS)

    def curves(values: Floats) -> Floats:
        bins = np.searchsorted(cut_offs, values, side="right").clip(1) - 1
        rock, metal = (
            np.bincount(bins, w, _BINS)[::-1].cumsum()[::-1] for w in (tonnes, tonnes * values)
        )
        return np.array([rock, metal / np.where(rock > 0, rock, np.nan)])

    simulated = np.array([curves(each) for each in chosen.realizations(rows)])
    for place, axes in enumerate((above, means)):
        _realizations(axes, cut_offs, simulated[:, place])
        axes.plot(cut_offs, curves(etype)[place], ":", color=ink.text, label="E-type")
        axes.plot(cut_offs, curves(grades)[place], "--", color=_ESTIMATED, label=name)
        axes.set(xlabel=f"Cut-off{chosen.in_unit}", xlim=(0, cut_offs[-1]), ylim=(0, None))
    above.set(title="Tonnes above cut-off", ylabel=f"Rock ({unit.name})")
    means.set(title="Grade above cut-off", ylabel=f"Mean grade{chosen.in_unit}")
    _finish(figure, (dots, above, means))


def _realizations(axes: Axes, across: Floats, values: Floats) -> None:
    """`values` is [realization, place]: a band from the lowest to the highest, and their mean."""
    low, high = values.min(axis=0), values.max(axis=0)
    axes.fill_between(across, low, high, color=_SIMULATED, alpha=0.25, linewidth=0)
    axes.plot(across, values.mean(axis=0), color=_SIMULATED, label="Realizations: mean and range")


def _scatter(axes: Axes, x: Floats, y: Floats, colour: str, ink: Ink) -> None:
    top = 1.05 * float(np.percentile([x, y], 98)) or 1.0
    some = slice(None, None, len(x) // _MOST_DOTS + 1)
    axes.plot(x[some], y[some], ".", color=colour, markersize=3, alpha=0.4, mew=0)
    axes.plot([0, top], [0, top], "--", color=ink.text, linewidth=1, label="Perfect agreement")
    axes.set(xlim=(0, top), ylim=(0, top))


def _finish(figure: Figure, plots: Iterable[Axes]) -> None:
    keys: dict[str, Artist] = {}
    for axes in plots:
        grid_and_numbers(axes, grid="both")
        handles, labels = axes.get_legend_handles_labels()
        keys |= dict(zip(labels, handles, strict=True))
    figure.legend(keys.values(), list(keys), loc="outside lower center", ncols=5, columnspacing=1.2)
