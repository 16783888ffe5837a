"""Auditing a run's money and its pit's contents from its `Books`, with none of our code.

Curves, penalties and rock types go block by block, and the flows give only mean grades. So the
blocks of each delivery are traced, by offering them in the order of their margins. Where a blend or
a minimum feed chose others, what depends on the blocks is NaN, and is not checked.
"""

from functools import cached_property
from itertools import permutations

import numpy as np

from tests.planning.books import STATISTICS, Books, richest, statistics

COSTS = ("selling_cost", "penalties", "royalty", "processing_cost", "mining_cost")
COSTS += ("rehandling_cost", "fixed_cost")


def share(part, whole):
    return part / np.maximum(whole, 1e-9)


class Accountant(Books):
    """One design's statement and contents, worked out again."""

    def checks(self):
        return self.check_lines, self.check_cash, self.check_period_table, self.check_contents

    @cached_property
    def traced(self):
        """For each destination but the dump, the tonnes in the ground that each block sends."""
        margins = {process: self.margins(process) for process in self.processes}
        margins |= dict.fromkeys(self.stockpiles, np.max(list(margins.values()), axis=0))
        offers = {to: self.may_go_to(to) * each[:, None] for to, each in margins.items()}
        sent = {to: np.full((self.rows, *self.mined.shape), np.nan) for to in offers}
        for at in np.ndindex(self.rows, self.life):
            for piles in permutations(self.stockpiles):
                left, taken = self.mined[at[1]].copy(), {}
                for group in (list(self.processes), *([pile] for pile in piles)):
                    taken |= self._fill(at, {to: offers[to][at] for to in group}, left)
                if all(self._is_as_delivered(at, *each) for each in taken.items()):
                    for to, tonnes in taken.items():
                        sent[to][at] = tonnes
                    break
        return sent

    def _fill(self, at, offers, left):
        room = {to: self.tonnes["mine", to][at] / self.fed_share for to in offers}
        taken = {to: np.zeros(len(left)) for to in offers}
        pairs = [
            (-each[n], to, n) for to, each in offers.items() for n in np.flatnonzero(each * left)
        ]
        for _, to, block in sorted(pairs):
            taken[to][block] = min(left[block], room[to])
            left[block] -= taken[to][block]
            room[to] -= taken[to][block]
        return taken

    def _is_as_delivered(self, at, to, tonnes):
        fed = tonnes * self.fed_share
        pairs = [(fed.sum(), self.tonnes["mine", to][at])]
        for element, grades in self.grades.items():
            pairs.append((fed @ grades[at[0]] / self.swell, self.metal[element]["mine", to][at]))
        return all(np.isclose(*pair, rtol=1e-8, atol=1e-3) for pair in pairs)

    def _at_mean_grades(self, route):
        """Right for stock, and for ore from the mine where the terms are linear."""
        tonnes = self.tonnes[route]
        grades = {element: share(books[route], tonnes) for element, books in self.metal.items()}
        mix = {"": dict.fromkeys(("tonnes", *grades), 1.0)}
        if self.economics.get("rocks"):
            held = self._blocks_in_stock(route[0])
            amounts = {"tonnes": held} | {e: held * g[:, None] for e, g in self.grades.items()}
            mix = {
                rock: {k: share(v @ (self.rocks == rock), v.sum(2)) for k, v in amounts.items()}
                for rock in {*self.rocks}
            }
        lines = self.terms.lines(route[1], grades, mix)
        return {name: np.where(tonnes > 0, tonnes * each, 0) for name, each in lines.items()}

    def _blocks_in_stock(self, pile):
        """As each period opens."""
        kept = 1 - share(self.total(self.tonnes, pile), self.opening(self.tonnes, pile))
        held = np.zeros_like(self.traced[pile])
        for last in range(self.life - 1):
            held[:, last + 1] = held[:, last] * kept[:, [last]] + self.traced[pile][:, last]
        return held

    def route_lines(self, route):
        processes = self.processes.values()
        curves = any(isinstance(s, list) for p in processes for s in p.get("recovery", {}).values())
        by_block = curves or any("mass_yield" in each for each in processes)
        if route[0] != "mine" or not (by_block or {"rocks", "penalties"} & {*self.economics}):
            return self._at_mean_grades(route)
        fed = self.traced[route[1]] * self.fed_share
        return {
            name: np.einsum("rpb,rb->rp", fed, np.broadcast_to(each, fed[:, 0].shape))
            for name, each in self.block_lines(route[1]).items()
        }

    @cached_property
    def lines(self):
        """Down to the operating costs. A model of values has only the last two."""
        lines = {"fixed_cost": self.economics.get("fixed_cost", 0), "rehandling_cost": 0}
        for pile, settings in self.stockpiles.items():
            reclaimed = self.total(self.tonnes, pile)
            lines["rehandling_cost"] += settings.get("rehandling_cost", 0) * reclaimed
        if self.grades:
            routes = [self.route_lines(r) for r in self.routes if r[1] in self.processes]
            lines |= {name: sum(r[name] for r in routes) for name in routes[0] if name != "margin"}
            lines["mining_cost"] = self.mined @ [self.terms.mining_cost(r) for r in self.rocks]
        return lines

    def stated(self, line):
        """From period 1."""
        return self.statement[line].to_numpy().reshape(self.rows, -1)[:, 1:]

    def misstated(self, stated, worked_out):
        """By more than the rounding of the files, where it could be worked out."""
        slack = 0.01 + 1e-6 * np.nanmax(np.abs(np.append(worked_out, 0)))
        return ~(np.abs(stated - worked_out) <= slack) & ~np.isnan(worked_out)

    def check_lines(self):
        fed = sum(map(self.feed, self.processes))
        reclaimed = sum(self.total(self.tonnes, pile) for pile in self.stockpiles)
        lines = self.lines | {"tonnes": self.moved, "waste_tonnes": self.tonnes["mine", "dump"]}
        lines |= {"ore_fed_tonnes": fed, "reclaimed_tonnes": reclaimed}
        lines["ore_mined_tonnes"] = self.total(self.tonnes, "mine") - lines["waste_tonnes"]
        for element, books in self.metal.items():
            metal = sum(self.total(books, None, process) for process in self.processes)
            lines[f"grade_{element}"] = np.where(fed > 1, share(metal, fed), np.nan)
        for line, amounts in lines.items():
            yield "statement", line, self.misstated(self.stated(line), amounts)
        if self.grades:
            left = self.stated("revenue") - sum(map(self.stated, COSTS))
            yield "statement", "sum", self.misstated(self.stated("operating_cash_flow"), left)
        for route in self.routes:
            if self.grades and route[0] in self.stockpiles:
                paid = self.stockpiles[route[0]].get("rehandling_cost", 0) * self.tonnes[route]
                yield "loss", str(route), self.route_lines(route)["margin"] < paid - 0.01

    def operating_cash(self):
        """The flows of a model of values have no grades, so they only bound it."""
        stated, costs = self.stated("operating_cash_flow"), sum(self.lines.get(c, 0) for c in COSTS)
        if self.values is not None:
            return np.clip(stated, *(self.value_of_flows(sign) - costs for sign in (-1, 1)))
        return np.where(np.isnan(costs), stated, self.lines["revenue"] - costs)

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
        capital, operating = self.economics.get("initial_capital", 0), self.operating_cash()
        below = [self.terms.capital_and_tax(each) for each in operating]
        lines = {name: np.array([each[name] for each in below]) for name in below[0]}
        cash, discounted = lines["cash_flow"], lines["cash_flow"] * factors
        lines |= {
            "operating_cash_flow": operating,
            "discounted_cash_flow": discounted,
            "cumulative_cash_flow": cash.cumsum(axis=1) - capital,
            "cumulative_discounted_cash_flow": discounted.cumsum(axis=1) - capital,
        }
        for line, amounts in lines.items():
            yield "statement", line, self.misstated(self.stated(line), amounts)
        outlay = self.statement.loc[self.statement["period"] == 0, "discounted_cash_flow"]
        yield "statement", "period 0", self.misstated(outlay.to_numpy(), -capital)
        for line in ("cash_flow", "discounted_cash_flow"):
            yield "periods", line, self.misstated(self.reported(line), statistics(lines[line]))
        npv = np.array([self.summary["designs"][self.design]["npv"][each] for each in STATISTICS])
        yield "npv", "summary", self.misstated(npv, statistics(discounted.sum(axis=1) - capital))

    def reported(self, figure, table=None):
        table = self.periods if table is None else table
        return table[[f"{figure}_{each}" for each in STATISTICS]].to_numpy(float).T

    def check_period_table(self):
        fed, dumped = sum(map(self.feed, self.processes)), self.tonnes["mine", "dump"]
        for figure, rows in {"ore_tonnes": fed, "waste_tonnes": dumped}.items():
            yield "periods", figure, self.differ(self.reported(figure), statistics(rows))
        for element in self.terms.sold:
            metal, grade = f"metal_{element}", f"grade_{element}"
            rows = statistics(self.stated(metal))
            yield "periods", metal, self.misstated(self.reported(metal), rows)
            held = sum(self.total(self.metal[element], None, p) for p in self.processes)
            tonnes = statistics(fed)[:2]
            mean = np.where(tonnes > 1, share(statistics(held)[:2], tonnes), np.nan)
            yield "periods", grade, self.misstated(self.reported(grade)[:2], mean)

    def listed(self, figure, **labels):
        """The e-type's and the mean's total of the rows with these labels."""
        chosen = (self.reserves[list(labels)] == list(labels.values())).all(axis=1)
        return self.reported(figure, self.reserves[chosen])[:2].sum(axis=1)

    def check_contents(self):
        figures = self.reserves.filter(regex="tonnes|contained").to_numpy(float)
        yield "contents", "figures", ~(figures >= -1e-6)
        for to in (*self.processes, *self.stockpiles):
            sent = statistics(self.tonnes["mine", to].sum(axis=1))[:2]
            yield "contents", to, self.misstated(self.listed("ore_tonnes", destination=to), sent)
            for element, sold in self.terms.sold.items():
                by_tonne = sold["price_unit"] in ("t product", "dmtu")
                units = 0.01 if by_tonne else self.terms.units(element)
                sent = statistics(units * self.metal[element]["mine", to].sum(axis=1))[:2]
                listed = self.listed(f"contained_{element}", destination=to)
                yield "contents", f"{element} to {to}", self.misstated(listed, sent)
        for place, (phase, tonnes) in enumerate(self.phases[["phase", "tonnes"]].to_numpy()):
            ore, waste, turned_away = (
                self.listed(f"{figure}_tonnes", phase=phase)
                for figure in ("ore", "waste", "turned_away")
            )
            pays = self.reported("ore_tonnes", self.phases)[:, place]
            yield "contents", f"ore of {phase}", self.misstated(ore + turned_away, pays[:2])
            may_borrow = self.fed_share > 1 and pays.max() > 0.9 * tonnes
            yield (
                "contents",
                f"rock of {phase}",
                self.misstated(ore + waste, tonnes) & (not may_borrow),
            )
        yield from self._check_contents_by_block()

    def _check_contents_by_block(self):
        never = self.economics.get("as_waste", {}).get("column")
        labels = {
            "class": self.codes(self.economics.get("class_column", never)),
            "rock": self.rocks,
        }
        for row in self.reserves[self.reserves["destination"] != "dump"].to_dict("records"):
            chosen = self.pit["phase"].to_numpy() == row["phase"]
            for name, codes in labels.items():
                if codes[0]:
                    chosen = chosen & (codes == row[name])
            sent = (self.traced[row["destination"]] @ chosen).sum(axis=1) * self.fed_share
            listed = np.array([row[f"ore_tonnes_{each}"] for each in STATISTICS])
            if self.grades:
                yield "contents", "by class and rock", self.misstated(listed, statistics(sent))
