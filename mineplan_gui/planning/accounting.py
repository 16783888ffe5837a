"""From phases to a design: schedule them once, then value that plan in every realization."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.study import Study
from mineplan_gui.planning.pit_solving import mining_depths
from mineplan_gui.planning.result import Accounts, Design, DesignName, Spread
from mineplan_gui.planning.routing import route
from mineplan_gui.planning.schedule import Calendar, Slices
from mineplan_gui.planning.valuation import ETYPE, Appraisal, Valuation
from mineplan_gui.progress import Progress

_ROUNDING = 1e-8


class _Parcels(NamedTuple):
    """The share of a block that is mined in one period, in the order of periods."""

    place: Ints
    period: Ints
    share: Floats


class _Ledger:
    """Totals by phase or by period, filled in one case after another."""

    def __init__(self, entry: Ints, count: int) -> None:
        self._entry, self._count = entry, count
        self._figures: dict[str, list[Floats]] = defaultdict(list)
        self._metal: dict[str, list[Floats]] = defaultdict(list)

    def totals(self, amounts: Floats) -> Floats:
        return np.bincount(self._entry, amounts, self._count).astype(float)

    def add(self, metal: dict[str, Floats], **figures: Floats) -> None:
        for lists, given in ((self._metal, metal), (self._figures, figures)):
            for name, amounts in given.items():
                lists[name].append(self.totals(amounts))

    def accounts(self, tonnes: Floats) -> Accounts:
        spreads = {name: Spread(np.array(rows)) for name, rows in self._figures.items()}
        return Accounts(
            tonnes=self.totals(tonnes),
            ore=spreads["ore"],
            metal={name: Spread(np.array(rows)) for name, rows in self._metal.items()},
            cash=spreads["cash"],
            overflow=spreads["overflow"],
            discounted=spreads.get("discounted"),
        )


def design_from_phases(
    model: BlockModel, study: Study, phase: Ints, name: DesignName, progress: Progress
) -> Design:
    """`phase` numbers each cell's phase from 1, with no number left out."""
    cells = np.flatnonzero(phase)
    depths = mining_depths(model, cells)
    keys = phase[cells].astype(np.int64) * (depths.max(initial=0) + 1) + depths
    order = np.argsort(keys, kind="stable")
    blocks = Valuation(model, study.economics, cells[order])
    unit = np.unique(keys[order], return_inverse=True)[1]
    phase_of_block = phase[blocks.cells].astype(np.intp) - 1
    phase_blocks = np.bincount(phase_of_block)

    calendar = Calendar.of(study, blocks.capacities)
    period = None
    if calendar is None or not len(cells):
        parcels = _Parcels(np.arange(len(cells)), np.zeros_like(cells), np.ones(len(cells)))
    else:
        loads = (blocks.tonnes, *_believed_ore(blocks, name, progress))
        slices = calendar.slices(np.column_stack([np.bincount(unit, load) for load in loads]))
        parcels = _parcels(unit, slices)
        period = np.zeros(len(phase), np.uint16)
        period[blocks.cells] = _whole_block_periods(unit, slices) + 1
    by_phase = _Ledger(phase_of_block[parcels.place], len(phase_blocks))
    by_period = _Ledger(parcels.period, int(parcels.period.max(initial=-1)) + 1)
    tonnes = _post(blocks.part(parcels.place), parcels, calendar, by_phase, by_period, progress)
    periods = by_period.accounts(tonnes) if calendar else None
    return Design(phase, phase_blocks, by_phase.accounts(tonnes), period, periods)


def _believed_ore(blocks: Valuation, name: DesignName, progress: Progress) -> Floats:
    if name == "conventional":
        return blocks.appraise(ETYPE).ore(blocks.tonnes)
    return blocks.expectation(progress).ore


def _parcels(unit: Ints, slices: Slices) -> _Parcels:
    starts = np.searchsorted(unit, np.arange(unit[-1] + 2))
    order = np.argsort(slices.period, kind="stable")
    places = [np.arange(starts[index], starts[index + 1]) for index in slices.unit[order]]
    sizes = [len(place) for place in places]
    return _Parcels(
        np.concatenate(places),
        np.repeat(slices.period[order], sizes),
        np.repeat(slices.share[order], sizes),
    )


def _whole_block_periods(unit: Ints, slices: Slices) -> Ints:
    """Each unit's blocks, dealt to its periods from south to north."""
    sizes = np.bincount(unit)
    rank = np.arange(len(unit)) - (np.cumsum(sizes) - sizes)[unit]
    position = unit + (rank + 0.5) / sizes[unit]
    return slices.period[np.searchsorted(np.cumsum(slices.share), position)]


def _post(
    blocks: Valuation,
    parcels: _Parcels,
    calendar: Calendar | None,
    by_phase: _Ledger,
    by_period: _Ledger,
    progress: Progress,
) -> Floats:
    """Enter every case in both ledgers, and give the parcels' tonnes."""
    tonnes = blocks.tonnes * parcels.share
    starts = np.searchsorted(parcels.period, np.arange(parcels.period.max(initial=0) + 2))
    discounts = calendar and calendar.discounts[parcels.period]
    for case in blocks.cases(progress):
        values, ore = case.values * parcels.share, case.ore(tonnes)
        metal = blocks.metal(case, ore)
        if discounts is None:
            by_phase.add(metal, ore=ore.sum(axis=0), cash=values, overflow=np.zeros_like(values))
            continue
        processed = _within_capacity(case, tonnes, ore, starts, blocks.capacities)
        cash = values - ((ore - processed) * case.margins).sum(axis=0)
        overflow = np.maximum(ore - processed, 0.0).sum(axis=0)
        scheduled = {"overflow": overflow, "discounted": cash * discounts}
        by_phase.add(metal, ore=ore.sum(axis=0), cash=values, **scheduled)
        metal = blocks.metal(case, processed)
        by_period.add(metal, ore=processed.sum(axis=0), cash=cash, **scheduled)
    return tonnes


def _within_capacity(
    case: Appraisal, tonnes: Floats, ore: Floats, starts: Ints, capacities: Floats
) -> Floats:
    processed = ore.copy()
    for start, end in pairwise(starts):
        period = slice(start, end)
        if (ore[:, period].sum(axis=1) > capacities * (1 + _ROUNDING)).any():
            processed[:, period] = route(tonnes[period], case.margins[:, period], capacities)
    return processed
