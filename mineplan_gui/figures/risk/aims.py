"""What the stochastic pit was chosen for, where that is not the value that the tables give."""

from mineplan_gui.figures.table import GAIN, Unit
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.appetite import Appetite, gap
from mineplan_gui.planning.risk.prices import PriceScenarios

_PROVEN = 1e-6


def aims(result: Result, money: Unit) -> list[str]:
    return [words for words in (risk_aim(result, money), _price_aim(result, money)) if words]


def outcomes_named(result: Result) -> str:
    count, scenarios = result.model.realizations, len(result.study.economics.price_factors or ())
    if not scenarios:
        return f"the {count:,} realizations"
    prices = f"{scenarios} price scenario{'s' * (scenarios > 1)}"
    return f"the {count:,} realizations under {prices}" if count > 1 else f"the {prices}"


def risk_aim(result: Result, money: Unit) -> str:
    risk, economics, found = result.study.risk, result.study.economics, result.analysis(Appetite)
    if found is None:
        return ""
    if len(found.weights) == 1 or risk.cvar_tail == 1:
        return "The weight of CVaR changes nothing here, since CVaR is the same as the mean."
    moved = _moved_for(result, result.study.phases.final_pit == "npv")
    share = gap(found.blend, found.bound)
    proof = (
        "no pit does better"
        if share < _PROVEN
        else f"no pit passes {money.with_name(found.bound)} (a gap of {100 * share:.2g} %)"
    )
    return (
        f"The stochastic pit was chosen for risk: {100 * risk.cvar_weight:g} % on CVaR (the worst "
        f"{100 * risk.cvar_tail:g} % of {outcomes_named(result)}) and the rest on the mean. That "
        f"blend is {money.with_name(found.blend)}"
        f"{', discounted by bench' * bool(economics.bench_discount)}, and {proof}."
    ) + (f" Its wall may since have moved for {moved}." if moved else "")


def _price_aim(result: Result, money: Unit) -> str:
    if (found := result.analysis(PriceScenarios)) is None:
        return ""
    ours, theirs = found.weighted(result, found.values)
    gain = f" ({GAIN.with_name((ours - theirs) / abs(theirs))})" if theirs else ""
    phases = result.study.phases
    moved = _moved_for(result, "npv" in (phases.final_pit, phases.sizing))
    then = f" Its walls were then placed for {moved}, at the study's own prices." if moved else ""
    return (
        "The stochastic pit and its phases were designed for the price scenarios, over which it "
        f"is worth {money.with_name(ours)} against {money.with_name(theirs)}{gain}, undiscounted."
        f"{then} The other figures here are at the study's own prices."
    )


def _moved_for(result: Result, seeks_npv: bool) -> str:
    """What may have changed the stochastic design after it was chosen."""
    reasons = {"NPV": seeks_npv and result.stochastic.npv, "the mining width": result.is_widened}
    return " and ".join(reason for reason, holds in reasons.items() if holds)
