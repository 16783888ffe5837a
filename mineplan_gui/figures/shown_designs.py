"""Which designs a result is shown as, in what order and under what names.

With one realization both methods believe the same grades, so there is one plan to show. The
result files still hold both designs.
"""

from collections.abc import Mapping

from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.settings.study import Study

PLAN = "Plan"
_TIE = 1e-9


def one_plan(result: Result) -> DesignName | None:
    """The design that stands for both, or None where there are two to compare."""
    if result.model.realizations > 1:
        return None
    return plan_among({name: each.worth for name, each in result.designs.items()}, result.study)


def plan_among(worth: Mapping[DesignName, float], study: Study) -> DesignName | None:
    """For one realization; None where the designs have different aims even so.

    It is the one picked by hand, else the one that keeps the limits per phase, else the better.
    """
    by_hand = [name for name in DESIGNS if study.phases.pit_by_hand(name)]
    if study.hedges or study.phases.surfaces or len(by_hand) > 1:
        return None
    if by_hand:
        return by_hand[0]
    is_better = worth["conventional"] - worth["stochastic"] > _TIE * abs(worth["stochastic"])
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
    if result.study.hedges:
        return "stochastic"
    return one_plan(result) or max(DESIGNS, key=lambda name: result.designs[name].worth)


def design_title(result: Result, name: DesignName) -> str:
    """For a heading or a legend: "Stochastic", "Conventional" or "Plan"."""
    return PLAN if one_plan(result) else name.capitalize()


def design_phrase(result: Result, name: DesignName) -> str:
    """For a sentence: "the stochastic design", "the conventional design" or "the plan"."""
    return "the plan" if one_plan(result) else f"the {name} design"
