"""The spread of each design's outcomes, and its poor end."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.charts.canvas import grid_and_numbers
from mineplan_gui.figures.palette import DESIGN_COLOURS, Ink, phase_colour
from mineplan_gui.figures.risk.topic import Answer, Topic
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.table import PLAIN, WHOLE_PERCENT, Column, Table, Unit
from mineplan_gui.figures.wording import after_tax, beyond_block_values
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning.economics.risk_measures import chance_of_loss, cvar
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import RiskProfile


def _outcomes(design: Design) -> RiskProfile:
    """Each phase, then the whole design."""
    phases = design.phases.discounted or design.phases.cash
    return RiskProfile(np.column_stack([phases.rows, (design.npv or phases.total()).rows]))


def _answer(result: Result) -> Answer:
    count, tail, money = result.model.realizations, result.study.risk.cvar_tail, money_unit(result)
    if count == 1 or not result.has_pit:
        cause = "The model has one realization" if count == 1 else "No pit pays"
        return Answer([f"{cause}, so there is no spread of outcomes."])
    figure = "NPV" if result.stochastic.npv else "Value"
    profiles = {name: _outcomes(design) for name, design in result.designs.items()}
    worst = {
        name: money.with_name(cvar(s.realizations.T, tail)[-1]) for name, s in profiles.items()
    }
    sentences = [
        f"In the worst {100 * tail:g} % of the {count:,} realizations, the stochastic design "
        f"averages {worst['stochastic']} and the conventional one {worst['conventional']} (CVaR)."
    ]
    for name, profile in profiles.items():
        *phases, whole = (profile.realizations < 0).sum(axis=0)
        words = (
            f"The {name} design loses money in {f'{whole:,}' if whole else 'none'} of the {count:,}"
        )
        if any(phases):
            words += f", and its riskiest phase (number {np.argmax(phases) + 1}) in {max(phases):,}"
        if designed := Outlook.with_ramps(result, name):
            count_lost = f"{designed.losses:,}" if designed.losses else "none"
            words += f". That is for its shells: with benches and ramps, it loses in {count_lost}"
        sentences.append(f"{words}.")
    tables = [_table(f"Outcomes, {name}", figure, s, money, tail) for name, s in profiles.items()]
    if result.has_schedule and (costs := beyond_block_values(result.study.economics)):
        sentences.append(f"Only the whole design bears the {listed(costs)}.")
    chart = partial(_chart, result, figure)
    caption = "Each step is a realization. In the boxes: P10 to P90, the median, and ▼ for CVaR."
    return Answer(sentences, chart, caption, tables)


def _table(title: str, figure: str, profile: RiskProfile, money: Unit, tail: float) -> Table:
    numbers = range(1, len(profile.mean))
    columns = [
        Column.of("Phase", PLAIN, [*numbers, "Whole"]),
        Column.of(f"Mean {figure if figure == 'NPV' else 'value'}", money, profile.mean),
        Column.of("P10", money, profile.percentile(10)),
        Column.of("P90", money, profile.percentile(90)),
        Column.of(
            "CVaR", money, cvar(profile.realizations.T, tail), f"The mean of the worst {tail:.0%}"
        ),
        Column.of("Chance of loss", WHOLE_PERCENT, chance_of_loss(profile.realizations.T)),
    ]
    return Table(title, columns, has_total=True, colours=[*map(phase_colour, numbers), None])


def _chart(result: Result, title: str, figure: Figure, ink: Ink) -> None:
    money, tail = money_unit(result), result.study.risk.cvar_tail
    whole, by_phase = figure.subplots(1, 2)
    for shift, (name, design) in zip((-0.18, 0.18), result.designs.items(), strict=True):
        profile = _outcomes(design)
        colour, outcomes = DESIGN_COLOURS[name], profile.realizations / money.divisor
        ordered: Floats = np.sort(outcomes[:, -1])
        shares = np.linspace(0, 100, len(ordered) + 1)
        whole.step(
            [ordered[0], *ordered], shares, where="post", color=colour, label=name.capitalize()
        )
        places = np.arange(1, outcomes.shape[1]) + shift
        low, middle, high = (profile.percentile(p)[:-1] / money.divisor for p in (10, 50, 90))
        by_phase.bar(places, high - low, 0.32, low, color=colour, alpha=0.5)
        by_phase.hlines(middle, places - 0.16, places + 0.16, colour, linewidth=2)
        by_phase.plot(places, cvar(outcomes.T, tail)[:-1], "v", color=colour, markersize=4)
    taxed = after_tax(result.study) * (title == "NPV")
    whole.set_xlabel(f"{title}{taxed} ({money.name})")
    whole.set(ylabel="Chance of no more (%)", ylim=(0, 100))
    whole.set_title("The whole design")
    whole.legend(loc="lower right")
    by_phase.axhline(0, color=ink.faint, linewidth=0.8)
    by_phase.set(xlabel="Phase", ylabel=f"{title}{' before tax' * bool(taxed)} ({money.name})")
    by_phase.set_title("Each phase")
    by_phase.locator_params(axis="x", integer=True, min_n_ticks=1)
    by_phase.use_sticky_edges = False
    grid_and_numbers(whole, by_phase)


NPV_DISTRIBUTION = Topic(
    "How bad could it be?",
    "The spread of each design's NPV over the realizations, the chance of a loss, and the mean of "
    "the worst outcomes, for each phase too.",
    _answer,
)
