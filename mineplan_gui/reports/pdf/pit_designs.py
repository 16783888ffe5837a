"""The section of a chapter on conceptual designs, with benches and ramps."""

from mineplan_gui.figures.charts.design_plan import DesignPlans
from mineplan_gui.figures.tables import pit_design
from mineplan_gui.figures.view_settings import Colouring, Look
from mineplan_gui.reports.pdf.chapter import SIDE_BY_SIDE, Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.pit_pictures import INTO_THE_PIT, both_designs


def conceptual_designs(story: Story, chapter: Chapter) -> None:
    result = chapter.result
    if not pit_design.has_designs(result):
        return
    story.heading("Conceptual designs")
    story.text(" ".join([*pit_design.design_findings(result), pit_design.CAVEAT]))
    by_elevation = both_designs(chapter, Look(colouring=Colouring("elevation")))
    story.view(by_elevation, 0.46, "The designed final pits, coloured by elevation.", INTO_THE_PIT)
    story.chart(
        DesignPlans(chapter.subjects),
        0.55,
        "Plans of the designed final pits. The numbers are elevations of floors and berms.",
    )
    for make in (
        pit_design.reconciliation_with_ranges,
        pit_design.phase_designs_table,
        pit_design.ramps_table,
        pit_design.walls_table,
    ):
        for name in SIDE_BY_SIDE:
            story.table(make(result, name))
