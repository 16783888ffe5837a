"""On tiny mines, the search against an exact programme that chooses each block's destination."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from tests.planning.building import deposit, merged, model_of, planned
from tests.planning.timetables import Audit

NEAR = 0.002
# The policy serves the best margin first, even where another process would lose less by that ore.
# And the programme knows which realization to stock in for the mean's minimum feed; no plan does.
BEYOND_THE_POLICY = {
    ("two processes", 1): 0.02,
    ("two processes", 3): 0.02,
    ("stockpiles, min_feed", 3): 0.03,
}
# Ore of these grades only, and a stockpile for each, so that mixing changes no grade.
GRADES = {"low": 1.5, "middle": 2.5, "high": 5.0}


class Programme:
    """Columns are made by naming them, from 0 up; rows are lists of (name, weight)."""

    def __init__(self):
        self.gains, self.rows = defaultdict(float), []

    def keep(self, terms, least=-math.inf, most=math.inf):
        self.rows.append((terms, least, most))

    def best(self):
        columns = {name: place for place, name in enumerate(self.gains)}
        entries = [
            (weight, row, columns.setdefault(name, len(columns)))
            for row, (terms, _, _) in enumerate(self.rows)
            for name, weight in terms
        ]
        weights, *places = zip(*entries, strict=True)
        _, least, most = zip(*self.rows, strict=True)
        flags = np.array([name[0] == "worked" for name in columns])
        matrix = coo_array((weights, places), (len(self.rows), len(columns)))
        solved = milp(
            [-self.gains[name] for name in columns],
            constraints=LinearConstraint(matrix, least, most),
            integrality=flags,
            bounds=Bounds(0, np.where(flags, 1, np.inf)),
            options={"mip_rel_gap": 1e-6},
        )
        assert solved.success or "infeasible" in solved.message
        return -solved.fun if solved.success else -math.inf


class Exact(Audit):
    """The best that a design's phases can earn in the realizations that its planner believes.

    Stock is used with foresight, so no policy can do better.
    """

    def optimum(self, longest, after=0):
        """Of schedules that mine for at most `longest` periods, and run on for at most `after`."""
        study = self.study
        needs_feed = any(each.min_feed for each in study.economics.processes.values())
        ends = range(1, longest + 1) if study.schedule.max_change is not None else [longest]
        if needs_feed or study.economics.fixed_cost:
            lives = range(1, longest + after + 1)
            spans = {
                (min(end, life), life) for end in ends for life in lives if life <= end + after
            }
        else:
            spans = {(end, end + after) for end in ends}
        return max(self.npv_within(*span) for span in spans)

    def npv_within(self, mining, life):
        programme = Programme()
        self.add_benches(programme, mining)
        for realization in self.believed:
            self.add_ore(programme, realization, mining, life)
        for place, process in enumerate(self.study.economics.processes.values()):
            for period in range(1, life - 1) if process.min_feed else ():
                fed = [(("feed", r, place, period), 1) for r in self.believed]
                programme.keep(fed, least=process.min_feed * len(fed))
        overheads = self.study.economics.fixed_cost * sum(map(self.discount, range(life)))
        return programme.best() - overheads

    def add_benches(self, programme, periods):
        tonnes = {bench: self.model.tonnes[cells].sum() for bench, cells in self.cells.items()}
        rules = {(one, other) for _, one, other in self.rules() if one != other}
        if self.study.schedule.method == "sequential":
            order = sorted(tonnes, key=lambda bench: (bench[0], -bench[1]))
            rules = {(later, earlier) for earlier, later in pairwise(order)}

        def moved(period, sign=1):
            return [(("share", bench, period), sign * each) for bench, each in tonnes.items()]

        for bench in tonnes:
            programme.keep([(("share", bench, period), 1) for period in range(periods)], 1, 1)
        for period in range(periods):
            programme.keep(moved(period), most=self.capacities(period)[0])
            for share, weight in moved(period):
                cost = weight * self.study.economics.mining_cost
                programme.gains[share] -= cost * self.discount(period)
                programme.keep([(share, 1), (("worked", *share[1:]), -1)], most=0)
            for one, other in sorted(rules):
                gone = [(("share", other, before), 1) for before in range(period + 1)]
                programme.keep([*gone, (("worked", one, period), -1)], least=0)
            if period and (change := self.study.schedule.max_change) is not None:
                step = change * max(self.capacities(period - 1)[0], self.capacities(period)[0])
                programme.keep(moved(period) + moved(period - 1, -1), -step, step)

    def add_ore(self, programme, realization, mining, life):
        """Blocks of the same margins are one kind of ore."""
        kinds, piles = defaultdict(lambda: defaultdict(float)), {}
        for bench, cells in self.cells.items():
            for cell in cells:
                if max(margins := tuple(self.blocks.margins(cell, realization))) > 0:
                    kinds[margins][bench] += self.model.tonnes[cell]
                    piles[margins] = self.stockpile_for(cell, realization)
        feeds = defaultdict(list)
        for (margins, benches), period in product(kinds.items(), range(life)):
            pile, worth = piles[margins], self.discount(period) / len(self.believed)
            kind = realization, margins
            sent, taken = [], []
            for place, margin in enumerate(margins):
                offers = [("direct", margin, sent)]
                offers += [("reclaimed", margin - pile.rehandling_cost, taken)] if pile else []
                for source, gain, terms in offers:
                    if gain > 0:
                        terms.append(((source, kind, place, period), 1))
                        programme.gains[terms[-1][0]] = gain * worth
                        feeds[place, period].append(terms[-1])
            if pile:
                held, before = ("held", kind, period), [(("held", kind, period - 1), -1)][:period]
                sent.append((("stocked", kind, period), 1))
                programme.keep([*taken, *before], most=0)
                programme.keep([(held, 1), *before, *taken, (sent[-1][0], -1)], 0, 0)
                programme.keep([(held, 1)], most=pile.capacity or math.inf)
            mined = [(("share", bench, period), -each) for bench, each in benches.items()]
            programme.keep(sent + (mined if period < mining else []), most=0)
        for period in range(life):
            for place, capacity in enumerate(self.capacities(period)[1:]):
                feed = "feed", realization, place, period
                programme.keep([*feeds[place, period], (feed, -1)], 0, 0)
                programme.keep([(feed, 1)], most=capacity)

    def stockpile_for(self, cell, realization):
        if not (piles := self.study.economics.stockpiles):
            return None
        grade = self.model.grades["au"][realization or 0, self.blocks.row[cell]]
        return piles.get({grade: name for name, grade in GRADES.items()}[grade])


def tiny(seed, realizations, method, *changes):
    """The model and the sections. With stockpiles, each grade is lowered to one of `GRADES`."""
    shape = (4, 7, 8)
    model = deposit(seed, shape, realizations, hills=False)
    sections = {
        "phases": {"count": 2},
        "economics": {"discount_rate": 0.15, "processes": {"mill": {"capacity": 8e3}}},
        "schedule": {"method": method, "cut_off": "optimised", "mining_capacity": 24e3},
    }
    for change in changes:
        sections = merged(sections, change)
    if "stockpiles" in sections["economics"]:
        steps = np.array([0.0, *GRADES.values()])
        grades = steps[np.searchsorted(steps, 1.4 * model.grades["au"], "right") - 1]
        model = model_of({"au": grades.reshape(-1, *shape)})
    return model, sections


def stockpiles(*names, **settings):
    piles = {n: {"min_grade": {"au": GRADES[n] - 0.1}, "rehandling_cost": 0.2} for n in names}
    return {"economics": {"stockpiles": {n: each | settings for n, each in piles.items()}}}


LEACH = {"cost": 3.5, "recovery": {"au": 0.5}, "capacity": 3e3}
VARIANTS = {
    "cut-off": [],
    "fixed cost": [{"economics": {"fixed_cost": 8e3}}],
    "two processes": [{"economics": {"processes": {"leach": LEACH}}}],
    "max_change": [{"schedule": {"max_change": 0.1}}],
    "min_feed": [{"economics": {"processes": {"mill": {"min_feed": 7.5e3}}}}],
    "stockpiles": [stockpiles(*GRADES)],
    "small stockpiles": [stockpiles(*GRADES, capacity=2e3)],
    "stockpiles, fixed cost": [stockpiles(*GRADES), {"economics": {"fixed_cost": 8e3}}],
    "stockpiles, max_change": [stockpiles(*GRADES), {"schedule": {"max_change": 0.1}}],
    "stockpiles, min_feed": [
        stockpiles(*GRADES),
        {"economics": {"processes": {"mill": {"min_feed": 7.5e3}}}},
    ],
}


def compared(model, sections, name):
    """The design's NPV, its gap, the exact optimum, and the warnings of limits that it misses."""
    result = planned(model, **sections)
    exact, summary = Exact(result, name), result.summary()["designs"][name]
    assert exact.faults() <= {"capacity"}  # that of a process, which the cut-off keeps
    stocked = bool(result.study.economics.stockpiles)
    after = math.ceil(sum(exact.load(bench)[1] for bench in exact.cells) / 8e3) if stocked else 0
    missed = [w for w in result.warnings if w.startswith(f"The {name}") and " in period" in w]
    missed = [w for w in missed if "min_feed in" in w or "max_change in" in w]
    npv = summary["npv"]["mean" if name == "stochastic" else "etype"]
    return npv, summary["schedule_gap"], exact.optimum(len(exact.periods) + 1, after), missed


@cache
def outcome(variant, realizations, method):
    case = tiny(list(VARIANTS).index(variant), realizations, method, *VARIANTS[variant])
    return compared(*case, "stochastic")


CASES = [(variant, *how) for variant in VARIANTS for how in ((1, "sequential"), (3, "npv"))]
CASES += [
    (variant, *how)
    for variant in ("cut-off", "min_feed", "stockpiles")
    for how in ((3, "sequential"), (1, "npv"))
]


@pytest.mark.parametrize(("variant", "realizations", "method"), CASES)
def test_the_search_finds_the_optimum(variant, realizations, method):
    npv, _, best, missed = outcome(variant, realizations, method)
    assert not missed
    assert npv >= best * (1 - BEYOND_THE_POLICY.get((variant, realizations), NEAR))


@pytest.mark.parametrize(("variant", "realizations", "method"), CASES)
def test_the_optimum_lies_between_the_npv_and_its_bound(variant, realizations, method):
    npv, gap, best, missed = outcome(variant, realizations, method)
    assert best > 0
    assert missed or npv <= best * (1 + 1e-5)
    assert (gap is None) == (method == "sequential")
    assert gap is None or best <= npv * (1 + gap + 1e-6)


@pytest.mark.parametrize("method", ["sequential", "npv"])
def test_the_conventional_design_finds_the_optimum_of_the_mean_grades(method):
    npv, gap, best, _ = compared(*tiny(11, 3, method), "conventional")
    assert best * (1 - NEAR) <= npv <= best * (1 + 1e-5)
    assert gap is None or best <= npv * (1 + gap + 1e-6)
