"""The tables of the window, gathered from all scenarios and designs under the workbook's titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mineplan_gui.figures.drillholes.tables import populations_table, variograms_table
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.shown_designs import PLAN, one_plan
from mineplan_gui.figures.tables import findings, pit_design, results
from mineplan_gui.figures.tables.contents import contents_table, groupings
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.model_totals import tally_table
from mineplan_gui.figures.tables.results import STATISTICS, Statistic
from mineplan_gui.figures.tables.schedule import movement_table, timetable_table
from mineplan_gui.figures.tables.table import PLAIN, Column, Table
from mineplan_gui.figures.view_settings import Dig
from mineplan_gui.figures.wording import after_tax
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.tables import realization_frame
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook.stacking import (
    DESIGN,
    SCENARIO,
    STATISTIC,
    Labels,
    Part,
    side_by_side,
    some_rows,
)
from mineplan_gui.reports.workbook.subjects import ReportedScenario

STAGE = "Writing the workbook"
SCHEDULE, PHASES, SHELLS = "Schedule", "Phases", "Shells"
ORE_MINED = "Ore mined"
_RESULTS, _RISK, _DESIGNS, _MODEL, _BENCHES = _GROUPS = (
    *("Results", "Risk", "Pit designs", "Model", "Bench by bench"),
)
_OF_DESIGN = re.compile(rf", ({'|'.join(DESIGNS)}|plan)$", re.IGNORECASE)


class Tables:
    """The parts of each table: `sheets` by title, and `details` by group and then title."""

    def __init__(self, subjects: Sequence[ReportedScenario], progress: Progress) -> None:
        self.sheets: dict[str, list[Part]] = {SCHEDULE: [], PHASES: []}
        self.details: dict[str, dict[str, list[Part]]] = {group: {} for group in _GROUPS}
        solved = [(subject, subject.result) for subject in subjects if subject.result]
        self._has_statistics = any(result.model.realizations > 1 for _, result in solved)
        for (subject, result), part in progress.each(solved):
            self._add_result(subject, result, part)
        self._add_models(subjects)
        # The means come first, so that the top of a table can be read without a filter.
        places: dict[object, int] = {title: n for n, title in enumerate(STATISTICS.values())}
        groups = self.sheets, *self.details.values()
        for parts in (parts for group in groups for parts in group.values()):
            parts.sort(key=lambda part: places.get(part.labels.get(STATISTIC), 0))

    def _add(self, group: str, title: str, labels: Labels, table: Table) -> None:
        self.details[group].setdefault(title, []).append(Part(labels, table))

    def _statistics(self, result: Result, labels: Labels) -> Iterator[tuple[Statistic, Labels]]:
        for statistic, title in STATISTICS.items():
            if statistic == "mean" or result.model.realizations > 1:
                yield statistic, labels | {STATISTIC: title} if self._has_statistics else labels

    def _add_result(self, subject: ReportedScenario, result: Result, progress: Progress) -> None:
        own: Labels = {SCENARIO: subject.label}
        if not one_plan(result):
            self._add(_RESULTS, "Comparison", own, findings.comparison_table(result))
        for (name, title), part in progress.each(subject.designs.items()):
            labels = own | {DESIGN: title}
            self._add_plan(result, name, labels)
            self._add_contents(result, name, labels)
            self._add_pit_designs(result, name, labels)
            self._add_benches(result, name, labels, part)
        if (stockpiles := stockpile_table(result)).row_count:
            labels = own | {DESIGN: PLAN} if one_plan(result) else own
            self._add(_RESULTS, "Stockpiles", labels, stockpiles)
        self._add(_RESULTS, SHELLS, own, results.shell_table(result))
        for table in (table for _, answer in answers(result) for table in answer.tables):
            named = _OF_DESIGN.search(table.title)
            labels = own | {DESIGN: named[1].capitalize()} if named else own
            table = _renamed(table, {SCENARIO: "Price scenario"})
            self._add(_RISK, _OF_DESIGN.sub("", table.title), labels, table)

    def _add_plan(self, result: Result, name: DesignName, of_design: Labels) -> None:
        movement = movement_table(result, name)
        sources = [
            replace(column, title=f"Rock from {column.title.lower()}")
            for column in movement.columns[1:-1]
        ]
        movement = replace(movement, columns=sources)
        for statistic, labels in self._statistics(result, of_design):
            quality = [results.quality_table(result, name)] if statistic == "mean" else []
            phases = side_by_side(results.phase_table(result, name, statistic), *quality)
            periods = _renamed(results.period_table(result, name, statistic), {"Ore": ORE_MINED})
            periods = side_by_side(periods, feed_table(result, name, statistic), movement)
            # Among the rows that it sums, a total would count twice in a pivot table.
            for title, table in ((PHASES, phases), (SCHEDULE, periods)):
                self.sheets[title].append(Part(labels, _without_total(table)))
                self._add(_RESULTS, f"Totals of the {title.lower()}", labels, _total(table))

    def _add_contents(self, result: Result, name: DesignName, labels: Labels) -> None:
        if result.model.realizations > 1:
            self._add(_RESULTS, "Realizations", labels, _realization_table(result, name))
        for by, words in groupings(result).items():
            table = _renamed(contents_table(result, name, by), {words.capitalize(): "Part"})
            self._add(_RESULTS, "Pit contents", labels | {"Listed by": words.capitalize()}, table)

    def _add_pit_designs(self, result: Result, name: DesignName, of_design: Labels) -> None:
        if not (count := len(pit_design.designed_phases(result, name))):
            return
        for statistic, labels in self._statistics(result, of_design):
            table = pit_design.reconciliation_table(result, name, statistic)
            table = _renamed(table, {DESIGN: "Designed"})
            table = replace(table, note=f"The final pit. {table.note} {pit_design.CAVEAT}")
            self._add(_DESIGNS, "Design against shell", labels, table)
        by_phase = pit_design.phase_designs_table(result, name)
        self._add(_DESIGNS, "Designs by phase", of_design, by_phase)
        if (table := pit_design.designed_schedule_table(result, name)).columns:
            self._add(_DESIGNS, "Designs by period", of_design, table)
        table = pit_design.realizations_table(result, name)
        self._add(_DESIGNS, "Designs by realization", of_design, table)
        for phase in range(1, count + 1):
            labels = of_design | {"Phase": phase}
            self._add(_DESIGNS, "Ramps", labels, pit_design.ramps_table(result, name, phase))
            self._add(_DESIGNS, "Walls", labels, pit_design.walls_table(result, name, phase))

    def _add_benches(
        self, result: Result, name: DesignName, of_design: Labels, progress: Progress
    ) -> None:
        self._add(_BENCHES, "Timetable", of_design, timetable_table(result, name))
        phases = [None, *range(1, len(result.designs[name].phases) + 1)]
        wanted = [(*each, p) for each in self._statistics(result, of_design) for p in phases]
        for done, (statistic, labels, phase) in enumerate(wanted):
            progress.report(STAGE, done / len(wanted))
            table = results.bench_table(
                result, name, statistic, Dig("phase", phase), progress.silent()
            )
            table = replace(_without_total(table), note=results.about_percentiles(statistic))
            self._add(_BENCHES, "Benches", labels | {"Phase": phase or "Whole pit"}, table)

    def _add_models(self, subjects: Sequence[ReportedScenario]) -> None:
        for subject in subjects:
            if model := subject.model:
                own: Labels = {SCENARIO: subject.label}
                self._add(_MODEL, "Model totals", own, tally_table(model, subject.study))
                if model.simulation:
                    units = subject.study.economics.grade_units
                    self._add(_MODEL, "Composites", own, populations_table(model, units))
                    self._add(_MODEL, "Variogram models", own, variograms_table(model))


def _renamed(table: Table, titles: dict[str, str]) -> Table:
    columns = [replace(each, title=titles.get(each.title, each.title)) for each in table.columns]
    return replace(table, columns=columns)


def _without_total(table: Table) -> Table:
    return some_rows(table, lambda row: row < table.row_count - 1)


def _total(table: Table) -> Table:
    columns = [each for each in table.columns[1:] if each.cells[-1] is not None]
    return Table(table.title, [replace(each, cells=each.cells[-1:]) for each in columns])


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
    return Table("Realizations", columns, "Each whole pit, valued in each realization.")
