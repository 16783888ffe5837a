"""How far prices can move before a plan's mean NPV is zero."""

import numpy as np

from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.schedule.accounts import net_present_value
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.settings.study import Study

_HIGHEST_FACTOR = 10.0
_HALVINGS = 40


def break_even_factor(design: Design, study: Study) -> float | None:
    """The factor on all prices, with every tonne mined and sent as it is at the study's own.

    None where nothing is scheduled or sold, or where ten times the prices would not do.
    """
    calendar, periods, economics = Calendar.of(study), design.periods, study.economics
    if not (calendar and periods and periods.costs and periods.metal):
        return None
    operating = periods.costs.operating_cash.realizations
    sales = sum(
        periods.metal[name].realizations * sold.payable * sold.price
        for name, sold in economics.elements.items()
    )

    def pays(factor: float) -> bool:
        cash = operating + (factor - 1) * (1 - economics.royalty) * sales
        cash = cash - calendar.capital_and_tax.charges(cash).paid
        discounted = cash * calendar.discounts[: len(periods)]
        return bool(np.mean(net_present_value(discounted, design.capital)) > 0)

    low, high = 0.0, _HIGHEST_FACTOR
    if not pays(high):
        return None
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if pays(middle) else (middle, high)
    return high
