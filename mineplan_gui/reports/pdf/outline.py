"""Writing the PDF report: which sections it has, and in what order."""

from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import replacing
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario
from mineplan_gui.reports.pdf import (
    assumptions_and_method,
    drillholes,
    first_page,
    pit_designs,
    pit_pictures,
    result_sections,
)
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.page_layout import Document, printable

# What follows a scenario's summary. A section that does not apply writes nothing.
SECTIONS: list[Callable[[Story, Chapter], None]] = [
    result_sections.warnings,
    result_sections.comparison,
    assumptions_and_method.assumptions,
    drillholes.drillholes,
    pit_pictures.pits,
    pit_pictures.viewpoints,
    result_sections.phases,
    result_sections.contents,
    pit_designs.conceptual_designs,
    result_sections.schedule,
    result_sections.cash_flow,
    result_sections.sequence,
    result_sections.feed,
    result_sections.pit_by_pit,
    result_sections.risk_profiles,
    result_sections.analyses,
]
# Where no pit pays, only these are written.
_WITHOUT_A_PIT = (
    result_sections.warnings,
    assumptions_and_method.assumptions,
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
    title = chapters[0].name if len(scenarios) == 1 else f"{len(scenarios)} scenarios compared"
    today = date.today()
    story.title(title, f"Pit and phase design · {today.day} {today:%B %Y}")
    if len(scenarios) == 1:
        _one_scenario(story, chapters[0], writing)
    else:
        _several_scenarios(story, scenarios, chapters, writing)
    left_out = story.draw_views(progress.part(0.4, 0.85))
    with replacing(path) as stream:
        document = Document(stream, printable(title, 200), progress.part(0.85, 1.0))
        document.write(list(story.flowables()))
    return left_out


def _one_scenario(story: Story, chapter: Chapter, progress: Progress) -> None:
    first_page.summary(story, chapter)
    if chapter.result.has_pit:
        story.new_page()
    story.contents()
    _sections(story, chapter, progress)
    story.heading("Method")
    assumptions_and_method.method(story, [chapter])
    assumptions_and_method.reproduction(story, chapter)


def _several_scenarios(
    story: Story, scenarios: Sequence[Scenario], chapters: Sequence[Chapter], progress: Progress
) -> None:
    first_page.overview(story, scenarios, chapters)
    story.contents()
    story.chapter("Scenarios side by side")
    first_page.scenarios_compared(story, chapters[0].project, scenarios, chapters)
    for place, chapter in enumerate(chapters):
        story.chapter(chapter.name)
        first_page.summary(story, chapter)
        _sections(story, chapter, progress.part(place / len(chapters), (place + 1) / len(chapters)))
        assumptions_and_method.reproduction(story, chapter)
    story.chapter("Method")
    assumptions_and_method.method(story, chapters)


def _sections(story: Story, chapter: Chapter, progress: Progress) -> None:
    for done, section in enumerate(SECTIONS):
        progress.report("Writing the report", done / len(SECTIONS))
        if chapter.result.has_pit or section in _WITHOUT_A_PIT:
            section(story, chapter)
