"""Valuing a fixed plan in the e-type model and in every realization."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning.economics.block_values import ETYPE, Appraisal, Valuation
from mineplan_gui.planning.result import Accounts, Spread
from mineplan_gui.planning.schedule.destinations import route
from mineplan_gui.planning.schedule.sequential import Calendar, Slices, Units
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import Economics

_ROUNDING = 1e-8
_BLOCKS_WORTH_THREADS = 20_000
_THREADS = min(os.cpu_count() or 1, 4)
_CASH, _OVERFLOW, _FIRST_FEED = 0, 1, 2


class _Case(NamedTuple):
    """[figure, slice]: what each slice holds, and what is left of that after the overflow.

    The figures are cash, overflow, each process's feed, then each element's recovered metal,
    then its grade times the feed.
    """

    held: Floats
    won: Floats


class Ledger:
    """Barren blocks are the same in every case, so only the others are valued in each."""

    def __init__(
        self,
        model: BlockModel,
        economics: Economics,
        units: Units,
        slices: Slices,
        calendar: Calendar | None,
    ) -> None:
        self._units, self._slices, self._calendar = units, slices, calendar
        everything = Valuation(model, economics, units.cells)
        unit = np.repeat(np.arange(len(units.phase)), np.diff(units.starts))
        barren = ~everything.has_data
        self._barren_cash = np.bincount(
            unit[barren], everything.waste_values[barren], len(units.phase)
        )
        self._blocks = everything.part(~barren)
        self._starts = np.searchsorted(unit[~barren], np.arange(len(units.phase) + 1))

    def accounts(self, progress: Progress) -> tuple[Accounts, Accounts | None]:
        """By phase, and by period if there is a calendar."""
        model, economics = self._blocks.model, self._blocks.economics
        cases = self._cases((ETYPE, *range(model.realizations)), progress)
        held, won = (np.array(figures) for figures in zip(*cases, strict=True))
        phase, period = self._units.phase[self._slices.unit], self._slices.period
        held[:, _OVERFLOW] = won[:, _OVERFLOW]
        if self._calendar is None:
            return self._totalled(held, phase, None), None
        discounts = self._calendar.discounts
        discounted = won[:, _CASH] * discounts[period]
        periods = self._totalled(won, period, discounted, economics.fixed_cost * discounts)
        return self._totalled(held, phase, discounted), periods

    def _cases(self, realizations: Sequence[int | None], progress: Progress) -> list[_Case]:
        def valued(realization: int | None) -> _Case:
            progress.check()
            return self._case(self._blocks.appraise(realization))

        first, rest = valued(realizations[0]), realizations[1:]
        if len(self._blocks.cells) < _BLOCKS_WORTH_THREADS:
            return [first, *map(valued, rest)]
        with ThreadPoolExecutor(_THREADS) as pool:
            return [first, *pool.map(valued, rest)]

    def _case(self, case: Appraisal) -> _Case:
        blocks, slices = self._blocks, self._slices
        ore = case.ore(blocks.tonnes)
        amounts = _figures(blocks, case, case.values, None, ore)
        by_unit = np.array([_sums(each, self._starts) for each in amounts])
        by_unit[_CASH] += self._barren_cash
        held = by_unit[:, slices.unit] * slices.share
        won = held.copy()
        if self._calendar and len(slices.unit):
            feeds = [np.bincount(slices.period, each) for each in held[_FIRST_FEED:][: len(ore)]]
            capacities = self._calendar.capacities[: len(feeds[0]), 1:]
            is_over = (np.transpose(feeds) > capacities * (1 + _ROUNDING)).any(axis=1)
            for period in np.flatnonzero(is_over):
                pieces = np.flatnonzero(slices.period == period)
                won[:, pieces] += self._turned_away(case, ore, pieces, capacities[period])
        return _Case(held, won)

    def _turned_away(
        self, case: Appraisal, ore: Floats, pieces: Ints, capacities: Floats
    ) -> Floats:
        """[figure, piece]: the change that full processes make to one period's slices."""
        unit = self._slices.unit[pieces]
        runs = [
            start + np.flatnonzero(ore[:, start:end].any(axis=0))
            for start, end in zip(self._starts[unit], self._starts[unit + 1], strict=True)
        ]
        places, piece = np.concatenate(runs), np.repeat(np.arange(len(runs)), list(map(len, runs)))
        offered = ore[:, places] * self._slices.share[pieces][piece]
        change = route(offered.sum(axis=0), case.margins[:, places], capacities) - offered
        moved = np.flatnonzero(change.any(axis=0))
        places, change = places[moved], change[:, moved]
        grades = {name: each[places] for name, each in case.grades.items()}
        part = case._replace(margins=case.margins[:, places], grades=grades)
        cash, overflow = (change * part.margins).sum(axis=0), np.maximum(-change, 0.0).sum(axis=0)
        amounts = _figures(self._blocks.part(places), part, cash, overflow, change)
        return np.array([np.bincount(piece[moved], each, len(pieces)) for each in amounts], float)

    def _totalled(
        self, figures: Floats, entry: Ints, discounted: Floats | None, fixed: Floats | None = None
    ) -> Accounts:
        """`figures` is [case, figure, slice], and `fixed` each period's discounted fixed cost."""
        economics, count = self._blocks.economics, int(entry.max(initial=-1)) + 1

        def summed(amounts: Floats) -> Floats:
            totals = np.zeros((count, *amounts.shape[:-1]))
            np.add.at(totals, entry, np.moveaxis(amounts, -1, 0))
            return np.moveaxis(totals, 0, -1).copy()

        cash, overflow, *amounts = np.moveaxis(summed(figures), 1, 0)
        amounts = [np.maximum(each, 0.0) for each in amounts]  # a whole overflow leaves rounding
        feeds, of_elements = (
            amounts[: self._blocks.process_count],
            amounts[self._blocks.process_count :],
        )
        present = None if discounted is None else summed(discounted)
        if present is not None and fixed is not None:
            cash, present = cash - economics.fixed_cost, present - fixed[:count]
        elements = list(economics.elements)
        return Accounts(
            tonnes=summed(self._units.loads[self._slices.unit, 0] * self._slices.share),
            ore=Spread(np.sum(feeds, axis=0)),
            metal=dict(zip(elements, map(Spread, of_elements), strict=False)),
            cash=Spread(cash.copy()),
            overflow=Spread(overflow.copy()),
            discounted=None if present is None else Spread(present),
            feeds=dict(zip(economics.processes, map(Spread, feeds), strict=False)),
            grade_tonnes=dict(
                zip(elements, map(Spread, of_elements[len(elements) :]), strict=True)
            ),
        )


def _figures(
    blocks: Valuation, case: Appraisal, cash: Floats, overflow: Floats | None, ore: Floats
) -> list[Floats]:
    feed = ore[0] if len(ore) == 1 else ore.sum(axis=0)
    return [
        cash,
        np.broadcast_to(0.0, cash.shape) if overflow is None else overflow,
        *ore,
        *blocks.metal(case, ore).values(),
        *(feed * grades for grades in case.grades.values()),
    ]


def _sums(amounts: Floats, starts: Ints) -> Floats:
    """Over the runs between `starts`, some of which may be empty."""
    sums, has_any = np.zeros(len(starts) - 1), starts[:-1] < starts[1:]
    sums[has_any] = np.add.reduceat(amounts, starts[:-1][has_any])
    return sums
