"""The charts of a chapter's schedules, which follow their tables."""

from mineplan_gui.figures.charts.schedule import BenchesByPeriod, Feed, Movement
from mineplan_gui.figures.look import Dig
from mineplan_gui.figures.schedule_tables import METHODS, gap_sentence
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.story import Story


def sequence(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    subjects = [subject for subject in chapter.subjects if subject.steps("period")]
    if not subjects:
        return
    story.heading("Mining sequence")
    story.text(METHODS[result.study.schedule.method])
    for subject in subjects:
        if sentence := gap_sentence(result, subject.design_name):
            story.term(subject.title, sentence)
    believed = (
        " Ore is the e-type model's for the conventional design, and the mean of the "
        "realizations for the stochastic one."
    )
    story.chart(
        Movement(subjects, Dig()),
        0.42,
        "Rock mined in each period, by phase, and the ore fed." + believed * chapter.has_risk,
    )
    story.chart(
        BenchesByPeriod(subjects, Dig()),
        0.42,
        "The benches worked in each period. Phases that share a period stand side by side.",
    )
    processes = list(result.study.economics.processes) or [""]
    elements = list(result.stochastic.phases.grade_tonnes) or [""]
    for place in range(max(len(processes), len(elements))):
        process, element = (names[min(place, len(names) - 1)] for names in (processes, elements))
        caption = "Feed in each period, after any overflow"
        caption += f", and its grade of {element}" * bool(element)
        story.chart(Feed(subjects, Dig(), process, element), 0.36, f"{caption}.")
