"""The pit-by-pit graph: tonnes and value of every shell."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.palette import Ink, phase_colour, text_colour_on
from mineplan_gui.figures.tables.table import money_for, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning.result import Result

_ORE, _WASTE = "#C9A45C", "#9AA0A8"
_CASES = {"best": ("#2B83C6", "--"), "specified": (None, "-"), "worst": ("#D55E00", ":")}


@dataclass(frozen=True)
class PitByPit:
    """The pit-by-pit graph: each shell's ore, waste and value, with flags where phases end."""

    result: Result
    selected: Dig
    picked: tuple[int, ...]  # the shells that end phases; they may be ahead of the result's own

    def __call__(self, figure: Figure, ink: Ink) -> None:
        shells, study = self.result.shells, self.result.study
        numbers, edges = np.arange(1, len(shells) + 1), np.arange(len(shells) + 1) + 0.5
        tonnes = unit_for("t", shells.tonnes)
        bars = figure.subplots()
        ore, rock = shells.ore / tonnes.divisor, shells.tonnes / tonnes.divisor
        bars.stairs(ore, edges, fill=True, color=_ORE, alpha=0.8, label="Ore")
        bars.stairs(rock, edges, baseline=ore, fill=True, color=_WASTE, alpha=0.5, label="Waste")
        if len(shells) <= 150:
            bars.vlines(edges[1:-1], 0, rock[1:], color=ink.paper, linewidth=1)
        bars.set(xlabel="Shell", ylabel=f"Ore and waste ({tonnes.name})", gid="shell")
        bars.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.25 * rock.max() or 1))

        lines = bars.twinx()
        lines.spines["right"].set_visible(True)
        money = money_for(study.economics.currency, *(shells.npvs.values() or [shells.etype_value]))
        for case, npvs in shells.npvs.items():
            colour, style = _CASES[case]
            label = f"{case.capitalize()} case"
            lines.plot(numbers, npvs / money.divisor, style, color=colour or ink.text, label=label)
        if not shells.npvs:
            values = shells.etype_value / money.divisor
            lines.plot(numbers, values, color=ink.text, label="Undiscounted value")
        worth = f"NPV{after_tax(study)}" if shells.npvs else "value"
        lines.set_ylabel(f"E-type {worth} ({money.name})")
        _share_zero(bars, lines)
        self._mark_phases(lines)
        if self.selected.by == "shell" and (step := self.selected.step):
            lines.axvspan(step - 0.5, step + 0.5, color=ink.text, alpha=0.18, linewidth=0)
        plain_numbers(bars)
        plain_numbers(lines)
        bars.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))

        factors = bars.secondary_xaxis("top")
        ticks = numbers[
            (numbers - 1 - np.searchsorted(shells.factors, 1.0)) % -(-len(shells) // 12) == 0
        ]
        factors.set_xticks(ticks, [f"{shells.factors[tick - 1]:g}" for tick in ticks])
        factors.set_xlabel("Revenue factor")
        figure.legend(loc="outside lower center", ncols=5)

    def _mark_phases(self, axes: Axes) -> None:
        """A numbered flag at each phase's last shell, stepped down where it would hide another."""
        crowded_within = len(self.result.shells) / 35
        previous, row = -np.inf, 0
        for phase, shell in enumerate(self.picked, 1):
            row = 1 - row if shell - previous < crowded_within else 0
            previous, height, colour = shell, 0.96 - 0.065 * row, phase_colour(phase)
            axes.axvline(shell, color=colour, linewidth=1.2, ymax=height)
            axes.text(
                shell,
                height,
                str(phase),
                transform=axes.get_xaxis_transform(),
                bbox={"boxstyle": "circle,pad=0.2", "color": colour},
                color=text_colour_on(colour),
                ha="center",
                va="center",
                size=7,
            )


def _share_zero(bars: Axes, lines: Axes) -> None:
    """Put no tonnes level with no money, and leave room above for the phases' flags."""
    low, high = min(lines.dataLim.ymin, 0.0), max(lines.dataLim.ymax, 0.0)
    top = 1.2 * max(high, -low / 2) or 1.0
    lines.set_ylim(1.05 * low, top)
    most = bars.get_ylim()[1]
    bars.set_yticks([tick for tick in bars.get_yticks().tolist() if 0 <= tick <= most])
    bars.set_ylim(1.05 * low / top * most, most)
