"""What a board should know could go wrong, each in a sentence or two under its subject."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from mineplan_gui.figures.concerns.all_concerns import concerns
from mineplan_gui.figures.drillholes.verdict import CAVEAT
from mineplan_gui.figures.risk.cross_validation import CROSS_VALIDATION
from mineplan_gui.figures.risk.price_paths import PRICE_PATHS
from mineplan_gui.figures.risk.price_scenarios import PRICE_SCENARIOS
from mineplan_gui.figures.risk.sensitivity import SENSITIVITY
from mineplan_gui.figures.summary import both_readings, measure, with_ramps, worth_range
from mineplan_gui.figures.tables.findings import money_unit, unmet_feed, width_cost
from mineplan_gui.figures.tables.like_for_like import unlike_treatment
from mineplan_gui.figures.tables.margins import (
    cost_of_balance,
    in_percent,
    lean_last_phase,
)
from mineplan_gui.figures.tables.outlook import Outlook
from mineplan_gui.figures.tables.pit_design import designed_phases
from mineplan_gui.figures.wording import price_title
from mineplan_gui.model.phrases import count_of, listed
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.pit_design.design_warnings import share_kept
from mineplan_gui.planning.risk.sensitivity import Sensitivity
from mineplan_gui.planning.warnings import FAR_FROM_DATA
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.lettering import printable
from mineplan_gui.reports.pdf.recommendation import in_few, short_name
from mineplan_gui.settings.block_model import DEFAULT_DENSITY

AS_PUBLISHED = "The comparison as first published (Asad and Dimitrakopoulos, 2012)"
_LONGEST_SENTENCE = 320
_MOST_SENTENCES = 5  # on one subject
_MOST_PRICES = 2
_COSTLY_WIDTH = 0.05  # of the NPV
_MUCH_UNLISTED = 0.05  # of the pit's rock


def main_risks(chapter: Chapter, others: Sequence[Chapter]) -> Iterator[tuple[str, str]]:
    """Each subject that there is something to say of, with its text.

    The `others` are the scenarios with different assumptions, which may have tried other prices.
    """
    subjects: dict[str, Callable[[Chapter], Iterator[str]]] = {
        "Orebody": _orebody,
        "Simulation": _simulation,
        "Prices": partial(_prices, others),
        "Faults of the plan": faults,
        "Phases and schedule": _phases,
        "Choice of design": _comparison,
        "Not in the figures": _left_out,
    }
    if not len(chapter.design.phases):
        subjects = {"Simulation": _simulation, "Prices": _price_needed}
    for subject, find in (subjects | {"Warnings": _warnings}).items():
        if sentences := [printable(each, _LONGEST_SENTENCE) for each in find(chapter)]:
            more = len(sentences) - _MOST_SENTENCES
            rest = [f"The technical report has {more} more."] * (more > 0)
            yield subject, " ".join([*sentences[:_MOST_SENTENCES], *rest])


def faults(chapter: Chapter) -> Iterator[str]:
    """The leading design's concerns, less any that repeats the verdict."""
    for concern in concerns(chapter.result, chapter.leader):
        if not (chapter.verdict and concern.text == chapter.verdict.headline):
            yield concern.text


def _phases(chapter: Chapter) -> Iterator[str]:
    result, design, money = chapter.result, chapter.design, money_unit(chapter.result)
    yield from filter(None, [lean_last_phase(result, chapter.leader, money)])
    before = design.quality and design.quality.npv_without_width
    if before and before - design.worth > _COSTLY_WIDTH * abs(before):
        width = result.study.phases.min_width
        yield f"Keeping phases {width:g} m wide {width_cost(result, chapter.leader)}."
    if (balance := cost_of_balance(result, chapter.leader, money)) not in ("", *faults(chapter)):
        yield balance


def _orebody(chapter: Chapter) -> Iterator[str]:
    result, outcomes = chapter.result, chapter.design.outcomes
    if not chapter.has_risk:
        yield (
            "The figures rest on one model of the orebody, so they have no range: the risk that "
            "it is wrong has not been measured."
        )
        return
    money, each = money_unit(result), outcomes.realizations[:, 0]
    low, high = map(money.with_name, worth_range(chapter.design))
    yield (
        f"In eight realizations in ten, the {measure(result).removeprefix('mean ')} lies between "
        f"{low} and {high}; in the worst it is {money.with_name(float(each.min()))}."
    )
    outlook = Outlook.of(result, chapter.leader)
    if outlook.has_ramps:
        low, high = (money.with_name(float(n)) for n in np.percentile(outlook.worths, (10, 90)))
        yield f"With benches and ramps, that range is {low} to {high}."
    if outlook.losses:
        chance = f"a chance of loss of {100 * outlook.losses / len(each):.3g} %"
        subject = "It is then" if outlook.has_ramps else "It is"
        how_often = f"{outlook.losses:,} of the {len(each):,} realizations"
        yield f"{subject} negative in {how_often}: {chance}."
    else:
        yield f"None of the {len(each):,} realizations makes a loss."


def _comparison(chapter: Chapter) -> Iterator[str]:
    """Why one design's lead over the other might mislead."""
    if chapter.has_two_designs:
        yield from unlike_treatment(chapter.result)
        yield from unmet_feed(chapter.result)
        if answer := CROSS_VALIDATION.answer(chapter.result):
            yield answer.sentences[0]
        yield from filter(None, [both_readings(chapter.result, AS_PUBLISHED)])


def _simulation(chapter: Chapter) -> Iterator[str]:
    if verdict := chapter.verdict:
        yield "Mineplan simulated the realizations from drillholes."
        yield verdict.headline
        yield from (each for each in chapter.warnings if each.startswith(FAR_FROM_DATA))
        yield CAVEAT


def _prices(others: Sequence[Chapter], chapter: Chapter) -> Iterator[str]:
    result = chapter.result
    said = list(_moved_prices(chapter))
    for topic in (PRICE_SCENARIOS, PRICE_PATHS, *[SENSITIVITY] * (not said)):
        if answer := topic.answer(result):
            said.append(answer.sentences[0])
    said += _scenarios_at_other_prices(chapter, others)
    outlook = Outlook.of(result, chapter.leader)
    if (change := outlook.price_change) is not None:
        move = f"fall in prices of {in_percent(change)} would take the whole"
        if change > 0:
            move = f"rise in prices of {in_percent(change)} would make up for the negative"
        pit = "designed pit" if outlook.has_ramps else "pit"
        said.insert(0, f"With the {pit}, schedule and cut-offs unchanged, a {move} NPV.")
        said += ["No change in costs was tested."] * (not result.analysis(Sensitivity))
    yield from said or ["Prices and costs are taken as certain: no change in them was tested."]


def _scenarios_at_other_prices(chapter: Chapter, others: Sequence[Chapter]) -> Iterator[str]:
    """The worst first."""
    own = chapter.prices
    for other in sorted(others, key=lambda each: each.design.worth):
        if prices := [price for price in other.prices if price not in own]:
            worth = money_unit(other.result).with_name(other.design.worth)
            outcome = f"the {measure(other.result)} is {worth}"
            outcome = outcome if len(other.design.phases) else "no pit pays"
            yield f"In “{short_name(other)}”, with {in_few(prices)}, {outcome}."


def _moved_prices(chapter: Chapter) -> Iterator[str]:
    """Those that matter most."""
    result, money = chapter.result, money_unit(chapter.result)
    if (found := result.analysis(Sensitivity)) is None:
        return
    worths = dict(zip(found.names, found.worths[..., DESIGNS.index(chapter.leader)], strict=True))
    moved = {
        price_title(name, sold): ends[[0, -1]]
        for name, sold in result.study.economics.elements.items()
        if (ends := worths.get(f"Price of {name}")) is not None and np.isfinite(ends).all()
    }
    for title in sorted(moved, key=lambda each: -np.ptp(moved[each]))[:_MOST_PRICES]:
        lower, higher = map(money.with_name, moved[title].tolist())
        swing = f"{100 * found.changes[-1]:g} %"
        yield (
            f"With the p{title[1:]} {swing} lower, the {measure(result)} is {lower}; {swing} "
            f"higher, it is {higher}."
        )


def _price_needed(chapter: Chapter) -> Iterator[str]:
    """Where no pit pays, how far it is from paying."""
    shells = chapter.result.shells
    if not len(paying := shells.factors[shells.tonnes > 0]):
        yield f"No pit was found even with revenue at {shells.factors[-1]:g} times the study's."
    elif paying[0] > 1:
        yield f"A first pit appears with revenue at {paying[0]:g} times the study's."


def _left_out(chapter: Chapter) -> Iterator[str]:
    result, economics = chapter.result, chapter.result.study.economics
    if not result.has_schedule:
        yield "With no schedule, nothing is discounted, and no capital or tax is paid."
    else:
        costs = {
            "initial capital": economics.initial_capital,
            "closure": economics.closure_cost,
            "tax": economics.tax.rate,
        }
        if unpaid := [name for name in costs if not costs[name]]:
            yield f"The study leaves out {listed(unpaid)}."
    settings = result.study.model
    if result.model.grades and not settings.tonnage and settings.density in (None, DEFAULT_DENSITY):
        yield f"All rock is taken to weigh {DEFAULT_DENSITY} t/m³, which scales every tonnage."
    model, mined = result.model, np.flatnonzero(chapter.design.phase)
    share = float(model.tonnes[mined[model.rows(mined) < 0]].sum() / model.tonnes[mined].sum())
    if share > _MUCH_UNLISTED and not model.simulation:
        yield f"The model's file has no block for {in_percent(share)} of the pit, taken as waste."
    if result.is_own(chapter.leader):
        return
    phases = [each.reconciliation for each in designed_phases(result, chapter.leader)]
    if phases and (kept := phases[-1].value_kept) is not None:
        why = ", as it takes in more ore" * (round(kept, 2) > 1)
        yield (
            "The figures are those of the pit's shell. Drawn with benches and ramps, it keeps "
            f"{share_kept(kept)} of its undiscounted value{why}."
        )
        yield from filter(None, [with_ramps(result)])
    else:
        yield "The figures are those of the pit's shell. Benches and ramps can cost much value."


def _warnings(chapter: Chapter) -> Iterator[str]:
    if count := len(chapter.warnings):
        yield f"The technical report lists {count_of(count, 'warning')} from the run."
