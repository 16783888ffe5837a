"""Charts by period of the processes' feed, the stockpiles, and the chance of missing a limit.

Two scenarios may have different processes and stockpiles; each is drawn where it has them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mineplan_gui.figures.charts.canvas import LegendKey
from mineplan_gui.figures.charts.risk_profiles import design_colours, draw_profile, profile_keys
from mineplan_gui.figures.charts.schedule import (
    ScheduleChart,
    add_legend,
    draw_limit,
    leave_out_far_capacities,
)
from mineplan_gui.figures.palette import SHARED_COLOUR, Ink, stockpile_colour
from mineplan_gui.figures.plant import PlantFigures, steers_ore, stockpile_title
from mineplan_gui.figures.tables.table import PLAIN, unit_for
from mineplan_gui.model.units import element_label
from mineplan_gui.planning.schedule.accounts import RiskProfile
from mineplan_gui.planning.schedule.calendar import by_period

_PLOTS_IN_A_ROW = 3
_UPPER, _LOWER = ":", "-."  # the styles of limits
_SPREAD = "P10 to P90 of a bar's top"
_Keys = dict[str, Artist]


class _Shown(NamedTuple):
    """A subject's plant, as the legend has it."""

    plant: PlantFigures
    title: str
    colour: str


@dataclass(frozen=True)
class _PlantChart(ScheduleChart):
    """The base of these charts."""

    def _shown(self) -> Iterator[_Shown]:
        for subject, colour in zip(self.subjects, design_colours(self.subjects), strict=True):
            if plant := PlantFigures.of(subject.result, subject.design_name):
                yield _Shown(plant, subject.title, colour)

    def _profile_legend(self, figure: Figure, ink: Ink, limits: _Keys) -> None:
        add_legend(figure, profile_keys(self.subjects, ink, "E-type") + _legend_keys(limits))


@dataclass(frozen=True)
class Feed(_PlantChart):
    """A process's feed, its grade of an `element`, and its cut-off if the study steers that."""

    process: str
    element: str = ""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        shown = [each for each in self._shown() if self.process in each.plant.processes]
        graded = [each for each in shown if self.element in each.plant.flows.grade_tonnes]
        parts = [(self._draw_feed, shown), *[(self._draw_grade, graded)] * bool(graded)]
        if any(steers_ore(each.plant.result.study) for each in shown):
            parts.append((self._draw_cut_off, shown))
        limits: _Keys = {}
        for axes, (draw, some) in zip(_plots(figure, len(parts)), parts, strict=True):
            limits |= draw(axes, some, ink)
        self._profile_legend(figure, ink, limits)

    def _draw_feed(self, axes: Axes, shown: Sequence[_Shown], ink: Ink) -> _Keys:
        feeds = [each.plant.feed(self.process) for each in shown]
        unit = unit_for("t", *(feed.rows for feed in feeds))
        keys: _Keys = {}
        for (plant, _, colour), feed in zip(shown, feeds, strict=True):
            draw_profile(axes, feed, unit, colour)
            keys |= _draw_feed_limits(axes, plant, self.process, unit.divisor, ink)
        self._finish(axes, f"Feed to {self.process} ({unit.name})", ink)
        needs = [each.plant.min_feed(self.process) for each in shown]
        leave_out_far_capacities(axes, unit, [*(feed.rows for feed in feeds), *needs])
        return keys

    def _draw_grade(self, axes: Axes, shown: Sequence[_Shown], ink: Ink) -> _Keys:
        keys, grades = {}, []
        for plant, _, colour in shown:
            grade = plant.head_grade(self.process, self.element)
            draw_profile(axes, grade, PLAIN, colour)
            low, high = plant.settings(self.process).grade_limits.get(self.element, (0.0, 0.0))
            for limit in filter(None, (low, high)):
                keys["Grade limit"] = draw_limit(axes, by_period(limit, plant.life), ink.text, "-")
            grades += [np.nan_to_num(grade.rows), np.array(low)]
        unit = shown[0].plant.grade_unit(self.element)
        title = f"Head grade of {element_label(self.element)}" + f" ({unit})" * bool(unit)
        self._finish(axes, title, ink)
        leave_out_far_capacities(axes, PLAIN, grades)
        return keys

    def _draw_cut_off(self, axes: Axes, shown: Sequence[_Shown], ink: Ink) -> _Keys:
        scale = shown[0].plant.scale(self.process, self.element)
        for plant, _, colour in shown:
            own = plant.scale(self.process, scale.element)
            if own.element == scale.element and (own.element or own.unit == scale.unit):
                draw_profile(axes, plant.cut_off(self.process, scale), PLAIN, colour)
        self._finish(axes, f"Cut-off ({scale.unit})", ink)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        return {}


@dataclass(frozen=True)
class FeedBySource(_PlantChart):
    """A bar chart of a process's mean feed from the mine and each stockpile, with their spreads."""

    process: str

    def __call__(self, figure: Figure, ink: Ink) -> None:
        shown = [each for each in self._shown() if self.process in each.plant.processes]
        feeds = [each.plant.feed(self.process).rows for each in shown]
        unit, plots = unit_for("t", *feeds), _plots(figure, len(shown), share=True)
        colours: dict[str, str] = {}
        lines: _Keys = {}
        for axes, (plant, title, _) in zip(plots, shown, strict=True):
            steps, below = np.arange(1, plant.life + 1), np.zeros(plant.life)
            sources = plant.feed_by_source(self.process)
            # A whisker is of its own source and those below, so that none passes the capacity.
            stacked = np.zeros(plant.feed(self.process).rows.shape)
            shifts = np.linspace(-0.4, 0.4, len(sources) + 2)[1:-1]
            for shift, (source, feed) in zip(shifts, sources.items(), strict=True):
                colour = stockpile_colour(len(colours)) if colours else SHARED_COLOUR
                tonnes = feed.mean / unit.divisor
                axes.bar(steps, tonnes, 0.8, below, color=colours.setdefault(source, colour))
                stacked = stacked + feed.rows / unit.divisor
                if len(feed.realizations) > 1:
                    low, high = map(RiskProfile(stacked).percentile, (10, 90))
                    lines[_SPREAD] = axes.vlines(steps + shift, low, high, ink.text, lw=0.8)
                below += tonnes
            lines |= _draw_feed_limits(axes, plant, self.process, unit.divisor, ink)
            self._finish(axes, title, ink)
            axes.use_sticky_edges = False
        plots[0].set_ylabel(f"Feed to {self.process} ({unit.name})")
        leave_out_far_capacities(plots[0], unit, feeds)
        bars: _Keys = {f"From {source}": Patch(color=each) for source, each in colours.items()}
        add_legend(figure, _legend_keys(bars | lines))


@dataclass(frozen=True)
class StockpileLevels(_PlantChart):
    """A chart of what each stockpile holds at each period's end."""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        shown, limits = list(self._shown()), {}
        names = dict.fromkeys(name for each in shown for name in each.plant.stockpiles)
        held = [each.plant.level(name).rows for each in shown for name in each.plant.stockpiles]
        unit, plots = unit_for("t", *held), _plots(figure, len(names), share=True)
        for axes, name in zip(plots, names, strict=True):
            for plant, _, colour in (each for each in shown if name in each.plant.stockpiles):
                draw_profile(axes, plant.level(name), unit, colour)
                if capacity := plant.economics.stockpiles[name].capacity:
                    heights = by_period(capacity, plant.life) / unit.divisor
                    limits["Capacity"] = draw_limit(axes, heights, ink.text, _UPPER)
            self._finish(axes, f"In {stockpile_title(name)} ({unit.name})", ink)
        leave_out_far_capacities(plots[0], unit, held)
        self._profile_legend(figure, ink, limits)


@dataclass(frozen=True)
class Chances(_PlantChart):
    """A bar chart of each period's chance of missing a minimum feed or a limit on its grade."""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        shown = list(self._shown())
        chances, width = [each.plant.chances() for each in shown], 0.8 / len(shown)
        names = dict.fromkeys(name for each in chances for name in each)
        for axes, name in zip(_plots(figure, len(names)), names, strict=True):
            for place, (each, found) in enumerate(zip(shown, chances, strict=True)):
                if name in found:
                    lefts = np.arange(each.plant.life) + 0.6 + place * width
                    axes.bar(lefts, 100 * found[name], width, align="edge", color=each.colour)
            if not any(found[name].any() for found in chances if name in found):
                axes.annotate("Never", (0.5, 0.5), xycoords=axes, ha="center", color=ink.faint)
            self._finish(axes, name, ink)
            axes.set(ylim=(0, 103), ylabel="Chance (%)")
        add_legend(figure, [(Patch(color=each.colour), each.title) for each in shown])


def rows_for(plots: int) -> int:
    return -(-plots // _PLOTS_IN_A_ROW)


def _plots(figure: Figure, count: int, share: bool = False) -> list[Axes]:
    rows = rows_for(count)
    plots = figure.subplots(rows, -(-count // rows), sharey=share, squeeze=False).ravel()
    for spare in plots[count:]:
        spare.remove()
    return list(plots[:count])


def _draw_feed_limits(
    axes: Axes, plant: PlantFigures, process: str, divisor: float, ink: Ink
) -> _Keys:
    keys = {}
    if capacity := plant.settings(process).capacity:
        heights = by_period(capacity, plant.life) / divisor
        keys["Capacity"] = draw_limit(axes, heights, ink.text, _UPPER)
    if (needed := plant.min_feed(process)).any():
        keys["Minimum feed"] = draw_limit(axes, needed / divisor, ink.text, _LOWER)
    return keys


def _legend_keys(keys: _Keys) -> list[LegendKey]:
    return [(artist, label) for label, artist in keys.items()]
