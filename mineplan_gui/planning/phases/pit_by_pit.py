"""The pit-by-pit analysis: what each of a design's nested pits holds and would earn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import ETYPE, Appraisal, ValuedBlocks
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.planning.schedule.accounts import mean_grade
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.sequential import estimate_npvs
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import STOCHASTIC_PITS


@dataclass(frozen=True, eq=False)
class PitGraph:
    """The totals of each whole nested pit, as one design's own planner expects them.

    `npvs` has the "best" case (pit by pit), the "worst" (bench by bench) and the "specified" (by
    the design's phases, the last of which takes what is left); it is empty without a schedule.
    """

    design: DesignName
    tonnes: Floats
    ore: Floats
    values: Floats
    npvs: dict[str, Floats]

    def place_of(self, tonnes: float, usual: int | None = None) -> float:
        """Where a pit of this size lies among the pits' numbers. Of equal pits, `usual` is taken.

        >>> sizes = np.array([10.0, 30.0, 30.0])
        >>> graph = PitGraph("stochastic", sizes, sizes, sizes, {})
        >>> graph.place_of(15), graph.place_of(30), graph.place_of(30, usual=3), graph.place_of(99)
        (1.25, 2.0, 3.0, 3.0)
        """
        equal = np.flatnonzero(np.isclose(self.tonnes, tonnes, rtol=1e-9)) + 1
        if len(equal):
            return float(usual if usual and usual in equal else equal[0])
        return float(np.interp(tonnes, self.tonnes, np.arange(1, len(self.tonnes) + 1)))


@dataclass(frozen=True, eq=False)
class ShellSet:
    """The nested pits. `shell` has an entry per cell; the totals are of each whole pit, valued at
    the study's own prices, and on the e-type model unless they say otherwise.

    `npvs` are as in `PitGraph`.
    """

    shell: Ints
    factors: Floats
    engine: str
    blocks: Ints
    tonnes: Floats
    ore: Floats
    metal: dict[str, Floats]
    etype_value: Floats
    expected_value: Floats
    npvs: dict[str, Floats]
    grade_tonnes: dict[str, Floats]  # the ore's tonnes times its grade

    def __post_init__(self) -> None:
        freeze(self.shell)

    def __len__(self) -> int:
        return len(self.factors)

    def head_grade(self, element: str) -> Floats:
        return mean_grade(self.grade_tonnes[element], self.ore)

    @cached_property
    def graph(self) -> PitGraph:
        return PitGraph("conventional", self.tonnes, self.ore, self.etype_value, self.npvs)


@dataclass(frozen=True, eq=False)
class ShellBenches:
    """What each whole shell holds on each bench. Row 0 is the empty pit; benches run downward."""

    mine: Mine
    shell: Ints

    @cached_property
    def calendar(self) -> Calendar | None:
        return Calendar.of(self.mine.study)

    @cached_property
    def loads(self) -> Floats:
        """[shell, bench, load]: rock, then each process's ore."""
        ore = self._etype.ore(self._blocks.tonnes)
        return np.stack([self._summed(load) for load in (self._blocks.tonnes, *ore)], axis=-1)

    @cached_property
    def values(self) -> Floats:
        return self._summed(self._etype.values)

    @cached_property
    def blocks(self) -> Ints:
        return np.asarray(self._summed(np.ones(len(self._blocks.cells))).sum(axis=1), np.int64)

    @property
    def tonnes(self) -> Floats:
        return np.asarray(self.loads[..., 0].sum(axis=1))

    @property
    def ore(self) -> Floats:
        return np.asarray(self.loads[..., 1:].sum(axis=(1, 2)))

    def shell_set(self, engine: str, phase_shells: tuple[int, ...], progress: Progress) -> ShellSet:
        blocks, etype = self._blocks, self._etype
        metal = blocks.metal(etype, etype.ore(blocks.tonnes))
        return ShellSet(
            shell=self.shell,
            factors=np.array(self.mine.study.shells.revenue_factors),
            engine=engine,
            blocks=self.blocks[1:],
            tonnes=self.tonnes[1:],
            ore=self.ore[1:],
            metal={name: self._summed(amounts).sum(axis=1)[1:] for name, amounts in metal.items()},
            etype_value=self.values.sum(axis=1)[1:],
            expected_value=self._summed(blocks.expected_values(progress)).sum(axis=1)[1:],
            npvs=self._pit_by_pit(phase_shells),
            grade_tonnes=self.grade_tonnes(),
        )

    def grade_tonnes(self) -> dict[str, Floats]:
        etype = self._etype
        ore = etype.ore(self._blocks.tonnes).sum(axis=0)
        return {name: self._summed(ore * g).sum(axis=1)[1:] for name, g in etype.grades.items()}

    def _pit_by_pit(self, phase_shells: tuple[int, ...]) -> dict[str, Floats]:
        if self.calendar is None:
            return {}
        if self.mine.surfaces:
            specified = self._by_own_phases(self.calendar, self.mine.surfaces.phase)
        else:
            shells = np.arange(1, len(self.values))
            by_phases = np.minimum([*phase_shells[:-1], shells[-1]], shells[:, None])
            specified = estimate_npvs(self.calendar, self.loads, self.values, by_phases)
        return _cases(self.calendar, self.loads, self.values, specified)

    def _by_own_phases(self, calendar: Calendar, phase: Ints) -> Floats:
        """The NPV of each shell, mined by what it holds of each phase; the last takes the rest."""
        blocks, count = self._blocks, int(phase.max())
        number = np.where(phase[blocks.cells], phase[blocks.cells], count)
        ore = self._etype.ore(blocks.tonnes)
        amounts = np.column_stack([self._etype.values, blocks.tonnes, *ore])
        held = np.zeros((count + 1, self._bench_count, amounts.shape[1]))
        shell, in_order, npvs = self.shell[blocks.cells], np.arange(1, count + 1)[None], []
        for each in range(1, len(self.values)):
            ring = np.flatnonzero(shell == each)
            np.add.at(held, (number[ring], self._depths[ring]), amounts[ring])
            pits = held.cumsum(axis=0)
            loads, values = pits[..., 1:].copy(), pits[..., 0].copy()
            npvs.append(estimate_npvs(calendar, loads, values, in_order)[0])
        return np.array(npvs)

    @cached_property
    def _blocks(self) -> ValuedBlocks:
        return self.mine.orebody.blocks(np.flatnonzero(self.shell))

    @cached_property
    def _etype(self) -> Appraisal:
        return self._blocks.appraise(ETYPE)

    @cached_property
    def _depths(self) -> Ints:
        return self.mine.constraints.depths(self._blocks.cells)

    @cached_property
    def _bench_count(self) -> int:
        return max(self.mine.grid.count[2], int(self._depths.max(initial=0)) + 1)

    @cached_property
    def _entries(self) -> Ints:
        return self.shell[self._blocks.cells].astype(np.intp) * self._bench_count + self._depths

    def _summed(self, amounts: Floats) -> Floats:
        shape = len(self.mine.study.shells.revenue_factors) + 1, self._bench_count
        totals = np.bincount(self._entries, amounts, shape[0] * shape[1])
        return totals.reshape(shape).cumsum(axis=0, dtype=float)


def stochastic_graph(mine: Mine, phase: Ints, progress: Progress) -> PitGraph:
    """Of the pits nested in the stochastic ultimate pit. `phase` is that design's, by cell."""
    cells = solve_stochastic_pit(mine, progress.part(0.0, 0.3))
    if not len(cells):
        nothing = np.zeros(STOCHASTIC_PITS)
        return PitGraph("stochastic", nothing, nothing, nothing, {})
    pit = PitBlocks.of(mine, "stochastic", cells, progress)
    shell = pit.shells(progress.part(0.3, 0.9))
    loads, values = pit.by_bench(shell, STOCHASTIC_PITS)
    npvs = {}
    if calendar := Calendar.of(mine.study):
        specified = _by_phases(pit, shell, phase, calendar, progress.part(0.9, 1.0))
        npvs = _cases(calendar, loads, values, specified)
    totals = loads[1:].sum(axis=1)
    return PitGraph("stochastic", totals[:, 0], totals[:, 1:].sum(axis=1), values[1:].sum(1), npvs)


def _by_phases(
    pit: PitBlocks, shell: Ints, phase: Ints, calendar: Calendar, progress: Progress
) -> Floats:
    """The NPV of each nested pit, mined by what it holds of each phase, which keeps the slopes."""
    count = max(int(phase.max()), 1)
    labels, in_order = np.minimum(pit.labels(phase), count), np.arange(1, count + 1)[None]
    npvs = np.empty(STOCHASTIC_PITS)
    for place in range(STOCHASTIC_PITS):
        progress.report("Scheduling each nested pit", place / STOCHASTIC_PITS)
        within = np.where(shell <= place + 1, labels, count + 1)
        (npvs[place],) = estimate_npvs(calendar, *pit.by_bench(within, count), in_order)
    return npvs


def _cases(
    calendar: Calendar, loads: Floats, values: Floats, specified: Floats
) -> dict[str, Floats]:
    pits = np.arange(1, len(values))
    return {
        "best": estimate_npvs(calendar, loads, values, np.minimum(pits, pits[:, None])),
        "specified": specified,
        "worst": estimate_npvs(calendar, loads, values, pits[:, None]),
    }


def phase_of_shells(shell: Ints, ends: tuple[int, ...]) -> Ints:
    """The phase of each of these shells, given those that end the phases; 0 where there is none.

    >>> phase_of_shells(np.arange(6), (2, 4)).tolist()
    [0, 1, 1, 2, 2, 0]
    """
    phase = np.searchsorted([0, *ends], np.arange(int(shell.max(initial=0)) + 1)).astype(np.uint8)
    phase[phase > len(ends)] = 0
    return phase[shell]
