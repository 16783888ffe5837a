"""Whether to trust a simulation, in a few plain sentences."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import combinations

import numpy as np

from mineplan_gui.figures.drillholes import measures
from mineplan_gui.figures.drillholes.selection import GradeUnits, Selection, selections
from mineplan_gui.figures.tables.table import grade_heading
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.phrases import listed

CAVEAT = (
    "These checks show only that the realizations agree with the holes. They do not replace a "
    "resource geologist's model, and are no basis for reporting a resource."
)
# In each pair, a figure beyond the first calls for care, and one beyond the second fails.
_MEAN_GAP = (0.05, 0.15)  # beyond the declustered mean's own standard error
_ESTIMATE_GAP = (0.10, 0.20)
_HELD_GAP = (0.07, 0.15)  # from 80 %, beyond the share's own standard error
_VARIOGRAM_GAP = (0.20, 0.35)  # of the sill; noise alone gives up to 0.15 with 40 holes
_SWATH_GAP = (0.15, np.inf)
_CORRELATION_GAP = (0.20, 0.50)
_FEWEST_HOLES = (20, 5)
_FEWEST_REALIZATIONS = 10
_FEWEST_HELD_OUT = 30
_MOST_MEAN_ERROR = 0.10
_METAL_THAT_COUNTS = 0.10  # a domain with a smaller share has no say of its own
_MOST_NAMED = 4


class Level(IntEnum):
    """How far a simulation can be trusted. The higher, the worse."""

    SOUND = 0
    CARE = 1
    UNRELIABLE = 2

    @property
    def words(self) -> str:
        return ("sound", "use with care", "do not rely on it")[self]


@dataclass(frozen=True)
class Judgement:
    """What one check found, with its figure, and what to do if that is not sound."""

    topic: str
    level: Level
    finding: str
    remedy: str = ""

    @property
    def sentence(self) -> str:
        return f"{self.finding} {self.remedy}" if self.level else self.finding


@dataclass(frozen=True)
class Verdict:
    """The judgements of a simulation, one for each check. It is as good as the worst."""

    judgements: Sequence[Judgement]

    @property
    def level(self) -> Level:
        return max(each.level for each in self.judgements)

    @property
    def headline(self) -> str:
        topics = listed(each.topic.lower() for each in self.judgements if each.level == self.level)
        reason = ("It passes every check.", f"In doubt: {topics}.", f"Failed: {topics}.")
        return f"Verdict on the simulation: {self.level.words}. {reason[self.level]}"

    @property
    def sentences(self) -> list[str]:
        return [self.headline, *(each.sentence for each in self.judgements), CAVEAT]


def verdict(model: BlockModel, units: GradeUnits | None = None) -> Verdict:
    """Of a model that was simulated from drillholes."""
    every = selections(model, units)
    wholes = {each.element: each for each in every if not each.domain}
    metal = {each: each.mean * len(each.rows) for each in every}
    judged = [
        each for each in every if metal[each] >= _METAL_THAT_COUNTS * metal[wholes[each.element]]
    ]
    checks = judge_mean, judge_estimate, judge_held_out, judge_variograms, judge_swaths
    found = [_worst(check, judged) for check in checks]
    found += [_judge_correlation(list(wholes.values())), _judge_amounts(model, wholes.values())]
    return Verdict([each for each in found if each])


def _worst(
    check: Callable[[Selection], Judgement | None], judged: list[Selection]
) -> Judgement | None:
    """The first of the worst. One domain alone calls for care, and condemns nothing."""
    found = {
        chosen: replace(each, level=min(each.level, Level.CARE)) if chosen.domain else each
        for chosen in judged
        if (each := check(chosen))
    }
    if not found:
        return None
    named = max(found, key=lambda chosen: (found[chosen].level, not chosen.domain))
    worst, others = found[named], [chosen for chosen in found if chosen is not named]
    said = "Also in doubt" if worst.level else "Also passed"
    names = [c.name for c in others if (found[c].level if worst.level else not c.domain)]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
    return replace(worst, finding=worst.finding + f" {said}: {listed(names)}." * bool(names))


def _level(gap: float, limits: tuple[float, float]) -> Level:
    return Level(sum(gap > limit for limit in limits))


def _against(excess: float) -> str:
    """
    >>> _against(-0.034), _against(0.004)
    ('3 % below', 'within 1 % of')
    """
    if abs(excess) < 0.01:
        return "within 1 % of"
    return f"{100 * abs(excess):,.0f} % {'above' if excess > 0 else 'below'}"


def _grade(chosen: Selection, grade: float) -> str:
    return grade_heading(chosen.element, chosen.unit, chosen.mean)[1].with_name(grade)


def judge_mean(chosen: Selection) -> Judgement:
    """Neither declustering nor kriging is the truth, so a mean anywhere between them is right."""
    mean, error = measures.mean_and_error(chosen.assays, chosen.weights, chosen.composites.hole)
    gaps = [measures.excess(chosen.mean, mean)]
    finding = (
        f"The realizations of {chosen.name} average {_grade(chosen, chosen.mean)}: "
        f"{_against(gaps[0])} the declustered composites ({_grade(chosen, mean)})"
    )
    if chosen.kriging:
        gaps.append(measures.excess_over(chosen, chosen.kriging))
        finding += f", and {_against(gaps[1])} an ordinary kriging of them"
    gap = max(min(gaps), -max(gaps), 0.0)
    level = _level(gap - min(error / (mean or 1.0), _MOST_MEAN_ERROR), _MEAN_GAP)
    if not level and abs(gaps[0]) > _MEAN_GAP[0]:
        finding += ". The declustered mean is itself too uncertain for that gap to count"
    remedy = (
        "Cap the highest grades, part rich rock from poor by domains, or keep nearer the holes."
    )
    return Judgement("Mean grade", level, f"{finding}.", remedy)


def judge_estimate(chosen: Selection) -> Judgement | None:
    if (estimate := chosen.own_estimate) is None:
        return None
    gap = measures.excess_over(chosen, estimate)
    return Judgement(
        "Match to your estimate",
        _level(abs(gap), _ESTIMATE_GAP),
        f"In the {len(estimate.rows):,} blocks that both cover, the realizations of {chosen.name} "
        f"are {_against(gap)} your estimate ({_grade(chosen, float(estimate.grades.mean()))}).",
        "One of the two is off: check that they have the same holes, units, caps and domains.",
    )


def judge_held_out(chosen: Selection) -> Judgement | None:
    ranks, rows = measures.held_out_ranks(chosen)
    if len(ranks) < _FEWEST_HELD_OUT:
        finding = f"Composites of {chosen.name} that other holes could predict: {len(ranks)}."
        remedy = "That is too few to test the range of grades."
        return None if chosen.domain else Judgement("Held-out holes", Level.CARE, finding, remedy)
    holes = chosen.record.composites.hole[rows]
    held, error = measures.mean_and_error(measures.is_inside(ranks), np.ones(len(ranks)), holes)
    level = _level(abs(held - 0.8) - max(error, 0.4 / len(ranks) ** 0.5), _HELD_GAP)
    finding = (
        f"In holes that were held out and predicted from the others, {100 * held:.0f} % of "
        f"{len(ranks):,} grades of {chosen.name} fell between P10 and P90; 80 % is right"
    )
    is_chance = not level and abs(held - 0.8) > _HELD_GAP[0]
    finding += ", but that gap may be chance" if is_chance else ", and 73 to 87 % is fine"
    remedy = "The risk is understated. Try a larger nugget or shorter ranges in the variogram."
    if held > 0.8:
        remedy = "The risk is overstated. Try a smaller nugget or longer ranges in the variogram."
    return Judgement("Held-out holes", level, f"{finding}.", remedy)


def judge_variograms(chosen: Selection) -> Judgement | None:
    """Over all its domains, each counts by its blocks."""
    blocks = {each.domain: each.blocks for each in chosen.record.populations}
    found = [
        (model, measures.blocks_misfit(factor) or 0.0, blocks[factor.domain])
        for factor in chosen.factors
        if (model := measures.model_misfit(factor)) is not None
    ]
    if not found:
        return None
    gaps = np.array(found)
    model, simulated = np.average(gaps[:, :2], axis=0, weights=gaps[:, 2]).tolist()
    remedy = "The ore may be too patchy, or too continuous. Try domains, or edit the variogram."
    if not chosen.factors[0].is_fitted:
        remedy = "The model was not fitted to these holes. Have it fitted, or edit it."
    return Judgement(
        "Variograms",
        _level(max(model, simulated), _VARIOGRAM_GAP),
        f"With short distances counting most, the variogram model of {chosen.name} strays from the "
        f"holes by {100 * model:.0f} % of the sill, and the realizations from both by "
        f"{100 * simulated:.0f} %; up to {100 * _VARIOGRAM_GAP[0]:.0f} % is fine.",
        remedy,
    )


def judge_swaths(chosen: Selection) -> Judgement | None:
    if not (swaths := measures.swaths(chosen)):
        return None
    worst = max(swaths, key=lambda swath: swath.misfit)
    return Judgement(
        "Trends",
        _level(worst.misfit, _SWATH_GAP),
        f"Slice by slice, the realizations of {chosen.name} stray from the holes' trend by "
        f"{100 * worst.misfit:.0f} % along {'xyz'[worst.axis]}, the worst axis; up to "
        f"{100 * _SWATH_GAP[0]:.0f} % is fine.",
        "Part rich rock from poor by domains, or keep nearer the holes.",
    )


def _judge_correlation(elements: list[Selection]) -> Judgement | None:
    """Of the pair that is kept worst."""
    found = {
        f"{one.name} and {other.name}": both
        for one, other in combinations(elements, 2)
        if (both := measures.correlations(one, other))
    }
    if not found:
        return None
    several = len(found) > 1
    pair, (holes, blocks) = max(found.items(), key=lambda each: abs(each[1][0] - each[1][1]))
    return Judgement(
        "Correlation",
        _level(abs(holes - blocks), _CORRELATION_GAP),
        f"{pair} have a rank correlation of {round(blocks, 2) + 0:.2f} in the blocks and "
        f"{round(holes, 2) + 0:.2f} in the composites{'; no pair differs more' * several}.",
        "Be wary of blends and penalties that depend on both, and try domains.",
    )


def _judge_amounts(model: BlockModel, elements: Iterable[Selection]) -> Judgement:
    counts = {each.name: len(np.unique(each.composites.hole)) for each in elements}
    holes, realizations = min(counts.values(), default=0), model.realizations
    level = Level(sum(holes < fewest for fewest in _FEWEST_HOLES))
    remedies = [f"Under {_FEWEST_HOLES[0]} holes say little of a deposit."] * bool(level)
    if realizations < _FEWEST_REALIZATIONS:
        level = max(level, Level.CARE)
        remedies.append("Simulate 20 or more, for a P10 and a P90 that mean something.")
    finding = (
        f"{realizations:,} realization{'s rest' if realizations > 1 else ' rests'} on "
        f"{holes:,} hole{'s' * (holes != 1)}"
    )
    if len(set(counts.values())) > 1:
        finding += f" for {min(counts, key=counts.__getitem__)}, which has fewest"
    return Judgement("Amount of data", level, f"{finding}.", " ".join(remedies))
