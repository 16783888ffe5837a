"""The probability pit: the share of the realizations' own pits that holds each block."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, freeze
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_pit
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

# A block that at least this share of the pits holds is sure; one under `EVEN` is doubtful.
SURE, EVEN = 90, 50
PERCENTS = (100, SURE, 75, EVEN, 25, 10, 5)


@dataclass(frozen=True, eq=False)
class ProbabilityPit(Analysis):
    """The realizations' own pits, stacked: `counts` says how many of them hold each cell.

    The blocks that at least so many hold keep the slopes, since every one of the pits does. These
    nested pits go by steps: step 1 is what all hold, and the last step what any does. `blocks`,
    `tonnes` and `values` [realization, step] are of each whole step, undiscounted.

    `own_values` are what each pit earns in its own realization, and `single_value` is the best
    mean of one pit for all. Both bear the bench discount, if there is one, as the designs do.
    """

    counts: Ints
    blocks: Ints
    tonnes: Floats
    values: Floats
    own_values: Floats
    own_tonnes: Floats
    single_value: float

    def __post_init__(self) -> None:
        freeze(self.counts)

    def __len__(self) -> int:
        return len(self.own_values)

    @staticmethod
    def inputs(study: Study) -> object:
        asked = study.risk.probability_pit
        return (value_settings(study.economics), study.slopes) if asked else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:

        count = result.model.realizations
        counts, own_values, own_tonnes = own_pits(mine, workers, progress.part(0.0, 0.85))
        blocks = mine.orebody.blocks(np.flatnonzero(counts))
        steps = count - counts[blocks.cells].astype(np.intp)

        def by_step(amounts: Floats) -> Floats:
            return np.bincount(steps, amounts, count).cumsum(dtype=float)

        values = np.empty((count, count))
        for realization in range(count):
            progress.report("Valuing the probability pit", 0.85 + 0.1 * realization / count)
            values[realization] = by_step(blocks.appraise(realization).values)
        return cls(
            counts,
            np.bincount(steps, minlength=count).cumsum(),
            by_step(blocks.tonnes),
            values,
            own_values,
            own_tonnes,
            solve_pit(mine, mine.orebody.listed_blocks().expected_values(progress), progress)[1],
        )

    @property
    def information_value(self) -> float:
        """What knowing the orebody before choosing the pit would add."""
        gain = float(self.own_values.mean()) - self.single_value
        return gain if gain > 1e-9 * self.single_value else 0.0

    @cached_property
    def steps(self) -> Ints:
        """The first step that holds each cell, or 0."""
        step_of_count = np.array([0, *range(len(self), 0, -1)], self.counts.dtype)
        return step_of_count[self.counts]

    def step_at(self, percent: float) -> int:
        """The step of the blocks that at least this share of the pits holds."""
        return len(self) + 1 - max(math.ceil(percent * len(self) / 100), 1)

    def holders(self, step: int) -> int:
        """How many pits at least hold each block of a step."""
        return max(len(self) + 1 - step, 1)

    def shares(self, cells: Ints) -> Floats:
        return self.counts[cells] / len(self)

    def block_columns(self, cells: Ints) -> dict[str, Floats]:
        return {"probability": self.shares(cells)}

    def tonnes_by_certainty(self, result: Result, cells: Ints) -> Floats:
        """Of these cells: the sure, the likely and the doubtful."""
        least = [self.holders(self.step_at(percent)) for percent in (SURE, EVEN)]
        kinds = (self.counts[cells] < least[0]).astype(np.intp) + (self.counts[cells] < least[1])
        return np.bincount(kinds, result.model.tonnes[cells], 3).astype(float)

    def fits(self, result: Result) -> bool:
        model, count = result.model, result.model.realizations
        rows = (self.blocks, self.tonnes, self.own_values, self.own_tonnes)
        return bool(
            self.counts.shape == (model.grid.cell_count,)
            and self.counts.dtype.kind in "iu"
            and 0 <= self.counts.min() <= self.counts.max() <= count
            and count <= np.iinfo(self.counts.dtype).max
            and not self.counts[~model.rock].any()
            and self.values.shape == (count, count)
            and all(each.shape == (count,) for each in rows)
            and all(np.isfinite(each).all() for each in (*rows, self.values))
        )

    def summary(self, result: Result) -> dict[str, Any]:
        places = {percent: self.step_at(percent) - 1 for percent in PERCENTS}
        kinds = ("sure_tonnes", "likely_tonnes", "doubtful_tonnes")
        parts = {
            name: self.tonnes_by_certainty(result, np.flatnonzero(design.phase)).tolist()
            for name, design in result.designs.items()
        }
        return {
            "own_values": self.own_values.tolist(),
            "own_tonnes": self.own_tonnes.tolist(),
            "perfect_information": float(self.own_values.mean()),
            "best_single_pit": self.single_value,
            "value_of_information": self.information_value,
            "pits": [
                {
                    "confidence": percent / 100,
                    "blocks": int(self.blocks[place]),
                    "tonnes": float(self.tonnes[place]),
                    "expected_value": float(self.values[:, place].mean()),
                }
                for percent, place in places.items()
            ],
            "designs": {name: dict(zip(kinds, each, strict=True)) for name, each in parts.items()},
        }


class _OwnPit(NamedTuple):
    """One realization's best pit, small enough to send."""

    bits: AnyArray  # one for each cell of the grid
    value: float
    tonnes: float


def own_pits(mine: Mine, workers: Workers, progress: Progress) -> tuple[Ints, Floats, Floats]:
    """How many of the realizations' own pits hold each cell; and each one's value and tonnes."""
    count, cells = mine.model.realizations, mine.grid.cell_count
    counts, values, tonnes = np.zeros(cells, np.min_scalar_type(count)), *np.zeros((2, count))
    stage = "Finding each realization's own pit"
    for place, pit in workers.each(_own_pit, mine, range(count), stage, progress):
        counts += np.unpackbits(pit.bits, count=cells)
        values[place], tonnes[place] = pit.value, pit.tonnes
    return counts, values, tonnes


def _own_pit(mine: Mine, realization: int, progress: Progress) -> _OwnPit:
    progress.check()
    values = mine.orebody.listed_blocks().appraise(realization).values
    cells, value = solve_pit(mine, values, progress)
    tonnes = float(mine.model.tonnes[cells].sum())
    return _OwnPit(np.packbits(mine.model.rock_among(cells)), value, tonnes)
