"""All the periods that a mine could last, as a few spans: what each allows, and what a life costs.

Take any plan, and cut each span at the end of one of its periods, drawn with a chance in proportion
to the fall in the discount factor there. Count what happens after the cut in the next span, and
discount each span as its first period. On average over the cuts, every dollar is then discounted
as it truly is, and the tonnes keep to the capacities below. So spans lose no plan, however long.
"""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar

_OVERRUN = 1 + 1e-7  # a plan may pass a capacity by a crumb
_LONGER = 1.1  # a mine seldom fills its tightest capacity in every period


class Spans(NamedTuple):
    """Spans of periods, for each life that may be best. The last span has no end.

    `capacities` is [life, span, (mine, *processes)], in t, and `overheads` [life] is the present
    cost of all that does not depend on the rock. Each dollar of `discounts` is after tax.
    """

    discounts: Floats
    capacities: Floats
    overheads: Floats

    @classmethod
    def of(cls, calendar: Calendar, loads: Floats, most: int) -> Spans:
        """`loads` has the most tonnes that the pit could bring to each capacity."""
        capacities = np.minimum(calendar.capacities, loads) * _OVERRUN
        starts = _starts(calendar.discounts, _horizon(capacities, loads), most)
        periods, at_start = np.arange(MOST_PERIODS), np.append(calendar.discounts[starts], 0.0)
        span = np.searchsorted(starts, periods, "right") - 1
        stays = (calendar.discounts - at_start[span + 1]) / -np.diff(at_start)[span]
        shares = np.zeros((MOST_PERIODS, len(starts) + 1))
        shares[periods, span], shares[periods, span + 1] = stays, 1 - stays
        by_life = (shares[:, :-1, None] * capacities[:, None]).cumsum(axis=0)
        overheads = _overheads(calendar)
        # A life is never best if a longer one costs no more.
        lives = overheads < np.append(np.minimum.accumulate(overheads[::-1])[-2::-1], np.inf)
        kept = 1 - calendar.capital_and_tax.tax.rate
        return cls(kept * at_start[:-1], by_life[lives], overheads[lives])

    def worth(self, prices: Floats) -> float:
        """Of the best life's capacities at `prices` [span, capacity], less its overheads."""
        return float((np.einsum("lsc,sc->l", self.capacities, prices) - self.overheads).max())


def _horizon(capacities: Floats, loads: Floats) -> int:
    """About how many periods it takes to mine the pit and treat its ore."""
    mined, treated = capacities[:, 0].cumsum(), capacities[:, 1:].cumsum(axis=0)
    periods = [np.searchsorted(mined, loads[0])]
    periods += [
        np.searchsorted(each, load) for each, load in zip(treated.T, loads[1:], strict=True)
    ]
    return min(int(_LONGER * max(periods)) + 2, MOST_PERIODS)


def _starts(discounts: Floats, horizon: int, most: int) -> Ints:
    """Each span's first period. Where periods must share a span, the later ones share more."""
    starts = np.arange(horizon)
    roots, count = np.sqrt(discounts[:horizon]), horizon
    while len(starts) > most:
        starts = np.unique(np.searchsorted(-roots, -np.linspace(roots[0], roots[-1], count)))
        count -= 1
    # Periods that are discounted alike are one span.
    return starts[np.diff(discounts[starts], prepend=np.inf) < 0]


def _overheads(calendar: Calendar) -> Floats:
    """For a life of 1, 2, … periods, less the tax that they save.

    The tax paid so far is never less than the rate times the profit so far. So to refund the tax
    on a loss at once, as here, can only add to the NPV.
    """
    terms, rate = calendar.capital_and_tax, calendar.capital_and_tax.tax.rate
    # Of a life that is longer than any, so that nothing is written off early.
    charges = terms.charges(np.zeros(MOST_PERIODS + 1))
    sustaining, depreciation = charges.sustaining[:-1], charges.depreciation[:-1]
    running = (1 - rate) * calendar.fixed_cost + sustaining - rate * depreciation
    written_off = terms.initial + (sustaining - depreciation).cumsum()
    last = (1 - rate) * terms.closure - rate * written_off
    spent = (running * calendar.discounts).cumsum() + last * calendar.discounts
    return np.asarray(terms.initial + spent)
