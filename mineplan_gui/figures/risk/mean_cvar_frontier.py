"""The pits that trade mean value against the worst outcomes."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.tables.findings import money_unit, outcomes_named, risk_aim, tonnes_unit
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit, money_for
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk import mean_cvar_frontier
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarFrontier, mean_and_cvar
from mineplan_gui.planning.risk.price_scenarios import PriceScenarios
from mineplan_gui.settings.study import Study

_PLOT = "frontier"
_MARGIN = 0.12  # of the plot, around the points
_REACH = np.array([0.04, 0.08])  # of the plot's width and height: how near a click must be


def _points(result: Result, frontier: MeanCvarFrontier) -> tuple[Floats, Floats]:
    """Rows of CVaR and mean: for the frontier's pits, and for the two present designs."""
    if scenarios := result.analysis(PriceScenarios):
        present = scenarios.values.reshape(len(DESIGNS), -1)
    else:
        present = np.array([d.phases.cash.realizations.sum(1) for d in result.designs.values()])
    pits, designs = (mean_and_cvar(result, each)[::-1] for each in (frontier.outcomes, present))
    return np.column_stack(pits), np.column_stack(designs)


def _limits(pits: Floats, designs: Floats) -> tuple[Floats, Floats]:
    """The plot's low corner and its size, in money."""
    points = np.vstack([pits, designs])
    span = np.maximum(np.ptp(points, axis=0), 1e-3 * max(np.abs(points).max(), 1.0))
    size = span / (1 - 2 * _MARGIN)
    return (points.min(axis=0) + points.max(axis=0) - size) / 2, size


def _runs(frontier: MeanCvarFrontier) -> list[tuple[int, str]]:
    """The first of each run of weights that give one pit, and the weights in words."""
    differs = (frontier.outcomes[1:] != frontier.outcomes[:-1]).any(axis=1)
    starts = [0, *(np.flatnonzero(differs | (np.diff(frontier.blocks) != 0)) + 1).tolist()]
    percents = [f"{100 * weight:g}" for weight in frontier.weights]
    return [
        (start, percents[start] + f" to {percents[end - 1]}" * (end - start > 1) + " %")
        for start, end in zip(starts, [*starts[1:], len(percents)], strict=True)
    ]


def _answer(result: Result) -> Answer | None:
    frontier, money, study = result.analysis(MeanCvarFrontier), money_unit(result), result.study
    if frontier is None:
        return None
    if len(frontier.weights) == 1:
        cause = "The model has one realization, and there is one price"
        if frontier.outcomes.size > 1:
            cause = "With a tail of 100 %, CVaR is the mean"
        return Answer([f"{cause}, so no pit is safer than another."])
    if not frontier.blocks.any():
        return Answer(["No pit pays, so there is no risk to trade."])
    pits, _ = _points(result, frontier)
    tail = f"the worst {100 * study.risk.cvar_tail:g} % of {outcomes_named(result)}"
    safest = int(np.argmax(pits[:, 0]))
    gained, lost = (pits[safest] - pits[0]) * (1, -1)
    if gained <= 0:
        sentences = [f"No pit was found that does better in {tail} than the pit of greatest mean."]
    else:
        small = money_for(money.currency, gained, lost)
        sentences = [
            f"{'The safest pit' if frontier.blocks[safest] else 'Mining nothing'} gains "
            f"{small.with_name(gained)} in {tail} (CVaR), and "
            f"{'gives up' if lost >= 0 else 'gains'} {small.with_name(abs(lost))} of mean value."
        ]
    sentences.append("Values are undiscounted, and the pits need not lie inside one another.")
    if study.economics.bench_discount:
        sentences.append("The pits, their blends and their bounds are for the bench discount.")
    if result.is_widened:
        sentences.append("The mining width may still move the wall of a pit that is adopted.")
    sentences += filter(None, [risk_aim(result, money)])
    caption = "Each dot is the best pit found for that weight of CVaR; right is safer."
    return Answer(sentences, partial(_chart, result, frontier), caption, [_table(result, frontier)])


def _table(result: Result, frontier: MeanCvarFrontier) -> Table:
    money = money_unit(result)
    money = Unit(money.name, max(money.decimals, 2), money.divisor)
    present, neither = result.designs.values(), [None] * len(DESIGNS)
    names = [f"{100 * weight:g} % on CVaR" for weight in frontier.weights]
    cvars, means = np.vstack(_points(result, frontier)).T
    tonnes = [*frontier.tonnes, *(design.phases.tonnes.sum() for design in present)]
    gaps = [*map(mean_cvar_frontier.gap, frontier.scores, frontier.bounds, strict=True), *neither]
    columns = [
        Column.of("Pit", PLAIN, [*names, *(f"{name.capitalize()} design" for name in DESIGNS)]),
        Column.of("Blocks", PLAIN, [*frontier.blocks, *(d.phase_blocks.sum() for d in present)]),
        Column.of("Rock", tonnes_unit(result), tonnes),
        Column.of("Mean", money, means),
        Column.of("CVaR", money, cvars),
        Column.of("Blend", money, [*frontier.scores, *neither], "Of mean and CVaR, by the weight"),
        Column.of("Bound", money, [*frontier.bounds, *neither], "No pit has a higher blend"),
        Column.of("Gap", Unit("%", 3, 0.01), gaps, "How much better a pit might be"),
    ]
    return Table("Frontier of risk", columns)


def _chart(result: Result, frontier: MeanCvarFrontier, figure: Figure, ink: Ink) -> None:
    money, tail = money_unit(result), result.study.risk.cvar_tail
    pits, designs = _points(result, frontier)
    axes, (low, size) = figure.subplots(), _limits(pits, designs)
    axes.set_gid(_PLOT)
    shown = pits / money.divisor
    axes.plot(*shown.T, "o-", color=ink.text, linewidth=0.8, markersize=4, label="Frontier")
    labelled: list[Floats] = []
    first, *others = _runs(frontier)
    for place, words in [first, *others[::-1]]:
        at = pits[place] / size
        if all((np.abs(at - other) > (0.06, 0.07)).any() for other in labelled):
            axes.annotate(words, shown[place], (6, 5), textcoords="offset points", color=ink.faint)
            labelled.append(at)
    for name, point, marker in zip(DESIGNS, designs / money.divisor, "os", strict=True):
        ring = {"markerfacecolor": "none", "markersize": 10, "markeredgewidth": 2}
        label = f"{name.capitalize()} design"
        axes.plot(*point, marker, color=DESIGN_COLOURS[name], label=label, **ring)  # type: ignore[arg-type]
    across, up = np.array([low, low + size]).T / money.divisor
    axes.set(xlim=across, xlabel=f"CVaR: mean of the worst {100 * tail:g} % ({money.name})")
    axes.set(ylim=up, ylabel=f"Mean value ({money.name})")
    figure.legend(loc="outside upper center", ncols=3)
    grid_and_numbers(axes, grid="both")


def _adopt(result: Result, plot: str, x: float, y: float) -> tuple[str, Study] | None:
    if plot != _PLOT or (frontier := result.analysis(MeanCvarFrontier)) is None:
        return None
    pits, designs = _points(result, frontier)
    places = [place for place, _ in _runs(frontier)]
    offsets = pits[places] - np.array([x, y]) * money_unit(result).divisor
    distances = np.hypot(*(offsets / _limits(pits, designs)[1] / _REACH).T)
    if distances.min() > 1:
        return None
    weight = float(frontier.weights[places[int(distances.argmin())]])
    # A final pit chosen for NPV or by hand would be another pit than the one that was clicked.
    phases = result.study.phases.model_copy(update={"final_pit": "value", "stochastic_pit": None})
    study = mean_cvar_frontier.with_weight(result.study, weight)
    return f"{100 * weight:g} % on CVaR", study.model_copy(update={"phases": phases})


MEAN_CVAR_FRONTIER = Topic(
    "Is a safer pit worth it?",
    "The pits that give up mean value for a better result in the worst outcomes. Any of them can "
    "be adopted as a scenario.",
    _answer,
    {"Find the safer pits": {("risk", "frontier"): True}},
    _adopt,
    "Click one to adopt it as a scenario.",
)
