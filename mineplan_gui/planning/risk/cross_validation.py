"""Whether the stochastic design's gain holds on realizations that it was not made for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.workers import Workers
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.economics.block_values import EconomicModel
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.result import Analysis, Result
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.schedule.cash_flow import value_in_realizations
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

FIGURES = ("value", "npv")
ENOUGH_REALIZATIONS = 10
CONFIDENCE = 0.95
_SEED = 2012
_HALVINGS = (8, 4, 2)  # the smaller training sets are these fractions of the full one
_MOST_FOLDS_FOR_SMALLER = 5
Verdict = Literal["same", "too few", "gain", "loss", "unclear"]
Trial = tuple[Ints, Ints]  # the realizations to design on, and those to value on
_MOST_COPIED_BYTES = 2e9


class Gain(NamedTuple):
    """What the stochastic design adds, in each realization and as a mean with its interval."""

    each: Floats
    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, outcomes: Floats, folds: int) -> Gain:
        """`outcomes` is [design, realization], each from the fold that left it out.

        The folds' designs share realizations, so the gains are not independent and the usual
        interval is too narrow. As in Nadeau and Bengio's corrected t-test, the variance of the
        mean grows by 1 + folds * (left out / designed on).
        """
        from scipy.special import stdtrit  # slow to import

        stochastic, conventional = outcomes
        each = np.where(
            np.abs(stochastic - conventional) > 1e-9 * np.abs(conventional),
            stochastic - conventional,
            0.0,
        )
        variance = each.var(ddof=1) / len(each) * (1 + folds / (folds - 1))
        reach = float(stdtrit(len(each) - 1, (1 + CONFIDENCE) / 2)) * math.sqrt(variance)
        mean = float(each.mean())
        return cls(each, mean, mean - reach, mean + reach)

    @property
    def wins(self) -> tuple[int, int]:
        """In how many realizations the stochastic design is ahead, and the conventional."""
        return int((self.each > 0).sum()), int((self.each < 0).sum())

    @property
    def verdict(self) -> Verdict:
        if not self.each.any():
            return "same"
        if len(self.each) < ENOUGH_REALIZATIONS:
            return "too few"
        return "gain" if self.low > 0 else "loss" if self.high < 0 else "unclear"


@dataclass(frozen=True, eq=False)
class CrossValidation(Analysis):
    """What each realization earns under plans that were made without it.

    `held_out` is [size, figure, design, realization], under plans made on `sizes[size]` others.
    The last size is all but its own `fold`. `in_sample` is [figure, design, realization], under
    plans made on all. Figures are those of `FIGURES`, less the NPV where there is no schedule.
    With a `problem`, the arrays are empty. One from a project of format 1 was made without the
    searches for phases and for an order.
    """

    fold: Ints
    sizes: Ints
    held_out: Floats
    in_sample: Floats
    problem: tuple[str, ...] = ()
    has_searches: bool = False

    @staticmethod
    def inputs(study: Study) -> object:
        asked = study.risk.cross_validation
        return (study.design_settings, study.risk.folds) if asked else None

    @classmethod
    def of(cls, result: Result, mine: Mine, workers: Workers, progress: Progress) -> Self:
        count = result.model.realizations
        if count == 1:
            return cls._failed("The model has one realization, so none can be left out.")
        fold, sizes, trials = deal(count, result.study.risk.folds)
        try:
            outcomes = run_trials(
                mine, result.study, [trial[1:] for trial in trials], workers, progress
            )
        except InputError as error:
            if not str(error.setting).startswith(("phases.", "schedule.", "economics.")):
                raise
            # Fewer realizations give other pits, which may not fit the phases or the capacities.
            return cls._failed(f"The pits could not be designed on fewer realizations. {error}")
        in_sample = _outcomes(result, mine, progress)
        held_out = np.empty((len(sizes), *in_sample.shape))
        for (place, _, left_out), outcome in zip(trials, outcomes, strict=True):
            held_out[place][..., left_out] = outcome
        return cls(fold, sizes, held_out, in_sample, has_searches=True)

    @classmethod
    def _failed(cls, problem: str) -> Self:
        none = np.zeros(0, np.int64)
        return cls(none, none, np.zeros(0), np.zeros(0), (problem,), has_searches=True)

    def may_be_kept(self, study: Study) -> bool:
        searches = study.phases.moves_walls or study.schedule.method != "sequential"
        return self.has_searches or not searches

    @property
    def folds(self) -> int:
        return int(self.fold.max()) + 1

    def gains(self, figure: int) -> list[Gain]:
        """For each size. The last is the finding."""
        *smaller, full = self.held_out[:, figure]
        fewer_folds = min(self.folds, _MOST_FOLDS_FOR_SMALLER)
        return [*(Gain.of(each, fewer_folds) for each in smaller), Gain.of(full, self.folds)]

    def gain_in_sample(self, figure: int) -> float:
        return Gain.of(self.in_sample[figure], self.folds).mean

    def fits(self, result: Result) -> bool:
        if self.problem:
            return True
        count = result.model.realizations
        return (
            self.fold.shape == (count,)
            and self.fold.dtype.kind in "iu"
            and 1 < self.folds <= count
            and self.in_sample.shape in [(figures, len(DESIGNS), count) for figures in (1, 2)]
            and self.sizes.ndim == 1
            and len(self.sizes) > 0
            and self.held_out.shape == (len(self.sizes), *self.in_sample.shape)
            and all(np.isfinite(each).all() for each in (self.sizes, self.held_out, self.in_sample))
        )

    def summary(self, result: Result) -> dict[str, Any]:
        if self.problem:
            return {"problem": " ".join(self.problem), **dict.fromkeys(FIGURES)}
        found = {FIGURES[n]: self._figure_summary(n) for n in range(len(self.in_sample))}
        return {"problem": None, "folds": self.folds, **dict.fromkeys(FIGURES), **found}

    def _figure_summary(self, figure: int) -> dict[str, Any]:
        gains = self.gains(figure)
        steps = [{"gain": each.mean, "low": each.low, "high": each.high} for each in gains]
        shares = [wins / len(self.fold) for wins in gains[-1].wins]
        return {
            **dict(zip(DESIGNS, self.held_out[-1, figure].mean(axis=1).tolist(), strict=True)),
            **steps[-1],
            "verdict": gains[-1].verdict,
            "gain_in_sample": self.gain_in_sample(figure),
            "wins": dict(zip(DESIGNS, shares, strict=True)),
            "settling": [
                {"designed_on": int(size), **step}
                for size, step in zip(self.sizes, steps, strict=True)
            ],
        }


def deal(count: int, folds: int) -> tuple[Ints, Ints, list[tuple[int, Ints, Ints]]]:
    """Each realization's fold; the sizes of training set, ascending; and the trials.

    A trial is a size's place, the realizations to design on, and those to value on. Each size
    values every realization once. Where folds are uneven, some of the last size have one more.
    """
    random, folds = np.random.default_rng(_SEED), min(folds, count)
    fold, full = random.permutation(count) % folds, count - math.ceil(count / folds)
    smaller = sorted({full // parts for parts in _HALVINGS} - {0, 1})
    trials: list[tuple[int, Ints, Ints]] = [
        (len(smaller), np.flatnonzero(fold != number), np.flatnonzero(fold == number))
        for number in range(folds)
    ]
    group = fold % _MOST_FOLDS_FOR_SMALLER
    for number in range(int(group.max()) + 1):
        others, left_out = np.flatnonzero(group != number), np.flatnonzero(group == number)
        order = random.permutation(others)
        trials += [(place, np.sort(order[:size]), left_out) for place, size in enumerate(smaller)]
    return fold, np.array([*smaller, full]), trials


def run_trials(
    mine: Mine, study: Study, trials: Sequence[Trial], workers: Workers, progress: Progress
) -> list[Floats]:
    """For each, [figure, design, realization valued]: the value, then the NPV if there is one."""
    # Each trial copies the realizations that it uses, so on a large model few run at once.
    model = mine.model
    data = model.grades.values() if model.values is None else [model.values]
    at_once = max(int(_MOST_COPIED_BYTES / max(sum(each.nbytes for each in data), 1)), 1)
    stage, found = "Designing on some realizations and valuing on the rest", {}
    for start in range(0, len(trials), at_once):
        items = [(study, trial) for trial in trials[start : start + at_once]]
        part = progress.part(start / len(trials), (start + len(items)) / len(trials))
        for place, outcomes in workers.each(_trial, mine, items, stage, part):
            found[start + place] = outcomes
    return [found[place] for place in range(len(trials))]


def _trial(mine: Mine, item: tuple[Study, Trial], progress: Progress) -> Floats:
    """Pit, phases and schedule all come from what the designer saw."""
    study, (training, held_out) = item
    mine = mine.under(study)
    result = design_both(_with_only(mine, training), progress)
    return _outcomes(result, _with_only(mine, held_out), progress)


def _outcomes(result: Result, mine: Mine, progress: Progress) -> Floats:
    found = [value_in_realizations(each.plan(mine), progress) for each in result.designs.values()]
    values = [[each.phases.cash.sum() for each in of_design] for of_design in found]
    npvs = [[each.npv for each in of_design] for of_design in found]
    return np.array([values, npvs] if Calendar.of(mine.study) else [values])


def _with_only(mine: Mine, realizations: Ints) -> Mine:
    model = mine.model
    if len(realizations) == model.realizations:
        return mine
    model = replace(
        model,
        grades={name: grades[realizations] for name, grades in model.grades.items()},
        values=None if model.values is None else model.values[realizations],
    )
    return replace(mine, orebody=EconomicModel(model, mine.study.economics))
