"""Both designs under each lasting price, and weighted."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.tables.findings import outcomes_named
from mineplan_gui.figures.tables.table import (
    GAIN,
    PLAIN,
    WHOLE_PERCENT,
    Column,
    Table,
    Unit,
    money_for,
    readable,
)
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.comparison import Pair
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.mean_cvar_frontier import mean_and_cvar
from mineplan_gui.planning.risk.price_scenarios import PriceScenarios
from mineplan_gui.settings.economics import Economics, with_currency


def _prices(economics: Economics) -> str:
    elements = economics.elements
    return ", ".join(
        f"{element_label(name)} " * (len(elements) > 1)
        + f"{with_currency(readable(each.price), economics.currency)}/{each.price_unit}"
        for name, each in elements.items()
    )


def _answer(result: Result) -> Answer | None:
    if (found := result.analysis(PriceScenarios)) is None:
        return None
    if not result.has_pit:
        return Answer(["No pit pays, at the study's prices or over the price scenarios."])
    scenarios = result.study.economics.price_scenarios
    labels = [_prices(scenario.economics) for scenario in scenarios]
    chances = [scenario.chance for scenario in scenarios]
    figures = {"Undiscounted value": found.values} | (
        {f"NPV{after_tax(result.study)}": found.npvs} if len(found.npvs) else {}
    )
    means = {
        title: np.column_stack([each.mean(axis=2), found.weighted(result, each)])
        for title, each in figures.items()
    }
    money, title = money_for(result.study.economics.currency, *means.values()), list(figures)[-1]
    tail = 100 * result.study.risk.cvar_tail
    cvars = mean_and_cvar(result, figures[title].reshape(len(DESIGNS), -1))[1]

    def both(amounts: Floats) -> str:
        return " against ".join(map(money.with_name, amounts))

    named, worst = title if len(found.npvs) else title.lower(), means[title][0, :-1].argmin()
    others = "any schedule" if result.surfaces else "the conventional ones, and any schedule,"
    sentences = [
        f"Weighted over {outcomes_named(result)}, the stochastic design's {named} is "
        f"{both(means[title][:, -1])} for the conventional one.",
        f"At {labels[worst]} it is {both(means[title][:, worst])}, and in the worst {tail:g} % of "
        f"the outcomes (CVaR) {both(cvars)}.",
        "The stochastic pit and its phases are designed for all the scenarios; "
        f"{others} for {_prices(result.study.economics)}. The plans stay "
        "fixed, and the cut-off follows the price.",
    ]
    if len(found.npvs) and result.study.risk.sensitivity != "off":
        sentences.append(
            "Sensitivity schedules again, so the same price can give another NPV there."
        )
    tables = [
        _table(f"{name} by price", labels, chances, amounts, money)
        for name, amounts in reversed(means.items())
    ]
    ticks = [
        f"{text}\n{WHOLE_PERCENT.with_name(n)}" for text, n in zip(labels, chances, strict=True)
    ]
    if len(labels) > 5:
        ticks = [str(number + 1) for number in range(len(labels))]
    chart = partial(_chart, means, [tick.replace(", ", "\n") for tick in ticks], money)
    what = "Means of the realizations" if result.model.realizations > 1 else "Both designs"
    caption = f"{what}, under each scenario's prices and weighted by its chance."
    return Answer(sentences, chart, caption, tables)


def _table(
    title: str, labels: list[str], chances: list[float], means: Floats, money: Unit
) -> Table:
    stochastic, conventional = means
    columns = [
        Column.of("Scenario", PLAIN, [*map(str, range(1, len(labels) + 1)), "Weighted"]),
        Column.of("Prices", PLAIN, [*labels, None]),
        Column.of("Chance", WHOLE_PERCENT, [*chances, 1.0]),
        Column.of("Stochastic", money, stochastic),
        Column.of("Conventional", money, conventional),
        Column.of(
            "Difference",
            GAIN,
            (pair.gain for pair in map(Pair, conventional, stochastic, strict=True)),
        ),
    ]
    return Table(title, columns, has_total=True)


def _chart(
    means: dict[str, Floats], ticks: list[str], money: Unit, figure: Figure, ink: Ink
) -> None:
    places = np.append(np.arange(len(ticks)), len(ticks) + 0.4)
    plots = figure.subplots(1, len(means), squeeze=False)[0]
    for axes, (title, amounts) in zip(plots, means.items(), strict=True):
        for shift, name, row in zip((-0.2, 0.2), DESIGNS, amounts, strict=True):
            colour, label = DESIGN_COLOURS[name], name.capitalize()
            bars = axes.bar(places + shift, row / money.divisor, 0.38, color=colour, label=label)
            if len(ticks) <= 4:
                axes.bar_label(bars, [money.text(amount) for amount in row], padding=2, fontsize=7)
        axes.axhline(0, color=ink.faint, linewidth=0.8)
        axes.set_title(f"{title} ({money.name})")
        axes.margins(y=0.12)
        grid_and_numbers(axes)
        axes.set_xticks(places, [*ticks, "Weighted" if len(ticks) <= 5 else "All"])
    figure.legend(*plots[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


PRICE_SCENARIOS = Topic(
    "What if the price moves?",
    "Design a pit for several prices at once, as a new scenario, and value it under each against "
    "the pit for one price. "
    "Your own factors and weights go under Further economics. It needs a model of grades.",
    _answer,
    {
        "Design for prices of ±20 %": {
            ("economics", "price_factors"): (0.8, 1.0, 1.2),
            ("economics", "price_weights"): (1.0, 2.0, 1.0),
        }
    },
)
