"""Every table of some scenarios as an Excel workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from mineplan_gui import __version__
from mineplan_gui.figures.drillholes.all_checks import TABLES
from mineplan_gui.figures.drillholes.verdict import verdict
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables import findings, pit_design, results
from mineplan_gui.figures.tables.contents import contents_table, groupings
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.model_totals import model_sentences, tally_table
from mineplan_gui.figures.tables.results import STATISTICS, Statistic
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.figures.tables.schedule import movement_table, timetable_table
from mineplan_gui.figures.tables.table import PLAIN, Column, Table, Unit
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.formats.atomic_write import write_bytes
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.tables import realization_frame
from mineplan_gui.planning.warnings import in_brief
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, placeholder_note
from mineplan_gui.reports.workbook_layout import Sheet, Sheets, workbook_bytes
from mineplan_gui.reports.workbook_statement import StatementSheets
from mineplan_gui.settings.schema import specs
from mineplan_gui.settings.setting_text import describe_settings
from mineplan_gui.settings.study import Study

_STAGE = "Writing the workbook"
_CAUTIONS = {
    "current": "",
    "stale": " (out of date: the settings or the model changed after this run)",
    "not run": " (not run)",
}


def write_workbook(
    project: Project, scenarios: Sequence[Scenario], path: Path, progress: Progress
) -> None:
    """With several scenarios, the names of each one's sheets begin with its number."""
    sheets: list[Sheets] = [Sheet("Scenarios", "", [_scenario_table(project, scenarios)])]
    for place, scenario in enumerate(scenarios):
        part = progress.part(0.0, 0.7).part(place / len(scenarios), (place + 1) / len(scenarios))
        part.report(_STAGE)
        prefix = f"{place + 1} " * (len(scenarios) > 1)
        subject = scenario.name + _CAUTIONS[project.status(scenario)]
        own: list[Sheets] = [
            Sheet(prefix + tables[0].title, subject, tables)
            for tables in _scenario_tables(project, scenario, part)
        ]
        if result := project.results.get(scenario.id):
            own.insert(1, StatementSheets(prefix, subject, result))  # after the comparison
        sheets += own
    content = workbook_bytes(sheets, f"Written by Mineplan {__version__}.", progress.part(0.7, 1))
    progress.check()
    write_bytes(path, content)


def _result_tables(result: Result, progress: Progress) -> Iterator[list[Table]]:
    """A list for each sheet. The tables of a list have the same columns, and are stacked."""
    yield [findings.comparison_table(result, " ".join(findings.findings(result)))]
    if contents := list(_contents_tables(result)):
        yield contents
    for make in (results.phase_table, results.period_table):
        for name in DESIGNS:
            yield [_of_statistic(result, s, make(result, name, s)) for s in _statistics(result)]
    for name in filter(lambda name: result.designs[name].schedule, DESIGNS):
        yield [movement_table(result, name)]
        yield [_of_statistic(result, s, feed_table(result, name, s)) for s in _statistics(result)]
        yield [timetable_table(result, name)]
    if (stockpiles := stockpile_table(result)).row_count:
        yield [stockpiles]
    for name in DESIGNS:
        yield [results.quality_table(result, name)]
    for place, name in enumerate(DESIGNS):
        yield list(_bench_tables(result, name, progress.part(place / 2, (place + 1) / 2)))
    if result.model.realizations > 1:
        yield [_realization_table(result, name) for name in DESIGNS]
    yield [results.shell_table(result)]
    if pit_design.has_designs(result):
        yield from _design_tables(result)
    for _, answer in answers(result):
        for table in answer.tables:
            yield [replace(table, note=" ".join([*answer.sentences, table.note]).strip())]


def _scenario_tables(
    project: Project, scenario: Scenario, progress: Progress
) -> Iterator[list[Table]]:
    """An out-of-date result comes with the settings and the model that gave it."""
    result, source = project.results.get(scenario.id), project.source_for(scenario.study)
    study = result.study if result else scenario.study
    model = result.model if result else source.model if source else None
    if result:
        yield from _result_tables(result, progress)
    yield [_settings_table(study)]
    if model:
        facts = model_sentences(model)
        facts += [f"SHA-256: {each.checksum}" for each in project.sources if each.model is model]
        yield [replace(tally_table(model, study), title="Model totals", note="\n".join(facts))]
    if model and model.simulation:
        units = study.economics.grade_units
        yield [Table.of_text("Simulation", verdict(model, units).sentences)]
        yield from ([make(model, units)] for make in TABLES.values())
    warnings = result.warnings if result else model.warnings if model else ()
    notes = [
        *filter(None, (placeholder_note(scenario), *in_brief(warnings, model), *project.notes))
    ]
    yield [Table.of_text("Notes", notes, "" if notes else "There is nothing to warn of.")]


def _statistics(result: Result) -> list[Statistic]:
    return list(STATISTICS) if result.model.realizations > 1 else ["mean"]


def _of_statistic(result: Result, statistic: Statistic, table: Table) -> Table:
    if len(_statistics(result)) == 1 or not table.columns:
        return table
    if table.note:  # It will stand under the rows of every statistic.
        table = replace(table, note=f"{STATISTICS[statistic]}: {table.note}")
    return _labelled(table, "Statistic", STATISTICS[statistic])


def _labelled(table: Table, title: str, label: str | int) -> Table:
    """With a first column that tells its rows from those of the tables stacked with it."""
    first = Column.of(title, PLAIN, [label] * table.row_count)
    return replace(table, columns=[first, *table.columns])


def _contents_tables(result: Result) -> Iterator[Table]:
    for name, (by, words) in product(DESIGNS, groupings(result).items()):
        if (table := contents_table(result, name, by)).columns:
            first, *others = table.columns
            columns = [replace(first, title="Part of the pit"), *others]
            table = replace(table, title="Pit contents", columns=columns)
            table = _labelled(table, "Listed by", words.capitalize())
            yield _labelled(table, "Design", name.capitalize())


def _design_tables(result: Result) -> Iterator[list[Table]]:
    sheets: dict[str, list[Table]] = {}

    def add(title: str, name: DesignName, table: Table, note: str = "") -> None:
        table = replace(table, title=title, note=note or table.note)
        sheets.setdefault(title, []).append(_labelled(table, "Design", name.capitalize()))

    for name in DESIGNS:
        if not (count := len(pit_design.designed_phases(result, name))):
            continue
        for statistic in _statistics(result):
            table = pit_design.reconciliation_table(result, name, statistic)
            note = f"The final pit. {table.note} {pit_design.CAVEAT}"
            add("Design against shell", name, _of_statistic(result, statistic, table), note)
        add("Designs by phase", name, pit_design.phase_designs_table(result, name))
        add("Designs by realization", name, pit_design.realizations_table(result, name))
        for phase in range(1, count + 1):
            ramps = pit_design.ramps_table(result, name, phase)
            add("Ramps", name, _labelled(ramps, "Phase", phase), f"{ramps.title}. {ramps.note}")
            walls = pit_design.walls_table(result, name, phase)
            add("Walls", name, _labelled(walls, "Phase", phase))
    yield from sheets.values()


def _bench_tables(result: Result, name: DesignName, progress: Progress) -> Iterator[Table]:
    phases = [None, *range(1, len(result.designs[name].phases) + 1)]
    wanted = [(statistic, phase) for statistic in _statistics(result) for phase in phases]
    for done, (statistic, phase) in enumerate(wanted):
        progress.report(_STAGE, done / len(wanted))
        table = results.bench_table(result, name, statistic, Dig("phase", phase), progress)
        note = table.note.removeprefix(f"{table.title}.").strip()
        table = replace(table, title=f"{name.capitalize()} benches", note=note)
        yield _of_statistic(result, statistic, _labelled(table, "Phase", phase or "Whole pit"))


def _realization_table(result: Result, name: DesignName) -> Table:
    frame, tonnes = realization_frame(result.designs[name]), findings.tonnes_unit(result)
    elements = result.study.economics.elements
    metals = {f"metal_{each}": findings.whole_metal_heading(result, each) for each in elements}
    figures = {
        "tonnes": ("Rock", tonnes),
        "ore_tonnes": ("Ore", tonnes),
        "waste_tonnes": ("Waste", tonnes),
        **metals,
        "value": ("Undiscounted value", findings.money_unit(result)),
        "npv": (f"NPV{after_tax(result.study)}", findings.money_unit(result)),
    }
    columns = [Column.of("Realization", PLAIN, frame.index + 1)]
    columns += [Column.of(*figures[key], frame[key]) for key in figures if key in frame]
    table = Table("Realizations", columns, "Each whole pit, valued in each realization.")
    return _labelled(table, "Design", name.capitalize())


def _settings_table(study: Study) -> Table:
    settings = describe_settings(study)
    values = Column("Value", PLAIN, [setting.text for setting in settings])
    return Table(
        "Settings",
        [
            Column("Section", PLAIN, [setting.section for setting in settings]),
            Column("Setting", PLAIN, [setting.label for setting in settings]),
            _with_real_numbers(values, [study]),
            Column("Unit", PLAIN, [setting.unit for setting in settings]),
            Column("Key in the study file", PLAIN, [setting.key for setting in settings]),
        ],
    )


def _scenario_table(project: Project, scenarios: Sequence[Scenario]) -> Table:
    table = scenario_table(project, scenarios)
    studies = [scenario.study for scenario in scenarios]
    columns = [_with_real_numbers(column, studies) for column in table.columns]
    return replace(table, columns=columns, note="")


def _with_real_numbers(column: Column, studies: Sequence[Study]) -> Column:
    """The window has settings as text. Those that are one number become that number."""
    numbers = {
        setting.text
        for study in studies
        for setting, spec in zip(describe_settings(study), specs(study), strict=True)
        if type(spec.value) in (int, float)
    }
    cells, units = list(column.cells), [column.unit_at(n) for n in range(len(column.cells))]
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and cell in numbers:
            cells[row] = number = float(cell.replace(",", ""))
            decimals = np.format_float_positional(number).partition(".")[2]
            units[row] = Unit(decimals=min(len(decimals), 15))
    return replace(column, cells=cells, row_units=units)
