"""What rock is worth in each span of periods, once the capacities have prices."""

from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning.economics.block_values import ValuedBlocks
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.solver.numba_compilation import in_place_kernel


class Ore(NamedTuple):
    """One realization's parcels that pay: the `owner` of each, its feed, and [parcel, process]."""

    owner: Ints
    tonnes: Floats
    margins: Floats


class Rock(NamedTuple):
    """A pit's blocks, with their mean cost as waste, and their ore in each realization."""

    tonnes: Floats
    costs: Floats
    ore: list[Ore]

    @classmethod
    def of(cls, blocks: ValuedBlocks, progress: Progress) -> Rock:
        costs, ore, count = np.zeros(len(blocks.cells)), [], blocks.model.realizations
        for realization in range(count):
            progress.check()
            appraisal = blocks.appraise(realization)
            costs += appraisal.mining_costs(blocks.tonnes) / count
            pays = np.flatnonzero((appraisal.margins > 0).any(axis=0) & (blocks.tonnes > 0))
            margins = np.ascontiguousarray(np.maximum(appraisal.margins[:, pays].T, 0.0))
            ore.append(Ore(pays, blocks.tonnes[pays] * appraisal.feed_per_tonne, margins))
        return cls(np.asarray(blocks.tonnes, float), costs, ore)

    def loads(self) -> Floats:
        """The most tonnes that could come to the mine's capacity, and to each process's."""
        feeds = [(each.tonnes[:, None] * (each.margins > 0)).sum(axis=0) for each in self.ore]
        return np.append(self.tonnes.sum(), np.max(feeds, axis=0))


class Stock(NamedTuple):
    """The stockpiles as one that mixes nothing: their least rehandling cost, and all their room."""

    rehandling: float
    capacity: float

    @classmethod
    def of(cls, calendar: Calendar) -> Stock | None:
        if not (piles := calendar.stockpiles):
            return None
        room = sum(pile.capacity or np.inf for pile in piles)
        return cls(min(pile.rehandling_cost for pile in piles), room)


class Prices(NamedTuple):
    """The present cost of a tonne of each capacity, never below 0.

    `mining` is [span], `feed` [realization, span, process] and `stock` [realization, span].
    """

    mining: Floats
    feed: Floats
    stock: Floats

    def mean(self) -> Floats:
        """[span, (mine, *processes)]"""
        return np.column_stack([self.mining, self.feed.mean(axis=0)])


def block_worths(
    rock: Rock, discounts: Floats, stock: Stock | None, prices: Prices, progress: Progress
) -> Floats:
    """[block, span]: the mean worth of mining each block then, less the capacity that it takes."""
    worths = np.zeros((len(rock.tonnes), len(discounts)))
    for realization, ore in enumerate(rock.ore):
        progress.check()
        add_earnings(worths, ore, discounts, stock, prices, realization)
    worths /= len(rock.ore)
    worths -= rock.costs[:, None] * discounts
    worths -= rock.tonnes[:, None] * prices.mining
    return worths


def add_earnings(
    worths: Floats,
    ore: Ore,
    discounts: Floats,
    stock: Stock | None,
    prices: Prices,
    realization: int,
) -> None:
    """To `worths` [owner, span], add what the ore earns at its best destination if mined then."""
    feed, room = prices.feed[realization].copy(), prices.stock[realization].copy()
    _add_earnings(worths, ore, discounts, feed, room, stock.rehandling if stock else np.inf)


@in_place_kernel
def _add_earnings(
    worths: Floats, ore: Ore, discounts: Floats, feed: Floats, room: Floats, rehandling: float
) -> None:
    """From the last span back, `held` is the most that a tonne in stock can yet earn."""
    for parcel, owner in enumerate(ore.owner):
        held = 0.0
        for span in range(len(discounts) - 1, -1, -1):
            held, fed = max(held - room[span], 0.0), 0.0
            for process in range(feed.shape[1]):
                fed = max(fed, discounts[span] * ore.margins[parcel, process] - feed[span, process])
            worths[owner, span] += ore.tonnes[parcel] * max(fed, held)
            held = max(held, fed - discounts[span] * rehandling)
