"""What a pit holds, by phase, resource class, rock type and the destination that its plan gives."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mineplan_gui.arrays import AnyArray, Floats, Ints
from mineplan_gui.errors import InputError
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.coded_columns import code_text, column_named, fold_name
from mineplan_gui.model.units import metal_per_tonne
from mineplan_gui.planning.economics.block_values import Appraisal, ValuedBlocks
from mineplan_gui.planning.schedule.accounts import GradeProfile, RiskProfile
from mineplan_gui.planning.schedule.plan import Plan
from mineplan_gui.settings.economics import Economics
from mineplan_gui.settings.sales import Element

Heading = Literal["phase", "class", "rock", "destination"]
HEADINGS: tuple[Heading, ...] = ("phase", "class", "rock", "destination")
OTHERS = "(others)"
_MOST_LABELS = 30
_CRUMB = 1e-6  # in t
_BY_CONFIDENCE = ("mea", "med", "ind", "inf")


class Listing(NamedTuple):
    """Contents under some headings, a column for each of the `labels`.

    A label has a phase's number, a class, a rock type or a destination's place for each heading.
    `turned_away` is the ore, as it would be delivered, that pays at break-even and is dumped.
    """

    labels: list[tuple[int | str, ...]]
    ore: RiskProfile
    grade_tonnes: dict[str, RiskProfile]
    waste: RiskProfile
    turned_away: RiskProfile

    def grade(self, element: str) -> RiskProfile:
        return GradeProfile.of(self.grade_tonnes[element].rows, self.ore)

    def metal(self, element: str, sold: Element) -> RiskProfile:
        """What the ore holds, before recovery, in the element's `contained_unit`."""
        per_grade = metal_per_tonne(sold.grade_unit, sold.contained_unit)
        return RiskProfile(self.grade_tonnes[element].rows * per_grade)


@dataclass(frozen=True, eq=False)
class Contents:
    """A pit's rock in groups, each of one `phase` (from 1), one class and one rock type.

    `ore` [row, group, destination] is what the mine delivers to each process and then each
    stockpile, and `grade_tonnes` are that times its grades. `waste` and `turned_away` are
    [row, group]. Rows are those of a `RiskProfile`. A class or rock type that is not known is "".
    """

    phase: Ints
    classes: tuple[str, ...]
    rocks: tuple[str, ...]
    ore: Floats
    grade_tonnes: dict[str, Floats]
    waste: Floats
    turned_away: Floats

    def by(self, *headings: Heading) -> Listing:
        """Without headings, the total. The dump is the last destination."""
        rows, groups, dump = self.ore.shape
        named: dict[Heading, Sequence[int | str]] = {
            "phase": np.repeat(self.phase, dump + 1).tolist(),
            "class": [each for each in self.classes for _ in range(dump + 1)],
            "rock": [each for each in self.rocks for _ in range(dump + 1)],
            "destination": [*range(dump + 1)] * groups,
        }
        own = [tuple(named[each][cell] for each in headings) for cell in range(groups * (dump + 1))]
        labels = sorted(set(own), key=lambda label: list(map(_order, headings, label, strict=True)))
        places = {label: place for place, label in enumerate(labels)}

        def summed(amounts: Floats) -> Floats:
            cells, totals = np.zeros((rows, groups, dump + 1)), np.zeros((len(labels), rows))
            cells[(..., dump) if amounts.ndim == 2 else (..., slice(dump))] = amounts
            np.add.at(totals, [places[label] for label in own], cells.reshape(rows, -1).T)
            return totals.T

        tonnes = [summed(each) for each in (self.ore, self.waste, self.turned_away)]
        holds = np.max(tonnes, axis=(0, 1)) > _CRUMB
        ore, waste, turned_away = (RiskProfile(each[:, holds]) for each in tonnes)
        return Listing(
            [label for label, is_kept in zip(labels, holds, strict=True) if is_kept],
            ore,
            {name: RiskProfile(summed(each)[:, holds]) for name, each in self.grade_tonnes.items()},
            waste,
            turned_away,
        )


def _order(heading: Heading, label: int | str) -> tuple[float, float, str]:
    """Classes from the surest, numbers by size, then names, and the unnamed last."""
    if isinstance(label, int) or label.replace(".", "", 1).removeprefix("-").isdecimal():
        return 0, float(label), ""
    start = fold_name(label)[:3]
    if heading == "class" and start in _BY_CONFIDENCE:
        return 1, _BY_CONFIDENCE.index(start), label
    return 2, (label == OTHERS) + 2 * (not label), fold_name(label)


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups of `Contents` that a plan's rock falls into, with the `tonnes` of each."""

    phase: Ints
    classes: tuple[str, ...]
    rocks: tuple[str, ...]
    tonnes: Floats
    blocks: ValuedBlocks  # the plan's, that have data
    of_blocks: Ints

    @classmethod
    def of(cls, plan: Plan) -> Groups:
        model, benches, economics = plan.orebody.model, plan.benches, plan.orebody.economics
        rows, tonnes = model.rows(benches.cells), model.tonnes[benches.cells]
        (classes, of_class), (rocks, of_rock) = (
            _labelled(_column(model, name), rows, tonnes)
            for name in (economics.classes_from, economics.rock_column)
        )
        shape = int(benches.phase.max(initial=0)) + 1, len(classes), len(rocks)
        keys = np.ravel_multi_index(
            (benches.phase[benches.bench_of_cells()], of_class, of_rock), shape
        )
        used = np.flatnonzero(np.bincount(keys))
        group, (phase, of_class, of_rock) = (
            np.searchsorted(used, keys),
            np.unravel_index(used, shape),
        )
        return cls(
            phase + 1,
            tuple(classes[each] for each in of_class),
            tuple(rocks[each] for each in of_rock),
            np.bincount(group, tonnes).astype(float),
            plan.rock.blocks,
            group[rows >= 0],
        )

    def totals(self, sent: Floats, appraisal: Appraisal, realization: int | None) -> Floats:
        """[(tonnes, *grade tonnes), group, destination] of what is `sent` [destination, block].

        A last destination has the ore that pays and is dumped.
        """
        blocks = self.blocks
        dumped = appraisal.ore(blocks.tonnes).sum(axis=0) - sent.sum(axis=0)
        grades = [blocks.feed_grades(name, realization) for name in blocks.model.grades]
        totals = np.zeros((1 + len(grades), len(self.phase), len(sent) + 1))
        for place, tonnes in enumerate([*sent, dumped]):
            some = np.flatnonzero(tonnes > _CRUMB)
            per_tonne: list[Floats | float] = [1.0, *(g[some] for g in grades)]
            for total, each in zip(totals, per_tonne, strict=True):
                total[:, place] = np.bincount(self.of_blocks[some], tonnes[some] * each, len(total))
        return totals

    def contents(self, totals: Sequence[Floats], elements: Collection[str]) -> Contents:
        """From each row's `totals`. Dilution comes out of the phase's waste, evenly."""
        ore, *contained = np.moveaxis(np.array(totals), 1, 0)
        delivered, dilution = ore[..., :-1].sum(axis=2), self.blocks.economics.dilution
        waste = np.maximum(self.tonnes - delivered / (1 + dilution), 0.0)
        for phase in np.unique(self.phase) if dilution else ():
            own = self.phase == phase
            left = np.maximum(self.tonnes[own].sum() - delivered[:, own].sum(axis=1), 0.0)
            waste[:, own] *= (left / np.maximum(waste[:, own].sum(axis=1), _CRUMB))[:, None]
        return Contents(
            self.phase,
            self.classes,
            self.rocks,
            ore[..., :-1].copy(),
            {name: each[..., :-1].copy() for name, each in zip(elements, contained, strict=True)},
            waste,
            ore[..., -1].copy(),
        )


def missing_columns(model: BlockModel, economics: Economics) -> Iterator[str]:
    """Warnings: no figure hangs on a column that only sorts the contents."""
    for key in ("class_column", "rock_column"):
        try:
            if name := getattr(economics, key):
                column_named(model, name, f"economics.{key}")
        except InputError as error:
            yield f"The pit's contents are not listed by economics.{key}. {error.advice}"


def _column(model: BlockModel, name: str | None) -> AnyArray | None:
    try:
        return column_named(model, name, "") if name else None
    except InputError:
        return None


def _labelled(column: AnyArray | None, rows: Ints, tonnes: Floats) -> tuple[list[str], Ints]:
    """The labels, and each block's place among them. The lightest of very many are put together."""
    places = np.zeros(len(rows), np.intp)
    if column is None:
        return [""], places
    codes, of_block = np.unique(column[rows[rows >= 0]], return_inverse=True)
    weights = np.bincount(of_block, tonnes[rows >= 0])
    found = {"": (0, "")}  # names match in any letter case, as in the settings
    of_code = np.zeros(len(codes), np.intp)
    for code in np.argsort(-weights, kind="stable")[: 10 * _MOST_LABELS]:
        text = code_text(codes[code])
        if fold_name(text) in found or len(found) <= _MOST_LABELS:
            of_code[code] = 1 + found.setdefault(fold_name(text), (len(found), text))[0]
    of_code = np.where(of_code > 0, of_code - 1, len(found))
    places[rows >= 0] = of_code[of_block]
    return [*(text for _, text in found.values()), OTHERS], places
