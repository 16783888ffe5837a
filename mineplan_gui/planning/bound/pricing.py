"""The small linear programme whose duals price the capacities.

Its rock is in a few sets of blocks, and its ore in a few classes of like margins. Realizations may
be pooled: those of a pool share their capacities, and so their prices.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.planning.bound.spans import Spans
from mineplan_gui.planning.bound.worth import Ore, Prices, Rock, Stock, add_earnings
from mineplan_gui.planning.schedule.optimiser import highs_solver
from mineplan_gui.planning.schedule.optimiser.highs_solver import LinearProgramme
from mineplan_gui.progress import Progress


class Priced(NamedTuple):
    """The programme's prices, and its share of each group that is mined."""

    prices: Prices
    mined: Floats


class Pricing:
    """The programmes of one pit, with so many pools of realizations and classes of ore in each."""

    def __init__(
        self, rock: Rock, spans: Spans, stock: Stock | None, pools: int, classes: int
    ) -> None:
        self._rock, self._spans, self._stock = rock, spans, stock
        count, processes = len(rock.ore), spans.capacities.shape[2] - 1
        ranks = np.argsort(np.argsort([each.tonnes.sum() for each in rock.ore], kind="stable"))
        self._pool = ranks * pools // count
        self._weights = np.bincount(self._pool) / count
        # Tonnes and dollars near 1, for HiGHS's tolerances.
        self._tonne = max(float(rock.tonnes.sum()), 1.0) / 100
        earned = sum((each.tonnes * each.margins.max(axis=1)).sum() for each in rock.ore) / count
        self._dollar = (earned + np.abs(rock.costs).sum()) / 1000
        self._margins = np.zeros((pools, classes, processes))
        self._feed = []
        for pool, margins in enumerate(self._margins):
            members = (rock.ore[each] for each in np.flatnonzero(self._pool == pool))
            ore = Ore(*map(np.concatenate, zip(*members, strict=True)))
            places = np.zeros(len(ore.owner), np.intp)
            for place, parcels in enumerate(_classes(ore, classes)):
                places[parcels] = place
                margins[place] = np.average(ore.margins[parcels], 0, ore.tonnes[parcels])
            shape = len(rock.tonnes), classes
            self._feed.append(sparse.csr_array((ore.tonnes / count, (ore.owner, places)), shape))

    def solve(
        self,
        sets: Ints,
        groups: Ints,
        arcs: Ints,
        last: Prices,
        worths: Floats,
        progress: Progress,
    ) -> Priced | None:
        """`sets` numbers each block's, and `groups` [set, span] are the columns, with their `arcs`.

        The blocks' `worths` at the `last` prices put right what the classes of ore get wrong there.
        """
        spans, stock, rock, (count, periods) = self._spans, self._stock, self._rock, groups.shape
        by_set = sparse.csr_array((np.ones(len(sets)), (sets, np.arange(len(sets)))))
        feed = np.stack([(by_set @ each).toarray() for each in self._feed], axis=1)
        tonnes = by_set @ rock.tonnes
        gains = by_set @ worths + tonnes[:, None] * last.mining - self._earnings(feed, last)

        matrix = _Builder()
        columns = matrix.columns(np.zeros(groups.max() + 1), most=1.0)
        # What a set mines in a span is its share gone by the end, less that by the end of the last.
        changes = np.diff(groups, prepend=-1) != 0
        owner, span = np.nonzero(changes)
        now, before, is_later = groups[owner, span], groups[owner, span - 1], span > 0
        np.add.at(matrix.gains[0], now, gains[owner, span] / self._dollar)
        np.add.at(matrix.gains[0], before, -gains[owner, span] * is_later / self._dollar)

        def add_mined(rows: Ints, amounts: Floats) -> None:
            """`rows` are [span, …] and `amounts` [set, …]."""
            rows, amounts = rows.reshape(periods, -1)[span], amounts.reshape(count, -1)[owner]
            matrix.add(rows, now[:, None], amounts / self._tonne)
            matrix.add(rows, before[:, None], -amounts * is_later[:, None] / self._tonne)

        order = matrix.rows(np.zeros(len(arcs)))
        matrix.add(order[:, None], columns[arcs], np.array([1.0, -1.0]))

        lives = matrix.columns((spans.overheads.min() - spans.overheads) / self._dollar, most=1.0)
        matrix.add(matrix.rows(np.array([1.0, -1.0]))[:, None], lives, np.array([[1.0], [-1.0]]))
        room = matrix.columns(np.zeros(spans.capacities.shape[1:]))
        of_life = matrix.rows(np.zeros(room.shape))
        matrix.add(of_life, room, 1.0)
        matrix.add(of_life, lives[:, None, None], -spans.capacities / self._tonne)

        mining = matrix.rows(np.zeros(periods))
        add_mined(mining, tonnes)
        matrix.add(mining, room[:, 0], -1.0)

        per_tonne = spans.discounts[:, None, None, None] * self._tonne / self._dollar
        fed = matrix.columns(per_tonne * self._margins)  # [span, pool, class, process]
        supply = matrix.rows(np.zeros(fed.shape[:3]))
        add_mined(supply, -feed)
        matrix.add(supply[..., None], fed, 1.0)
        treating = matrix.rows(np.zeros(fed[:, :, 0].shape))
        matrix.add(treating[:, :, None], fed, 1.0)
        matrix.add(treating, room[:, None, 1:], -self._weights[:, None])

        holding = None
        if stock:
            taken = matrix.columns(per_tonne * (self._margins - stock.rehandling))
            put, held = (matrix.columns(np.zeros(supply.shape)) for _ in range(2))
            balance = matrix.rows(np.zeros(supply.shape))
            matrix.add(treating[:, :, None], taken, 1.0)
            matrix.add(supply, put, 1.0)
            matrix.add(balance[..., None], taken, 1.0)
            matrix.add(balance, held, 1.0)
            matrix.add(balance, put, -1.0)
            matrix.add(balance[1:], held[:-1], -1.0)
            if stock.capacity < math.inf:
                limits = self._weights * stock.capacity / self._tonne
                holding = matrix.rows(np.tile(limits, (periods, 1)))
                matrix.add(holding[..., None], held, 1.0)

        solution = highs_solver.solve(
            matrix.programme(), None, {}, math.inf, math.inf, progress.check
        )
        if solution.x is None or solution.prices is None:
            return None
        duals = solution.prices * self._dollar / self._tonne
        of_stock = np.zeros(supply.shape[:2]) if holding is None else duals[holding]
        of_feed = duals[treating].swapaxes(0, 1)
        prices = Prices(duals[mining], of_feed[self._pool], of_stock.T[self._pool])
        return Priced(prices, solution.x[columns])

    def _earnings(self, feed: Floats, prices: Prices) -> Floats:
        """[set, span]: of the sets' `feed` [set, pool, class], at the classes' margins."""
        earned = np.zeros((len(feed), len(self._spans.discounts)))
        for pool, margins in enumerate(self._margins):
            owner, place = np.nonzero(feed[:, pool])
            ore = Ore(owner.copy(), feed[owner, pool, place], margins[place])
            member = int(np.argmax(self._pool == pool))
            add_earnings(earned, ore, self._spans.discounts, self._stock, prices, member)
        return earned


def _classes(ore: Ore, most: int) -> list[Ints]:
    """The parcels of each. The class whose margins are furthest apart is cut in two, and again."""
    heap: list[tuple[float, int, int, Ints]] = []

    def push(parcels: Ints) -> None:
        margins, tonnes = ore.margins[parcels], ore.tonnes[parcels, None]
        spread = (tonnes * np.abs(margins - np.average(margins, 0, tonnes[:, 0]))).sum(axis=0)
        heapq.heappush(heap, (-float(spread.max()), int(parcels[0]), int(spread.argmax()), parcels))

    if len(ore.owner):
        push(np.arange(len(ore.owner)))
    while 0 < len(heap) < most:
        _, _, process, parcels = heap[0]
        margins = ore.margins[parcels, process]
        is_low = margins < np.average(margins, 0, ore.tonnes[parcels])
        if is_low.all() or not is_low.any():
            break
        heapq.heappop(heap)
        push(parcels[is_low])
        push(parcels[~is_low])
    return [parcels for *_, parcels in heap]


class _Builder:
    """A linear programme in the making. Rows and columns come as arrays of their numbers."""

    def __init__(self) -> None:
        self.gains: list[Floats] = []
        self._upper: list[Floats] = []
        self._limits: list[Floats] = []
        self._entries: list[list[AnyArray]] = []

    def columns(self, gains: Floats, most: float = math.inf) -> Ints:
        self._upper.append(np.full(gains.size, most))
        return self._appended(self.gains, gains)

    def rows(self, limits: Floats) -> Ints:
        return self._appended(self._limits, limits)

    def add(self, rows: Ints, columns: Ints, entries: Floats | float) -> None:
        spread = np.broadcast_arrays(entries, rows, columns)
        self._entries.append([each[spread[0] != 0] for each in spread])

    def programme(self) -> LinearProgramme:
        gains, limits, upper = map(np.concatenate, (self.gains, self._limits, self._upper))
        entries, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((entries, (rows, columns)), (len(limits), len(gains)))
        return LinearProgramme(
            gains, 0.0, matrix, limits, np.zeros(len(gains)), upper, np.zeros(len(gains), bool)
        )

    @staticmethod
    def _appended(parts: list[Floats], part: Floats) -> Ints:
        first = sum(map(len, parts))
        parts.append(part.ravel())
        return first + np.arange(part.size).reshape(part.shape)
