"""What blocks can be coloured and filtered by."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints, Mask
from mineplan_gui.figures import break_even
from mineplan_gui.figures.palette import (
    category_colour,
    period_colours,
    phase_colour,
    ramp_colours,
    rgb,
)
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.view_settings import STEPPINGS, Colouring, ColourKind, Look, Subject
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.drillholes import DISTANCE_COLUMN
from mineplan_gui.model.units import element_label
from mineplan_gui.planning.economics.block_values import ETYPE, EconomicModel, ValuedBlocks
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.progress import Progress

FilterLimits = tuple[float | None, float | None]
_MOST_CATEGORIES = 24
_MOST_PERIOD_SWATCHES = 40


@dataclass(frozen=True, eq=False)
class Attribute:
    """A number per cell, by which blocks are coloured and filtered.

    With `categories` (label and colour), each number has its own colour. Otherwise a ramp runs
    from `low` to `high`. `usual_limits` hide what is mostly of no interest, such as waste.
    """

    title: str
    per_cell: AnyArray  # whole numbers count from 1 and have 0 for none; others have NaN
    low: float
    high: float
    usual_limits: FilterLimits = (None, None)
    categories: tuple[tuple[str, str], ...] = ()

    @property
    def is_whole(self) -> bool:
        return self.per_cell.dtype.kind != "f"

    def passing(self, limits: FilterLimits | None, values: AnyArray | None = None) -> Mask:
        """Which of `values`, or of all cells, are present and within the limits."""
        values = self.per_cell if values is None else values
        low, high = limits or self.usual_limits
        passes: Mask = values > 0 if self.is_whole else ~np.isnan(values)
        with np.errstate(over="ignore"):
            if low is not None:
                passes &= values >= low
            if high is not None:
                passes &= values <= high
        return passes

    def colours(self, cells: Ints, limits: FilterLimits | None, otherwise: str) -> AnyArray:
        """Rows of RGB bytes."""
        values = self.per_cell[cells]
        if self.categories:
            slots = values.astype(np.intp) - 1
        else:
            above = np.nan_to_num(values).astype(float) - self.low
            shares = above / (self.high - self.low)
            slots = (np.clip(shares, 0, 1) * (len(self._table) - 1)).astype(np.intp)
        table = np.vstack([self._table, rgb(otherwise)])
        return table.take(np.where(self.passing(limits, values), slots, -1), axis=0)

    @cached_property
    def _table(self) -> AnyArray:
        if not self.categories:
            return ramp_colours()
        return np.array([rgb(colour) for _, colour in self.categories])


def colourings(subject: Subject) -> dict[Colouring, str]:
    """The choices for a subject, with their titles."""
    model = subject.model
    choices = {Colouring(by): by.capitalize() for by in STEPPINGS if subject.steps(by)}
    if subject.probability:
        choices[Colouring("confidence")] = "Confidence"
    several = model.realizations > 1
    for element in model.grades:
        grade = f"{element_label(element)} grade"
        choices[Colouring("etype", element)] = grade + ", e-type" * several
        if several:
            choices[Colouring("realization", element)] = f"{grade}, one realization"
            choices[Colouring("std_dev", element)] = f"{grade}, standard deviation"
    if model.grades:
        choices[Colouring("etype", of_nsr=True)] = "NSR" + ", e-type" * several
        if several:
            choices[Colouring("realization", of_nsr=True)] = "NSR, one realization"
            choices[Colouring("mean", of_nsr=True)] = "NSR, mean"
            choices[Colouring("std_dev", of_nsr=True)] = "NSR, standard deviation"
    choices[Colouring("value")] = "Expected value" if several else "Value"
    if several and not model.grades:
        choices[Colouring("realization")] = "Value, one realization"
        choices[Colouring("std_dev")] = "Value, standard deviation"
    if several:
        choices[Colouring("ore_chance")] = "Chance of being ore"
    choices[Colouring("elevation")] = "Elevation"
    return choices | {Colouring("column", name): f"Column {name}" for name in model.columns}


def grade_colouring(model: BlockModel) -> Colouring:
    return Colouring("etype", next(iter(model.grades))) if model.grades else Colouring("value")


def behind_outlines(look: Look, model: BlockModel) -> Look:
    """For sections: their outlines show the design already, so its colours give way to grades."""
    if look.colouring.kind in STEPPINGS:
        return replace(look, colouring=grade_colouring(model), limits=None)
    return look


def attributes_of(
    subjects: Sequence[Subject], look: Look, cache: PictureCache, progress: Progress
) -> list[Attribute]:
    """One for each subject. Those that are of one kind share one scale."""
    own = [attribute_of(subject, look, cache, progress) for subject in subjects]
    shared = []
    for attribute in own:
        alike = [other for other in own if other.title == attribute.title]
        low, high = min(other.low for other in alike), max(other.high for other in alike)
        categories = attribute.categories
        if look.colouring.kind == "period" and attribute.is_whole and high <= _MOST_PERIOD_SWATCHES:
            colours = period_colours(max(subject.steps("period") for subject in subjects))
            categories = tuple((f"Period {n}", colour) for n, colour in enumerate(colours, 1))
        shared.append(replace(attribute, low=low, high=high, categories=categories))
    return shared


def attribute_of(
    subject: Subject, look: Look, cache: PictureCache, progress: Progress
) -> Attribute:
    """The look's colouring, or the grade where the subject has no such thing."""
    colouring = look.colouring
    if colouring not in colourings(subject):
        colouring = grade_colouring(subject.model)
    for by in STEPPINGS:
        if colouring.kind == by and (numbers := subject.numbers(by)) is not None:
            count = subject.steps(by)
            phases = [(f"Phase {n}", phase_colour(n)) for n in range(1, count + 1) if by == "phase"]
            title = subject.shell_title if by == "shell" else by.capitalize()
            return Attribute(title, numbers, 1, max(count, 2), categories=tuple(phases))
    if colouring.kind == "confidence" and (pit := subject.probability):
        return cache.get(("confidence", pit), lambda: _of_confidence(pit))
    realization = min(look.realization, subject.model.realizations - 1)
    key = (subject.model, subject.study.economics.model_dump_json(), colouring)
    return cache.get(
        (*key, realization if colouring.kind == "realization" else None),
        lambda: _of_model(subject, colouring, realization, cache, progress),
    )


def orebody_of(subject: Subject, cache: PictureCache) -> EconomicModel:
    """Kept, since finding a large model's rock types and never-ore blocks takes a while."""
    model, economics = subject.model, subject.study.economics
    key = "orebody", model, economics.model_dump_json()
    return cache.get(key, lambda: EconomicModel(model, economics))


def _of_confidence(pit: ProbabilityPit) -> Attribute:
    percents = np.array([np.nan, *(100 * np.arange(1, len(pit) + 1) / len(pit))], np.float32)
    return Attribute("Confidence (%)", percents[pit.counts], 0, 100)


def _of_model(
    subject: Subject,
    colouring: Colouring,
    realization: int,
    cache: PictureCache,
    progress: Progress,
) -> Attribute:
    model, economics = subject.model, subject.study.economics
    title = colourings(subject)[colouring]
    if colouring.kind == "realization":
        title = title.replace("one realization", f"realization {realization + 1}")
    blocks = orebody_of(subject, cache).listed_blocks()
    if colouring.of_nsr:
        return _of_nsr(
            f"{title} ({economics.currency}/t)", blocks, colouring.kind, realization, progress
        )
    if colouring.kind == "column":
        return _of_column(model, colouring.name)
    if colouring.kind == "elevation":
        grid = model.grid
        benches = np.array([grid.elevation(level) for level in range(grid.count[2])], np.float32)
        per_cell = np.where(model.rock, np.repeat(benches, grid.count[0] * grid.count[1]), np.nan)
        title = f"Bench ({grid.unit})"
        return Attribute(title, per_cell, grid.elevation(0), grid.elevation(grid.count[2]))
    if colouring.kind == "ore_chance":
        ore = blocks.expectation(progress).ore.sum(axis=0)
        chance = np.divide(100 * ore, blocks.tonnes, out=np.zeros_like(ore), where=ore > 0)
        return Attribute(f"{title} (%)", _on_grid(model, chance), 0, 100, (1.0, None))
    if colouring.kind == "value":
        values = blocks.expected_values(progress)
        return _ramp(f"{title} ({economics.currency})", model, values, values, 0.0)

    element, money = economics.elements.get(colouring.name), f" ({economics.currency})"
    unit = f" ({element.grade_unit})" if element else "" if model.grades else money
    simulated = model.grades[colouring.name] if model.values is None else model.values
    means = model.etype_grades[colouring.name] if model.mean_values is None else model.mean_values
    if colouring.kind == "std_dev":
        deviation = np.sqrt(sum((each - means) ** 2 for each in simulated) / len(simulated))
        return _ramp(title + unit, model, deviation, deviation, 0.0)
    cut_off = _cut_off(subject, colouring.name)
    if colouring.kind == "realization":
        # The e-type's range, so that the colours mean the same in every realization.
        return _ramp(title + unit, model, simulated[realization], means, cut_off)
    return _ramp(title + unit, model, means, means, cut_off)


def _of_nsr(
    title: str, blocks: ValuedBlocks, kind: ColourKind, realization: int, progress: Progress
) -> Attribute:
    def returns(number: int | None) -> Floats:
        progress.check()
        return blocks.smelter_returns(number)[0]

    model, cut_off = blocks.model, break_even.in_nsr(blocks.economics).level
    etype = returns(ETYPE)  # its range holds for every realization, as a grade's does
    if kind in ("etype", "realization"):
        shown = etype if kind == "etype" else returns(realization)
        return _ramp(title, model, shown, etype, cut_off)
    shift, squares = np.zeros((2, len(etype)))
    for number in range(model.realizations):
        offset = returns(number) - etype
        shift += offset / model.realizations
        squares += offset**2 / model.realizations
    if kind == "mean":
        return _ramp(title, model, etype + shift, etype + shift, cut_off)
    deviation = np.sqrt(np.maximum(squares - shift**2, 0.0))
    return _ramp(title, model, deviation, deviation, 0.0)


def _cut_off(subject: Subject, element: str) -> float:
    """Where other elements earn too, much of the ore is below one element's own cut-off."""
    economics = subject.study.economics
    return (economics.earns_alone(element) and economics.lowest_cut_off(element)) or 0.0


def _ramp(title: str, model: BlockModel, values: Floats, ranged: Floats, floor: float) -> Attribute:
    """Colours spread over what lies above the floor, leaving out the few highest."""
    for low in (floor, 0.0, -np.inf):
        if len(above := ranged[ranged > low]):
            break
    else:
        return Attribute(title, _on_grid(model, values), 0.0, 1.0)
    low = _rounded(low, down=True) if low > 0 else _rounded(float(above.min()), down=True)
    high = max(_rounded(float(np.percentile(above, 98))), low + max(abs(low), 1e-9) / 100)
    start = 0.0 if 0 < low < high / 50 else low
    return Attribute(title, _on_grid(model, values), start, high, (low, None))


def _rounded(number: float, down: bool = False) -> float:
    """To two significant digits."""
    rounded = float(f"{number:.2g}")
    if down and rounded > number:
        return float(f"{rounded - 10 ** (np.floor(np.log10(abs(number))) - 1):.2g}")
    return rounded


def _of_column(model: BlockModel, name: str) -> Attribute:
    column = model.columns[name]
    if column.dtype.kind in "fiu":
        known = column[np.isfinite(column)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        title = name + f" ({model.grid.unit})" * (name == DISTANCE_COLUMN)
        return Attribute(title, _on_grid(model, column), low, high if high > low else low + 1)
    texts, codes, counts = np.unique(column, return_inverse=True, return_counts=True)
    commonest = [code for code in np.argsort(-counts, kind="stable") if texts[code]]
    kept = sorted(commonest[: _MOST_CATEGORIES - 1])
    labels = [str(texts[code]) for code in kept] + ["Others"] * (len(commonest) > len(kept))
    numbers = np.where(texts == "", 0, len(labels)).astype(np.uint8)
    numbers[kept] = np.arange(1, len(kept) + 1)
    categories = tuple((label, category_colour(n)) for n, label in enumerate(labels, 1))
    return Attribute(name, model.on_grid(numbers[codes]), 1, len(labels) + 1, categories=categories)


def _on_grid(model: BlockModel, per_listed: AnyArray) -> Floats:
    return model.on_grid(np.clip(per_listed, -1e38, 1e38).astype(np.float32), np.nan)
