"""Where the difference between the two forecasts comes from."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit
from mineplan_gui.figures.wording import after_tax, period_charges
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.waterfall import Waterfall, waterfall

_STEPS = {
    "Conventional forecast": "The conventional plan, on mean grades",
    "Valuation": "The same plan, valued on the realizations instead",
    "Pit limit": "The rock that only one of the pits takes",
    "Phasing and schedule": "When the rest is mined, with overflow and fixed costs",
    "Stochastic forecast": "The stochastic plan, on the realizations",
}
_GAIN_COLOUR, _LOSS_COLOUR = "#009E73", "#CC79A7"


def _answer(result: Result) -> Answer:
    if not result.has_pit:
        return Answer(["No pit pays, so there is no difference."])
    if one_plan(result):
        return Answer(["The model has one realization, so there is one plan and no difference."])
    parts, money = waterfall(result), money_unit(result)
    figure = f"NPV{after_tax(result.study)}" if result.stochastic.npv else "Undiscounted value"
    total, design = parts.stochastic - parts.conventional, parts.pit_limit + parts.timing

    def moves(amount: float) -> str:
        return f"{'loses' if amount < 0 else 'adds'} {money.with_name(abs(amount))}"

    sentences = [
        f"The stochastic forecast is {money.with_name(abs(total))} "
        f"{'lower' if total < 0 else 'higher'}. Valuation {moves(parts.valuation)}, which the "
        f"conventional plan would see too. The design {moves(design)}: its pit limit "
        f"{moves(parts.pit_limit)}, and its phasing with its schedule {moves(parts.timing)}."
    ]
    steps = dict(_STEPS)
    if result.has_schedule and (charges := period_charges(result.study.economics)):
        steps["Pit limit"] += f", before {listed(charges)}"
        borne = listed(["overflow", "fixed costs", *charges])
        steps["Phasing and schedule"] = f"When the rest is mined, with {borne}"
        sentences.append(
            f"Phasing and schedule also takes the whole change in {listed(charges)} between the "
            "designs, even where the pit limit causes it."
        )
    columns = [
        Column.of("Step", PLAIN, _STEPS),
        Column.of(figure, money, parts),
        Column.of("What it is", PLAIN, steps.values()),
    ]
    caption = "Grey is a matter of valuation; only green is won by the design, and pink lost."
    chart = partial(_chart, parts, money, figure)
    return Answer(sentences, chart, caption, [Table("Waterfall", columns)])


def _chart(parts: Waterfall, money: Unit, title: str, figure: Figure, ink: Ink) -> None:
    axes, heights = figure.subplots(), np.array(parts) / money.divisor
    levels = heights[:-1].cumsum()
    bottoms = np.array([0.0, *levels[:-1], 0.0])
    changes = [_LOSS_COLOUR if part < 0 else _GAIN_COLOUR for part in parts[2:4]]
    colours = [DESIGN_COLOURS["conventional"], ink.faint, *changes, DESIGN_COLOURS["stochastic"]]
    axes.bar(list(_STEPS), heights, 0.6, bottoms, color=colours)
    axes.hlines(levels, np.arange(4) - 0.3, np.arange(4) + 1.3, ink.faint, linewidth=0.8)
    signed = replace(money, signed=True)
    for place, amount in enumerate(parts):
        top = max(bottoms[place], bottoms[place] + heights[place])
        text = (money if place in (0, 4) else signed).text(amount)
        axes.annotate(text, (place, top), (0, 3), textcoords="offset points", ha="center")
    axes.use_sticky_edges = False
    axes.margins(y=0.12)
    axes.set_ylim(bottom=0 if levels.min() >= 0 else None)
    axes.set_ylabel(f"{title} ({money.name})")
    labels = axes.xaxis.get_major_formatter()
    grid_and_numbers(axes)
    axes.xaxis.set_major_formatter(labels)


WATERFALL = Topic(
    "Where does the difference come from?",
    "The step from the forecast on averaged grades to the one on the realizations, split into "
    "valuation, pit limit, and phasing with schedule.",
    _answer,
)
