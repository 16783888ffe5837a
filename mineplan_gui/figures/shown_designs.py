"""Which designs a result is shown as, in what order and under what names.

With one realization both methods believe the same grades, so there is one plan to show. The
result files still hold both designs.
"""

from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result

PLAN = "Plan"
_TIE = 1e-9


def one_plan(result: Result) -> DesignName | None:
    """The design that stands for both, or None where there are two to compare.

    It is the one picked by hand, else the one that keeps the limits per phase, else the better.
    """
    study = result.study
    by_hand = [name for name in DESIGNS if study.phases.pit_by_hand(name)]
    has_other_aim = study.risk.appetite or study.economics.price_factors
    if result.model.realizations > 1 or has_other_aim or result.surfaces or len(by_hand) > 1:
        return None
    if by_hand:
        return by_hand[0]
    lead = result.conventional.worth - result.stochastic.worth
    is_better = lead > _TIE * abs(result.stochastic.worth)
    return "conventional" if is_better and not study.phases.has_limits else "stochastic"


def shown_designs(result: Result) -> dict[DesignName, Design]:
    """One plan, or the stochastic design and then the conventional one."""
    plan = one_plan(result)
    return {plan: result.designs[plan]} if plan else result.designs


def shown_as(result: Result, wanted: DesignName) -> DesignName:
    """The design to show to someone who asks for this one."""
    return one_plan(result) or wanted


def leading_design(result: Result) -> DesignName:
    """The one that the headline is about: the plan, or the design that is worth more.

    A stochastic pit that was chosen for risk or for other prices leads, whatever its mean.
    """
    study = result.study
    if study.risk.appetite or study.economics.price_factors:
        return "stochastic"
    return one_plan(result) or max(DESIGNS, key=lambda name: result.designs[name].worth)


def design_title(result: Result, name: DesignName) -> str:
    """For a heading or a legend: "Stochastic", "Conventional" or "Plan"."""
    return PLAN if one_plan(result) else name.capitalize()


def design_phrase(result: Result, name: DesignName) -> str:
    """For a sentence: "the stochastic design", "the conventional design" or "the plan"."""
    return "the plan" if one_plan(result) else f"the {name} design"
