"""What a search for one design's phases aims at: its own plan's NPV, within the study's limits."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.economics.block_values import ValuedBlocks, believed_realizations
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.score import (
    CUT_OFFS,
    FIRST_ORE,
    LEAST_ROCK,
    MOST_ORE,
    MOST_ROCK,
    ScoreTerms,
    Sums,
)
from mineplan_gui.planning.phases.shell_grouping import TINY_SHARE
from mineplan_gui.planning.phases.steering import Steering
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar
from mineplan_gui.planning.schedule.plant import OreRules
from mineplan_gui.progress import Progress

LEEWAY = 0.2  # how far a search may take a phase from its target tonnage
_STEERED_LEEWAY, _STEERING_CHARGE = 0.5, 7.0  # the charge is in mean worths of a tonne
_USUAL_PERIODS, _USUAL_RATE = 10, 0.1
_POOREST = (0.1, 0.2, 0.3, 0.4, 0.5, 0.62, 0.78)  # the ore below each cut-off; the last has all
_SAMPLED_REALIZATIONS = 3
_LEAST_SCALE, _LEAST_FREE_SCALE = 0.9, 0.1  # or else the cure for a narrow pit would be no pit


class _Ore(NamedTuple):
    """Blocks in one realization, at the cut-offs by hand. All but `values` are [process, block].

    `gains` is what a tonne earns at a process beyond what it would at one that is never full.
    """

    values: Floats
    feed: Floats
    gains: Floats


@dataclass(frozen=True, eq=False)
class Aim:
    """The terms on which one design's phases are judged. `pit` is the largest that it may have."""

    name: DesignName
    pit: PitBlocks
    count: int
    progress: Progress

    @property
    def is_by_hand(self) -> bool:
        return self.name == "conventional" and self.pit.mine.study.phases.shells is not None

    @property
    def is_sized(self) -> bool:
        study = self.pit.mine.study
        return study.phases.sizing == "npv" and not self.is_by_hand and bool(Calendar.of(study))

    @property
    def is_wall_free(self) -> bool:
        study = self.pit.mine.study
        is_asked = study.phases.final_pit == "npv" and not study.phases.pit_by_hand(self.name)
        return is_asked and not study.phases.is_steered and bool(Calendar.of(study))

    @cached_property
    def calendar(self) -> Calendar:
        """With no capacity or no discount rate, usual ones still bring the best rock forward."""
        study = self.pit.mine.study
        if not study.economics.discount_rate and not (self.is_sized and study.economics.fixed_cost):
            economics = study.economics.model_copy(update={"discount_rate": _USUAL_RATE})
            study = study.model_copy(update={"economics": economics})
        capacity = {"mining_capacity": float(self.pit.tonnes.sum()) / _USUAL_PERIODS or 1.0}
        usual = study.model_copy(update={"schedule": study.schedule.model_copy(update=capacity)})
        calendar = Calendar.of(study) or Calendar.of(usual)
        assert calendar is not None
        return calendar

    @cached_property
    def steering(self) -> Steering | None:
        return None if self.is_by_hand else Steering.of(self.pit)

    def rate(self, blocks: PitBlocks, labels: Ints) -> float:
        """What a tonne of the pit is worth, roughly; a pit that barely pays goes by its waste."""
        gross = blocks.estimate_npv(self.calendar.without_overheads(), labels, self.count)
        mined = labels <= self.count
        losses = -float(np.minimum(blocks.values[mined], 0.0).sum())
        return (max(losses, gross) or 1.0) / (float(blocks.tonnes[mined].sum()) or 1.0)

    def amounts(self, blocks: PitBlocks) -> Floats:
        """[cell, amount], as `ScoreTerms` lays them out."""
        columns = np.column_stack([blocks.values, blocks.loads])
        if self.calendar.cut_offs or self._cut_offs:
            columns = self._with_cut_offs(blocks, columns)
        return (
            np.column_stack([columns, self.steering.ranked_tonnes(blocks)])
            if self.steering
            else columns
        )

    def terms(self, rock: Floats, rate: float, may_shrink: bool = False) -> ScoreTerms:
        """For a search that begins with phases of these tonnes."""
        calendar, phases = self.calendar, self.pit.mine.study.phases
        sizes, pit_tonnes = np.full((self.count, 3), np.inf), float(rock.sum())
        if self.is_by_hand:
            sizes[:, :MOST_ORE] = rock[:, None] * (1 - LEEWAY, 1 + LEEWAY)
        elif phases.has_limits:
            pit_tonnes = 0.0
            sizes[:, LEAST_ROCK] = np.minimum(TINY_SHARE * rock.mean(), rock)
            sizes[:, MOST_ROCK:] = [phases.limits(index) for index in range(self.count)]
        elif self.is_sized and self.steering:  # or the first phase would be a token
            sizes[:, :MOST_ORE] = rock.mean() * np.array([1 - _STEERED_LEEWAY, 1 + _STEERED_LEEWAY])
        elif self.is_sized:
            sizes[:, LEAST_ROCK] = TINY_SHARE * rock.mean()
        else:
            sizes[:, :MOST_ORE] = rock.mean() * np.array([1 - LEEWAY, 1 + LEEWAY])
        places, end = self._places
        piles = calendar.stockpiles if self._cut_offs else ()
        return ScoreTerms(
            calendar.capacities,
            calendar.discounts,
            calendar.overheads,
            sizes,
            pit_tonnes,
            _LEAST_FREE_SCALE if may_shrink else _LEAST_SCALE,
            places,
            end if self.steering else 0,
            _STEERING_CHARGE * rate,
            float(sum(pile.capacity or np.inf for pile in piles)),
            float(np.mean([pile.rehandling_cost for pile in piles] or 0.0)),
            np.zeros(1 + MOST_PERIODS),
        )

    def sums(self) -> Sums:
        places, end = self._places
        return Sums(
            np.zeros(end + bool(self.steering)),
            np.zeros((len(places), 2)),
            *np.zeros((2, 1 + MOST_PERIODS)),
        )

    @cached_property
    def _places(self) -> tuple[Ints, int]:
        """Where each process's low grades begin among the amounts, and where the last ends."""
        places = np.zeros(self.calendar.min_feeds.shape[1], np.int64)
        first = FIRST_ORE + len(places)
        places[list(self._cut_offs)] = first + 2 * CUT_OFFS * np.arange(len(self._cut_offs))
        return places, first + 2 * CUT_OFFS * len(self._cut_offs)

    @cached_property
    def _cut_offs(self) -> dict[int, Floats]:
        """Of each process that may turn ore away: gains that part its ore."""
        mine = self.pit.mine
        if mine.study.schedule.cut_off != "optimised":
            return {}
        blocks = mine.orebody.blocks(self.pit.cells)
        sample = believed_realizations(mine.model, self.name)[:_SAMPLED_REALIZATIONS]
        ores = [self._ore(blocks.part(blocks.has_data), each) for each in sample]
        gains = {
            process: np.concatenate([ore.gains[process, ore.feed[process] > 0] for ore in ores])
            for process in np.flatnonzero(~self._is_unlimited).tolist()
        }
        return {
            process: np.append(np.quantile(own, _POOREST), np.inf)
            for process, own in gains.items()
            if len(own)
        }

    @cached_property
    def _is_unlimited(self) -> Mask:
        return np.isinf(self.calendar.capacities[-1, 1:])

    @cached_property
    def _rules(self) -> tuple[OreRules, int]:
        """With the set of cut-offs by hand that holds for most of the pit's discounted life."""
        rules, calendar = OreRules(self.calendar), self.calendar
        ends = calendar.capacities.cumsum(axis=0) < self.pit.loads.sum(axis=0)
        life = min(int(ends.sum(axis=0).max()) + 1, MOST_PERIODS)
        weights = np.bincount(rules.stage_of_period[:life], calendar.discounts[:life])
        return rules, int(weights.argmax())

    def _ore(self, blocks: ValuedBlocks, realization: int | None) -> _Ore:
        self.progress.check()
        appraisal, (rules, stage) = blocks.appraise(realization), self._rules
        grades = {name: blocks.grades(name, realization) for name in rules.sorted_on}
        margins = appraisal.margins * rules.allowed(stage, grades, len(blocks.cells))
        feed = appraisal._replace(margins=margins).ore(blocks.tonnes)
        values = (feed * margins).sum(axis=0) - appraisal.mining_costs(blocks.tonnes)
        return _Ore(values, feed, margins - margins[self._is_unlimited].max(axis=0, initial=0.0))

    def _with_cut_offs(self, blocks: PitBlocks, plain: Floats) -> Floats:
        valued, (places, end) = blocks.mine.orebody.blocks(blocks.cells), self._places
        listed, believed = valued.has_data, believed_realizations(blocks.mine.model, self.name)
        valued, sums = valued.part(listed), np.zeros((end, np.count_nonzero(listed)))
        for realization in believed:
            values, feed, gains = self._ore(valued, realization)
            sums[: FIRST_ORE + len(feed)] += np.vstack([values, valued.tonnes, feed])
            for process, cut_offs in self._cut_offs.items():
                poor = (gains[process] <= cut_offs[:, None]) * feed[process]
                own = sums[places[process] :][: 2 * CUT_OFFS]
                own[::2] += poor
                own[1::2] += poor * gains[process]
        amounts = np.pad(plain, ((0, 0), (0, end - plain.shape[1])))
        amounts[listed] = sums.T / len(believed)
        return amounts
