"""Making one long table of several, with columns that say what each row belongs to."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mineplan_gui.figures.tables.line_table import LineTable, row_styles
from mineplan_gui.figures.tables.table import PLAIN, Cell, Column, Table, Unit

SCENARIO, DESIGN, STATISTIC = "Scenario", "Design", "Statistic"
Labels = dict[str, str | int]
_Kind = tuple[str, str, int]  # a column's title, its base unit, and its place among its likes


class Part(NamedTuple):
    """Some rows of a long table, and their labels, such as the scenario and the design."""

    labels: Labels
    table: Table


def stacked(title: str, parts: Sequence[Part]) -> LineTable:
    """A figure keeps to one column and one unit. Each currency has its own, so none are added up.

    >>> parts = [
    ...     Part({"Scenario": name}, Table("", [Column("Rock", Unit.fitting("t", t), [t])]))
    ...     for name, t in (("Small", 5e4), ("Large", 5e7))
    ... ]
    >>> print(stacked("", parts).as_text())
    Scenario  Rock (Mt)
    Small         0.050
    Large        50.000
    """
    parts = [part for part in parts if part.table.row_count]
    tables = [part.table for part in parts]
    found = [_by_kind(_label_columns(part) + list(part.table.columns)) for part in parts]
    columns = [
        _stacked_column([each.get(kind) for each in found], tables) for kind in in_order(found)
    ]
    return LineTable(title, columns, styles=[s for table in tables for s in row_styles(table)])


def in_order[T](lists: Iterable[Iterable[T]]) -> list[T]:
    """Each item once, and ahead of those that it is ahead of in its own list.

    >>> in_order([["rock", "au", "value"], ["rock", "cu", "value", "tax"]])
    ['rock', 'au', 'cu', 'value', 'tax']
    """
    merged: list[T] = []
    for items in dict.fromkeys(map(tuple, lists)):
        place = len(merged)
        for item in reversed(items):
            if item in merged:
                place = merged.index(item)
            else:
                merged.insert(place, item)
    return merged


def side_by_side(first: Table, *others: Table) -> Table:
    """Tables of the same rows. A column that repeats an earlier one's title is left out."""
    columns = {column.title: column for column in first.columns}
    for column in (column for table in others for column in table.columns if first.columns):
        blanks = [None] * (first.row_count - len(column.cells))
        columns.setdefault(column.title, replace(column, cells=[*column.cells, *blanks]))
    note = "\n".join(table.note for table in (first, *others))
    return replace(first, columns=list(columns.values()), note=note)


def some_rows(table: Table, is_kept: Callable[[int], bool]) -> Table:
    rows, styles = list(filter(is_kept, range(table.row_count))), row_styles(table)
    columns = [
        replace(
            column,
            cells=[column.cells[row] for row in rows],
            row_units=[column.row_units[row] for row in rows if column.row_units],
        )
        for column in table.columns
    ]
    return LineTable(table.title, columns, table.note, styles=[styles[row] for row in rows])


def notes_of(parts: Sequence[Part]) -> Iterator[tuple[Labels, str]]:
    """Each line of the parts' notes, with no more labels than it takes to say where it holds."""
    holders: dict[str, list[Labels]] = {}
    for part in parts:
        for line in dict.fromkeys(filter(None, part.table.note.splitlines())):
            holders.setdefault(line, []).append(part.labels)
    for line, own in holders.items():
        yield from ((labels, line) for labels in _covering(own, [p.labels for p in parts]))


def _covering(own: list[Labels], every: list[Labels]) -> Iterator[Labels]:
    while own:
        labels = own[0]
        for key in own[0]:
            fewer = {other: value for other, value in labels.items() if other != key}
            if all(each in own for each in every if fewer.items() <= each.items()):
                labels = fewer
        yield labels
        own = [each for each in own if not labels.items() <= each.items()]


def _label_columns(part: Part) -> list[Column]:
    count = part.table.row_count
    return [Column(title, PLAIN, [label] * count) for title, label in part.labels.items()]


def _by_kind(columns: Sequence[Column]) -> dict[_Kind, Column]:
    seen, found = Counter[tuple[str, str]](), {}
    for column in columns:
        seen[likes := (column.title, _base(column.unit))] += 1
        found[*likes, seen[likes]] = column
    return found


def _base(unit: Unit) -> str:
    """The unit that this is a multiple of.

    >>> [_base(Unit.fitting(base, size)) for base in ("g", "t", "oz") for size in (1e5, 1e8)]
    ['g', 'g', 't', 't', 'oz', 'oz']
    """
    if unit.divisor <= 1:
        return unit.name
    bases = [unit.name[1:].strip(), "g", "kg"]
    return next(
        (b for b in bases if Unit.fitting(b, 10 * unit.divisor).name == unit.name), bases[0]
    )


def _stacked_column(columns: Sequence[Column | None], tables: Sequence[Table]) -> Column:
    """In the largest of their units, with the decimals that any smaller one calls for."""
    known = [column for column in columns if column]
    unit = max((each.unit for each in known), key=lambda each: (each.divisor, each.decimals))
    if any(each.unit.divisor < unit.divisor for each in known):
        unit = replace(unit, decimals=3)
    cells: list[Cell] = []
    units: list[Unit] = []
    for column, table in zip(columns, tables, strict=True):
        cells += column.cells if column else [None] * table.row_count
        units += column.row_units if column and column.row_units else [unit] * table.row_count
    helps = "\n".join(dict.fromkeys(each.help for each in known if each.help))
    return Column(known[0].title, unit, cells, helps, units)
