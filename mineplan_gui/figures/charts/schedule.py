"""Charts of a schedule: tonnes by phase and benches by period, and what all such charts share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import LegendKey, grid_and_numbers
from mineplan_gui.figures.palette import Ink, phase_colour
from mineplan_gui.figures.tables.schedule import tonnes_by_phase
from mineplan_gui.figures.tables.table import Unit, unit_for
from mineplan_gui.figures.view_settings import Dig, Subject
from mineplan_gui.planning.schedule.accounts import Accounts
from mineplan_gui.planning.schedule.calendar import by_period
from mineplan_gui.planning.schedule.plan import Schedule

_MOST_PHASES_KEYED = 24
_KEY_INCHES = 1.15


@dataclass(frozen=True)
class ScheduleChart:
    """The base of the charts by period. Every subject must have a schedule."""

    subjects: Sequence[Subject]
    selected: Dig

    def _schedules(self) -> Iterator[tuple[Subject, Schedule, Accounts]]:
        for subject in self.subjects:
            if (design := subject.design) and design.schedule and design.periods:
                yield subject, design.schedule, design.periods

    def _side_by_side(self, figure: Figure) -> list[Axes]:
        return list(figure.subplots(1, len(self.subjects), sharey=True, squeeze=False)[0])

    def _finish(self, axes: Axes, title: str, ink: Ink) -> None:
        if self.selected.by == "period" and (step := self.selected.step):
            axes.axvspan(step - 0.5, step + 0.5, color=ink.faint, alpha=0.25, zorder=0, linewidth=0)
        periods = max(subject.steps("period") for subject in self.subjects)
        axes.set(title=title, xlabel="Period", gid="period", xlim=(0.5, periods + 0.5))
        ticks = 10 if len(axes.figure.axes) < 3 else 6
        axes.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, min_n_ticks=1))
        grid_and_numbers(axes)

    def _phase_keys(self) -> list[LegendKey]:
        count = max(subject.steps("phase") for subject in self.subjects)
        numbers = range(1, count + 1) if count <= _MOST_PHASES_KEYED else ()
        return [(Patch(color=phase_colour(n)), f"Phase {n}") for n in numbers]


@dataclass(frozen=True)
class Movement(ScheduleChart):
    """A bar chart of rock mined by period and phase, with the mean ore that the tables give."""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        unit = unit_for("t", *(periods.tonnes for *_, periods in self._schedules()))
        keys: dict[str, Artist] = {}
        plots = self._side_by_side(figure)
        for axes, (subject, schedule, periods) in zip(plots, self._schedules(), strict=True):
            steps, below = np.arange(1, len(periods) + 1), np.zeros(len(periods))
            by_phase = tonnes_by_phase(schedule, subject.model.grid) / unit.divisor
            for number, tonnes in enumerate(by_phase, 1):
                has = tonnes > 0
                axes.bar(steps[has], tonnes[has], 0.8, below[has], color=phase_colour(number))
                below += tonnes
            mined, fed = (ore.mean / unit.divisor for ore in (periods.ore_mined, periods.ore))
            if subject.study.economics.stockpiles:
                (keys["Ore mined"],) = axes.plot(steps, mined, "D", c=ink.paper, mec=ink.text, ms=4)
            keys["Ore fed"] = axes.plot(steps, fed, "o", color=ink.text, mec=ink.paper, ms=4.5)[0]
            mills = [each.capacity for each in subject.study.economics.processes.values()]
            for label, limits, style in (
                ("Mining capacity", [subject.study.schedule.mining_capacity], "-"),
                ("Process capacity", mills, "--"),
            ):
                if limits and all(limits):
                    total = np.sum([by_period(each or 0, len(periods)) for each in limits], axis=0)
                    keys[label] = draw_limit(axes, total / unit.divisor, ink.text, style)
            self._finish(axes, subject.title, ink)
        plots[0].set_ylabel(f"Rock mined ({unit.name})")
        leave_out_far_capacities(plots[0], unit, [p.tonnes for *_, p in self._schedules()])
        add_legend(figure, [*self._phase_keys(), *((line, label) for label, line in keys.items())])


@dataclass(frozen=True)
class BenchesByPeriod(ScheduleChart):
    """A chart of the benches mined in each period, with the phases at work side by side."""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        plots = self._side_by_side(figure)
        for axes, (subject, schedule, periods) in zip(plots, self._schedules(), strict=True):
            grid, phase, period = subject.model.grid, schedule.phase - 1, schedule.period - 1
            at_work = np.zeros((phase.max() + 1, len(periods)), int)
            at_work[phase, period] = 1
            width = 0.9 / at_work.sum(axis=0)[period]
            left = period + 0.55 + width * (at_work.cumsum(axis=0)[phase, period] - 1)
            floor = grid.origin[2] + grid.size[2] * schedule.level
            xs = np.column_stack([left, left + width, left + width, left])
            ys = floor[:, None] + grid.size[2] * np.array([0, 0, 1, 1])
            colours = [phase_colour(number) for number in schedule.phase.tolist()]
            outline = 0.4 if len(periods) <= 40 and np.ptp(schedule.level) <= 60 else 0.0
            cells = list(np.stack([xs, ys], axis=-1))
            axes.add_collection(PolyCollection(cells, fc=colours, ec=ink.paper, lw=outline))
            axes.autoscale_view()
            if outline:
                edges = np.arange(len(periods)) + 1.5
                axes.vlines(edges, 0, 1, ink.grid, transform=axes.get_xaxis_transform(), lw=0.8)
            self._finish(axes, subject.title, ink)
            axes.grid(False)
        plots[0].set_ylabel(f"Elevation ({self.subjects[0].model.grid.unit})")
        add_legend(figure, self._phase_keys())


def draw_limit(axes: Axes, limits: Floats, colour: str, style: str) -> Artist:
    edges = np.arange(len(limits) + 1) + 0.5
    heights = np.append(limits, limits[-1])
    return axes.step(edges, heights, style, where="post", color=colour, lw=1, gid="limit")[0]


def leave_out_far_capacities(axes: Axes, unit: Unit, tonnes: Sequence[Floats]) -> None:
    """A capacity set huge, to mean no limit, would flatten all else."""
    most = max(float(each.max()) for each in tonnes) / unit.divisor or 1.0
    top = axes.get_ylim()[1]
    axes.set_ylim(0, 1.03 * top if top < 3 * most else 1.1 * most)


def add_legend(figure: Figure, keys: Sequence[LegendKey]) -> None:
    if keys:
        letters = sum(len(label) for _, label in keys) / len(keys)
        inches = max(_KEY_INCHES, 0.4 + 0.065 * letters)  # a planner's names may be long
        rows = -(-len(keys) // max(int(figure.get_figwidth() / inches), 1))
        figure.legend(
            *zip(*keys, strict=True),
            loc="outside lower center",
            ncols=-(-len(keys) // rows),
            columnspacing=1.2,
            handlelength=1.6,
        )
