"""A run as its result files, its study and its model's CSV tell it, read with none of our code.

It knows models of one CSV with x, y and z. Arrays are by realization (0 is the e-type model), then
period, then block.
"""

import json
import tomllib
from fnmatch import fnmatch

import numpy as np
import pandas as pd

from tests.planning.terms import Terms

STATISTICS = ("etype", "mean", "p10", "p50", "p90")
ROUNDING = 1e-7  # of the files' figures, as a share
TABLES = ("periods", "timetable", "flows", "phases", "cash_flow", "reserves")


def statistics(rows):
    return np.array([rows[0], rows[1:].mean(axis=0), *np.percentile(rows[1:], [10, 50, 90], 0)])


def richest(tonnes, grades, wanted):
    """The most metal that `wanted` of these tonnes can hold."""
    order = np.argsort(-grades)
    before = tonnes[order].cumsum() - tonnes[order]
    return np.clip(wanted - before, 0, tonnes[order]) @ grades[order]


class Books:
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
        self.terms = Terms(self.economics)
        tables = (pd.read_csv(out / f"{n}.csv", dtype={"class": str, "rock": str}) for n in TABLES)
        self.periods, self.timetable, self.flows, self.phases, self.statement, self.reserves = (
            table[table["design"] == design] for table in tables
        )
        self.life = len(self.periods)
        self._read_blocks(study.parent / self.study["model"]["path"], out / "blocks.csv")
        self._read_timetable()
        self._read_flows()

    def _read_blocks(self, model, blocks):
        pit = pd.read_csv(blocks).rename(columns={f"{self.design}_phase": "phase"})
        pit = pit.loc[pit["phase"] > 0, ["x", "y", "z", "phase", "tonnes"]]
        table = pd.read_csv(model)
        self.pit = pit.astype(float).merge(table.astype(dict.fromkeys("xyz", float)), "left")

        def columns(pattern):
            given = (
                self.pit[[name for name in table if fnmatch(name, pattern)]]
                .fillna(0.0)
                .to_numpy()
                .T
            )
            return np.vstack([given.mean(axis=0), given])

        source = self.study["model"]
        self.grades = {name: columns(each) for name, each in source.get("grades", {}).items()}
        self.values = None if self.grades else columns(source["value"])
        self.rows = len(next(iter(self.grades.values()), self.values))
        self.believed = slice(0, 1) if self.design == "conventional" else slice(1, None)
        self.rocks = self.codes(self.economics.get("rock_column"))
        never = self.economics.get("as_waste", {})
        listed = np.atleast_1d(never.get("values", [])).astype(str)
        self.never_ore = np.isin(self.codes(never.get("column")), listed)
        if self.values is not None and self.never_ore.any():
            mining = self.economics["mining_cost"] * self.pit["tonnes"].to_numpy()
            as_waste = np.minimum(self.values.min(axis=0), -mining)
            self.values = np.where(self.never_ore, as_waste, self.values)

    def codes(self, column):
        return self.pit[column].to_numpy(str) if column else np.full(len(self.pit), "")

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

    def block_lines(self, process):
        """What a tonne of feed from each block adds to each line of the statement."""
        grades = {element: each / self.swell for element, each in self.grades.items()}
        mix = {
            rock: dict.fromkeys(("tonnes", *grades), self.rocks == rock) for rock in {*self.rocks}
        }
        return self.terms.lines(process, grades, mix)

    def margins(self, process):
        """Of each block, for a tonne of feed."""
        if self.values is None:
            return np.where(self.never_ore, 0.0, self.block_lines(process)["margin"])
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

    def differ(self, one, other, scale=1.0):
        """By more than the rounding of a period's tonnes, where a tonne counts `scale`."""
        return ~(np.abs(one - other) <= self.slack * scale)

    def top_grade(self, element):
        return max(self.grades[element].max(), 1e-9)

    def opening(self, books, pile):
        change = self.total(books, destination=pile) - self.total(books, pile)
        return change.cumsum(axis=1) - change

    def feed(self, process):
        return self.total(self.tonnes, destination=process)
