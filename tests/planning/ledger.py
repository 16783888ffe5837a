"""Auditing a run from its `Books`, with none of our code. A fault is "kind: where".

The tonnes and the plant's limits are checked here, and the money by the `Accountant`.
"""

import re
from itertools import combinations

import numpy as np

from tests.planning.accountant import Accountant
from tests.planning.books import ROUNDING, richest

LEEWAY = 1e-4  # by which a limit may be missed without a warning, as a share


def faults_of(study, out):
    ledgers = [Ledger(study, out, design) for design in ("stochastic", "conventional")]
    return [fault for ledger in ledgers for fault in ledger.faults()]


def periods_in(warning):
    """From 1, as in "in periods 3 to 5, 7 and 9"."""
    listed = re.search(r"in periods? (\d+(?:(?:, | to | and )\d+\b(?!,\d))*)", warning)
    spans = re.findall(r"(\d+)(?: to (\d+))?", listed[1] if listed else "")
    periods = {period for a, b in spans for period in range(int(a), int(b or a) + 1)}
    return periods.union(range(max(periods), 1001)) if "and later ones" in warning else periods


class Ledger(Accountant):
    """The audit of one design."""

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
            *self.checks(),
        )
        return [
            f"{kind}: {self.design}, {what}, first at {np.argwhere(np.atleast_1d(wrong))[0]}"
            for check in checks
            for kind, what, wrong in check()
            if np.any(wrong)
        ]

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
