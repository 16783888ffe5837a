"""Judging a timetable block by block, with no code of the scheduler's."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.planning.plainly import Blocks, needs


class Audit:
    """A bench here is (phase, level)."""

    def __init__(self, result, name):
        self.model, self.study, self.design = result.model, result.study, result.designs[name]
        self.blocks = Blocks(self.model, self.study)
        self.believed = [None] if name == "conventional" else self.blocks.realizations
        self.cells = defaultdict(list)
        for cell in np.flatnonzero(self.design.phase).tolist():
            self.cells[self.bench_of(cell)].append(cell)
        table = self.design.schedule
        self.periods = [defaultdict(float) for _ in range(table.period.max())]
        for phase, level, period, share in zip(
            table.phase, table.level, table.period, table.share, strict=True
        ):
            self.periods[period - 1][int(phase), int(level)] += share

    def bench_of(self, cell):
        return int(self.design.phase[cell]), cell // math.prod(self.model.grid.count[:2])

    def capacities(self, period):
        processes = [each.capacity for each in self.study.economics.processes.values()] or [None]
        return [
            limit[min(period, len(limit) - 1)] if isinstance(limit, tuple) else limit or math.inf
            for limit in (self.study.schedule.mining_capacity, *processes)
        ]

    def load(self, bench):
        rows = [
            [self.model.tonnes[c], *self.blocks.ore(c, self.believed)] for c in self.cells[bench]
        ]
        return np.sum(rows, axis=0)

    def value(self, bench):
        values = [self.blocks.value(c, r) for c in self.cells[bench] for r in self.believed]
        return sum(values) / len(self.believed)

    def rules(self):
        """(why, a bench, one that must be gone by the end of any period that touches the first)"""
        arcs = self.model.arcs
        lower, upper = (needs(self.model.grid, self.study.slopes) if arcs is None else arcs).T
        matters = (self.design.phase[lower] > 0) & self.model.rock[upper]
        pairs = zip(lower[matters].tolist(), upper[matters].tolist(), strict=True)
        rules = {("slope", self.bench_of(a), self.bench_of(b)) for a, b in pairs}
        least, most = self.study.schedule.min_lead, self.study.schedule.max_lead
        for one, other in product(self.cells, repeat=2):
            if other[0] == one[0] and other[1] > one[1]:
                rules.add(("order", one, other))
            if least is not None and other[0] < one[0] and other[1] > one[1] - least:
                rules.add(("min_lead", one, other))
            if most is not None and other[0] == one[0] + 1 and other[1] > one[1] + most:
                rules.add(("max_lead", one, other))
        return rules

    def faults(self):
        faults, gone, rules = set(), defaultdict(float), self.rules()
        loads = {bench: self.load(bench) for bench in self.cells}
        for period, shares in enumerate(self.periods):
            for bench, share in shares.items():
                gone[bench] += share
            faults |= {
                why for why, one, other in rules if one in shares and gone[other] < 1 - 1e-12
            }
            used = sum(share * loads[bench] for bench, share in shares.items())
            if np.any(used > np.multiply(self.capacities(period), 1 + 1e-8)):
                faults.add("capacity")
            phases = [phase for phase, _ in shares]
            if max(map(phases.count, phases), default=0) > (self.study.schedule.max_benches or 1e9):
                faults.add("max_benches")
            if min(shares.values(), default=1) <= 0:
                faults.add("share")
        if any(abs(gone[bench] - 1) > 1e-9 for bench in self.cells):
            faults.add("unmined")
        return faults

    def discount(self, period):
        first = {"end": 1, "middle": 0.5, "start": 0}[self.study.schedule.discounting]
        return (1 + self.study.economics.discount_rate) ** -(first + period)

    def npv(self, realization):
        economics = self.study.economics
        npv = -economics.initial_capital
        for period, shares in enumerate(self.periods):
            self.blocks.capacities = self.capacities(period)[1:]
            mined = [(cell, share) for bench, share in shares.items() for cell in self.cells[bench]]
            cash = self.blocks.period(mined, realization)["cash"] - economics.fixed_cost
            npv += cash * self.discount(period)
        return npv

    def best_npv(self, periods):
        """Before overflow, in exactly so many periods; by shares and flags for "worked in"."""
        benches = list(self.cells)
        share = np.arange(len(benches) * periods).reshape(-1, periods)
        worked, rows = share + share.size, []

        def at_most(limit, *terms):
            row = np.zeros(2 * share.size)
            for columns, weights in terms:
                row[columns] += weights
            rows.append((row, limit))

        loads = np.array([self.load(bench) for bench in benches])
        rules = {(benches.index(one), benches.index(other)) for _, one, other in self.rules()}
        for index in range(len(benches)):
            at_most(1, (share[index], 1))
            at_most(-1, (share[index], -1))
        for period in range(periods):
            for load, limit in zip(loads.T, self.capacities(period), strict=True):
                at_most(limit, (share[:, period], load))
            for index in range(len(benches)):
                at_most(0, (share[index, period], 1), (worked[index, period], -1))
            for one, other in rules:
                at_most(0, (worked[one, period], 1), (share[other, : period + 1], -1))
            for phase in {phase for phase, _ in benches}:
                own = [index for index, bench in enumerate(benches) if bench[0] == phase]
                at_most(self.study.schedule.max_benches or math.inf, (worked[own, period], 1))
        discounts = np.array([self.discount(period) for period in range(periods)])
        gains = np.outer([self.value(bench) for bench in benches], discounts).ravel()
        matrix, limits = zip(*rows, strict=True)
        solved = milp(
            np.append(-gains, np.zeros(share.size)),
            constraints=LinearConstraint(np.array(matrix), ub=limits),
            integrality=np.repeat([0, 1], share.size),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 1e-7},
        )
        economics = self.study.economics
        overheads = economics.initial_capital + economics.fixed_cost * discounts.sum()
        return -solved.fun - overheads if solved.success else -math.inf
