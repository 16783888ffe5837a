"""Writing the PDF report: which sections it has, and in what order."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.scenarios import scenario_table
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.reports.pdf import (
    drillholes,
    pit_designs,
    pit_pictures,
    result_sections,
    settings_appendix,
)
from mineplan_gui.reports.pdf.board_pages import board_pages
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.lettering import printable
from mineplan_gui.reports.pdf.method import method
from mineplan_gui.reports.pdf.page_layout import SMALL_TERM, Document
from mineplan_gui.reports.pdf.recommendation import Recommendation

# A scenario's technical part. A section that does not apply writes nothing.
SECTIONS: list[Callable[[Story, Chapter], None]] = [
    result_sections.comparison,
    result_sections.warnings,
    result_sections.block_model,
    drillholes.drillholes,
    pit_pictures.pits,
    pit_pictures.viewpoints,
    result_sections.phases,
    result_sections.contents,
    pit_designs.conceptual_designs,
    result_sections.schedule,
    result_sections.feed,
    result_sections.cash_flow,
    result_sections.risk_profiles,
    result_sections.pit_by_pit,
    result_sections.analyses,
]
# Where no pit pays, only these are written.
_WITHOUT_A_PIT = (
    result_sections.comparison,
    result_sections.warnings,
    result_sections.block_model,
    drillholes.drillholes,
    result_sections.pit_by_pit,
)


def write_report(
    project: Project, scenarios: Sequence[Scenario], path: Path, progress: Progress
) -> list[str]:
    """Any thread may call this. Gives a sentence on whatever had to be left out, such as 3D."""
    writing = progress.part(0.0, 0.4)
    chapters = [
        Chapter(project, scenario, result, writing)
        for scenario in scenarios
        if (result := project.results.get(scenario.id))
    ]
    if not chapters:
        raise InputError("There is no result to report.", "Run a scenario first.")
    story = Story(writing)
    found, today = Recommendation.among(chapters), date.today()
    title = found.chosen.name
    compared = f" · {len(chapters)} scenarios compared" * (len(chapters) > 1)
    subtitle = f"Pit and phase design{compared} · {today.day} {today:%B %Y}"
    not_run = [each for each in scenarios if each.id not in project.results]
    board_pages(story, title, subtitle, found, not_run)
    story.contents()
    if len(scenarios) > 1:
        _side_by_side(story, project, scenarios)
    for chapter, part in writing.each(chapters):
        if len(scenarios) > 1:
            story.chapter(chapter.name)
        _sections(story, chapter, part)
    method(story, chapters)
    settings_appendix.settings(story, chapters)
    settings_appendix.reproduction(story, chapters)
    left_out = story.draw_views(progress.part(0.4, 0.85))
    with replacing(path) as stream:
        document = Document(stream, printable(title, 200), progress.part(0.85, 1.0))
        document.write(list(story.flowables()))
    return left_out


def _side_by_side(story: Story, project: Project, scenarios: Sequence[Scenario]) -> None:
    """The settings that differ are too long for a column on paper, so they follow the table."""
    table = scenario_table(project, scenarios, as_run=True)
    figures = [each for each in table.columns if each.title != "Settings that differ"]
    story.heading("Scenarios side by side")
    story.table(replace(table, columns=figures))
    for column in (each for each in table.columns if each not in figures):
        for row in filter(column.text, range(table.row_count)):
            story.term(printable(figures[0].text(row), 120), column.text(row), SMALL_TERM)


def _sections(story: Story, chapter: Chapter, progress: Progress) -> None:
    for done, section in enumerate(SECTIONS):
        progress.report("Writing the report", done / len(SECTIONS))
        if chapter.result.has_pit or section in _WITHOUT_A_PIT:
            section(story, chapter)
