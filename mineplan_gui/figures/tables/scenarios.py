"""Scenarios side by side: the settings that differ, and the results."""

from collections.abc import Callable, Iterator, Sequence

from mineplan_gui.figures.tables.findings import overall_strip_ratio
from mineplan_gui.figures.tables.table import GAIN, PLAIN, Cell, Column, Table, Unit, unit_for
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.settings.schema import describe_settings

_Row = tuple[str, Unit, Sequence[Cell]]
_STATUS = {"current": "up to date", "stale": "out of date", "not run": "not run"}
_FIGURES: list[tuple[str, str, Callable[[Design], float | None]]] = [
    ("Mean NPV", "$", lambda design: float(design.npv.mean[0]) if design.npv else None),
    ("P10 NPV", "$", lambda design: float(design.npv.percentile(10)[0]) if design.npv else None),
    ("P90 NPV", "$", lambda design: float(design.npv.percentile(90)[0]) if design.npv else None),
    ("Expected value", "$", lambda design: float(design.phases.cash.mean.sum())),
    ("Rock", "t", lambda design: float(design.phases.tonnes.sum())),
    ("Expected ore", "t", lambda design: float(design.phases.ore.mean.sum())),
    ("Strip ratio", "t/t", overall_strip_ratio),
    ("Phases", "", lambda design: len(design.phases)),
    ("Periods", "", lambda design: None if design.periods is None else len(design.periods)),
]


def scenario_table(project: Project, scenarios: Sequence[Scenario]) -> Table:
    if not scenarios:
        return Table("Scenarios", [], "Choose the scenarios to compare.")
    rows: list[_Row] = [
        *_differing_settings(scenarios),
        ("Result", PLAIN, [_STATUS[project.status(scenario)] for scenario in scenarios]),
        *_results(project, scenarios),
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


def _results(project: Project, scenarios: Sequence[Scenario]) -> Iterator[_Row]:
    results = [project.results.get(scenario.id) for scenario in scenarios]
    for title, base, figure in _FIGURES:
        for name in DESIGNS:
            cells = [figure(result.designs[name]) if result else None for result in results]
            if known := [cell for cell in cells if cell is not None]:
                unit = unit_for(base, known)
                yield f"{title}, {name}" + f" ({unit.name})" * bool(unit.name), unit, cells
