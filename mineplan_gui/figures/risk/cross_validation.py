"""Whether the gain holds on realizations that the designs never saw."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.like_for_like import unlike_treatment
from mineplan_gui.figures.tables.table import (
    GAIN,
    PLAIN,
    WHOLE_PERCENT,
    Column,
    Table,
    Unit,
    money_for,
)
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning.comparison import Pair
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.cross_validation import ENOUGH_REALIZATIONS, CrossValidation, Gain

_TITLES = ("Undiscounted value", "NPV")
_IN_WORDS = ("undiscounted value", "NPV")


def _answer(result: Result) -> Answer | None:
    test = result.analysis(CrossValidation)
    if test is None:
        return None
    if test.problem:
        return Answer(test.problem)
    if not test.held_out.any():
        return Answer(["No pit pays, so there is no gain to test."])
    figures = range(len(test.in_sample))[::-1]
    gains = {figure: test.gains(figure) for figure in figures}
    currency, taxed = result.study.economics.currency, after_tax(result.study)
    size = money_for(currency, [(each[-1].low, each[-1].high) for each in gains.values()])
    money = replace(size, signed=True)
    sentences = [_finding(gains[figure][-1], _IN_WORDS[figure], size) for figure in figures]
    if len(figures) > 1:
        sentences = [*unlike_treatment(result)[:1], *sentences]
    if len(test.fold) < ENOUGH_REALIZATIONS:
        sentences.insert(
            0,
            f"{len(test.fold)} realizations are too few to say whether a gain holds: use at least "
            f"{ENOUGH_REALIZATIONS}.",
        )
    sentences += [] if test.has_searches else _left_out(result)
    if taxed and len(figures) > 1:
        sentences.append(f"NPV is{taxed}.")
    if result.study.economics.price_factors:
        sentences.append("Both are valued at the study's own prices, without the price scenarios.")
    tables = [_totals(test, money_unit(result), money), _convergence(test, gains, money)]
    shown = {figure: each for figure, each in gains.items() if any(g.each.any() for g in each)}
    caption = "Above zero, the stochastic design wins. Bands: 95 % intervals. Dashed: in sample."
    chart = partial(_chart, test, shown, size) if shown else None
    return Answer(sentences, chart, caption if shown else "", tables)


def _finding(gain: Gain, figure: str, money: Unit) -> str:
    if gain.verdict == "same":
        return f"On unseen realizations, both designs have the same {figure}."
    opening = {
        "gain": f"The gain in {figure} holds",
        "loss": f"The conventional design has the better {figure}",
        "unclear": f"The gain in {figure} cannot be told from zero",
        "too few": f"In {figure}",
    }[gain.verdict]
    return (
        f"{opening}: the stochastic design {'loses' if gain.mean < 0 else 'adds'} "
        f"{money.with_name(abs(gain.mean))} on unseen realizations (95 % interval "
        f"{money.with_name(gain.low)} to {money.with_name(gain.high)}), and wins in "
        f"{gain.wins[0]:,} of {len(gain.each):,}."
    )


def _left_out(result: Result) -> list[str]:
    study = result.study
    searches = {
        "the mining width": study.phases.min_width,
        "phases sized for NPV": study.phases.sizing == "npv",
        f"the {study.schedule.method} schedule": study.schedule.method != "sequential",
    }
    names = " or ".join(name for name, is_asked in searches.items() if is_asked)
    return [f"Both designs were tested without {names}."] if names else []


def _totals(test: CrossValidation, money: Unit, signed: Unit) -> Table:
    figures = range(len(test.in_sample))[::-1]
    gains = [test.gains(figure)[-1] for figure in figures]
    stochastic, conventional = test.held_out[-1, ::-1].mean(axis=2).T
    wins = np.array([gain.wins for gain in gains]) / len(test.fold)
    columns = [
        Column.of("Figure", PLAIN, [_TITLES[figure] for figure in figures]),
        Column.of("Gain", signed, [gain.mean for gain in gains]),
        Column.of(
            "Gain", GAIN, (pair.gain for pair in map(Pair, conventional, stochastic, strict=True))
        ),
        Column.of("From", signed, [gain.low for gain in gains], "The 95 % interval's low end"),
        Column.of("To", signed, [gain.high for gain in gains], "The 95 % interval's high end"),
        Column.of("Stochastic wins", WHOLE_PERCENT, wins[:, 0]),
        Column.of("Conventional wins", WHOLE_PERCENT, wins[:, 1]),
        Column.of(
            "In sample",
            signed,
            map(test.gain_in_sample, figures),
            "The gain when all realizations both design and value the plans",
        ),
        Column.of("Stochastic", money, stochastic, "The mean on unseen realizations"),
        Column.of("Conventional", money, conventional, "The mean on unseen realizations"),
    ]
    return Table("On unseen realizations", columns)


def _convergence(test: CrossValidation, gains: dict[int, list[Gain]], money: Unit) -> Table:
    columns = [Column.of("Realizations designed on", PLAIN, test.sizes)]
    for figure, each in gains.items():
        name = ("Value", "NPV")[figure]
        columns += [
            Column.of(f"{name} gain", money, [gain.mean for gain in each]),
            Column.of(f"{name} from", money, [gain.low for gain in each], "Of the 95 % interval"),
            Column.of(f"{name} to", money, [gain.high for gain in each], "Of the 95 % interval"),
        ]
    return Table("As realizations are added", columns)


def _chart(
    test: CrossValidation, gains: dict[int, list[Gain]], money: Unit, figure: Figure, ink: Ink
) -> None:
    plots = figure.subplots(1, 1 + len(gains))
    lead = next(iter(gains))
    _draw_each(plots[0], gains[lead][-1], _IN_WORDS[lead], money)
    for axes, (place, each) in zip(plots[1:], gains.items(), strict=True):
        mean, low, high = np.array([gain[1:] for gain in each]).T / money.divisor
        colour = DESIGN_COLOURS["stochastic"]
        axes.fill_between(test.sizes, low, high, color=colour, alpha=0.2, linewidth=0)
        axes.errorbar(test.sizes, mean, (high - low) / 2, lw=1, fmt="-o", color=colour, ms=4)
        seen = test.gain_in_sample(place) / money.divisor
        axes.axhline(seen, color=ink.faint, linestyle="--", linewidth=1)
        axes.set(title=_TITLES[place], xlabel="Realizations designed on", xticks=test.sizes)
        axes.set_ylabel(f"Gain on unseen ones ({money.name})")
    for axes in plots:
        axes.axhline(0, color=ink.text, linewidth=0.8)
        grid_and_numbers(axes)


def _draw_each(axes: Axes, gain: Gain, figure: str, money: Unit) -> None:
    heights = np.sort(gain.each)[::-1] / money.divisor
    colours = [DESIGN_COLOURS["stochastic" if each > 0 else "conventional"] for each in heights]
    axes.bar(np.arange(len(heights)) + 1, heights, 0.8 if len(heights) <= 50 else 1, color=colours)
    axes.set(title="In each realization", xlabel="Unseen realizations, best first", xticks=[])
    axes.set_ylabel(f"Gain in {figure} ({money.name})")


CROSS_VALIDATION = Topic(
    "Does the gain hold?",
    "Makes both designs on some of the realizations and values them on the rest, in turn, to see "
    "whether the gain holds on orebodies that they were not made for. With five folds, this takes "
    "about as long as twenty runs.",
    _answer,
    {"Cross-validate": {("risk", "cross_validation"): True}},
)
