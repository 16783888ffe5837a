"""Which input the designs' worth hangs on most: a tornado and a spider."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import Ink, design_colour
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.shown_designs import design_phrase, shown_designs
from mineplan_gui.figures.summary import measure
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, money_for
from mineplan_gui.figures.wording import capitalised, price_title
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.sensitivity import BASE_STEP, Sensitivity
from mineplan_gui.settings.economics import Economics

_PITS = {"fixed": "the pits and phases fixed", "redesign": "the pits designed again"}
# Blue and orange are the designs'.
_COLOURS = ("#009E73", "#CC79A7", "#999933", "#6655BB", "#AA3355", "#888888", "#A6761D")
_MARKERS = "osD^vP"


def _labelled(economics: Economics, text: str) -> str:
    """An input's name, or a note that begins with one, in the words of what the study sells."""
    labels = {f"Price of {n}": price_title(n, sold) for n, sold in economics.elements.items()}
    are_yields = {each.product_grade is not None for _, each in economics.all_recoveries}
    if any(are_yields):
        labels["Recovery"] = "Mass yield" if all(are_yields) else "Recovery and mass yield"
    name = max((each for each in labels if f"{text} ".startswith(f"{each} ")), key=len, default="")
    return labels.get(name, "") + text.removeprefix(name)


def _answer(result: Result) -> Answer | None:
    found = result.analysis(Sensitivity)
    if found is None:
        return None
    economics = result.study.economics
    notes = [_labelled(economics, note) for note in found.notes]
    if not result.has_pit and not found.names:
        return Answer(["No pit pays, so there is none to hold fixed. Design the pits again."])
    designs = list(shown_designs(result))
    worths = found.worths[..., [DESIGNS.index(design) for design in designs]]
    if not found.names or np.isnan(worths[:, BASE_STEP]).any():
        return Answer(["No input of this study can be moved.", *notes])
    spans = np.nanmax(worths, axis=1) - np.nanmin(worths, axis=1)
    order = np.argsort(-spans[:, 0], kind="stable")
    names, worths = [_labelled(economics, found.names[row]) for row in order], worths[order]
    money = money_for(economics.currency, worths)
    figure = measure(result)
    swing = f"{100 * found.changes[-1]:g} %"
    how = f"{swing} either way, with {_PITS.get(result.study.risk.sensitivity)}"
    if not spans.any():
        return Answer([f"Nothing changes as each input moves by {how}.", *notes])

    def reach(row: int, design: int) -> str:
        ends = np.nanmin(worths[row, :, design]), np.nanmax(worths[row, :, design])
        return " to ".join(money.with_name(float(end)) for end in ends)

    other = f", and the conventional one's from {reach(0, 1)}" if designs[1:] else ""
    sentences = [
        f"{names[0]} matters most. Moved by {how}, it takes {design_phrase(result, designs[0])}'s "
        f"{figure} from {reach(0, 0)}{other}."
    ]
    losing = [name for name, each in zip(names, worths, strict=True) if (each < 0).any()]
    if losing and (worths[:, BASE_STEP] >= 0).all():
        sentences.append(f"Within that swing, a loss can come from: {', '.join(losing)}.")
    if result.has_schedule and result.study.risk.sensitivity == "fixed":
        sentences.append(
            "The phases are scheduled again for each change. Price scenarios keep the schedule "
            "as it is, so the same price can give another NPV there."
        )
    figure = capitalised(figure)
    tables = [
        Table(
            "Sensitivity" + f", {design}" * (len(designs) > 1),
            [
                Column.of("Input", PLAIN, names),
                *(
                    Column.of(_change_text(100 * change), money, worths[:, step, place], figure)
                    for step, change in enumerate(found.changes)
                ),
                Column.of("Range", money, spans[order, place], "The highest less the lowest"),
            ],
        )
        for place, design in enumerate(designs)
    ]
    title = f"{figure} ({money.name})"
    chart = partial(_chart, result, names, 100 * found.changes, worths / money.divisor, title)
    caption = f"Pale bars: the input {swing} lower; full bars: {swing} higher."
    caption += " Solid lines are stochastic, dotted ones conventional." * (len(designs) > 1)
    return Answer([*sentences, *notes], chart, caption, tables)


def _change_text(percent: float) -> str:
    return f"{percent:+g} %".replace("-", "−") if percent else "Base"


def _chart(
    result: Result,
    names: list[str],
    changes: Floats,
    worths: Floats,
    title: str,
    figure: Figure,
    ink: Ink,
) -> None:
    """`worths` is [input, change, design shown]."""
    tornado, spider = figure.subplots(1, 2)
    names = [name if len(name) < 25 else f"{name[:23]}…" for name in names]
    _tornado(tornado, result, names, worths, ink)
    tornado.set_xlabel(title)
    _spider(spider, names, changes, worths)
    spider.set_ylabel(title)


def _tornado(axes: Axes, result: Result, names: list[str], worths: Floats, ink: Ink) -> None:
    rows, designs = np.arange(len(names)), shown_designs(result)
    for place, design in enumerate(designs):
        shift = 0.19 * (2 * place + 1 - len(designs))
        base, colour = worths[0, BASE_STEP, place], design_colour(result, design)
        lower, higher = (np.nan_to_num(worths[:, step, place] - base) for step in (0, -1))
        axes.barh(rows + shift, lower, 0.36, base, color=colour, alpha=0.4)
        # Where both go the same way, the full bar is thinner, so as not to hide the pale one.
        heights = np.where(lower * higher > 0, 0.16, 0.36)
        axes.barh(rows + shift, higher, heights, base, color=colour, label=design.capitalize())
        axes.vlines(
            np.full(len(rows), base), rows + shift - 0.19, rows + shift + 0.19, ink.text, lw=0.8
        )
    axes.use_sticky_edges = False
    grid_and_numbers(axes, grid="x")
    axes.set_yticks(rows, names)
    axes.invert_yaxis()
    axes.locator_params(axis="x", nbins=5)
    if len(designs) > 1:
        axes.legend(
            loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, handlelength=1
        )


def _spider(axes: Axes, names: list[str], changes: Floats, worths: Floats) -> None:
    for row, name in enumerate(names):
        colour, marker = _COLOURS[row % len(_COLOURS)], _MARKERS[row % len(_MARKERS)]
        first, *others = worths[row].T
        axes.plot(changes, first, color=colour, marker=marker, markersize=3, lw=1.3, label=name)
        for other in others:
            axes.plot(changes, other, ":", color=colour, lw=1.1)
    grid_and_numbers(axes)
    axes.set_xticks(changes)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:+g}" if x else "0"))
    axes.set_xlabel("Change in the input (%)")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), borderaxespad=0, handlelength=1.4)


SENSITIVITY = Topic(
    "Which input matters most?",
    "Prices, costs, recovery, slope and discount rate are moved one at a time, either way. The "
    "pits and phases can stay as they are, or be designed again for each case, which takes about "
    "two dozen runs.",
    _answer,
    {
        "With the pits fixed": {("risk", "sensitivity"): "fixed"},
        "With the pits designed again": {("risk", "sensitivity"): "redesign"},
    },
)
