"""Scenarios side by side: the settings that differ, and the results."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

from mineplan_gui.figures.tables.findings import overall_strip_ratio
from mineplan_gui.figures.tables.table import (
    GAIN,
    PLAIN,
    Cell,
    Column,
    Table,
    Unit,
    money_for,
    unit_for,
)
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.settings.setting_text import describe_settings

_Row = tuple[str, Unit, Sequence[Cell]]
_Results = Sequence[Result | None]
_STATUS = {"current": "up to date", "stale": "out of date", "not run": "not run"}
_MONEY = "money"
_FIGURES: list[tuple[str, str, Callable[[Design], float | None]]] = [
    ("Mean NPV", _MONEY, lambda design: float(design.npv.mean[0]) if design.npv else None),
    ("P10 NPV", _MONEY, lambda design: float(design.npv.percentile(10)[0]) if design.npv else None),
    ("P90 NPV", _MONEY, lambda design: float(design.npv.percentile(90)[0]) if design.npv else None),
    ("Expected value", _MONEY, lambda design: float(design.phases.cash.mean.sum())),
    ("Rock", "t", lambda design: float(design.phases.tonnes.sum())),
    ("Expected ore", "t", lambda design: float(design.phases.ore.mean.sum())),
    ("Strip ratio", "t/t", overall_strip_ratio),
    ("Phases", "", lambda design: len(design.phases)),
    ("Periods", "", lambda design: None if design.periods is None else len(design.periods)),
]


def scenario_table(project: Project, scenarios: Sequence[Scenario]) -> Table:
    if not scenarios:
        return Table("Scenarios", [], "Choose the scenarios to compare.")
    results = [project.results.get(scenario.id) for scenario in scenarios]
    rows: list[_Row] = [
        *_differing_settings(scenarios),
        ("Result", PLAIN, [_STATUS[project.status(scenario)] for scenario in scenarios]),
        *_results(results),
    ]
    titles, units, cells = zip(*rows, strict=True)
    columns = []
    for place, scenario in enumerate(scenarios):
        columns.append(Column(scenario.name, PLAIN, [row[place] for row in cells], row_units=units))
        if place:
            changes = [_change(row[0], row[place]) for row in cells]
            about = f"{scenario.name} less {scenarios[0].name}, as a share of the latter"
            columns.append(Column("Against first", GAIN, changes, about))
    note = "Duplicate the scenario and change a setting, to see what moves." * (
        len(project.scenarios) == 1
    )
    if len(_by_currency(results)) > 1:
        note = "Nothing is converted, so each currency has its own rows."
    return Table("Scenarios", [Column.of("Setting or result", PLAIN, titles), *columns], note)


def _change(first: Cell, other: Cell) -> float | None:
    if isinstance(first, str) or isinstance(other, str) or not first or other is None:
        return None
    return (other - first) / abs(first)


def _differing_settings(scenarios: Sequence[Scenario]) -> Iterator[_Row]:
    studies = [
        {setting.key: setting for setting in describe_settings(each.study)} for each in scenarios
    ]
    for key, setting in {key: s for study in studies for key, s in study.items()}.items():
        found = [study.get(key) for study in studies]
        is_analysis = key.startswith("risk.") and not key.startswith("risk.cvar_")
        if is_analysis or len({each and (each.text, each.unit) for each in found}) == 1:
            continue
        if len({each.unit for each in found if each}) == 1:
            title = f"{setting.label}, {setting.unit}" if setting.unit else setting.label
            texts = [each.text if each else "–" for each in found]
        else:
            title = setting.label
            texts = [f"{each.text} {each.unit}" if each else "–" for each in found]
        yield title, PLAIN, texts


def _by_currency(results: _Results) -> dict[str, _Results]:
    """For each currency, the results with None in place of those that are in another."""
    currencies = [result.study.economics.currency if result else "" for result in results]
    return {
        currency: [
            r if own == currency else None for r, own in zip(results, currencies, strict=True)
        ]
        for currency in filter(None, currencies)
    }


def _results(results: _Results) -> Iterator[_Row]:
    for (title, base, figure), name in product(_FIGURES, DESIGNS):
        for currency, some in (_by_currency(results) if base == _MONEY else {"": results}).items():
            cells = [figure(result.designs[name]) if result else None for result in some]
            if known := [cell for cell in cells if cell is not None]:
                unit = money_for(currency, known) if currency else unit_for(base, known)
                taxed = after_tax(*(each.study for each in some if each)) * title.endswith("NPV")
                yield f"{title}{taxed}, {name}" + f" ({unit.name})" * bool(unit.name), unit, cells
