"""The board's short table of what is put forward, beside the other design and other scenarios."""

from collections.abc import Iterator
from typing import NamedTuple

from mineplan_gui.figures.shown_designs import design_title
from mineplan_gui.figures.summary import measure, worth_range
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.line_table import LineTable, Style
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, unit_for
from mineplan_gui.figures.wording import capitalised
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.recommendation import (
    Recommendation,
    differing_settings,
    in_few,
    short_name,
)

_TITLE = "The alternatives"
_MOST_ROWS = 7


class _Row(NamedTuple):
    """One design of a scenario, and how that scenario stands to the one put forward."""

    chapter: Chapter
    name: DesignName
    standing: str

    @property
    def design(self) -> Design:
        return self.chapter.result.designs[self.name]


def alternatives_table(found: Recommendation) -> Table:
    """Empty where there is none. Money has its unit in the cell, as currencies may differ."""
    every = list(_rows(found))
    if len(rows := every[:_MOST_ROWS]) == 1:
        return Table(_TITLE, [])
    usual = measure(found.chosen.result)
    worths, lows, highs = zip(*(_money(row, rows, usual) for row in rows), strict=True)
    rock = [float(row.design.phases.tonnes.sum()) for row in rows]
    has_scenarios = bool(found.rivals or found.unranked)
    titles = (design_title(r.chapter.result, r.name) * r.chapter.has_two_designs for r in rows)
    columns = [
        Column.of("Scenario", PLAIN, (short_name(row.chapter) * has_scenarios for row in rows)),
        Column.of("Design", PLAIN, titles),
        Column(capitalised(usual), PLAIN, worths, row_units=[PLAIN] * len(rows)),
        Column.of("P10", PLAIN, lows),
        Column.of("P90", PLAIN, highs),
        Column.of("Rock", unit_for("t", rock), rock),
        Column.of("Periods", PLAIN, (len(row.design.periods or ()) or None for row in rows)),
        Column.of("What differs", PLAIN, (_standing(row) * has_scenarios for row in rows)),
    ]
    styles: list[Style] = ["plain" if place else "subtotal" for place in range(len(rows))]
    more = len(every) - len(rows)
    note = f"The technical report has {more} more." * bool(more)
    return LineTable(_TITLE, [each for each in columns if any(each.cells)], note, styles=styles)


def _rows(found: Recommendation) -> Iterator[_Row]:
    chosen = found.chosen
    for name in sorted(chosen.shown, key=lambda each: each != chosen.leader):
        if name == chosen.leader or len(chosen.result.designs[name].phases):
            yield _Row(chosen, name, "The design" * (name != chosen.leader))
    for each in found.rivals:
        choices = list(differing_settings(chosen, each).values())
        yield _Row(each, each.leader, in_few(choices) if choices else "Nothing")
    for each, labels in found.unranked:
        yield _Row(each, each.leader, f"{in_few(labels)} (not ranked)")


def _money(row: _Row, rows: list[_Row], usual: str) -> tuple[str, ...]:
    """Its worth, with its own measure if that is not the usual one; then P10 and P90."""
    if not len(row.design.phases):
        return "No pit pays", "", ""
    currency, own = row.chapter.currency, measure(row.chapter.result)
    units = (money_unit(r.chapter.result) for r in rows if r.chapter.currency == currency)
    money = max(units, key=lambda unit: unit.divisor)
    ends = map(money.text, worth_range(row.design))
    worth = money.with_name(row.design.worth) + f" ({own})" * (own != usual)
    return worth, *(each * row.chapter.has_risk for each in ends)


def _standing(row: _Row) -> str:
    chapter = row.chapter
    flags = {"out of date": chapter.is_stale, "placeholders": chapter.scenario.placeholders}
    return "; ".join(filter(None, [row.standing, *filter(flags.get, flags)]))
