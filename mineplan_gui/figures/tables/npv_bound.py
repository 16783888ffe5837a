"""The bound on NPV in plain words."""

import math

from mineplan_gui.figures.shown_designs import design_phrase, shown_designs
from mineplan_gui.figures.tables.table import Unit
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.model.phrases import listed
from mineplan_gui.planning.bound.npv_bound import NpvBound
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.study import Study


def bound_findings(result: Result, money: Unit) -> list[str]:
    """What no plan passes, how near the designs come, and why none need reach it."""
    if (found := result.analysis(NpvBound)) is None or (bound := found.npv) is None:
        return []
    is_mean = result.model.realizations > 1
    measure = f"{'mean ' * is_mean}NPV{after_tax(result.study)}{' on these realizations' * is_mean}"
    if not bound:
        return [f"No plan has a positive {measure}, whatever its pit, phases and cut-offs."]
    npvs = {n: float(d.npv.mean[0]) if d.npv else 0.0 for n, d in shown_designs(result).items()}
    if result.surfaces:  # their walls need not keep the slopes, within which the bound holds
        measure += " within the study's slopes"
        npvs = {name: npv for name, npv in npvs.items() if npv <= bound or not result.is_own(name)}
    # Rounded up, so that "within" stays true.
    gaps = [(name, math.ceil(1000 * (1 - npv / bound)) / 10) for name, npv in npvs.items()]
    nearness = ""
    if near := [(name, max(gap, 0.1)) for name, gap in gaps if gap < 100]:
        (first, gap), *others = near
        nearness = f", so {design_phrase(result, first)} is within {gap:.1f} % of the best possible"
        nearness += "".join(f" and the {name} one within {gap:.1f} %" for name, gap in others)
    cut_short = " Its search was cut short, so it may be higher than it need be."
    return [
        f"No plan is worth more than {money.with_name(bound)} in {measure}{nearness}.",
        f"A real plan may fall well short of that bound, which {listed(_freedoms(result.study))}."
        + cut_short * (not found.settled),
    ]


def _freedoms(study: Study) -> list[str]:
    """What the bound may do, and this study's plans may not."""
    economics, schedule = study.economics, study.schedule
    processes = economics.processes.values()
    leads = schedule.min_lead, schedule.max_lead, schedule.max_benches
    ignored = {
        "phases": True,
        "mining width": True,
        "the limits on benches": any(each is not None for each in leads),
        "the rate change limit": schedule.max_change is not None,
        "minimum feeds": any(each.min_feed for each in processes),
        "cut-offs by hand": any(each.cut_off for each in processes),
        "feed grade limits": any(each.grade_limits for each in processes),
    }
    is_plant_limited = any(each.capacity for each in processes)
    freedoms = {
        "optimises the cut-off": is_plant_limited and schedule.cut_off == "break-even",
        "keeps stocked ore unmixed": bool(economics.stockpiles),
        "may put off closure": bool(economics.closure_cost and economics.discount_rate),
        "has tax on losses refunded at once": bool(economics.tax.rate),
        f"ignores {listed(name for name, holds in ignored.items() if holds)}": True,
    }
    return ["mines block by block", *(words for words, holds in freedoms.items() if holds)]
