"""What a plan is worth. Every NPV of a design comes from `value_plan`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.planning.economics.block_values import ETYPE, Appraisal
from mineplan_gui.planning.schedule.accounts import Accounts, RiskProfile, net_present_value
from mineplan_gui.planning.schedule.destinations import (
    CASH,
    FIRST_FEED,
    OVERFLOW,
    MinedOre,
    route_ore,
)
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.progress import Progress

_ROUNDING = 1e-8
_BLOCKS_WORTH_THREADS = 20_000
_MOST_THREADS = 4  # each holds a realization's arrays


class MovingPrices(NamedTuple):
    """Price paths: `factors` [path, period] scale the prices of these elements."""

    factors: Floats
    elements: Sequence[str]


class CashFlow(NamedTuple):
    """The columns of `Accounts` in one realization, each as [price path, phase or period]."""

    cash: Floats
    overflow: Floats
    discounted: Floats
    feeds: list[Floats]
    metal: dict[str, Floats]
    grade_tonnes: dict[str, Floats]


class PlanValue(NamedTuple):
    """A plan's worth in one realization, along each price path. With no schedule, NPV is 0."""

    phases: CashFlow
    periods: CashFlow
    npv: Floats


def value_plan(
    plan: Plan, realization: int | None, progress: Progress, prices: MovingPrices | None = None
) -> PlanValue:
    """Walk the periods in order. Without `prices` there is one path, at the study's own.

    A period sees only its own rock and its own price. Whatever it leaves to the next belongs in
    this loop, with a row for each path. Phases are at break-even and at the study's prices, but
    for their overflow and their discounted cash.
    """
    progress.check()
    blocks, calendar, count = plan.rock.blocks, plan.calendar, len(plan.entries_by_period)
    prices = prices or MovingPrices(np.ones((1, count)), ())
    appraisal = blocks.appraise(realization)
    ore, unpriced = appraisal.ore(blocks.tonnes), appraisal.margins
    if prices.elements:
        unpriced = blocks.appraise(realization, 0.0, prices.elements).margins
    break_even = _at_break_even(plan, appraisal, ore)
    paths, feeds = len(prices.factors), slice(FIRST_FEED, FIRST_FEED + len(ore))
    periods, discounted = np.zeros((count, paths, break_even.shape[2])), np.zeros((count, paths))
    entry_overflow, entry_discounted = np.zeros((2, len(break_even), paths))

    for period, entries in enumerate(plan.entries_by_period):
        assert calendar is not None
        capacities, discount = calendar.capacities[period, 1:], calendar.discounts[period]
        flows, factors = break_even[entries], prices.factors[:, period]
        totals = flows.sum(axis=0)
        if prices.elements or (totals[0, feeds] > capacities * (1 + _ROUNDING)).any():
            mined = _ore_in(plan, entries, appraisal, ore, unpriced, factors.max())
            flows = flows + route_ore(mined, capacities, factors, progress)
            totals, entry_overflow[entries] = flows.sum(axis=0), flows[..., OVERFLOW]
        entry_discounted[entries] = present = flows[..., CASH] * discount
        periods[period] = totals
        periods[period, :, CASH] -= calendar.fixed_cost
        discounted[period] = sum(present) - calendar.fixed_cost * discount

    phase = plan.benches.phase[plan.entries[0]]
    phases = np.repeat(_totals(phase, break_even), paths, axis=1)
    phases[..., OVERFLOW] = _totals(phase, entry_overflow)
    by_phase = _named(plan, phases, _totals(phase, entry_discounted))
    by_period = _named(plan, periods, discounted)
    return PlanValue(by_phase, by_period, net_present_value(by_period.discounted, plan.capital))


def value_in_realizations(
    plan: Plan, progress: Progress, realizations: Sequence[int | None] | None = None
) -> list[PlanValue]:
    """In each of these, or else in every realization."""
    first, *rest = realizations or range(plan.orebody.model.realizations)
    values = [value_plan(plan, first, progress)]  # alone, as it fills the plan's own tables
    if len(plan.rock.blocks.cells) < _BLOCKS_WORTH_THREADS:
        return values + [value_plan(plan, each, progress) for each in rest]
    with ThreadPool(_MOST_THREADS) as pool:
        return values + list(pool.map(lambda each: value_plan(plan, each, progress), rest))


def plan_accounts(plan: Plan, progress: Progress) -> tuple[Accounts, Accounts | None]:
    """By phase, and by period if there is a calendar."""
    realizations = ETYPE, *range(plan.orebody.model.realizations)
    phases, periods, _ = zip(*value_in_realizations(plan, progress, realizations), strict=True)
    bench, share = plan.entries
    tonnes = plan.benches.tonnes[bench] * share
    by_phase = _accounts(plan, _totals(plan.benches.phase[bench], tonnes), phases)
    if plan.calendar is None:
        return by_phase, None
    period = plan.schedule.period - 1 if plan.schedule else bench
    return by_phase, _accounts(plan, _totals(period, tonnes), periods)


def _at_break_even(plan: Plan, appraisal: Appraisal, ore: Floats) -> Floats:
    """[entry, 1, column]: each block at its best destination, as if no process were ever full."""
    (blocks, starts, barren_values), (bench, share) = plan.rock, plan.entries
    feed = ore[0] if len(ore) == 1 else ore.sum(axis=0)
    amounts = [*ore, *blocks.metal(appraisal, ore).values()]
    amounts += [feed * grades for grades in appraisal.grades.values()]
    by_bench = np.zeros((len(plan.benches), FIRST_FEED + len(amounts)))
    has_data = starts[:-1] < starts[1:]
    for column, each in ((CASH, appraisal.values), *enumerate(amounts, FIRST_FEED)):
        by_bench[has_data, column] = np.add.reduceat(each, starts[:-1][has_data])
    by_bench[:, CASH] += barren_values
    return np.asarray(by_bench[bench] * share[:, None])[:, None]


def _ore_in(
    plan: Plan, entries: Ints, appraisal: Appraisal, ore: Floats, unpriced: Floats, top: float
) -> MinedOre:
    """Of these entries' blocks, those that pay at the study's prices or at `top` times them."""
    (blocks, starts, _), (bench, share) = plan.rock, plan.entries
    runs = [np.zeros(0, np.intp)]
    for start, end in zip(starts[bench[entries]], starts[bench[entries] + 1], strict=True):
        margins = appraisal.margins[:, start:end]
        if top > 1:
            margins = margins + (top - 1) * (margins - unpriced[:, start:end])
        runs.append(start + np.flatnonzero((margins > 0).any(axis=0)))
    places, sizes = np.concatenate(runs), [len(run) for run in runs]
    shares, elements = np.repeat(share[entries], sizes[1:]), len(appraisal.grades)
    yields = [each[places] for of_element in blocks.metal_yields.values() for each in of_element]
    margins, unpriced = appraisal.margins.take(places, axis=1), unpriced.take(places, axis=1)
    return MinedOre(
        np.cumsum(sizes),
        blocks.tonnes[places] * appraisal.feed_per_tonne * shares,
        margins,
        unpriced,
        margins - unpriced,
        ore.take(places, axis=1) * shares,
        np.reshape(yields, (elements, len(ore), len(places))),
        np.reshape([each[places] for each in appraisal.grades.values()], (elements, len(places))),
    )


def _totals(numbers: Ints, amounts: Floats) -> Floats:
    """The sums of `amounts` [entry, …] by phase or period, from 0."""
    totals = np.zeros((int(numbers.max(initial=-1)) + 1, *amounts.shape[1:]))
    np.add.at(totals, numbers, amounts)
    return totals


def _named(plan: Plan, totals: Floats, discounted: Floats) -> CashFlow:
    """From [phase or period, path, column] and [phase or period, path]."""
    columns, blocks = totals.T.copy(), plan.rock.blocks
    amounts = iter(np.maximum(columns[FIRST_FEED:], 0.0))  # a whole overflow leaves rounding
    feeds = [next(amounts) for _ in range(blocks.process_count)]
    metal, grade_tonnes = ({name: next(amounts) for name in blocks.metal_yields} for _ in range(2))
    return CashFlow(
        columns[CASH], columns[OVERFLOW], discounted.T.copy(), feeds, metal, grade_tonnes
    )


def _accounts(plan: Plan, tonnes: Floats, flows: Sequence[CashFlow]) -> Accounts:
    """`flows` are of the e-type model, then of each realization."""

    def profile(rows: Sequence[Floats]) -> RiskProfile:
        return RiskProfile(np.concatenate(rows))

    def by_element(named: Sequence[dict[str, Floats]]) -> dict[str, RiskProfile]:
        return {name: profile([each[name] for each in named]) for name in named[0]}

    cash, overflow, discounted, feeds, metal, grade_tonnes = zip(*flows, strict=True)
    by_process = [profile(rows) for rows in zip(*feeds, strict=True)]
    return Accounts(
        tonnes=tonnes,
        ore=RiskProfile(np.sum([feed.rows for feed in by_process], axis=0)),
        metal=by_element(metal),
        cash=profile(cash),
        overflow=profile(overflow),
        discounted=profile(discounted) if plan.calendar else None,
        feeds=dict(zip(plan.orebody.economics.processes, by_process, strict=False)),
        grade_tonnes=by_element(grade_tonnes),
    )
