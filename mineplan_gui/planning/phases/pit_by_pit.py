"""The pit-by-pit analysis: what each nested shell holds and would earn, on the e-type model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import Floats, Ints, freeze
from mineplan_gui.planning.economics.block_values import ETYPE, Appraisal, ValuedBlocks
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.accounts import mean_grade
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.sequential import estimate_npvs
from mineplan_gui.progress import Progress


@dataclass(frozen=True, eq=False)
class ShellSet:
    """The nested pits. `shell` has an entry per cell; the totals are of each whole pit, valued at
    the study's own prices, and on the e-type model unless they say otherwise.

    `npvs` has the "best" case (shell by shell), the "worst" (bench by bench) and the "specified"
    (by the conventional phases); it is empty without a schedule.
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
        shells = np.arange(1, len(self.values))
        final = shells[:, None]
        groupings = {
            "best": np.minimum(shells, final),
            "specified": np.minimum([*phase_shells[:-1], shells[-1]], final),
            "worst": final,
        }
        return {
            case: estimate_npvs(self.calendar, self.loads, self.values, grouping)
            for case, grouping in groupings.items()
        }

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


def phase_of_shells(shell: Ints, ends: tuple[int, ...]) -> Ints:
    """The phase of each of these shells, given those that end the phases; 0 where there is none.

    >>> phase_of_shells(np.arange(6), (2, 4)).tolist()
    [0, 1, 1, 2, 2, 0]
    """
    phase = np.searchsorted([0, *ends], np.arange(int(shell.max(initial=0)) + 1)).astype(np.uint8)
    phase[phase > len(ends)] = 0
    return phase[shell]
