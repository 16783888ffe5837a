"""Payback and the internal rate of return of a schedule, from cash as [realization, period]."""

import math

import numpy as np

from mineplan_gui.arrays import Floats, Mask

# Rates from −99 % to 10,000 % a period, as logarithms of growth.
_GROWTHS = np.linspace(math.log(0.01), math.log(101.0), 400)
_HALVINGS = 45


def payback(cash: Floats, capital: float) -> Floats:
    """Periods until the undiscounted cash has made good all outlay for the last time.

    Cash comes evenly through a period. It is infinite where that never happens.
    """
    balance = np.column_stack([np.zeros(len(cash)), cash.cumsum(axis=1)]) - capital
    periods = np.zeros(len(cash))
    for index, row in enumerate(balance):
        if len(owing := np.flatnonzero(row < 0)):
            last = owing[-1]
            periods[index] = math.inf if row[-1] < 0 else last - row[last] / cash[index, last]
    return periods


def rate_of_return(cash: Floats, capital: float, times: Floats) -> Floats:
    """The rate at which the NPV falls through zero; the highest, if there are several.

    It is infinite where nothing is ever owed, and −1 where no rate repays the outlay.
    """
    times = np.append(0.0, times[: cash.shape[1]])
    return np.array([_rate(np.append(-capital, flows), times) for flows in cash])


def _rate(cash: Floats, times: Floats) -> float:
    def pays(growth: Floats) -> Mask:
        exponents = -np.outer(growth, times)
        return np.asarray(np.exp(exponents - exponents.max(axis=1, keepdims=True)) @ cash > 0)

    paying = np.flatnonzero(pays(_GROWTHS))
    if not len(paying):
        return -1.0
    if paying[-1] == len(_GROWTHS) - 1:
        return math.inf
    low, high = _GROWTHS[paying[-1] : paying[-1] + 2]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if pays(np.array([middle]))[0] else (low, middle)
    return math.expm1(low)
