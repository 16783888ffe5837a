"""The pit-by-pit graph: tonnes and value of every nested pit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import plain_numbers
from mineplan_gui.figures.palette import (
    DESIGN_COLOURS,
    ORE_COLOUR,
    WASTE_COLOUR,
    Ink,
    phase_colour,
    text_colour_on,
)
from mineplan_gui.figures.shown_designs import shown_as
from mineplan_gui.figures.tables.table import money_for, unit_for
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import after_tax, capitalised
from mineplan_gui.planning.phases.pit_by_pit import PitGraph
from mineplan_gui.planning.result import Result

_CASES = {"best": ("#2B83C6", "--"), "specified": (None, "-"), "worst": ("#D55E00", ":")}


@dataclass(frozen=True)
class PitByPit:
    """The pit-by-pit graph: each nested pit's ore, waste and value, with flags where phases end.

    It is the conventional design's, unless `graph` is another's.
    """

    result: Result
    selected: Dig
    picked: tuple[int, ...]  # the shells that end phases; they may be ahead of the result's own
    graph: PitGraph | None = None
    title: str = ""

    def __call__(self, figure: Figure, ink: Ink) -> None:
        graph, study = self.graph or self.result.shells.graph, self.result.study
        count, of_shells = len(graph.tonnes), graph.design == "conventional"
        numbers, edges = np.arange(1, count + 1), np.arange(count + 1) + 0.5
        tonnes = unit_for("t", graph.tonnes)
        bars = figure.subplots()
        ore, rock = graph.ore / tonnes.divisor, graph.tonnes / tonnes.divisor
        bars.stairs(ore, edges, fill=True, color=ORE_COLOUR, alpha=0.8, label="Ore")
        bars.stairs(
            rock, edges, baseline=ore, fill=True, color=WASTE_COLOUR, alpha=0.5, label="Waste"
        )
        if count <= 150:
            bars.vlines(edges[1:-1], 0, rock[1:], color=ink.paper, linewidth=1)
        bars.set(xlabel="Shell" if of_shells else "Nested pit", gid="shell")
        is_uncertain = self.result.model.realizations > 1
        whose = "E-type ore" if is_uncertain else "Ore"
        bars.set_ylabel(f"{whose if of_shells else 'Expected ore'} and waste ({tonnes.name})")
        mined = self.result.designs[shown_as(self.result, graph.design)].phases.tonnes.cumsum()
        most = max(rock.max(), mined.max(initial=0) / tonnes.divisor)
        bars.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.25 * most or 1))

        lines = bars.twinx()
        lines.spines["right"].set_visible(True)
        money = money_for(study.economics.currency, *(graph.npvs.values() or [graph.values]))
        for case, npvs in graph.npvs.items():
            colour, style = _CASES[case]
            label = f"{case.capitalize()} case"
            lines.plot(numbers, npvs / money.divisor, style, color=colour or ink.text, label=label)
        if not graph.npvs:
            values = graph.values / money.divisor
            lines.plot(numbers, values, color=ink.text, label="Undiscounted value")
        worth = f"NPV{after_tax(study)}" if graph.npvs else "value"
        worth = f"{'E-type' if of_shells else 'Expected'} {worth}" if is_uncertain else worth
        lines.set_ylabel(f"{capitalised(worth)} ({money.name})")
        _share_zero(bars, lines)

        ends = phase_ends(self.result, graph)
        _mark_phases(lines, self.picked or ends, count)
        if ends:
            lines.plot(
                ends[-1],
                mined[-1] / tonnes.divisor,
                "D",
                color=DESIGN_COLOURS[graph.design],
                markeredgecolor=ink.text,
                transform=bars.transData,
                label=f"Final pit, {tonnes.with_name(mined[-1])}",
                gid="final pit",
                clip_on=False,
                zorder=4,
            )
        if self.selected.by == "shell" and (step := self.selected.step):
            lines.axvspan(step - 0.5, step + 0.5, color=ink.text, alpha=0.18, linewidth=0)
        plain_numbers(bars)
        plain_numbers(lines)
        bars.xaxis.set_major_locator(MaxNLocator(16, integer=True, min_n_ticks=1))
        if of_shells:
            _show_factors(bars, self.result.shells.factors)
        if self.title:
            basis = "shells on the e-type model" if of_shells else "nested pits on expected values"
            basis = basis if is_uncertain else "nested shells" if of_shells else "nested pits"
            bars.set_title(f"{self.title}: {basis}")
        notes = "\n".join(self._notes(graph)) or None
        figure.legend(loc="outside lower center", ncols=6, columnspacing=1.2, title=notes)

    def _notes(self, graph: PitGraph) -> Iterator[str]:
        """Why the design's own NPV is not on the graph."""
        study = self.result.study
        by_hand = any(process.cut_off for process in study.economics.processes.values())
        has_policy = by_hand or study.schedule.cut_off == "optimised" or study.economics.stockpiles
        if graph.npvs and study.schedule.method != "sequential":
            yield "These NPVs are of phases mined one after another, not by your schedule's method."
        if graph.npvs and has_policy:
            yield "These NPVs are at the break-even cut-off, without stockpiles."
        if graph.npvs and (graph.npvs["specified"] > graph.npvs["best"] + _seen(graph)).any():
            yield "The specified case can pass the best, as phases need not follow these pits."
        if self.picked and not self.result.phases_are_shells:
            yield "The flags mark the shells picked. The phases' walls were moved from these."
        elif not self.picked and graph.design == "conventional":
            yield "The flags mark the phases, each among the shells of about its tonnes."


def _seen(graph: PitGraph) -> float:
    """The least difference in NPV that shows."""
    return 0.005 * float(np.abs(graph.npvs["best"]).max())


def phase_ends(result: Result, graph: PitGraph) -> list[float]:
    """Where each phase of the design that is shown ends, among the graph's pits, by its tonnes."""
    last = result.study.phases.stochastic_pit
    if graph.design == "conventional":
        last = max(result.phase_shells, default=0)
    mined = result.designs[shown_as(result, graph.design)].phases.tonnes.cumsum()
    return [graph.place_of(float(total), last or len(graph.tonnes)) for total in mined]


def shells_that_end_phases(result: Result) -> tuple[int, ...]:
    """Empty, unless the phases that are shown were picked by hand or are groups of whole shells."""
    is_shown = shown_as(result, "conventional") == "conventional"
    are_shells = result.study.phases.shells or (is_shown and result.phases_are_shells)
    return result.phase_shells if are_shells else ()


def _show_factors(bars: Axes, factors: Floats) -> None:
    numbers, above = np.arange(1, len(factors) + 1), bars.secondary_xaxis("top")
    ticks = numbers[(numbers - 1 - np.searchsorted(factors, 1.0)) % -(-len(factors) // 12) == 0]
    above.set_xticks(ticks, [f"{factors[tick - 1]:g}" for tick in ticks])
    above.set_xlabel("Revenue factor")


def _mark_phases(axes: Axes, ends: Sequence[float], pit_count: int) -> None:
    """A numbered flag where each phase ends, stepped down where it would hide another."""
    crowded_within = pit_count / 35
    previous, row = -np.inf, 0
    for phase, shell in enumerate(ends, 1):
        row = 1 - row if shell - previous < crowded_within else 0
        previous, height, colour = shell, 0.96 - 0.065 * row, phase_colour(phase)
        axes.axvline(shell, color=colour, linewidth=2, ymax=height)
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
