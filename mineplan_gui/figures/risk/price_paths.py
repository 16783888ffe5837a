"""The schedules along prices that move from period to period."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import Ink, design_colour
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.shown_designs import design_phrase, design_title, shown_designs
from mineplan_gui.figures.tables.table import (
    PERCENT,
    PLAIN,
    Column,
    Table,
    Unit,
    money_for,
    readable,
)
from mineplan_gui.figures.wording import after_tax, price_title
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.price_paths import PricePathValues, moving_elements

_DOUBTFUL = 3  # times the study's price, or its inverse
_PATHS_DRAWN = 12


def _price(result: Result) -> tuple[float, str, str]:
    """What the factors multiply, its title and its unit."""
    name, *others = moving_elements(result.study)
    economics = result.study.economics
    sold = economics.elements[name]
    if others:
        return 100.0, "All prices", "% of the study's"
    return sold.price, price_title(name, sold), f"{economics.currency}/{sold.price_unit}"


def _answer(result: Result) -> Answer | None:
    if (found := result.analysis(PricePathValues)) is None:
        return None
    if not result.model.grades:
        return Answer(["Block values already hold their prices, so no price path can be applied."])
    if not result.has_pit:
        return Answer(["No pit pays, so there is no schedule to value."])
    if not len(found.factors):
        return Answer(["Price paths need a schedule. Give a mining or process capacity."])
    risk, count, realizations = result.study.risk, len(found.factors), result.model.realizations
    names = list(shown_designs(result))
    places = [DESIGNS.index(name) for name in names]
    figures = {key: each[places] for key, each in found.statistics(risk.cvar_tail).items()}
    money = money_for(result.study.economics.currency, figures["p10"], figures["p90"])
    npv = f"NPV{after_tax(result.study)}"

    def both(key: str, unit: Unit = money) -> str:
        return " against ".join(map(unit.with_name, figures[key]))

    kind = "imported" if risk.price_paths.table else "simulated"
    crossed = f", each with all {realizations:,} realizations" * (realizations > 1)
    against = ""
    if len(names) > 1:
        stochastic, conventional = found.npvs
        wins = PERCENT.with_name(np.mean(stochastic - conventional > 1e-9 * np.abs(conventional)))
        against = f" for the conventional one. It is higher in {wins} of the outcomes"
    sentences = [
        *_unit_warnings(result, found),
        f"Over {count:,} {kind} price path{'s' * (count > 1)}{crossed}, "
        f"{design_phrase(result, names[0])}'s mean {npv} is {both('mean')}{against}.",
        f"Its chance of a loss is {both('chance_of_loss', PERCENT)}, and its CVaR (the worst "
        f"{100 * risk.cvar_tail:g} %) is {both('cvar')}.",
        "The schedule stays fixed and mining never stops; only the cut-off follows the price.",
        *_caveats(result, found),
    ]
    titles = {"mean": "Mean NPV", "p10": "P10", "p50": "P50", "p90": "P90", "cvar": "CVaR"}
    columns = [
        *[Column.of("Design", PLAIN, map(str.capitalize, names))] * (len(names) > 1),
        *(Column.of(title, money, figures[key]) for key, title in titles.items()),
        Column.of("Chance of loss", PERCENT, figures["chance_of_loss"]),
    ]
    tables = [Table(f"{npv} along price paths", columns), _price_table(result, found)]
    caption = (
        "Left: the mean price, P10 to P90, and some of the paths. Right: NPV over the paths"
        f"{' and realizations' * (realizations > 1)}, with ▼ for CVaR."
    )
    return Answer(sentences, partial(_chart, result, found, money), caption, tables)


def _caveats(result: Result, found: PricePathValues) -> Iterator[str]:
    table, periods = result.study.risk.price_paths.table, found.factors.shape[1]
    if table and (shortest := min(map(len, table))) < periods:
        yield (
            f"Mining takes up to {periods} periods and the shortest path has {shortest}, so its "
            "last price repeats."
        )
    if result.study.economics.price_factors:
        yield "The paths take the place of the price scenarios."


def _unit_warnings(result: Result, found: PricePathValues) -> Iterator[str]:
    usual = float(np.median(found.factors))
    if result.study.risk.price_paths.table and not 1 / _DOUBTFUL < usual < _DOUBTFUL:
        yield (
            f"Check the paths: they are about {readable(usual)} times the study's price. Are they "
            "in its unit, and are they prices or factors?"
        )


def _price_table(result: Result, found: PricePathValues) -> Table:
    scale, title, name = _price(result)
    prices = found.factors * scale
    unit = Unit(name, 0 if prices.mean() >= 1000 else 2 if prices.mean() >= 1 else 4)
    columns = [
        Column.of("Period", PLAIN, range(1, prices.shape[1] + 1)),
        Column.of("Mean", unit, prices.mean(axis=0)),
        *(Column.of(f"P{p}", unit, np.percentile(prices, p, axis=0)) for p in (10, 50, 90)),
    ]
    return Table(f"{title} by period", columns)


def _chart(result: Result, found: PricePathValues, money: Unit, figure: Figure, ink: Ink) -> None:
    fan, distribution = figure.subplots(1, 2)
    scale, title, unit = _price(result)
    prices = found.factors * scale
    periods = np.arange(1.0, prices.shape[1] + 1)
    if len(periods) == 1:  # a line needs two ends
        periods, prices = np.array([0.75, 1.25]), prices.repeat(2, axis=1)
    low, high = np.percentile(prices, (10, 90), axis=0)
    fan.fill_between(periods, low, high, color=ink.faint, alpha=0.25, linewidth=0)
    fan.plot(periods, prices[:_PATHS_DRAWN].T, color=ink.faint, linewidth=0.5, alpha=0.7)
    fan.plot(periods, prices.mean(axis=0), color=ink.text, linewidth=1.8)
    fan.set(xlabel="Period", ylabel=unit)
    fan.set_title(title)
    fan.locator_params(axis="x", integer=True, min_n_ticks=1)

    cvars = found.statistics(result.study.risk.cvar_tail)["cvar"] / money.divisor
    for name in shown_designs(result):
        npvs, cvar = found.npvs[DESIGNS.index(name)] / money.divisor, cvars[DESIGNS.index(name)]
        shares, colour = np.linspace(0, 1, min(npvs.size, 500) + 1), design_colour(result, name)
        steps = np.quantile(npvs, np.maximum(shares - 1e-9, 0), method="inverted_cdf")
        label = design_title(result, name)
        distribution.step(steps, 100 * shares, where="post", color=colour, label=label)
        distribution.plot(cvar, 3, "v", color=colour, markersize=5)
    if found.npvs.min() < 0:
        distribution.axvline(0, color=ink.faint, linewidth=0.8)
    distribution.set(xlabel=f"NPV ({money.name})", ylabel="Chance of no more (%)", ylim=(0, 100))
    distribution.set_title(f"NPV{after_tax(result.study)}")
    distribution.legend(loc="lower right")
    grid_and_numbers(fan, distribution)


PRICE_PATHS = Topic(
    "What if the price keeps moving?",
    "Value each schedule along many paths of the price, simulated or from your own file (under "
    "Risk in the settings), for the spread of NPV and the chance of a loss.",
    _answer,
    {
        "Simulate price paths": {
            ("risk", "price_paths", "simulate"): True,
            ("risk", "price_paths", "table"): None,
        }
    },
)
