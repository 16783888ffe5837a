"""The report's sections on risk: one for each question that has an answer."""

from functools import partial

from mineplan_gui.figures.risk.topics import answers
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.drawings import INTO_THE_PIT
from mineplan_gui.reports.pdf.story import Story

_ASPECT = 0.48


def analyses(story: Story, chapter: Chapter) -> None:
    for topic, answer in answers(chapter.result) if chapter.has_pit else ():
        story.heading(topic.title)
        story.text(" ".join(answer.sentences))
        if answer.chart:
            story.chart(answer.chart, _ASPECT, answer.caption)
        for table in answer.tables:
            story.table(table)
        for view in answer.views:
            story.view(partial(view.scenes, chapter.progress), 0.42, view.caption, INTO_THE_PIT)
