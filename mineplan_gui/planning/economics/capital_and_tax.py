"""What a mine pays beside its operating costs: capital, closure and income tax."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.settings.economics import Economics, Tax


class Charges(NamedTuple):
    """By period, through one life. `losses` carried forward and `tax` have the cash's shape."""

    sustaining: Floats
    closure: Floats
    depreciation: Floats
    losses: Floats
    tax: Floats

    @property
    def paid(self) -> Floats:
        return np.asarray(self.sustaining + self.closure + self.tax)


@dataclass(frozen=True)
class CapitalAndTax:
    """A study's terms. `initial` capital is spent at time zero, outside the periods."""

    initial: float = 0.0
    sustaining: float | tuple[float, ...] = 0.0
    closure: float = 0.0
    tax: Tax = Tax()  # noqa: RUF009

    @classmethod
    def of(cls, economics: Economics) -> CapitalAndTax:
        sustaining = economics.sustaining_capital or 0.0
        return cls(economics.initial_capital, sustaining, economics.closure_cost, economics.tax)

    def sustaining_by_period(self, life: int) -> Floats:
        if isinstance(self.sustaining, tuple):
            return np.append(self.sustaining, np.zeros(life))[:life]
        return np.full(life, self.sustaining)

    def charges(self, operating: Floats) -> Charges:
        """On the operating cash flow [..., period] of a whole life.

        >>> terms = CapitalAndTax(initial=100.0, tax=Tax(rate=0.5, depreciation_periods=2))
        >>> terms.charges(np.array([20.0, 90.0, 40.0])).tax.tolist()
        [0.0, 5.0, 20.0]
        """
        life, span = operating.shape[-1], self.tax.depreciation_periods
        sustaining, is_last = self.sustaining_by_period(life), np.arange(life) == life - 1
        spent = np.append(self.initial, sustaining)
        depreciation = np.convolve(spent, np.ones(min(span, life + 1)))[:life] / span
        depreciation += is_last * max(spent.sum() - depreciation.sum(), 0.0)
        closure = is_last * self.closure
        # With losses carried forward, what has been taxed so far is the peak of the running profit.
        profit = np.cumsum(operating - closure - depreciation, axis=-1)
        taxed = np.maximum.accumulate(np.maximum(profit, 0.0), axis=-1)
        tax = self.tax.rate * np.diff(taxed, axis=-1, prepend=0.0)
        return Charges(sustaining, closure, depreciation, taxed - profit, tax)
