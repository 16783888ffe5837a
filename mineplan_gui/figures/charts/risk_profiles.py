"""Risk profiles of cash flow, metal and strip ratio (the paper's Figures 4 to 6)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import LegendKey, grid_and_numbers, plain_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink, design_colour
from mineplan_gui.figures.tables.table import RATIO, Unit, metal_heading, money_for, unit_for
from mineplan_gui.figures.view_settings import Dig, Subject
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, strip_ratio

_Middle = Literal["mean", "p50"]
_Plot = tuple[str, Unit, list[RiskProfile]]  # its title, and a profile for each design


@dataclass(frozen=True)
class RiskProfileChart:
    """A chart of the risk profiles of cash flow, metal and strip ratio."""

    subjects: Sequence[Subject]
    selected: Dig
    element: str = ""  # with none, the middle plot shows ore
    by_phase: bool = False  # otherwise by period, where all subjects have a schedule
    cumulative: bool = False

    def __call__(self, figure: Figure, ink: Ink) -> None:
        subjects = [subject for subject in self.subjects if subject.design]
        designs = [subject.design for subject in subjects if subject.design]
        periods = [design.periods for design in designs if design.periods]
        by = "phase" if self.by_phase or len(periods) < len(designs) else "period"
        accounts = [design.phases for design in designs] if by == "phase" else periods
        for axes, (title, unit, profiles) in zip(
            figure.subplots(1, 3), self._plots(accounts, by), strict=True
        ):
            for profile, colour in zip(profiles, design_colours(subjects), strict=True):
                draw_profile(axes, profile, unit, colour, "p50")
            if self.selected.by == by and self.selected.step:
                step = self.selected.step
                axes.axvspan(step - 0.5, step + 0.5, color=ink.grid, zorder=0, linewidth=0)
            axes.set(title=f"{title} ({unit.name})", xlabel=by.capitalize(), gid=by)
            axes.set_xlim(0.5, max(1, *map(len, accounts)) + 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
            axes.axhline(0, color=ink.faint, linewidth=0.6)
            grid_and_numbers(axes)
        _tame_strip_ratios(figure.axes[2])
        keys = profile_keys(subjects, ink, "E-type forecast", "p50")
        headings = ["Running totals"] * self.cumulative
        if len({subject.study.economics.currency for subject in subjects}) > 1:
            keys[: len(subjects)] = [
                (line, f"{label}, in {subject.study.economics.currency}")
                for (line, label), subject in zip(keys, subjects, strict=False)
            ]
            headings.append("Currencies are not converted")
        heading = ". ".join(headings) or None
        figure.legend(
            *zip(*keys, strict=True), loc="outside lower center", ncols=len(keys), title=heading
        )

    def _plots(self, accounts: Sequence[Accounts], by: str) -> list[_Plot]:
        def shown(profiles: list[RiskProfile]) -> tuple[list[RiskProfile], list[Floats]]:
            profiles = [each.cumulative() if self.cumulative else each for each in profiles]
            return profiles, [each.mean for each in profiles]

        def running(amounts: Floats) -> Floats:
            return amounts.cumsum(axis=-1) if self.cumulative else amounts

        studies = [subject.result.study for subject in self.subjects if subject.result]
        units = {getattr(s.economics.elements.get(self.element), "price_unit", "") for s in studies}
        if len(units) == 1 and (sold := studies[0].economics.elements.get(self.element)):
            amounts, means = shown([part.metal[self.element] for part in accounts])
            middle = (*metal_heading(self.element, sold, *means), amounts)
        else:
            amounts, means = shown([part.ore for part in accounts])
            middle = ("Ore", unit_for("t", *means), amounts)
        strips = [
            RiskProfile(strip_ratio(running(a.tonnes), running(a.ore_mined.rows))) for a in accounts
        ]
        cash, means = shown([part.cash for part in accounts])
        moneys = [money_for(study.economics.currency, *means) for study in studies]
        money = replace(moneys[0], name=", ".join(dict.fromkeys(each.name for each in moneys)))
        title = f"Cash flow{after_tax(*studies)}" if by == "period" else "Value"
        return [(title, money, cash), middle, ("Strip ratio", RATIO, strips)]


def design_colours(subjects: Sequence[Subject]) -> list[str]:
    """The same design of two scenarios takes both colours, so that they can be told apart."""
    colours = [design_colour(subject.result, subject.design_name) for subject in subjects]
    return colours if len(set(colours)) == len(colours) else list(DESIGN_COLOURS.values())


def profile_keys(
    subjects: Sequence[Subject], ink: Ink, etype_label: str, middle: _Middle = "mean"
) -> list[LegendKey]:
    keys: list[LegendKey] = [
        (Line2D([], [], color=colour, linewidth=2.5), subject.title)
        for subject, colour in zip(subjects, design_colours(subjects), strict=True)
    ]
    if any(subject.model.realizations > 1 for subject in subjects):
        keys += [
            (Line2D([], [], color=ink.faint, marker="o", markersize=3), middle.capitalize()),
            (Patch(color=ink.faint, alpha=0.25, linewidth=0), "P10 to P90"),
            (Line2D([], [], color=ink.faint, linestyle="--", linewidth=1), etype_label),
        ]
    return keys


def draw_profile(
    axes: Axes, profile: RiskProfile, unit: Unit, colour: str, middle: _Middle = "mean"
) -> None:
    """Its line is the mean, which tables give, unless the median is asked for."""
    shown = {
        name: np.where(np.isfinite(values), values / unit.divisor, np.nan)
        for name, values in profile.statistics().items()
    }
    steps = np.arange(1, len(profile.etype) + 1)
    if len(profile.realizations) > 1:
        axes.fill_between(steps, shown["p10"], shown["p90"], color=colour, alpha=0.2, linewidth=0)
        axes.vlines(steps, shown["p10"], shown["p90"], color=colour, alpha=0.3, linewidth=1)
        axes.plot(steps, shown["etype"], color=colour, linestyle="--", linewidth=1)
    axes.plot(
        steps, shown[middle], color=colour, marker="o", markersize=3, linewidth=1.6, gid=middle
    )


def _tame_strip_ratios(axes: Axes) -> None:
    """A period of stripping alone would flatten all the others."""
    medians = np.concatenate(
        [np.asarray(line.get_ydata()) for line in axes.lines if line.get_gid()]
    )
    medians = medians[np.isfinite(medians) & (medians > 0)]
    if len(medians) and medians.max() > 10 * max(np.median(medians), 1):
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        axes.set_ylabel("Logarithmic above 1")
        plain_numbers(axes)
    axes.set_ylim(bottom=0)
