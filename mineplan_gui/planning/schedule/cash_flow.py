"""What a plan is worth. Every NPV of a design comes from here."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Final, NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.planning.economics.block_values import ETYPE, Appraisal
from mineplan_gui.planning.schedule.accounts import (
    Accounts,
    Costs,
    Flows,
    RiskProfile,
    net_present_value,
)
from mineplan_gui.planning.schedule.contents import Contents, Groups
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.planning.schedule.routing import MovingPrices, RoutedPeriod, route_periods
from mineplan_gui.planning.schedule.traits import Trait, Traits
from mineplan_gui.progress import Progress

_BLOCKS_WORTH_THREADS = 20_000
_MOST_THREADS = 4  # each holds a realization's arrays
_CRUMB = 1e-9
_COSTS_OF_FEED: Final = ("cost", "penalties")


class CashFlow(NamedTuple):
    """The columns of `Accounts` in one realization, by phase or by period."""

    cash: Floats
    overflow: Floats
    discounted: Floats
    feeds: Floats  # [process, phase or period]
    metal: Floats  # this and the next are [element that is sold, phase or period]
    grade_tonnes: Floats


class PlanValue(NamedTuple):
    """A plan's worth in one realization. With no schedule, NPV is 0.

    `flows` is [period, source, destination, (tonnes, *grade tonnes of the model's elements)], and
    `costs` [each of `Costs`, period]. `closure_and_tax` is what those take from the NPV.
    `contents` is the plan's ore in the groups that were asked for, as `Groups.totals` gives it.
    """

    phases: CashFlow
    periods: CashFlow
    npv: float
    flows: Floats
    cut_off_margins: Floats
    costs: Floats
    closure_and_tax: float
    contents: Floats | None


def value_plan(
    plan: Plan, realization: int | None, progress: Progress, groups: Groups | None = None
) -> PlanValue:
    """Walk the periods in order, at the study's own prices.

    Phases are at break-even, but for their overflow and their discounted cash. What a stockpile
    earns goes to the phases by their tonnes in it.
    """
    progress.check()
    blocks, calendar, (bench, share) = plan.rock.blocks, plan.calendar, plan.entries
    appraisal, phase = blocks.appraise(realization), plan.benches.phase[bench]
    phases, processes = _at_break_even(plan, appraisal), blocks.process_count
    count, piles = len(plan.entries_by_period), len(calendar.stockpiles) if calendar else 0
    places = processes + len(blocks.economics.stockpiles)
    elements, sold = list(blocks.model.grades), list(blocks.economics.elements)
    flows = np.zeros((count, 1 + piles, processes + piles + 1, 1 + len(elements)))
    cash, overflow, discounted = np.zeros((3, count))
    metal, cut_offs = np.zeros((len(sold), count)), np.zeros((count, processes))
    spent = np.zeros((len(fields(Costs)), count))
    sent, closure_and_tax = np.zeros((places, len(blocks.cells) if groups else 0)), 0.0

    if calendar and count:
        costs = _mining_costs(plan, appraisal)
        in_ground = (blocks.tonnes * blocks.grades(name, realization) for name in elements)
        mined = np.column_stack([plan.benches.tonnes, *(_by_bench(plan, g) for g in in_ground)])
        held = np.zeros((piles, len(phases.cash)))
        carried = Traits(blocks, realization, appraisal, plan.rules.blended, for_accounts=True)
        walk = route_periods(plan, carried, None, progress)
        for period, (entries, routed) in enumerate(zip(plan.entries_by_period, walk, strict=True)):
            traits, fed, mining = routed.ore.traits, routed.sent[:processes], costs[entries].sum()
            grades = traits[carried.rows_of_grades()]
            flows[period] = _flows(routed, grades, share[entries] @ mined[bench[entries]])
            metal[:, period] = [carried.total(Trait("metal", name), traits, fed) for name in sold]
            missed, cut_offs[period] = _turned_away(routed)
            earned = (fed * traits[:processes]).sum(axis=0)
            amounts = np.array([earned, missed, *routed.sent[processes:]])
            by_entry = _sums(amounts, routed.starts)
            by_entry[0] -= costs[entries]
            by_phase = _totals(phase[entries], by_entry.T, held.shape[1]).T
            for pile, parcel in enumerate(range(routed.starts[-1], len(earned))):
                if tonnes := routed.ore.tonnes[parcel]:
                    by_phase[0] += earned[parcel] * held[pile] / tonnes
                    held[pile] *= 1 - fed[:, parcel].sum() / tonnes
            held += by_phase[2:]
            phases.discounted[:] += calendar.discounts[period] * by_phase[0]
            phases.overflow[:] += by_phase[1]
            cash[period] = routed.earned[0] - mining - calendar.fixed_cost
            by_feed = (carried.total(Trait(kind), traits, fed) for kind in _COSTS_OF_FEED)
            spent[:, period] = np.array([mining, *by_feed, cash[period]])
            overflow[period] = by_entry[1].sum()
            if groups:
                sent[:, routed.blocks] += routed.sent[:, : len(routed.blocks)]
        charges, discounts = calendar.capital_and_tax.charges(cash), calendar.discounts[:count]
        cash -= charges.paid
        discounted = cash * discounts
        closure_and_tax = float((charges.closure + charges.tax) @ discounts)
    elif groups:
        sent[:processes] = appraisal.ore(blocks.tonnes)

    fed = flows[:, :, :processes].sum(axis=1)
    grade_tonnes = fed.sum(axis=1)[:, [1 + elements.index(name) for name in sold]]
    periods = CashFlow(cash, overflow, discounted, fed[..., 0].T, metal, grade_tonnes.T)
    npv = float(net_present_value(discounted[None], plan.capital)[0])
    contents = groups.totals(sent, appraisal, realization) if groups else None
    return PlanValue(phases, periods, npv, flows, cut_offs, spent, closure_and_tax, contents)


def cash_along_paths(
    plan: Plan, realization: int | None, prices: MovingPrices, progress: Progress
) -> Floats:
    """[path, period]: the same walk at moving prices, for the discounted cash flow alone."""
    progress.check()
    calendar, life = plan.calendar, len(plan.entries_by_period)
    cash = np.zeros((len(prices.factors), life))
    if not (calendar and plan.schedule):
        return cash
    blocks = plan.rock.blocks
    appraisal = blocks.appraise(realization)
    carried = Traits(blocks, realization, appraisal, plan.rules.blended, for_accounts=False)
    costs = _mining_costs(plan, appraisal)
    walk = route_periods(plan, carried, prices, progress)
    for period, (entries, routed) in enumerate(zip(plan.entries_by_period, walk, strict=True)):
        cash[:, period] = routed.earned - (costs[entries].sum() + calendar.fixed_cost)
    return (cash - calendar.capital_and_tax.charges(cash).paid) * calendar.discounts[:life]


def value_in_realizations(
    plan: Plan,
    progress: Progress,
    realizations: Sequence[int | None] | None = None,
    groups: Groups | None = None,
) -> list[PlanValue]:
    """In each of these, or else in every realization."""
    first, *rest = realizations or range(plan.orebody.model.realizations)
    value = partial(value_plan, plan, progress=progress, groups=groups)
    values = [value(first)]  # alone, as it fills the plan's own tables
    if len(plan.rock.blocks.cells) < _BLOCKS_WORTH_THREADS:
        return values + list(map(value, rest))
    with ThreadPool(_MOST_THREADS) as pool:
        return values + list(pool.map(value, rest))


def plan_accounts(plan: Plan, progress: Progress) -> tuple[Accounts, Accounts | None, Contents]:
    """By phase; by period if there is a calendar; and the pit's contents."""
    model, (bench, share), groups = plan.orebody.model, plan.entries, Groups.of(plan)
    values = value_in_realizations(plan, progress, (ETYPE, *range(model.realizations)), groups)
    phases, periods, _, flows, cut_offs, costs, _, held = zip(*values, strict=True)
    tonnes, contents = plan.benches.tonnes[bench] * share, groups.contents(held, model.grades)
    by_phase = _accounts(plan, _totals(plan.benches.phase[bench], tonnes), phases)
    if plan.calendar is None:
        return by_phase, None, contents
    moved, *contained = np.moveaxis(np.array(flows), -1, 0).copy()
    delivered = Flows(moved, dict(zip(model.grades, contained, strict=True)), np.array(cut_offs))
    spent = Costs(*map(RiskProfile, np.moveaxis(np.array(costs), 1, 0).copy()))
    mined = np.array([tonnes[entries].sum() for entries in plan.entries_by_period], float)
    return (
        by_phase,
        replace(_accounts(plan, mined, periods), flows=delivered, costs=spent),
        contents,
    )


def _at_break_even(plan: Plan, appraisal: Appraisal) -> CashFlow:
    """By phase: each block at its best destination, as if no process were ever full."""
    blocks, phase = plan.rock.blocks, plan.benches.phase
    ore = appraisal.ore(blocks.tonnes)
    feed = ore[0] if len(ore) == 1 else ore.sum(axis=0)

    def by_phase(amounts: Sequence[Floats] | Floats) -> Floats:
        by_bench = np.reshape(
            [_by_bench(plan, each) for each in amounts], (len(amounts), len(phase))
        )
        return _totals(phase, by_bench.T).T

    cash = _totals(phase, _by_bench(plan, appraisal.values) + plan.rock.barren_values)
    metal = by_phase(list(blocks.metal(appraisal, ore).values()))
    grade_tonnes = by_phase([feed * grades for grades in appraisal.grades.values()])
    return CashFlow(
        cash, np.zeros(len(cash)), np.zeros(len(cash)), by_phase(ore), metal, grade_tonnes
    )


def _mining_costs(plan: Plan, appraisal: Appraisal) -> Floats:
    """By entry: what its rock costs if all of it is dumped."""
    bench, share = plan.entries
    costs = _by_bench(plan, appraisal.mining_costs(plan.rock.blocks.tonnes))
    return np.asarray((costs - plan.rock.barren_values)[bench] * share)


def _flows(routed: RoutedPeriod, grades: Floats, mined: Floats) -> Floats:
    """One period's. The dump has whatever else was `mined`, lost ore among it."""
    sent, first_pile = routed.sent, routed.starts[-1]
    contents = np.vstack([np.ones(sent.shape[1]), grades])
    flows = np.zeros((1 + sent.shape[1] - first_pile, len(sent) + 1, len(contents)))
    flows[0, :-1] = np.einsum("dn,cn->dc", sent[:, :first_pile], contents[:, :first_pile])
    flows[1:, :-1] = np.einsum("dn,cn->ndc", sent[:, first_pile:], contents[:, first_pile:])
    dumped = mined - flows[0].sum(axis=0)
    flows[0, -1] = np.maximum(dumped, 0.0) * (dumped[0] > _CRUMB * mined[0])
    return flows


def _turned_away(routed: RoutedPeriod) -> tuple[Floats, Floats]:
    """Each parcel's tonnes that missed their first choice, and each process's cut-off margin."""
    processes, tonnes = len(routed.allowed), routed.ore.tonnes
    margins, fed = routed.ore.traits[:processes] * routed.allowed, routed.sent[:processes]
    missed, cut_offs = np.zeros(len(tonnes)), np.zeros(processes)
    for process, own in enumerate(margins):
        refused = (tonnes - (fed * (margins >= own)).sum(axis=0)) * (own > 0)
        refused[routed.starts[-1] :] = 0.0
        is_refused = refused > _CRUMB * tonnes
        if is_refused.any():
            missed = np.where(is_refused & (margins <= own).all(axis=0), refused, missed)
            if (is_fed := fed[process] > 0).any():
                cut_offs[process] = min(own[is_refused].max(), own[is_fed].min())
    return missed, cut_offs


def _by_bench(plan: Plan, amounts: Floats) -> Floats:
    return _sums(amounts, plan.rock.starts)


def _sums(amounts: Floats, starts: Ints) -> Floats:
    """Along the last axis, from each start to the next."""
    sums, has_any = np.zeros((*amounts.shape[:-1], len(starts) - 1)), starts[:-1] < starts[1:]
    sums[..., has_any] = np.add.reduceat(amounts[..., : starts[-1]], starts[:-1][has_any], axis=-1)
    return sums


def _totals(numbers: Ints, amounts: Floats, count: int = 0) -> Floats:
    """The sums of `amounts` [entry, …] by phase, from 0."""
    totals = np.zeros((count or int(numbers.max(initial=-1)) + 1, *amounts.shape[1:]))
    np.add.at(totals, numbers, amounts)
    return totals


def _accounts(plan: Plan, tonnes: Floats, rows: Sequence[CashFlow]) -> Accounts:
    """`rows` are of the e-type model, then of each realization."""
    economics = plan.orebody.economics

    def named(names: Sequence[str], amounts: Floats) -> dict[str, RiskProfile]:
        return {name: RiskProfile(amounts[:, place].copy()) for place, name in enumerate(names)}

    cash, overflow, discounted, feeds, metal, grade_tonnes = map(np.array, zip(*rows, strict=True))
    return Accounts(
        tonnes=tonnes,
        ore=RiskProfile(feeds.sum(axis=1)),
        metal=named(list(economics.elements), metal),
        cash=RiskProfile(cash),
        overflow=RiskProfile(overflow),
        discounted=RiskProfile(discounted) if plan.calendar else None,
        feeds=named(list(economics.processes), feeds),
        grade_tonnes=named(list(economics.elements), grade_tonnes),
    )
