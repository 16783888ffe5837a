"""What a pit holds, listed by phase, destination, resource class or rock type."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from mineplan_gui.arrays import Floats
from mineplan_gui.figures.plant import grade_unit, stockpile_title
from mineplan_gui.figures.shown_designs import shown_designs
from mineplan_gui.figures.tables.findings import tonnes_unit
from mineplan_gui.figures.tables.line_table import LineTable, Style
from mineplan_gui.figures.tables.table import (
    PLAIN,
    RATIO,
    Column,
    Table,
    Unit,
    grade_heading,
    unit_for,
)
from mineplan_gui.figures.wording import titled
from mineplan_gui.model.units import element_label
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.accounts import RiskProfile, strip_ratio
from mineplan_gui.planning.schedule.contents import Contents, Heading, Listing
from mineplan_gui.planning.tables import destination_names
from mineplan_gui.settings.economics import Economics

Grouping = tuple[Heading, ...]
NOT_A_RESERVE = (
    "This is not an Ore Reserve or Mineral Reserve statement, which takes a competent person."
)
_WORDS: dict[Heading, str] = {
    "phase": "phase",
    "destination": "destination",
    "class": "class",
    "rock": "rock type",
}
_GROUPINGS: tuple[Grouping, ...] = (
    *((heading,) for heading in _WORDS),
    *(("phase", "destination"), ("phase", "class"), ("phase", "rock")),
    *(("destination", "class"), ("destination", "rock"), ("rock", "class")),
)
_LEAST_TURNED_AWAY = 0.5  # in t
_Figure = Callable[[Listing], RiskProfile]


def groupings(result: Result) -> dict[Grouping, str]:
    """Those that the study has the columns for, each in words: "phase and class"."""
    missing = _missing(result)
    return {by: _grouping_words(by) for by in _GROUPINGS if missing.isdisjoint(by)}


def grouping_hint(result: Result) -> str:
    """How to get the groupings that are not offered."""
    missing, hints = _missing(result), []
    if "class" in missing:
        hints.append("economics.class_column to list by class")
    if "rock" in missing and result.model.grades:
        hints.append("economics.rock_column to list by rock type")
    return f"Set {', or '.join(hints)}." if hints else ""


def contents_table(result: Result, name: DesignName, by: Grouping) -> Table:
    """Under two headings, each of the first has a subtotal. Both designs have the same columns."""
    title = titled(result, name, f"pit by {_grouping_words(by)}")
    contents = result.designs[name].contents
    if contents is None or not len(contents.phase):
        return Table(title, [], "This design has no pit.")
    listings = [contents.by(*by[:depth]) for depth in range(len(by), -1, -1)]
    labels = [label for listing in listings for label in listing.labels]
    order = list(_reading_order(labels, len(by)))
    labels = [labels[place] for place in order]

    def cells(figure: Callable[[Listing], Floats]) -> Floats:
        return np.concatenate([figure(listing) for listing in listings])[order]

    def means(figure: _Figure) -> Floats:
        return cells(lambda listing: figure(listing).mean)

    def percentiles(figure: _Figure, percent: int) -> Floats:
        return cells(lambda listing: figure(listing).percentile(percent))

    titles = [_title(result.study.economics, by, label) for label in labels]
    columns = [Column.of(_grouping_words(by).capitalize(), PLAIN, titles)]
    totals = [each.by() for each in _all_contents(result)]
    tonnes = tonnes_unit(result)
    if max(total.ore.mean.sum() for total in totals) < 100 * tonnes.divisor:
        tonnes = replace(tonnes, decimals=2)
    figures = list(_ore_figures(result, tonnes, totals))
    columns += [Column.of(title, unit, means(each), about) for title, unit, each, about in figures]
    ore, waste = means(attrgetter("ore")), means(attrgetter("waste"))
    # A destination takes only ore, or only waste.
    strip = [
        None if "destination" in by[: len(label)] else ratio
        for label, ratio in zip(labels, strip_ratio(ore + waste, ore), strict=True)
    ]
    columns.append(Column.of("Waste", tonnes, waste, "All that goes to the dump"))
    columns.append(Column.of("Strip ratio", RATIO, strip, "Tonnes of waste per tonne of ore"))
    if _turns_ore_away(result):
        about = "The part of the waste that would pay at a break-even cut-off"
        columns.append(Column.of("Turned away", tonnes, means(attrgetter("turned_away")), about))
    for heading, unit, figure, _ in figures * (result.model.realizations > 1):
        for percent, side in ((10, "below"), (90, "above")):
            about = f"One realization in ten is {side} this. Percentiles do not add up."
            found = percentiles(figure, percent)
            columns.append(Column.of(f"{heading} P{percent}", unit, found, about))
    styles: list[Style] = ["plain" if len(label) == len(by) else "subtotal" for label in labels]
    return LineTable(title, columns, about_contents(result), has_total=True, styles=styles)


def about_contents(result: Result) -> str:
    means = "Means of the realizations, then P10 and P90. " * (result.model.realizations > 1)
    stock = " or a stockpile" * bool(result.study.economics.stockpiles)
    turned = "; the phase table's ore includes what is turned away" * _turns_ore_away(result)
    return f"{means}Ore is what the plan sends to a process{stock}{turned}. {NOT_A_RESERVE}"


def _all_contents(result: Result) -> list[Contents]:
    return [design.contents for design in shown_designs(result).values() if design.contents]


def _missing(result: Result) -> set[Heading]:
    found = _all_contents(result)
    is_named: dict[Heading, bool] = {
        "class": any(any(each.classes) for each in found),
        "rock": any(any(each.rocks) for each in found),
    }
    return {heading for heading in is_named if not is_named[heading]}


def _turns_ore_away(result: Result) -> bool:
    tonnes = (each.turned_away[1:].mean(axis=0).sum() for each in _all_contents(result))
    return bool(max(tonnes, default=0.0) >= _LEAST_TURNED_AWAY)


def _grouping_words(by: Grouping) -> str:
    return " and ".join(_WORDS[heading] for heading in by)


def _ore_figures(
    result: Result, tonnes: Unit, totals: Sequence[Listing]
) -> Iterator[tuple[str, Unit, _Figure, str]]:
    """Each with its heading, unit and help. Units suit the `totals` of both designs."""
    economics = result.study.economics
    yield "Ore", tonnes, attrgetter("ore"), "As delivered: after dilution and ore loss"
    for name in result.model.grades:
        grade = partial(Listing.grade, element=name)
        grades = (grade(total).mean for total in totals)
        yield *grade_heading(name, grade_unit(result, name), *grades), grade, "Of the ore"
        if sold := economics.elements.get(name):
            metal = partial(Listing.metal, element=name, sold=sold)
            # A row holds a small part of the total, and must still show some digits.
            unit = unit_for(sold.contained_unit, *(metal(total).mean / 10 for total in totals))
            yield f"Contained {element_label(name)}", unit, metal, "In the ore, before recovery"


def _reading_order(labels: Sequence[tuple[int | str, ...]], depth: int) -> Iterator[int]:
    """The places of the labels, with each subtotal after its parts and the total last."""
    for place, label in enumerate(labels):
        if len(label) == 1 and depth > 1:
            parts = (n for n, each in enumerate(labels) if len(each) > 1 and each[0] == label[0])
            yield from parts
        if len(label) <= 1:
            yield place


def _title(economics: Economics, by: Grouping, label: tuple[int | str, ...]) -> str:
    words = [_named(economics, heading, each) for heading, each in zip(by, label, strict=False)]
    if not words:
        return "Total"
    return ", ".join([*words, "total"][: len(by)])


def _named(economics: Economics, heading: Heading, label: int | str) -> str:
    if heading == "phase":
        return f"Phase {label}"
    if isinstance(label, int):
        name = destination_names(economics)[label]
        return stockpile_title(name) if name in economics.stockpiles else name
    if not label:
        return "Unclassified" if heading == "class" else "No rock type"
    is_code = not any(map(str.isalpha, label))
    return f"{_WORDS[heading].capitalize()} {label}" if is_code else label
