"""The best plan block by block, as one programme that shares no code with the bound."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.planning import plainly


def best_npv(model, study, life, is_whole):
    """The greatest mean NPV of a mine of just this life, over all of the model's blocks.

    Stock is unmixed, and ore goes where foresight would send it, so no policy does better.
    """
    blocks, economics = plainly.Blocks(model, study), study.economics
    cells, periods, cases = np.flatnonzero(model.rock).tolist(), range(life), blocks.realizations
    delay = {"end": 1, "middle": 0.5, "start": 0}[study.schedule.discounting]
    discounts = [(1 + economics.discount_rate) ** -(t + delay) for t in periods]
    (pile,) = economics.stockpiles.values() or [None]
    rows, cash = [], defaultdict(lambda: defaultdict(float))
    feeds, held = defaultdict(dict), defaultdict(dict)

    for cell in cells:
        rows.append(({("mine", cell, t): 1 for t in periods}, 1))
    for (lower, upper), t in product(plainly.needs(model.grid, study.slopes).tolist(), periods):
        if model.rock[lower] and model.rock[upper]:
            signs = product(((lower, 1), (upper, -1)), range(t + 1))
            rows.append(({("mine", cell, s): sign for (cell, sign), s in signs}, 0))
    for cell, r in product(cells, cases):
        margins, tonnes = blocks.margins(cell, r), model.tonnes[cell]
        for t in periods:
            cash[r, t]["mine", cell, t] = blocks.value(cell, r) - tonnes * max(0, *margins)
            sent = {("mine", cell, t): -1}
            for (p, margin), s in product(enumerate(margins), range(t, life) if pile else [t]):
                if margin > 0:
                    sent[key := ("feed", cell, r, t, s, p)] = 1
                    cash[r, s][key] = tonnes * (margin - (pile.rehandling_cost if s > t else 0))
                    feeds[r, s, p][key] = tonnes
                    for between in range(t, s):
                        held[r, between][key] = tonnes
            rows.append((sent, 0))
    for t in periods:
        mined = {("mine", cell, t): model.tonnes[cell] for cell in cells}
        rows.append((mined, _in_period(study.schedule.mining_capacity, t)))
    rows += [(fed, _in_period(blocks.capacities[p], t)) for (_, t, p), fed in feeds.items()]
    rows += [(stock, pile.capacity or math.inf) for stock in held.values()]

    sustaining = [_sustaining(economics.sustaining_capital, t) for t in periods]
    charged = [economics.fixed_cost + economics.closure_cost * (t == life - 1) for t in periods]
    allowed = np.cumsum(charged) + _written_off(economics, sustaining)
    gains = defaultdict(float)
    for r, t in product(cases, periods):
        for key, amount in cash[r, t].items():
            gains[key] += discounts[t] * amount / len(cases)
        # What has been taxed by now is at least the profit so far, and never falls.
        profit = defaultdict(float, {("taxed", r, t): -1})
        for s in range(t + 1):
            for key, amount in cash[r, s].items():
                profit[key] += amount
        rows.append((profit, allowed[t]))
        gains["taxed", r, t] -= economics.tax.rate * discounts[t] / len(cases)
        if t:
            gains["taxed", r, t - 1] += economics.tax.rate * discounts[t] / len(cases)
            rows.append(({("taxed", r, t - 1): 1, ("taxed", r, t): -1}, 0))

    place = {key: column for column, key in enumerate(gains)}
    entries = [(a, i, place[key]) for i, (row, _) in enumerate(rows) for key, a in row.items()]
    amounts, *indices = zip(*entries, strict=True)
    matrix = sparse.csr_array((amounts, indices), (len(rows), len(place)))
    found = milp(
        -np.array(list(gains.values())),
        constraints=LinearConstraint(matrix, ub=[limit for _, limit in rows]),
        integrality=[is_whole and key[0] == "mine" for key in place],
        bounds=Bounds(0, np.inf),
        options={"mip_rel_gap": 0},
    )
    assert found.status == 0
    return -found.fun - economics.initial_capital - np.dot(np.add(charged, sustaining), discounts)


def _in_period(capacity, t):
    if isinstance(capacity, tuple):
        return capacity[min(t, len(capacity) - 1)]
    return capacity or math.inf


def _sustaining(given, t):
    if isinstance(given, tuple):
        return given[t] if t < len(given) else 0.0
    return given or 0.0


def _written_off(economics, sustaining):
    """By each period's end."""
    span, spent = economics.tax.depreciation_periods, [economics.initial_capital, *sustaining]
    early = [
        sum(amount * min(max(t + 1 - first, 0) / span, 1) for first, amount in enumerate(spent))
        for t in range(len(sustaining) - 1)
    ]
    return np.array([*early, sum(spent)])
