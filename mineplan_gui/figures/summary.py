"""A result in brief: the headline and key figures that the window and the reports lead with."""

from dataclasses import dataclass

from mineplan_gui.figures.shown_designs import one_plan, shown_as, shown_designs
from mineplan_gui.figures.tables.findings import (
    NO_NPV,
    money_unit,
    overall_strip_ratio,
    tonnes_unit,
    whole_metal_heading,
)
from mineplan_gui.figures.tables.like_for_like import is_unlike
from mineplan_gui.figures.tables.pit_design import designed_npv, designed_phases
from mineplan_gui.figures.tables.table import GAIN, RATIO, Unit, grade_heading, money_for
from mineplan_gui.figures.wording import after_tax, capitalised, named
from mineplan_gui.model.phrases import count_of, listed
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.comparison import compare_worth
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result

NO_PIT = "No pit pays at these prices and costs."
_GRADES_NAMED = 2


@dataclass(frozen=True)
class KeyFigure:
    """One figure of a design, as text, with a lesser one to go beneath it."""

    label: str
    value: str
    detail: str = ""


def measure(result: Result) -> str:
    """What the designs are judged by, for the middle of a sentence."""
    figure = f"NPV{after_tax(result.study)}" if result.has_schedule else "undiscounted value"
    return "mean " * (result.model.realizations > 1) + figure


def headline(result: Result) -> str:
    """The answer, after anything that would make it mislead."""
    if not result.has_pit:
        return NO_PIT
    money = money_unit(result)
    if plan := one_plan(result):
        design = result.designs[plan]
        amount = money.with_name(design.worth)
        if not design.periods:
            return f"The pit is worth {amount}, undiscounted."
        if design.worth < 0:
            return f"The plan loses money: its {measure(result)} is {amount}."
        life = count_of(len(design.periods), "period")
        return f"The plan's {measure(result)} is {amount}, over {life}."
    study = result.study
    cautions = {
        "Both designs lose money.": all(each.worth < 0 for each in result.designs.values()),
        "The designs were not treated alike.": is_unlike(result),
        "The stochastic pit was chosen for risk.": study.risk.appetite,
        "The stochastic pit was chosen for other prices too.": study.economics.price_factors,
    }
    return " ".join([*filter(cautions.get, cautions), _who_leads(result, money)])


def _who_leads(result: Result, money: Unit) -> str:
    worth, count = compare_worth(result), result.model.realizations
    pair = worth.read("same")
    if pair.gain == 0 or pair.stochastic == pair.conventional:
        return f"The two designs have the same {measure(result)}."
    lead = abs(pair.stochastic - pair.conventional)
    if money.text(lead) == money.text(0.0):
        money = money_for(money.currency, lead)
    if pair.stochastic > pair.conventional:
        leader, wins = "The stochastic design", worth.stochastic_wins
    else:
        leader = "Your own design" if result.surfaces else "The conventional design"
        wins = worth.conventional_wins
    how_often = f", and in {wins:,} of {count:,} realizations" * (count > 1)
    return f"{leader} is ahead by {money.with_name(lead)} in {measure(result)}{how_often}."


def change_from(earlier: Result, result: Result, name: DesignName) -> str:
    """What a rerun did to a design's worth; empty where the two do not compare."""
    money = money_unit(result)
    is_alike = (
        measure(earlier) == measure(result) and money_unit(earlier).currency == money.currency
    )
    if not (is_alike and earlier.has_pit and result.has_pit):
        return ""
    before, now = (each.designs[shown_as(each, name)].worth for each in (earlier, result))
    figure = capitalised(named(result, name, measure(result)))
    was, is_now = (designed_npv(each, shown_as(each, name)) for each in (earlier, result))
    if was is not None and is_now is not None:
        before, now, figure = was, is_now, f"{figure} with benches and ramps"
    if money.text(before) == money.text(now):
        return f"{figure} stays at {money.with_name(now)}."
    return f"{figure} went from {money.with_name(before)} to {money.with_name(now)}."


def both_readings(result: Result, other: str = "The paper's reading") -> str:
    """The gain of the design itself, beside the larger one that the paper's reading gives."""
    worth = compare_worth(result)
    pairs = worth.read("same"), worth.read("forecast")
    if result.model.realizations == 1 or not result.has_pit:
        return ""
    if all(pair.conventional > 0 and abs(pair.gain or 0) < 1 for pair in pairs):
        same, forecast = (GAIN.with_name(pair.gain or 0.0) for pair in pairs)
    else:  # a share of next to nothing tells nothing
        leads = [pair.stochastic - pair.conventional for pair in pairs]
        money = money_unit(result)
        same, forecast = ("+" * (lead > 0) + money.with_name(lead) for lead in leads)
    like_for_like = f"Stochastic against conventional is {same} on the same realizations."
    if same == forecast:
        return like_for_like
    return (
        f"{like_for_like} {other} gives {forecast}, as it values only the "
        "conventional design on averaged grades."
    )


def left_out(result: Result, name: DesignName) -> list[str]:
    """What a reader might take a design's worth to have paid for, and it has not."""
    if not result.has_schedule:
        return [NO_NPV]
    economics = result.study.economics
    costs = {"initial capital": economics.initial_capital, "tax": economics.tax.rate}
    unpaid = [cost for cost in costs if not costs[cost]]
    unpaid += ["ramps"] * bool(designed_phases(result, name))
    return [f"The NPV is before {listed(unpaid)}."] * bool(unpaid)


def with_ramps(result: Result) -> str:
    """The NPV of each shown design's designed phases; empty where there is none."""
    money = money_unit(result)
    npvs = [
        f"the {named(result, name, 'NPV')} is {money.with_name(npv)}"
        for name in shown_designs(result)
        if (npv := designed_npv(result, name)) is not None
    ]
    return f"With benches and ramps, {listed(npvs)}." if npvs else ""


def lead_with_ramps(result: Result) -> str:
    """Which of the two is ahead once both are designed; empty unless both are."""
    npvs = {name: npv for name in DESIGNS if (npv := designed_npv(result, name)) is not None}
    if len(npvs) < len(DESIGNS) or one_plan(result):
        return ""
    behind, ahead = sorted(npvs, key=npvs.__getitem__)
    lead = money_unit(result).with_name(npvs[ahead] - npvs[behind])
    return f"With benches and ramps, the {ahead} design is ahead by {lead}."


def about_the_designs(result: Result) -> list[str]:
    """What the two are, for a reader who has not met them."""
    if result.model.realizations == 1 or not result.model.grades:
        return []
    origin = "made from one model of averaged grades"
    return [
        "The stochastic design is made from all the realizations, which are equally likely "
        "simulations of the orebody. The conventional design is "
        f"{'your own phase surfaces' if result.surfaces else origin}. One realization in ten "
        "falls below P10, and one in ten above P90."
    ]


def worth_range(design: Design) -> tuple[float, float]:
    """P10 and P90 of what it is judged by."""
    return float(design.outcomes.percentile(10)[0]), float(design.outcomes.percentile(90)[0])


def key_figures(result: Result, name: DesignName) -> list[KeyFigure]:
    """Worth, ore, rock and life, and then the metal that the schedule recovers. All are means."""
    design, money, tonnes = result.designs[name], money_unit(result), tonnes_unit(result)
    whole, title = design.phases.total(), measure(result)
    spread = ""
    if result.model.realizations > 1:
        low, high = map(money.text, worth_range(design))
        spread = f"P10 {low} to P90 {high}"
    strip = f"strip ratio {RATIO.text(overall_strip_ratio(design))}" * bool(whole.ore.mean[0])
    phases = count_of(len(design.phases), "phase")
    rock = "Rock in the shell" if designed_phases(result, name) else "Rock"
    title += ", shells" * bool(designed_phases(result, name))
    figures = [
        KeyFigure(capitalised(title), money.with_name(design.worth), spread),
        KeyFigure(
            "Ore in the pit", tonnes.with_name(float(whole.ore.mean[0])), _grades(result, name)
        ),
        KeyFigure(rock, tonnes.with_name(float(whole.tonnes[0])), strip),
        KeyFigure("Life", count_of(len(design.periods or ()), "period"), phases)
        if result.has_schedule
        else KeyFigure("Phases", f"{len(design.phases)}"),
    ]
    for element, metal in design.metal.items():
        heading, unit = whole_metal_heading(result, element)
        basis = "as scheduled" * result.has_schedule
        figures.append(KeyFigure(heading, unit.with_name(float(metal.mean[0])), basis))
    return figures


def _grades(result: Result, name: DesignName) -> str:
    whole, grades = result.designs[name].phases.total(), []
    for element, sold in list(result.study.economics.elements.items())[:_GRADES_NAMED]:
        if element in whole.grade_tonnes and whole.ore.mean[0]:
            grade = float(whole.feed_grade(element).mean[0])
            unit = grade_heading(element, sold.grade_unit, grade)[1]
            grades.append(f"{unit.with_name(grade)} {element_label(element)}")
    return ", ".join(grades)
