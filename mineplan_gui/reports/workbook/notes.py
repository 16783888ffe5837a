"""All that the workbook says in words, a row a note, and each finding in the drillholes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from mineplan_gui.figures.drillholes.tables import findings_table
from mineplan_gui.figures.drillholes.verdict import verdict
from mineplan_gui.figures.notes import scenario_notes
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.figures.tables.model_totals import model_sentences
from mineplan_gui.figures.tables.table import PLAIN, Column, Table
from mineplan_gui.project.scenarios import Project
from mineplan_gui.reports.workbook.stacking import SCENARIO, Part, notes_of, stacked
from mineplan_gui.reports.workbook.subjects import ReportedScenario

NOTES = "Notes"


def notes_table(
    project: Project, subjects: Sequence[ReportedScenario], sheets: Mapping[str, Sequence[Part]]
) -> Table:
    """`sheets` are those of one table, which have no room for their own notes."""
    parts = [
        _part(each.label, "Warning", scenario_notes(project, each.scenario)) for each in subjects
    ]
    for subject in subjects:
        parts += [_part(subject.label, *said) for said in _explanations(project, subject)]
        for title, every in sheets.items():
            own = [part for part in every if part.labels[SCENARIO] == subject.label]
            for labels, note in notes_of(own):
                about = ", ".join(map(str, [title, *labels.values()]))
                parts.append(_part(subject.label, about, [note]))
    return stacked(NOTES, [*parts, *_hole_findings(subjects)])


def _part(scenario: str, about: str, notes: Iterable[str]) -> Part:
    table = Table.of_text("Note", list(filter(None, notes)))
    return Part({SCENARIO: scenario, "About": about}, table)


def _explanations(
    project: Project, subject: ReportedScenario
) -> Iterator[tuple[str, Sequence[str]]]:
    if result := subject.result:
        yield "The result", findings(result)
        yield from ((topic.title, answer.sentences) for topic, answer in answers(result))
    if model := subject.model:
        checksums = (f"SHA-256: {each.checksum}" for each in project.sources if each.model is model)
        yield "The model", [*model_sentences(model), *checksums]
        if model.simulation:
            yield "The simulation", verdict(model, subject.study.economics.grade_units).sentences
            yield "How the holes were read", model.simulation.remarks


def _hole_findings(subjects: Sequence[ReportedScenario]) -> Iterator[Part]:
    """There may be thousands, so scenarios that share a model share them."""
    for model in {id(each.model): each.model for each in subjects}.values():
        if model and model.simulation:
            sharing = "; ".join(each.label for each in subjects if each.model is model)
            table = findings_table(model.simulation.findings)
            yield _part(sharing, "Drillhole findings", [table.note])
            if table.columns:
                hole, line, found, done, file = table.columns
                notes = [
                    " ".join(map(str, each)) for each in zip(found.cells, done.cells, strict=True)
                ]
                line = replace(line, cells=[int(str(each)) for each in line.cells])
                columns = [Column("Note", PLAIN, notes), hole, line, file]
                yield Part({SCENARIO: sharing, "About": "Drillhole findings"}, Table("", columns))
