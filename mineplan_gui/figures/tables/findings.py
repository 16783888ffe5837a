"""The comparison of the two designs, as a table and in plain words, and a result's units."""

import textwrap

import numpy as np

from mineplan_gui.figures.shown_designs import (
    design_phrase,
    design_title,
    leading_design,
    one_plan,
    shown_designs,
)
from mineplan_gui.figures.tables.like_for_like import unlike_treatment
from mineplan_gui.figures.tables.margins import break_even_price, cost_of_balance, lean_last_phase
from mineplan_gui.figures.tables.npv_bound import bound_findings
from mineplan_gui.figures.tables.table import (
    GAIN,
    PLAIN,
    Column,
    Table,
    Unit,
    metal_heading,
    money_for,
    unit_for,
)
from mineplan_gui.figures.wording import after_tax, beyond_block_values, capitalised
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.comparison import (
    READINGS,
    Comparison,
    Pair,
    compare_npvs,
    compare_values,
    compare_worth,
)
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.mean_cvar_frontier import MeanCvarBound, gap
from mineplan_gui.planning.risk.price_scenarios import PriceScenarios
from mineplan_gui.planning.schedule.accounts import strip_ratio

GRADE_CONTROL = "Valuing a realization assumes that grade control finds each block's true grade."
NO_NPV = "There is no NPV until a mining or process capacity is given."
_TWO_READINGS = (
    "Both designs are valued on the same realizations, and figures are means. In the last two "
    "columns the conventional one is as its own method forecasts it, on averaged grades."
)
_NOTICEABLE = 0.0005
_FED_AS_PLANNED = 0.9
_RETURNS = {"irr": ("IRR", Unit("%", 1, 0.01)), "payback": ("Payback", Unit("periods", 1))}
_LARGEST_GAIN = 3.0
_PROVEN = 1e-6


def money_unit(result: Result) -> Unit:
    """One unit for all of a result's money."""
    totals = (design.phases.cash.total().mean for design in result.designs.values())
    return money_for(result.study.economics.currency, *totals)


def tonnes_unit(result: Result) -> Unit:
    return unit_for("t", *(design.phases.tonnes.sum() for design in result.designs.values()))


def whole_metal_heading(result: Result, element: str) -> tuple[str, Unit]:
    """The title and unit of all that a design recovers."""
    totals = (design.phases.metal[element].total().mean for design in result.designs.values())
    return metal_heading(element, result.study.economics.elements[element], *totals)


def overall_strip_ratio(design: Design) -> float:
    total = design.phases.total()
    return float(strip_ratio(total.tonnes, total.ore.mean)[0])


def comparison_table(result: Result) -> Table:
    """The designs' totals side by side, or the one plan's."""
    conventional, stochastic = (d.phases.total() for d in (result.conventional, result.stochastic))
    money, tonnes, taxed = money_unit(result), tonnes_unit(result), after_tax(result.study)
    is_uncertain, npv = result.model.realizations > 1, compare_npvs(result)
    worth = f"NPV{taxed}" if npv else "Undiscounted value"
    rows: list[tuple[str, Unit, Pair, Pair | None]] = []

    def add(figure: str, unit: Unit, comparison: Comparison) -> None:
        rows.append((figure, unit, comparison.read("same"), comparison.read("forecast")))

    outcomes = compare_worth(result)
    add(worth, money, outcomes)
    if is_uncertain:
        for percent, remark in ((10, "a poor outcome"), (50, "the median"), (90, "a good outcome")):
            pair = outcomes.percentile(percent)
            rows.append((f"P{percent}, {remark}", money, pair, None))
    if npv:
        add("Undiscounted value", money, compare_values(result))
    returns = [result.returns(name) for name in ("conventional", "stochastic")]
    if all(returns) and result.stochastic.capital:
        for key, (title, unit) in _RETURNS.items():
            median = Comparison(returns[0][key], returns[1][key]).percentile(50)
            rows.append((title + taxed + ", median" * is_uncertain, unit, median, None))
    for element, metal in result.conventional.metal.items():
        both = Comparison(metal, result.stochastic.metal[element])
        add(*whole_metal_heading(result, element), both)
    add("Ore in the pit", tonnes, Comparison(conventional.ore, stochastic.ore))
    rock = Pair(float(conventional.tonnes[0]), float(stochastic.tonnes[0]))
    rows.append(("Rock mined", tonnes, rock, None))

    figures, units, pairs, forecasts = zip(*rows, strict=True)
    titles = (f"{figure} ({unit.name})" for figure, unit in zip(figures, units, strict=True))
    columns = [Column.of("Figure", PLAIN, titles)]
    for name in shown_designs(result):
        cells = [getattr(pair, name) for pair in pairs]
        about = READINGS["same"] * is_uncertain
        columns.append(Column(design_title(result, name), PLAIN, cells, about, units))
    if one_plan(result):
        return Table("Totals", columns, _before_charges(result))
    about = "Stochastic less conventional, as a share of conventional"
    columns.append(Column.of("Difference", GAIN, map(_telling_gain, pairs), about))
    if is_uncertain:
        cells = [pair and pair.conventional for pair in forecasts]
        about = "The conventional design as its own method forecasts it, on mean grades"
        gains = (pair and _telling_gain(pair) for pair in forecasts)
        columns += [
            Column("Conventional forecast", PLAIN, cells, about, units),
            Column.of("Paper's reading", GAIN, gains, READINGS["forecast"]),
        ]
    note = " ".join(filter(None, [_TWO_READINGS * is_uncertain, _before_charges(result)]))
    return Table("Comparison", columns, note)


def _telling_gain(pair: Pair) -> float | None:
    """A share of next to nothing tells nothing."""
    return pair.gain if abs(pair.gain or 0) < _LARGEST_GAIN else None


def _before_charges(result: Result) -> str:
    charges = beyond_block_values(result.study.economics) if result.has_schedule else []
    return f"Undiscounted value is before {listed(charges)}." if charges else ""


def findings(result: Result) -> list[str]:
    """A few sentences that say what the comparison means."""
    if not result.has_pit:
        return ["No pit pays with these settings, so there is nothing to compare."]
    if plan := one_plan(result):
        return _about_the_plan(result, plan)
    money, value, count = money_unit(result), compare_values(result), result.model.realizations
    same, forecast = value.read("same"), value.read("forecast")
    if count == 1:
        sentences = ["The model has one realization, so grade risk is not measured."]
        sentences.append(f"Undiscounted, {_verdict(same, money)}.")
    else:
        sentences = [f"On the same {count:,} realizations, undiscounted, {_verdict(same, money)}."]
        if forecast.gain is not None and forecast.gain - (same.gain or 0) > _NOTICEABLE:
            sentences.append(
                f"The methods' own forecasts differ by {GAIN.with_name(forecast.gain)}, but the "
                f"design accounts for {GAIN.with_name(same.gain or 0.0)}. The rest is valuation: "
                "averaged grades undervalue any pit."
            )
        sentences += _without_realizations(result, money)
    aims = filter(None, (risk_aim(result, money), _price_aim(result, money)))
    opening = [*own_design(result), *unlike_treatment(result), *aims]
    if npv := compare_npvs(result):
        verdict = _verdict(npv.read("same"), money)
        of_npv = [f"In {'mean ' if count > 1 else ''}NPV{after_tax(result.study)}, {verdict}."]
        if count > 1:
            wins = f"{npv.stochastic_wins:,} of {count:,} realizations"
            of_npv.append(f"The stochastic NPV is higher in {wins}.")
        if (npv.read("same").gain or 0) < 0 and (reason := _why_conventional_can_win(result)):
            of_npv.append(reason)
        of_npv += unmet_feed(result)
        # Pits that were chosen for NPV give up undiscounted value on purpose.
        leads = result.study.phases.final_pit == "npv"
        sentences = of_npv + sentences if leads else sentences + of_npv
        costs = {name: width_cost(result, name) for name in result.designs}
        sentences += [f"In the {name} design the width {c}." for name, c in costs.items() if c]
    return opening + sentences + _about_npv(result) + [GRADE_CONTROL] * (count > 1)


def _about_the_plan(result: Result, plan: DesignName) -> list[str]:
    money, phases, design = money_unit(result), result.study.phases, result.designs[plan]
    sentences = [
        "The model has one realization, so there is one plan, and grade risk is not measured."
    ]
    other = min(each.worth for each in result.designs.values())
    if phases.pit_by_hand(plan):
        picked = "pit and its phases were" if phases.shells else "final pit was"
        sentences.append(f"Its {picked} picked by hand.")
    elif not phases.moves_walls:
        cut = "are filled to their limits" if phases.has_limits else "are of equal tonnage"
        kinds = {"stochastic": cut, "conventional": "are groups of nested shells"}
        sentences.append(f"Its phases {kinds.pop(plan)}.")
        if money.text(other) != money.text(design.worth):
            rival = f"Phases that {kinds.popitem()[1]}"
            sentences.append(f"{rival} would give only {money.with_name(other)}.")
    if cost := width_cost(result, plan):
        sentences.append(f"The mining width {cost}.")
    return sentences + _about_npv(result)


def _about_npv(result: Result) -> list[str]:
    if not result.has_schedule:
        return [NO_NPV]
    name, money = leading_design(result), money_unit(result)
    margins = (
        break_even_price(result, name, capitalised(design_phrase(result, name))),
        cost_of_balance(result, name, money),
        lean_last_phase(result, name, money),
    )
    return [*filter(None, margins), *bound_findings(result, money)]


def unmet_feed(result: Result) -> list[str]:
    """Part of the conventional design's shortfall is then in its schedule, not in its pit."""
    periods = result.conventional.periods
    planned, fed = (periods.ore.etype.sum(), periods.ore.mean.sum()) if periods else (0, 0)
    if fed >= _FED_AS_PLANNED * planned:
        return []
    return [
        f"The conventional schedule is filled on averaged grades, and the realizations bring only "
        f"{100 * fed / planned:.0f} % of the ore that it counts on, so its plant runs short."
    ]


def own_design(result: Result) -> list[str]:
    """What the conventional design is, where it is the planner's own."""
    if (surfaces := result.surfaces) is None:
        return []
    count, tonnes = len(surfaces.names), tonnes_unit(result)
    whole = float(result.conventional.phases.tonnes.sum())
    return [
        f"The conventional design is your own, from {count} phase surface{'s' * (count > 1)}: the "
        f"blocks whose centres lie above {'them' if count > 1 else 'it'} hold "
        f"{tonnes.with_name(whole)}, against {tonnes.with_name(surfaces.part_tonnes)} by part "
        "blocks.",
        "The stochastic figures are for whole blocks, and do not yet pay for ramps and berms.",
    ]


def _without_realizations(result: Result, money: Unit) -> list[str]:
    """Over the planner's own design, part of any gain comes from optimising at all."""
    if not result.surfaces:
        return []
    shell = result.study.shells.revenue_factors.index(1.0)
    worth = float(result.shells.expected_value[shell])
    gain = worth - compare_values(result).read("same").conventional
    if gain <= _NOTICEABLE * abs(worth):
        return []
    return [
        f"The best pit on mean grades alone would be worth {money.with_name(worth)}, or "
        f"{money.with_name(gain)} more than yours: that much owes nothing to the realizations."
    ]


def width_cost(result: Result, name: DesignName) -> str:
    """The end of a sentence on what the mining width did to the mean NPV, if it did anything."""
    design = result.designs[name]
    before = design.quality.npv_without_width if design.quality else None
    if before is None or design.npv is None or not (change := float(design.npv.mean[0]) - before):
        return ""
    share = f" ({abs(change) / before:.1%})".replace("%", " %") if before > 0 else ""
    money = money_for(result.study.economics.currency, change)
    amount = f"{money.with_name(abs(change))} of NPV{share}"
    if change < 0:
        is_floor = result.study.phases.sizing == "npv" or result.study.phases.is_steered
        return f"cost {'at least ' * is_floor}{amount}"
    return f"cost nothing: moving the walls gained {amount}"


def _why_conventional_can_win(result: Result) -> str:
    """Where both were searched for alike, and the stochastic planner tried the other's phases."""
    phases, economics = result.study.phases, result.study.economics
    if result.study.hedges or economics.bench_discount:
        return ""
    if result.surfaces:
        return ""
    if unlike_treatment(result) or not (phases.sizing == "npv" or result.is_widened):
        return ""
    is_same_pit = np.array_equal(result.stochastic.phase > 0, result.conventional.phase > 0)
    if phases.final_pit != "npv" and not is_same_pit:
        return (
            "The conventional design can win on NPV because both final pits were chosen for "
            "undiscounted value. Final pit can be set to Best NPV for both."
        )
    return (
        "The conventional design can win on NPV because its periods end on e-type tonnes of ore, "
        "which happens to pay better here. Its phases were tried for the stochastic design too."
    )


def _verdict(pair: Pair, money: Unit) -> str:
    if pair.gain == 0 or pair.stochastic == pair.conventional:
        return f"both designs are worth {money.with_name(pair.stochastic)}"
    winner = "stochastic" if pair.stochastic > pair.conventional else "conventional"
    low, high = sorted((pair.stochastic, pair.conventional))
    if money.text(high) == money.text(low) or money.text(high - low) == money.text(0.0):
        return (
            f"both designs are worth about {money.with_name(high)}, "
            f"the {winner} one {money_for(money.currency, high - low).with_name(high - low)} more"
        )
    return (
        f"the {winner} design is worth {money.with_name(high - low)} more "
        f"({money.with_name(high)} against {money.with_name(low)})"
    )


def comparison_text(result: Result) -> str:
    table = comparison_table(result)
    words = (textwrap.fill(each, 100) for each in (table.note, " ".join(findings(result))) if each)
    return "\n\n".join([result.study.name, table.as_text(), *words])


def outcomes_named(result: Result) -> str:
    count, scenarios = result.model.realizations, len(result.study.economics.price_factors or ())
    if not scenarios:
        return f"the {count:,} realizations"
    prices = f"{scenarios} price scenario{'s' * (scenarios > 1)}"
    return f"the {count:,} realizations under {prices}" if count > 1 else f"the {prices}"


def risk_aim(result: Result, money: Unit) -> str:
    risk, economics = result.study.risk, result.study.economics
    if (found := result.analysis(MeanCvarBound)) is None:
        return ""
    if len(found.weights) == 1 or risk.cvar_tail == 1:
        return "The weight of CVaR changes nothing here, since CVaR is the same as the mean."
    moved = _moved_for(result, result.study.phases.final_pit == "npv")
    share = gap(found.score, found.bound)
    proof = (
        "no pit does better"
        if share < _PROVEN
        else f"no pit passes {money.with_name(found.bound)} (a gap of {100 * share:.2g} %)"
    )
    return (
        f"The stochastic pit was chosen for risk: {100 * risk.cvar_weight:g} % on CVaR (the worst "
        f"{100 * risk.cvar_tail:g} % of {outcomes_named(result)}) and the rest on the mean. That "
        f"blend is {money.with_name(found.score)}"
        f"{', discounted by bench' * bool(economics.bench_discount)}, and {proof}."
    ) + (f" Its wall may since have moved for {moved}." if moved else "")


def _price_aim(result: Result, money: Unit) -> str:
    if (found := result.analysis(PriceScenarios)) is None:
        return ""
    stochastic, conventional = found.weighted(result, found.values)
    share = Pair(conventional, stochastic).gain
    gain = "" if share is None else f" ({GAIN.with_name(share)})"
    phases = result.study.phases
    moved = _moved_for(result, "npv" in (phases.final_pit, phases.sizing))
    then = f" Its walls were then placed for {moved}, at the study's own prices." if moved else ""
    return (
        "The stochastic pit and its phases were designed for the price scenarios, over which it "
        f"is worth {money.with_name(stochastic)} against {money.with_name(conventional)}{gain}, "
        f"undiscounted.{then} The other figures here are at the study's own prices."
    )


def _moved_for(result: Result, seeks_npv: bool) -> str:
    """What may have changed the stochastic design after it was chosen."""
    reasons: dict[str, object] = {
        "NPV": seeks_npv and result.stochastic.npv,
        "the mining width": result.is_widened,
        "your choice of final pit": result.study.phases.stochastic_pit,
    }
    return " and ".join(reason for reason, holds in reasons.items() if holds)
