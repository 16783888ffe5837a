"""What blocks are worth, in the e-type model and in each realization."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_costs import BlockCosts, never_ore, rock_types_of
from mineplan_gui.planning.economics.margins import Recoveries, process_margins
from mineplan_gui.progress import Progress
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.processes import FEED_SETTINGS

ETYPE = None  # in place of a realization's number: the model of mean grades
# All realizations of so many blocks are valued before the next, while their sums are in the cache.
_BLOCKS_AT_ONCE = 30_000


class Appraisal(NamedTuple):
    """Some blocks in one realization. `margins` is [process, block], in $ per tonne of feed.

    Ore loses and gains rock on its way: a tonne in the ground makes `feed_per_tonne` of feed,
    which has these `grades` of the elements that are sold. `recoveries` are each process's.
    """

    values: Floats
    margins: Floats
    grades: dict[str, Floats]
    feed_per_tonne: float = 1.0
    recoveries: Sequence[Recoveries] = ()

    def ore(self, tonnes: Floats) -> Floats:
        """[process, block]: the feed that goes to each process when none is full."""
        chosen = self.margins > 0
        if len(self.margins) > 1:
            chosen &= self.margins.argmax(axis=0) == np.arange(len(self.margins))[:, None]
        return chosen * (tonnes if self.feed_per_tonne == 1 else tonnes * self.feed_per_tonne)

    def mining_costs(self, tonnes: Floats) -> Floats:
        """What each block costs if it is dumped."""
        best = self.margins[0] if len(self.margins) == 1 else self.margins.max(axis=0)
        return np.asarray(np.maximum(best, 0.0) * self.feed_per_tonne * tonnes - self.values)


class Forecast(NamedTuple):
    """What a planner takes blocks to hold: value per block, and ore tonnes [process, block]."""

    values: Floats
    ore: Floats


def value_settings(economics: Economics) -> dict[str, Any]:
    """All of the economics that the pits' block values depend on."""
    unused = (
        *("discount_rate", "initial_capital", "fixed_cost", "sustaining_capital", "closure_cost"),
        *("tax", "stockpiles", "currency", "class_column"),
    )
    of_schedule: Any = {"processes": {"__all__": {"capacity", *FEED_SETTINGS}}}
    data = economics.model_dump(exclude=dict.fromkeys(unused, True) | of_schedule)
    return data | {"order": list(economics.processes)}


def believed_realizations(model: BlockModel, name: DesignName) -> Sequence[int | None]:
    """Those that a design's own planner goes by."""
    return range(model.realizations) if name == "stochastic" else [ETYPE]


def outcome_chances(model: BlockModel, economics: Economics) -> Floats:
    """An outcome is a realization under a price scenario; they run scenario after scenario."""
    chances = np.array([scenario.chance for scenario in economics.price_scenarios])
    return np.repeat(chances / model.realizations, model.realizations)


class EconomicModel:
    """A block model under one set of economics. It keeps what all steps of a study ask of it."""

    def __init__(self, model: BlockModel, economics: Economics) -> None:
        self.model, self.economics = model, economics
        self.listed_means: Forecast | None = None

    @cached_property
    def rock_types(self) -> Ints | None:
        return rock_types_of(self.model, self.economics)

    @cached_property
    def never_ore(self) -> Mask | None:
        return never_ore(self.model, self.economics)

    def blocks(self, cells: Ints) -> ValuedBlocks:
        return ValuedBlocks(self, cells)

    def listed_blocks(self) -> ValuedBlocks:
        return self.blocks(self.model.listed)

    def under(self, economics: Economics) -> EconomicModel:
        """The same model under other economics, with whatever still holds."""
        other, own = EconomicModel(self.model, economics), self.economics
        if (own.rock_column, *own.rocks) == (economics.rock_column, *economics.rocks):
            other.rock_types = self.rock_types
        if own.as_waste == economics.as_waste:
            other.never_ore = self.never_ore
        if value_settings(own) == value_settings(economics):
            other.listed_means = self.listed_means
        return other


@dataclass(frozen=True, eq=False)
class ValuedBlocks:
    """Some cells of an economic model. Air and barren rock may be among them."""

    orebody: EconomicModel
    cells: Ints

    @property
    def model(self) -> BlockModel:
        return self.orebody.model

    @property
    def economics(self) -> Economics:
        return self.orebody.economics

    @cached_property
    def tonnes(self) -> Floats:
        return self.model.tonnes[self.cells]

    @cached_property
    def costs(self) -> BlockCosts:
        return BlockCosts(
            self.model, self.economics, self.cells, self._rows, self.orebody.rock_types
        )

    @property
    def process_count(self) -> int:
        """A model of values always has one process."""
        return max(len(self.economics.processes), 1)

    @cached_property
    def waste_values(self) -> Floats:
        """What the blocks would be worth if they were barren."""
        return -self.costs.mining_cost * self.tonnes

    @property
    def has_data(self) -> Mask:
        return self._rows >= 0

    @cached_property
    def never_ore(self) -> Ints:
        """The places of those that the study keeps out of the ore."""
        if (marked := self.orebody.never_ore) is None:
            return np.zeros(0, np.intp)
        return np.flatnonzero(marked[self._rows] & self.has_data)

    def part(self, places: Ints | Mask | slice) -> ValuedBlocks:
        return self.orebody.blocks(self.cells[places])

    def for_design(self, values: Floats) -> Floats:
        """The blocks' values as the pit's design counts them: discounted by bench, if at all."""
        return values * self.costs.bench_weights if self.economics.bench_discount else values

    def appraisals(self, progress: Progress) -> Iterator[Appraisal]:
        """The e-type model, then each realization."""
        for realization in (ETYPE, *range(self.model.realizations)):
            progress.check()
            yield self.appraise(realization)

    def appraise(
        self, realization: int | None, factor: float = 1.0, elements: Collection[str] = ()
    ) -> Appraisal:
        """`factor` scales the prices of these elements, or else of all."""
        if self.model.values is not None:
            return self._from_values(self.given_values(realization), factor)
        economics, costs = self.economics, self.costs
        named = {**economics.elements, **economics.penalties}
        grades = {name: self.feed_grades(name, realization) for name in named}
        recoveries = costs.recoveries(grades)
        margins = process_margins(
            economics, grades, recoveries, costs.process_costs, factor, elements
        )
        margins[:, self.never_ore] = 0.0
        values = np.maximum(margins[0] if len(margins) == 1 else margins.max(axis=0), 0.0)
        if economics.feed_per_tonne != 1:
            values *= economics.feed_per_tonne
        values -= costs.mining_cost
        values *= self.tonnes
        sold = {name: grades[name] for name in economics.elements}
        return Appraisal(values, margins, sold, economics.feed_per_tonne, recoveries)

    def smelter_returns(self, realization: int | None) -> tuple[Floats, Floats]:
        """Each block's NSR at the process that pays best for it, and the cut-off in it.

        Both are in $/t of feed. The NSR is net of selling costs, penalties and royalty, so the
        cut-off is the process's cost. A block that is never ore returns nothing.
        """
        margins, count = self.appraise(realization).margins, len(self.cells)
        costs = np.array([np.broadcast_to(each, count) for each in self.costs.process_costs])
        margins[:, self.never_ore] = -costs[:, self.never_ore]
        best = margins.argmax(axis=0), np.arange(count)
        return margins[best] + costs[best], costs[best]

    def expectation(self, progress: Progress) -> Forecast:
        """The means over the realizations."""
        if (means := self.orebody.listed_means) is None:
            if len(self.cells) < min(_BLOCKS_AT_ONCE, len(self.model.listed)) / 10:
                return self._average(progress)
            means = self.orebody.listed_means = self.orebody.listed_blocks()._average(progress)
        values, ore = means.values[self._rows], means.ore[:, self._rows]
        if len(barren := self._unlisted):
            values[barren], ore[:, barren] = self.waste_values[barren], 0.0
        return Forecast(values, ore)

    def forecast(self, name: DesignName, progress: Progress) -> Forecast:
        """A design's own planner's: the means of the realizations, or the e-type model."""
        if name == "stochastic":
            return self.expectation(progress)
        etype = self.appraise(ETYPE)
        return Forecast(etype.values, etype.ore(self.tonnes))

    def expected_values(self, progress: Progress) -> Floats:
        if self.model.values is not None:
            return self.given_values(ETYPE)
        return self.expectation(progress).values

    def weighted_values(self, progress: Progress) -> Floats:
        """Expected over the price scenarios too. All else here is at the study's own prices."""
        if not self.economics.price_factors:
            return self.expected_values(progress)
        values, places = self.waste_values.copy(), self.has_data
        values[places] = sum(
            chance
            * self.orebody.under(economics).blocks(self.cells[places])._average(progress).values
            for chance, economics in self.economics.price_scenarios
        )
        return values

    def outcomes(self, progress: Progress) -> Floats:
        """Values as [outcome, block], in the order of `outcome_chances`."""
        values = []
        for scenario in self.economics.price_scenarios:
            blocks = self.orebody.under(scenario.economics).blocks(self.cells)
            for realization in range(self.model.realizations):
                progress.check()
                values.append(blocks.appraise(realization).values)
        return np.array(values)

    def with_barren(self, per_listed: Floats) -> Floats:
        """These cells' values, given those of all the model's listed blocks."""
        return np.where(self.has_data, self._taken_from(per_listed), self.waste_values)

    def grades(self, element: str, realization: int | None) -> Floats:
        """In the ground."""
        if realization is None:
            return self._taken_from(self.model.etype_grades[element])
        return self._taken_from(self.model.grades[element][realization])

    def feed_grades(self, element: str, realization: int | None) -> Floats:
        grades, dilution = self.grades(element, realization), self.economics.dilution
        return grades / (1 + dilution) if dilution else grades

    def given_values(self, realization: int | None) -> Floats:
        """For a model of values."""
        values, means = self.model.values, self.model.mean_values
        assert values is not None
        assert means is not None
        given = self._taken_from(means if realization is None else values[realization])
        if len(barren := self._unlisted):
            given[barren] += self.waste_values[barren]
        if len(kept_out := self.never_ore):
            # A value below minus the mining cost shows that the block costs more than the usual.
            lowest = values[:, self._rows[kept_out]].min(axis=0)
            given[kept_out] = np.minimum(lowest, self.waste_values[kept_out])
        return given

    def metal(self, appraisal: Appraisal, ore: Floats) -> dict[str, Floats]:
        """What `ore` [process, block] yields of each element, in its price's unit."""
        recovered = {}
        for name, element in self.economics.elements.items():
            first, *others = (
                shares.get(name, 0.0) * element.metal_per_tonne * tonnes
                for shares, tonnes in zip(appraisal.recoveries, ore, strict=True)
            )
            recovered[name] = sum(others, first) * appraisal.grades[name]
        return recovered

    @cached_property
    def _rows(self) -> Ints:
        """Each cell's row in the model's data, or -1."""
        return self.model.rows(self.cells).astype(np.intp)

    @cached_property
    def _unlisted(self) -> Ints:
        return np.flatnonzero(self._rows < 0)

    def _taken_from(self, per_listed: Floats) -> Floats:
        taken = per_listed.take(self._rows).astype(float, copy=False)
        taken[self._unlisted] = 0.0
        return taken

    def _average(self, progress: Progress) -> Forecast:
        count = self.model.realizations
        values, ore = np.zeros(len(self.cells)), np.zeros((self.process_count, len(self.cells)))
        if self.model.values is not None and self.cells is self.model.listed:
            times = np.zeros(len(self.cells), np.uint16)
            for given in self.model.values:
                progress.check()
                times += given > 0
            times[self.never_ore] = 0
            return Forecast(self.given_values(ETYPE), (self.tonnes * times / count)[None])
        for start in range(0, len(self.cells), _BLOCKS_AT_ONCE):
            part = self.part(some := slice(start, start + _BLOCKS_AT_ONCE))
            for realization in range(count):
                progress.check()
                appraisal = part.appraise(realization)
                values[some] += appraisal.values
                ore[:, some] += appraisal.ore(part.tonnes)
        return Forecast(values / count, ore / count)

    def _from_values(self, values: Floats, factor: float) -> Appraisal:
        """A block of positive value is ore; turned away by a full process, it is mere waste."""
        pays = (values > 0) & self._has_weight
        if factor != 1:
            values = np.where(values > 0, values * factor, values)
        margins = (values / self._divisors + (self.economics.mining_cost or 0.0)) * pays
        return Appraisal(values, margins[None], {})

    @cached_property
    def _has_weight(self) -> Mask:
        return self.tonnes > 0

    @cached_property
    def _divisors(self) -> Floats:
        return np.where(self._has_weight, self.tonnes, 1.0)
