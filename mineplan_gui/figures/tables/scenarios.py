"""Scenarios compared, a row for each: its NPV, a few key figures, and the settings that differ."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from mineplan_gui.figures.shown_designs import design_title, one_plan, shown_as, shown_designs
from mineplan_gui.figures.tables.table import GAIN, PLAIN, Column, Table, money_for, unit_for
from mineplan_gui.figures.wording import after_tax, capitalised
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.settings.setting_text import Setting, describe_settings
from mineplan_gui.settings.study import Study

_STATUS = {"current": "up to date", "stale": "out of date", "not run": "not run"}
_Figure = Callable[[Design], float | None]


class _Row(NamedTuple):
    """One design of the scenario at `place`. A scenario that has not been run has one row."""

    place: int
    result: Result | None
    name: DesignName = "stochastic"

    @property
    def currency(self) -> str:
        return self.result.study.economics.currency if self.result else ""

    @property
    def has_risk(self) -> bool:
        return self.result is not None and self.result.model.realizations > 1

    def read(self, figure: _Figure) -> float | None:
        return figure(self.result.designs[self.name]) if self.result else None


def scenario_table(
    project: Project,
    scenarios: Sequence[Scenario],
    design: DesignName | None = None,
    *,
    as_run: bool = False,
) -> Table:
    """A row for each scenario's `design`, or with none for each design that it is shown as.

    The settings are today's, or `as_run` those that each result was made with. The status is
    always today's.
    """
    if not scenarios:
        return Table("Scenarios", [], "Choose the scenarios to compare.")
    results = [project.results.get(scenario.id) for scenario in scenarios]
    rows = [row for place, result in enumerate(results) for row in _rows(place, result, design)]

    def once(title: str, texts: Sequence[str], about: str = "") -> Column:
        """What is true of a whole scenario, in its first row."""
        cells = dict(enumerate(texts))
        return Column(title, PLAIN, [cells.pop(row.place, None) for row in rows], about)

    columns = [Column("Scenario", PLAIN, [scenarios[row.place].name for row in rows])]
    if any(result and not one_plan(result) for result in results):
        titles = [design_title(row.result, row.name) if row.result else None for row in rows]
        columns.append(Column("Design", PLAIN, titles))
    columns += [*_money_columns(rows), *_size_columns(rows)]
    if set(statuses := [project.status(scenario) for scenario in scenarios]) != {"current"}:
        columns.append(once("Result", [_STATUS[status] for status in statuses]))
    studies = [
        result.study if as_run and result else scenario.study
        for scenario, result in zip(scenarios, results, strict=True)
    ]
    if any(differences := _differences(studies)):
        about = "The first scenario's own, and then how each of the others departs from it"
        columns.append(once("Settings that differ", differences, about))
    notes = {
        "Settings are as they were when each scenario was run.": as_run and any(differences),
        "Duplicate the scenario and change a setting, to see what moves.": (
            len(project.scenarios) == 1 and not as_run
        ),
        "Nothing is converted, so each currency has its own columns.": len(_currencies(rows)) > 1,
    }
    return Table("Scenarios", columns, " ".join(note for note in notes if notes[note]))


def _rows(place: int, result: Result | None, design: DesignName | None) -> list[_Row]:
    if result is None:
        return [_Row(place, None)]
    names = [shown_as(result, design)] if design else shown_designs(result)
    return [_Row(place, result, name) for name in names]


def _currencies(rows: Sequence[_Row]) -> list[str]:
    return list(dict.fromkeys(row.currency for row in rows if row.result))


def _money_columns(all_rows: Sequence[_Row]) -> Iterator[Column]:
    """NPV; and undiscounted value too, if some scenario has no schedule."""
    for currency in _currencies(all_rows):
        rows = [row if row.currency == currency else _Row(row.place, None) for row in all_rows]
        results = [row.result for row in rows if row.result]
        has_risk = any(row.has_risk for row in rows)
        npv = f"NPV{after_tax(*(result.study for result in results))}"
        npvs = [row.read(lambda d: float(d.npv.mean[0]) if d.npv else None) for row in rows]
        if known := [each for each in npvs if each is not None]:
            money = money_for(currency, known)
            yield Column(
                "Mean " * has_risk + npv, money, npvs, "The mean of the realizations" * has_risk
            )
            yield from _change_column(rows, npvs)
            for percent, side in ((10, "below"), (90, "above")) * has_risk:
                cells = [row.read(_percentile(percent)) if row.has_risk else None for row in rows]
                about = f"The {npv} of one realization in ten is {side} this"
                yield Column(f"P{percent}", money, cells, about)
        if not known or any(each.has_pit and not each.has_schedule for each in results):
            values = [row.read(lambda d: float(d.phases.cash.mean.sum())) for row in rows]
            money = money_for(currency, [each for each in values if each is not None])
            yield Column(
                capitalised("expected " * has_risk + "value"), money, values, "Undiscounted"
            )
            yield from _change_column(rows, values)


def _percentile(percent: int) -> _Figure:
    return lambda design: float(design.npv.percentile(percent)[0]) if design.npv else None


def _change_column(rows: Sequence[_Row], cells: Sequence[float | None]) -> Iterator[Column]:
    """Against the first scenario's same design, or its one plan. No column if all is blank."""
    firsts = {row.name: cell for row, cell in zip(rows, cells, strict=True) if not row.place}
    changes = []
    for row, cell in zip(rows, cells, strict=True):
        is_plan = row.result is not None and one_plan(row.result)
        first = cells[0] if is_plan else firsts.get(row.name, cells[0])
        changes.append(
            (cell - first) / abs(first) if row.place and first and cell is not None else None
        )
    if any(change is not None for change in changes):
        yield Column("Change", GAIN, changes, "From the first scenario, as a share of it")


def _size_columns(rows: Sequence[_Row]) -> Iterator[Column]:
    figures: list[tuple[str, str, _Figure]] = [
        ("Ore", "t", lambda design: float(design.phases.ore.mean.sum())),
        ("Rock", "t", lambda design: float(design.phases.tonnes.sum())),
        ("Periods", "", lambda design: None if design.periods is None else len(design.periods)),
    ]
    for title, base, figure in figures:
        cells = [row.read(figure) for row in rows]
        if known := [cell for cell in cells if cell is not None]:
            yield Column.of(title, unit_for(base, known), cells)


def _differences(studies: Sequence[Study]) -> list[str]:
    """For each study but the first, how it differs; for the first, what it has instead."""
    first, *others = (
        {each.key: each for each in describe_settings(study) if _changes_the_plan(each)}
        for study in studies
    )
    keys = [
        [key for key in first | other if _value(first.get(key)) != _value(other.get(key))]
        for other in others
    ]
    changed = {key for each in keys for key in each}
    texts = [[f"{each.label}: {_value(each)}" for key, each in first.items() if key in changed]]
    for other, own in zip(others, keys, strict=True):
        texts.append([f"{(first | other)[key].label}: {_value(other.get(key))}" for key in own])
    return [" · ".join(each) for each in texts]


def _changes_the_plan(setting: Setting) -> bool:
    """An analysis of risk only asks about the plan."""
    return not setting.key.startswith("risk.") or setting.key.startswith("risk.cvar_")


def _value(setting: Setting | None) -> str:
    """With its unit, unless it is a word such as "none"."""
    if setting is None:
        return "–"
    has_number = any(map(str.isdigit, setting.text))
    return f"{setting.text} {setting.unit * has_number}".strip().replace(" °", "°")
