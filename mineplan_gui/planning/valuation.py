"""What blocks are worth, in the e-type model and in each realization."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.economics import Economics
from mineplan_gui.progress import Progress

ETYPE = None  # in place of a realization's number: the model of mean grades


class Appraisal(NamedTuple):
    """Some blocks in one realization. `margins` is [process, block], in $ per tonne."""

    values: Floats
    margins: Floats
    grades: dict[str, Floats]

    def ore(self, tonnes: Floats) -> Floats:
        """[process, block]: the tonnes that go to each process when none is full."""
        if len(self.margins) == 1:
            return np.where(self.margins > 0, tonnes, 0.0)
        chosen = self.margins.argmax(axis=0) == np.arange(len(self.margins))[:, None]
        return np.where(chosen & (self.margins > 0), tonnes, 0.0)


class Expectation(NamedTuple):
    """Means over the realizations: value per block, and ore tonnes [process, block]."""

    values: Floats
    ore: Floats


@dataclass(frozen=True, eq=False)
class Valuation:
    """Some cells of a model under one set of economics. Air and barren rock may be among them."""

    model: BlockModel
    economics: Economics
    cells: Ints

    @cached_property
    def tonnes(self) -> Floats:
        return self.model.tonnes[self.cells]

    @property
    def capacities(self) -> Floats:
        """Tonnes a period for each process; a model of values always has one process."""
        limits = [process.capacity or math.inf for process in self.economics.processes.values()]
        return np.array(limits or [math.inf])

    def part(self, places: Ints) -> "Valuation":
        return Valuation(self.model, self.economics, self.cells[places])

    def cases(self, progress: Progress) -> Iterator[Appraisal]:
        """The e-type model, then each realization."""
        for realization in (ETYPE, *range(self.model.realizations)):
            progress.check()
            yield self.appraise(realization)

    def appraise(self, realization: int | None, factor: float = 1.0) -> Appraisal:
        if self.model.values is not None:
            return self._from_values(self.given_values(realization), factor)
        grades = {name: self.grades(name, realization) for name in self.economics.elements}
        margins = np.empty((len(self.economics.processes), len(self.cells)))
        for margin, process in zip(margins, self.economics.processes.values(), strict=True):
            margin[:] = -(process.cost or 0.0)
            for name, recovery in process.recovery.items():
                revenue = self.economics.elements[name].revenue_per_tonne(factor)
                margin += revenue * recovery * grades[name]
        values = self.tonnes * (margins.max(axis=0, initial=0.0) - self._mining_cost)
        return Appraisal(values, margins, grades)

    def expectation(self, progress: Progress) -> Expectation:
        values = np.zeros(len(self.cells))
        ore = np.zeros((len(self.capacities), len(self.cells)))
        for realization in range(self.model.realizations):
            progress.check()
            appraisal = self.appraise(realization)
            values += appraisal.values
            ore += appraisal.ore(self.tonnes)
        return Expectation(values / self.model.realizations, ore / self.model.realizations)

    def expected_values(self, progress: Progress) -> Floats:
        if self.model.values is not None:
            return self.given_values(ETYPE)
        return self.expectation(progress).values

    def grades(self, element: str, realization: int | None) -> Floats:
        if realization is None:
            return self._taken_from(self.model.etype_grades[element])
        return self._taken_from(self.model.grades[element][realization])

    def given_values(self, realization: int | None) -> Floats:
        """For a model of values."""
        values, means = self.model.values, self.model.mean_values
        assert values is not None
        assert means is not None
        given = self._taken_from(means if realization is None else values[realization])
        barren = self._rows[1]
        given[barren] -= self._mining_cost * self.tonnes[barren]
        return given

    def metal(self, appraisal: Appraisal, ore: Floats) -> dict[str, Floats]:
        """What `ore` [process, block] yields of each element, in its price's unit."""
        recovered = {}
        for name, element in self.economics.elements.items():
            recoveries = [p.recovery.get(name, 0.0) for p in self.economics.processes.values()]
            yields = np.einsum("p,pb->b", np.array(recoveries) * element.metal_per_tonne, ore)
            recovered[name] = yields * appraisal.grades[name]
        return recovered

    @property
    def _mining_cost(self) -> float:
        return self.economics.mining_cost or 0.0

    @cached_property
    def _rows(self) -> tuple[Ints, Ints]:
        """Each cell's row in the model's data, and the places of the cells that have none."""
        rows = self.model.rows(self.cells).astype(np.intp)
        return rows, np.flatnonzero(rows < 0)

    def _taken_from(self, per_listed: Floats) -> Floats:
        rows, unlisted = self._rows
        taken = per_listed[rows].astype(float, copy=False)
        taken[unlisted] = 0.0
        return taken

    def _from_values(self, values: Floats, factor: float) -> Appraisal:
        """A block of positive value is ore; turned away by a full process, it is mere waste."""
        pays = (values > 0) & (self.tonnes > 0)
        if factor != 1:
            values = np.where(values > 0, values * factor, values)
        margins = np.divide(values, self.tonnes, out=np.zeros_like(values), where=pays)
        if self._mining_cost:
            margins[pays] += self._mining_cost
        return Appraisal(values, margins[None], {})
