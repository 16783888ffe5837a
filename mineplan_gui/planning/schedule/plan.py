"""What is fixed before the realization is known: the phases' benches, and when each is mined."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import (
    EconomicModel,
    ValuedBlocks,
    believed_realizations,
)
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.destinations import Plant
from mineplan_gui.planning.schedule.plant import OreRules
from mineplan_gui.progress import Progress

SequentialFault = Literal["starved", "peak", "limits"]
GapOf = Literal[
    "NPV",
    "NPV before tax",
    "NPV before closure",
    "NPV before closure and tax",
    "NPV before overflow",  # this and the next only in a project of format 1
    "balance",
]


@dataclass(frozen=True, eq=False)
class Benches:
    """What is scheduled: each bench of each phase, phase after phase and from the top."""

    grid: Grid
    phase: Ints  # from 0
    depth: Ints  # benches from the top
    tonnes: Floats
    cells: Ints  # bench after bench
    starts: Ints  # where each bench's cells begin, and then their end

    @staticmethod
    def of(mine: Mine, phase: Ints) -> Benches:
        """`phase` numbers each cell's phase from 1."""
        cells = np.flatnonzero(phase)
        depths = mine.constraints.depths(cells)
        count = int(depths.max(initial=0)) + 1
        keys = (phase[cells].astype(np.int64) - 1) * count + depths
        order = np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")
        cells, starts = cells[order], np.flatnonzero(np.diff(keys[order], prepend=-1))
        numbers, depth = np.divmod(keys[order[starts]], count)
        tonnes = np.add.reduceat(mine.model.tonnes[cells], starts)
        return Benches(mine.grid, numbers, depth, tonnes, cells, np.append(starts, len(cells)))

    def __len__(self) -> int:
        return len(self.phase)

    def bench_of_cells(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def forecast(
        self, mine: Mine, rules: OreRules, name: DesignName, progress: Progress
    ) -> ForecastBenches:
        blocks = mine.orebody.blocks(self.cells)
        values, ore = blocks.forecast(name, progress)
        values, *feeds = (np.add.reduceat(each, self.starts[:-1]) for each in (values, *ore))
        loads = np.tile(np.column_stack([self.tonnes, *feeds]), (rules.stage_count, 1, 1))
        if rules.calendar.cut_offs:
            loads[..., 1:] = 0.0
            for realization in (believed := believed_realizations(mine.model, name)):
                appraisal = blocks.appraise(realization)
                grades = {each: blocks.grades(each, realization) for each in rules.sorted_on}
                for stage, own in enumerate(loads):
                    progress.check()
                    margins = appraisal.margins * rules.allowed(stage, grades, len(self.cells))
                    ore = appraisal._replace(margins=margins).ore(blocks.tonnes) / len(believed)
                    own[:, 1:] += np.add.reduceat(ore, self.starts[:-1], axis=1).T
        return ForecastBenches(**vars(self), loads=loads, values=values)


@dataclass(frozen=True, eq=False)
class ForecastBenches(Benches):
    """Benches with the loads and the values that a design's own planner expects.

    `loads` is [stage, bench, capacity], a stage being a set of cut-offs by hand.
    """

    loads: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Policy:
    """What a plan fixes about its stockpiles before the realization is known.

    `stock_margins` [stockpile] is the lowest margin that each takes, in $/t, beside any lowest
    grade that the study gives it. `feed_targets` [period, process] is the feed beyond which ore is
    kept in stock for later, in t; it is infinite where none is. It has a row for every period of
    the life, which may run on after the mining.
    """

    stock_margins: Floats
    feed_targets: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """What each period mines: an entry for each share of a bench, by bench and then by period.

    `bench` is the place among the design's `Benches`. Phases and periods count from 1.
    `cell_period` deals shared benches out block by block, for drawing; it is 0 where nothing is
    mined. `gap` is how much better a schedule of these phases might be, as a share, if known;
    `gap_of` says of what. A `policy` comes with stockpiles. A balanced schedule has the mean NPV
    that the same phases give in sequence, and any fault that they would then have.
    """

    bench: Ints
    phase: Ints
    level: Ints
    period: Ints
    share: Floats
    tonnes: Floats
    cell_period: Ints
    gap: float | None = None
    warnings: tuple[str, ...] = ()
    policy: Policy | None = None
    gap_of: GapOf = "NPV"
    sequential_npv: float | None = None
    sequential_fault: SequentialFault | None = None

    def __post_init__(self) -> None:
        freeze(self.cell_period)

    @classmethod
    def of(cls, benches: Benches, bench: Ints, period: Ints, share: Floats) -> Schedule:
        sizes, owner = np.diff(benches.starts), benches.bench_of_cells()
        # Bench n spans n to n + 1 of the running shares, and its cells go from south to north.
        position = owner + (np.arange(len(owner)) - benches.starts[owner] + 0.5) / sizes[owner]
        cell_period = np.zeros(benches.grid.cell_count, np.uint16)
        cell_period[benches.cells] = period[np.searchsorted(np.cumsum(share), position)]
        level = benches.grid.levels(benches.cells[benches.starts[bench]])
        tonnes = benches.tonnes[bench] * share
        return cls(bench, benches.phase[bench] + 1, level, period, share, tonnes, cell_period)

    @classmethod
    def of_mined(cls, benches: Benches, mined: Floats) -> Schedule:
        shares = np.diff(mined, prepend=0.0)
        bench, period = np.nonzero(shares)
        return cls.of(benches, bench, period + 1, shares[bench, period])

    @property
    def life(self) -> int:
        """The periods of mining, and any after them that live on stock."""
        return len(self.policy.feed_targets) if self.policy else int(self.period.max())

    def mined(self) -> Floats:
        """[bench, period]: the share that is gone by each period's end, as the optimiser has it."""
        shares = np.zeros((self.bench[-1] + 1, self.period.max()))
        shares[self.bench, self.period - 1] = self.share
        mined = shares.cumsum(axis=1)
        return np.asarray(mined / mined[:, -1:])


class PlanRock(NamedTuple):
    """A plan's rock. What is barren is the same in every realization, so it is valued once."""

    blocks: ValuedBlocks  # those with data, bench after bench
    starts: Ints  # where each bench's begin, and then their end
    barren_values: Floats  # by bench


@dataclass(frozen=True, eq=False)
class Plan:
    """Benches and their schedule, with the economic model that they are to be valued in.

    Without a calendar or without a pit there is no schedule, and each bench is one whole entry.
    """

    orebody: EconomicModel
    benches: Benches
    schedule: Schedule | None
    calendar: Calendar | None

    def on(self, schedule: Schedule) -> Plan:
        """The same rock on another schedule."""
        plan = replace(self, schedule=schedule)
        vars(plan)["rock"] = self.rock
        return plan

    @property
    def capital(self) -> float:
        return self.calendar.capital if self.calendar and self.schedule else 0.0

    @cached_property
    def entries(self) -> tuple[Ints, Floats]:
        """The bench and the share of each."""
        if self.schedule is None:
            return np.arange(len(self.benches)), np.ones(len(self.benches))
        return self.schedule.bench, self.schedule.share

    @cached_property
    def entries_by_period(self) -> list[Ints]:
        if self.schedule is None:
            return []
        period = self.schedule.period.astype(np.int64)
        ends = np.bincount(period, minlength=self.schedule.life + 1).cumsum()
        return np.split(np.argsort(period, kind="stable"), ends[1:-1])

    @cached_property
    def rules(self) -> OreRules:
        assert self.calendar is not None
        return OreRules(self.calendar)

    @cached_property
    def plant(self) -> Plant:
        if policy := self.schedule and self.schedule.policy:
            return self.rules.plant(policy.stock_margins, policy.feed_targets)
        return self.rules.plant()

    @cached_property
    def rock(self) -> PlanRock:
        blocks, bench = self.orebody.blocks(self.benches.cells), self.benches.bench_of_cells()
        barren, count = ~blocks.has_data, len(self.benches)
        starts = np.searchsorted(bench[~barren], np.arange(count + 1))
        barren_values = np.bincount(bench[barren], blocks.waste_values[barren], count)
        return PlanRock(blocks.part(~barren), starts, barren_values.astype(float))
