"""Auditing a run from its result files, its study and its model's CSV, with none of our code.

It knows models of one CSV with x, y and z, and costs and recoveries that are the same everywhere.
Arrays are by realization (0 is the e-type model), then period. A fault is "kind: where".
"""

import json
import re
import tomllib
from fnmatch import fnmatch
from itertools import combinations

import numpy as np
import pandas as pd

GRAMS = {"g": 1, "oz": 31.1034768, "lb": 453.59237, "kg": 1000, "t": 1_000_000}
GRAMS_IN_A_TONNE = {"g/t": 1, "ppm": 1, "%": 10_000, "oz/t": 31.1034768}
STATISTICS = ("etype", "mean", "p10", "p50", "p90")
ROUNDING = 1e-7  # of the files' figures, as a share
LEEWAY = 1e-4  # by which a limit may be missed without a warning, as a share


def faults_of(study, out):
    ledgers = [Ledger(study, out, design) for design in ("stochastic", "conventional")]
    return [fault for ledger in ledgers for fault in ledger.faults()]


def statistics(rows):
    return np.array([rows[0], rows[1:].mean(axis=0), *np.percentile(rows[1:], [10, 50, 90], 0)])


def richest(tonnes, grades, wanted):
    """The most metal that `wanted` of these tonnes can hold."""
    order = np.argsort(-grades)
    before = tonnes[order].cumsum() - tonnes[order]
    return np.clip(wanted - before, 0, tonnes[order]) @ grades[order]


def periods_in(warning):
    """From 1, as in "in periods 3 to 5, 7 and 9"."""
    listed = re.search(r"in periods? (\d+(?:(?:, | to | and )\d+\b(?!,\d))*)", warning)
    spans = re.findall(r"(\d+)(?: to (\d+))?", listed[1] if listed else "")
    periods = {period for a, b in spans for period in range(int(a), int(b or a) + 1)}
    return periods.union(range(max(periods), 1001)) if "and later ones" in warning else periods


class Ledger:
    """One design's books."""

    def __init__(self, study, out, design):
        self.design = design
        self.study = tomllib.loads(study.read_text(encoding="utf-8"))
        self.economics = self.study.get("economics", {})
        self.schedule = self.study.get("schedule", {})
        self.processes = self.economics.get("processes") or {"mill": {}}
        self.stockpiles = self.economics.get("stockpiles", {})
        self.swell = 1 + self.economics.get("dilution", 0)
        self.fed_share = (1 - self.economics.get("ore_loss", 0)) * self.swell
        self.summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
        self.periods, self.timetable, self.flows = (
            table[table["design"] == design]
            for table in (pd.read_csv(out / f"{n}.csv") for n in ("periods", "timetable", "flows"))
        )
        self.life = len(self.periods)
        self._read_blocks(study.parent / self.study["model"]["path"], out / "blocks.csv")
        self._read_timetable()
        self._read_flows()

    def _read_blocks(self, model, blocks):
        pit = pd.read_csv(blocks).rename(columns={f"{self.design}_phase": "phase"})
        pit = pit.loc[pit["phase"] > 0, ["x", "y", "z", "phase", "tonnes"]]
        table = pd.read_csv(model)
        self.pit = pit.astype(float).merge(table.astype(float), "left", list("xyz")).fillna(0.0)

        def columns(pattern):
            given = self.pit[[name for name in table if fnmatch(name, pattern)]].to_numpy().T
            return np.vstack([given.mean(axis=0), given])

        source = self.study["model"]
        self.grades = {name: columns(each) for name, each in source.get("grades", {}).items()}
        self.values = None if self.grades else columns(source["value"])
        self.rows = len(next(iter(self.grades.values()), self.values))
        self.believed = slice(0, 1) if self.design == "conventional" else slice(1, None)

    def _read_timetable(self):
        self.shares = np.zeros((self.life, len(self.pit)))
        for row in self.timetable.itertuples():
            bench = (self.pit["phase"] == row.phase) & (self.pit["z"] == row.z)
            self.shares[row.period - 1, bench.to_numpy()] += row.share
        self.mined = self.shares * self.pit["tonnes"].to_numpy()
        self.moved = self.mined.sum(axis=1)
        self.slack = 0.01 + ROUNDING * self.moved.max(initial=0)

    def _read_flows(self):
        """`tonnes` and each element's `metal` are by (source, destination)."""
        self.routes = [("mine", to) for to in (*self.processes, *self.stockpiles, "dump")]
        self.routes += [(pile, to) for pile in self.stockpiles for to in self.processes]

        def tally(amounts):
            books = {route: np.zeros((self.rows, self.life)) for route in self.routes}
            for row, amount in zip(self.flows.itertuples(), amounts, strict=True):
                books[row.source, row.destination][row.realization, row.period - 1] += amount
            return books

        tonnes = self.flows["tonnes"].to_numpy(float)
        self.tonnes = tally(tonnes)
        self.metal = {e: tally(tonnes * self.flows[f"grade_{e}"].to_numpy()) for e in self.grades}

    def total(self, books, source=None, destination=None):
        chosen = (r for r in self.routes if source in (None, r[0]) and destination in (None, r[1]))
        return sum(books[route] for route in chosen)

    def by_period(self, setting, otherwise):
        listed = np.atleast_1d(otherwise if setting is None else setting).astype(float)
        return listed[np.minimum(np.arange(self.life), len(listed) - 1)]

    def capacity(self, process):
        return self.by_period(self.processes[process].get("capacity"), np.inf)

    def min_feed(self, process):
        least = self.by_period(self.processes[process].get("min_feed"), 0)
        return np.minimum(least, self.capacity(process))

    def recovered(self, process, element, metal):
        """In the element's price unit, from tonnes times grade."""
        sold = self.economics["elements"][element]
        units = GRAMS_IN_A_TONNE[sold["grade_unit"]] / GRAMS[sold["price_unit"]]
        return metal * units * self.processes[process]["recovery"].get(element, 0)

    def earnings(self, process, tonnes, metal):
        """Of a delivery, before mining and rehandling."""
        kept, revenue = 1 - self.economics.get("royalty", 0), 0
        for name, sold in self.economics["elements"].items():
            price = sold["price"] * kept - sold.get("selling_cost", 0)
            revenue = revenue + price * self.recovered(process, name, metal[name])
        return revenue - tonnes * self.processes[process]["cost"]

    def route_earnings(self, route):
        metal = {element: books[route] for element, books in self.metal.items()}
        return self.earnings(route[1], self.tonnes[route], metal)

    def margins(self, process):
        """Of each block, for a tonne of feed."""
        if self.values is None:
            return self.earnings(process, 1, {e: g / self.swell for e, g in self.grades.items()})
        own = self.values / self.pit["tonnes"].to_numpy() + self.economics.get("mining_cost", 0)
        return np.where(self.values > 0, own, 0.0)

    def may_go_to(self, destination):
        """By realization, period and block."""
        if destination in self.processes:
            margins = self.margins(destination)
            least = self.processes[destination].get("cut_off", {})
        else:
            margins = np.max([self.margins(process) for process in self.processes], axis=0)
            least = self.stockpiles[destination].get("min_grade", {})
        allowed = np.repeat(margins[:, None] > 0, self.life, axis=1)
        for element, grade in least.items():
            allowed &= self.grades[element][:, None] >= self.by_period(grade, 0)[:, None] - 1e-9
        return allowed

    def faults(self):
        if not self.life:
            return []
        checks = (
            self.check_timetable,
            self.check_mine,
            self.check_stockpiles,
            self.check_richness,
            self.check_processes,
            self.check_break_even,
            self.check_warnings,
            self.check_period_table,
            self.check_cash,
        )
        return [
            f"{kind}: {self.design}, {what}, first at {np.argwhere(np.atleast_1d(wrong))[0]}"
            for check in checks
            for kind, what, wrong in check()
            if np.any(wrong)
        ]

    def differ(self, one, other, scale=1.0):
        """By more than the rounding of a period's tonnes, where a tonne counts `scale`."""
        return ~(np.abs(one - other) <= self.slack * scale)

    def top_grade(self, element):
        return max(self.grades[element].max(), 1e-9)

    def check_timetable(self):
        yield "timetable", "shares", np.abs(self.shares.sum(axis=0) - 1) > ROUNDING
        yield "timetable", "tonnes", self.differ(self.moved, self.periods["tonnes"].to_numpy())
        most = self.by_period(self.schedule.get("mining_capacity"), np.inf)
        yield "capacity", "mine", self.moved > most + self.slack
        spans = self.timetable.groupby(["phase", "z"])["period"].agg(["min", "max"])
        for phase, benches in spans.groupby("phase"):
            early = benches["min"].to_numpy()[:-1] < benches["max"].to_numpy()[1:]
            yield "timetable", f"order of phase {phase}", early

    def check_mine(self):
        figures = self.flows.drop(columns=["design", "source", "destination"]).to_numpy(float)
        yield "figures", "flows", ~np.isfinite(figures) | (figures < -1e-9)
        wrong = {"tonnes": self.differ(self.total(self.tonnes, "mine"), self.moved)}
        for element, grades in self.grades.items():
            sent, held = self.total(self.metal[element], "mine"), grades @ self.mined.T
            wrong[element] = self.differ(sent, held, self.top_grade(element))
        # A period with too little waste to dilute its ore borrows some, and dumps nothing.
        delivered = self.total(self.tonnes, "mine")
        borrows = (self.tonnes["mine", "dump"] == 0) & (delivered > self.moved)
        borrows &= delivered <= self.moved * self.fed_share + self.slack
        for what, where in wrong.items():
            yield "tonnes" if what == "tonnes" else "metal", f"{what} of the mine", where & ~borrows

    def opening(self, books, pile):
        change = self.total(books, destination=pile) - self.total(books, pile)
        return change.cumsum(axis=1) - change

    def check_stockpiles(self):
        for pile, settings in self.stockpiles.items():
            held, taken = self.opening(self.tonnes, pile), self.total(self.tonnes, pile)
            yield "stock", pile, taken > held + self.slack
            closing = held - taken + self.tonnes["mine", pile]
            yield "capacity", pile, closing > settings.get("capacity", np.inf) + self.slack
            for process in self.processes:
                route = pile, process
                share = np.minimum(self.tonnes[route] / np.maximum(held, 1e-9), 1)
                for element, books in self.metal.items():
                    due = share * self.opening(books, pile)
                    unmixed = self.differ(books[route], due, self.top_grade(element))
                    yield "mixing", f"{element} of {pile}", unmixed
                if self.grades:
                    paid = settings.get("rehandling_cost", 0) * self.tonnes[route]
                    yield "loss", f"{pile} to {process}", self.route_earnings(route) < paid - 0.01

    def check_richness(self):
        """Each set of destinations against the period's best and worst blocks that may go there.

        The dump gets the rest, which the mine's balance has checked.
        """
        allowed = {to: self.may_go_to(to) for to in (*self.processes, *self.stockpiles)}
        for size in range(1, len(allowed) + 1):
            for group in combinations(allowed, size):
                offered = np.any([allowed[to] for to in group], axis=0) * self.mined
                sent = sum(self.tonnes["mine", to] for to in group) / self.fed_share
                yield "not ore", str(group), sent > offered.sum(axis=2) + self.slack
                for element, grades in self.grades.items():
                    metal = sum(self.metal[element]["mine", to] for to in group)
                    metal = metal * self.swell / self.fed_share
                    most, least = np.zeros((2, *sent.shape))
                    for at in zip(*np.nonzero(sent), strict=True):
                        most[at] = richest(offered[at], grades[at[0]], sent[at])
                        least[at] = -richest(offered[at], -grades[at[0]], sent[at])
                    slack = self.slack * self.top_grade(element)
                    yield "too rich", f"{element} to {group}", metal > most + slack
                    yield "too poor", f"{element} to {group}", metal < least - slack

    def feed(self, process):
        return self.total(self.tonnes, destination=process)

    def off_grade(self, process, element, rows=None):
        """Whether the feed is outside its limits: in each realization, or on the mean of `rows`."""
        low, high = self.processes[process]["grade_limits"][element]
        feed, metal = self.feed(process), self.total(self.metal[element], destination=process)
        if rows:
            feed, metal = feed[rows].mean(axis=0), metal[rows].mean(axis=0)
        slack = LEEWAY * metal + self.slack * self.top_grade(element)
        return (metal < low * feed - slack) | (metal > high * feed + slack)

    def check_processes(self):
        for process, settings in self.processes.items():
            feed = self.feed(process)
            yield "capacity", process, feed > self.capacity(process) + self.slack
            could_refuse = feed > self.min_feed(process) * (1 + LEEWAY) + self.slack
            for element in settings.get("grade_limits", {}):
                wrong = self.off_grade(process, element) & could_refuse
                yield "grade limit", f"{element} of {process}", wrong

    def check_break_even(self):
        """Ore counts against the best process that it may go to."""
        needs_feed = any(np.any(each.get("min_feed")) for each in self.processes.values())
        builds_stock = self.stockpiles and needs_feed
        if self.schedule.get("cut_off") == "optimised" or builds_stock:
            return
        offers = np.array([self.may_go_to(p) * self.margins(p)[:, None] for p in self.processes])
        for place, process in enumerate(self.processes):
            first_choice = (offers.argmax(axis=0) == place) & (offers[place] > 0)
            ore = (first_choice * self.mined).sum(axis=2)[self.believed].mean(axis=0)
            yield "break-even", process, ore * self.fed_share > self.capacity(process) + self.slack

    def short_periods(self, process):
        """But for the last, and those in which the process opens or opens again."""
        least, was_open = self.min_feed(process), np.append(False, self.capacity(process)[:-1] > 0)
        short = self.feed(process)[self.believed].mean(axis=0) < least * (1 - LEEWAY) - self.slack
        return short & was_open & (np.arange(self.life) < self.life - 1)

    def swings(self):
        """Whether the step into each period is too large."""
        most = self.by_period(self.schedule["mining_capacity"], np.inf)
        allowed = (self.schedule["max_change"] + 1e-6) * np.maximum(most[1:], most[:-1])
        wrong = np.append(False, np.abs(np.diff(self.moved)) > allowed + self.slack)
        first, last = np.flatnonzero(self.moved)[[0, -1]]
        wrong[: first + 1] = wrong[last + 1 :] = False
        return wrong

    def misses(self):
        """For each limit's key, whether each period misses it as the design's planner sees it."""
        missed = {"schedule.max_change": self.swings()} if "max_change" in self.schedule else {}
        for process, settings in self.processes.items():
            key = f"economics.processes.{process}"
            missed[f"{key}.min_feed"] = self.short_periods(process)
            for element in settings.get("grade_limits", {}):
                wrong = self.off_grade(process, element, self.believed)
                missed[f"{key}.grade_limits.{element}"] = wrong
        return missed

    def named_periods(self, key):
        own = (w for w in self.summary["warnings"] if w.startswith(f"The {self.design} design"))
        told = re.compile(f"(misses|passes|falls short of) {re.escape(key)} in period")
        named = set().union(*(periods_in(w) for w in own if told.search(w)))
        return np.isin(np.arange(1, self.life + 1), list(named))

    def check_warnings(self):
        for key, missed in self.misses().items():
            yield "silent", key, missed & ~self.named_periods(key)

    def reported(self, figure):
        return self.periods[[f"{figure}_{each}" for each in STATISTICS]].to_numpy().T

    def check_period_table(self):
        fed, dumped = sum(map(self.feed, self.processes)), self.tonnes["mine", "dump"]
        for figure, rows in {"ore_tonnes": fed, "waste_tonnes": dumped}.items():
            yield "periods", figure, self.differ(self.reported(figure), statistics(rows))
        for element in self.economics.get("elements", {}):
            books, top = self.metal[element], self.top_grade(element)
            rows = sum(
                self.recovered(p, element, self.total(books, None, p)) for p in self.processes
            )
            scale = max(self.recovered(p, element, top) for p in self.processes)
            figure = f"metal_{element}"
            yield "periods", figure, self.differ(self.reported(figure), statistics(rows), scale)

    def cash(self):
        """The least and the most that the flows can earn; one figure where they have grades."""
        costs = self.economics.get("fixed_cost", 0)
        for pile, settings in self.stockpiles.items():
            costs = costs + settings.get("rehandling_cost", 0) * self.total(self.tonnes, pile)
        if self.values is not None:
            return [self.value_of_flows(sign) - costs for sign in (-1, 1)]
        earned = sum(self.route_earnings(r) for r in self.routes if r[1] in self.processes)
        return [earned - costs - self.economics["mining_cost"] * self.moved] * 2

    def value_of_flows(self, sign):
        """The process has the period's best ore; a stockpile the best (1) or worst (-1) left.

        Only a plan that levels its feed may stock better ore than some that it feeds.
        """
        levels = self.schedule.get("method") == "balanced" or self.min_feed(*self.processes).any()
        (process,) = self.processes
        margins = self.margins(process)
        cash = self.values @ self.shares.T - margins @ self.mined.T
        for row, margin in enumerate(margins):
            stock = {pile: np.zeros(2) for pile in self.stockpiles}
            for period, mined in enumerate(self.mined):
                at, ore = (row, period), mined * (margin > 0)
                fed = self.tonnes["mine", process][at]
                earned = richest(ore, margin, fed)
                stocked = levels * sum(self.tonnes["mine", pile][at] for pile in stock)
                poorest = richest(ore, margin, fed + stocked) - richest(ore, margin, stocked)
                cash[at] += earned if sign > 0 else poorest
                for pile, held in stock.items():
                    taken = held * min(self.tonnes[pile, process][at] / max(held[0], 1e-9), 1)
                    cash[at] += taken[1]
                    added = self.tonnes["mine", pile][at]
                    best = richest(ore, margin, fed + added) - earned
                    best = richest(ore, margin, added) if levels else best
                    held += (added, best if sign > 0 else -richest(ore, -margin, added)) - taken
        return cash

    def check_cash(self):
        first = {"end": 1, "middle": 0.5, "start": 0}[self.schedule.get("discounting", "end")]
        factors = (1 + self.economics.get("discount_rate", 0.1)) ** -(first + np.arange(self.life))
        capital, bounds = self.economics.get("initial_capital", 0), self.cash()
        slack = self.slack * max(1, *(np.abs(self.margins(p)).max() for p in self.processes))
        npv = np.array([self.summary["designs"][self.design]["npv"][each] for each in STATISTICS])
        for kind, figure, reported, worked_out in (
            ("periods", "cash", self.reported("cash_flow"), lambda cash: cash),
            ("periods", "discounted", self.reported("discounted_cash_flow"), lambda c: c * factors),
            ("npv", "summary", npv, lambda cash: cash @ factors - capital),
        ):
            low, high = (statistics(worked_out(cash)) for cash in bounds)
            yield kind, figure, ~((low - slack <= reported) & (reported <= high + slack))
