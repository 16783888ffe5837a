"""What a tonne of ore carries through the plant beside its margins, and how stock mixes it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.planning.economics.block_costs import recoveries_by_rock
from mineplan_gui.planning.economics.block_values import Appraisal, ValuedBlocks
from mineplan_gui.planning.economics.margins import (
    PerBlock,
    Recoveries,
    penalties,
    process_margins,
)


class Trait(NamedTuple):
    """An amount in a tonne of feed. `number` is a process's; for a grade in rock, a rock type's."""

    kind: Literal["grade", "grade in rock", "metal", "cost", "penalties"]
    element: str = ""
    number: int = 0


class Traits:
    """Some blocks' traits in one realization. A parcel has its margins, and then these `values`.

    The blended grades come first, as the plant's limits expect. The rest are there only if they
    are wanted `for_accounts`, or to value stock whose margins are not linear in its grades.
    """

    def __init__(
        self,
        blocks: ValuedBlocks,
        realization: int | None,
        appraisal: Appraisal,
        blended: Sequence[str],
        *,
        for_accounts: bool,
    ) -> None:
        self._blocks, self._economics = blocks, blocks.economics
        self.realization, self.appraisal = realization, appraisal
        self.must_remix = self._economics.mixing_matters
        is_full = for_accounts or self.must_remix
        names = dict.fromkeys([*blended, *(blocks.model.grades if is_full else ())])
        grades = {name: blocks.feed_grades(name, realization) for name in names}
        found: dict[Trait, PerBlock] = {Trait("grade", name): g for name, g in grades.items()}
        if is_full and grades:
            found |= self._outputs(grades, self.appraisal.recoveries)
            for process, cost in enumerate(blocks.costs.process_costs):
                found[Trait("cost", number=process)] = cost
        for number in range(1, len(self._economics.rocks) + 1) if self.must_remix else ():
            for name in self._economics.elements:
                is_own = blocks.costs.types == number
                found[Trait("grade in rock", name, number)] = grades[name] * is_own
        self.values = [np.broadcast_to(each, len(blocks.cells)) for each in found.values()]
        self._rows = {trait: row for row, trait in enumerate(found, blocks.process_count)}

    def rows_of_grades(self) -> list[int]:
        """For each element of the model."""
        return [self._rows[Trait("grade", name)] for name in self._blocks.model.grades]

    def total(self, trait: Trait, traits: Floats, fed: Floats) -> float:
        """Of one of the processes' own traits, in all that is `fed` [process, parcel] to them."""
        rows = [self._rows.get(trait._replace(number=process)) for process in range(len(fed))]
        return sum(float(traits[row] @ own) for row, own in zip(rows, fed, strict=True) if row)

    def remix(self, stock: Floats, moving: Collection[str] | None) -> None:
        """Value the `stock` [path, stockpile, (*sums of traits, tonnes)] at its mean grades.

        Each rock type in it keeps its own recovery, at that grade. Where some prices are `moving`,
        the last traits are the margins without those elements, and then what they add.
        """
        economics, tonnes = self._economics, stock[..., -1]
        divisor = np.maximum(tonnes, 1e-300)
        means = {trait: stock[..., row] / divisor for trait, row in self._rows.items()}
        grades = {name: means[Trait("grade", name)] for name in self._blocks.model.grades}
        recoveries = []
        for by_element in recoveries_by_rock(economics):
            shares = {}
            for name, (usual, *others) in by_element.items():
                grade = grades[name]
                shares[name] = in_usual = usual.at(grade)
                for number, own in enumerate(others, 1):
                    part = means[Trait("grade in rock", name, number)] / np.maximum(grade, 1e-300)
                    shares[name] = shares[name] + part * (own.at(grade) - in_usual)
            recoveries.append(shares)
        costs = [means[Trait("cost", number=process)] for process in range(len(recoveries))]
        margins = process_margins(economics, grades, recoveries, costs)
        found = dict(enumerate(margins))
        found |= {self._rows[trait]: each for trait, each in self._outputs(grades, recoveries)}
        if moving is not None:
            unpriced = process_margins(economics, grades, recoveries, costs, 0.0, moving)
            found |= enumerate([*unpriced, *(margins - unpriced)], len(costs) + len(self._rows))
        for row, mean in found.items():
            stock[..., row] = mean * tonnes

    def _outputs(
        self, grades: Mapping[str, Floats], recoveries: Sequence[Recoveries]
    ) -> Iterator[tuple[Trait, Floats]]:
        """What each process makes of feed of these grades."""
        for process, shares in enumerate(recoveries):
            for name, share in shares.items():
                per_grade = share * self._economics.elements[name].metal_per_tonne
                yield Trait("metal", name, process), per_grade * grades[name]
            if self._economics.penalties:
                charged = np.asarray(penalties(self._economics, grades, shares))
                yield Trait("penalties", number=process), charged
