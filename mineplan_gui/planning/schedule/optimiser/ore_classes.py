"""A pit's ore in a few dozen classes, so that a schedule can be valued in microseconds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.progress import Progress

_CLASSES, _MORE_FOR_EACH_TRAIT = 32, 32
_SAMPLE = 40_000
_MUST_PART = 1e4  # the weight of passing a cut-off or not, where the traits weigh 1


class PayingOre(NamedTuple):
    """The blocks that pay in one realization, as [block] or [row, block]."""

    bench: Ints
    tonnes: Floats
    traits: Floats  # margins by process, then the blended grades
    passes: Mask  # the cut-offs by hand, by stage and process; then the stockpiles' lowest grades


def paying_ore(
    plan: Plan, realizations: Sequence[int | None], progress: Progress
) -> Iterator[PayingOre]:
    (blocks, starts, _), rules = plan.rock, plan.rules
    for realization in realizations:
        progress.check()
        appraisal = blocks.appraise(realization)
        pays = np.flatnonzero((appraisal.margins > 0).any(axis=0) & (blocks.tonnes > 0))
        blended = [blocks.feed_grades(name, realization)[pays] for name in rules.blended]
        grades = {name: blocks.grades(name, realization)[pays] for name in rules.sorted_on}
        passes = [rules.allowed(stage, grades, len(pays)) for stage in range(rules.stage_count)]
        yield PayingOre(
            np.searchsorted(starts, pays, "right") - 1,
            blocks.tonnes[pays] * appraisal.feed_per_tonne,
            np.vstack([appraisal.margins[:, pays], *blended]),
            np.vstack([*passes, rules.stockable(grades, len(pays))]),
        )


def sample_of(plan: Plan, realizations: Sequence[int | None], progress: Progress) -> PayingOre:
    """Blocks at even steps through all the realizations; all of them, if they are few."""
    parts: list[list[AnyArray]] = []
    for ore in paying_ore(plan, realizations, progress):
        step = 1 + len(ore.bench) * len(realizations) // _SAMPLE
        taken = np.arange(len(parts) % step, len(ore.bench), step)
        parts.append([np.take(np.asarray(each), taken, axis=-1) for each in ore])
    return PayingOre(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class OreClasses:
    """`tonnes` [bench, realization, class] of ore, and each class's mean `traits` and `passes`.

    Classes run from the best margin to the worst. `floors` is the margin that parts each from the
    next.
    """

    tonnes: Floats
    traits: Floats
    passes: Mask
    floors: Floats
    are_exact: bool  # no two blocks of a class differ

    @classmethod
    def of(
        cls, plan: Plan, realizations: Sequence[int | None], sample: PayingOre, progress: Progress
    ) -> OreClasses:
        processes, benches = plan.rock.blocks.process_count, len(plan.benches)
        scales = [np.median(np.abs(row)) or 1.0 if row.size else 1.0 for row in sample.traits]

        def features(ore: PayingOre) -> Floats:
            # Rich ore is never turned away, so it needs few classes.
            squeezed = ore.traits / (np.abs(ore.traits) + np.array(scales)[:, None])
            return np.vstack([squeezed, _MUST_PART * ore.passes])

        kinds = len(np.unique(sample.passes, axis=1).T)
        count = _CLASSES + _MORE_FOR_EACH_TRAIT * (len(sample.traits) - 1) + kinds
        splits = _splits(features(sample), count)
        are_exact, count = len(splits) + 1 < count, len(splits) + 1
        tonnes, lowest = np.zeros((benches, len(realizations), count)), np.full(count, np.inf)
        sums = np.zeros((len(sample.traits) + len(sample.passes), count))
        for place, ore in enumerate(paying_ore(plan, realizations, progress)):
            labels = _labels(features(ore), splits)
            by_bench = np.bincount(ore.bench * count + labels, ore.tonnes, benches * count)
            tonnes[:, place] = by_bench.reshape(benches, count)
            for total, row in zip(sums, [*ore.traits, *ore.passes], strict=True):
                total += np.bincount(labels, ore.tonnes * row, count)
            np.minimum.at(lowest, labels, ore.traits[:processes].max(axis=0))
        means = sums / np.maximum(tonnes.sum(axis=(0, 1)), 1e-300)
        order = np.argsort(-means[:processes].max(axis=0), kind="stable")
        traits, passes = np.split(means[:, order], [len(sample.traits)])
        best = traits[:processes].max(axis=0)
        floors = np.append(np.clip(lowest[order][:-1], best[1:], best[:-1]) * (1 - 1e-9), 0.0)
        return cls(
            np.ascontiguousarray(tonnes[..., order]), traits, passes > 0.5, floors, are_exact
        )


class _Split(NamedTuple):
    """Those of a class whose feature is above a value make the next class."""

    label: int
    feature: int
    value: float


def _splits(features: Floats, count: int) -> list[_Split]:
    """Again and again, halve the class that is most spread out, across its widest feature."""
    classes = [features]
    spreads, splits = [_spread(features)], []
    while len(classes) < count and np.max(spreads) > 1e-18:
        label, feature = np.unravel_index(np.argmax(spreads), np.shape(spreads))
        own = classes[label]
        value = float(own[feature].mean())
        classes[label], upper = own[:, own[feature] <= value], own[:, own[feature] > value]
        classes.append(upper)
        spreads[label] = _spread(classes[label])
        spreads.append(_spread(upper))
        splits.append(_Split(int(label), int(feature), value))
    return splits


def _spread(features: Floats) -> Floats:
    return features.var(axis=1) * features.shape[1] if features.size else np.zeros(len(features))


def _labels(features: Floats, splits: Sequence[_Split]) -> Ints:
    members = [np.arange(features.shape[1])]
    for label, feature, value in splits:
        is_upper = features[feature, members[label]] > value
        members.append(members[label][is_upper])
        members[label] = members[label][~is_upper]
    labels = np.empty(features.shape[1], np.intp)
    for label, own in enumerate(members):
        labels[own] = label
    return labels
